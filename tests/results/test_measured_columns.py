"""Which columns `lclsim analyze` takes as what, and that its advice works when pasted."""

import json
import re
import shlex

import numpy as np
import pytest
from pytest import approx
from scipy.io import savemat
from support.signals import tone

import lclsim
from lclsim.cli import main

T = np.arange(600) / 2e3
POWER = 1.5 * 3250 * np.exp(0.3j)


def currents(t=T):
    return tone(t, 10, 50, -0.3) + tone(t, 0.3, 250, 0, -1)


AMPS, VOLTS = currents(), tone(T, 325, 50)
LINES = VOLTS - np.roll(VOLTS, -1, axis=0)


def rows(*columns, form="{}"):
    lines = (",".join(f"{x:.9g}" for x in row) for row in np.vstack(columns).T)
    return "".join(form.format(line) + "\n" for line in lines)


@pytest.fixture
def analyzed(tmp_path, capsys):
    def analyzed(text, options=""):
        (tmp_path / "w.csv").write_text(text, encoding="utf-8")
        status = main(["analyze", str(tmp_path / "w.csv"), "--json", *shlex.split(options)])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else printed.err

    return analyzed


def assert_usual(found, with_power=True):
    assert isinstance(found, dict), found
    metrics = found["metrics"]
    assert metrics["current_amplitude_a"] == approx(10, rel=1e-3)
    assert metrics["thd_percent"] == approx(3, rel=5e-3)
    assert metrics["frequency_hz"] == approx(50, abs=0.01)
    if with_power:
        assert complex(metrics["p_w"], metrics["q_var"]) == approx(POWER, rel=1e-3)


def advice(text):
    return re.search(
        r"""--(?:current|voltage)[\w-]* (?:"[^"]*"|[^\s;]*[^\s;,])"""
        r"""(?: --[\w-]+(?: (?:"[^"]*"|[\w,]+))?)*""",
        text,
    )[0]


def beside(settings, *columns):
    """Rows with the settings in three cells before them."""
    lines = rows(*columns).splitlines()
    cells = [*settings, *[",,"] * len(lines)]
    return "".join(f"{left},{line},\n" for left, line in zip(cells, lines, strict=False))


YOKOGAWA = (
    '"Header Size",7\n"Model Name","DLM3000"\n"BlockNumber",1,1,1\n'
    '"TraceName","CH1 ","CH2 ","CH3 "\n'
    '"VUnit","A ","A ","A "\n"HResolution",5.0E-04,5.0E-04,5.0E-04\n'
    '"Time","10:00:00","10:00:00","10:00:00"\n\n'
)
TDS = ["Record Length,600,", "Sample Interval,5e-4,", "Source,CH1,", "Vertical Units,A,"]
INSTRUMENTS = {
    "Tektronix TDS": beside(TDS, T, AMPS[0]),
    "Tektronix MDO": "Model,MDO3014\nVertical Units,V,A\nLabel,,\nTIME,CH1,CH2\n"
    + rows(T, VOLTS[0], AMPS[0]),
    "Tektronix MSO": "Model,MSO44\nVertical Units,A,,Vertical Units,A,,Vertical Units,A\n\n"
    "Labels,Ic,Ia,Ib\nTIME,CH1,CH2,CH3\n" + rows(T, AMPS[[2, 0, 1]]),
    "Yokogawa": YOKOGAWA + rows(T, AMPS),
    "Yokogawa without times": YOKOGAWA + rows(AMPS, form=",{}"),
    "Yokogawa, one channel": '"TraceName","I1",\nVUnit,A,\nHResolution,5e-4,\n'
    + rows(AMPS[0], form=",{}"),
    "Keysight": "x-axis,1\nsecond,Ampere\n-0.0005,\n" + rows(T, AMPS[0]),
    "Keysight Infiniium": ",Channel 1\nPoints:,600\nXInc:,5e-4\nYUnits:,Ampere\nData\n"
    + rows(T, AMPS[0]),
    "Rigol DS": "X,CH1,Start,Increment,\nSequence,Ampere,-0.1,5e-4\n"
    + rows(np.arange(600), AMPS[0], form="{},"),
    "Rigol MSO": "CH1A,t0 =-1e-01, tInc = 5e-04,\n" + rows(AMPS[0], form="{},,"),
    "Siglent": "Record Length,Analog:600\nVertical Units,CH1:V,CH2:A\nHorizontal Units,ms\n"
    "Source,CH1,CH2\nSecond,Value,Value\n" + rows(T, VOLTS[0], AMPS[0]),
    "Siglent, settings beside": "Record Length,600,,Source,CH1\n"
    "Sample Interval,5e-4,,Second,Ampere\n" + beside([], T, AMPS[0]),
    "LeCroy": "LECROYHDO9404,30152,Waveform\nSegments,1,SegmentSize,600\n"
    "Segment,TrigTime,TimeSinceSegment1\n"
    "#1,28-Dec-2020 13:34:10,0\nTime,Ampl\n" + rows(T, AMPS[0]),
}


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_an_instruments_export_needs_no_option(analyzed, instrument):
    assert_usual(analyzed(INSTRUMENTS[instrument]), with_power=False)


SHUFFLED = rows(T, AMPS[[2, 0, 1]], VOLTS[[1, 2, 0]])
READ = {
    "any order": ("t,grid_ic,grid_ia,grid_ib,Bus Vb,Bus Vc,Bus Va\n" + SHUFFLED, ""),
    "in words": ("t,Current L3,Current L1,Current L2,U_S [V],U_T [V],U_R [V]\n" + SHUFFLED, ""),
    "Modelica": ("time,lcl.i[3],lcl.i[1],lcl.i[2],pcc.v[2],pcc.v[3],pcc.v[1]\n" + SHUFFLED, ""),
    "after the input": ("t,F1-IC,F2-IA,F3-IB,F5-VB,F6-VC,F7-VA\n" + SHUFFLED, ""),
    "beside a neutral": (
        "t,Ia,Ib,Ic,In,Va,Vb,Vc,Vdc\n" + rows(T, AMPS, 0 * T, VOLTS, 700 + 0 * T),
        "",
    ),
    "two lines": ("t,Ia,Ib,Ic,U21,U32\n" + rows(T, AMPS, -LINES[:2]), ""),
    "lines with Vac": ("t,Ia,Ib,Ic,Vac,Vab,Vbc\n" + rows(T, AMPS, -LINES[2], LINES[:2]), ""),
    "named lines": ("t,Ia,Ib,Ic,Vab,Vbc,Vca\n" + rows(T, AMPS, LINES), "--voltage Vab,Vbc,Vca"),
    "unnamed lines": (
        "t,Ia,Ib,Ic,x1,y,z\n" + rows(T, AMPS, LINES),
        "--voltage x1,y,z --line-voltages",
    ),
    "no times": ("n,Ia,Ib,Ic,Va,Vb,Vc\n" + rows(np.arange(600), AMPS, VOLTS), "--sample-rate 2kHz"),
    "no headings": (rows(AMPS, VOLTS), "--sample-rate 2kHz --current 1,2,3 --voltage 4,5,6"),
    "probes": (
        "Time,1,2,3,4,5,6\n(ms),mV,mV,mV,V,V,V\n"
        + rows(1e3 * T, -100 * AMPS[0], 100 * AMPS[1:], -VOLTS / 200),
        "--current 1,2,3 --current-scale -10,100mV/A,10 --voltage 4,5,6 --voltage-scale -200",
    ),
    "a probe's milli": (
        "t,X1 [mV],X2 [mV],X3 [mV],Va,Vb,Vc\n" + rows(T, 100 * AMPS, VOLTS),
        '--current "X1 [A]*10,X2*10,#4*10"',
    ),
    "a blank": ("t,Ia,Ib,Ic,Va,Vb,Vc\n" + rows(T, np.where(T == 0.01, np.nan, AMPS), VOLTS), ""),
    "a gap": (
        "t,Ia,Ib,Ic,Va,Vb,Vc\n" + rows(np.delete(np.vstack([T, AMPS, VOLTS]), range(380, 407), 1)),
        "",
    ),
    "a dead end": ("t,Ia,Ib,Ic,Va,Vb,Vc\n" + rows(T, AMPS * (T < 0.1234), VOLTS), ""),
    "rounded times": ("t,Ia,Ib,Ic,Va,Vb,Vc\n" + rows((T + 1e-4).round(3), AMPS, VOLTS), ""),
}


@pytest.mark.parametrize("case", READ)
def test_phases_are_told_by_their_names(analyzed, case):
    assert_usual(analyzed(*READ[case]))


REFUSED = {
    "two feeders": "t,Ia1,Ib1,Ic1,Ia2,Ib2,Ic2,Va,Vb,Vc\n" + rows(T, AMPS, 2 * AMPS, VOLTS),
    "two inductors": "t,i2a,i2b,i2c,i1a,i1b,i1c,Va,Vb,Vc\n" + rows(T, AMPS, 2 * AMPS, VOLTS),
    "repeated names": "t,Ia,Ib,Ic,Ia,Ib,Ic,Va,Vb,Vc\n" + rows(T, AMPS, 2 * AMPS, VOLTS),
    "inputs only": "t,1,2,3,4,5,6\ns,A,A,A,V,V,V\n" + rows(T, AMPS, VOLTS),
    "probes in volts": "t,Ia,Ib,Ic,Va,Vb,Vc\ns,V,V,V,V,V,V\n" + rows(T, AMPS / 10, VOLTS),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusals_option_works(analyzed, case):
    assert_usual(analyzed(REFUSED[case], advice(analyzed(REFUSED[case]))))


@pytest.mark.parametrize(
    ("headings", "columns", "cause"),
    [
        ("Ia,Ib,Ic,Va,Vb,Vc", (AMPS * [[1], [-1], [1]], VOLTS), "Ib seems reversed"),
        ("Ia,Ib,Ic,Va,Vb,Vc", (AMPS[[0, 2, 1]], VOLTS), "b and c are exchanged"),
        ("Ia,Ib,Ic,Vab,Vbc,Vca", (AMPS, -LINES[::-1]), "b and c are exchanged"),
        ("Ia,Ib,Ic,Va [千伏],Vb [千伏],Vc [千伏]", (AMPS, VOLTS / 1e3), '"千伏"'),
    ],
)
def test_a_warnings_option_works(analyzed, headings, columns, cause):
    text = f"t,{headings}\n" + rows(T, *columns)
    [warning] = [each for each in analyzed(text)["warnings"] if cause in each]
    assert_usual(analyzed(text, advice(warning)))


def test_column_numbers_are_not_mixed_with_numeric_headings(analyzed):
    text = "x-axis,1,2,3\nsecond,Ampere,Ampere,Ampere\n" + rows(T, AMPS)
    assert_usual(analyzed(text, "--current 2,3,4"), with_power=False)
    assert "named for two phases" in analyzed(text, "--current 1,2,2")


def test_unrelated_currents_are_not_phases(analyzed):
    rippled = AMPS[0] + 3 * np.sin(2 * np.pi * 850 * T)
    metrics = analyzed("t,i1,i2\n" + rows(T, rippled, AMPS[0]))["metrics"]
    assert metrics["thd_percent"] == approx(3)
    assert metrics["converter_current_thd_percent"] == approx(np.hypot(30, 3))
    assert "several currents" in analyzed("t,i1,i2\n" + rows(T, AMPS[0], 2 * AMPS[0]))
    three = "t,load [A],inverter [A],mains [A]\n" + rows(T, AMPS[0], 2 * AMPS[0], rippled)
    assert "name no phases" in analyzed(three)


@pytest.mark.parametrize(
    ("amps", "options", "warning"),
    [
        (AMPS * (T < 0.05), "--end 0.3 --frequency 50", "hardly any fundamental"),
        (AMPS * [[1], [1e-3], [1]], "", "i_grid_b: dead"),
        (AMPS * (1 + (T > 0.2)), "", "not steady"),
        (AMPS * np.where(T > 0.26, 20, 1), "", "not steady"),
        (AMPS * 0 + 7.07, "--frequency 50", "hardly any fundamental"),
        (np.clip(currents(T * 1.001), -9, 9), "", "flat at the crests"),
    ],
)
def test_cycles_that_are_no_steady_state_are_named(analyzed, amps, options, warning):
    assert warning in str(analyzed("t,Ia,Ib,Ic\n" + rows(T, amps), options)["warnings"])


@pytest.mark.parametrize("options", ["", "--set rated_current=16A"])
def test_noise_gets_no_verdict(analyzed, options):
    t = np.arange(3000) / 1e4
    noise = np.random.default_rng(1).normal(0, 0.01, (3, t.size))
    found = analyzed("t,Va,Vb,Vc,Ia,Ib,Ic\n" + rows(t, tone(t, 325, 50), noise), options)
    assert not {"ieee519_pass", "ieee1547_pass"} & set(found["metrics"])


def test_a_coarse_converter_is_not_taken_for_clipping(analyzed):
    t = np.arange(6000) / 2e4
    for top in np.linspace(9.5, 10.5, 5):
        steps = np.round(tone(t, top, 50.02) * 4) / 4
        assert not analyzed("t,Ia,Ib,Ic\n" + rows(t, steps))["warnings"]


@pytest.mark.parametrize(
    ("names", "volts"),
    [
        ("VLL1,VLL2,VLL3", LINES),
        ("Line voltage A,Line voltage B,Line voltage C", LINES),
        ("Va-kV,Vb-kV,Vc-kV", VOLTS / 1e3),
        ("Va [kV] avg,Vb [kV] avg,Vc [kV] avg", VOLTS / 1e3),
        ("Va [MV],Vb [MV],Vc [MV]", VOLTS * 1e3),
        ("mains_a,mains_b,mains_c", VOLTS),
    ],
)
def test_voltages_in_doubt_get_an_option_that_works(analyzed, names, volts):
    text = f"t,{names},Ia,Ib,Ic\n" + rows(T, volts, AMPS)
    found = analyzed(text)
    said = found if isinstance(found, str) else "\n".join(found["warnings"])
    assert_usual(analyzed(text, advice(said)))


@pytest.mark.parametrize("names", ["v[0],v[1],v[2],i[0],i[1],i[2]", "Vabc1,Vabc2,Vabc3,I1,I2,I3"])
def test_arrays_are_phases(analyzed, names):
    assert_usual(analyzed(f"t,{names}\n" + rows(T, VOLTS, AMPS)))


@pytest.mark.parametrize("lost", [[300], [520], [200, 400], range(40, 600, 80)])
def test_rows_that_are_lost_at_a_crest_are_not_closed_up(analyzed, lost):
    kept = np.delete(np.vstack([T, VOLTS, AMPS]), lost, axis=1)
    metrics = analyzed("t,Va,Vb,Vc,Ia,Ib,Ic\n" + rows(kept))["metrics"]
    assert metrics["pcc_voltage_thd_percent"] < 0.01


def test_a_gap_among_rounded_times_is_not_closed_up(analyzed):
    t = np.delete(np.arange(3840) / 12800, range(3000, 3010))
    found = analyzed("t,Ia,Ib,Ic\n" + rows(np.round(t, 4), currents(t)))
    assert found["metrics"]["frequency_hz"] == approx(50, abs=0.01)
    assert found["metrics"]["thd_percent"] == approx(3, abs=0.5)


def test_a_loggers_mark_is_a_missing_value(analyzed):
    volts = VOLTS.copy()
    volts[1, 520] = -999
    found = analyzed("t,Va,Vb,Vc,Ia,Ib,Ic\n" + rows(T, volts, AMPS))
    assert found["metrics"]["pcc_voltage_thd_percent"] < 0.1
    assert "-999 is taken as the mark" in str(found["warnings"])


def test_the_columns_are_printed(tmp_path):
    (tmp_path / "w.csv").write_text(READ["any order"][0])
    assert "i_grid: a = grid_ia (column 3), b = grid_ib" in str(lclsim.analyze(tmp_path / "w.csv"))


@pytest.mark.parametrize("storage", ["binTrans", "binNormal"])
def test_a_modelica_result_with_aliases_and_events(tmp_path, storage):
    t = np.sort(np.r_[T, 0.15, 0.15, 0.20025, 0.20025])
    data = np.vstack([t, -currents(t), tone(t, 0.325, 50)]).T
    names = ["time", "R", *(f"{stem}[{n}]" for stem in ("L.i", "pin.i", "v") for n in (1, 2, 3))]
    descriptions = ["Time [s]", "[Ohm]", *["Current [A]"] * 6, *["Voltage [kV|V]"] * 3]
    places = [(0, 1), (1, 2), *((2, n) for n in (-2, -3, -4, -2, -3, -4, 5, 6, 7))]

    def text(lines):
        return np.array([list(line.ljust(20)) for line in lines])

    matrices = {
        "name": text(names),
        "description": text(descriptions),
        "dataInfo": np.array([(*place, 0, -1) for place in places], dtype=np.int32),
        "data_1": np.array([[0, 1.0], [0.3, 1.0]]),
        "data_2": data,
    }
    stored = {k: m.T.copy() if storage == "binTrans" else m for k, m in matrices.items()}
    path = tmp_path / "model_res.mat"
    savemat(path, {"Aclass": text(["Atrajectory", "1.1", "", storage])} | stored, format="4")
    assert_usual(lclsim.analyze(path).to_json())
    path.write_bytes(path.read_bytes()[:-99])
    with pytest.raises(lclsim.InputError, match="damaged or cut short"):
        lclsim.analyze(path)


def test_a_workspace_as_simulink_saves_it(tmp_path):
    savemat(tmp_path / "a.mat", {"tout": T, "i": AMPS[:, None], "v": VOLTS.T, "gains": [1, 2, 3]})
    found = lclsim.analyze(tmp_path / "a.mat")
    assert_usual(found.to_json())
    assert "leaves out" not in str(found.warnings)


def test_arrays_that_a_mat_file_is_read_without_are_named(tmp_path):
    savemat(path := tmp_path / "a.mat", {"t": T, "i": AMPS, "v": VOLTS[:, ::2], "z": T * 1j})
    assert any("leaves out v, z;" in text for text in lclsim.analyze(path).warnings)
    savemat(path, {"t": T, "i": AMPS, "sweep": np.arange(9999)})
    with pytest.raises(lclsim.InputError, match="leaves out t, i;"):
        lclsim.analyze(path)


def test_a_last_row_that_is_written_twice_leaves_the_sampling_even(tmp_path):
    t = np.append(T, T[-1])
    savemat(tmp_path / "a.mat", {"t": t, "i": currents(t), "v": tone(t, 325, 50)})
    assert "uneven" not in str(lclsim.analyze(tmp_path / "a.mat").warnings)

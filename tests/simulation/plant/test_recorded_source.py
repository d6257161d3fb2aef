"""A recorded voltage as the source."""

import numpy as np
import pytest
from support.mesh_circuit import TURN
from support.plant_bench import BASE, Bench

import lclsim
from lclsim.errors import InputError
from lclsim.simulation.plant.recording import read_recording

PEAK = 400 * np.sqrt(2 / 3)


def grid_voltage(t):
    angle = 100 * np.pi * np.asarray(t)[:, None] + np.angle(TURN)
    return PEAK * (np.cos(angle) + 0.04 * np.cos(5 * angle))


def write_csv(folder, t, voltages, heading="t,Va,Vb,Vc"):
    path = folder / "grid.csv"
    np.savetxt(path, np.column_stack([t, voltages]), delimiter=",", header=heading, comments="")
    return path


def read(duration=0.02, **recording):
    scenario = BASE.with_values({"grid.recording": recording})
    return read_recording(scenario.grid.recording, duration, 400, 50)


def played(source):
    """Return the times and voltages that the start values and slopes add up to."""
    table = source.slopes
    rises = table.rows[:-1] * np.diff(table.times)[:, None]
    return table.times, np.cumsum([list(source.start.values()), *rises], axis=0)


def test_the_plant_passes_through_uneven_rows_in_straight_lines(tmp_path):
    t = np.cumsum(np.random.default_rng(0).uniform(50e-6, 400e-6, 100))
    path = write_csv(tmp_path, t + 12, grid_voltage(t))
    bench = Bench({"grid.recording": path, "duration": 0.015})
    table = bench.plant.inputs()
    assert bench.read("v_cap") == pytest.approx(grid_voltage(t)[0])
    for row, slopes in enumerate(table.rows):
        bench.set(dict(zip(table.names, slopes, strict=True)))
        bench.step((t[row + 1] - t[row]) / 2)
        assert bench.read("v_pcc") == pytest.approx(grid_voltage(t[row : row + 2]).mean(axis=0))
        bench.step((t[row + 1] - t[row]) / 2)
    assert bench.t >= 0.015


def test_a_run_on_a_record_equals_the_run_on_the_source_that_was_recorded(tmp_path):
    t = np.arange(2000) * 10e-6
    recording = {"file": write_csv(tmp_path, t, grid_voltage(t)), "repeat": True}
    base = BASE.with_values({"duration": 0.3, "reference.p": 5e3, "grid.inductance": 1e-3})
    recorded = lclsim.run(base.with_values({"grid.recording": recording}))
    synthetic = lclsim.run(base.with_values({"grid.harmonics": [{"order": 5, "magnitude": 0.04}]}))
    assert recorded.waveforms["i_grid_a"] == pytest.approx(
        synthetic.waveforms["i_grid_a"], abs=2e-3
    )


def test_comtrade_in_kilovolts(tmp_path):
    t = np.arange(80) / 4000
    counts = np.round(grid_voltage(t) / 0.02).astype(int)
    channels = "".join(
        f"{n},U{phase},{phase},,kV,0.00002,0,0,-32767,32767,1,1,P\n"
        for n, phase in enumerate("ABC", 1)
    )
    stamp = "01/01/2024,00:00:00.000000\n"
    (tmp_path / "fault.cfg").write_text(
        f"Bay,Relay,1999\n3,3A,0D\n{channels}50\n1\n4000,80\n{stamp}{stamp}ASCII\n1\n"
    )
    rows = (f"{n + 1},{250 * n},{a},{b},{c}\n" for n, (a, b, c) in enumerate(counts))
    (tmp_path / "fault.dat").write_text("".join(rows))
    source = read(file=tmp_path / "fault.cfg")
    times, voltages = played(source)
    assert voltages == pytest.approx(grid_voltage(times), abs=0.011)
    assert not source.warnings


@pytest.mark.parametrize("rows", [100, 101], ids=["one step short", "first row again"])
def test_repeating_whole_cycles_leaves_no_seam(tmp_path, rows):
    t = np.arange(rows) * 200e-6
    times, voltages = played(read(0.1, file=write_csv(tmp_path, t, grid_voltage(t)), repeat=True))
    assert times[-1] > 0.0997
    assert voltages == pytest.approx(grid_voltage(times), abs=1e-8)


def test_columns_time_unit_scale_and_skip(tmp_path):
    t = np.arange(400) * 100e-6
    columns = np.column_stack([t * 0, grid_voltage(t)[:, ::-1] / 4])
    path = write_csv(tmp_path, t * 1e3, columns, "Zeit,CH1,CH2,CH3,CH4")
    with pytest.raises(InputError, match=r"cannot tell the three voltages.*columns"):
        read(file=path)
    source = read(file=path, columns=["CH4", "CH3", 3], time_unit="ms", scale=4, skip="5 ms")
    times, voltages = played(source)
    assert np.diff(times).min() > 99e-6
    assert voltages == pytest.approx(grid_voltage(times + 5e-3), abs=1e-8)


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda v: v - np.roll(v, -1, axis=1), "line_voltages: true"),
        (lambda v: v / 1000, "scale"),
        (lambda v: v[:, [0, 2, 1]], "backwards"),
    ],
)
def test_likely_slips_get_a_warning(tmp_path, spoil, warning):
    t = np.arange(200) * 100e-6
    (found,) = read(file=write_csv(tmp_path, t, spoil(grid_voltage(t)))).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duration": 0.4}, r"gives 19.9 ms of the 0.4 s.*repeat: true"),
        ({"skip": 1}, "nothing is left"),
        ({"duration": 5000, "repeat": True}, "limit"),
        ({"columns": {"v_a": "Va"}}, "all of v_a, v_b and v_c"),
        ({"columns": ["Va", "Vb", "Vx"]}, 'no column "Vx"'),
    ],
)
def test_refusals(tmp_path, options, message):
    t = np.arange(200) * 100e-6
    with pytest.raises(InputError, match=message):
        read(file=write_csv(tmp_path, t, grid_voltage(t)), **options)


def test_only_the_played_part_is_judged(tmp_path):
    t = np.arange(2000) * 100e-6
    swell = np.where(t > 0.05, 1.5, 1)[:, None]
    assert not read(0.04, file=write_csv(tmp_path, t, swell * grid_voltage(t))).warnings


@pytest.mark.parametrize("actual", [16.7, 60, 400])
def test_another_frequency_than_the_scenarios_gets_a_warning(tmp_path, actual):
    t = np.arange(2000) * 100e-6
    (found,) = read(0.15, file=write_csv(tmp_path, t, grid_voltage(t * actual / 50))).warnings
    assert float(found.split("about ")[1].split()[0]) == pytest.approx(actual, rel=0.01)


def test_line_voltages_at_a_given_rate_are_converted(tmp_path):
    phases = grid_voltage(np.arange(400) * 100e-6)
    lines = (phases - np.roll(phases, -1, axis=1)) / -200
    np.savetxt(tmp_path / "lines.csv", lines, delimiter=",")
    options = {"sample_rate": "10 kHz", "line_voltages": True, "scale": -200}
    source = read(file=tmp_path / "lines.csv", columns=[1, 2, 3], **options)
    times, voltages = played(source)
    assert voltages == pytest.approx(grid_voltage(times), abs=1e-8)
    assert source.columns.startswith("ab = 1 * -200 (column 1)")


def test_a_gap_in_the_played_part_is_refused_with_a_skip_that_works(tmp_path):
    t = np.r_[np.arange(100), 700 + np.arange(400)] * 100e-6
    path = write_csv(tmp_path, t, grid_voltage(t))
    with pytest.raises(InputError, match=r"no samples from 0.0099 s to 0.07 s.*`skip: 0.07 s`"):
        read(file=path)
    times, voltages = played(read(file=path, skip="0.07 s"))
    assert voltages == pytest.approx(grid_voltage(times + 0.07), abs=1e-6)

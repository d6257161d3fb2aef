"""`lclsim analyze` on files as instruments write them."""

import json

import numpy as np
import pytest
from pytest import approx
from support.signals import times, tone, write_csv

from lclsim.cli import main

T = times(0.3, 10e3)


def current(t, frequency=50.0):
    """10 A with 5 % THD and an offset."""
    harmonics = tone(t, 0.3, 5 * frequency, 1, -1) + tone(t, 0.4, 7 * frequency)
    return 1.5 + tone(t, 10, frequency, -0.2) + harmonics


def named(names, phases):
    return dict(zip(names.split(","), phases, strict=False))


@pytest.fixture
def analyzed(tmp_path, capsys):
    def analyzed(columns, *options):
        path = write_csv(tmp_path / "measured.csv", columns)
        status = main(["analyze", str(path), "--json", *options])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else (status, printed.err)

    return analyzed


@pytest.mark.parametrize("frequency", [50, 49.8])
@pytest.mark.parametrize("order", [0.9, 1.1, 1.3])
def test_a_close_interharmonic_does_not_pull_the_fundamental(analyzed, frequency, order):
    phases = tone(T, 10, frequency, 0.3) + tone(T, 0.3, order * frequency, 0.3 * order)
    metrics = analyzed({"t": T} | named("Ia,Ib,Ic", phases))["metrics"]
    assert metrics["frequency_hz"] == approx(frequency, abs=1e-3)
    assert metrics["thd_percent"] == approx(3, rel=2e-3)


@pytest.mark.parametrize(
    ("frequency", "options"),
    [(49.8, []), (49.8, ["--frequency", "50"]), (60.3, []), (47.1, []), (16.7, [])],
)
@pytest.mark.parametrize("names", ["Ia,Ib,Ic", "Current"])
def test_the_actual_fundamental_of_currents_alone(analyzed, frequency, options, names):
    found = analyzed({"Time": T} | named(names, current(T, frequency)), *options)
    assert found["metrics"]["frequency_hz"] == approx(frequency, abs=1e-4)
    assert found["metrics"]["thd_percent"] == approx(5, rel=1e-3)
    assert found["metrics"]["thd50_percent"] == approx(5, rel=1e-3)
    assert "p_w" in found["unavailable"]


@pytest.mark.parametrize("cycles", [1, 1.5, 2, 3, 10])
def test_a_record_of_few_cycles(analyzed, cycles):
    t = np.arange(200 * cycles) / 10e3
    found = analyzed({"t": t} | named("a,b,c", current(t)), "--frequency", "50")
    assert found["metrics"]["thd_percent"] == approx(5, rel=1e-4)


def test_noise_and_an_interharmonic_do_not_mislead_the_frequency(analyzed):
    noise = np.random.default_rng(3).normal(scale=0.1, size=(3, T.size))
    found = analyzed({"t": T} | named("I1,I2,I3", current(T, 50.2) + noise + tone(T, 0.5, 83)))
    assert found["metrics"]["frequency_hz"] == approx(50.2, abs=3e-3)


def test_mapped_and_scaled_columns(analyzed):
    columns = {"Zeit": 1e3 * T - 150} | named("CH1,CH2,CH3", tone(T, 325, 50))
    columns |= named("CH4,CH5,CH6", current(T) / 10)
    options = ["--time-unit", "ms", "--voltage", "2,3,4", "--current", "CH4*10,CH5*10,CH6*10"]
    metrics = analyzed(columns, *options, "--set", "rated_current=14.142 A")["metrics"]
    assert metrics["p_w"] == approx(1.5 * 3250 * np.cos(0.2))
    assert metrics["tdd_percent"] == approx(2.5, rel=1e-4)


def test_line_voltages_give_the_same_power(analyzed):
    phases = tone(T, 0.325, 50)
    lines = named("Uab [kV],Ubc [kV],Uca [kV]", phases - np.roll(phases, -1, axis=0))
    metrics = analyzed({"t": T} | lines | named("IL1,IL2,IL3", current(T)))["metrics"]
    assert metrics["q_var"] == approx(1.5 * 3250 * np.sin(0.2))


def test_a_missing_phase_is_named(analyzed):
    found = analyzed({"t": T} | named("Ia,Ic", current(T)[::2]))
    assert found["metrics"]["thd_percent"] == approx(5)
    assert "only Ia and Ic" in found["warnings"][0]


def test_voltages_alone(analyzed):
    found = analyzed({"t": T} | named("Va,Vb,Vc", 30 * current(T)))
    assert found["metrics"]["pcc_voltage_thd_percent"] == approx(5)
    assert "thd_percent" not in found["metrics"]


def test_rounded_times_are_even_and_jittered_ones_are_not(analyzed):
    even = times(0.3, 12.8e3)
    rounded = analyzed({"t": even.round(5)} | named("ia,ib,ic", current(even)))
    assert rounded["metrics"]["thd_percent"] == approx(5, rel=1e-5)
    assert not rounded["warnings"]
    uneven = even + np.random.default_rng(1).uniform(-2e-5, 2e-5, even.size)
    jittered = analyzed({"t": uneven} | named("ia,ib,ic", current(uneven)))
    assert jittered["metrics"]["thd_percent"] == approx(5, rel=1e-3)
    assert "uneven" in jittered["warnings"][0]


def test_each_window_has_the_band_of_its_own_rate(analyzed):
    t = np.r_[times(0.2, 10e3), 0.2 + times(0.4, 2e3)[1:]]
    window = "windows.fast={start: 0, end: 0.2}"
    found = analyzed({"t": t} | named("ia,ib,ic", current(t)), "--set", window)
    assert found["definitions"]["fast.thd50_percent"]["band"].endswith("2 to 50")
    assert found["definitions"]["thd50_percent"]["band"].endswith("2 to 19")
    assert found["metrics"]["thd_percent"] == approx(5, rel=1e-3)


GOOD = {"t": T} | named("ia,ib,ic", current(T))


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"t": T} | named("A1,B2,C3,D4", [*current(T), T]), [], "--current"),
        ({"t": T, "ia": 0 * T}, [], "no fundamental"),
        ({name: x[:100] for name, x in GOOD.items()}, ["--frequency", "50"], "no whole cycle"),
        (GOOD | {"t": 1e3 * T}, [], "--time-unit"),
        (GOOD, ["--frequency", "60"], "50 Hz, not 60 Hz"),
        (GOOD, ["--column", "i_gird_a=ia"], 'did you mean "i_grid_a"'),
        (GOOD, ["--current", "ia,ib"], "one column or three"),
        (GOOD, ["--set", "rated_curent=3"], 'did you mean "rated_current"'),
        (GOOD, ["--set", "rated_current=3 V"], "expected a current"),
        (GOOD, ["--set", "windows.w={start: 1, end: 2}"], "outside"),
        (GOOD, ["--also", "png"], "--out"),
    ],
)
def test_bad_input_names_the_remedy(analyzed, columns, options, message):
    status, printed = analyzed(columns, *options)
    assert status == 2
    assert message in printed


def test_summary_and_report(tmp_path, capsys):
    path = write_csv(tmp_path / "feeder.csv", GOOD, ";")
    assert main(["analyze", str(path), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "From 0.1 to 0.3 s (10 cycles of 50 Hz)" in printed
    assert "IEEE 1547-2018: not met" in printed
    assert "feeder.csv" in (tmp_path / "out" / "report.html").read_text()

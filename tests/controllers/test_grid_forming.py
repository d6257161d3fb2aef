"""`grid_forming` in closed loop, against other tools' figures and against its droops."""

import math

import numpy as np
import pytest

import lclsim
from lclsim.errors import InputError
from lclsim.results.summary import outcome
from pycontrollers.errors import SetupError

LAWS = ("droop", "vsm", "rfpsc", "observer")
# Rating, voltage, frequency, DC voltage, carrier; L1, C and L2 per unit; sample time
PLANTS = {
    "lab": (1e4, 400, 50, 700, None, 0.067, 0.05, 0.04, None),
    "L": (1e4, 400, 50, 700, None, 0.12, 0, 0, None),
    "LC": (1e4, 400, 50, 700, None, 0.06, 0.05, 0, None),
    "2 MW": (2e6, 690, 50, 1150, 2500, 0.1, 0.07, 0.06, 2e-4),
    "400 Hz": (3e4, 200, 400, 400, None, 0.12, 0.05, 0.05, None),
    "SiC": (2e4, 400, 50, 750, None, 0.016, 0.012, 0.006, 2e-5),
}
PEAK, RATED = 400 * math.sqrt(2 / 3), 25 * math.sqrt(2 / 3)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def at(time, key, value):
    return {"at": time, "set": {key: value}}


def case(law, plant="lab", scr=5, p=0.8, events=(), duration=1.0, values=None):
    rating, voltage, frequency, dc, carrier, x1, b, x2, sample_time = PLANTS[plant]
    z, omega = voltage**2 / rating, math.tau * frequency
    lcl = {"L1": x1 * z / omega, "C": b / z / omega, "L2": x2 * z / omega, "R1": 0.005 * z}
    scenario = {
        "duration": duration,
        "converter": {"dc_voltage": dc, "rated_power": rating, "carrier_frequency": carrier},
        "filter": lcl,
        "grid": {"voltage": voltage, "frequency": frequency}
        | ({"short_circuit_ratio": scr, "x_over_r": 6} if scr else {}),
        "controller": {"type": "grid_forming", "law": law}
        | ({"sample_time": sample_time} if sample_time else {}),
        "reference": {"p": p * rating},
        "events": list(events),
    }
    if plant == "L":  # whose PCC would otherwise have the bridge's pulses
        scenario["converter"]["bridge"] = "averaged"
    for key, value in (values or {}).items():
        section, _, name = key.partition(".")
        scenario[section] = scenario.get(section, {}) | {name: value} if name else value
    return lclsim.Scenario.model_validate(scenario)


def island(load, closed=False):
    return {"breaker.closed": closed, "load.resistance": 16 / load}


def rise_time(t, x, start, end):
    t, x = t[(t >= start) & (t < end)], x[(t >= start) & (t < end)]
    share = (x - x[0]) / (x[-1] - x[0])
    return t[np.argmax(share > 0.9)] - t[np.argmax(share > 0.1)]


@pytest.mark.parametrize(
    ("settings", "published"),
    [
        ({"law": "rfpsc"}, (32.2, 39.5, 61.6)),
        ({"law": "observer", "observer_reactance": 0.35}, (35.5, 42.4, 65.5)),
    ],
)
def test_rise_times_are_those_of_motulator(settings, published):
    current, omega, starts = 18 * math.sqrt(2), 100 * math.pi, (0.2, 0.5, 0.8)
    z = PEAK / current
    values = {
        "converter": {"dc_voltage": 650, "rated_power": 1.5 * PEAK * current, "bridge": "averaged"},
        "filter": {"L1": 0.15 * z / omega, "R1": 0.05 * z, "C": 0, "L2": 0},
        "grid.inductance": 0.74 * z / omega,
        "controller": {"type": "grid_forming", "sample_time": 125e-6} | settings,
        "controller.current_limit": 1.3 * current,
    }
    steps = [at(t, "reference.p", 12500 * k / 3) for k, t in enumerate(starts, 1)]
    run = lclsim.run(case("droop", "L", None, 0, steps, 1.1, values)).waveforms
    at_source = run.space_vector("i_grid") * np.exp(-1j * omega * run.t) / current
    found = [1e3 * rise_time(run.t, at_source.real, t, t + 0.299) for t in starts]
    assert found == pytest.approx(published, rel=0.05)
    assert (abs(at_source[-1]), at_source[-1].imag) == pytest.approx((1.177, 0.616), rel=0.01)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    ("plant", "scr"),
    [
        ("lab", 1.25),
        ("2 MW", None),
        slow("lab", None),
        slow("2 MW", 1.25),
        slow("L", 1.25),
        slow("LC", 3),
        slow("400 Hz", 1.25),
        slow("SiC", None),
    ],
)
def test_defaults_limit_the_current_and_keep_in_step_through_a_sag(law, plant, scr):
    sag = [at(0.7, "grid.sag.residual", 0.5), at(1.0, "grid.sag.residual", 1)]
    result = lclsim.run(case(law, plant, scr, 1.0, sag, 2.0))
    rating, voltage = PLANTS[plant][:2]
    assert result.stable and result.on_target and result.metrics["pole_slips"] == 0
    assert result.metrics["p_w"] == pytest.approx(rating, rel=0.02) and not result.warnings
    held = np.abs(result.waveforms.between(0.75, 1.0).space_vector("i_conv"))
    assert held.max() / (rating / voltage / math.sqrt(1.5)) == pytest.approx(1.35, abs=0.2)


def test_without_the_limit_on_the_power_poles_slip_and_the_headline_says_so():
    sag = [at(0.3, "grid.sag.residual", 0.5), at(0.9, "grid.sag.residual", 1)]
    limits = {"controller.current_limit": 4 * RATED, "controller.sustained_current": 3.5 * RATED}
    result = lclsim.run(case("rfpsc", "lab", 1.25, 1.0, sag, 1.6, limits))
    # Each slip turns the capacitor's voltage once against the source.
    rows = result.waveforms.between(0.29, 1.6)
    against = rows.space_vector("v_cap") * np.exp(-100j * math.pi * rows.t)
    turns = np.unwrap(np.angle(against))[-1] / math.tau
    assert result.metrics["pole_slips"] == round(turns) >= 1
    assert 0.3 < result.metrics["pole_slip_time_s"] < 0.9 and not result.metrics["rode_through"]
    grade, headline = outcome(result)
    assert result.stable and grade == "bad" and headline.startswith("Lost synchronism")


@pytest.mark.parametrize(("law", "added"), [("droop", 0.2), ("vsm", 0.2), ("rfpsc", 0.05)])
def test_a_change_of_frequency_moves_the_power_along_the_droop(law, added):
    fall = [at(0.2, "grid.frequency", 49.5) | {"ramp": 0.2}]
    result = lclsim.run(case(law, p=0.5, events=fall, duration=1.4))
    assert result.metrics["p_w"] == pytest.approx(1e4 * (0.5 + added), rel=0.01)
    assert result.on_target and result.metrics["pole_slips"] == 0


def test_the_virtual_machine_gives_the_power_of_its_inertia():
    ramp = [at(0.5, "grid.frequency", 49) | {"ramp": 1.0}]
    rows = lclsim.run(case("vsm", p=0, events=ramp, duration=1.3)).waveforms.between(1.24, 1.26)
    power = 1.5 * (rows.space_vector("v_pcc") * rows.space_vector("i_grid").conj()).real.mean()
    # At 0.75 Hz down the droop gives 0.3, and 2 H (df/dt) / f adds 0.08. The angle lags a little.
    assert power / 1e4 == pytest.approx(0.38, abs=0.015)


def test_a_droop_that_asks_too_much_rests_at_the_sustained_current():
    fall = [at(0.2, "grid.frequency", 48) | {"ramp": 0.4}]
    result = lclsim.run(case("droop", events=fall, duration=1.3))
    assert result.metrics["current_amplitude_a"] == pytest.approx(1.2 * RATED, rel=0.01)
    assert result.metrics["pole_slips"] == 0 and "at the current limit" in outcome(result)[1]


@pytest.mark.parametrize("law", LAWS)
def test_a_black_start_settles_on_the_droop_without_overshoot(law):
    values = island(0.6) | {"start": "discharged", "reference.v": 380, "reference.frequency": 51}
    result = lclsim.run(case(law, p=0, duration=1.5, values=values))
    metrics = result.metrics
    assert metrics["load_voltage_v"] == pytest.approx(0.95 * PEAK, rel=0.01)
    assert metrics["p_w"] == pytest.approx(6e3 * 0.95**2, rel=0.02)
    assert metrics["load_frequency_hz"] == pytest.approx(51 - 2.5e-4 * metrics["p_w"], abs=0.02)
    assert np.abs(result.waveforms.space_vector("v_load")).max() < PEAK
    assert result.stable and result.on_target and "pcc_voltage_thd_percent" not in metrics


@pytest.mark.parametrize("law", LAWS)
def test_it_synchronises_closes_once_and_islands_again(law):
    events = [at(0.2, "controller.connect", True), at(1.8, "breaker.closed", False)]
    values = island(0.3) | {"start": "discharged", "grid.phase": 2.5}
    result = lclsim.run(case(law, scr=10, p=0.5, events=events, duration=3.0, values=values))
    metrics = result.metrics
    assert 0.2 < metrics["breaker_close_time_s"] < 1.3 and metrics["pole_slips"] == 0
    assert metrics["breaker_peak_current_a"] < 0.45 * RATED  # of which the load draws 0.3
    assert metrics["load_frequency_hz"] == pytest.approx(50.5, abs=0.02) and result.on_target


def test_islanding_from_a_weak_grid_is_no_fault_of_the_grid():
    opening = [at(0.3, "breaker.closed", False)]
    result = lclsim.run(case("droop", scr=3, p=0.5, events=opening, values=island(0.8, True)))
    assert outcome(result) == ("good", "Stable") and "fault_start_s" not in result.metrics


def test_an_overloaded_island_is_off_target():
    result = lclsim.run(case("droop", p=1, duration=0.6, values=island(2.5)))
    assert result.metrics["current_amplitude_a"] == pytest.approx(1.44 * RATED, rel=0.02)
    assert result.on_target is False and "at the current limit" in outcome(result)[1]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"reference": {"i_d": 5}}, "reference.i_d: grid_forming cannot follow it"),
        ({"controller": {"type": "pi"}, "reference.v": 400}, "reference.v: pi cannot follow it"),
        ({"controller.sustained_current": 1.5 * RATED}, "controller.sustained_current"),
        ({"controller.transient_damping": 0.05}, "controller.transient_damping"),
        ({"controller.ride_through": {"k": 2}}, "controller.ride_through"),
    ],
)
def test_what_it_cannot_do_is_refused(values, words):
    with pytest.raises((ValueError, InputError, SetupError), match=words):
        lclsim.run(case("droop", values=values))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"controller.inertia": 5}, "controller.inertia has no effect"),
        ({"controller.connect": True}, "without a breaker"),
        ({"reference.q": 1e3}, "reference.q has no effect"),
        ({"reference.v": 230}, "looks like a phase voltage"),
        ({"converter.carrier_frequency": 2500}, "feeds back the switching ripple"),
        ({"controller.sample_time": 250e-6}, "4 samples in a period"),
    ],
)
def test_doubtful_settings_get_a_warning(values, words):
    result = lclsim.run(case("rfpsc", duration=0.02, values=values))
    assert any(words in warning for warning in result.warnings)

"""The stability verdict, on known signals, on runs and against the poles of linear loops."""

from itertools import islice

import numpy as np
import pytest
from support.linear_loops import linear_loops
from support.signals import PEAK_VOLTAGE, judged, scenario, times, tone, waveforms, write_csv

import lclsim
from lclsim.analysis.stability import advised_duration
from lclsim.results.summary import outcome

LINK = {"dc_voltage": 700, "rated_power": 7e3, "dc_link": {"capacitance": 1e-3}}


def verdict(extra, duration=0.4, frequency=50.0, state="i_grid"):
    """Judge a clean converter, to one of whose states a function of time is added."""
    t = times(duration, 40e3)
    current = tone(t, 10.2, frequency)
    states = {"i_grid": current, "i_conv": current, "v_dc": 700 + 0 * t}
    states["v_cap"] = tone(t, PEAK_VOLTAGE, frequency)
    states[state] = states[state] + extra(t)
    grid = {"voltage": 400, "frequency": frequency}
    controller = {"type": "pi", "sample_time": 25e-6}
    rows = waveforms(t, frequency, **states)
    return judged(rows, grid=grid, controller=controller, converter=LINK)


@pytest.mark.parametrize("frequency", [16.7, 50, 59.9, 400])
@pytest.mark.parametrize(("rate", "stable"), [(-6, True), (0, False), (3, False)])
@pytest.mark.parametrize(
    ("state", "mode"),
    [
        ("i_conv", lambda t: tone(t, 0.5, 8837, sequence=-1)),
        ("v_cap", lambda t: tone(t, 10, 1313)),
        ("v_dc", lambda t: 15 * np.cos(25 * t + 1)),
    ],
)
def test_a_mode_is_judged_in_any_state_and_on_any_grid(frequency, rate, stable, state, mode):
    result = verdict(lambda t: mode(t) * np.exp(rate * t), 0.5, frequency, state)
    assert result.stable is stable


def test_a_tiny_growing_mode_is_found_and_a_beat_is_not():
    assert verdict(lambda t: tone(t, 1e-3 * np.exp(4 * t), 713)).stable is False
    assert verdict(lambda t: tone(t, 0.03, 713) + tone(t, 0.03, 714.3, 2.8)).stable


@pytest.mark.parametrize("lull", [(0.25, 0.38), (0.2, 0.39)])
def test_an_oscillation_that_returns_at_the_end_is_not_taken_for_a_transient(lull):
    def bursts(t, ends):
        is_on = (t < lull[0]) | (t > ends)
        return tone(t, np.where(is_on, 60, 1), 2321 + 200 * t)

    assert verdict(lambda t: bursts(t, 1), state="v_cap").stable
    assert "returning" in verdict(lambda t: bursts(t, lull[1]), state="v_cap").why_missing("stable")


def test_a_small_rise_among_other_modes_is_in_doubt():
    def modes(t):
        return tone(t, 4e-3 * np.exp(t), 713) + tone(t, 3e-3, 731) + tone(t, 3e-3, 690, 1)

    assert "possibly growing" in verdict(modes).why_missing("stable")


@pytest.mark.parametrize(
    ("apart", "stable"),
    [
        (lambda t: 60 * np.cos(300 * np.pi * t), True),
        (lambda t: 100 * np.exp(-5 * t), True),
        (lambda t: 20 - 20 * np.exp(-5 * t), True),
        (lambda t: -0.1 * np.exp(4 * t), None),
        (lambda t: 30 * t, None),
        (lambda t: 10 * np.exp(5 * t), False),
        (lambda t: -200 + 0 * t, False),
    ],
)
def test_the_halves_of_a_link_must_stay_together(apart, stable):
    t = times(0.4, 10e3)
    halves = {"v_dc": 700 + 0 * t, "v_dc_upper": 350 + apart(t) / 2}
    rows = waveforms(t, 50, i_grid=tone(t, 10.2, 50), **halves, v_dc_lower=350 - apart(t) / 2)
    controller = {"type": "pi", "sample_time": 1e-4}
    assert judged(rows, controller=controller, converter=LINK | {"levels": 3}).stable is stable


@pytest.mark.parametrize(
    ("moved", "stable"),
    [(lambda t: 4 * t, None), (lambda t: -90 * t, False), (lambda t: 30 * np.exp(-12 * t), True)],
)
def test_a_link_that_drifts_is_not_stable_under_finite_set_control(moved, stable):
    t = times(0.6, 10e3)
    rows = waveforms(t, 50, i_grid=tone(t, 10.2, 50), v_dc=700 + moved(t))
    controller = {"type": "multivariable_fcs", "sample_time": 1e-4}
    assert judged(rows, controller=controller, converter=LINK).stable is stable


def test_a_limit_cycle_at_a_harmonic_is_not_blamed_on_a_record(tmp_path):
    t = times(0.61, 1600)
    angle = 2 * np.pi * (50 * t - t**2) - np.arange(3)[:, None] * 2 * np.pi / 3
    phases = PEAK_VOLTAGE * (np.cos(angle) + 0.03 * np.cos(5 * angle))
    columns = dict(zip(("t", "v_a", "v_b", "v_c"), (t, *phases), strict=True))
    file = str(write_csv(tmp_path / "falling.csv", columns))
    given = scenario(
        duration=0.6,
        converter={"dc_voltage": 700, "rated_power": 10e3},
        filter={"L1": 3.4e-3, "R1": 0.05, "C": 10e-6, "Rc": 1, "L2": 1.8e-3, "R2": 0.05},
        grid={"voltage": 400, "short_circuit_ratio": 10, "x_over_r": 5, "recording": file},
        controller={"type": "pi", "sample_time": 1e-4},
        reference={"p": 10e3},
    )
    assert lclsim.run(given).stable
    assert lclsim.run(given.with_values({"controller.proportional_gain": 39})).stable is False


def test_a_slow_decay_asks_for_a_duration_that_tells():
    def ringing(t):
        return tone(t, 2 * np.exp(-t), 713)

    short = verdict(ringing)
    assert short.stable is None
    assert outcome(short)[0] == "warning"
    assert verdict(ringing, advised_duration(outcome(short)[1])).stable


def test_a_late_event_asks_for_a_duration_that_tells():
    late = scenario(events=[{"at": 0.38, "set": {"reference.p": 0}}])
    advised = advised_duration(lclsim.run(late).why_missing("stable"))
    assert lclsim.run(late.with_values({"duration": advised})).stable


def test_a_limit_cycle_above_order_100_is_unstable():
    result = lclsim.run(
        scenario(
            converter={"dc_voltage": 800, "rated_power": 10e3},
            filter={"L1": 347e-6, "R1": 0.028, "C": 9.95e-6, "Rc": 0.316, "L2": 9.34e-6},
            grid={"voltage": 400, "inductance": 0.5e-3},
            controller={"type": "pi", "sample_time": 20e-6, "damping_gain": 17},
        )
    )
    assert result.stable is False
    assert "converter current" in result.figures["stable"].band


@pytest.mark.parametrize("duration", [0.4, 0.5, 0.8, 3])
def test_finite_set_noise_is_stable_at_every_duration(duration):
    sag = {"grid.sag.type": "C", "grid.sag.residual": 0.3}
    given = scenario(
        duration=duration,
        converter={"dc_voltage": 750, "rated_power": 250e3, "dead_time": 2e-6},
        filter={"L1": 200e-6, "R1": 2e-3, "C": 250e-6, "Rc": 0.1, "L2": 100e-6, "R2": 1e-3},
        grid={"voltage": 400, "short_circuit_ratio": 15, "x_over_r": 7},
        controller={"type": "model_free"},
        reference={"p": 250e3},
        events=[{"at": 0.15, "set": sag}, {"at": 0.3, "set": {"grid.sag.residual": 1}}],
    )
    assert lclsim.run(given).stable


@pytest.mark.parametrize(
    ("cleared", "gain", "stable"), [(0.28, None, True), (0.37, None, None), (0.28, 45, False)]
)
def test_a_recorded_dip_is_not_blamed_on_the_loop(tmp_path, cleared, gain, stable):
    t = times(0.41, 5e3)
    phases = tone(t, PEAK_VOLTAGE * np.where((t > 0.22) & (t < cleared), 0.6, 1), 49.95)
    phases += np.random.default_rng(1).normal(0, 0.5, phases.shape)
    columns = dict(zip(("t", "v_a", "v_b", "v_c"), (t, *phases), strict=True))
    grid = {"voltage": 400, "recording": str(write_csv(tmp_path / "dip.csv", columns))}
    controller = {"type": "pi", "sample_time": 1e-4, "proportional_gain": gain}
    assert lclsim.run(scenario(grid=grid, controller=controller)).stable is stable


@pytest.mark.slow
def test_a_slow_swing_of_the_link_is_never_called_stable():
    link = {"capacitance": 2e-3, "source_current": 20}
    given = scenario(
        converter={"dc_voltage": 350, "rated_power": 10e3, "dc_link": link},
        filter={"L1": 200e-6, "R1": 0.02, "C": 5e-6, "Rc": 0.7, "L2": 60e-6, "R2": 0.01},
        grid={"voltage": 200, "frequency": 400, "short_circuit_ratio": 15, "x_over_r": 5},
        controller={"type": "pi", "sample_time": 25e-6, "dc_bandwidth": 4},
        reference={"v_dc": 350},
    )
    verdicts = [lclsim.run(given.with_values({"duration": t})).stable for t in (0.4, 0.7, 2, 4)]
    assert not any(verdicts)
    assert verdicts[2:] == [False, False]


@pytest.mark.slow
def test_verdicts_agree_with_the_poles():
    loops = [loop for loop in islice(linear_loops(5, halvings=2), 28) if not loop.in_band]
    assert len(loops) > 20
    for loop in loops:
        result = lclsim.run(loop.scenario)
        if result.stable is None:
            advised = advised_duration(result.why_missing("stable"))
            result = lclsim.run(loop.scenario.with_values({"duration": advised}))
        assert result.stable is loop.stable, (loop.knob, loop.pole)

"""Delay, carrier and dead time against an independent solution with the same commands."""

import numpy as np
import pytest
from support.driven import SAMPLES, TS, drive, duties_in_force, knots
from support.exact_loop import CASE, carrier_gates, error_of, solve

import lclsim
from lclsim.scenario.schema import conflicts
from lclsim.simulation.preflight import preflight
from pycontrollers.interface import Command
from pycontrollers.master.recording import Ripple


def commands(seed=1):
    """Random duties, with saturated ones and pulses narrower than the dead time among them."""
    rng = np.random.default_rng(seed)
    duties = rng.uniform(0.1, 0.9, (SAMPLES, 3))
    special = rng.choice([0, 1, -0.2, 1.3, 0.004, 0.995], (SAMPLES, 3))
    return np.where(rng.random((SAMPLES, 3)) < 0.25, special, duties)


@pytest.mark.parametrize(
    ("frequency", "update", "delay", "dead_time"),
    [
        (10e3, "single", 0, 0),
        (10e3, "every_sample", 1, 0),
        (10e3, "single", 2, 2e-6),
        (5e3, "single", 1, 0),
        (5e3, "double", 1, 2e-6),
        (2.5e3, "every_sample", 1, 0),
        (2.5e3, "double", 0, 0),
        (7.3e3, "single", 1, 0),
        (7.3e3, "double", 2, 0),
        (7.3e3, "every_sample", 1, 2e-6),
        (30e3, "single", 1, 1e-6),
    ],
)
def test_pwm_edges_are_exact(frequency, update, delay, dead_time):
    duties = commands()
    converter = {"carrier_frequency": frequency, "pwm_update": update}
    converter |= {"delay": delay, "dead_time": dead_time}
    waveforms = drive(duties, {f"converter.{key}": value for key, value in converter.items()})
    in_force = duties_in_force(duties, delay, update, frequency)
    gates = carrier_gates(in_force, knots(frequency), frequency)
    assert error_of(waveforms, solve(gates, waveforms.t, dead_time)) < 1e-9
    before_last_sample = np.array([g for t, g in gates if t < (SAMPLES - 1) * TS + 1e-13])
    assert waveforms["transitions"][-2] == np.count_nonzero(np.diff(before_last_sample, axis=0))


def test_double_update_alone_means_a_carrier_of_two_samples():
    alone = drive(commands(), {"converter.pwm_update": "double"})
    assert alone == drive(commands(), {"converter.carrier_frequency": 0.5 / TS})


def test_rounding_in_a_saturated_duty_makes_no_pulse():
    duties = np.tile([1 - 1e-16, 1e-16, 1.0], (SAMPLES, 1))[:5]
    waveforms = drive(duties, {"duration": 5 * TS, "converter.delay": 0})
    assert waveforms["transitions"][-1] == 0


@pytest.mark.parametrize(("delay", "dead_time"), [(0, 0), (1, 2e-6), (2, 30e-6)])
def test_leg_states_pass_the_delay_and_the_dead_time(delay, dead_time, monkeypatch):
    """The last dead time outlasts a sample, which the master allows and a scenario does not."""
    monkeypatch.setattr(conflicts, "_CHECKS", ())
    states = np.random.default_rng(2).integers(0, 2, (150, 3))
    states[:3] = [[1, 0, 0]] * 3  # so that no edge meets a current of exactly zero
    controller = {"type": "multivariable_fcs", "sample_time": 20e-6}
    values = {"controller": controller, "converter.delay": delay, "converter.dead_time": dead_time}
    waveforms = drive(states, values)
    gates = list(zip(np.arange(150) * 20e-6, [*np.zeros((delay, 3)), *states], strict=False))
    assert error_of(waveforms, solve(gates, waveforms.t, dead_time)) < 1e-9


@pytest.mark.parametrize(("frequency", "update"), [(10e3, "every_sample"), (7.3e3, "double")])
def test_an_averaged_bridge_gets_the_duties_themselves(frequency, update):
    duties = commands()
    converter = {"bridge": "averaged", "carrier_frequency": frequency, "pwm_update": update}
    waveforms = drive(duties, {f"converter.{key}": value for key, value in converter.items()})
    in_force = duties_in_force(duties, 1, update, frequency)
    gates = [(t, in_force(t + 1e-9)) for t in knots(frequency)[:-1]]
    assert error_of(waveforms, solve(gates, waveforms.t)) < 1e-9


def test_an_averaged_bridge_has_the_distortion_of_dead_time():
    def fifth(bridge):
        values = {"converter.bridge": bridge, "converter.dead_time": 2e-6, "duration": 0.4}
        return lclsim.run(CASE.with_values(values | {"reference.p": 6000})).metrics[
            "harmonic_5_percent"
        ]

    assert fifth("switched") > 0.3
    assert fifth("averaged") == pytest.approx(fifth("switched"), rel=0.1)


def test_a_carrier_means_nothing_to_a_finite_set_controller():
    values = {"controller": {"type": "multivariable_fcs"}, "converter.carrier_frequency": 5e3}
    warnings = lclsim.run(CASE.with_values(values)).warnings
    assert any("converter.carrier_frequency has no effect" in warning for warning in warnings)


def test_duties_that_are_taken_too_seldom_get_a_warning():
    def warnings(update):
        values = {"converter.carrier_frequency": 5e3, "converter.pwm_update": update}
        return " ".join(preflight(CASE.with_values(values)))

    assert "computed every 100 us but taken only every 200 us" in warnings("single")
    assert "pwm_update" not in warnings("double")


BLOCKING = [
    {"at": 0.02013, "set": {"converter.enabled": False}},
    {"at": 0.03017, "set": {"converter.enabled": True}},
]
FAST = {"controller": {"type": "pi", "sample_time": 2e-5}, "converter.dead_time": 4e-7}
UPSETS = {
    "a ramp to no voltage": {
        "events": [{"at": 0.02013, "ramp": 3e-4, "set": {"grid.sag.residual": 0}}]
    },
    "a release with no current": {"events": BLOCKING},
    "no load": {"reference.p": 0, "grid.harmonics": [{"order": 23, "magnitude": 0.05}]},
    "an L filter": {"filter": {"L1": 6e-3, "C": 0, "L2": 0}, "grid.inductance": 0},
    "a slow carrier": {"converter.carrier_frequency": 4700},
    "a neutral point that is far off": FAST
    | {"converter.levels": 3, "converter.dc_link.capacitance": 0.02, "reference.p": 0}
    | {"converter.neutral_point": {"start_difference": 200, "bandwidth": 0}},
}


@pytest.mark.parametrize("upset", UPSETS)
def test_dead_time_gives_the_same_run_whether_currents_are_forecast_or_read(upset, monkeypatch):
    values = {"controller": {"type": "pi", "sample_time": 1e-4}, "converter.dead_time": 2e-6}
    given = CASE.with_values(values | {"duration": 0.05, "reference.p": 3000} | UPSETS[upset])
    forecast = lclsim.run(given).waveforms.phases("i_conv")
    monkeypatch.setattr("lclsim.simulation.sampling._ripple", lambda *_: Ripple())
    assert abs(lclsim.run(given).waveforms.phases("i_conv") - forecast).max() < 1e-8


WEAK_AND_LOW = {"filter": {"L1": 1e-3, "C": 0, "L2": 0}, "grid": {"voltage": 9, "inductance": 0.01}}


@pytest.mark.parametrize(
    ("values", "released_every"),
    [({}, 10), (WEAK_AND_LOW, 1)],
    ids=["a bridge that the controller releases", "a grid that takes most of the ripple"],
)
def test_the_forecast_of_currents_holds_for_any_commands(values, released_every, monkeypatch):
    given = CASE.with_values(FAST | {"converter.enabled": True} | values)

    def currents():
        with lclsim.Simulation(given) as simulation:
            for sample, duties in enumerate(np.random.default_rng(1).random((2000, 3))):
                simulation.step(Command(duties, enable=float(sample % released_every == 0)))
            return simulation.waveforms.phases("i_conv")

    forecast = currents()
    monkeypatch.setattr("lclsim.simulation.sampling._ripple", lambda *_: Ripple())
    assert abs(currents() - forecast).max() < 1e-8 < 0.1 < abs(forecast).max()


def test_a_forecast_that_misses_its_margin_is_given_up(monkeypatch):
    """It has too small an L1 and a margin below zero, and is first used far from zero current."""
    values = {"controller": {"type": "pi", "sample_time": 1e-4}, "converter.dead_time": 2e-6}
    given = CASE.with_values(values | {"duration": 0.05, "reference.p": 3000, "start": "steady"})
    runs = []
    for ripple in (Ripple(), Ripple(2 / CASE.filter.L1, surprise=-1e3)):
        monkeypatch.setattr("lclsim.simulation.sampling._ripple", lambda *_, r=ripple: r)
        runs.append(lclsim.run(given).waveforms.phases("i_conv"))
    assert abs(runs[0] - runs[1]).max() < 1e-8

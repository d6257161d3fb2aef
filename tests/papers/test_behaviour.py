"""What the four controllers do beyond their papers' experiments."""

import numpy as np
import pytest
from support.papers import experiment
from support.plants import PLANTS

import lclsim
from lclsim.simulation import nominal

KINDS = ("weak_grid_fcs", "model_free", "grid_current_fcs", "indirect_mpc")


def metrics_of(name, changes):
    return lclsim.run(experiment(name, changes)).metrics


@pytest.mark.parametrize(
    ("kind", "paper", "thd"),
    [
        ("weak_grid_fcs", "gupta2022", 3.2),
        ("model_free", "guo2023", 1.2),
        ("grid_current_fcs", "guo2023", 1.2),
        ("indirect_mpc", "weights2022", 0.1),
    ],
)
def test_defaults_suit_the_papers_own_plant(kind, paper, thd):
    result = lclsim.run(PLANTS[paper].scenario(kind, duration=0.3, analysis={}))
    assert result.metrics["thd_percent"] < thd
    assert result.metrics["tracking_error_percent"] < 3
    assert not result.warnings


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_other_computation_delays(kind, delay):
    plant = PLANTS["guo2023"]
    metrics = lclsim.run(plant.scenario(kind, converter={"delay": delay})).metrics
    assert metrics["p_w"] == pytest.approx(plant.rated_power, rel=0.02)
    assert metrics["q_var"] == pytest.approx(0, abs=0.02 * plant.rated_power)
    assert metrics["thd_percent"] < (12 if kind == "weak_grid_fcs" else 2)


@pytest.mark.parametrize("kind", ["model_free", "grid_current_fcs"])
def test_default_damping_escapes_an_established_oscillation(kind):
    events = [
        {"at": 0.02, "set": {"controller.virtual_resistance": 0}},
        {"at": 0.0215, "set": {"controller.virtual_resistance": None}},
    ]
    metrics = lclsim.run(PLANTS["weights2022"].scenario(kind, events=events)).metrics
    assert metrics["event1.peak_current_a"] > 1.3 * metrics["steady_peak_current_a"]
    assert metrics["thd_percent"] < 3


@pytest.mark.parametrize(("name", "steps"), [("model_free_10a", 2), ("conventional_10a", 1)])
def test_lag_is_the_share_of_capacitor_current_unless_compensated(name, steps):
    lag = steps * 25e-6 * 18 / 5e-3 * 100 * np.pi * 60e-6 * 169.7
    plain = metrics_of(f"guo2023/{name}", {})
    compensated = metrics_of(f"guo2023/{name}", {"controller.lag_compensation": True})
    assert plain["i_q_a"] == pytest.approx(-lag, rel=0.2)
    assert compensated["i_q_a"] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "remedy"),
    [("model_free", {"model": {"L2": 1e-3}}), ("indirect_mpc", {"grid_inductance": 1e-3})],
)
def test_the_advice_for_a_filter_without_l2_works(kind, remedy):
    plant = PLANTS["gupta2022"]
    result = lclsim.run(plant.scenario(kind, controller=remedy))
    assert result.stable
    assert result.metrics["p_w"] == pytest.approx(plant.rated_power, rel=0.05)
    assert not [warning for warning in result.warnings if "controller." in warning]


@pytest.mark.parametrize(
    ("kind", "paper", "sample_time"),
    [
        ("weak_grid_fcs", "falkowski2020", 50e-6),
        ("model_free", "geng2023", 50e-6),
        ("grid_current_fcs", "gupta2022", 20e-6),
        ("indirect_mpc", "weights2022", 200e-6),
    ],
)
def test_too_slow_a_sample_rate_is_warned_of(kind, paper, sample_time):
    scenario = PLANTS[paper].scenario(kind, controller={"sample_time": sample_time})
    (warning,) = scenario.controller.warnings(nominal(scenario))
    assert warning.startswith("controller.sample_time")


@pytest.mark.parametrize("degrees", range(0, 360, 60))
def test_synchronises_from_any_grid_angle(degrees):
    metrics = metrics_of("gupta2022/synchronisation", {"grid.phase": f"{degrees} deg"})
    assert 0.02 < metrics["breaker_close_time_s"] < 0.03
    assert metrics["breaker_peak_current_a"] < 4


@pytest.mark.parametrize("paper", ["falkowski2020", "geng2023", "guo2023", "weights2022"])
def test_synchronises_on_the_other_plants(paper):
    plant = PLANTS[paper]
    scenario = plant.scenario(
        "weak_grid_fcs",
        controller={"sample_time": 10e-6},
        breaker={"closed": False},
        start="discharged",
    )
    metrics = lclsim.run(scenario).metrics
    assert metrics["breaker_close_time_s"] < 0.05
    assert metrics["p_w"] == pytest.approx(plant.rated_power, rel=0.02)


def test_waits_for_the_command():
    changes = {
        "controller.mode": "wait",
        "events": [{"at": 0.04, "set": {"controller.mode": "connect"}}],
    }
    assert 0.06 < metrics_of("gupta2022/synchronisation", changes)["breaker_close_time_s"] < 0.07


def test_does_not_close_onto_a_dead_grid_and_closes_once_it_is_back():
    changes = {
        "duration": 0.4,
        "grid.phase_scale": 0,
        "events": [{"at": 0.1, "set": {"grid.phase_scale": 1}}],
    }
    metrics = metrics_of("gupta2022/synchronisation", changes)
    assert 0.12 < metrics["breaker_close_time_s"] < 0.3
    assert metrics["breaker_peak_current_a"] < 4


def test_islands_with_its_load_and_reconnects():
    changes = {
        "duration": 0.45,
        "start": "synchronised",
        "breaker.closed": True,
        "load.connected": True,
        "controller.mode": "connect",
        "reference.p": 7500,
        "events": [
            {"at": 0.1, "set": {"controller.mode": "standalone"}},
            {"at": 0.12, "set": {"grid.phase": "60 deg"}},
            {"at": 0.25, "set": {"controller.mode": "connect"}},
        ],
        "analysis": {"cycles": 3, "windows": {"island": {"start": 0.15, "end": 0.25}}},
    }
    metrics = metrics_of("gupta2022/standalone", changes)
    assert metrics["island.capacitor_voltage_v"] == pytest.approx(326.6, rel=0.005)
    assert metrics["island.current_amplitude_a"] == pytest.approx(326.6 / 32.1, rel=0.01)
    assert 0.27 < metrics["breaker_close_time_s"] < 0.3
    assert metrics["event3.peak_current_a"] < 18
    assert metrics["p_w"] == pytest.approx(7500, rel=0.01)


def test_standalone_limits_the_current_into_an_overload():
    metrics = metrics_of("gupta2022/standalone", {"load.resistance": 4})
    assert metrics["current_amplitude_a"] == pytest.approx(30, rel=0.03)


def test_delay_compensation_trades_ripple_for_switching():
    metrics = metrics_of("gupta2022/damped", {"controller.delay_compensation": True})
    assert metrics["thd_percent"] == pytest.approx(1.7, abs=0.25)
    assert metrics["switching_frequency_hz"] == pytest.approx(17e3, rel=0.05)


def test_voltage_limit_bounds_the_command():
    changes = {"converter.bridge": "averaged", "controller.voltage_limit": "92 %", "duration": 0.04}
    waveforms = lclsim.run(experiment("weights2022/placed_weights", changes)).waveforms
    assert abs(waveforms.space_vector("leg")).max() == pytest.approx(0.92 / np.sqrt(3))

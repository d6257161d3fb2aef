"""Ride-through and slow support, against formulas and against figures from EPRI's OpenDER 2.2."""

import math

import numpy as np
import pytest
from support.plants import FAR_PLANTS, PLANTS

import lclsim
from lclsim.analysis.sequences import recorded_sequences
from lclsim.errors import InputError
from lclsim.simulation.support import support_warnings
from pycontrollers.blocks import GridFollower
from pycontrollers.controllers import BUILT_IN
from pycontrollers.errors import SetupError
from pycontrollers.interface import Measurements, References

LAB = PLANTS["falkowski2020"]
TRACKING = ["pi", "pr", "pr_mpc", "passive_lq", "multivariable_fcs"]
K2 = {"ride_through": {"k": 2}}


def sagged(kind, controller, sag=("C", 0.5), plant=LAB, p=0.5, scr=None, **sections):
    """A sag from 0.2 to 0.4 s."""
    events = [
        {"at": 0.2, "set": {"grid.sag": {"type": sag[0], "residual": sag[1]}}},
        {"at": 0.4, "set": {"grid.sag.residual": 1}},
    ]
    usual = {
        "duration": 0.7,
        "reference": {"p": p * plant.rated_power},
        "events": events,
        "analysis": {"cycles": 5, "windows": {"sag": {"start": 0.3, "end": 0.4}}},
        "grid": {"short_circuit_ratio": scr} if scr else {},
    }
    if kind == "pr_mpc":  # at the plant's 100 us, its finite resonant gain leaves 2.3 %
        controller = controller | {"sample_time": BUILT_IN[kind]().sample_time}
    return plant.scenario(kind, controller=controller, **usual | sections)


def phase_peaks(result, plant=LAB):
    values = recorded_sequences(result.recording, plant.grid["frequency"]).between(0, 0.4)
    return values.phase_currents[:, -1] / plant.rated_current


@pytest.mark.parametrize("kind", TRACKING)
@pytest.mark.parametrize(
    ("aim", "ripples", "peaks"),
    [
        ("balanced_current", (0.1667, 0.1667), (0.6667, 0.6667, 0.6667)),
        ("constant_p", (0, 0.375), (0.5, 0.9014, 0.9014)),
        ("constant_q", (0.3, 0), (0.8, 0.5292, 0.5292)),
    ],
)
def test_references_under_unbalance(kind, aim, ripples, peaks):
    result = lclsim.run(sagged(kind, {"unbalance": aim}, duration=0.41))
    names = ("p_double_frequency_w", "q_double_frequency_var", "p_w")
    found = [result.metrics[f"sag.{name}"] / LAB.rated_power for name in names]
    for value, expected in zip(found, (*ripples, 0.5), strict=True):
        assert value == pytest.approx(expected, rel=0.02, abs=0 if expected else 0.01)
    assert phase_peaks(result) == pytest.approx(peaks, rel=0.02)


@pytest.mark.parametrize("kind", TRACKING)
@pytest.mark.parametrize(("residual", "active", "reactive"), [(0.5, 0.3717, 0.5), (0.2, 0, 0.6351)])
def test_k_factor_at_the_limit_of_the_worst_phase(kind, residual, active, reactive):
    limited = K2 | {"current_limit": 1.1 * LAB.rated_current}
    result = lclsim.run(sagged(kind, limited, ("C", residual)))
    metrics, rated = result.metrics, LAB.rated_current
    assert metrics["fault_active_current_a"] / rated == pytest.approx(active, abs=0.0074)
    assert metrics["fault_reactive_current_a"] / rated == pytest.approx(reactive, rel=0.02)
    assert metrics["fault_negative_reactive_current_a"] / rated == pytest.approx(reactive, rel=0.02)
    assert phase_peaks(result).max() == pytest.approx(1.1, rel=0.02)
    assert metrics["fault_rise_time_s"] < 0.03
    assert metrics["fault_settling_time_s"] < 0.06
    assert metrics["rode_through"] == metrics["sag.on_target"] == metrics["on_target"] == 1


@pytest.mark.parametrize(
    ("priority", "active", "reactive"), [("active", 1.1, 0), ("proportional", 0.7619, 0.2857)]
)
def test_other_priorities(priority, active, reactive):
    # Phase b peaks at |4/3 - 0.5j + 0.5j exp(j 120 deg)|, or c does: 1.925 without the limit.
    settings = {"ride_through": {"priority": priority}, "current_limit": 1.1 * LAB.rated_current}
    metrics = lclsim.run(sagged("pi", settings, p=1)).metrics
    found = [metrics[f"fault_{part}_current_a"] for part in ("active", "reactive")]
    assert np.divide(found, LAB.rated_current) == pytest.approx([active, reactive], abs=0.01)


@pytest.mark.parametrize(
    ("plant", "scr", "k", "sag"),
    [
        (LAB, 2, 2, ("A", 0.0)),
        (LAB, 2, 2, ("A", 0.5)),  # without a cut of the active current, no angle is steady
        (LAB, 2, 2, ("A", 0.86)),  # the support lifts the voltage back into the dead band
        (PLANTS["weights2022"], 3, 6, ("C", 0.6)),
        (LAB, 3, 2, ("A", 1.2)),
        (PLANTS["weights2022"], 3, 2, ("C", 0.5)),
        (FAR_PLANTS["wind_2mw"], 2, 2, ("C", 0.5)),
        (FAR_PLANTS["aircraft_400hz"], 3, 2, ("A", 0.5)),
    ],
)
def test_weak_grids(plant, scr, k, sag):
    settings = {"ride_through": {"k": k}}
    scenario = sagged("pi", settings, sag, plant, 0.7, scr, converter={"bridge": "averaged"})
    metrics = lclsim.run(scenario).metrics
    assert metrics["fault_k"] == pytest.approx(k, rel=0.05)
    assert metrics["fault_settling_time_s"] < 0.06
    assert metrics["rode_through"] == metrics["stable"] == metrics["on_target"] == 1


@pytest.mark.parametrize(
    ("sag", "scr", "frequency"),
    [
        (("C", 0.5), None, 50),
        (("A", 0.3), 2, 50),  # the active current is cut, so the voltage moves with any drift
        (("A", 0.83), 20, 50),  # the PLL is held late, in the middle of its transient
        (("C", 0.5), 5, 50.1),
        (("A", 0.5), 10, 49.9),
    ],
)
def test_the_currents_last_through_a_long_sag(sag, scr, frequency):
    events = [
        {"at": 0.4, "set": {"grid.sag": {"type": sag[0], "residual": sag[1]}}},
        {"at": 1.2, "set": {"grid.frequency": frequency}},
    ]
    scenario = sagged(
        "pi", K2, p=0.7, scr=scr, events=events, duration=10, converter={"bridge": "averaged"},
        analysis={"windows": {"early": {"start": 1, "end": 1.2}}},
    )  # fmt: skip
    metrics = lclsim.run(scenario).metrics
    assert metrics["p_w"] > 0.2 * LAB.rated_power
    for name in ("p_w", "q_var"):
        assert metrics[name] == pytest.approx(metrics[f"early.{name}"], abs=0.01 * LAB.rated_power)


@pytest.mark.parametrize("rate", [2, 5])
def test_power_recovers_at_the_set_rate(rate):
    settings = {"ride_through": {"recovery_rate": rate}}
    result = lclsim.run(sagged("pi", settings, ("A", 0), p=1, duration=1.1))
    assert result.metrics["fault_reactive_current_a"] == pytest.approx(
        1.5 * LAB.rated_current, rel=0.02
    )
    assert result.metrics["fault_recovery_time_s"] == pytest.approx(0.9 / rate, abs=0.025)


@pytest.mark.slow
def test_the_dc_loop_does_not_wind_up():
    chopper = {"resistance": 80, "on_voltage": 720, "off_voltage": 700}
    link = {"dc_link": {"capacitance": 2e-3, "source_power": 3000, "chopper": chopper}}
    scenario = sagged("pi", K2, ("A", 0.2), reference={"v_dc": 650}, converter=link, duration=0.9)
    result = lclsim.run(scenario)
    assert result.metrics["fault_active_current_a"] == pytest.approx(0, abs=0.2)
    plain = lclsim.run(scenario.with_values({"controller.ride_through.enabled": False}))
    lowest, usual = (each.waveforms.between(0.4, 1)["v_dc"].min() for each in (result, plain))
    assert lowest > usual + 5
    assert result.metrics["rode_through"] == result.metrics["on_target"] == 1


def test_a_step_of_power_on_a_weak_grid_is_no_fault():
    step = [{"at": 0.2, "set": {"reference.p": 0.75 * LAB.rated_power}}]
    metrics = lclsim.run(sagged("pi", K2, p=0, scr=2, events=step)).metrics
    assert metrics["q_var"] == pytest.approx(0, abs=0.005 * LAB.rated_power)
    assert "fault_start_s" not in metrics


def test_an_event_switches_it_on_and_a_run_may_start_in_a_sag():
    on = [{"at": 0.1, "set": {"controller.ride_through.k": 3}}]
    metrics = lclsim.run(sagged("pi", {}, events=on, grid={"sag": {"residual": 0.8}})).metrics
    assert metrics["i_q_a"] == pytest.approx(-0.6 * LAB.rated_current, rel=0.01)
    assert metrics["on_target"] == 1


def followed(seconds, voltage=1.0, frequency=60.0, negative=0.0, p=1.0, **settings):
    """The mean of P + jQ per unit that a follower asks for in its last cycle."""
    plant, step = PLANTS["weights2022"], 1 / 1200
    follower = GridFollower(plant.nominal(), step, **settings)
    peak, wanted = math.sqrt(2 / 3) * 250, References(p=p * plant.rated_power)
    powers = []
    for frame in np.exp(1j * math.tau * frequency * np.arange(0, seconds, step)).tolist():
        v = peak * (voltage * frame + negative / frame)
        current = follower.step(Measurements(0, 0, 0, 0, v, 410, True), wanted) * follower.frame
        powers.append(1.5 * v * current.conjugate() / plant.rated_power)
    return np.mean(powers[-20:])


@pytest.mark.parametrize(("seconds", "q", "p"), [(5, -0.1974, 0.8612), (20, -0.22, 0.8453)])
def test_volt_var_and_frequency_watt_match_opender(seconds, q, p):
    assert followed(seconds, voltage=1.05, volt_var={}).imag == pytest.approx(q, abs=1e-3)
    assert followed(seconds, frequency=60.5, frequency_watt={}).real == pytest.approx(p, abs=1e-3)


def test_a_low_frequency_raises_the_power_to_the_rating_at_most():
    quick = {"frequency_watt": {"response_time": 0.1}}
    assert followed(1, frequency=59.364, p=0.5, **quick).real == pytest.approx(0.7, abs=2e-3)
    assert followed(1, frequency=59.364, p=0.9, **quick).real == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(("excitation", "p", "q"), [("over", 0.8, 0.6), ("under", -0.4, -0.3)])
def test_power_factor(excitation, p, q):
    assert followed(0.5, p=p, power_factor=0.8, excitation=excitation) == pytest.approx(
        p + 1j * q, abs=1e-3
    )


@pytest.mark.parametrize("negative", [0.44, 0.5, 0.6])
@pytest.mark.parametrize("aim", ["constant_p", "constant_q"])
def test_equal_sequences_keep_the_mean_power(aim, negative):
    power = followed(1, voltage=0.5, negative=negative, p=0.2, unbalance=aim)
    assert power == pytest.approx(0.2, abs=2e-3)


def test_a_steady_start_settles_the_curves_and_is_on_target():
    settings = {"volt_var": {}}
    scenario = LAB.scenario("pi", controller=settings, grid={"sag": {"residual": 1.05}})
    metrics = lclsim.run(scenario.with_values({"start": "steady"})).metrics
    assert metrics["q_var"] / LAB.rated_power == pytest.approx(-0.22, rel=0.02)
    assert metrics["on_target"] == 1


@pytest.mark.parametrize("kind", [k for k, c in BUILT_IN.items() if c.grid_following])
def test_a_controller_tracks_the_negative_sequence_or_warns(kind):
    warned = any("negative-sequence" in text for text in support_warnings(sagged(kind, K2)))
    assert warned == (kind not in TRACKING)


def test_warnings():
    def warned(*arguments, **sections):
        return " ".join(support_warnings(sagged("pi", *arguments, **sections)))

    assert "may oscillate above k = 2.5" in warned({"ride_through": {"k": 6}}, scr=2)
    assert "use pll: dsogi" in warned(K2 | {"pll": "srf"})
    assert "give converter.rated_power" in warned(K2, converter={"rated_power": None})
    assert "adds to it" in warned({"power_factor": 0.9}, reference={"q": 100})
    assert not warned(K2, scr=2)


def test_refusals():
    with pytest.raises(SetupError, match="shares of the rating"):
        GridFollower(LAB.nominal(rated_power=None), 1e-4, **K2)
    with pytest.raises(InputError, match="use one of the two"):
        lclsim.run(sagged("pi", {"power_factor": 0.9, "volt_var": {}}))
    with pytest.raises(SetupError, match="must rise"):
        GridFollower(LAB.nominal(), 1e-4, volt_var={"v2": 0.9})

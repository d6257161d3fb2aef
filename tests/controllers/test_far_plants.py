"""Far from the papers' plants, a controller at its defaults works, or warns before the run."""

import numpy as np
import pytest
from support.plants import FAR_PLANTS, PLANTS

import lclsim
from lclsim.simulation.preflight import preflight
from pycontrollers.controllers import BUILT_IN

FINITE_SET = ["grid_current_fcs", "model_free", "multivariable_fcs", "pr_fcs", "weak_grid_fcs"]
WEAK = {"inductance": 0, "resistance": 0, "short_circuit_ratio": 3}


@pytest.mark.parametrize("name", FAR_PLANTS)
@pytest.mark.parametrize("kind", BUILT_IN)
def test_works_in_both_directions_or_warns(kind, name):
    plant = FAR_PLANTS[name]
    duration = max(0.1, 6 / plant.grid["frequency"])
    if any(text.startswith("controller.") for text in preflight(plant.scenario(kind))):
        assert kind not in ("pi", "pr", *FINITE_SET)
        return
    for power in (plant.rated_power, -0.9 * plant.rated_power):
        metrics = lclsim.run(
            plant.scenario(kind, reference={"p": power}, duration=duration)
        ).metrics
        assert metrics["thd_percent"] < 5
        assert metrics["p_w"] == pytest.approx(power, rel=0.03)


@pytest.mark.parametrize("kind", FINITE_SET)
def test_a_sample_time_is_derived_only_where_the_default_is_too_long(kind):
    usual = BUILT_IN[kind]().sample_time
    fast = FAR_PLANTS["aircraft_400hz"].scenario(kind)
    slow = fast.with_values({"filter": FAR_PLANTS["railway_16_7hz"].filter})

    assert fast.controller.sample_time < usual / 2
    assert slow.controller.sample_time == usual
    assert fast.with_values({"controller.sample_time": usual}).controller.sample_time == usual


def test_an_event_on_the_plant_leaves_the_derived_defaults_alone():
    plant = FAR_PLANTS["aircraft_400hz"]
    events = [{"at": 0.02, "set": {"filter.C": 7e-6, "filter.L1": 260e-6}}]
    derived = plant.scenario("pr_fcs", duration=0.05, events=events)
    given = derived.with_values({"controller.sample_time": derived.controller.sample_time})
    assert lclsim.run(derived).metrics == lclsim.run(given).metrics


def with_small_link(plant, kind, sign, pole=32, form="source_current"):
    """A link as in real inverters: the rated power is `pole` times C V^2 a second."""
    voltage, power = plant.dc_voltage, plant.rated_power
    source = sign * (power if form == "source_power" else power / voltage)
    link = {"capacitance": power / pole / voltage**2, form: source}
    sections = {"reference": {"v_dc": voltage}, "duration": 0.4}
    return plant.scenario(kind, converter={"dc_link": link}, grid=WEAK, **sections)


def assert_holds_the_link(scenario):
    v_dc = lclsim.run(scenario).waveforms["v_dc"] / scenario.reference.v_dc
    assert not [text for text in preflight(scenario) if "DC loop" in text]
    assert np.abs(v_dc - 1).max() < 0.25
    assert np.abs(v_dc[-len(v_dc) // 8 :] - 1).max() < 0.01


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", [name for name in FAR_PLANTS if name != "railway_16_7hz"])
def test_the_default_dc_loop_holds_a_small_link_on_a_weak_grid(name, sign):
    assert_holds_the_link(with_small_link(FAR_PLANTS[name], "pi", sign))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", ["pr", "pr_mpc", *FINITE_SET])
def test_so_does_that_of_the_other_controllers(kind, sign):
    assert_holds_the_link(with_small_link(PLANTS["weights2022"], kind, sign))


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_it_holds_against_a_constant_power(sign):
    assert_holds_the_link(with_small_link(FAR_PLANTS["wind_2mw"], "pi", sign, form="source_power"))


@pytest.mark.parametrize("frequency", [47.5, 52])
@pytest.mark.parametrize("kind", ["pr", "pr_mpc", "pr_fcs"])
def test_a_resonant_controller_follows_the_grids_frequency(kind, frequency):
    def error(follows):
        scenario = PLANTS["geng2023"].scenario(
            kind,
            controller={"follow_frequency": follows, "voltage_feedforward": False},
            events=[{"at": 0.02, "ramp": 0.05, "set": {"grid.frequency": frequency}}],
            duration=0.4,
        )
        metrics = lclsim.run(scenario).metrics
        return abs(complex(metrics["p_w"], metrics["q_var"]) / scenario.reference.p - 1)

    assert error(True) < 0.01 < error(False)


def test_so_does_a_harmonic_resonator():
    def harmonic(frequency):
        scenario = PLANTS["falkowski2020"].scenario(
            "pr",
            controller={"harmonics": [11]},
            grid={"harmonics": [{"order": 11, "magnitude": 0.03}]},
            events=[{"at": 0.02, "ramp": 0.05, "set": {"grid.frequency": frequency}}],
            duration=1.0,
        )
        return lclsim.run(scenario).metrics["thd_percent"]

    assert harmonic(47.5) < 1.1 * harmonic(50)

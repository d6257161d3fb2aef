"""With only its type and a sample time, every controller runs every paper's plant."""

import pytest
from support.plants import PLANTS

import lclsim
from lclsim.simulation import nominal
from pycontrollers.controllers import BUILT_IN

# Pairs that do not meet the bounds below. Each must say so before the run.
BEYOND_THE_DEFAULTS = {("indirect_mpc", "gupta2022"), ("model_free", "gupta2022")}
# A grid-forming controller follows no current and no DC voltage.
PAIRS = [(kind, paper) for kind in BUILT_IN for paper in PLANTS if BUILT_IN[kind].grid_following]
WORKING = [pair for pair in PAIRS if pair not in BEYOND_THE_DEFAULTS]


def stages(*changes, length=0.12, watched=0.04):
    """Scenario sections in which each change gets `length` seconds, the last `watched` measured."""
    ends = {name: length * (index + 1) for index, (name, _) in enumerate(changes)}
    return {
        "duration": length * len(changes),
        "events": [{"at": ends[name] - length, "set": keys} for name, keys in changes if keys],
        "analysis": {
            "cycles": 2,
            "response": {"duration": 0.001},
            "windows": {name: {"start": end - watched, "end": end} for name, end in ends.items()},
        },
    }


@pytest.mark.parametrize(("kind", "paper"), WORKING)
def test_follows_power_and_current_and_limits_the_current_in_a_sag(kind, paper):
    plant = PLANTS[paper]
    power, current = plant.rated_power, plant.rated_current
    currents = {"reference.i_d": 0.6 * current, "reference.i_q": 0.5 * current}
    no_currents = {"reference.i_d": None, "reference.i_q": None}
    sections = stages(
        ("exporting", {}),
        ("importing", {"reference.p": -0.9 * power, "reference.q": 0.3 * power}),
        ("currents", {"reference.p": 0, "reference.q": 0} | currents),
        ("sag", {"reference.p": power, "grid.phase_scale": 0.2} | no_currents),
        ("recovered", {"grid.phase_scale": 1}),
    )
    # The source starts at an angle that only the PLL can tell the controller.
    metrics = lclsim.run(plant.scenario(kind, grid={"phase": 2.0}, **sections)).metrics

    assert not metrics["diverged"]
    for stage, p, q in (("exporting", 1, 0), ("importing", -0.9, 0.3), ("recovered", 1, 0)):
        assert metrics[f"{stage}.thd_percent"] < 8
        assert metrics[f"{stage}.p_w"] == pytest.approx(p * power, rel=0.05)
        assert metrics[f"{stage}.q_var"] == pytest.approx(q * power, abs=0.08 * power)
    assert metrics["currents.i_d_a"] == pytest.approx(0.6 * current, abs=0.05 * current)
    assert metrics["currents.i_q_a"] == pytest.approx(0.5 * current, abs=0.08 * current)
    limit = 1.2 * 0.2 / 0.8 if kind == "passive_lq" else 1.5  # it falls with the voltage below 0.8
    assert metrics["sag.current_amplitude_a"] == pytest.approx(limit * current, rel=0.06)
    assert metrics["sag.peak_current_a"] < 1.7 * current


@pytest.mark.parametrize(("kind", "paper"), WORKING)
def test_holds_the_dc_voltage(kind, paper):
    plant = PLANTS[paper]
    load, v_dc = 0.7 * plant.rated_power, 1.02 * plant.dc_voltage
    link = {"capacitance": 0.2 * load / v_dc**2, "load_resistance": v_dc**2 / load}
    scenario = plant.scenario(
        kind, converter={"dc_link": link}, reference={"v_dc": v_dc}, duration=0.3
    )
    metrics = lclsim.run(scenario).metrics

    assert metrics["stable"]
    assert metrics["dc_voltage_v"] == pytest.approx(v_dc, rel=0.003)
    assert -1.15 * load < metrics["p_w"] < -0.99 * load


@pytest.mark.parametrize(("kind", "paper"), sorted(BEYOND_THE_DEFAULTS))
def test_warns_where_the_defaults_do_not_do(kind, paper):
    scenario = PLANTS[paper].scenario(kind)
    assert scenario.controller.warnings(nominal(scenario))

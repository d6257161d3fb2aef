"""Closed loops beyond the papers' conditions: delays, other filters, weak grids, coarse samples."""

import pytest
from support.plants import PLANTS

import lclsim

FALKOWSKI, CASE_P = PLANTS["falkowski2020"], PLANTS["weights2022"]
KINDS = ["multivariable_fcs", "pi", "pr", "pr_mpc", "pr_fcs"]
DISTORTED = {"harmonics": [{"order": 5, "magnitude": 0.043}, {"order": 7, "magnitude": 0.043}]}


def assert_delivers(scenario, thd=2):
    metrics = lclsim.run(scenario).metrics
    assert metrics["stable"] and metrics["thd_percent"] < thd
    assert metrics["p_w"] == pytest.approx(scenario.reference.p, rel=0.02)
    assert abs(metrics["q_var"]) < 0.03 * abs(scenario.reference.p)


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_any_delay(kind, delay):
    sampling = {"sample_time": min(CASE_P.sample_time(kind), 50e-6)}
    assert_delivers(CASE_P.scenario(kind, converter={"delay": delay}, controller=sampling))


@pytest.mark.parametrize("kind", KINDS)
def test_lc_filter(kind):
    plant = PLANTS["gupta2022"]
    assert_delivers(plant.scenario(kind, filter=plant.filter | {"L2": 0, "R2": 0}))


@pytest.mark.parametrize("kind", ["pi", "pr"])
def test_l_filter(kind):
    assert_delivers(CASE_P.scenario(kind, filter={"L1": 5.8e-3, "C": 0, "L2": 0}), thd=3)


@pytest.mark.parametrize("paper", ["falkowski2020", "guo2023"])
@pytest.mark.parametrize("kind", KINDS)
def test_rated_export_at_a_short_circuit_ratio_of_two(kind, paper):
    grid = {"short_circuit_ratio": 2, "x_over_r": 10}
    assert_delivers(PLANTS[paper].scenario(kind, grid=grid, duration=0.5))


@pytest.mark.parametrize("kind", KINDS)
def test_discharged_start(kind):
    assert_delivers(FALKOWSKI.scenario(kind, start="discharged", reference={"p": -5e3}))


@pytest.mark.parametrize(("kind", "thd"), [("pr", 0.1), ("pr_mpc", 0.1), ("pr_fcs", 2.2)])
def test_defaults_take_gengs_step_as_well_as_the_papers_gains(kind, thd):
    scenario = PLANTS["geng2023"].scenario(
        kind,
        controller={"sample_time": 50e-6},
        converter={"rated_power": 36750},
        reference={"i_d": 100},
        events=[{"at": 0.1, "set": {"reference.i_d": 150}}],
        duration=0.3,
    )
    metrics = lclsim.run(scenario).metrics
    assert metrics["thd_percent"] < thd
    assert metrics["event1.response_time_s"] < 1.1e-3
    assert metrics["event1.peak_current_a"] < 166


def test_pi_on_the_converter_current_needs_no_damping_and_still_meets_the_pcc_power():
    undamped = {"damping_gain": 0}
    assert not lclsim.run(FALKOWSKI.scenario("pi", controller=undamped)).metrics["stable"]
    assert_delivers(
        FALKOWSKI.scenario("pi", controller=undamped | {"controlled_current": "converter"})
    )


@pytest.mark.parametrize("grid", [{}, {"short_circuit_ratio": 3, "x_over_r": 10}])
def test_resonators_remove_their_harmonics_also_off_the_nominal_frequency(grid):
    drift = [{"at": 0.05, "set": {"grid.frequency": 49.8}}]
    plain = FALKOWSKI.scenario("pr", grid=DISTORTED | grid, events=drift, duration=0.8)
    before = lclsim.run(plain).metrics
    after = lclsim.run(plain.with_values({"controller.harmonics": [5, 7]})).metrics
    for order in (5, 7):
        # A resonator's gain is finite, so it leaves the same few tenths on any grid.
        assert before[f"harmonic_{order}_percent"] > 1.5 > 0.7 > after[f"harmonic_{order}_percent"]


@pytest.mark.parametrize(
    ("kind", "sample_time", "reason"),
    [
        ("multivariable_fcs", 50e-6, "coarse"),
        ("pr_fcs", 75e-6, "coarse"),
        ("pr_mpc", 200e-6, "Euler"),
        ("pi", 150e-6, "no gain damp"),
    ],
)
def test_a_sample_time_that_spoils_the_run_is_warned_of(kind, sample_time, reason):
    result = lclsim.run(FALKOWSKI.scenario(kind, controller={"sample_time": sample_time}))
    assert not result.metrics["stable"] or result.metrics["thd_percent"] > 8
    assert any(reason in warning for warning in result.warnings)
    assert not lclsim.run(FALKOWSKI.scenario(kind)).warnings

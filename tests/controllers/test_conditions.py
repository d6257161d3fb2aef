"""Closed loops beyond the papers' conditions: delays, other filters, weak grids, coarse samples."""

import pytest
from support.plants import PLANTS

import lclsim
from pycontrollers.controllers import BUILT_IN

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


@pytest.mark.parametrize(
    ("kind", "paper", "sample_time"),
    [
        ("pr", "geng2023", 100e-6),
        ("pi", "gupta2022", 100e-6),
        ("pi", "weights2022", 250e-6),
        ("pr_mpc", "gupta2022", 50e-6),
        ("pr_fcs", "gupta2022", 10e-6),
    ],
)
def test_a_loop_that_works_is_not_warned_of(kind, paper, sample_time):
    result = lclsim.run(PLANTS[paper].scenario(kind, controller={"sample_time": sample_time}))
    assert result.stable and result.metrics["thd_percent"] < 2
    assert not result.warnings


def test_an_observer_too_slow_for_the_resonant_term_is_warned_of():
    result = lclsim.run(PLANTS["guo2023"].scenario("pr_mpc", controller={"sample_time": 250e-6}))
    assert not result.stable or result.metrics["thd_percent"] > 8
    assert any("observer" in warning for warning in result.warnings)


@pytest.mark.parametrize("kind", ["pr_mpc", "pr_fcs"])
def test_a_grid_stiffer_than_the_default_gain_assumes_is_warned_of(kind):
    plant = PLANTS["gupta2022"]
    for grid_inductance in (0.1e-3, None):
        (warning,) = BUILT_IN[kind](sample_time=10e-6).warnings(plant.nominal(), grid_inductance)
        assert "stiffer" in warning


@pytest.mark.parametrize("kind", ["pi", "pr"])
def test_a_model_that_makes_the_loop_unstable_is_warned_of(kind):
    result = lclsim.run(CASE_P.scenario(kind, controller={"model": {"L1": 5e-3}}))
    assert not result.stable
    assert any("damping ratio of -" in warning for warning in result.warnings)


@pytest.mark.parametrize(("gain", "warned"), [(5, True), (6.5, False), (16, False), (17, True)])
def test_the_warning_follows_the_stable_range_of_the_damping_gain(gain, warned):
    """An independent averaged model of Geng's loop is stable from 5.5 to 16.6 ohm."""
    settings = BUILT_IN["pr"](sample_time=50e-6, proportional_gain=10, damping_gain=gain)
    assert bool(settings.warnings(PLANTS["geng2023"].nominal())) == warned


@pytest.mark.parametrize(("power", "at"), [(5e3, 0.04), (-5e3, 0.0413)])
@pytest.mark.parametrize("kind", BUILT_IN)
def test_rides_through_a_sag_to_zero_on_a_lossless_filter(kind, power, at):
    events = [
        {"at": at, "set": {"grid.phase_scale": 0}},
        {"at": at + 0.03, "set": {"grid.phase_scale": 1}},
    ]
    analysis = {"cycles": 2, "response": {"duration": 0.001}}
    sections = {"reference": {"p": power}, "events": events, "analysis": analysis}
    metrics = lclsim.run(FALKOWSKI.scenario(kind, duration=0.24, **sections)).metrics
    assert metrics["stable"]
    assert metrics["p_w"] == pytest.approx(power, rel=0.05)


def test_ripple_at_no_load_is_no_instability_without_a_rating():
    plant = PLANTS["geng2023"]
    changes = {"converter": {"rated_power": None}, "controller": {"sample_time": 50e-6}}
    assert lclsim.run(plant.scenario("pr_fcs", reference={"p": 0}, **changes)).stable


@pytest.mark.parametrize(("kind", "thd"), [("grid_current_fcs", 0.5), ("model_free", 0.65)])
def test_default_damping_gives_the_distortion_of_guos_resistance(kind, thd):
    """Single finite-set runs lie up to half above the mean of an independent prototype."""
    scenario = PLANTS["guo2023"].scenario(kind, duration=0.3, analysis={})
    assert_delivers(scenario, thd=1.5 * thd)


def test_finite_set_noise_over_two_cycles_is_no_growing_oscillation():
    for step in range(15):
        sections = {"grid": {"phase": 0.13 * step}, "duration": 0.08, "analysis": {"cycles": 2}}
        assert lclsim.run(FALKOWSKI.scenario("grid_current_fcs", **sections)).stable

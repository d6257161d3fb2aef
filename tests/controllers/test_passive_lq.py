"""`passive_lq` in closed loop, beginning with seeded samples of `benchmarks/corners.py`."""

import importlib

import pytest
from support.manual import ROOT
from support.plants import FAR_PLANTS, PLANTS

import lclsim

OURS = {"type": "passive_lq"}
FALKOWSKI, CASE_P = PLANTS["falkowski2020"], PLANTS["weights2022"]
WEAK = {"short_circuit_ratio": 2, "x_over_r": 5}


@pytest.fixture
def corners(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("corners")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("trial", "count"),
    [("steady", 10), ("steps", 1), ("sags", 3), slow("steady", 60), slow("banks", 8)],
)
def test_a_sample_of_the_corners_meets_every_target(corners, trial, count):
    rows = list(corners.TRIALS[trial](OURS, count))
    assert rows and [str(row) for row in rows if not row.met] == []


def test_the_same_corners_defeat_pi(corners):
    assert not all(row.met for row in corners.steady({"type": "pi"}, 3))


def test_low_orders_are_rejected_in_the_unusual_sequence_too(corners):
    both = next(corners.spectra(OURS, None)).value
    usual_only = next(corners.spectra(OURS | {"both_sequences_up_to": 0}, None)).value
    assert both < 0.2 and usual_only > 1


@pytest.mark.parametrize(
    "sections",
    [
        {"converter": {"delay": 0}},
        {"converter": {"delay": 2}},
        {"converter": {"pwm_update": "single"}, "controller": {"sample_time": 100e-6}},
        {"converter": {"rated_power": None}},
        {"filter": {"L1": 5.8e-3}},
        {"filter": {"L1": 3.5e-3, "C": 10e-6}},
    ],
    ids=["delay 0", "delay 2", "single update", "no rating", "L", "LC"],
)
def test_other_timings_and_filters_reject_distortion(sections):
    grid = {"inductance": 4e-3, "resistance": 0.3, "distortion": {"preset": "en50160", "thd": 0.04}}
    sections = {"controller": {"sample_time": 50e-6}} | sections
    scenario = CASE_P.scenario("passive_lq", grid=grid, duration=0.5, **sections)
    result = lclsim.run(scenario.with_values({"converter.dc_voltage": 450}))
    assert result.stable and result.metrics["thd_percent"] < 0.8
    # Behind an L filter the PCC voltage has switching in it, which costs any controller 1 %.
    assert result.metrics["p_w"] == pytest.approx(CASE_P.rated_power, rel=0.015)


@pytest.mark.parametrize("name", FAR_PLANTS)
def test_plants_far_from_the_laboratory(name):
    plant = FAR_PLANTS[name]
    result = lclsim.run(plant.scenario("passive_lq", duration=12 / plant.grid["frequency"] + 0.05))
    assert result.stable and result.metrics["thd_percent"] < 1.5
    assert result.metrics["p_w"] == pytest.approx(plant.rated_power, rel=0.01)


def test_new_gains_take_over_without_a_bump():
    changes = {"controller.measured_share": 0.3, "controller.effort_weight": 40}
    events = [{"at": 0.3, "set": changes}]
    metrics = lclsim.run(CASE_P.scenario("passive_lq", events=events, duration=0.4)).metrics
    assert metrics["event1.peak_current_a"] < 1.03 * CASE_P.rated_current
    assert metrics["p_w"] == pytest.approx(CASE_P.rated_power, rel=0.005)


def test_an_event_lowers_the_limit_and_may_not_change_the_orders():
    events = [{"at": 0.1, "set": {"controller.current_limit": 8}}]
    metrics = lclsim.run(CASE_P.scenario("passive_lq", events=events, duration=0.3)).metrics
    assert metrics["current_amplitude_a"] == pytest.approx(8, rel=0.01)
    with pytest.raises(ValueError, match="harmonics"):
        CASE_P.scenario("passive_lq", events=[{"at": 0.1, "set": {"controller.harmonics": [5]}}])


def test_without_the_knee_a_sag_draws_the_whole_limit():
    sections = {"controller": {"knee_voltage": 0}, "grid": {"phase_scale": 0.4}}
    metrics = lclsim.run(CASE_P.scenario("passive_lq", **sections)).metrics
    assert metrics["current_amplitude_a"] == pytest.approx(1.2 * CASE_P.rated_current, rel=0.01)


@pytest.mark.parametrize(("delay", "samples"), [(0, 110), (0, 270), (1, 135), (1, 160)])
def test_the_bound_does_not_pump_a_lossless_filter(delay, samples):
    scales = {0.0413: 0, 0.08: 1}
    scenario = FALKOWSKI.scenario(
        "passive_lq",
        converter={"delay": delay},
        controller={"sample_time": 0.02 / samples},
        events=[{"at": at, "set": {"grid.phase_scale": scale}} for at, scale in scales.items()],
        duration=0.25,
    )
    peak = lclsim.run(scenario).metrics["steady_peak_current_a"]
    assert peak == pytest.approx(FALKOWSKI.rated_current, rel=0.05)


def test_a_large_capacitor_on_a_weak_grid_does_not_excite_itself_in_a_deep_sag():
    scenario = FALKOWSKI.scenario(
        "passive_lq",
        filter={name: 1.3 * value for name, value in FALKOWSKI.filter.items()},
        grid=WEAK,
        controller={"model": FALKOWSKI.filter, "sample_time": 50e-6, "soft_start": 0.1},
        events=[{"at": 0.3, "set": {"grid.phase_scale": 0.05}}],
        duration=0.65,
    )
    assert lclsim.run(scenario).metrics["steady_peak_current_a"] < 0.2 * FALKOWSKI.rated_current


@pytest.mark.slow
def test_the_review_finds_it_stable_on_every_grid_that_takes_the_power(corners):
    values = {"controller": OURS, "filter.C": 30e-6, "grid.short_circuit_ratio": 1.8}
    review = lclsim.review_design(corners.PLANT.with_values(values | {"grid.x_over_r": 5}))
    found = review.to_json()
    assert found["stable"] and found["loop"]["radius"] < 1
    assert not found["grid_inductance"]["limit_reached"]


@pytest.mark.slow
def test_the_scan_is_passive_away_from_the_fundamental_and_on_the_low_peaks(corners):
    scan = {"points": 8, "frequencies": [45, 150, 200, 250], "amplitude": 0.003}
    scenario = corners.PLANT.with_values({"controller": OURS, "impedance": scan})
    found = lclsim.scan_impedance(scenario).to_json()
    assert found["negative"]["non_passive_hz"] == []
    bands = found["positive"]["non_passive_hz"]
    assert bands and all(30 < low < high < 70 for low, high in bands)

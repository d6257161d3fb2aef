"""Each kind of test passes a good controller, and fails one that deserves it."""

import cmath
import math

import numpy as np
import pytest
from support.code_controllers import flawed

import lclsim
from lclsim.studies.comply import kinds
from lclsim.studies.comply.bench import Bench
from lclsim.studies.comply.observation import Observation
from lclsim.studies.comply.reading import find_code, load_code
from lclsim.studies.comply.schema import Recovery

slow = pytest.mark.slow
FORMING = {"controller": {"type": "grid_forming", "law": "droop"}}


def carried_out(scenario, name, changes=(), **limits):
    """Return the checks of a shipped test by name, and what they were read from."""
    code_name, _, test_name = name.partition("/")
    code, scenario = load_code(find_code(code_name)), scenario.with_values(dict(changes))
    test = code.tests[test_name].model_copy(update=limits)
    bench = Bench.of(scenario, code, False, 2.0)
    result = lclsim.run(scenario.with_values(bench.values(scenario, test, kinds.plan(test, bench))))
    checks = {check.name: check for check in kinds.judge(test, bench, result).checks}
    return checks, Observation(result, test, bench)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("ieee1547/undervoltage", {}),
        ("en50549/reactive_current_deep", {}),
        ("en50549/reactive_current_swell", {"grid.frequency": 60}),
        ("ieee1547/rocof", {"controller.frequency_watt": {"response_time": 0.2}}),
        ("ieee1547/harmonics", {}),
        pytest.param("grid-forming/island_idle", FORMING, marks=slow),
        pytest.param("grid-forming/phase_jump_back", FORMING, marks=slow),
        pytest.param("grid-forming/rocof", FORMING, marks=slow),
        pytest.param("grid-forming/grid_strength", FORMING, marks=slow),
    ],
)
def test_a_good_controller_passes(lab, name, changes):
    checks, _ = carried_out(lab, name, changes)
    assert [check for check in checks.values() if not check.passed] == []


@pytest.mark.parametrize(("time", "passed"), [(0.4, True), (0.05, False)])
def test_after_a_sag_in_which_it_may_cease_the_current_has_the_time_of_a_recovery(
    lab, time, passed
):
    changes = {"controller.current_limit": 22.45, "controller.ride_through.recovery_rate": 2}
    recovery = Recovery(share=0.8, time=time)
    checks, _ = carried_out(lab, "ieee1547-cat3/undervoltage_one_phase", changes, recovery=recovery)
    assert checks["Current meanwhile"].passed is passed


@pytest.mark.parametrize(
    ("name", "changes", "failing"),
    [
        ("en50549/deepest_sag", {"controller.ride_through.recovery_rate": 0.2}, "Recovery"),
        (
            "en50549/deepest_sag",
            {"controller.ride_through": None, "controller.current_limit": 100},
            "Peak current",
        ),
        ("ieee1547/undervoltage", flawed("ceases"), "Current meanwhile"),
        ("en50549/reactive_current", {"controller.ride_through": None}, "Reactive current"),
        ("en50549/reactive_current", {"controller.ride_through.k": 4}, "Reactive current"),
        (
            "en50549/reactive_current",
            {"controller.ride_through.bandwidth": 8},
            "Reactive current: rise",
        ),
        (
            "en50549/reactive_current",
            {"controller.ride_through.bandwidth": 3},
            "Reactive current: settling",
        ),
        (
            "en50549/reactive_current_two_phases",
            {"controller.ride_through.k_negative": 0},
            "Negative-sequence current",
        ),
        (
            "en50549/overfrequency",
            {"controller.frequency_watt": {"droop": 0.01, "response_time": 0.2}},
            "Power meanwhile",
        ),
        ("en50549/rocof", {"controller.pll_bandwidth": 0.3}, "Power meanwhile"),
        ("ieee1547/phase_jump_ahead", flawed("gives_up"), "Recovery"),
        ("ieee1547/harmonics", flawed("fifth"), "Harmonics: order 5"),
        ("grid-forming/rocof", {}, "Power against the change"),
        ("grid-forming/phase_jump_back", {}, "Opposing power"),
        pytest.param("grid-forming/island_idle", {}, "Voltage outside", marks=slow),
        pytest.param(
            "grid-forming/island_idle",
            FORMING | {"controller.droop": 0.15},
            "Frequency",
            marks=slow,
        ),
        pytest.param(
            "grid-forming/grid_strength", {"controller.ride_through": None}, "Recovery", marks=slow
        ),
        pytest.param(
            "ieee1547/deepest_sag",
            {"converter.protection.overcurrent": 26},
            "Stays connected",
            marks=slow,
        ),
    ],
)
def test_a_bad_controller_fails(lab, name, changes, failing):
    checks, _ = carried_out(lab, name, changes)
    assert checks[failing].passed is False
    assert checks[failing].margin is None or checks[failing].margin < 0


def test_a_controller_that_delivers_nothing_is_not_judged(lab):
    checks, _ = carried_out(lab, "ieee1547/harmonics", flawed("idle"))
    assert checks["Total distortion"].passed
    assert checks["Begins at its operating point"].passed is None


def test_a_run_that_diverges_fails(lab):
    lossless = {"filter.R1": 0, "filter.R2": 0}
    checks, _ = carried_out(lab, "en50549/reactive_current", flawed("runs_away") | lossless)
    assert checks["Stays connected"].passed is False
    assert "diverged" in checks["Stays connected"].note


def test_both_sequences_follow_the_formula(lab):
    name = "en50549/reactive_current_two_phases"
    checks, _ = carried_out(lab, name)
    assert all(check.passed for check in checks.values())
    # Each sequence of the source changes by 0.25, and the support takes k X of that back.
    for current in ("Reactive current", "Negative-sequence current"):
        assert checks[current].value == pytest.approx(2 * 0.25 / (1 + 2 / 50), rel=0.02)
    deducted, _ = carried_out(lab, name, window="deducted")
    rise = "Reactive current: rise"
    assert deducted[rise].value == pytest.approx(max(checks[rise].value - 0.02, 0))


def test_recovery_takes_what_the_rate_says(lab):
    changes = {"controller.ride_through.recovery_rate": 2, "controller.current_limit": 22}
    checks, _ = carried_out(lab, "en50549/deepest_sag", changes)
    assert checks["Recovery"].value == pytest.approx(0.9 / 2, abs=0.05)


@pytest.mark.parametrize(
    ("name", "negative"), [("", 0), ("_two_phases", 1 / 2), ("_one_phase", 1 / 3)]
)
def test_the_pcc_follows_the_curve(lab, name, negative):
    _, seen = carried_out(lab, f"ieee1547/undervoltage{name}", short_circuit_ratio=1000)
    for time, level in ((0.1, 0.3), (0.3, 0.45), (1, 0.65), (3.33, 0.765)):
        at = np.searchsorted(seen.t, time)
        v_positive, v_negative = (
            abs(v[at]) / 326.6 for v in (seen.values.v_positive, seen.values.v_negative)
        )
        assert v_negative == pytest.approx(negative * (1 - level), abs=0.005)
        assert v_positive == pytest.approx(1 - (negative or 1) * (1 - level), abs=0.005)


@slow
def test_the_pulses_behind_an_l_filter_do_not_bias_the_voltage(lab):
    checks, seen = carried_out(lab, "en50549/reactive_current", {"filter": {"L1": 6e-3}})
    assert all(check.passed for check in checks.values())
    assert seen.voltages[:, seen.within(1, 2)] == pytest.approx(1, abs=0.02)


def test_one_phase_jumps_alone(lab):
    checks, seen = carried_out(lab, "ieee1547/phase_jump_one_phase", short_circuit_ratio=1000)
    assert all(check.passed for check in checks.values())
    rows = seen.result.waveforms.between(0.6, 0.7)
    a = 326.6 * np.cos(math.tau * 50 * rows.t + math.pi / 3)
    b, c = (326.6 * np.cos(math.tau * (50 * rows.t - n / 3)) for n in (1, 2))
    turn = cmath.exp(1j * math.tau / 3)
    assert np.abs(rows.space_vector("v_pcc") - 2 / 3 * (a + turn * b + c / turn)).max() < 3

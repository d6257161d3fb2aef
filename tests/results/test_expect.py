"""The `expect` section, before and after a run."""

import numpy as np
import pytest
from support.signals import judged, scenario, times, tone, waveforms

from lclsim.analysis.waveforms import Divergence
from lclsim.errors import InputError

T = times()
ROWS = waveforms(T, i_grid=tone(T, 10, 50) + tone(T, 0.3, 350))  # 3 % THD and 4899 W


@pytest.mark.parametrize(
    ("name", "bound", "passed"),
    [
        ("thd_percent", {"max": 3.1}, True),
        ("thd_percent", {"max": "3.1 %"}, True),
        ("thd_percent", {"min": "3,1%"}, False),
        ("thd_percent", {"value": 3.4, "tolerance": "0.5 %"}, True),
        ("p_w", {"min": "4.8 kW", "max": "4.89 kW"}, False),
        ("p_w", {"value": "5 kW", "tolerance": "3 %"}, True),
        ("p_w", {"value": "5 kW", "tolerance": "50 W"}, False),
        ("harmonic_23_percent", {"max": 0.1}, True),
        ("stable", True, True),
        ("diverged", "yes", False),
        ("ieee519_pass", True, True),
    ],
)
def test_bounds(name, bound, passed):
    result = judged(ROWS, expect={name: bound})
    assert result.checks[0].value is not None
    assert (result.passed, result.exit_status) == (passed, int(not passed))


@pytest.mark.parametrize(
    ("name", "bound", "message"),
    [
        ("thd_precent", {"max": 3}, 'did you mean "thd_percent"'),
        ("thd", {"max": 3}, 'did you mean "thd_percent"'),
        ("befor.p_w", {"max": 3}, 'did you mean "before"'),
        ("before.p", {"max": 3}, 'did you mean "before.p_w"'),
        ("event1.rise_time_s", {"max": 3}, "the scenario has 0"),
        ("settling_time_s", {"max": 3}, "event1.settling_time_s"),
        ("p_w", {"max": "3 kHz"}, "expected an active power"),
        ("p_w", 3, "give a range"),
        ("p_w", {"value": 3}, "add a tolerance"),
        ("p_w", {"min": 3, "max": 2}, "swap them"),
        ("stable", "maybe", "true or false"),
    ],
)
def test_slips_are_refused_before_the_run(name, bound, message):
    valid = scenario(analysis={"windows": {"before": {"start": 0, "end": 0.1}}})
    with pytest.raises(InputError, match=message):
        valid.with_values({"expect": {name: bound}})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("windows.late", {"start": 0.3, "end": 0.5}, "after the end of the run"),
        ("windows.back", {"start": 0.3, "end": 0.2}, "later than the start"),
        ("windows.event1", {"start": 0.1, "end": 0.2}, "cannot name a window"),
        ("ieee519.limits.5", 3, 'did you mean "3 %"'),
    ],
)
def test_bad_analysis_settings(key, value, message):
    with pytest.raises(InputError, match=message):
        scenario().with_values({f"analysis.{key}": value})


def test_a_metric_that_cannot_be_computed_fails_with_the_reason():
    result = judged(waveforms(T, i_grid=np.zeros((3, T.size))), expect={"thd_percent": {"max": 3}})
    assert "thd_percent" not in result.metrics
    assert not result.passed
    assert "no fundamental" in str(result.checks[0])


@pytest.mark.parametrize(
    ("expect", "passed"),
    [
        ({}, False),
        ({"stable": False}, True),
        ({"diverged": True, "early.thd_percent": {"max": 4}}, True),
        ({"diverged": True, "thd_percent": {"min": 0}}, False),
    ],
)
def test_divergence_passes_only_where_it_is_expected(expect, passed):
    stop = Divergence(0.3, "i_grid_a", float("nan"), 500)
    analysis = {"windows": {"early": {"start": 0.1, "end": 0.2}}}
    result = judged(ROWS.between(0, 0.3), stop, duration=0.4, expect=expect, analysis=analysis)
    assert (result.status, result.stable, result.passed) == ("diverged", False, passed)
    assert result.exit_status == 1

"""The rules that turn figures into verdicts."""

import pytest

from lclsim.studies.reproduce import verdicts
from lclsim.studies.reproduce.verdicts import Verdict

YES, BOUND, NO = Verdict


@pytest.mark.parametrize(
    ("metric", "obtained", "published", "tolerance", "verdict"),
    [
        ("thd_percent", 2.74, 2.5, None, YES),
        ("thd_percent", 2.26, 2.5, None, YES),
        ("thd_percent", 2.76, 2.5, None, NO),
        ("thd_percent", 2.24, 2.5, None, BOUND),
        ("late.tracking_error_a", 0.1, 0.39, None, BOUND),
        ("switching_frequency_hz", 5e3, 7.3e3, None, NO),
        ("error.p_w", 1e3, 5e3, None, NO),
        ("p_w", -5.4e3, -5e3, None, YES),
        ("p_w", 5e3, -5e3, None, NO),
        ("q_var", 1.0, 0.0, None, NO),
        ("design.weights.0", 0.134386, 0.13438, 1e-5, YES),
        ("design.weights.0", 0.13436, 0.13438, 1e-5, NO),
    ],
)
def test_a_published_figure(metric, obtained, published, tolerance, verdict):
    assert verdicts.judge_value(metric, obtained, published, tolerance).verdict is verdict


@pytest.mark.parametrize(
    ("obtained", "below", "verdict", "reason"),
    [
        (0.5, True, YES, "50 % lower"),
        (0.95, True, NO, "5.0 % lower, a tie"),
        (1.0, False, NO, "equal, a tie"),
        (3.0, True, NO, "3 times as large, the other way round"),
        (1.2, False, YES, "20 % higher"),
    ],
)
def test_a_comparison_needs_a_clear_difference(obtained, below, verdict, reason):
    assert verdicts.judge_order(obtained, 1.0, below=below) == verdicts.Finding(verdict, reason)


@pytest.mark.parametrize(
    ("figures", "rises", "verdict"),
    [
        ([1, 2, 3], True, YES),
        ([3, 2, 1], False, YES),
        ([1, 2, 3], False, NO),
        ([1, 3, 2], True, NO),
        ([1, 1.02, 1.05], True, NO),
    ],
)
def test_a_trend_must_be_steady_and_large(figures, rises, verdict):
    assert verdicts.judge_trend(figures, rises=rises).verdict is verdict


def test_bounds_and_nearness():
    assert verdicts.judge_bound(1.99, 2, below=True).verdict is YES
    assert verdicts.judge_bound(1.99, 2, below=False).verdict is NO
    assert verdicts.judge_nearness(1.09, 1).verdict is YES
    assert verdicts.judge_nearness(0.89, 1).verdict is NO

"""The rules that turn measured figures into a verdict. Nothing here runs a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

MARGIN = 0.1
"""Two figures that differ by no more than this share count as equal."""

# Parts of the names of metrics that a cleaner plant than the paper's can only make smaller.
_SMALLER_IS_BETTER = (
    "thd", "tdd", "trd", "error", "negative_sequence", "ripple", "overshoot", "settling", "rise",
    "recovery",
)  # fmt: skip


class Verdict(StrEnum):
    """Whether a run bears out a published claim."""

    REPRODUCED = "reproduced"
    UPPER_BOUND_ONLY = "upper bound only"
    NOT_REPRODUCED = "not reproduced"


@dataclass(frozen=True)
class Finding:
    """A verdict, and the comparison that it follows from."""

    verdict: Verdict
    reason: str


def _finding(holds: bool, reason: str) -> Finding:
    return Finding(Verdict.REPRODUCED if holds else Verdict.NOT_REPRODUCED, reason)


def _differ(figure: float, other: float) -> bool:
    return abs(figure - other) > MARGIN * abs(other)


def _difference(figure: float, other: float) -> str:
    """Say how `figure` stands to `other`, as in "12 % lower"."""
    if figure == other:
        return "equal"
    if other != 0 and figure / other >= 2:
        return f"{figure / other:.3g} times as large"
    side = "higher" if figure > other else "lower"
    if other == 0:
        return side
    percent = 100 * abs(figure / other - 1)
    return f"{percent:.{0 if percent >= 12 else 1}f} % {side}"


def judge_value(metric: str, obtained: float, published: float, tolerance: float | None) -> Finding:
    """Compare with a published figure, within an absolute tolerance or else the margin."""
    if tolerance is None:
        agrees, band = not _differ(obtained, published), f"{100 * MARGIN:g} %"
        difference = _difference(obtained, published)
    else:
        agrees, band = abs(obtained - published) <= tolerance, f"{tolerance:g}"
        difference = f"differs by {abs(obtained - published):.2g}"
    if agrees:
        return Finding(Verdict.REPRODUCED, f"{difference}, within {band}")
    name = metric.rpartition(".")[2]
    if obtained < published and any(part in name for part in _SMALLER_IS_BETTER):
        return Finding(Verdict.UPPER_BOUND_ONLY, f"{difference}, so better than published")
    return Finding(Verdict.NOT_REPRODUCED, f"{difference}, outside {band}")


def judge_bound(obtained: float, bound: float, *, below: bool) -> Finding:
    """Compare with the number that stands for a qualitative claim."""
    holds = obtained < bound if below else obtained > bound
    return _finding(holds, f"{'meets' if holds else 'misses'} the bound that stands for the claim")


def judge_order(obtained: float, other: float, *, below: bool) -> Finding:
    """Decide whether one figure is clearly below, or clearly above, another."""
    difference = _difference(obtained, other)
    if not _differ(obtained, other):
        return _finding(False, f"{difference}, a tie")
    holds = (obtained < other) == below
    return _finding(holds, difference if holds else f"{difference}, the other way round")


def judge_nearness(obtained: float, other: float) -> Finding:
    """Decide whether two figures are equal within the margin."""
    holds = not _differ(obtained, other)
    side = "within" if holds else "outside"
    return _finding(holds, f"{_difference(obtained, other)}, {side} {100 * MARGIN:g} %")


def judge_trend(figures: Sequence[float], *, rises: bool) -> Finding:
    """Decide whether figures move one way at every step, and by more than the margin in all."""
    overall = judge_order(figures[-1], figures[0], below=not rises)
    if overall.verdict is not Verdict.REPRODUCED:
        return _finding(False, f"last against first: {overall.reason}")
    steady = all(b > a if rises else b < a for a, b in pairwise(figures))
    steps = "at every step" if steady else "but not at every step"
    return _finding(steady, f"{'rises' if rises else 'falls'} {steps}; last is {overall.reason}")


def judge_stability(stable: bool, evidence: str, *, claimed: bool) -> Finding:
    """Compare a run's `stable` metric with what the paper says."""
    return _finding(stable == claimed, evidence)

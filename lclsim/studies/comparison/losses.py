"""Where a controller is beaten, so that a rank hides nothing."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lclsim.studies.comparison.findings import ComparisonFindings
from lclsim.studies.comparison.scores import Standing

__all__ = ["Loss", "losses"]

_CLEAR_LEAD = 1.02  # a smaller one is a tie
_TITLES = {
    "working": "conditions that work",
    "meeting_grid_code": "IEEE 1547 met",
    "meeting_ieee519": "IEEE 519 met",
    "thd_percent": "THD",
    "median_thd_percent": "median THD",
    "worst_thd_percent": "worst THD",
    "settling_time_s": "settling",
    "peak_current_a": "peak current",
    "median_power_w": "median power",
    "p_w": "power",
}
_MORE_IS_BETTER = ("working", "meeting_grid_code", "meeting_ieee519", "median_power_w", "p_w")
_OF_A_CONDITION = ("thd_percent", "settling_time_s", "peak_current_a", "p_w")


class Loss(NamedTuple):
    """A figure in which a rival, the best one, is better. `own` is None if it has none."""

    where: str
    what: str
    figure: str
    own: float | None
    rival: str
    best: float


def losses(comparison: ComparisonFindings, standing: Standing) -> Iterator[Loss]:
    """Yield every figure, of each condition and each family, in which another is clearly better."""
    everyone = comparison.standings
    for condition in comparison.battery.conditions:
        scores = {each.name: each.scores[condition.name] for each in everyone}
        figures = {name: vars(score) for name, score in scores.items() if score.works}
        has_events = standing.scores[condition.name].has_events
        for figure in _OF_A_CONDITION if has_events else _OF_A_CONDITION[:1]:
            yield from _loss(condition.title, figure, standing.name, figures)
    for family in comparison.families:
        figures = {each.name: each.family_figures(family.name) for each in everyone}
        # A worst case over fewer conditions is no better one.
        least = figures[standing.name]["working"]
        figures = {name: each for name, each in figures.items() if each["working"] >= least}
        for figure in filter(_TITLES.__contains__, figures[standing.name]):
            yield from _loss(family.title, figure, standing.name, figures)


def _loss(where: str, figure: str, name: str, figures: dict[str, dict[str, Any]]) -> Iterator[Loss]:
    values = {who: each[figure] for who, each in figures.items() if each[figure] is not None}
    if not values:
        return
    more = figure in _MORE_IS_BETTER
    rival = (max if more else min)(values, key=lambda who: values[who])
    own, best = values.get(name), values[rival]
    lead = 1 if isinstance(best, int) else _CLEAR_LEAD
    if own is None or (abs(best) > lead * abs(own) if more else own > lead * best):
        yield Loss(where, _TITLES[figure], figure, own, rival, best)

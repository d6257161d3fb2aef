"""What is read from a controller's run in one condition, and from all of them."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

from lclsim.execution.jobs import Outcome
from lclsim.scenario import Scenario
from lclsim.studies.comparison.weakest import WeakestGrid
from lclsim.studies.tuning.delivery import fault_of
from lclsim.studies.tuning.goal import Trial
from lclsim.studies.tuning.space import Dimension

__all__ = ["Score", "Standing"]


@dataclass(frozen=True)
class Score:
    """One controller in one condition. A figure that the run does not give is None.

    Attributes
    ----------
    status
        "ok"; "unstable"; "off target" if it misses its references; "refused"; or "error".
    thd_percent, switching_frequency_hz, ieee1547_ratio, ieee519_ratio, p_w
        Over the condition's first named window, or else over the last cycles.
    settling_time_s, peak_current_a
        The worst over the events; without any, the peak of the last cycles.
    """

    status: str
    cause: str = ""
    thd_percent: float | None = None
    switching_frequency_hz: float | None = None
    ieee1547_ratio: float | None = None
    ieee519_ratio: float | None = None
    settling_time_s: float | None = None
    peak_current_a: float | None = None
    has_events: bool = False
    steps_a_reference: bool = False
    metrics: dict[str, float] = field(default_factory=dict, repr=False)
    p_w: float | None = None

    @classmethod
    def of(cls, scenario: Scenario, outcome: Outcome) -> Self:
        metrics = outcome.metrics
        cause = fault_of(scenario, outcome, scenario.analysis.target_tolerance)
        # An event at time 0 is part of the start.
        events = {f"event{n}": e for n, e in enumerate(scenario.events, start=1) if e.at > 0}
        kind: dict[str, Any] = {
            "has_events": bool(events),
            "steps_a_reference": any(
                k.startswith("reference") for e in events.values() for k in e.set
            ),
            "metrics": metrics,
        }
        if cause:
            return cls(_status(outcome), cause, **kind)
        window = next((f"{name}." for name in scenario.analysis.windows), "")
        steady = ("thd_percent", "switching_frequency_hz", "ieee1547_ratio", "ieee519_ratio")
        figures: dict[str, Any] = {name: metrics.get(window + name) for name in (*steady, "p_w")}
        peaks = [f"{event}.peak_current_a" for event in events] or ["steady_peak_current_a"]
        return cls(
            "ok",
            settling_time_s=_worst(metrics.get(f"{event}.settling_time_s") for event in events),
            peak_current_a=_worst(map(metrics.get, peaks)),
            **figures,
            **kind,
        )

    @property
    def works(self) -> bool:
        """Whether the loop is stable and delivers its power."""
        return self.status == "ok"

    @property
    def meets_grid_code(self) -> bool:
        """Whether it works and every limit of IEEE 1547 on distortion holds."""
        return self.ieee1547_ratio is not None and self.ieee1547_ratio <= 1


def _status(outcome: Outcome) -> str:
    if not outcome.has_result:
        return "refused" if outcome.status == "invalid" else "error"
    is_in_doubt = outcome.stable is None and "oscillation_percent" in outcome.metrics
    verdicts = (x for name, x in outcome.metrics.items() if name.rpartition(".")[2] == "stable")
    return "off target" if all(verdicts) and not is_in_doubt else "unstable"


def _worst(values: Iterable[float | None]) -> float | None:
    """Return the largest, or None if any is missing."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return max(known) if known and len(known) == len(listed) else None


def _median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None


@dataclass(frozen=True, repr=False)
class Standing:
    """One row of the league table.

    Attributes
    ----------
    scenario
        The plant with the controller as it was judged, tuned and at the common frequency.
    scores
        By the condition's name.
    dimensions, settings_tried, tuning
        What was searched, and the controller before and after on the tuning grids.
    drawn
        The scores in the drawn conditions, by the family's name and the condition's.
    """

    name: str
    scenario: Scenario
    scores: dict[str, Score]
    weakest_grid: WeakestGrid
    dimensions: tuple[Dimension, ...] = ()
    settings_tried: int = 0
    tuning: tuple[Trial, Trial] | None = None
    notes: tuple[str, ...] = ()
    drawn: dict[str, dict[str, Score]] = field(default_factory=dict)

    @property
    def settings(self) -> dict[str, Any]:
        """The searched settings as they were judged, by dotted key."""
        tuned = self.tuning[1].values if self.tuning else {}
        return {each.key: tuned.get(each.key, each.start) for each in self.dimensions}

    @property
    def figures(self) -> dict[str, Any]:
        """The columns of the table. A worst case is over the conditions in which it works."""
        first = next(iter(self.scores.values()))
        working = [score for score in self.scores.values() if score.works]
        steps = (score for score in self.scores.values() if score.steps_a_reference)
        return {
            "working": len(working),
            "meeting_grid_code": sum(score.meets_grid_code for score in working),
            "switching_frequency_hz": first.switching_frequency_hz,
            "thd_percent": first.thd_percent,
            "worst_thd_percent": _worst(
                s.thd_percent for s in working if s.thd_percent is not None
            ),
            "settling_time_s": _worst(score.settling_time_s for score in steps),
            "peak_current_a": _worst(score.peak_current_a for score in working),
            "weakest_short_circuit_ratio": self.weakest_grid.ratio,
            "sample_time_s": self.scenario.controller.sample_time,
            "drawn_working": sum(score.works for score in self._drawn_scores),
            "drawn_meeting_grid_code": sum(score.meets_grid_code for score in self._drawn_scores),
        }

    def family_figures(self, family: str) -> dict[str, Any]:
        """Counts over a family's conditions, and figures over those in which it works."""
        working = [score for score in self.drawn[family].values() if score.works]
        distortions = [score.thd_percent for score in working if score.thd_percent is not None]
        return {
            "working": len(working),
            "meeting_grid_code": sum(score.meets_grid_code for score in working),
            "meeting_ieee519": sum(
                score.ieee519_ratio is not None and score.ieee519_ratio <= 1 for score in working
            ),
            "median_thd_percent": _median(distortions),
            "worst_thd_percent": _worst(distortions),
            "peak_current_a": _worst(score.peak_current_a for score in working),
            "median_power_w": _median(score.p_w for score in working),
        }

    @property
    def _drawn_scores(self) -> list[Score]:
        return [score for family in self.drawn.values() for score in family.values()]

    @property
    def rank(self) -> tuple[int, int, float]:
        """Lower is better: by conditions that work, then grid code met, then the worst THD."""
        figures = self.figures
        working = figures["working"] + figures["drawn_working"]
        meeting = figures["meeting_grid_code"] + figures["drawn_meeting_grid_code"]
        return -working, -meeting, figures["worst_thd_percent"] or 0

    def __repr__(self) -> str:
        return f"<Standing {self.name!r}: works in {self.figures['working']} conditions>"

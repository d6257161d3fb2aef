"""The range of grid inductance over which a loop is stable: by its poles, and by simulation."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lclsim.analysis.stability import advised_duration
from lclsim.results.result import Result
from lclsim.scenario import Scenario
from lclsim.scenario.circuit import grid_current_is_separate
from lclsim.simulation import run
from lclsim.studies.design.averaged_plant import NotLinear
from lclsim.studies.design.branch import followed
from lclsim.studies.design.conditions import GridSide, operating_point, peak_voltage, with_grid
from lclsim.studies.design.linearisation import Lineariser
from lclsim.studies.design.loop import LinearLoop, boundary
from lclsim.studies.frame.progress import Progress
from pycontrollers.controllers import ControllerSettings

__all__ = ["ISLANDED", "OFF_TARGET", "Grids", "Limit", "Range", "Trial", "find_limit", "try_run"]

_LOCUS_POINTS = 36
_SIMULATED_POINTS, _SIMULATED_HALVINGS = 9, 5
# Of the confirming runs from the limit. Switching moves it a little, so the second is a reserve.
_DISTANCES = (0.05, 0.15)
_SHORTEST_RUN, _LONGEST_RUN = 0.5, 5.0
# In per cent. A run that rests so far away is not the loop whose limit is sought.
_FAR_OFF_TARGET = 50
_COLLAPSED = 0.7  # of the nominal voltage
_TIME_CONSTANTS = 15
_NEAR_TRANSFER_LIMIT = 0.95

ISLANDED = "stable, with the breaker open"
OFF_TARGET = "stable, but off target: "

Range = tuple[float, float]


class Trial(NamedTuple):
    """A switched run behind a grid inductance; `outcome` names the fault of an unstable one."""

    inductance_h: float
    duration_s: float
    stable: bool
    outcome: str


@dataclass(frozen=True)
class Limit:
    """Where a loop is stable. Inductances are in H.

    Attributes
    ----------
    searched : (lowest, highest)
    at_transfer_limit : bool
        Whether the search ends because a weaker grid could barely carry the references.
    stable_ranges : list of (lowest, highest)
    largest : float or None
        The end of the range that holds the scenario's grid, or else of the nearest below it or
        above it. None if there is no range. It equals the end of `searched` if no limit was met.
    trials : list of Trial
    confirmed : bool or None
        Whether runs on both sides agree with the poles; None if the limit is from runs alone.
    simulated : list of (lowest, highest) or None
        The stable ranges by runs alone, where they do not agree.
    locus : dict
        The linear loop at each inductance tried; None where it has no steady state.
    """

    searched: Range
    at_transfer_limit: bool
    stable_ranges: list[Range]
    largest: float | None
    trials: list[Trial]
    confirmed: bool | None = None
    simulated: list[Range] | None = None
    locus: dict[float, LinearLoop | None] = field(default_factory=dict, repr=False)

    @property
    def is_reached(self) -> bool:
        """Whether the loop turns unstable within the inductances searched."""
        return self.largest is not None and self.largest < self.searched[1]


class Grids:
    """One scenario behind grids from stiff to a short-circuit ratio of one.

    They end earlier where a grid can barely carry the references: beyond that, any steady state
    is one of collapsed voltage and limited current.

    Parameters
    ----------
    scenario
        From `conditions.ideal`.
    x_over_r
        If given, the resistance grows with the inductance; otherwise it stays.
    """

    def __init__(self, scenario: Scenario, x_over_r: float | None) -> None:
        self._scenario, self._side, self._x_over_r = scenario, GridSide.of(scenario), x_over_r
        self._omega = math.tau * scenario.grid.frequency
        rating, lcl = scenario.converter.rated_power, scenario.filter
        weakest = scenario.grid.voltage**2 / rating / self._omega if rating else 20 * lcl.L1
        self.own = self._side.inductance
        self.highest = max(weakest, 1.5 * self.own)
        self.end_at_transfer_limit = not self.can_carry(self.highest / _NEAR_TRANSFER_LIMIT)
        if self.end_at_transfer_limit:
            ends = self.highest / 100, self.highest / _NEAR_TRANSFER_LIMIT
            self.highest = _NEAR_TRANSFER_LIMIT * boundary(self.can_carry, *ends, halvings=12)
        # Without an inductor of the filter in series, none in the grid would be another circuit.
        needs_some = grid_current_is_separate(scenario) or scenario.plant is not None
        self._least = min(self.highest / 500, (lcl.L1 + lcl.L2) / 60)
        self.lowest = min(self._least, self.own or math.inf) if needs_some else 0.0
        self.nearest_to_own = min(max(self.own, self.lowest), self.highest)

    def at(self, inductance: float) -> Scenario:
        """Return the scenario behind a grid inductance in H."""
        ratio = self._x_over_r
        resistance = self._omega * inductance / ratio if ratio else self._side.resistance
        return with_grid(self._scenario, resistance, inductance)

    def can_carry(self, inductance: float) -> bool:
        """Tell whether the references can be met behind a grid inductance in H."""
        return operating_point(self.at(inductance)) is not None

    def spread(self, count: int) -> list[float]:
        """Return rising inductances over the whole range, the scenario's own among them."""
        spread = np.geomspace(self._least, self.highest, count).tolist()
        return sorted({self.lowest, self.nearest_to_own, *spread})


def try_run(scenario: Scenario, compiler: str, duration: float = _SHORTEST_RUN) -> Trial:
    """Simulate a steady scenario and say whether it is stable."""
    duration = max(duration, 20 / scenario.grid.frequency)
    result = run(scenario.with_values({"duration": duration}), compiler=compiler)
    if result.stable is None and (advised := advised_duration(result.why_missing("stable"))):
        duration = min(advised, _LONGEST_RUN)
        result = run(scenario.with_values({"duration": duration}), compiler=compiler)
    outcome = "stable"
    if result.divergence is not None:
        outcome = f"diverged at {result.divergence.time:.3g} s"
    elif result.stable is None:
        outcome = result.why_missing("stable").partition(";")[0]
    elif not result.stable:
        outcome = result.figures["stable"].band
    elif "breaker_closed" in result.waveforms and not result.waveforms["breaker_closed"][-1]:
        outcome = ISLANDED
    elif result.on_target is False:
        outcome = result.figures["on_target"].band
        if not _has_lost_its_way(result):
            outcome = OFF_TARGET + outcome
    works = outcome in ("stable", ISLANDED) or outcome.startswith(OFF_TARGET)
    return Trial(GridSide.of(scenario).inductance, duration, works, outcome)


def _has_lost_its_way(result: Result) -> bool:
    """Tell it from a near miss, and from a user's controller that has aims of its own."""
    scenario, metrics = result.scenario, result.metrics
    has_collapsed = metrics.get("pcc_voltage_v", math.inf) < _COLLAPSED * peak_voltage(scenario)
    follows = isinstance(scenario.controller, ControllerSettings) or "tracking_error_a" in metrics
    return metrics["target_error_percent"] > _FAR_OFF_TARGET and (follows or has_collapsed)


def find_limit(
    grids: Grids, lineariser: Lineariser | None, compiler: str, progress: Progress | None
) -> Limit:
    """Return the limit by the poles if the loop has a linear model, and else by runs."""
    if lineariser is not None:
        # A plant may be linear on one grid and not on another.
        with suppress(NotLinear):
            return _linear_limit(grids, lineariser, compiler, progress)
    return _simulated_limit(grids, compiler, progress)


def _linear_limit(
    grids: Grids, lineariser: Lineariser, compiler: str, progress: Progress | None
) -> Limit:
    """Follow the poles over the grid inductance, and simulate on both sides of the limit."""
    locus: dict[float, LinearLoop | None] = {}
    trials: list[Trial] = []

    def loop_at(inductance: float) -> LinearLoop | None:
        if inductance not in locus:
            below = max((known for known in locus if known < inductance), default=-1.0)

            def solve(share: float, last: LinearLoop) -> LinearLoop | None:
                return lineariser.linearise(grids.at(below + share * (inductance - below)), last)

            if near := locus.get(below):
                locus[inductance] = followed(solve, near)
            else:
                locus[inductance] = lineariser.linearise(grids.at(inductance))
        return locus[inductance]

    def is_stable(inductance: float) -> bool:
        loop = loop_at(inductance)
        return loop is not None and loop.stable

    def run_agrees(inductance: float) -> bool:
        # Near the limit a mode grows or decays slowly, and the run must outlast it.
        loop, duration = loop_at(inductance), 2 * _SHORTEST_RUN
        if loop is not None:
            rate = abs(math.log(loop.radius)) / loop.sample_time
            duration = min(_SHORTEST_RUN + _TIME_CONSTANTS / max(rate, 1e-3), _LONGEST_RUN)
        trials.append(try_run(grids.at(inductance), compiler, round(duration, 1)))
        return trials[-1].stable == is_stable(inductance)

    ranges = _stable_ranges(grids.spread(_LOCUS_POINTS), is_stable, halvings=8)
    if not any(locus.values()):
        raise NotLinear("no steady state was found on any grid")
    chosen = _chosen(ranges, grids.own)
    if chosen is None:
        sides = [[grids.nearest_to_own]]
    elif chosen[1] == grids.highest:
        sides = [[grids.highest]]
    else:
        below = [max((1 - distance) * chosen[1], sum(chosen) / 2) for distance in _DISTANCES]
        sides = [below, [(1 + distance) * chosen[1] for distance in _DISTANCES]]
    agreements = [any(map(run_agrees, side)) for side in sides]
    confirmed = all(agreements)
    return Limit(
        searched=(grids.lowest, grids.highest),
        at_transfer_limit=grids.end_at_transfer_limit,
        stable_ranges=ranges,
        largest=chosen[1] if chosen else None,
        trials=sorted(trials),
        confirmed=confirmed,
        simulated=None if confirmed else _simulated_limit(grids, compiler, progress).stable_ranges,
        locus=dict(sorted(locus.items())),
    )


def _simulated_limit(grids: Grids, compiler: str, progress: Progress | None) -> Limit:
    """Find the limit by runs alone, which needs no model of the controller."""
    trials, inductances = [], grids.spread(_SIMULATED_POINTS)
    expected = len(inductances) + _SIMULATED_HALVINGS

    def is_stable(inductance: float) -> bool:
        trials.append(try_run(grids.at(inductance), compiler))
        if progress is not None:
            progress(min(len(trials), expected), expected)
        return trials[-1].stable

    ranges = _stable_ranges(inductances, is_stable, _SIMULATED_HALVINGS)
    chosen = _chosen(ranges, grids.own)
    largest = chosen[1] if chosen else None
    searched = grids.lowest, grids.highest
    return Limit(searched, grids.end_at_transfer_limit, ranges, largest, sorted(trials))


def _stable_ranges(
    inductances: list[float], is_stable: Callable[[float], bool], halvings: int
) -> list[Range]:
    verdicts = [is_stable(inductance) for inductance in inductances]

    def edge(inside: int, outside: int) -> float:
        if not 0 <= outside < len(inductances):
            return inductances[inside]
        return boundary(is_stable, inductances[inside], inductances[outside], halvings)

    ranges = []
    for stable, group in groupby(range(len(verdicts)), key=verdicts.__getitem__):
        places = list(group)
        if stable:
            ranges.append((edge(places[0], places[0] - 1), edge(places[-1], places[-1] + 1)))
    return ranges


def _chosen(ranges: list[Range], own: float) -> Range | None:
    begun = [each for each in ranges if each[0] <= own]
    return begun[-1] if begun else next(iter(ranges), None)

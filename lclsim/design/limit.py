"""The range of grid inductance over which a loop is stable: by its poles, and by simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lclsim.design.conditions import GridSide, with_grid
from lclsim.design.linearisation import Lineariser
from lclsim.design.loop import LinearLoop, boundary
from lclsim.plant.circuit import grid_current_is_separate
from lclsim.scenario import Scenario
from lclsim.simulation import run

__all__ = ["Grids", "Limit", "Trial", "linear_limit", "simulated_limit", "try_run"]

_LOCUS_POINTS = 36
_SIMULATED_POINTS = 9
# Of the confirming runs from the limit. Switching moves it a little, so the second is a reserve.
_DISTANCES = (0.05, 0.15)
_SHORTEST_RUN, _LONGEST_RUN = 0.5, 5.0
_TIME_CONSTANTS = 15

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
    stable_ranges : list of (lowest, highest)
    largest : float or None
        The end of the range that holds the scenario's grid, or else of the nearest below it or
        above it. None if there is no range. It equals the end of `searched` if no limit was met.
    trials : list of Trial
    confirmed : bool or None
        Whether runs on both sides agree with the poles; None if the limit is from runs alone.
    simulated : float or None
        The limit by runs alone, where they do not agree.
    locus : dict
        The linear loop at each inductance tried; None where it has no steady state.
    """

    searched: Range
    stable_ranges: list[Range]
    largest: float | None
    trials: list[Trial]
    confirmed: bool | None = None
    simulated: float | None = None
    locus: dict[float, LinearLoop | None] = field(default_factory=dict, repr=False)

    @property
    def is_reached(self) -> bool:
        """Whether the loop turns unstable within the inductances searched."""
        return self.largest is not None and self.largest < self.searched[1]


class Grids:
    """One scenario behind grids from stiff to a short-circuit ratio of one.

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
        # Without an inductor of the filter in series, none in the grid would be another circuit.
        needs_some = grid_current_is_separate(scenario) or scenario.plant is not None
        self._least = min(self.highest / 500, (lcl.L1 + lcl.L2) / 60)
        self.lowest = min(self._least, self.own or math.inf) if needs_some else 0.0

    def at(self, inductance: float) -> Scenario:
        """Return the scenario behind a grid inductance in H."""
        ratio = self._x_over_r
        resistance = self._omega * inductance / ratio if ratio else self._side.resistance
        return with_grid(self._scenario, resistance, inductance)

    def spread(self, count: int) -> list[float]:
        """Return rising inductances over the whole range, the scenario's own among them."""
        spread = np.geomspace(self._least, self.highest, count).tolist()
        return sorted({self.lowest, max(self.own, self.lowest), *spread})


def try_run(scenario: Scenario, compiler: str, duration: float = _SHORTEST_RUN) -> Trial:
    """Simulate a steady scenario and say whether it is stable."""
    duration = max(duration, 20 / scenario.grid.frequency)
    result = run(scenario.with_values({"duration": duration}), compiler=compiler)
    outcome = "stable"
    if result.divergence is not None:
        outcome = f"diverged at {result.divergence.time:.3g} s"
    elif not result.stable:
        outcome = result.figures["stable"].band
    return Trial(GridSide.of(scenario).inductance, duration, bool(result.stable), outcome)


def linear_limit(grids: Grids, lineariser: Lineariser, compiler: str) -> Limit:
    """Follow the poles over the grid inductance, and simulate on both sides of the limit."""
    locus: dict[float, LinearLoop | None] = {}
    trials: list[Trial] = []

    def loop_at(inductance: float) -> LinearLoop | None:
        if inductance not in locus:
            below = max((known for known in locus if known < inductance), default=None)
            near = None if below is None else locus[below]
            # Once the steady state is lost, a weaker grid does not bring it back.
            lost = near is None and any(locus[known] for known in locus if known < inductance)
            locus[inductance] = None if lost else lineariser.linearise(grids.at(inductance), near)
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
    chosen = _chosen(ranges, grids.own)
    if chosen is None:
        sides = [[max(grids.own, grids.lowest)]]
    elif chosen[1] == grids.highest:
        sides = [[grids.highest]]
    else:
        below = [max((1 - distance) * chosen[1], sum(chosen) / 2) for distance in _DISTANCES]
        sides = [below, [(1 + distance) * chosen[1] for distance in _DISTANCES]]
    agreements = [any(map(run_agrees, side)) for side in sides]
    confirmed = all(agreements)
    return Limit(
        searched=(grids.lowest, grids.highest),
        stable_ranges=ranges,
        largest=chosen[1] if chosen else None,
        trials=sorted(trials),
        confirmed=confirmed,
        simulated=None if confirmed else simulated_limit(grids, compiler).largest,
        locus=dict(sorted(locus.items())),
    )


def simulated_limit(grids: Grids, compiler: str) -> Limit:
    """Find the limit by runs alone, which needs no model of the controller."""
    trials = []

    def is_stable(inductance: float) -> bool:
        trials.append(try_run(grids.at(inductance), compiler))
        return trials[-1].stable

    ranges = _stable_ranges(grids.spread(_SIMULATED_POINTS), is_stable, halvings=5)
    chosen = _chosen(ranges, grids.own)
    largest = chosen[1] if chosen else None
    return Limit((grids.lowest, grids.highest), ranges, largest, sorted(trials))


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

"""What a search is for, and how one setting ranks against another."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.execution.jobs import Outcome
from lclsim.results.findings import Check
from lclsim.scenario import Scenario
from lclsim.scenario.schema.expect import Bound
from lclsim.scenario.schema.metric_names import harmonic_order, metric_problem
from lclsim.scenario.schema.tune import Tune
from lclsim.studies.tuning.delivery import fault_of
from lclsim.studies.tuning.grids import Case

__all__ = ["Goal", "Run", "Trial", "bare"]


def bare(scenario: Scenario) -> Scenario:
    """Return a scenario without the sections that describe its studies and their outcome."""
    return scenario.with_values(dict.fromkeys(("tune", "sweep", "published", "expect")))


@dataclass(frozen=True)
class Run:
    """One setting on one grid.

    Attributes
    ----------
    fault
        Why it is unstable, misses its references or lacks a metric; empty if it works.
    missed
        The constraints that it misses.
    """

    grid: str
    outcome: Outcome
    fault: str
    missed: tuple[Check, ...]

    @property
    def objection(self) -> str:
        """What is wrong with the run, if anything."""
        return self.fault or "; ".join(map(str, self.missed))


@dataclass(frozen=True)
class Trial:
    """One setting on several grids.

    Attributes
    ----------
    values
        By dotted key; empty for the start.
    worst
        The worst case of the metric, or None if a run has a fault.
    rank
        Lower is better: the number of faults, then how far the constraints are missed, then the
        metric.
    """

    values: dict[str, Any]
    runs: tuple[Run, ...]
    worst: float | None
    rank: tuple[int, float, float]

    @property
    def feasible(self) -> bool:
        """Whether it works and meets the constraints on every grid."""
        return not any(run.objection for run in self.runs)


@dataclass(frozen=True)
class Goal:
    """A metric to lower (`sign` 1) or raise (-1), under constraints."""

    metric: str
    sign: int
    constraints: Mapping[str, Bound]
    power_tolerance: float | None

    @classmethod
    def of(cls, section: Tune) -> Self:
        metric = section.maximise or section.minimise or "thd_percent"
        constraints = section.constraints
        return cls(metric, -1 if section.maximise else 1, constraints, section.power_tolerance)

    @property
    def metrics(self) -> list[str]:
        """The names of all that is judged."""
        return list(dict.fromkeys([self.metric, *self.constraints]))

    def __str__(self) -> str:
        aim = f"{'lowest' if self.sign > 0 else 'highest'} worst-case {self.metric}"
        bounds = [f"{n} {Check(n, bound, None).expected}" for n, bound in self.constraints.items()]
        return f"{aim} with {' and '.join(bounds)}" if bounds else aim

    def measured_in(self, scenario: Scenario) -> Scenario:
        """Return the scenario with the goal's single harmonics among its metrics."""
        orders = {order for order in map(harmonic_order, self.metrics) if order}
        listed = sorted({*scenario.analysis.harmonics, *orders})
        return scenario.with_values({"analysis.harmonics": listed}) if orders else scenario

    def check_names(self, cases: Sequence[Case]) -> None:
        """Raise KeyProblems for the metrics that one of the scenarios does not have."""
        places = {name: f"tune.constraints.{name}" for name in self.constraints}
        places[self.metric] = "tune.minimise" if self.sign > 0 else "tune.maximise"
        problems = {
            place: KeyProblem(place, message)
            for _, _, scenario in cases
            for name, place in places.items()
            if (message := metric_problem(name, scenario.analysis.windows, len(scenario.events)))
        }
        if problems:
            raise KeyProblems(list(problems.values()))

    def judge(
        self, values: dict[str, Any], cases: Sequence[Case], outcomes: Sequence[Outcome]
    ) -> Trial:
        """Return the trial that a setting's outcomes on the grids amount to."""
        runs = tuple(map(self._run, cases, outcomes))
        if faulty := [run.outcome for run in runs if run.fault]:
            # A small limit cycle is nearer to stability than a large one, which guides the search.
            size = sum(outcome.metrics.get("oscillation_percent", 1e3) for outcome in faulty)
            return Trial(values, runs, None, (len(faulty), size, 0.0))
        excess = sum(_excess(check) for run in runs for check in run.missed)
        cost = max(self.sign * run.outcome.metrics[self.metric] for run in runs)
        return Trial(values, runs, self.sign * cost, (0, excess, cost))

    def _run(self, case: Case, outcome: Outcome) -> Run:
        fault = fault_of(case.scenario, outcome, self.power_tolerance)
        if lacking := [name for name in self.metrics if name not in outcome.metrics]:
            fault = fault or f"{lacking[0]} is not available; `lclsim run --json` says why"
        checks = (Check(n, bound, outcome.metrics.get(n)) for n, bound in self.constraints.items())
        missed = () if fault else tuple(check for check in checks if not check.passed)
        return Run(case.name, outcome, fault, missed)


def _excess(check: Check) -> float:
    """Return how far a value is beyond its bound, as a share of that bound."""
    assert check.value is not None
    low, high = check.bound.limits
    limit = low if check.value < low else high
    return math.fabs(check.value - limit) / (abs(limit) or 1.0)

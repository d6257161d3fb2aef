"""Differential evolution over the settings.

It uses no gradient and only ever asks which of two settings is better. So the jagged metrics of
finite-set control do not mislead it, and an unstable run needs no made-up value. A generation is
run as one batch, so the result does not depend on the number of workers.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lclsim.execution.jobs import Job, Outcome
from lclsim.execution.pool import Pool
from lclsim.studies.tuning.goal import Goal, Trial
from lclsim.studies.tuning.grids import Case
from lclsim.studies.tuning.space import Dimension

__all__ = ["Bench", "best_of", "search", "without_result"]

_SMALLEST_POPULATION = 5  # SciPy's
_MEMBERS_PER_SETTING = 8


@dataclass(frozen=True)
class Bench:
    """Tries settings on grids, and calls `on_run` after each run."""

    pool: Pool
    goal: Goal
    cases: Sequence[Case]
    on_run: Callable[[], None] = lambda: None

    def trials(self, settings: Sequence[dict[str, Any]]) -> list[Trial]:
        """Return a trial for each setting."""
        jobs = (Job(case.scenario, values) for values in settings for case in self.cases)
        outcomes = self.pool.map(jobs, self.on_run)
        count = len(self.cases)
        return [
            self.goal.judge(values, self.cases, outcomes[row * count : (row + 1) * count])
            for row, values in enumerate(settings)
        ]


def best_of(trials: Iterable[Trial]) -> Trial:
    """Return the best trial; of equals the earliest, so that the start stays unless beaten."""
    return min(trials, key=lambda trial: trial.rank)


def without_result(trials: Sequence[Trial]) -> list[Outcome]:
    """Return the first outcome of each trial that was refused or failed on every grid."""
    lost = (trial for trial in trials if not any(run.outcome.has_result for run in trial.runs))
    return [trial.runs[0].outcome for trial in lost]


def search(bench: Bench, dimensions: Sequence[Dimension], budget: int, seed: int) -> list[Trial]:
    """Return the start and then up to `budget` different settings, in the order tried."""
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    (start,) = bench.trials([{}])
    tried: dict[str, Trial] = {}

    def energies(positions: NDArray[np.float64]) -> NDArray[np.float64]:
        settings = [
            {each.key: each.value_at(float(x)) for each, x in zip(dimensions, column, strict=True)}
            for column in positions.T
        ]
        names = [repr(values) for values in settings]
        new = {n: values for n, values in zip(names, settings, strict=True) if n not in tried}
        affordable = list(new)[: budget - len(tried)]
        tried.update(zip(affordable, bench.trials([new[n] for n in affordable]), strict=True))
        return np.array([_energy(tried[n]) if n in tried else math.inf for n in names])

    random = np.random.default_rng(seed)
    size = min(round(math.sqrt(budget)), _MEMBERS_PER_SETTING * len(dimensions))
    size = max(size, _SMALLEST_POPULATION)
    leader = np.array([dimension.start_position for dimension in dimensions])
    # A population that has collapsed proposes nothing new; a fresh one then gets what is left.
    while dimensions and (spent := len(tried)) < budget:
        population = qmc.LatinHypercube(len(dimensions), seed=random).random(size)
        population[0] = leader
        energies(population.T)
        if not any(r.outcome.has_result for t in (start, *tried.values()) for r in t.runs):
            break
        leader = differential_evolution(
            energies,
            [(0.0, 1.0)] * len(dimensions),
            init=population,
            maxiter=math.ceil((budget - len(tried)) / size) + 2,
            mutation=(0.4, 0.9),
            recombination=0.8,
            seed=random,
            atol=-1.0,  # equal energies are a plateau of failures, not convergence
            tol=0.0,
            polish=False,
            updating="deferred",
            vectorized=True,
        ).x
        if len(tried) == spent:
            break
    return [start, *tried.values()]


def _energy(trial: Trial) -> float:
    """Return one number in the order of `Trial.rank`, as SciPy needs."""
    faults, excess, cost = trial.rank
    if faults or excess:
        return 2 + faults + excess / (1 + excess)
    return cost / (1 + abs(cost))

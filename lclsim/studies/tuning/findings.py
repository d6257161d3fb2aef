"""What a tuning found: all that its summary and its page show."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lclsim.scenario import Scenario
from lclsim.studies.tuning.goal import Goal, Trial
from lclsim.studies.tuning.grids import Case
from lclsim.studies.tuning.search import best_of
from lclsim.studies.tuning.space import Dimension

__all__ = ["TuningFindings"]


@dataclass(frozen=True, repr=False, eq=False)
class TuningFindings:
    """The fields of `Tuning`, and what follows from them."""

    scenario: Scenario
    goal: Goal
    dimensions: tuple[Dimension, ...]
    grids: tuple[Case, ...]
    trials: tuple[Trial, ...]
    held_out_grids: tuple[Case, ...]
    held_out: tuple[Trial, Trial] | None
    seed: int
    warnings: tuple[str, ...]

    @property
    def start(self) -> Trial:
        """The scenario's own settings on the searched grids."""
        return self.trials[0]

    @cached_property
    def best(self) -> Trial:
        """The best of all trials, which is `start` unless another beats it."""
        return best_of(self.trials)

    @property
    def settings(self) -> dict[str, Any]:
        """The tuned values by dotted key, in SI units."""
        return {each.key: self.best.values.get(each.key, each.start) for each in self.dimensions}

    @property
    def feasible(self) -> bool:
        """Whether the best setting works and meets the constraints on every searched grid."""
        return self.best.feasible

    @property
    def improved(self) -> bool:
        """Whether a setting beat the start."""
        return self.best is not self.start

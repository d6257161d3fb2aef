"""A scenario's `tune` section, resolved and checked before anything runs."""

from typing import NamedTuple, Self

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.schema.tune import Tune
from lclsim.studies.tuning.goal import Goal, bare
from lclsim.studies.tuning.grids import Case, held_out_grids, searched_grids
from lclsim.studies.tuning.space import Dimension, dimensions_of

__all__ = ["TuningPlan"]


class TuningPlan(NamedTuple):
    """What to search, for what, on which grids, and which grids to keep from the search."""

    section: Tune
    goal: Goal
    dimensions: list[Dimension]
    searched: list[Case]
    unseen: list[Case]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """Return the plan, or raise an InputError that names file, line and key."""
        section = scenario.tune or Tune()
        goal = Goal.of(section)
        with scenario.locating_problems():
            plain = goal.measured_in(bare(scenario))
            dimensions = dimensions_of(plain, section)
            if not dimensions:
                group = "parameters" if scenario.controller.type == "fmu" else "settings"
                raise KeyProblem(
                    "tune.vary",
                    "the controller has no setting with a value to search around; name one with "
                    f"its range, as in {{controller.{group}.gain: {{from: 1, to: 20}}}}",
                )
            varied = [dimension.key for dimension in dimensions]
            searched = searched_grids(plain, section, varied)
            unseen = held_out_grids(plain, section, varied, searched)
            goal.check_names([*searched, *unseen])
        return cls(section, goal, dimensions, searched, unseen)

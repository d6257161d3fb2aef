"""What a tuning found, and its files."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lclsim.scenario import Scenario, dump_scenario
from lclsim.scenario.writing import written_form
from lclsim.studies.saving import save_study
from lclsim.studies.tuning.goal import Goal, Trial
from lclsim.studies.tuning.grids import Case
from lclsim.studies.tuning.search import best_of
from lclsim.studies.tuning.space import Dimension

__all__ = ["Tuning"]


@dataclass(frozen=True, repr=False, eq=False)
class Tuning:
    """The outcome of `lclsim.tune`.

    Attributes
    ----------
    scenario
        The tuned scenario, ready to run.
    trials
        The start, and then every setting in the order tried.
    held_out
        The start and the best setting on the grids that the search did not see.
    """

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

    def to_json(self) -> dict[str, Any]:
        """Return what ``lclsim tune --json`` prints."""
        goal, held_out = self.goal, self.held_out
        return {
            "format": 1,
            "status": "ok" if self.feasible else "infeasible",
            "name": self.scenario.name,
            "minimise" if goal.sign > 0 else "maximise": goal.metric,
            "constraints": written_form(goal.constraints),
            "improved": self.improved,
            "settings_tried": len(self.trials) - 1,
            "seed": self.seed,
            "start": {dimension.key: dimension.start for dimension in self.dimensions},
            "settings": self.settings,
            "searched": _before_and_after(self.grids, self.start, self.best),
            "held_out": held_out and _before_and_after(self.held_out_grids, *held_out),
            "warnings": list(self.warnings),
        }

    def save(self, folder: Path | str, also: Iterable[str] = ()) -> None:
        """Write tuned.yaml, tuning.json, trials.csv and report.html; `also` png, svg or pdf."""
        from lclsim.studies.tuning.page import tuning_page

        texts = {"tuned.yaml": dump_scenario(self.scenario, defaults=False)}
        tables = {"trials.csv": self._trial_rows()}
        save_study(folder, {"tuning.json": self.to_json()}, tables, texts, tuning_page(self), also)

    def _trial_rows(self) -> list[dict[str, Any]]:
        return [
            {"trial": number}
            | {each.key: trial.values.get(each.key, each.start) for each in self.dimensions}
            | {"grid": run.grid}
            | {name: run.outcome.metrics.get(name) for name in self.goal.metrics}
            | {"objection": run.objection}
            for number, trial in enumerate(self.trials)
            for run in trial.runs
        ]

    def __repr__(self) -> str:
        return f"<Tuning {self.scenario.name!r}: {len(self.trials) - 1} settings tried>"

    def __str__(self) -> str:
        from lclsim.studies.tuning.summary import summary

        return summary(self)


def _before_and_after(cases: Iterable[Case], before: Trial, after: Trial) -> dict[str, Any]:
    def document(trial: Trial) -> dict[str, Any]:
        runs = {
            run.grid: {"objection": run.objection or None, "metrics": run.outcome.metrics}
            for run in trial.runs
        }
        return {"worst": trial.worst, "feasible": trial.feasible, "runs": runs}

    grids = {case.name: written_form(case.changes) for case in cases}
    return {"grids": grids, "before": document(before), "after": document(after)}

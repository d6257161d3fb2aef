"""The outcome of a tuning, as text, JSON and files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from lclsim.report import Page
from lclsim.scenario import dump_scenario
from lclsim.scenario.writing import written_form
from lclsim.studies.frame.result import Records, StudyResult
from lclsim.studies.tuning.findings import TuningFindings
from lclsim.studies.tuning.goal import Trial
from lclsim.studies.tuning.grids import Case
from lclsim.studies.tuning.page import tuning_page
from lclsim.studies.tuning.summary import summary

__all__ = ["Tuning"]


@dataclass(frozen=True, repr=False, eq=False)
class Tuning(TuningFindings, StudyResult):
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

    stem = "tuning"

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

    def _page(self) -> Page:
        return tuning_page(self)

    def _texts(self) -> Mapping[str, str]:
        return {"tuned.yaml": dump_scenario(self.scenario, defaults=False)}

    def _tables(self) -> Mapping[str, Records]:
        rows = [
            {"trial": number}
            | {each.key: trial.values.get(each.key, each.start) for each in self.dimensions}
            | {"grid": run.grid}
            | {name: run.outcome.metrics.get(name) for name in self.goal.metrics}
            | {"objection": run.objection}
            for number, trial in enumerate(self.trials)
            for run in trial.runs
        ]
        return {"trials.csv": rows}

    def __repr__(self) -> str:
        return f"<Tuning {self.scenario.name!r}: {len(self.trials) - 1} settings tried>"

    def __str__(self) -> str:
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

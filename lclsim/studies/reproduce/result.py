"""The experiments of `lclsim reproduce` together, with their page and files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, ClassVar

from lclsim.report import Cell, Page
from lclsim.report.page import Tone
from lclsim.studies.frame.result import Records, StudyResult
from lclsim.studies.reproduce.experiments import Experiment, to_document
from lclsim.studies.reproduce.rows import Row
from lclsim.studies.reproduce.tables import COLUMNS, as_text, totals, verdict_of
from lclsim.studies.reproduce.verdicts import Verdict

__all__ = ["Reproduction"]


@dataclass(frozen=True)
class Reproduction(StudyResult):
    """Published claims against what was obtained."""

    stem: ClassVar[str] = "reproduction"

    experiments: Sequence[Experiment]

    def to_json(self) -> dict[str, Any]:
        return to_document(self.experiments)

    def __str__(self) -> str:
        return as_text(self.experiments)

    def _tables(self) -> Mapping[str, Records]:
        rows = [
            {"paper": each.paper}
            | dict(zip(map(str.lower, COLUMNS), _texts(each, row), strict=True))
            for each in self.experiments
            for row in each.rows
        ]
        return {"claims.csv": rows}

    def _page(self) -> Page:
        page = Page("Reproducing the papers", "What each paper says, against what is obtained")
        failures = [
            f"{each.paper}/{each.scenario} misses its own expectation: {failure}"
            for each in self.experiments
            for failure in each.failures
        ]
        page.verdict(
            "bad" if failures else "plain", f"Claims: {totals(self.experiments)}", failures
        )
        page.text(
            '"Upper bound only" means that the result is better than published. "(fit)" marks an '
            "agreement that rests on values chosen to bring it about, which confirms little."
        )
        for paper, group in groupby(self.experiments, key=lambda each: each.paper):
            members = list(group)
            page.heading(paper)
            page.text(f"{totals(members)}.")
            page.table(COLUMNS, (_cells(each, row) for each in members for row in each.rows))
        return page


def _texts(experiment: Experiment, row: Row) -> tuple[str, ...]:
    return experiment.scenario, row.claim, row.published, row.obtained, verdict_of(row), row.reason


def _cells(experiment: Experiment, row: Row) -> tuple[object, ...]:
    *before, verdict, reason = _texts(experiment, row)
    tone: Tone = "good" if row.verdict == Verdict.REPRODUCED and not row.fitted else "warning"
    return *before, Cell(verdict, "bad" if row.verdict == Verdict.NOT_REPRODUCED else tone), reason

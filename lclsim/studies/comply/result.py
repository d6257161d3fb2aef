"""The public result of a code's tests."""

from typing import Any

from lclsim.report import Page
from lclsim.studies.comply.findings import Check, Findings, Trial
from lclsim.studies.comply.page import page
from lclsim.studies.comply.schema import CONFIDENCE, Source
from lclsim.studies.comply.summary import NO_CERTIFICATE, check_text, summary
from lclsim.studies.frame.result import Records, StudyResult

__all__ = ["Compliance"]


class Compliance(Findings, StudyResult):
    """How a converter fares in a code's tests.

    `passed` tells whether all that were run passed, and ``result["name"]`` gives one of `trials`,
    with its `status`, `margin` and `checks`.
    """

    stem = "comply"

    def to_json(self) -> dict[str, Any]:
        """Return what ``--json`` prints. Values are in s, or shares with 1 for 100 %."""
        return {
            "name": self.name,
            "code": self.code.title,
            "code_file": None if self.is_shipped else str(self.code_file),
            "passed": self.passed,
            "disclaimer": NO_CERTIFICATE,
            "tests": [_trial(trial) for trial in self.trials],
            "not_run": [{"title": title, "reason": why} for title, why in self.not_run.items()],
            "replaced": self.replaced,
            "confidence": CONFIDENCE,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        return summary(self)

    def _page(self) -> Page:
        return page(self)

    def _tables(self) -> dict[str, Records]:
        rows = [{"test": t.name} | _check(*pair) for t in self.trials for pair in t.checks]
        return {"checks.csv": rows}

    def _texts(self) -> dict[str, str]:
        return {f"test_{t.name}.yaml": t.scenario_text for t in self.trials if t.scenario_text}


def _trial(trial: Trial) -> dict[str, Any]:
    return {
        "name": trial.name,
        "title": trial.title,
        "type": trial.kind,
        "status": trial.status,
        "passed": trial.status == "pass",
        "margin": trial.margin,
        "decided_by": check_text(trial.decisive[0]),
        "shortened": trial.shortened or None,
        "procedure": trial.procedure,
        "source": trial.source.text,
        "confidence": trial.source.confidence,
        "checks": [_check(*pair) for pair in trial.checks],
    }


def _check(check: Check, source: Source) -> dict[str, Any]:
    return {
        "check": check.name,
        "passed": check.passed,
        "value": check.value,
        "bound": None if check.limit is None else check.bound,
        "limit": check.limit,
        "unit": "pu" if check.unit == "%" else check.unit,
        "margin": check.margin,
        "note": check.note,
        "source": source.text,
        "confidence": source.confidence,
    }

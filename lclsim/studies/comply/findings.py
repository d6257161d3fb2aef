"""What the tests of a code found."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from lclsim.report.charts import Chart
from lclsim.studies.comply.schema import Code, Source

__all__ = ["BENCH", "Check", "Evidence", "Findings", "Status", "Trial"]

Status = Literal["pass", "fail", "not judged"]
BENCH = Source(confidence="own", text="lclsim's test bench")


class Check(NamedTuple):
    """One requirement. `passed` is None if it could not be judged.

    `key` is the limit's key in the code's file, and empty for the bench's own requirements.
    `note` says how it was measured, or stands for a `value` that is missing.
    """

    name: str
    passed: bool | None
    note: str = ""
    key: str = ""
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    bound: Literal["at most", "at least"] = "at most"

    @property
    def margin(self) -> float | None:
        """How far the value is on the good side of its limit, as a share of the limit."""
        if self.value is None or not self.limit:
            return None
        room = (self.limit - self.value) / abs(self.limit)
        return room if self.bound == "at most" else -room


class Evidence(NamedTuple):
    """What a worker brings back from a run."""

    checks: list[Check]
    charts: list[Chart]


@dataclass(frozen=True)
class Trial:
    """One test, carried out. `shortened` says how it falls short of the code's, if it does."""

    name: str
    title: str
    kind: str
    procedure: str
    source: Source
    shortened: str
    checks: tuple[tuple[Check, Source], ...]
    charts: tuple[Chart, ...]
    scenario_text: str

    @property
    def status(self) -> Status:
        """It passes only if every one of its checks does."""
        results = [check.passed for check, _ in self.checks]
        return "fail" if False in results else "not judged" if None in results else "pass"

    @property
    def decisive(self) -> tuple[Check, Source]:
        """The first check that fails, or else one that is undecided, or else the closest."""
        for result in (False, None):
            if found := next((pair for pair in self.checks if pair[0].passed is result), None):
                return found
        return min(self.checks, key=lambda p: 2.0 if p[0].margin is None else min(p[0].margin, 1))

    @property
    def margin(self) -> float | None:
        """That of the decisive check; None if that is a matter of yes or no."""
        return self.decisive[0].margin


@dataclass(frozen=True, repr=False)
class Findings:
    """The trials of one scenario under one code, and what was `replaced` in it, by key."""

    name: str
    converter: str
    code: Code
    code_file: Path
    is_shipped: bool
    trials: tuple[Trial, ...]
    not_run: dict[str, str]
    replaced: dict[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def counts(self) -> Counter[Status]:
        return Counter(trial.status for trial in self.trials)

    @property
    def passed(self) -> bool:
        """Whether every test that was run passed."""
        return all(trial.status == "pass" for trial in self.trials)

    @property
    def exit_status(self) -> int:
        """1 if a test failed or could not be judged; otherwise 0."""
        return int(not self.passed)

    def __getitem__(self, name: str) -> Trial:
        return {trial.name: trial for trial in self.trials}[name]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}, {self.code.title}: {dict(self.counts)}>"

"""What the design review and the impedance scan share in showing and saving their findings."""

import os
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from lclsim.report import Page
from lclsim.report.page import Tone
from lclsim.scenario import Scenario
from lclsim.studies.saving import save_study

__all__ = ["Findings", "Row", "Rows", "Verdict"]

Row = tuple[str, str]
"""A label with its value."""
Rows = list[Row]

_WIDTH = 100


class Verdict(NamedTuple):
    """The answer in one line, and the lines that support it."""

    tone: Tone
    headline: str
    details: list[str]


class Findings(ABC):
    """A result that prints as a summary and saves as JSON with a report."""

    stem: ClassVar[str]
    scenario: Scenario
    warnings: list[str]

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""

    @abstractmethod
    def _summary(self) -> tuple[Verdict, dict[str, Rows]]: ...

    @abstractmethod
    def _page(self) -> Page: ...

    def _tables(self) -> dict[str, str]:
        return {}

    def __str__(self) -> str:
        verdict, sections = self._summary()
        lines = [f"{self.scenario.name}: {verdict.headline}"]
        lines += [_wrapped("  ", detail) for detail in verdict.details]
        width = max((len(label) for rows in sections.values() for label, _ in rows), default=0)
        for title, rows in sections.items():
            lines += ["", title, *(_wrapped(f"  {key:{width}}  ", text) for key, text in rows)]
        if self.warnings:
            lines += ["", "Warnings", *(_wrapped("  - ", warning) for warning in self.warnings)]
        return "\n".join(lines)

    def save(self, folder: str | os.PathLike[str], also: Iterable[str] = ()) -> None:
        """Write the figures and the HTML report, and its charts in `also`: png, svg or pdf."""
        documents = {f"{self.stem}.json": self.to_json()}
        save_study(Path(folder), documents, {}, self._tables(), self._page(), also)


def _wrapped(start: str, text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))

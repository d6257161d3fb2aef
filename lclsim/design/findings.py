"""What the design review and the impedance scan share in showing and saving their findings."""

import os
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from lclsim.files.atomic import replacing_files
from lclsim.json_text import json_text
from lclsim.output import check_chart_output
from lclsim.report import Page
from lclsim.report.page import Tone
from lclsim.scenario import Scenario

__all__ = ["Findings", "Rows", "Verdict"]

Rows = list[tuple[str, str]]
"""Labels with their values."""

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
        formats, page = check_chart_output(folder, also), self._page()
        texts = {f"{self.stem}.json": json_text(self.to_json()) + "\n"} | self._tables()
        with replacing_files(Path(folder)) as staging:
            for name, text in texts.items():
                (staging / name).write_text(text, encoding="utf-8")
            page.write(staging / "report.html")
            page.save_charts(staging, formats)


def _wrapped(start: str, text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))

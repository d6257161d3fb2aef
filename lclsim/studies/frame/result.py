"""What every study's result can do, and the folder that it goes to."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from lclsim.files.atomic import replacing_files
from lclsim.files.json_text import json_text
from lclsim.report import Page
from lclsim.results.folder import REPORT, check_chart_output
from lclsim.studies.frame.csv_table import write_csv

__all__ = ["Output", "Records", "StudyResult"]

Records = Sequence[Mapping[str, Any]]
"""The rows of a table, each by column."""


class StudyResult(ABC):
    """A result that prints as a summary, and saves as ``<stem>.json`` with a report.

    A study's public class derives from this and from its findings. Its summary and its page know
    only the findings, which is what keeps the imports from forming a circle.
    """

    stem: ClassVar[str]

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""

    @abstractmethod
    def __str__(self) -> str:
        """Return what the terminal shows."""

    @abstractmethod
    def _page(self) -> Page:
        """Return the report."""

    def _tables(self) -> Mapping[str, Records]:
        """Return the CSV tables by file name."""
        return {}

    def _texts(self) -> Mapping[str, str]:
        """Return any other files by name."""
        return {}

    def save(self, folder: str | os.PathLike[str], also: Iterable[str] = ()) -> None:
        """Write what ``--out`` writes, all or none; `also` may name png, svg and pdf."""
        formats, page = check_chart_output(folder, also), self._page()
        texts = {f"{self.stem}.json": json_text(self.to_json()) + "\n", **self._texts()}
        with replacing_files(os.fspath(folder)) as staging:
            for name, text in texts.items():
                (staging / name).write_text(text, encoding="utf-8", errors="replace")
            for name, rows in self._tables().items():
                columns = dict.fromkeys(column for row in rows for column in row)
                write_csv(staging / name, columns, (map(row.get, columns) for row in rows))
            page.write(staging / REPORT)
            page.save_charts(staging, formats)


R = TypeVar("R", bound=StudyResult)


class Output:
    """A study's `out` and `also`. Make it before the first run, since it may refuse them."""

    def __init__(self, folder: str | os.PathLike[str] | None, also: Iterable[str]) -> None:
        self._folder, self._formats = folder, check_chart_output(folder, also)

    def deliver(self, result: R) -> R:
        """Save a result if a folder was asked for, and return it."""
        if self._folder is not None:
            result.save(self._folder, self._formats)
        return result

"""Writing a study's CSV tables, and its folder as a whole."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lclsim.files.atomic import replacing_files
from lclsim.files.json_text import json_text
from lclsim.studies.axes import is_number, value_text

if TYPE_CHECKING:
    from lclsim.report import Page

__all__ = ["save_study", "write_csv"]


def save_study(
    folder: Path | str,
    documents: Mapping[str, Any],
    tables: Mapping[str, Sequence[Mapping[str, Any]]],
    texts: Mapping[str, str],
    page: "Page",
    also: Iterable[str],
) -> None:
    """Write JSON documents, CSV tables and texts by file name, and the report: all or none."""
    from lclsim.results.folder import check_chart_output

    formats = check_chart_output(folder, also)
    with replacing_files(folder) as staging:
        written = {name: json_text(content) + "\n" for name, content in documents.items()}
        for name, text in {**written, **texts}.items():
            (staging / name).write_text(text, encoding="utf-8", errors="replace")
        for name, rows in tables.items():
            write_csv(staging / name, rows[0], (row.values() for row in rows))
        page.write(staging / "report.html")
        page.save_charts(staging, formats)


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a table in which None is an empty cell, and a list or a section is JSON."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows(map(_cell, row) for row in chain([header], rows))


def _cell(value: Any) -> object:
    """Return a cell that stays on its line, and that no spreadsheet takes for a formula."""
    if value is None or is_number(value):
        return value
    line = " ".join(part.strip() for part in value_text(value).splitlines()).strip()
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line

"""The folder of a tuning or a comparison."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lclsim.files.atomic import replacing_files
from lclsim.json_text import json_text
from lclsim.output import check_chart_output
from lclsim.report import Page
from lclsim.studies.axes import is_number, value_text
from lclsim.studies.table import as_text

__all__ = ["save_study"]


def save_study(
    folder: Path | str,
    documents: Mapping[str, Any],
    tables: Mapping[str, Sequence[Mapping[str, Any]]],
    texts: Mapping[str, str],
    page: Page,
    also: Iterable[str],
) -> None:
    """Write JSON documents, CSV tables and texts by file name, and the report: all or none."""
    formats = check_chart_output(folder, also)
    with replacing_files(folder) as staging:
        written = {name: json_text(content) + "\n" for name, content in documents.items()}
        for name, text in {**written, **texts}.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text, encoding="utf-8", errors="replace")
        for name, rows in tables.items():
            _write_table(staging / name, rows)
        page.write(staging / "report.html")
        page.save_charts(staging, formats)


def _write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    def cell(value: Any) -> Any:
        return value if value is None or is_number(value) else as_text(value_text(value))

    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(cell, rows[0]))
        writer.writerows(map(cell, row.values()) for row in rows)

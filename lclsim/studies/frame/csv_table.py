"""Writing a study's CSV tables."""

import csv
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from lclsim.studies.frame.axes import is_number, value_text

__all__ = ["write_csv"]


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

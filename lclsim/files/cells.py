"""Turning the cells of a text table into numbers."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

from lclsim.files.columns import si_unit
from pycontrollers.units import normalise

__all__ = ["CellError", "decimal_mark", "is_missing", "is_value", "read_cells"]

_NUMBER = re.compile(r"([+-]?(?:\d(?:[\d.,']| (?=\d{3}))*|[.,]\d+)(?:[eEdD][+-]?\d+)?) ?(\D*)")
_MOMENT = re.compile(
    r"(?:(\d{1,4}[-./]\d\d?[-./]\d{1,4})[T ])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?(Z|[+-][\d:]+)?"
)
_STATES = {"true": 1.0, "on": 1.0, "high": 1.0, "false": 0.0, "off": 0.0, "low": 0.0}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WELL_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_MISSING = {"", "-", "--", "---", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "null", "none"}
# Oscilloscopes write 9.9e37 for a sample beyond their range.
OVERRANGE = 9e37


class CellError(Exception):
    """A cell that is no usable number, with the index of its row."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number, a clock time or a logic state, rather than a label."""
    cell = normalise(cell)
    if match := _NUMBER.fullmatch(cell):
        return not match[2] or si_unit(match[2]) is not None
    return cell.lower() in _STATES or _MOMENT.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Tell whether a cell is blank or holds a mark for a value that was not recorded."""
    return cell.strip().lower() in _MISSING


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark shown by the first cell that can be read in only one way."""
    for cell in cells:
        if "," not in cell and "." not in cell:
            continue
        match = _NUMBER.fullmatch(normalise(cell))
        if match and is_value(cell) and not _EITHER_WAY.fullmatch(match[1]):
            marks = re.findall("[.,]", match[1])
            if marks and marks.count(marks[-1]) == 1:
                return marks[-1]
    return None


def _number(text: str, mark: str | None) -> float:
    if mark is None and "," in text and _EITHER_WAY.fullmatch(text):
        raise ValueError(
            f'the comma in "{text}" may mark decimals or thousands; '
            "save the file with decimal points and no thousands separators"
        )
    mark = mark or "."
    other = "," if mark == "." else "."
    if other in text and _WELL_GROUPED[mark].fullmatch(text):
        text = text.replace(other, "")
    try:
        return float(re.sub("[' ]", "", text).replace(",", ".").lower().replace("d", "e"))
    except ValueError:
        raise ValueError(f'"{text}" is not a number; correct it or delete the row') from None


def _seconds_since_first(cells: Sequence[str]) -> list[float]:
    seconds, first_date = [], None
    for row, cell in enumerate(cells):
        match = _MOMENT.fullmatch(cell.strip())
        if not match:
            raise CellError(row, f'"{cell}" is not a time of day like the first; correct it')
        date = match[1] or ""
        first_date = date if first_date is None else first_date
        days = 0
        if date != first_date:
            try:
                days = (datetime.fromisoformat(date) - datetime.fromisoformat(first_date)).days
            except ValueError:
                raise CellError(
                    row, f'"{date}" may have day or month first; write dates as 2024-01-31'
                ) from None
        minutes = (days * 24 + int(match[2])) * 60 + int(match[3])
        seconds.append((minutes, float(match[4].replace(",", "."))))
    return [60 * (minutes - seconds[0][0]) + (rest - seconds[0][1]) for minutes, rest in seconds]


def read_cells(cells: Sequence[str], file_mark: str | None) -> tuple[np.ndarray, str]:
    """Return a column's numbers, and their SI unit if the cells themselves carry units.

    `file_mark` is the decimal mark to assume where the column itself does not show one.
    A missing value is NaN.
    """
    if _MOMENT.fullmatch(cells[0].strip()):
        return np.array(_seconds_since_first(cells)), "s"
    mark = decimal_mark(cells) or file_mark
    if mark != ",":
        with suppress(ValueError):  # the quick way, for a column of plain numbers
            values = np.array(cells, dtype=float)
            if np.all(np.abs(values) < OVERRANGE):
                return values, ""
    values, unit = np.empty(len(cells)), ""
    for row, cell in enumerate(cells):
        text = normalise(cell)
        match = _NUMBER.fullmatch(text)
        scale = si_unit(match[2]) if match and match[2] else ("", 1.0)
        if text.lower() in _STATES:
            values[row] = _STATES[text.lower()]
            continue
        if is_missing(text):
            values[row] = np.nan
            continue
        if text.lower().lstrip("+-") in ("inf", "infinity"):
            raise CellError(row, f"{text} marks a sample out of range; record with a wider range")
        if not match or not scale:
            raise CellError(row, f'"{text[:40]}" is not a number; correct it or delete the row')
        try:
            values[row] = _number(match[1], mark) * scale[1]
        except ValueError as error:
            raise CellError(row, str(error)) from None
        if not abs(values[row]) < OVERRANGE:
            raise CellError(row, f"{text} marks a sample out of range; record with a wider range")
        unit = scale[0] or unit
    return values, unit

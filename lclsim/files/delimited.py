"""Text tables as instruments and spreadsheets export them."""

import csv
import re
from collections import Counter
from itertools import zip_longest
from pathlib import Path

import numpy as np

from lclsim.errors import InputError
from lclsim.errors.limits import MAX_TABLE_BYTES
from lclsim.files.cells import OVERRANGE, CellError, decimal_mark, is_value, read_cells
from lclsim.files.columns import Column, is_time_heading, si_unit, split_heading
from lclsim.files.instruments import instrument_layout, with_preamble
from lclsim.files.text import read_text

__all__ = ["read_delimited"]

# In order of preference: a comma beside semicolons or tabs is a decimal comma.
_DELIMITERS = (";", "\t", "|", ",", " ")
_ROWS_EXAMINED = 300
# A spreadsheet's #REF! or #### is a damaged cell, not a comment.
_COMMENT = re.compile(r"\s*(?!#+[A-Z/0¡¿]*[!?]?[,;\t|])(#|%|//)")
_SUMMARY = re.compile(r"(?i)total|sum|mean|av|min|max|rms|std|count|mittel|gesamt|moyenne")


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # "Time (ms)" is one heading.
        line = re.sub(r" (?=[(\[])", "\xa0", line.strip().replace("\t", " "))
    if '"' not in line and delimiter != " ":
        cells = line.split(delimiter)
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _value_positions(cells: list[str]) -> tuple[int, ...]:
    return tuple(position for position, cell in enumerate(cells) if is_value(cell))


def _find_delimiter(lines: list[str]) -> str | None:
    def rows_of_values(delimiter: str) -> int:
        return sum(len(_value_positions(_split(line, delimiter)[:8])) >= 2 for line in lines)

    counts = {delimiter: rows_of_values(delimiter) for delimiter in _DELIMITERS}
    most = max(counts.values())
    if 4 * most < len(lines):  # one column, perhaps between empty ones
        singles = {
            delimiter: sum(bool(_value_positions(_split(line, delimiter))) for line in lines)
            for delimiter in (",", ";", "\t")
        }
        best = max(singles, key=singles.__getitem__)
        if singles[best] > max(2 * most, 8):
            return best
    return next((each for each in _DELIMITERS if counts[each] > most / 2), None)


def _find_data(rows: list[list[str]]) -> tuple[int, tuple[int, ...]]:
    """Return the first row of data, and the positions at which data rows have values."""
    patterns = [_value_positions(row) for row in rows]
    counts = Counter(pattern for pattern in patterns if len(pattern) >= 2)
    singles = Counter(pattern for pattern in patterns if len(pattern) == 1)
    if singles.total() > max(4 * counts.total(), 8):
        only = singles.most_common(1)[0][0]
        return patterns.index(only), only
    if not counts:
        raise csv.Error("no row has two numbers")
    # A preamble such as "Vertical scale,1,1,1" has numbers too, but starts with a label.
    usual = max(counts, key=lambda pattern: (pattern[0] == 0, counts[pattern], len(pattern)))
    start = next(
        index
        for index, pattern in enumerate(patterns)
        if usual[0] in pattern and 2 * len(set(pattern) & set(usual)) >= len(usual)
        if len(pattern) >= 2 or (index and is_time_heading(rows[index - 1][0]))
    )
    return start, usual


def _bare_unit(cell: str) -> str:
    return cell.strip("()[] ").removeprefix("in ")


def _is_unit_row(row: list[str]) -> bool:
    units = [_bare_unit(cell) for cell in row if _bare_unit(cell) not in ("", "-")]
    known = [unit for unit in units if si_unit(unit) or unit in ("1", "pu", "%", "Sequence")]
    has_more_than_phases = any(unit.lower() not in ("a", "va", "1") for unit in known)
    return 2 * len(known) >= len(units) and has_more_than_phases


def _headings(above: list[list[str]], width: int) -> tuple[int | None, list[tuple[str, str]]]:
    """Return the index of the row of names, and each column's name and unit."""
    wide = [index for index, row in enumerate(above) if len(row) >= width]
    with_time = [index for index in wide if any(map(is_time_heading, above[index]))]
    named = [index for index in with_time or wide if not _is_unit_row(above[index])]
    candidates = named or [index for index in wide if not _is_unit_row(above[index])] or wide
    if not candidates:
        return None, []
    index = candidates[-1]
    headings = [split_heading(cell) for cell in above[index]]
    for row in [*above[index + 1 :], *above[max(index - 1, 0) : index]]:
        if _is_unit_row(row) or (len(row) == 1 and si_unit(_bare_unit(row[0]))):
            units = [_bare_unit(cell) for cell in row] + [""] * len(headings)
            return index, [
                (name, own or unit) for (name, own), unit in zip(headings, units, strict=False)
            ]
    return index, headings


def _plain_numbers(lines: list[str], delimiter: str, mark: str | None) -> np.ndarray | None:
    """Read a table of nothing but finite numbers quickly, or return None."""
    if mark == "," and (delimiter == "," or any("." in line for line in lines)):
        return None
    rows = (line.rstrip(delimiter + " ") for line in lines)
    try:
        values = np.loadtxt(
            (row.replace(",", ".") for row in rows) if mark == "," else rows,
            delimiter=None if delimiter == " " else delimiter,
            comments=None,
            ndmin=2,
        )
    except ValueError:
        return None
    return values.T if np.all(np.abs(values) < OVERRANGE) else None


def _read_columns(
    path: Path,
    lines: list[str],
    numbers: list[int],
    delimiter: str,
    headings: list[tuple[str, str]],
) -> list[Column]:
    def heading(position: int) -> tuple[str, str]:
        name, unit = headings[position] if position < len(headings) else ("", "")
        return name or str(position + 1), unit

    sample = (cell for line in lines[:_ROWS_EXAMINED] for cell in _split(line, delimiter))
    mark = decimal_mark(sample)
    plain = _plain_numbers(lines, delimiter, mark)
    if plain is not None and (not headings or len(plain) <= len(headings)):
        return [Column(*heading(position), values) for position, values in enumerate(plain)]

    rows = [_split(line, delimiter) for line in lines]
    width = len(headings) or len(rows[0])
    for number, row in zip(numbers, rows, strict=True):
        if any(map(is_value, row[width:])):
            remedy = "correct the row"
            if delimiter == ",":
                remedy = "if it has decimal commas, save it with semicolons or with decimal points"
            raise InputError(
                f"{path}:{number}: has {len(row)} values for {width} columns; {remedy}"
            )
    # Programs separate with semicolons where the comma is the decimal mark.
    if mark is None and delimiter == ";" and not any("." in line for line in lines):
        mark = ","
    columns = []
    for position, cells in enumerate(zip_longest(*rows, fillvalue="")):
        name, unit = heading(position)
        first = cells[:_ROWS_EXAMINED]
        is_other = 10 * sum(map(is_value, first)) < len(first)
        try:
            values, own_unit = read_cells(cells, mark)
        except CellError as error:
            fault = f'{path}:{numbers[error.row]}: column "{name}": {error}'
            columns.append(Column(name, unit, np.empty(0), fault, is_other=is_other))
            continue
        fault, missing = "", np.flatnonzero(np.isnan(values))
        if missing.size:
            cell = cells[missing[0]]
            cause = f'"{cell}" is not a number' if cell else "the value is missing"
            fault = (
                f'{path}:{numbers[missing[0]]}: column "{name}": {cause}; '
                "correct it or delete the row"
            )
        is_other = is_other and values.size - missing.size <= _ROWS_EXAMINED // 10
        columns.append(Column(name, own_unit or unit, values, fault, is_other=is_other))
    return columns


def _is_footer(cells: list[str], first_value: int) -> bool:
    """Tell a closing remark or a row of totals from a damaged row of data."""
    if not any(map(is_value, cells)):
        return True
    label = cells[first_value] if first_value < len(cells) else ""
    return _SUMMARY.match(label) is not None


def read_delimited(path: Path) -> tuple[list[Column], list[int]]:
    """Return the columns of a text table, and the line number of each row.

    Columns without a heading are named by their number, from 1.
    """
    all_lines = read_text(path, MAX_TABLE_BYTES).split("\n")
    numbers = [n for n, line in enumerate(all_lines, 1) if line.strip(' \t,;|"\xa0')]
    lines = [all_lines[number - 1] for number in numbers]
    if not lines:
        raise InputError(f"{path}: is empty; expected a column of times and columns of values")
    try:
        return _read_lines(path, lines, numbers)
    except csv.Error:
        raise InputError(f"{path}: is not a table of numbers; save it as CSV") from None


def _usual_layout(
    examined: list[str], rows: list[list[str]], delimiter: str
) -> tuple[int, list[tuple[str, str]], int]:
    """Return the first row of data, the headings, and the position of the first value in a row."""
    is_comment = [_COMMENT.match(line) for line in examined]
    start, positions = _find_data([[""] if c else r for r, c in zip(rows, is_comment, strict=True)])
    # NumPy and MATLAB write the headings as a comment.
    above = [_split(line.lstrip("#%/ "), delimiter) or [""] for line in examined[:start]]
    heading_row, headings = _headings(above, width=positions[-1] + 1)
    if heading_row is None and above and any(map(is_time_heading, above[-1])):
        heading_row, headings = start - 1, [split_heading(cell) for cell in above[-1]]
    if heading_row is not None:
        # A damaged first row of data is to be reported, not passed over as a preamble.
        while start - 1 > heading_row and not is_comment[start - 1]:
            row = rows[start - 1]
            if _is_unit_row(row) or not any(map(is_value, row)):
                break
            start -= 1
    return start, headings, positions[0]


def _read_lines(path: Path, lines: list[str], numbers: list[int]) -> tuple[list[Column], list[int]]:
    examined = [line[:20_000] for line in lines[:_ROWS_EXAMINED]]
    uncommented = [line for line in examined if not _COMMENT.match(line)]
    delimiter = _find_delimiter(uncommented[-40:])
    if delimiter is None:
        raise InputError(
            f"{path}: has no rows of numbers; expected a column of times and columns of values, "
            "separated by commas, semicolons, tabs or spaces"
        )
    rows = [_split(line, delimiter) or [""] for line in examined]
    if layout := instrument_layout(rows):
        start, headings = layout
        first_value = 0
    else:
        start, headings, first_value = _usual_layout(examined, rows, delimiter)

    end = len(lines)
    while end > start + 1 and _is_footer(_split(lines[end - 1], delimiter), first_value):
        end -= 1
    repeated = set(lines[:start])  # headings again, where files were joined
    kept = [
        index
        for index in range(start, end)
        if lines[index] not in repeated and not _COMMENT.match(lines[index])
    ]
    numbers = [numbers[index] for index in kept]
    columns = _read_columns(path, [lines[index] for index in kept], numbers, delimiter, headings)
    return with_preamble(rows[:start], columns), numbers

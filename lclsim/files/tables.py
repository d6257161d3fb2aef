"""Time series from CSV, spreadsheet and instrument exports, COMTRADE and MAT files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, fold
from lclsim.files.columns import Column, is_time_heading, si_unit, split_heading
from lclsim.files.comtrade_reader import is_comtrade, read_comtrade
from lclsim.files.delimited import read_delimited
from lclsim.files.mat_reader import read_mat
from lclsim.files.phases import PHASE_LABELS, phase_sets
from lclsim.files.remedies import Spelling, as_flag
from lclsim.files.time_axis import TimeAxis, time_column
from pycontrollers.units import parse_number

__all__ = ["Table", "fits", "listed", "read_table"]

_LARGEST = 1e30
# What survives a shell, a list of three and a YAML mapping, and is no column's number.
_PLAIN_HEADING = re.compile(r"(?!\d+$)\w[A-Za-z0-9_ .()\[\]:/+-]*", re.ASCII)


def _key(name: str) -> str:
    return re.sub(r"[.()\[\]:]", "", fold(name))


def listed(columns: Sequence[Column]) -> str:
    """Return the first headings of columns, for a message."""
    names = [column.heading for column in columns if not column.is_other]
    return ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")


@dataclass(frozen=True)
class Table:
    """Columns against time. Names match whatever their case, spaces and underscores.

    Attributes
    ----------
    path
        The file.
    t
        Seconds, strictly increasing. They need not start at zero or be evenly spaced.
    line_frequency
        In Hz, if the file states one.
    warnings
        What was assumed or left out in reading.
    columns
        Those other than time, with all of the file's rows.
    spell
        Writes an option as the user of this table has to give it.
    """

    path: Path
    t: NDArray[np.float64]
    line_frequency: float | None
    warnings: tuple[str, ...]
    columns: tuple[Column, ...]
    spell: Spelling
    _rows: NDArray[np.int64]
    _lines: NDArray[np.int64] | None

    @property
    def names(self) -> list[str]:
        """The names of the columns other than time, without their units."""
        return [column.name for column in self.columns]

    def find(self, *names: str) -> str | None:
        """Return the file's spelling of the first of `names` that it has, or None."""
        found = (self._spellings.get(name) or self._spellings.get(_key(name)) for name in names)
        return next(filter(None, found), None)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {_key(name): name for name in self.names} | {name: name for name in self.names}

    def find_phases(self, *stems: str, unit: str | None = None) -> tuple[str, ...] | None:
        """Return the names of the three phases of a signal, or None.

        Parameters
        ----------
        stems
            Tried in order, each with the usual phase labels: ``"v"`` finds ``Va``, ``V_L1``,
            ``V1`` or ``v_an``, and ``""`` finds ``a``, ``b``, ``c``.
        unit
            If no stem fits, take the only three phases in this SI unit.
        """
        for stem in stems:
            for labels in PHASE_LABELS:
                found = tuple(filter(None, (self.find(stem + label) for label in labels)))
                if len(found) == 3 and (not unit or self.unit(found[0]) in ("", unit)):
                    return found
        sets = [s for s in phase_sets(self.columns) if s.unit == (unit or "") and not s.are_lines]
        names = [tuple(column.name for column in each.present) for each in sets]
        return names[0] if len(names) == 1 and len(names[0]) == 3 else None

    def select(self, name: str) -> Column:
        """Return the one column of a name, or raise InputError."""
        return _select(self.path, self.columns, name)

    def unit(self, name: str) -> str:
        """Return the SI unit of a column, or empty text if the file gives none."""
        return self.select(name).si

    def column(self, name: str, unit: str | None = None) -> NDArray[np.float64]:
        """Return a column's finite values in SI units.

        Raises
        ------
        InputError
            If it is missing, has a bad cell, or is marked as something other than `unit`.
        """
        column = self.select(name)
        if column.fault:
            raise InputError(column.fault)
        if unit and not fits(column, unit):
            raise InputError(
                f'{self.path}: column "{column.heading}" is in {column.unit} where {unit} is '
                f'expected; map another column, or give a scale as in "{column.heading}*10"'
            )
        return self.values(column)

    def values(self, column: Column) -> NDArray[np.float64]:
        """Return a column's values in SI units, with NaN for those that are missing."""
        if not column.values.size or np.isnan(column.values).all():
            raise InputError(column.fault)
        factor = (si_unit(column.unit) or ("", 1.0))[1] * column.factor
        factor *= column.scale or 1.0
        if not float(np.nanmax(np.abs(column.values))) * abs(factor) < _LARGEST:
            raise InputError(
                f'{self.path}: column "{column.heading}" has values beyond {_LARGEST:g}; '
                "check its scale"
            )
        return column.values[self._rows] * factor

    def reference(self, column: Column) -> str:
        """Return the text by which an option names this column and no other."""
        headings = [_key(each.heading) for each in self.columns]
        if headings.count(_key(column.heading)) == 1 and _PLAIN_HEADING.fullmatch(column.heading):
            return column.heading
        return f"#{column.number}"

    def place(self, row: int) -> str:
        """Return ``file:line`` of a row, for a message about its values."""
        row = int(self._rows[row])
        return (
            f"{self.path}: sample {row + 1}"
            if self._lines is None
            else f"{self.path}:{self._lines[row]}"
        )


def fits(column: Column, unit: str) -> bool:
    """Tell whether a column may be taken to be in an SI unit."""
    is_relative = column.unit.lower() in ("pu", "p.u.", "%")
    return column.scale is not None or (column.si in ("", unit) and not is_relative)


def _select(path: Path, columns: Sequence[Column], name: str) -> Column:
    matches = [column for column in columns if column.name == name]
    matches = matches or [column for column in columns if _key(column.name) == _key(name)]
    if len(matches) > 1:
        numbers = " or ".join(f'"#{column.number}"' for column in matches[:6])
        raise InputError(
            f'{path}: {len(matches)} columns are called "{name}"; '
            f"name the right one by its number, {numbers}"
        )
    if not matches:
        hint = did_you_mean(name, [column.name for column in columns])
        raise InputError(f'{path}: no column "{name}" among {listed(columns)}; {hint or "map one"}')
    return matches[0]


def _taken_apart(path: Path, columns: list[Column], source: str) -> tuple[str, str, float | None]:
    """Return heading, unit and scale of ``"CH1 [A] * 10"``."""
    headings = {column.name for column in columns}
    if source in headings:
        return source, "", None
    heading, star, scale = (part.strip() for part in source.partition("*"))
    heading, unit = (heading, "") if heading in headings else split_heading(heading)
    try:
        factor = parse_number(scale) if star else None
    except ValueError as error:
        raise InputError(f'{path}: the scale in "{source}": {error}') from None
    if factor == 0:
        raise InputError(f'{path}: the scale in "{source}" leaves no signal; give one such as 10')
    return heading, unit, factor


def _in_unit(column: Column, unit: str) -> Column:
    given, own = si_unit(unit), si_unit(column.unit)
    # "[A]" on a probe's millivolts says what a volt stands for; the milli stays.
    if given and own and given[0] != own[0] and given[1] == 1:
        return replace(column, unit=unit, factor=column.factor * own[1])
    return replace(column, unit=unit or column.unit)


def _mapped(path: Path, columns: list[Column], mapping: Mapping[str, str | int]) -> list[Column]:
    """Return the columns that the user chose, under the names that the user gave them."""
    parts = {name: _taken_apart(path, columns, str(at).strip()) for name, at in mapping.items()}
    headings = {column.name for column in columns}
    # Where channels are headed 1, 2 and 3, the list 2,3,4 is of column numbers throughout.
    numbers = {parts[n][0] for n, at in mapping.items() if n != "t" and isinstance(at, str)}
    are_headings = {text for text in numbers if text.isdecimal()} <= headings
    chosen = []
    for name, (heading, unit, scale) in parts.items():
        digits = heading.removeprefix("#")
        is_heading = heading in headings and (are_headings or not heading.isdecimal())
        if digits.isdecimal() and (isinstance(mapping[name], int) or not is_heading):
            if len(digits) > 9 or not 1 <= int(digits) <= len(columns):
                raise InputError(
                    f"{path}: has no column {digits}; count from 1 to {len(columns)}, time "
                    f"included, or name one of {listed(columns)}"
                )
            column = columns[int(digits) - 1]
        else:
            column = _select(path, columns, heading)
        chosen.append(replace(_in_unit(column, unit), name=name, scale=scale))
    return chosen


def read_table(
    path: Path | str,
    columns: Mapping[str, str | int] | None = None,
    time_unit: str | None = None,
    *,
    sample_rate: float | None = None,
    keeps_jumps: bool = False,
    spell: Spelling = as_flag,
) -> Table:
    """Read a text table, a COMTRADE recording or a MAT file.

    Parameters
    ----------
    path
        A table separated by commas, semicolons, tabs or spaces, or a .cfg, .dat, .cff or .mat file.
    columns
        Our name to the file's heading or column number (from 1), optionally with a unit and a
        scale: ``{"t": "Zeit", "i_grid_a": "CH1 [A] * 10"}``.
    time_unit
        Such as ``"ms"``. By default that of the heading or the unit row, or else seconds.
    sample_rate
        In Hz, in place of the file's times.
    keeps_jumps
        Whether the row before a simulator's event stays, an instant ahead of the row after it.
    spell
        How messages write an option.

    Raises
    ------
    InputError
        With the file, the line and the remedy.
    """
    path = Path(path)
    lines, frequency = None, None
    warnings: list[str] = []
    if is_comtrade(path):
        found, frequency, warnings = read_comtrade(path)
    elif path.suffix.lower() == ".mat":
        found, warnings = read_mat(path)
    else:
        found, numbers = read_delimited(path)
        lines = np.array(numbers)
    found = [replace(c, number=number, heading=c.name) for number, c in enumerate(found, 1)]
    mapping = {"t" if is_time_heading(k) else k: v for k, v in (columns or {}).items()}
    chosen = dict(zip(mapping, _mapped(path, found, mapping), strict=True))
    time = chosen.pop("t", None) or time_column(found, has_rate=sample_rate is not None)
    used = {column.number for column in chosen.values()}
    if time and time.number in used and sample_rate is None:
        raise InputError(
            f"{path}: column {time.number} is the time, so it is no signal; count the columns with "
            f"the time included, or add {spell('sample_rate', '10kHz')} if the file has no times"
        )
    # The user's names hide their namesakes, but the phase T may stay beside the time t.
    hidden = {_key(name) for name in chosen}
    used |= {time.number} if time else set()
    others = [c for c in found if c.number not in used and _key(c.name) not in hidden]
    kept = (*chosen.values(), *others)

    axis = TimeAxis(path, lines, spell)
    if sample_rate is not None:
        t, rows = axis.from_rate(sample_rate, max(column.values.size for column in found))
    elif time is None:
        raise InputError(
            "".join(f"{warning}\n" for warning in warnings)
            + f"{path}: no column of times among {listed(found)}; give the rate of the rows, as in "
            f"{spell('sample_rate', '10kHz')}, or name the column, as in {spell('time', '1')}"
        )
    else:
        t, rows = axis.from_column(time, time_unit, kept, keeps_jumps)
    if t.size > 1 and not 1 / _LARGEST < (t[-1] - t[0]) / t.size < _LARGEST:
        raise InputError(f"{path}: its rows span {t[-1] - t[0]:g} s; check its times or its rate")
    return Table(path, t, frequency, (*warnings, *axis.warnings), kept, spell, rows, lines)

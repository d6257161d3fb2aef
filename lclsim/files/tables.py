"""Time series from CSV, spreadsheet and instrument exports, and from COMTRADE."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, fold
from lclsim.files.columns import Column, is_time_heading, si_unit, split_heading
from lclsim.files.comtrade_reader import is_comtrade, read_comtrade
from lclsim.files.delimited import read_delimited
from pycontrollers.units import parse_number, unit_factor

__all__ = ["Table", "read_table"]

_PHASE_LABELS = [
    labels.split()
    for labels in (
        *("a b c", "l1 l2 l3", "1 2 3", "r s t", "u v w", "r y b"),
        *("an bn cn", "l1n l2n l3n", "1n 2n 3n"),
    )
]


def _key(name: str) -> str:
    return re.sub(r"[.()\[\]:]", "", fold(name))


def _listed(columns: Sequence[Column]) -> str:
    names = [column.name for column in columns]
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
    """

    path: Path
    t: NDArray[np.float64]
    line_frequency: float | None
    warnings: tuple[str, ...]
    _columns: tuple[Column, ...]
    _lines: NDArray[np.int64] | None

    @property
    def names(self) -> list[str]:
        """The names of the columns other than time, without their units."""
        return [column.name for column in self._columns]

    def find(self, *names: str) -> str | None:
        """Return the file's spelling of the first of `names` that it has, or None."""
        spelling = {_key(name): name for name in self.names} | {name: name for name in self.names}
        found = (spelling.get(name) or spelling.get(_key(name)) for name in names)
        return next(filter(None, found), None)

    def find_phases(self, *stems: str, unit: str | None = None) -> tuple[str, ...] | None:
        """Return the names of the three phases of a signal, or None.

        Parameters
        ----------
        stems
            Tried in order, each with the usual phase labels: ``"v"`` finds ``Va``, ``V_L1``,
            ``V1`` or ``v_an``, and ``""`` finds ``a``, ``b``, ``c``.
        unit
            If no name fits, take the only three columns in this SI unit.
        """
        for stem in stems:
            for labels in _PHASE_LABELS:
                found = tuple(filter(None, (self.find(stem + label) for label in labels)))
                if len(found) == 3 and (not unit or self.unit(found[0]) in ("", unit)):
                    return found
        alike = [each for each in self._columns if unit and (si_unit(each.unit) or " ")[0] == unit]
        for labels in _PHASE_LABELS:
            phases = [[each.name for each in alike if fold(each.phase) == p] for p in labels]
            if all(len(names) == 1 for names in phases):
                return tuple(names[0] for names in phases)
        return tuple(column.name for column in alike) if len(alike) == 3 else None

    def unit(self, name: str) -> str:
        """Return the SI unit of a column, or empty text if the file gives none."""
        return (si_unit(_select(self.path, self._columns, name).unit) or ("", 1.0))[0]

    def column(self, name: str, unit: str | None = None) -> NDArray[np.float64]:
        """Return a column's finite values in SI units.

        Raises
        ------
        InputError
            If it is missing, has a bad cell, or is marked as something other than `unit`.
        """
        column = _select(self.path, self._columns, name)
        if column.fault:
            raise InputError(column.fault)
        found, factor = si_unit(column.unit) or ("", 1.0)
        if unit and (found not in ("", unit) or column.unit.lower() in ("pu", "p.u.", "%")):
            raise InputError(
                f'{self.path}: column "{column.name}" is in {column.unit} where {unit} is '
                f'expected; map another column, or give a scale as in "{column.name} [{unit}] * 10"'
            )
        return column.values * factor

    def place(self, row: int) -> str:
        """Return ``file:line`` of a row, for a message about its values."""
        return _place(self.path, self._lines, row)


def _place(path: Path, lines: NDArray[np.int64] | None, row: int) -> str:
    return f"{path}: sample {row + 1}" if lines is None else f"{path}:{lines[row]}"


def _select(path: Path, columns: Sequence[Column], name: str) -> Column:
    matches = [column for column in columns if column.name == name]
    matches = matches or [column for column in columns if _key(column.name) == _key(name)]
    if len(matches) > 1:
        raise InputError(
            f'{path}: {len(matches)} columns are called "{name}"; '
            "rename one, or map the right one by its number"
        )
    if not matches:
        hint = did_you_mean(name, [column.name for column in columns])
        raise InputError(
            f'{path}: no column "{name}" among {_listed(columns)}; {hint or "map one"}'
        )
    return matches[0]


def _mapped(path: Path, columns: list[Column], mapping: Mapping[str, str | int]) -> list[Column]:
    """Give columns the names that the user chose; those come first and hide their namesakes."""
    chosen, used = [], []
    for name, source in mapping.items():
        heading, star, scale = str(source).partition("*")
        heading, unit = split_heading(heading)
        is_number = heading.isdecimal() and 1 <= int(heading) <= len(columns)
        if is_number and (isinstance(source, int) or all(c.name != heading for c in columns)):
            column = columns[int(heading) - 1]
        else:
            column = _select(path, columns, heading)
        try:
            factor = parse_number(scale) if star else 1.0
        except ValueError as error:
            raise InputError(f'{path}: the scale in "{source}": {error}') from None
        used.append(id(column))
        chosen.append(
            replace(column, name=name, unit=unit or column.unit, values=column.values * factor)
        )
    taken = {_key(name) for name in mapping} - {"t"}  # the phase T may stay beside the time t
    return chosen + [c for c in columns if id(c) not in used and _key(c.name) not in taken]


def _time_column(path: Path, columns: list[Column]) -> Column:
    named = [column for column in columns if is_time_heading(column.name)]
    in_seconds = [column for column in columns if (si_unit(column.unit) or " ")[0] == "s"]
    # Of "R, S, T" or "Date, Time, t", the column that can be read and rises is the time.
    rising = [c for c in named + in_seconds if not c.fault and np.all(np.diff(c.values) >= 0)]
    if candidates := [c for c in named[:1] if c.name == "t"] or rising or named or in_seconds:
        return candidates[0]
    if columns[0].name == "1":
        return columns[0]
    raise InputError(
        f"{path}: no column of times among {_listed(columns)}; "
        'call it "t" or "time", or map "t" to it'
    )


def _seconds(path: Path, time: Column, time_unit: str | None) -> NDArray[np.float64]:
    if time.fault:
        raise InputError(time.fault)
    unit = time_unit or time.unit.strip("-") or "s"
    factor = unit_factor(unit, "s")
    # "MS" in a heading in capitals would be megaseconds.
    if factor is None or factor > 60:
        raise InputError(f'{path}: "{unit}" is not a unit of time; expected s, ms, us or ns')
    # Dividing gives the same floats as times written in seconds: 3 / 1000 is 0.003 exactly.
    return time.values / round(1 / factor) if factor < 1 else time.values * factor


def _rows_in_order(path: Path, t: np.ndarray, lines: NDArray[np.int64] | None) -> np.ndarray:
    """Return the rows to use, oldest first; of rows with one time, the last."""
    rows = np.arange(len(t))
    if len(t) > 2 and np.all(np.diff(t) < 0):
        return rows[::-1]
    backwards = np.flatnonzero(np.diff(t) < 0)
    if backwards.size:
        row = int(backwards[0]) + 1
        raise InputError(
            f"{_place(path, lines, row)}: time goes back from {t[row - 1]:g} s to {t[row]:g} s; "
            "sort the rows by time, or keep one recording per file"
        )
    rows = rows[np.append(np.diff(t) > 0, True)]
    # Simulators write two rows at an event; more than that is a rounded time column.
    if 2 * len(rows) < len(t):
        raise InputError(f"{path}: most rows repeat a time; export the times with more digits")
    return rows


def read_table(
    path: Path | str,
    columns: Mapping[str, str | int] | None = None,
    time_unit: str | None = None,
) -> Table:
    """Read a text table or a COMTRADE recording.

    Parameters
    ----------
    path
        A table separated by commas, semicolons, tabs or spaces, or a .cfg, .dat or .cff file.
    columns
        Our name to the file's heading or column number (from 1), optionally with a unit and a
        scale: ``{"t": "Zeit", "i_grid_a": "CH1 [A] * 10"}``.
    time_unit
        Such as ``"ms"``. By default that of the heading or the unit row, or else seconds.

    Raises
    ------
    InputError
        With the file, the line and the remedy.
    """
    path = Path(path)
    lines, frequency = None, None
    if is_comtrade(path):
        found, frequency = read_comtrade(path)
    else:
        found, numbers = read_delimited(path)
        lines = np.array(numbers)
    mapping = {"t" if is_time_heading(k) else k: v for k, v in (columns or {}).items()}
    if "t" not in mapping:
        time = _time_column(path, found)
        mapping["t"] = next(n for n, column in enumerate(found, 1) if column is time)
    found = _mapped(path, found, mapping)
    time = found.pop(list(mapping).index("t"))
    t = _seconds(path, time, time_unit)
    rows = _rows_in_order(path, t, lines)
    warnings = []
    if len(rows) < len(t):
        count = len(t) - len(rows)
        repeat = "1 row repeats" if count == 1 else f"{count} rows repeat"
        warnings.append(f"{path}: {repeat} a time; the later row is used")
    kept = tuple(c if c.fault else replace(c, values=c.values[rows]) for c in found)
    lines = None if lines is None else lines[rows]
    return Table(path, t[rows], frequency, tuple(warnings), kept, lines)

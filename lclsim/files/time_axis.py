"""The times of a file's rows: which column has them, their order, and the gaps between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError
from lclsim.files.columns import Column, is_time_heading, si_unit
from lclsim.files.remedies import Spelling
from pycontrollers.units import unit_factor

__all__ = ["TimeAxis", "gaps", "time_column"]

Array = NDArray[np.float64]
Rows = NDArray[np.int64]

# In cycles: a step that stands out from its neighbours is bridged up to the first length, and
# none beyond the second.
_LONGEST_BRIDGED = 0.05
_LONGEST_STEP = 0.17
_STANDS_OUT = 2.5


def time_column(columns: Sequence[Column], has_rate: bool) -> Column | None:
    """Return the column of times, if there is one."""

    def rises(column: Column) -> bool:
        return not column.fault and bool(np.all(np.diff(column.values) >= 0))

    named = [column for column in columns if is_time_heading(column.name)]
    in_seconds = [column for column in columns if column.si == "s"]
    filled = [column for column in columns if not column.is_other]
    unnamed = [c for c in filled[:1] if c.name == str(c.number) and len(filled) > 1]
    if has_rate:
        return next(filter(rises, named + in_seconds + unnamed), None)
    # Of "R, S, T" or "Date, Time, t", the column that can be read and rises is the time.
    exact = [column for column in named[:1] if column.name == "t"]
    candidates = exact or list(filter(rises, named + in_seconds)) or named or in_seconds or unnamed
    return candidates[0] if candidates else None


def gaps(t: Array, frequency: float) -> Rows:
    """Return the rows after which too much of a cycle is missing to be interpolated."""
    steps = np.diff(t)
    if steps.size < 3:
        return np.empty(0, dtype=np.int64)
    neighbours = np.maximum(np.r_[0, steps[:-1]], np.r_[steps[1:], 0])
    is_lone = (steps > _STANDS_OUT * neighbours) & (steps > _LONGEST_BRIDGED / frequency)
    is_long = steps > _LONGEST_STEP / frequency
    usual = np.median(steps[steps > 1e-6 * steps.mean()])
    return np.flatnonzero((is_lone | is_long) & (steps > _STANDS_OUT * usual))


@dataclass
class TimeAxis:
    """Gives strictly rising seconds, and the file's row for each."""

    path: Path
    lines: Rows | None
    spell: Spelling
    warnings: list[str] = field(default_factory=list)

    def from_rate(self, rate: float, count: int) -> tuple[Array, Rows]:
        if not 0 < rate < math.inf:
            raise InputError(
                f"{self.path}: a sample rate of {rate:g} Hz gives no times; give one such as "
                + self.spell("sample_rate", "10kHz")
            )
        return np.arange(count) / rate, np.arange(count)

    def from_column(
        self, time: Column, unit: str | None, signals: Sequence[Column], keeps_jumps: bool
    ) -> tuple[Array, Rows]:
        t = self._seconds(time, unit)
        rows, steps = np.arange(t.size), np.diff(t)
        if t.size > 2 and np.all(steps < 0):
            return t[::-1], rows[::-1]
        for row in np.flatnonzero(steps < 0)[:1] + 1:
            place = f" sample {row + 1}" if self.lines is None else self.lines[row]
            remedy = "sort the rows by time, or keep one recording per file"
            if not is_time_heading(time.heading):
                rate = self.spell("sample_rate", "10kHz")
                remedy += f"; if the file has no times, give its rate, as in {rate}"
            raise InputError(
                f"{self.path}:{place}: time goes back from {t[row - 1]:g} s to {t[row]:g} s; "
                + remedy
            )
        is_last = np.append(steps > 0, True)
        repeats = np.flatnonzero(~is_last)
        if repeats.size and not _are_events(repeats, signals):
            even = np.polyval(np.polyfit(rows, t, 1), rows)
            if (
                keeps_jumps
                and 100 * repeats.size > t.size > 100
                # The longest few steps may be gaps rather than the last digit.
                and np.abs(t - even).max() < np.sort(steps)[-5] < np.ptp(t) / 20
            ):
                self.warnings.append(
                    f"{self.path}: the times have too few digits to tell the rows apart, which are "
                    f"taken as even at {1 / (even[1] - even[0]):.6g} Hz; "
                    f"{self.spell('sample_rate', 'RATE')} gives the exact rate"
                )
                return even.astype(np.float64), rows
            self._name_repeats(t, repeats.size)
        elif repeats.size and keeps_jumps and t[-1] > t[0]:
            # OpenModelica writes its last row twice, which is no jump.
            before = ~is_last & np.append(False, steps > 0) & (t < t[-1])
            t = np.where(before, t - 1e-6 * np.append(0, steps), t)
            is_last |= before & (t < np.append(t[1:], np.inf))
        return t[is_last], rows[is_last]

    def _name_repeats(self, t: Array, count: int) -> None:
        remedy = "export the times with more digits"
        if t[-1] > t[0]:
            rate = 1 / np.polyfit(np.arange(t.size), t - t[0], 1)[0]
            remedy += f", or add {self.spell('sample_rate', f'{rate:.5g}Hz')} if the rows are even"
        if 2 * count > t.size:
            raise InputError(f"{self.path}: most rows repeat a time; {remedy}")
        repeat = "1 row repeats" if count == 1 else f"{count} rows repeat"
        rounded = f"; if the times are rounded, {remedy}" if 100 * count > t.size > 100 else ""
        self.warnings.append(f"{self.path}: {repeat} a time; the later row is used{rounded}")

    def _seconds(self, time: Column, time_unit: str | None) -> Array:
        if time.fault:
            raise InputError(time.fault)
        unit = time_unit or time.unit.strip("-") or "s"
        known = si_unit(unit)
        factor = known[1] if known and known[0] == "s" else unit_factor(unit, "s")
        # "MS" in a heading in capitals would be megaseconds.
        if factor is None or factor > 60:
            raise InputError(
                f'{self.path}: "{unit}" is not a unit of time; give s, ms, us or ns, as in '
                f"{self.spell('time_unit', 'ms')}, or the rate, as in "
                + self.spell("sample_rate", "10kHz")
            )
        values = time.values * (time.factor * (time.scale or 1.0))
        # Dividing gives the same floats as times written in seconds: 3 / 1000 is 0.003 exactly.
        return values / round(1 / factor) if factor < 1 else values * factor


def _are_events(repeats: Rows, signals: Sequence[Column]) -> bool:
    """Tell a simulator's two rows at an event, over which some state holds, from rounded times."""
    for column in signals:
        if column.fault or np.unique(column.values[:: column.values.size // 200 + 1]).size < 20:
            continue
        change = np.abs(column.values[repeats + 1] - column.values[repeats]).max()
        if change <= 1e-6 * np.ptp(column.values):
            return True
    return False

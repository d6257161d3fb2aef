"""What oscilloscopes write around their samples: names, units and the sample interval."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from lclsim.errors.suggestions import fold
from lclsim.files.cells import is_missing, is_value
from lclsim.files.columns import Column, is_time_heading, si_unit

__all__ = ["instrument_layout", "with_preamble"]

Rows = Sequence[list[str]]
Layout = tuple[int, list[tuple[str, str]]]

# Tektronix's TDS and older Siglents give each channel a block: three cells of settings, then time.
_SETTINGS_WIDTH = 3
_UNITS = ("verticalunits", "vunit", "yunits")
_LABELS = ("label", "labels")
_INTERVALS = ("hresolution", "sampleinterval", "xinc", "tinc", "increment")
_RATES = ("samplerate", "samplingrate")
_STARTS = ("hoffset", "xorg", "t0", "start")
_ASSIGNMENT = re.compile(r"(t0|tInc) *= *(\S+)")


def _facts(rows: Rows) -> dict[str, list[str]]:
    """Return the cells after each row's first, by that one."""
    facts = {fold(row[0]).rstrip(":"): row[1:] for row in rows if len(row) > 1}
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        # Rigol puts start and increment beside the headings, in one of two ways.
        facts |= {fold(m[1]): [m[2]] for m in map(_ASSIGNMENT.fullmatch, row) if m}
        if list(map(fold, row[-2:])) == ["start", "increment"] and len(below) == len(row):
            facts |= {"start": below[-2:-1], "increment": below[-1:]}
    return facts


def instrument_layout(rows: Rows) -> Layout | None:
    """Return the first row of data and the headings, for the layouts that need a rule."""
    is_wide = rows[0][0] == "Record Length" and len(rows[0]) > _SETTINGS_WIDTH + 1
    if is_wide and (beside := _settings_beside(rows)):
        return beside
    for start, (names, units) in enumerate(pairwise(rows[:40]), 2):
        if (names[0], units[0]) == ("Source", "Second"):  # Siglent, whose unit may be "Value"
            pairs = zip_longest(names[1:], units[1:], fillvalue="")
            return start, [("t", "s"), *((name, unit.replace("Value", "")) for name, unit in pairs)]
    if any(map(_ASSIGNMENT.fullmatch, rows[0])):
        names = [cell for cell in rows[0] if not _ASSIGNMENT.fullmatch(cell)]
        parts = (re.fullmatch(r"(CH\d+|Time)\(?([a-zA-Z]+)\)?", name) for name in names)
        return 1, [(m[1], m[2]) if m else (n, "") for n, m in zip(names, parts, strict=True)]
    facts = _facts(rows)
    if "tracename" in facts or "xinc" in facts:
        return _settings_above(rows, facts.get("tracename") or rows[0][1:])
    return None


def _settings_beside(rows: Rows) -> Layout | None:
    first = _SETTINGS_WIDTH
    start = next((n for n, row in enumerate(rows) if len(row) > first and is_value(row[first])), 9)
    if start > 2:
        return None
    headings = [("", "")] * max(map(len, rows))
    if start:
        units = rows[1][first:] if start == 2 else []
        for place, name in enumerate(rows[0][first:]):
            headings[first + place] = (name, "".join(units[place : place + 1]))
        headings[first] = ("t", "s")
        return start, headings
    blocks = [place for place, cell in enumerate(rows[0]) if cell == "Record Length"]
    for count, block in enumerate(blocks, 1):
        facts = _facts([row[block : block + 2] for row in rows])
        name = facts.get("source", [f"CH{count}"])[0]
        time = ("t" if count == 1 else f"time of {name}", "s")
        headings[block + first : block + first + 2] = [time, (name, facts.get(_UNITS[0], [""])[0])]
    return 0, headings


def _settings_above(rows: Rows, names: list[str]) -> Layout | None:
    """Yokogawa and Keysight's Infiniium: a row for each setting, and the names among them."""

    def is_data(row: list[str]) -> bool:
        return (is_value(row[0]) or is_missing(row[0])) and any(map(is_value, row))

    start = next((n for n, row in enumerate(rows) if n and is_data(row)), None)
    if start is None:
        return None
    if max(map(len, rows[start:])) <= len(names):
        return start, [(name, "") for name in names]
    return start, [("t" if rows[start][0] else "", ""), *((name, "") for name in names)]


def _per_channel(cells: list[str], keys: tuple[str, ...], channels: list[Column]) -> list[str]:
    """Return the cell of a setting's row for each channel."""
    named = dict(pair for cell in cells for pair in re.findall(r"(\w+): ?(\S+)", cell))
    if named:
        return [named.get(channel.name, "") for channel in channels]
    # The MSO 4, 5 and 6 repeat the setting's name before each channel's cell.
    if again := [place + 1 for place, cell in enumerate(cells) if fold(cell) in keys]:
        cells = ["".join(cells[place : place + 1]) for place in (0, *again)]
    return (cells + [""] * len(channels))[: len(channels)]


def _number(facts: dict[str, list[str]], keys: tuple[str, ...]) -> float | None:
    """Return a setting in SI units if all channels agree on it."""
    cells = next((facts[key] for key in keys if key in facts), [])
    numbers = set()
    for cell in filter(None, cells):
        match = re.fullmatch(
            r"(?:\w+:)?([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?) ?(s|Hz|Sa/s)?", cell
        )
        numbers.add(float(match[1].replace(",", ".")) if match else None)
    return numbers.pop() if len(numbers) == 1 else None


def with_preamble(above: Rows, columns: list[Column]) -> list[Column]:
    """Give columns the units and labels that stand above them, and times if they have none."""
    facts = _facts(above)
    times = [c for c in columns if is_time_heading(c.name) or c.si == "s"]
    channels = [c for c in columns if c not in times and not (c.is_other and c.name.isdecimal())]
    changed = {column: column for column in columns}
    for attribute, keys in (("unit", _UNITS), ("label", _LABELS)):
        cells = next((facts[key] for key in keys if key in facts), [])
        for channel, cell in zip(channels, _per_channel(cells, keys, channels), strict=True):
            if cell and attribute == "label":
                changed[channel] = replace(changed[channel], label=cell)
            elif cell and (si_unit(cell) or not channel.si):
                changed[channel] = replace(changed[channel], unit=cell)
    for own in (c for c in times if c.name.startswith("time of ")):
        if not np.array_equal(own.values, times[0].values):
            channel = columns[columns.index(own) + 1]
            fault = f'"{channel.name}" has other times than the first channel; give it its own file'
            changed[channel] = replace(channel, values=np.empty(0), fault=fault)
    columns = list(changed.values())

    rate = _number(facts, _RATES)
    interval = _number(facts, _INTERVALS) or (rate and 1 / rate)
    start = _number(facts, _STARTS) or 0.0
    if not interval or interval < 0:
        return columns
    if times and fold(times[0].unit) == "sequence":
        return [
            replace(columns[0], unit="s", values=start + interval * times[0].values),
            *columns[1:],
        ]
    if times or (columns[0].name == "1" and not columns[0].is_other):
        return columns
    rows = np.arange(max(column.values.size for column in columns), dtype=np.float64)
    return [*columns, Column("t", "s", start + interval * rows)]

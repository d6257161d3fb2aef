"""COMTRADE recordings (IEEE C37.111): their samples and times."""

import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError
from lclsim.errors.limits import MAX_TABLE_BYTES
from lclsim.files.columns import Column
from lclsim.files.comtrade_configuration import (
    FORMATS,
    Channel,
    Configuration,
    number_in,
    read_configuration,
)
from lclsim.files.text import decode, read_bytes

__all__ = ["is_comtrade", "read_comtrade"]

Array = NDArray[np.float64]

_NO_STAMP = 0xFFFFFFFF
_APART = "check that the two files belong together"
_SECTION = re.compile(rb"(?i)--- *file type: *([a-z]+)[^\r\n]*---[ \t]*\r?\n")


def _companion(path: Path, suffix: str) -> Path | None:
    name = (path.stem + suffix).lower()
    return next((each for each in path.parent.glob("*") if each.name.lower() == name), None)


def is_comtrade(path: Path) -> bool:
    """Tell whether a path names a .cfg or .cff file, or the .dat file beside a .cfg."""
    suffix = path.suffix.lower()
    return suffix in (".cfg", ".cff") or (suffix == ".dat" and bool(_companion(path, ".cfg")))


def _configuration_and_data(path: Path) -> tuple[str, bytes]:
    content = read_bytes(path, MAX_TABLE_BYTES)
    if path.suffix.lower() == ".cff":
        if not _SECTION.search(content):  # perhaps saved again by an editor, as UTF-16
            content = decode(content, path).encode()
        configuration = b""
        parts = _SECTION.split(content, maxsplit=4)
        for kind, part in zip(parts[1::2], parts[2::2], strict=True):
            if kind.upper() == b"CFG":
                configuration = part
            elif kind.upper() == b"DAT" and configuration:
                return decode(configuration, path), part
        raise InputError(
            f'{path}: lacks the line "--- file type: CFG ---" or that of the DAT section; '
            "export the recording again"
        )
    is_data = path.suffix.lower() == ".dat"
    other = _companion(path, ".cfg" if is_data else ".dat")
    if other is None:
        raise InputError(f"{path}: its samples are missing; put {path.stem}.dat beside it")
    other_content = read_bytes(other, MAX_TABLE_BYTES)
    if is_data:
        return decode(other_content, other), content
    return decode(content, path), other_content


def _text_samples(path: Path, configuration: Configuration, data: bytes) -> Array:
    """Return a row for each sample: its number, its stamp and the counts, NaN where unreadable."""
    text = decode(data, path).replace("\x1a", "")
    rows = [row for row in text.split("\n") if row.strip(" \t,")]
    needed = 2 + len(configuration.analog)
    width = needed + len(configuration.status)
    table = np.full((len(rows), width), np.nan)
    for index, row in enumerate(rows):
        cells = row.split(",")
        is_cut_short = len(cells) < width and index == len(rows) - 1 and index > 0
        if is_cut_short:
            return table[:-1]
        if len(cells) < width or "".join(cells[width:]).strip():
            raise InputError(
                f"{path}: sample {index + 1} has {len(cells)} values where the configuration "
                f"describes {width}; {_APART}"
            )
        try:
            table[index] = cells[:width]
        except ValueError:
            table[index] = [number_in(cell.strip(' "')) for cell in cells[:width]]
    return table


def _binary_samples(path: Path, configuration: Configuration, data: bytes) -> Array:
    analog, status = len(configuration.analog), len(configuration.status)
    layout = np.dtype(
        [
            ("head", "<u4", (2,)),
            ("analog", FORMATS[configuration.format], (analog,)),
            ("status", "u1", (2 * math.ceil(status / 16),)),
        ]
    )
    records = np.frombuffer(data, layout, len(data) // layout.itemsize)
    # Recorders fill the last block of the file with one byte.
    raw = records.view("u1").reshape(-1, layout.itemsize)
    filled = np.flatnonzero((raw != raw[:, :1]).any(axis=1))
    records = records[: filled[-1] + 1 if filled.size else 0]
    steps = np.diff(records["head"][:, 0].astype(np.int64))
    is_numbered = 2 * np.count_nonzero(steps == 1) >= steps.size
    announced = configuration.rates[-1][1] if configuration.rates else 0
    if not is_numbered and len(data) != announced * layout.itemsize:
        raise InputError(
            f"{path}: the data is not made of samples of {analog} analog and {status} status "
            f"channels in {configuration.format}; {_APART}"
        )
    bits = np.unpackbits(records["status"], axis=1, bitorder="little")[:, :status]
    with np.errstate(invalid="ignore"):
        return np.column_stack([records["head"].astype(float), records["analog"], bits])


def _steps_by_rate(
    path: Path, rates: list[tuple[float, int]], count: int
) -> tuple[Array, list[str]]:
    """Return the time before each sample but the first, which is NaN where no rate is given."""
    ends = np.array([end for _, end in rates] or [count], dtype=float)
    if ends.sum() == count:  # the length of each section, in place of its last number
        ends = ends.cumsum()
    warnings = []
    if ends[-1] and abs(ends[-1] - count) > 1:
        warnings.append(
            f"{path}: the configuration announces {ends[-1]:.0f} samples but the data holds "
            f"{count}, which are read"
        )
    section = np.minimum(np.searchsorted(ends, np.arange(2, count + 1)), ends.size - 1)
    return np.array([1 / rate if rate else np.nan for rate, _ in rates] or [np.nan])[
        section
    ], warnings


def _times(path: Path, configuration: Configuration, table: Array) -> tuple[Array, list[str]]:
    """Return times by the rates, with the gaps that the stamps or the samples' numbers show."""
    steps, warnings = _steps_by_rate(path, configuration.rates, len(table))
    stamps = np.where(table[:, 1] == _NO_STAMP, np.nan, table[:, 1]) * configuration.tick
    stamped = np.diff(stamps)
    if np.isnan(steps).any():
        if np.isnan(stamps).any() or not stamped.any():
            raise InputError(
                f"{path}: has neither a sample rate nor a time stamp for every sample; write the "
                "rate in the configuration, before the number of the last sample"
            )
        return stamps, warnings
    # Some recorders stamp in coarser steps than they say.
    coarseness = np.gcd.reduce(np.nan_to_num(np.diff(table[:, 1])).astype(np.int64))
    slack = np.maximum(0.5 * steps, 1.5 * configuration.tick)
    if np.count_nonzero(stamped == 0) > 0.1 * stamped.size:
        slack = np.maximum(slack, 1.5 * coarseness * configuration.tick)
    for bits in (16, 32):  # a counter that runs over
        wrapped = stamped + 2**bits * configuration.tick
        stamped = np.where(np.abs(wrapped - steps) <= slack, wrapped, stamped)
    agrees = np.abs(stamped - steps) <= slack
    skipped = np.diff(table[:, 0])
    if np.count_nonzero(skipped == 1) > 0.9 * skipped.size:
        is_skip = (
            (skipped > 1)
            & ~agrees
            & (np.append(skipped[1:], 1) > 0)
            & (np.append(1, skipped[:-1]) > 0)
        )
        steps = np.where(is_skip, steps * skipped, steps)
    if np.count_nonzero(agrees) > 0.9 * agrees.size:
        # One damaged stamp jumps there and back; a gap does not.
        is_back = stamped < 0
        is_blip = np.append(is_back[1:], False) | np.append(False, is_back[:-1])
        is_gap = ~agrees & (stamped > 0) & ~is_blip
        if (
            restarts := np.flatnonzero(
                is_back & np.append(agrees[1:], True) & np.append(True, agrees[:-1])
            )
        ).size:
            warnings.append(
                f"{path}: the time stamps start again at sample {restarts[0] + 2}; the samples "
                "are taken to follow each other without a gap"
            )
        by_stamps, by_rates = stamped[agrees].sum(), steps[agrees].sum()
        steps = np.where(is_gap, stamped, steps)
    else:
        by_stamps, by_rates = np.nansum(stamped), steps.sum()
    if by_stamps and abs(by_stamps - by_rates) > 0.01 * by_rates + 2 * slack.max():
        warnings.append(
            f"{path}: the time stamps span {by_stamps:.4g} s but the sample rates give "
            f"{by_rates:.4g} s; the rates are used, as the standard asks"
        )
    if steps.size and np.all(steps == steps[0]):
        return np.arange(len(table)) * steps[0], warnings
    return np.append(0.0, np.cumsum(steps)), warnings


def _is_marked_missing(
    configuration: Configuration, channel: Channel, counts: Array
) -> NDArray[np.bool_]:
    if configuration.format == "ASCII":
        marks = [mark for mark in (99999, 999999) if not channel.largest > mark]
        return np.isin(counts, marks)
    if configuration.format == "FLOAT32":
        return np.abs(counts) > 3e38
    marked = counts == np.iinfo(FORMATS[configuration.format]).min
    # The mark of 1991 is also the count -1, which it is wherever that fits the waveform.
    doubtful = (counts == -1) & configuration.is_1991
    if doubtful.any() and np.count_nonzero(~doubtful) > 10:
        rows, sure = np.arange(counts.size), counts[~doubtful]
        expected = np.interp(rows, rows[~doubtful], sure)
        marked |= doubtful & (
            np.abs(expected + 1)
            > 3 * np.quantile(np.abs(np.diff(sure, 2)), 0.9) + 0.02 * np.ptp(sure)
        )
    return marked


def _analog_column(
    path: Path, configuration: Configuration, channel: Channel, counts: Array, time: Array
) -> Column:
    is_missing = ~np.isfinite(counts) | _is_marked_missing(configuration, channel, counts)
    values = (channel.gain * np.where(is_missing, np.nan, counts) + channel.offset) * channel.ratio
    fault = channel.fault
    if fault:
        values = np.empty(0)
    elif is_missing.any():
        fault = (
            f'{path}: channel "{channel.name}": sample {is_missing.argmax() + 1} is marked as '
            "missing; export a part of the recording without gaps"
        )
    if channel.skew and values.size > 1:
        values = np.interp(time, time + channel.skew, values)
    return Column(
        channel.name,
        channel.unit,
        values,
        fault,
        channel.phase,
        channel.circuit,
        remark=channel.remark,
    )


def read_comtrade(path: Path) -> tuple[list[Column], float | None, list[str]]:
    """Return time and the channels in primary values, the line frequency if given, and warnings."""
    text, data = _configuration_and_data(path)
    configuration = read_configuration(path, text)
    read = _text_samples if configuration.format == "ASCII" else _binary_samples
    table = read(path, configuration, data)
    # Rows of padding after the last sample have no number, or repeat it.
    numbered = np.flatnonzero((np.diff(table[:, 0]) != 0) & (table[1:, 0] != 0))
    table = table[: numbered[-1] + 2] if 2 * numbered.size > len(table) / 10 else table
    if len(table) < 2:
        raise InputError(f"{path}: the data holds no samples; export the recording again")
    time, warnings = _times(path, configuration, table)
    columns = [Column("t", "s", time)]
    for channel, counts in zip(configuration.analog, table.T[2:], strict=False):
        columns.append(_analog_column(path, configuration, channel, counts, time))
    for name, states in zip(configuration.status, table.T[len(columns) + 1 :], strict=True):
        fault = f'{path}: channel "{name}" lacks a value' if np.isnan(states).any() else ""
        columns.append(Column(name, "state", states, fault))
    return columns, configuration.frequency, configuration.warnings + warnings

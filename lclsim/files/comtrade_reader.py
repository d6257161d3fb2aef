"""COMTRADE recordings (IEEE C37.111), read with the `comtrade` package."""

import math
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from lclsim.errors import InputError
from lclsim.errors.limits import MAX_TABLE_BYTES
from lclsim.files.columns import Column
from lclsim.files.text import decode, read_bytes

__all__ = ["is_comtrade", "read_comtrade"]

_BYTES_PER_VALUE = {"BINARY": 2, "BINARY32": 4, "FLOAT32": 4}
_SECTION = re.compile(rb"(?i)--- *file type: *([a-z]+)[^\r\n]*---[ \t]*\r?\n")
# What the package lets through from a malformed file.
_PARSE_ERRORS = (ValueError, IndexError, TypeError, AttributeError, OverflowError, struct.error)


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


class _Lines:
    """Hands out lines and counts them, so that a parse error can name its line."""

    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self.number = 0

    def readline(self) -> str:
        self.number += 1
        return self.lines[self.number - 1] if self.number <= len(self.lines) else ""


def _read_configuration(path: Path, text: str) -> Any:
    import comtrade

    if not text.strip():
        raise InputError(f"{path}: the configuration is empty; export the recording again")
    lines = _Lines(text)
    # The package allocates whatever the counts ask for.
    counts = re.findall(r"\d+", "".join(lines.lines[1:2]))
    if any(len(count) > 9 or int(count) > len(lines.lines) for count in counts):
        raise InputError(f"{path}:2: announces more channels than the file describes; correct it")
    configuration = comtrade.Cfg(ignore_warnings=True)
    try:
        configuration.read(lines)
    except _PARSE_ERRORS:
        line = "".join(lines.lines[lines.number - 1 : lines.number])[:60]
        raise InputError(
            f'{path}:{lines.number}: "{line}" is not what a COMTRADE configuration has here; '
            "check the channel counts in line 2, and that numbers have decimal points"
        ) from None
    return configuration


def _samples(path: Path, configuration: Any, data: bytes) -> tuple[str | bytes, int]:
    """Return the data in the form that the package takes, and the number of samples in it."""
    kind = configuration.ft.upper()
    if kind == "ASCII":
        rows = [row.replace(" ", "") for row in decode(data, path).split("\n") if row.strip()]
        width = 2 + configuration.analog_count + configuration.status_count
        for number, row in enumerate(rows, 1):
            if row.rstrip(",").count(",") >= width or row.count(",") < width - 1:
                raise InputError(
                    f"{path}: sample {number} has {row.count(',') + 1} values where the "
                    f"configuration describes {width}; check that the two files belong together"
                )
        return "\n".join(rows), len(rows)
    if kind not in _BYTES_PER_VALUE:
        raise InputError(
            f'{path}: the data format "{kind}" is unknown; '
            f"expected ASCII, {', '.join(_BYTES_PER_VALUE)}"
        )
    size = 8 + _BYTES_PER_VALUE[kind] * configuration.analog_count
    return data, len(data) // (size + 2 * math.ceil(configuration.status_count / 16))


def _analog_column(path: Path, channel: Any, values: np.ndarray, time: np.ndarray) -> Column:
    if channel.pors.upper() == "S" and channel.primary > 0 and channel.secondary > 0:
        values = values * (channel.primary / channel.secondary)
    name, fault = channel.name or str(channel.n), ""
    missing = np.flatnonzero(~np.isfinite(values))
    if missing.size:
        fault = (
            f'{path}: channel "{name}": sample {missing[0] + 1} is marked as missing; '
            "export a part of the recording without gaps"
        )
    elif channel.skew and len(time) > 1:
        values = np.interp(time, time + channel.skew * 1e-6, values)
    return Column(name, channel.uu, values, fault, channel.ph)


def read_comtrade(path: Path) -> tuple[list[Column], float | None]:
    """Return time and the channels in primary values, and the line frequency if it is given."""
    import comtrade

    text, data = _configuration_and_data(path)
    text = text.strip("\n")
    configuration = _read_configuration(path, text)
    samples, found = _samples(path, configuration, data)
    announced = configuration.sample_rates[-1][1] if configuration.sample_rates else 0
    if found != announced or not found:
        # The package would fill up with zeros, or drop the rest, without a word.
        raise InputError(
            f"{path}: the configuration announces {announced} samples but the data holds {found}; "
            "export the recording again, or correct the last sample number after the rate"
        )
    record = comtrade.Comtrade(
        use_numpy_arrays=True, use_double_precision=True, ignore_warnings=True
    )
    try:
        record.read(text, samples)
    except (comtrade.ComtradeError, *_PARSE_ERRORS) as error:
        raise InputError(
            f"{path}: the samples cannot be read ({error}); export the recording again"
        ) from None
    time = np.asarray(record.time, dtype=float)
    columns = [Column("t", "s", time)]
    for channel, values in zip(configuration.analog_channels, record.analog, strict=True):
        columns.append(_analog_column(path, channel, np.asarray(values, dtype=float), time))
    for channel, values in zip(configuration.status_channels, record.status, strict=True):
        columns.append(Column(channel.name, "", np.asarray(values, dtype=float)))
    return columns, configuration.frequency or None

"""The .cfg file of a COMTRADE recording (IEEE C37.111), as recorders really write it.

Lines are told by their shape rather than by the announced counts, and a field that is not needed
is not read.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from lclsim.errors import InputError

__all__ = ["FORMATS", "Channel", "Configuration", "number_in", "read_configuration"]

FORMATS = {"ASCII": "", "BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}

_ANALOG_FIELDS = 13
_FEWEST_ANALOG_FIELDS = 7
_COUNTS = re.compile(r"(?i)(\d*)[ ,]+(\d{1,9}) *A(?:[ ,]+(\d{1,9}) *D)?")


@dataclass(frozen=True)
class Channel:
    """An analog channel, whose value is `gain` times a count plus `offset`, times `ratio`."""

    name: str
    phase: str
    circuit: str
    unit: str
    gain: float
    offset: float
    skew: float
    largest: float
    ratio: float
    remark: str
    fault: str


@dataclass(frozen=True)
class Configuration:
    """`rates` has each rate in Hz with the number of its last sample; `tick` is a stamp's, in s."""

    is_1991: bool
    analog: list[Channel]
    status: list[str]
    frequency: float | None
    rates: list[tuple[float, int]]
    format: str
    tick: float
    warnings: list[str]


def number_in(field: str) -> float:
    """Return the finite number in a field, or NaN."""
    try:
        number = float(field.replace("−", "-").lower().replace("d", "e"))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _fields(line: str) -> list[str]:
    fields = [field.strip().strip('"').strip() for field in line.split(",")]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _channel(place: str, fields: list[str]) -> Channel:
    extra = len(fields) - _ANALOG_FIELDS
    if extra > 0 and fields[4 + extra][:1].isalpha():  # commas in the name
        fields = [fields[0], " ".join(fields[1 : 2 + extra]), *fields[2 + extra :]]
    has_too_many = len(fields) > _ANALOG_FIELDS
    index, name, phase, circuit, unit, *rest = fields + [""] * _ANALOG_FIELDS
    gain, offset, skew, _, largest, primary, secondary = map(number_in, rest[:7])
    name, offset, fault = name or f"channel {index}", offset if rest[1] else 0.0, ""
    if has_too_many or math.isnan(gain + offset):
        fault = (
            f'{place}: channel "{name}" has no readable factor and offset in '
            f'"{",".join(fields[5:9])}"; write them as numbers with decimal points'
        )
    ratio, remark = 1.0, ""
    if rest[7].upper().startswith("S"):
        has_ratio = primary > 0 and secondary > 0
        ratio = primary / secondary if has_ratio else 1.0
        remark = f"secondary values times {ratio:g}" if has_ratio else "secondary values"
    skew = 0.0 if math.isnan(skew) else skew * 1e-6
    return Channel(name, phase, circuit, unit, gain, offset, skew, largest, ratio, remark, fault)


def _is_channel(fields: list[str]) -> bool:
    return len(fields) > 2 or (len(fields) == 2 and math.isnan(number_in(fields[1])))


def read_configuration(path: Path, text: str) -> Configuration:
    """Read a configuration, or raise InputError if it does not say how to read the samples."""
    lines = [(n, fields) for n, line in enumerate(text.split("\n"), 1) if (fields := _fields(line))]
    if not lines:
        raise InputError(f"{path}: the configuration is empty; export the recording again")
    matches = [_COUNTS.fullmatch(",".join(fields)) for _, fields in lines[:6]]
    at, counts = next(((n, match) for n, match in enumerate(matches) if match), (0, None))
    if counts is None:
        raise InputError(
            f'{path}:2: lacks the counts of channels, such as "8,6A,2D"; check that it is a '
            "COMTRADE configuration, with commas between its fields"
        )
    body = lines[at + 1 :]
    end = next((n for n, (_, fields) in enumerate(body) if not _is_channel(fields)), len(body))
    # Analog channels come first, so one whose line is cut short is still among them.
    wide = [
        n for n, (_, fields) in enumerate(body[:end], 1) if len(fields) >= _FEWEST_ANALOG_FIELDS
    ]
    announced = int(counts[2]), int(counts[3] or 0)
    split = max(wide, default=0)
    split = max(split, announced[0]) if sum(announced) == end else split
    analog = [_channel(f"{path}:{n}", fields) for n, fields in body[:split]]
    status = [fields[1] or f"status {fields[0]}" for _, fields in body[split:end]]
    warnings = []
    if announced != (len(analog), len(status)):
        warnings.append(
            f"{path}:{lines[at][0]}: announces {announced[0]} analog and {announced[1]} status "
            f"channels; the {len(analog)} and {len(status)} that it describes are read"
        )

    tail = [fields for _, fields in body[end:]]
    words = [n for n, fields in enumerate(tail) if re.fullmatch(r"[A-Za-z]{4,} ?\d*", fields[0])]
    names = [tail[n][0].upper().replace(" ", "") for n in words]
    known = [(n, name) for n, name in zip(words, names, strict=True) if name in FORMATS]
    if not known:
        cause = f'the data format "{names[-1]}" is unknown' if names else "names no data format"
        raise InputError(f"{path}: {cause}; expected {', '.join(FORMATS)} after the two dates")
    last, data_format = known[0]
    numbers = [[number_in(field) for field in fields] for fields in tail[:last]]
    frequency = numbers[0][0] if numbers and numbers[0][0] >= 5 else None
    pairs = [row for row in numbers[1:] if len(row) == 2 and row[1] >= 0]
    rates = [(rate if rate > 0 else 0.0, int(final)) for rate, final in pairs]
    multiplier = number_in(".".join(tail[last + 1])) if last + 1 < len(tail) else 1.0
    # Stamps count nanoseconds where the dates have that many digits.
    year = lines[0][1][-1] if at else ""
    is_fine = year == "2013" and any(re.search(r":\d\d\.\d{9}$", f[-1]) for f in tail[:last])
    tick = (multiplier if multiplier > 0 else 1.0) * (1e-9 if is_fine else 1e-6)
    is_1991 = year not in ("1997", "1999", "2001", "2013")
    return Configuration(is_1991, analog, status, frequency, rates, data_format, tick, warnings)

"""The dimensions of a sweep: the values of a varied key, and the scatter of a toleranced one."""

import hashlib
import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import NormalDist
from typing import Any, Self, TypeGuard

from lclsim.errors.limits import MAX_SWEEP_POINTS
from lclsim.scenario.schema.keys import Found
from lclsim.scenario.schema.sweep import Range, Tolerance
from pycontrollers.units import example_of, format_quantity, parse_number, parse_quantity

__all__ = ["Axis", "Scatter", "is_number", "value_text"]


def is_number(value: object) -> TypeGuard[float]:
    """Tell whether a value is a number, which true and false are not."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def value_text(value: Any, unit: str | None = None) -> str:
    """Write a key's value: a number with its unit, text as it is, anything else as JSON."""
    if is_number(value) and math.isfinite(value):
        return format_quantity(value, unit or "", 6)
    return str(value) if isinstance(value, str) else json.dumps(value, default=str)


@dataclass(frozen=True)
class Axis:
    """A dotted key and its values, of which the quantities are in `unit`."""

    key: str
    unit: str | None
    values: Sequence[Any]
    is_log: bool = False

    @classmethod
    def of(cls, key: Found, written: Range | Sequence[Any]) -> Self:
        """Return the axis for a list or a range, or raise ValueError."""
        if isinstance(written, Range):
            return cls(key.key, key.unit, _spread(written, key.unit), written.spacing == "log")
        return cls(key.key, key.unit, [_in_si(value, key.unit) for value in written])

    @cached_property
    def is_numeric(self) -> bool:
        return all(is_number(value) and math.isfinite(value) for value in self.values)


def _in_si(value: Any, unit: str | None) -> Any:
    # What cannot be read stays as it is: it is a word such as "off", or it makes an invalid point.
    with suppress(ValueError):
        return value if unit is None else parse_quantity(value, unit)
    return value


def _is_bare(written: Any) -> bool:
    with suppress(ValueError):
        parse_number(str(written))
        return True
    return False


def _spread(span: Range, unit: str | None) -> list[float]:
    written = [each for each in (span.start, span.to, span.step) if each is not None]
    numbers = [parse_quantity(each, unit or "") for each in written]
    if len({_is_bare(w) for w, number in zip(written, numbers, strict=True) if number}) > 1:
        raise ValueError(
            "a number without a unit is SI, whatever the others have; give each its unit"
        )
    # In decimals, so that each value is exactly the one that someone would type for a single run.
    first, last, *step = (Decimal(repr(number)) for number in numbers)
    if first == last:
        raise ValueError("the range ends where it begins; write a single value as a list")
    if span.points is None:
        if not step[0] or abs((last - first) / step[0]) >= MAX_SWEEP_POINTS:
            raise ValueError(
                f"this step passes the limit of {MAX_SWEEP_POINTS:,} points; check its unit"
            )
        distance = step[0].copy_sign(last - first)
        count = int((last - first) / distance + Decimal("1e-9")) + 1
        if count == 1:
            raise ValueError("the step is longer than the range; check its unit")
        inner = [float(first + index * distance) for index in range(count)]
    elif span.spacing == "log":
        if first * last <= 0:
            raise ValueError("a log range cannot reach or cross zero; start just beside it")
        ratio, gaps = float(last / first), span.points - 1
        inner = [float(f"{numbers[0] * ratio ** (i / gaps):.12g}") for i in range(span.points)]
    else:
        gaps = span.points - 1
        inner = [float((first * (gaps - i) + last * i) / gaps) for i in range(span.points)]
    return [int(v) if unit is None and v.is_integer() else v for v in inner]


@dataclass(frozen=True)
class _Width:
    size: float
    is_relative: bool

    @classmethod
    def of(cls, written: Any, unit: str | None) -> Self | None:
        if written is None:
            return None
        if isinstance(written, str):
            written = written.strip().removeprefix("±").removeprefix("+/-").removeprefix("+-")
        if unit and _is_bare(written):
            remedy = "" if unit == "%" else f', or with a unit as in "{example_of(unit)}"'
            raise ValueError(f'{written} may be a share or an amount; write it as "10 %"{remedy}')
        is_relative = str(written).rstrip().endswith("%")
        size = parse_quantity(written, "%" if is_relative else unit or "")
        if size < 0:
            raise ValueError(f"{written} is negative; the scatter goes both ways by itself")
        return cls(size, is_relative)

    def around(self, centre: float) -> float:
        return self.size * abs(centre) if self.is_relative else self.size


@dataclass(frozen=True)
class Scatter:
    """The random deviation of a dotted key from its value."""

    key: str
    unit: str | None
    within: _Width | None
    sigma: _Width | None

    @classmethod
    def of(cls, key: Found, written: Tolerance) -> Self:
        """Return the scatter for a tolerance, or raise ValueError."""
        widths = (_Width.of(each, key.unit) for each in (written.within, written.sigma))
        return cls(key.key, key.unit, *widths)

    @property
    def is_relative(self) -> bool:
        return any(width.is_relative for width in (self.within, self.sigma) if width)

    def drawn(self, centre: float, seed: int, draw: int) -> float:
        """Return the value in one draw."""
        # A hash has no state, so a draw depends on no other, nor on the version of a library.
        digest = hashlib.sha256(f"{seed} {draw} {self.key}".encode()).digest()
        share = (int.from_bytes(digest[:6]) + 0.5) / 2**48
        limit = self.within.around(centre) if self.within else math.inf
        if self.sigma is None:
            return centre + limit * (2 * share - 1)
        if not (sigma := self.sigma.around(centre)):
            return centre
        tail = NormalDist().cdf(-limit / sigma)
        return centre + sigma * NormalDist().inv_cdf(tail + share * (1 - 2 * tail))

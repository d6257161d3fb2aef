"""Measured values with their window and band, and the reasons for those that are missing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from lclsim.scenario.schema.metric_names import is_flag, metric_unit
from pycontrollers.units import format_quantity

Span = tuple[float, float]


class Figure(NamedTuple):
    """A finite value, the window in s that it was measured over, and its band or method."""

    value: float
    window: Span
    band: str


@dataclass
class Figures:
    """Collects figures by name. A value that is not finite is recorded as missing."""

    found: dict[str, Figure] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, value: float | None, window: Span, band: str) -> None:
        if value is None:
            self.omit([name], "its signals were not recorded")
        elif math.isfinite(value):
            self.found[name] = Figure(float(value), window, band)
        else:
            self.omit([name], "its signals are not finite in the window")

    def value(self, name: str) -> float | None:
        return self.found[name].value if name in self.found else None

    def omit(self, names: Iterable[str], reason: str) -> None:
        """Give the reason for those of `names` that have neither a value nor a reason yet."""
        found, missing = self.found, self.missing
        for name in names:
            if name not in found and name not in missing:
                missing[name] = reason

    def include(self, other: "Figures", prefix: str) -> None:
        self.found |= {prefix + name: figure for name, figure in other.found.items()}
        self.missing |= {prefix + name: reason for name, reason in other.missing.items()}


def format_metric(name: str, value: float) -> str:
    """Write a metric's value with its unit, such as ``7.02 kHz`` or ``yes``."""
    unit = metric_unit(name)
    if is_flag(name):
        return "yes" if value else "no"
    if unit == "%":
        return f"{value:.0f} %" if abs(value) >= 1000 else f"{round(value, 4):.3g} %"
    if unit in ("W", "var") and abs(value) < 1:
        return f"{round(value, 2) + 0.0:g} {unit}"
    # Below these sizes there is only rounding noise.
    value = round(value, 7 if unit == "s" else 4) + 0.0
    return format_quantity(value, unit, 5 if name.rpartition(".")[2] == "frequency_hz" else 4)


def format_span(span: Span) -> str:
    """Write a window, such as ``0.2 to 0.4 s``."""
    return f"{round(span[0], 4) + 0.0:.8g} to {round(span[1], 4):.8g} s"

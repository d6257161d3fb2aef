"""The one description of what passes between plant, master and controller.

The tables list the members of the structs in `kernel.pxd`, in order. Python's tuples, the master's
wiring, exported FMUs and Modelica blocks follow from them. An optional member is appended to its
table and to its struct, and whatever does not know it keeps working.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any, Literal

__all__ = [
    "COMMAND",
    "FILTERED",
    "MEASUREMENTS",
    "RECORDED",
    "REFERENCES",
    "Signal",
    "optional",
    "places",
]

_DOUBLES = {"real": 1, "flag": 1, "vector": 2, "legs": 3}


@dataclass(frozen=True)
class Signal:
    """One member of a struct, or one signal of a plant.

    Attributes
    ----------
    kind : {"real", "flag", "vector", "legs"}
        A flag is 1 or 0 in C. A vector is three phases at the plant, and complex to a controller.
    default
        In Python, where it is not given: a value, or a function of the other members.
    drives : Signal or None
        For an optional command, the plant's input that holds it. That has the resting value as
        its default.
    """

    name: str
    unit: str
    description: str
    kind: Literal["real", "flag", "vector", "legs"] = "real"
    optional: bool = False
    default: float | complex | Callable[[Any], float | complex] | None = nan
    drives: "Signal | None" = None

    @property
    def doubles(self) -> int:
        """Its size in a struct."""
        return _DOUBLES[self.kind]

    @cached_property
    def channels(self) -> dict[str, str]:
        """Its scalars at a plant: each one's name in waveforms, and in Modelica."""
        if self.doubles == 1:
            return {self.name: self.name}
        stem = "leg" if self.kind == "legs" else self.name
        return {f"{stem}_{phase}": f"{self.name}[{i}]" for i, phase in enumerate("abc", 1)}


def _half_link(measured: Any) -> float:
    return float(0.5 * measured.v_dc)


def _before_breaker(measured: Any) -> complex:
    return complex(measured.v_pcc if measured.breaker_closed else measured.v_cap)


# A default that is a function stands in `presume` of master/sensors.pxd too.
MEASUREMENTS = (
    Signal("t", "s", "Time of the sample"),
    Signal("i_conv", "A", "Converter current, positive towards the grid", "vector"),
    Signal("v_cap", "V", "Capacitor voltage", "vector"),
    Signal("i_grid", "A", "Grid current, positive towards the grid", "vector"),
    Signal("v_pcc", "V", "Voltage at the point of common coupling", "vector"),
    Signal("v_dc", "V", "DC voltage"),
    Signal("breaker_closed", "", "Above 0.5 while the breaker is closed", "flag"),
    Signal("v_dc_upper", "V", "Upper half of the DC voltage", optional=True, default=_half_link),
    Signal("v_dc_lower", "V", "Lower half of the DC voltage", optional=True, default=_half_link),
    Signal(
        "v_load",
        "V",
        "Voltage on the converter's side of the breaker",
        "vector",
        optional=True,
        default=_before_breaker,
    ),
    Signal("i_dc", "A", "Current that the DC side feeds into the link", optional=True),
    Signal("enabled", "", "1 while the gates run", "flag", optional=True, default=True),
)

REFERENCES = (
    Signal("p", "W", "Set point of the active power; positive is export", default=0.0),
    Signal("q", "var", "Set point of the reactive power", default=0.0),
    Signal("i_d", "A", "Set point of the peak grid current along the PCC voltage"),
    Signal("i_q", "A", "Set point of the peak grid current 90 degrees ahead of the PCC voltage"),
    Signal("v_dc", "V", "Set point of the DC voltage"),
    Signal("v", "V", "Set point of the peak phase voltage", optional=True),
    Signal("frequency", "Hz", "Set point of the frequency", optional=True),
)

# An optional command is a real or a flag. NaN, or None in Python, leaves its input as it is.
COMMAND = (
    Signal("legs", "", "Duty ratios or leg states", "legs"),
    Signal("breaker", "", "1 to close the breaker, 0 to open it", "flag", default=None),
    Signal("i_reference", "A", "Grid current aimed at", "vector", default=0j),
    Signal(
        "enable",
        "",
        "1 to run the gates, 0 to block them",
        "flag",
        optional=True,
        default=None,
        drives=Signal("gates_enabled", "", "1 while the gates may run", "flag", True, 1.0),
    ),
)

FILTERED = "_filtered"
"""Ends the name of a plant's output that a sensor reads in place of the true value."""

RECORDED: tuple[Signal, ...] = (
    Signal("i_chopper", "A", "Current in the braking resistor", optional=True),
    Signal(
        "trip_cause", "", "Of the first trip: 1 current, 2 high and 3 low DC voltage", optional=True
    ),
    Signal("trip_time", "s", "Of the first trip; 0 before it", optional=True),
    *(
        Signal(s.name + FILTERED, s.unit, f"{s.name} after its anti-alias filter", s.kind, True)
        for s in MEASUREMENTS[1:6]
    ),
)
"""Optional outputs of a plant that go into the waveforms, and into no struct."""


def optional(table: Sequence[Signal]) -> tuple[Signal, ...]:
    """Return the appended members of a table."""
    return tuple(signal for signal in table if signal.optional)


def places(table: Sequence[Signal]) -> dict[str, int]:
    """Return where each member starts in its struct, counted in doubles."""
    return {signal.name: sum(s.doubles for s in table[:i]) for i, signal in enumerate(table)}

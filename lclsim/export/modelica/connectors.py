"""The conditional connectors that the table of signals gives to every controller block."""

import re
from dataclasses import dataclass
from typing import Any

from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, Signal, optional

__all__ = ["optional_connectors", "unit_attribute"]

_FIXED_SIGNALS, _FIXED_COMMANDS = 19, 6


@dataclass(frozen=True)
class Connector:
    """One optional signal, at `x` and `y` on the icon.

    The prefix keeps its name apart from the settings of users' controllers.
    """

    signal: Signal
    prefix: str
    x: int
    y: int

    @property
    def name(self) -> str:
        return f"{self.prefix}_{self.signal.name}"

    @property
    def switch(self) -> str:
        """The parameter that adds it."""
        return f"use_{self.name}"

    @property
    def inner(self) -> str:
        """The protected connector that is always there."""
        return f"{self.name}_internal"

    @property
    def size(self) -> str:
        return "[3]" if self.signal.kind == "vector" else ""

    @property
    def as_array(self) -> str:
        return self.inner if self.size else f"{{{self.inner}}}"

    @property
    def attributes(self) -> str:
        return unit_attribute(self.signal.unit, "each " if self.size else "")


def unit_attribute(unit: str, each: str = "") -> str:
    """Return the modifier that gives a unit; none for text that Modelica would not read as one."""
    factor = r"[A-Za-z]+(-?\d)?"
    is_unit = re.fullmatch(rf"(1|{factor}(\.{factor})*)(/{factor})?", unit)
    return f'({each}unit = "{unit}")' if is_unit else ""


def optional_connectors() -> dict[str, Any]:
    """Return what the templates need: the connectors, and the sizes of the arrays in block.c."""
    read = [("measured", signal) for signal in optional(MEASUREMENTS)]
    read += [("wanted", signal) for signal in optional(REFERENCES)]
    inputs = [
        Connector(signal, prefix, 200 * (i + 1) // (len(read) + 1) - 100, 110)
        for i, (prefix, signal) in enumerate(read)
    ]
    commands = optional(COMMAND)
    outputs = [
        Connector(signal, "command", 110, 60 - 120 * (i + 1) // (len(commands) + 1))
        for i, signal in enumerate(commands)
    ]
    return {
        "inputs": inputs,
        "outputs": outputs,
        "signal_count": _FIXED_SIGNALS + sum(len(each.signal.channels) for each in inputs),
        "command_count": _FIXED_COMMANDS + len(outputs),
    }

"""A column of a measured file, and what its heading says about name and unit."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pycontrollers.units import normalise, unit_factor

__all__ = ["Column", "is_time_heading", "si_unit", "split_heading"]

_TIME_NAMES = {
    *("t", "time", "times", "timestamp", "time stamp", "elapsed time", "relative time"),
    *("datetime", "date time", "date/time", "second", "seconds"),
    *("zeit", "temps", "tiempo", "tempo"),
    *("x", "x-axis", "x value"),
}
_BRACKETED = re.compile(r"(.*?)[ _]*[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_APPENDED = re.compile(r"(.+?)(?: ?/ ?| in |, ?|[ _])(\S+?)")


@dataclass(frozen=True)
class Column:
    """Values as they stand in the file. A `fault` is an error only if the column is used."""

    name: str
    unit: str
    values: NDArray[np.float64]
    fault: str = ""
    phase: str = ""


def si_unit(written: str) -> tuple[str, float] | None:
    """Return the SI unit and factor of ``"kV"`` and the like, or None if it is not one."""
    for unit in ("s", "V", "A", "W", "var"):
        factor = unit_factor(written, unit) if written else None
        if factor is not None:
            return unit, factor
    return None


def split_heading(heading: str) -> tuple[str, str]:
    """Split ``"Time (ms)"``, ``"t/ms"`` or ``"t_ms"`` into name and unit."""
    heading = normalise(heading)
    if match := _BRACKETED.fullmatch(heading):
        name, unit = match.groups()
        # SPICE's "I(L1)" and Modelica's "i_grid[1]" are names.
        if si_unit(unit) and not (len(name) == 1 and unit == "a"):
            return name, unit
        if unit in ("", "-", "pu", "p.u.", "%") or name.lower() in _TIME_NAMES:
            return name, unit
    elif (match := _APPENDED.fullmatch(heading)) and si_unit(match[2]):
        name, unit = match.groups()
        # The A of "i_grid_A" or "Phase A" is a phase, but that of "Ia / A" a unit.
        if unit.upper() != "A" or "/" in heading or " in " in heading:
            return name, unit
    return heading, ""


def is_time_heading(heading: str) -> bool:
    """Tell whether a heading is one that instruments and people give to time."""
    return split_heading(heading)[0].lower().replace("_", " ") in _TIME_NAMES

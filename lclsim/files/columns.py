"""A column of a measured file, and what its heading says about name and unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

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
_CYRILLIC = str.maketrans("ВАкКмМс", "VAkkmMs")
# The same letters where a file in code page 1251 was decoded as a Western one.
_CYRILLIC_AS_WESTERN = str.maketrans("ÂÀêÊìÌ", "VAkkmM")


@dataclass(frozen=True, eq=False)
class Column:
    """Values as they stand in the file.

    Attributes
    ----------
    values
        NaN where one is missing, and empty if the column cannot be read at all.
    fault
        What is wrong with it, which is an error only if the column is used.
    phase, circuit, label
        What the file says of the channel beside its name.
    factor
        On `values`, to give them in `unit`.
    remark
        What the reader did to the values.
    is_other
        Whether it holds labels, nothing or another quantity, and so is not taken unasked.
    number, heading
        Its place in the file, from 1, and its name there, which stay when it is mapped.
    scale
        The user's factor. It makes the column fit any unit, as a probe does.
    """

    name: str
    unit: str
    values: NDArray[np.float64]
    fault: str = ""
    phase: str = ""
    circuit: str = ""
    label: str = ""
    factor: float = 1.0
    remark: str = ""
    is_other: bool = False
    number: int = 0
    heading: str = ""
    scale: float | None = None

    @property
    def si(self) -> str:
        """Its SI unit, or empty text if the file gives none that is known."""
        return (si_unit(self.unit) or ("", 1.0))[0]


@lru_cache(maxsize=1000)
def si_unit(written: str) -> tuple[str, float] | None:
    """Return the SI unit and factor of ``"kV"`` and the like, or None if it is not one."""
    written = written.translate(_CYRILLIC).translate(_CYRILLIC_AS_WESTERN)
    for unit in ("s", "V", "A", "W", "var"):
        factor = unit_factor(written, unit) if written else None
        if factor is not None and factor <= 1e9:  # "Pa" is no petaampere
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

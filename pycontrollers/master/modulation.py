"""What the master does with a controller's commands on their way to the gates."""

import math
from dataclasses import dataclass
from typing import Literal

from pycontrollers.errors import SetupError

__all__ = ["Modulator"]

_METHODS = ("minmax", "sine", "dpwm1")  # in the order of modulator.pxd
_AMOUNTS = ("balancing", "minimum_pulse", "compensated_time", "inductance", "grid_frequency")


@dataclass(frozen=True)
class Modulator:
    """The bridge's levels and the modulator's options, in SI units.

    Leg states, which have no modulator, follow only `levels` and `minimum_pulse`.

    Attributes
    ----------
    levels : {2, 3}
        With three, a leg of 0.5 is at the neutral point.
    method : {"minmax", "sine", "dpwm1"}
        The first keeps the controller's zero sequence, and the others replace it.
    balancing : float
        The neutral point's current per volt between the halves: a rate times their capacitance.
    minimum_pulse : float
    compensated_time : float
        The dead time that the duty ratios make up for.
    inductance, grid_frequency : float
        With which that compensation predicts the currents at the edges.
    """

    levels: int = 2
    method: Literal["minmax", "sine", "dpwm1"] = "minmax"
    balancing: float = 0.0
    minimum_pulse: float = 0.0
    compensated_time: float = 0.0
    inductance: float = 0.0
    grid_frequency: float = 0.0

    def __post_init__(self) -> None:
        if self.levels not in (2, 3):
            raise SetupError(f"levels is {self.levels}; it must be 2 or 3")
        if self.method not in _METHODS:
            raise SetupError(f"method is {self.method!r}; it must be one of {_METHODS}")
        for name in _AMOUNTS:
            if not 0 <= getattr(self, name) < math.inf:
                raise SetupError(f"{name} is {getattr(self, name)}; it must be 0 or more")
        if self.compensated_time and not self.inductance:
            raise SetupError("compensated_time needs the inductance that follows the bridge")

    def as_struct(self) -> dict[str, float]:
        """Return the members of `Modulator` in modulator.pxd."""
        coded = {"three_level": self.levels - 2, "method": _METHODS.index(self.method)}
        return coded | {name: float(getattr(self, name)) for name in _AMOUNTS}

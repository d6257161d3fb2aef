"""What passes between a controller written in plain Python and whatever runs it.

Units are SI. Three-phase quantities are amplitude-invariant space vectors, alpha + j beta, and
currents are positive towards the grid. `kernel.pxd` has the same for compiled controllers.
"""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple, Protocol

__all__ = ["Command", "Controller", "Measurements", "References"]


class Measurements(NamedTuple):
    """The sensors' readings at the time `t` of a sample."""

    t: float
    i_conv: complex
    v_cap: complex
    i_grid: complex
    v_pcc: complex
    v_dc: float
    breaker_closed: bool


class References(NamedTuple):
    """The set points. A form that is not in use is NaN.

    The active axis follows the first of `v_dc`, `i_d` and `p` that is a number, and the reactive
    axis the first of `i_q` and `q`. Currents are peak values, with d along the PCC voltage.
    """

    p: float = 0.0
    q: float = 0.0
    i_d: float = nan
    i_q: float = nan
    v_dc: float = nan


class Command(NamedTuple):
    """A controller's answer to one sample.

    Attributes
    ----------
    legs : three floats
        Duty ratios from 0 to 1, or the leg states 0 and 1 of a finite-set controller.
    breaker : bool or None
        True closes the breaker, False opens it and None leaves it.
    i_reference : complex
        The grid current aimed at. It is only recorded, for plots and the tracking error.
    """

    legs: Sequence[float]
    breaker: bool | None = None
    i_reference: complex = 0j


class Controller(Protocol):
    """Any object with this method is a controller; there is nothing to inherit.

    If it has a method ``start(measured)``, that is called once, before the first step.
    """

    def step(self, measured: Measurements, wanted: References) -> Command | Sequence[float]:
        """Return a `Command`, or just its three legs."""

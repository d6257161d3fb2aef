"""The fast poles of a modulated current loop, for advice before a run.

One axis of the averaged circuit, without the PLL and the integral or resonant terms, which are far
slower than the filter's resonance. `lclsim design` has the poles of the whole loop.
"""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pycontrollers.controllers._nominal import Nominal

# The exponential is taken as a power of this many Euler steps, which spares importing SciPy.
_EULER_STEPS = 2**24


class Feedback(NamedTuple):
    """The volts of a command per unit of each measurement."""

    i_conv: float
    i_grid: float
    v_pcc: float


@lru_cache(maxsize=16)
def least_damping(
    plant: Nominal, grid_inductance: float, sample_time: float, feedback: Feedback
) -> float:
    """The least damping ratio of a loop around an LCL circuit; negative if it is unstable."""
    near, far, Rc, size = plant.L1, plant.L2 + grid_inductance, plant.Rc, 3 + plant.delay
    # Of i_conv, v_cap and i_grid, by themselves and the acting command.
    slopes: list[list[float]] = [
        [-(Rc + plant.R1) / near, -1 / near, Rc / near, 1 / near],
        [1 / plant.C, 0, -1 / plant.C, 0],
        [Rc / far, 1 / far, -(Rc + plant.R2) / far, 0],
        [0, 0, 0, 0],
    ]
    direct, at_pcc = (feedback.i_conv, 0, feedback.i_grid), feedback.v_pcc * grid_inductance
    command = [gain + at_pcc * slope for gain, slope in zip(direct, slopes[2], strict=False)]
    with np.errstate(all="ignore"):
        step = np.eye(4) + np.multiply(sample_time / _EULER_STEPS, slopes)
        held = np.linalg.matrix_power(step, _EULER_STEPS)
        loop = np.eye(size, k=-1)  # the pending commands follow those states, and move up
        loop[:3, :3] = held[:3, :3]
        if plant.delay:
            loop[3, :3], loop[:3, -1] = command, held[:3, 3]
        else:
            loop += held[:3, 3:] * command
    if not np.isfinite(loop).all():
        return math.nan
    rates = [cmath.log(pole) for pole in np.linalg.eigvals(loop).tolist() if pole]
    return min([1.0, *(-rate.real / abs(rate) if rate else 0.0 for rate in rates)])

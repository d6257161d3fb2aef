"""The fast poles of a modulated current loop, for advice before a run.

One axis of the averaged circuit, without the PLL and the integral or resonant terms, which are far
slower than the filter's resonance. `lclsim design` has the poles of the whole loop.
"""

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
    # A signal is the row of its factors on the states, which include the pending commands.
    i_conv, v_cap, i_grid, *pending = np.eye(3 + plant.delay)
    with np.errstate(all="ignore"):
        node = v_cap + plant.Rc * (i_conv - i_grid)
        conv_slope = -(node + plant.R1 * i_conv) / plant.L1
        grid_slope = (node - plant.R2 * i_grid) / (plant.L2 + grid_inductance)
        command = np.array(feedback) @ [i_conv, i_grid, grid_inductance * grid_slope]
        *pending, acting = [command, *pending]

        slopes = np.zeros((4, 4))
        slopes[:3, :3] = np.array([conv_slope, (i_conv - i_grid) / plant.C, grid_slope])[:, :3]
        slopes[0, 3] = 1 / plant.L1
        held = np.linalg.matrix_power(np.eye(4) + sample_time / _EULER_STEPS * slopes, _EULER_STEPS)
        loop = np.vstack([held[:3] @ [i_conv, v_cap, i_grid, acting], *pending])
        if not np.isfinite(loop).all():
            return math.nan
        poles = np.linalg.eigvals(loop)
        rates = np.log(poles[poles != 0] + 0j)
        return float(np.min(-rates.real / np.abs(rates), initial=1.0))

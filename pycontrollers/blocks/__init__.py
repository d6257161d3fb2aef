"""Building blocks of controllers.

Kernels inline the `.pxd` files of this package. The names below call the same code from plain
Python. Space vectors are amplitude-invariant complex numbers, and all values are SI.
"""

from pycontrollers.blocks._wrappers import (
    BandPass,
    GridFollower,
    LowPass,
    Notch,
    Pll,
    clarke,
    duty_ratios,
    inverse_clarke,
    inverse_park,
    nearest_state,
    park,
)

__all__ = [
    "BandPass",
    "GridFollower",
    "LowPass",
    "Notch",
    "Pll",
    "clarke",
    "duty_ratios",
    "inverse_clarke",
    "inverse_park",
    "nearest_state",
    "park",
]

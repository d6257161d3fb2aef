"""Settings of the finite-set MPC of the grid current."""

from typing import Literal

from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._grid_current import GridCurrentSettings


class GridCurrentFcs(GridCurrentSettings):
    """Conventional finite-set MPC of the grid current, with a virtual resistance.

    The baseline of Guo, Zheng, Yu, Xu and Li, which oscillates without that damping.
    """

    type: Literal["grid_current_fcs"] = with_default("type", "grid_current_fcs")

"""Settings of the finite-set MPC of the grid current."""

from typing import ClassVar, Literal

from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._grid_current import GridCurrentSettings
from pycontrollers.controllers._nominal import Nominal


class GridCurrentFcs(GridCurrentSettings):
    """Conventional finite-set MPC of the grid current, with a virtual resistance.

    The baseline of Guo, Zheng, Yu, Xu and Li, which oscillates without that damping.
    """

    main_settings: ClassVar[tuple[str, ...]] = ("virtual_resistance",)

    type: Literal["grid_current_fcs"] = with_default("type", "grid_current_fcs")

    def longest(self, nominal: Nominal) -> float:
        # With a tiny L2 the model rings far faster than the plant, and must be resolved too.
        return min(1 / (6 * self.believed(nominal).resonance_frequency), super().longest(nominal))

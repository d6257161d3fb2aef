"""Settings of the model-free predictive controller."""

from typing import ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import is_full_lcl
from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._grid_current import GridCurrentSettings
from pycontrollers.controllers._nominal import Nominal


class ModelFree(GridCurrentSettings):
    """Finite-set MPC of the grid current on an ultra-local model, estimated as it runs.

    After Guo, Zheng, Yu, Xu and Li, "A model-free direct predictive grid-current control strategy
    for grid-connected converter with an inductance-capacitance-inductance filter".
    """

    main_settings: ClassVar[tuple[str, ...]] = ("virtual_resistance", "window")

    type: Literal["model_free"] = with_default("type", "model_free")
    window: int = Field(10, ge=2, le=100, description="Sample intervals that the estimator spans")

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        found = super().warnings(nominal, grid_inductance)
        if not is_full_lcl(self.believed(nominal)):
            found.append(
                "controller.model.L2: the filter has next to no L2, so the law's gain 1/L2 is far "
                "too high behind any grid inductance; expect an error in power or an oscillation, "
                "or set it to L2 plus the grid's inductance"
            )
        return found

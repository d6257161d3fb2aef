"""Settings of the model-free predictive controller."""

from typing import Literal

from pydantic import Field

from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._grid_current import GridCurrentSettings


class ModelFree(GridCurrentSettings):
    """Finite-set MPC of the grid current on an ultra-local model, estimated as it runs.

    After Guo, Zheng, Yu, Xu and Li, "A model-free direct predictive grid-current control strategy
    for grid-connected converter with an inductance-capacitance-inductance filter".
    """

    type: Literal["model_free"] = with_default("type", "model_free")
    window: int = Field(10, ge=2, le=100, description="Sample intervals that the estimator spans")

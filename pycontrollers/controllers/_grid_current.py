"""What `model_free` and `grid_current_fcs` have in common."""

from typing import ClassVar

from pydantic import Field

from pycontrollers.controllers._advice import likely_resonance
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.quantities import Resistance, SampleTime


class GridCurrentSettings(ControllerSettings):
    """Finite-set control of the predicted grid current, damped by a virtual resistance."""

    modulated: ClassVar[bool] = False

    sample_time: SampleTime = with_default("sample_time", 25e-6)
    virtual_resistance: Resistance | None = Field(
        None, ge=0, description="Virtual resistance in series with C; 0 is none; derived by default"
    )
    lag_compensation: bool = Field(
        True, description="Cancel the lag that the damping causes at the grid frequency"
    )

    def longest(self, nominal: Nominal) -> float:
        return 1 / (22 * likely_resonance(self.believed(nominal)))

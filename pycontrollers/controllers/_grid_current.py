"""What `model_free` and `grid_current_fcs` have in common."""

from typing import ClassVar

from pydantic import Field

from pycontrollers.controllers._advice import likely_resonance, too_few_samples
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.quantities import Resistance, Time


class GridCurrentSettings(ControllerSettings):
    """Finite-set control of the predicted grid current, damped by a virtual resistance."""

    modulated: ClassVar[bool] = False

    sample_time: Time = with_default("sample_time", 25e-6)
    virtual_resistance: Resistance | None = Field(
        None, ge=0, description="Virtual resistance in series with C; 0 is none; derived by default"
    )
    lag_compensation: bool = Field(
        True, description="Cancel the lag that the damping causes at the grid frequency"
    )

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        resonance = likely_resonance(self.believed(nominal))
        return too_few_samples(resonance, self.sample_time, fewest=22)

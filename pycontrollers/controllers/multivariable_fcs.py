"""Settings of the multivariable finite-set MPC."""

from typing import ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import longest_switch_state
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._support import NegativeSequence
from pycontrollers.quantities import Current, Number, SampleTime


class MultivariableFcs(ControllerSettings):
    """Finite-set MPC of all three filter states, with grid-current feedback.

    After Falkowski and Godlewska, 2020, DOI 10.24425/bpasts.2020.134655.
    """

    modulated: ClassVar[bool] = False
    filter_kinds: ClassVar[tuple[str, ...]] = ("LC", "LCL")
    negative_sequence: ClassVar[NegativeSequence] = "tracked"
    main_settings: ClassVar[tuple[str, ...]] = (
        "grid_current_gain",
        "feedback_limit",
        "grid_current_weight",
        "capacitor_voltage_weight",
    )

    type: Literal["multivariable_fcs"] = with_default("type", "multivariable_fcs")
    sample_time: SampleTime = with_default("sample_time", 20e-6)
    grid_current_gain: Number = Field(
        4.0, ge=0, description="Gain from the grid-current error to the converter-current reference"
    )
    feedback_limit: Current | None = Field(
        None, gt=0, description="Limit of that feedback, against latch-up; derived by default"
    )
    grid_current_weight: Number | None = Field(
        None, ge=0, description="Weight of the grid-current error; derived by default"
    )
    capacitor_voltage_weight: Number | None = Field(
        None, ge=0, description="Weight of the capacitor-voltage error in A/V; derived by default"
    )
    switching_weight: Number = Field(0.0, ge=0, description="Cost of changing one leg, in A^2")

    def longest(self, nominal: Nominal) -> float:
        return longest_switch_state(self.believed(nominal), largest_angle=0.3)

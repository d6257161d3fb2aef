"""What the two linear current controllers, `pi` and `pr`, have in common."""

from typing import ClassVar

from pydantic import Field

from pycontrollers.controllers._base import ControllerSettings
from pycontrollers.quantities import Frequency, Resistance


class LinearSettings(ControllerSettings):
    """A proportional current loop with capacitor-current damping, behind a PWM carrier."""

    modulated: ClassVar[bool] = True
    filter_kinds: ClassVar[tuple[str, ...]] = ("L", "LC", "LCL")

    bandwidth: Frequency | None = Field(
        None, gt=0, description="Bandwidth of the current loop; derived from delay and resonance"
    )
    proportional_gain: Resistance | None = Field(
        None, gt=0, description="Proportional gain; by default 2 pi bandwidth (L1 + L2)"
    )
    damping_gain: Resistance | None = Field(
        None, description="Gain on the capacitor current; 0 is no damping; derived by default"
    )

"""Settings of the PI current controller."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._linear import DampedLoop
from pycontrollers.controllers._support import NegativeSequence
from pycontrollers.quantities import Unit


class Pi(DampedLoop):
    """PI current control in the dq frame, with capacitor-current damping."""

    negative_sequence: ClassVar[NegativeSequence] = "tracked"
    main_settings: ClassVar[tuple[str, ...]] = (
        "proportional_gain",
        "integral_gain",
        "damping_gain",
        "measured_share",
    )
    # Runs ring below this, as the integral and the command's advance cost some damping.
    _ringing_below: ClassVar[float] = 0.015

    type: Literal["pi"] = with_default("type", "pi")
    controlled_current: Literal["grid", "converter"] = Field(
        "grid", description="The current that is fed back"
    )
    integral_gain: Annotated[float, Unit("ohm/s")] | None = Field(
        None, ge=0, description="Integral gain; derived by default"
    )
    decoupling: bool = Field(
        True, description="Add the voltage that the current reference drops across the inductors"
    )

    @property
    def _on_converter_current(self) -> bool:
        return self.controlled_current == "converter"

"""Settings of the PI current controller."""

from typing import Annotated, Literal

from pydantic import Field

from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._linear import LinearSettings
from pycontrollers.quantities import Frequency, Unit


class Pi(LinearSettings):
    """PI current control in the dq frame, with capacitor-current damping."""

    type: Literal["pi"] = with_default("type", "pi")
    controlled_current: Literal["grid", "converter"] = Field(
        "grid", description="The current that is fed back"
    )
    integral_gain: Annotated[float, Unit("ohm/s")] | None = Field(
        None, ge=0, description="Integral gain; by default its zero is at a tenth of the bandwidth"
    )
    decoupling: bool = Field(
        True, description="Add the voltage that the current reference drops across the inductors"
    )
    feedforward_bandwidth: Frequency = Field(
        0.0,
        ge=0,
        description="Low-pass on the PCC voltage that is fed forward; 0 feeds the nominal voltage",
    )

"""The `filter` section of a scenario."""

from pydantic import Field

from pycontrollers.quantities import Capacitance, Inductance, Resistance, Section

__all__ = ["Filter"]


class Filter(Section):
    """The filter between bridge and grid, per phase: LCL, LC without `L2`, or L without `C`."""

    L1: Inductance = Field(gt=0, description="Inductance on the converter side.")
    R1: Resistance = Field(default=0.0, ge=0, description="Resistance in series with L1.")
    C: Capacitance = Field(
        default=0.0, ge=0, description="Capacitance, star-connected; 0 for an L filter."
    )
    Rc: Resistance = Field(default=0.0, ge=0, description="Resistance in series with C.")
    L2: Inductance = Field(
        default=0.0, ge=0, description="Inductance on the grid side; 0 for an LC filter."
    )
    R2: Resistance = Field(default=0.0, ge=0, description="Resistance in series with L2.")

"""The `filter` section of a scenario."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from lclsim.errors import KeyProblem
from pycontrollers.quantities import Capacitance, Inductance, Resistance, Section

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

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

    def problems(self, scenario: "Scenario") -> Iterator[KeyProblem]:
        """Find a capacitor that nothing separates from the ideal source."""
        if self.C == 0 or self.L2 or self.R2 or self.Rc or scenario.plant is not None:
            return
        resistances, inductances = scenario.grid.impedance(scenario.converter.rated_power)
        bare_phases = sum(not any(pair) for pair in zip(resistances, inductances, strict=True))
        if bare_phases >= 2 and scenario.grid.short_circuit_ratio is None:
            yield KeyProblem(
                "filter.C",
                "lies directly across the ideal source, so its current has no limit; give "
                "filter.L2, filter.Rc, grid.inductance or grid.resistance",
            )

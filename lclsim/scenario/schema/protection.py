"""The `converter.protection` and `converter.precharge` sections of a scenario."""

from typing import Self

from pydantic import Field, model_validator

from lclsim.errors import KeyProblem
from pycontrollers.quantities import Current, Resistance, Section, Voltage

__all__ = ["PreCharge", "Protection"]


class Protection(Section):
    """Limits at which the bridge is blocked. They are armed while it is enabled."""

    # In the order of the causes in Converters.Protection.
    overcurrent: Current | None = Field(
        default=None,
        gt=0,
        description="Highest converter current in any phase, between samples too.",
    )
    dc_overvoltage: Voltage | None = Field(default=None, gt=0, description="Highest DC voltage.")
    dc_undervoltage: Voltage | None = Field(default=None, gt=0, description="Lowest DC voltage.")

    @model_validator(mode="after")
    def _leaves_a_range(self) -> Self:
        lowest, highest = self.dc_undervoltage, self.dc_overvoltage
        if lowest and highest and lowest >= highest:
            raise KeyProblem(
                "converter.protection.dc_undervoltage",
                "is not below dc_overvoltage, so every voltage would trip; lower it",
            )
        return self


class PreCharge(Section):
    """Resistors between the filter and the grid, with a contactor that bypasses them."""

    resistance: Resistance = Field(gt=0, description="The resistor in each phase.")
    bypass_voltage: Voltage | None = Field(
        default=None, gt=0, description="DC voltage at which the contactor closes, for good."
    )
    bypassed: bool = Field(default=False, description="True closes the contactor; for events.")

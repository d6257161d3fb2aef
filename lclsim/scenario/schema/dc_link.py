"""The `converter.dc_link` section of a scenario: the capacitor and what hangs on it."""

import math
from typing import Self

from pydantic import Field, model_validator

from lclsim.errors import KeyProblem
from pycontrollers.quantities import (
    Capacitance,
    Current,
    Power,
    Ratio,
    Resistance,
    Section,
    Voltage,
    format_quantity,
)

__all__ = ["Chopper", "DCLink", "PVArray"]


class Chopper(Section):
    """A braking resistor that the DC voltage switches, with hysteresis."""

    resistance: Resistance = Field(gt=0, description="The braking resistor.")
    on_voltage: Voltage = Field(gt=0, description="It is connected above this DC voltage.")
    off_voltage: Voltage = Field(gt=0, description="It is disconnected below this one.")

    @model_validator(mode="after")
    def _has_hysteresis(self) -> Self:
        if self.off_voltage > (1 - 1e-4) * self.on_voltage:
            raise KeyProblem(
                "converter.dc_link.chopper.off_voltage",
                "must be below on_voltage, or the chopper would switch without end; lower it by "
                "about 2 %",
            )
        return self


class PVArray(Section):
    """A photovoltaic array across the capacitor, by the figures of the whole array."""

    open_circuit_voltage: Voltage = Field(gt=0, description="Voltage without current.")
    short_circuit_current: Current = Field(gt=0, description="Current without voltage.")
    mpp_voltage: Voltage = Field(gt=0, description="Voltage at the maximum power point.")
    mpp_current: Current = Field(gt=0, description="Current at the maximum power point.")
    irradiance: Ratio = Field(
        default=1.0, ge=0, le=2, description="As a share of the data sheet's; scales the current."
    )

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        pairs = (
            ("mpp_voltage", "open_circuit_voltage", "V"),
            ("mpp_current", "short_circuit_current", "A"),
        )
        for key, other, unit in pairs:
            most = getattr(self, other)
            if not most / 2 < getattr(self, key) < most:
                raise KeyProblem(
                    f"converter.dc_link.pv.{key}",
                    f"no array has that with a {other} of {format_quantity(most, unit)}; give a "
                    "value between half of that and all of it, both for the whole array",
                )
        return self

    def current(self, voltage: float) -> float:
        """Return what `Converters.PVArray` gives, for sizing a run before there is a plant."""
        x, end = voltage / self.mpp_voltage, self.open_circuit_voltage / self.mpp_voltage
        spare = self.short_circuit_current / self.mpp_current - 1
        if x < 1:
            share = 1 + spare * (1 - max(x, 0) ** (1 / spare))
        else:
            share = max(0, 2 - x - (2 - end) * ((x - 1) / (end - 1)) ** 2.5)
        return float(self.irradiance * self.mpp_current * share)


class DCLink(Section):
    """A capacitor in place of the stiff DC source, with sources and loads across it."""

    capacitance: Capacitance = Field(gt=0, description="Capacitance between the DC rails.")
    start_voltage: Voltage | None = Field(
        default=None, ge=0, description="Its voltage at the start, if not `converter.dc_voltage`."
    )
    load_resistance: Resistance | None = Field(
        default=None, gt=0, description="Resistor across the capacitor; none by default."
    )
    source_current: Current = Field(
        default=0.0, description="Current fed into the capacitor; a negative one is a load."
    )
    source_power: Power = Field(
        default=0.0, description="Constant power fed into the capacitor; a negative one is a load."
    )
    pv: PVArray | None = Field(default=None, description="A photovoltaic array.")
    chopper: Chopper | None = Field(default=None, description="A braking chopper.")

    def power(self, voltage: float) -> float:
        """Return the power that the sources and loads feed in at a voltage, the chopper apart."""
        current = self.source_current - voltage / (self.load_resistance or math.inf)
        current += self.pv.current(voltage) if self.pv else 0.0
        return voltage * current + self.source_power

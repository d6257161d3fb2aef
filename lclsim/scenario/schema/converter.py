"""The `converter` section of a scenario."""

from typing import Literal

from pydantic import Field

from pycontrollers.quantities import (
    ApparentPower,
    Capacitance,
    Current,
    Frequency,
    Resistance,
    Section,
    Time,
    Voltage,
)

__all__ = ["Converter", "DCLink"]


class DCLink(Section):
    """A capacitor in place of the stiff DC source, with a load and a current source across it."""

    capacitance: Capacitance = Field(gt=0, description="Capacitance between the DC rails.")
    load_resistance: Resistance | None = Field(
        default=None, gt=0, description="Resistor across the capacitor; none by default."
    )
    source_current: Current = Field(
        default=0.0, description="Current fed into the capacitor; a negative one is a load."
    )


class Converter(Section):
    """The two-level bridge, its DC side and the timing of its commands."""

    dc_voltage: Voltage = Field(
        gt=0, description="Voltage of the stiff DC source, or of the DC link at the start."
    )
    rated_power: ApparentPower | None = Field(
        default=None,
        gt=0,
        description="Rating: the base of the short-circuit ratio, current limits and grid codes.",
    )
    bridge: Literal["switched", "averaged"] = Field(
        default="switched",
        description="An averaged bridge applies duty ratios directly, without PWM ripple.",
    )
    dead_time: Time = Field(
        default=0.0, ge=0, description="Time for which both switches of a leg are off at an edge."
    )
    delay: int = Field(
        default=1, ge=0, le=2, description="Samples from a measurement to its command: 0, 1 or 2."
    )
    carrier_frequency: Frequency | None = Field(
        default=None,
        gt=0,
        description="Frequency of the PWM carrier; one period a sample if unset.",
    )
    pwm_update: Literal["single", "double", "every_sample"] | None = Field(
        default=None,
        description=(
            "When the modulator takes new duty ratios: once or twice a carrier period, or at "
            "every sample, which is the default."
        ),
    )
    dc_link: DCLink | None = Field(
        default=None, description="A DC capacitor whose voltage moves; a stiff source if unset."
    )

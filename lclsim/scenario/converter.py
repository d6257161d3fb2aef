"""The `converter` section of a scenario."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from lclsim.errors import KeyProblem
from pycontrollers.quantities import (
    ApparentPower,
    Capacitance,
    Current,
    Frequency,
    Resistance,
    Section,
    Time,
    Voltage,
    format_quantity,
)

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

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

    def problems(self, scenario: "Scenario") -> Iterator[KeyProblem]:
        """Find a dead time that would swallow the controller's ordinary pulses."""
        controller = scenario.controller
        if controller.type == "playback":  # its pulses do not depend on its sample time
            return
        if not controller.modulated:
            pulse, name = controller.sample_time, "the sample time"
        else:
            samples = 2 if self.pwm_update == "double" else 1
            given = self.carrier_frequency
            period = 1 / given if given else samples * controller.sample_time
            pulse, name = period / 2, "half a carrier period"
        if self.dead_time >= pulse:
            yield KeyProblem(
                "converter.dead_time",
                f"{format_quantity(self.dead_time, 's')} is not shorter than {name}, "
                f"{format_quantity(pulse, 's')}, so pulses would never turn a switch on; "
                'shorten it (a plain number is in seconds, so write "2 us"), or switch more slowly',
            )

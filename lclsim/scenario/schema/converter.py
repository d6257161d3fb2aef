"""The `converter` section of a scenario."""

from typing import Literal

from pydantic import Field

from lclsim.scenario.schema.dc_link import DCLink
from lclsim.scenario.schema.levels import NeutralPoint
from lclsim.scenario.schema.losses import Losses
from lclsim.scenario.schema.protection import PreCharge, Protection
from pycontrollers.quantities import (
    ApparentPower,
    Frequency,
    Section,
    Time,
    Voltage,
)

__all__ = ["Converter"]


class Converter(Section):
    """The bridge, its DC side and the timing of its commands."""

    dc_voltage: Voltage = Field(
        gt=0, description="Voltage of the stiff DC source, or the DC link's nominal one."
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
    levels: int = Field(
        default=2, ge=2, le=3, description="2, or 3 for a bridge with a neutral point."
    )
    topology: Literal["npc", "t_type"] = Field(
        default="npc",
        description="Kind of three-level bridge. The two differ only in their losses.",
    )
    neutral_point: NeutralPoint | None = Field(
        default=None, description="Start and balancing of the halves of a three-level DC link."
    )
    modulation: Literal["minmax", "sine", "dpwm1"] = Field(
        default="minmax",
        description="The zero sequence: minmax keeps the controller's own, sine has none, "
        "and dpwm1 clamps one leg at a time.",
    )
    minimum_pulse: Time = Field(
        default=0.0, ge=0, description="Shortest time between two edges of a gate."
    )
    dead_time_compensation: bool = Field(
        default=False, description="Whether the modulator makes up for the dead time."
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
    enabled: bool | None = Field(
        default=None,
        description=(
            "False blocks the gates, and the diodes rectify; events and controllers can change it. "
            "Write true if no event blocks them, but your own controller does."
        ),
    )
    protection: Protection | None = Field(
        default=None, description="Limits of current and DC voltage at which the bridge trips."
    )
    precharge: PreCharge | None = Field(
        default=None, description="Resistors through which the grid charges the DC link."
    )
    losses: Losses | None = Field(
        default=None, description="Data-sheet figures from which the bridge's losses are computed."
    )

    @property
    def switching_share(self) -> float:
        """The devices' mean switching frequency under PWM, as a share of the carrier's."""
        return (2 / 3 if self.modulation == "dpwm1" else 1) / (self.levels - 1)

    @property
    def has_split_link(self) -> bool:
        """Whether the neutral point of three levels can move."""
        return self.levels == 3 and self.dc_link is not None

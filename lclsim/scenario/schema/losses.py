"""The `converter.losses` section of a scenario."""

from pydantic import Field

from pycontrollers.quantities import Current, Energy, Resistance, Section, Voltage

__all__ = ["Device", "Losses"]


class Device(Section):
    """A transistor or a diode, by its data sheet at the temperature of interest."""

    v0: Voltage = Field(default=0.0, ge=0, description="Threshold of its on-state voltage.")
    r: Resistance = Field(default=0.0, ge=0, description="Slope of its on-state voltage.")
    energy: Energy = Field(
        default=0.0,
        ge=0,
        description="Lost in a switching period: turn-on plus turn-off, or a diode's recovery.",
    )


class Losses(Section):
    """The bridge's semiconductors. Their losses are reported, and do not act on the circuit."""

    transistor: Device = Field(description="Each transistor.")
    diode: Device = Field(description="Each diode.")
    at_voltage: Voltage = Field(gt=0, description="Voltage at which the energies were measured.")
    at_current: Current = Field(gt=0, description="Current at which the energies were measured.")
    inner_transistor: Device | None = Field(
        default=None,
        description="The transistors on the path to a neutral point, if they differ.",
    )
    inner_diode: Device | None = Field(
        default=None, description="The diodes across the inner transistors."
    )
    clamp_diode: Device | None = Field(
        default=None, description="The clamping diodes of an NPC bridge, if they differ."
    )

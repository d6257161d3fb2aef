"""The `transformer`, `cable` and `fault` sections of a scenario."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from pycontrollers.quantities import (
    ApparentPower,
    Inductance,
    Number,
    Power,
    Ratio,
    Resistance,
    Section,
    Unit,
    Voltage,
)

__all__ = ["Cable", "ShuntFault", "Transformer"]

_VECTOR_GROUP = re.compile(r"(D|YN?|ZN?)(d|yn?|zn?)(1[01]|\d)")


class Transformer(Section):
    """A transformer behind the PCC. `grid` stays referred to the converter's side of it."""

    rated_power: ApparentPower = Field(gt=0, description="Its rating, the base of `uk`.")
    high_voltage: Voltage = Field(gt=0, description="Rated line voltage of the grid's side.")
    low_voltage: Voltage | None = Field(
        default=None,
        gt=0,
        description="Rated line voltage of the converter's side; `grid.voltage` if unset.",
    )
    uk: Ratio = Field(gt=0, le=0.5, description="Short-circuit voltage, such as 6 %.")
    losses: Power = Field(default=0.0, ge=0, description="Load losses at the rated current.")
    vector_group: str = Field(
        default="Dyn11", description="Such as Dyn11, Yd1 or Yy0; the grid's winding comes first."
    )

    @field_validator("vector_group")
    @classmethod
    def _is_possible(cls, given: str) -> str:
        text = given.replace(" ", "")
        second = next((k for k in range(1, len(text)) if text[k] in "dyzDYZ"), 0)
        text = text[:second].upper() + text[second:].lower()
        if not (match := _VECTOR_GROUP.fullmatch(text)):
            raise ValueError(f'"{given}" is no vector group; write it like Dyn11, Yd1 or Yy0')
        is_odd = (match[1][0] == "Y") != (match[2][0] == "y")
        if int(match[3]) % 2 != is_odd:
            kind, usual = ("odd", "1, 5 or 11") if is_odd else ("even", "0 or 6")
            raise ValueError(
                f"these windings have an {kind} clock number, not {match[3]}; use {usual}"
            )
        return text

    @model_validator(mode="after")
    def _leaves_a_reactance(self) -> Self:
        if self.losses >= self.uk * self.rated_power:
            raise KeyProblem(
                "transformer.losses",
                "are not below uk times the rating, so no leakage remains; about 1 % of the "
                "rating is usual",
            )
        return self

    @property
    def clock(self) -> int:
        """The steps of 30 degrees by which the converter's side lags."""
        return int(self.vector_group.lstrip("DYZNdyzn"))

    @property
    def passes_zero(self) -> bool:
        """Whether a zero-sequence voltage of the grid shows on the converter's side."""
        return self.vector_group.startswith("YNyn")

    @property
    def grounds_the_grid(self) -> bool:
        """Whether the grid's winding is a path for zero-sequence current."""
        return self.vector_group.startswith(("YNd", "ZN"))


class Cable(Section):
    """A cable in front of the grid's impedance, by its data at its own voltage."""

    length: Annotated[float, Unit("m")] = Field(gt=0, description="Its length, such as 10 km.")
    resistance: Annotated[float, Unit("ohm/m")] = Field(
        gt=0, le=1, description="Per phase and length, such as 0.16 ohm/km."
    )
    inductance: Annotated[float, Unit("H/m")] = Field(
        gt=0, le=1e-4, description="Per phase and length, such as 0.4 mH/km."
    )
    capacitance: Annotated[float, Unit("F/m")] = Field(
        gt=0, le=1e-7, description="Per phase and length, in star, such as 0.25 uF/km."
    )
    sections: int = Field(default=3, ge=1, le=20, description="Number of pi sections.")


class ShuntFault(Section):
    """A short circuit along the grid's impedance. Events apply and clear it."""

    applied: bool = Field(
        default=False,
        description="True applies it; false clears each phase at the next zero of its current.",
    )
    phases: Literal["abc", "ab", "bc", "ac", "ca", "a", "b", "c"] = Field(
        default="abc", description="The phases that take part."
    )
    ground: bool | None = Field(
        default=None,
        description="Whether it reaches ground; if unset, only a single-phase fault does.",
    )
    position: Ratio = Field(
        default=0.0,
        ge=0,
        le=0.999,
        description="Share of the grid's impedance between the converter and the fault.",
    )
    residual: Ratio | None = Field(
        default=None,
        ge=0,
        le=0.999,
        description="Voltage that remains at the fault with the converter idle, "
        "in place of giving the fault's impedance.",
    )
    resistance: Resistance = Field(
        default=0.0, ge=0, description="From each faulted phase to their common point."
    )
    inductance: Inductance = Field(default=0.0, ge=0, description="In series with `resistance`.")
    ground_resistance: Resistance = Field(
        default=0.0, ge=0, description="From the common point to ground."
    )
    zero_sequence_ratio: Number | None = Field(
        default=None,
        ge=0.1,
        le=1e4,
        description="Z0 over Z1 of the grid, seen from the fault; 1 if unset.",
    )

    @model_validator(mode="after")
    def _is_one_fault(self) -> Self:
        if len(self.phases) == 1 and self.ground is False:
            raise KeyProblem(
                "fault.ground", "one phase alone can only be faulted to ground; remove this key"
            )
        for key in ("resistance", "inductance", "ground_resistance"):
            if self.residual is not None and getattr(self, key):
                raise KeyProblem(
                    f"fault.{key}", "fault.residual already sets the impedance; give one of the two"
                )
        if self.ground_resistance and not self.is_grounded:
            raise KeyProblem(
                "fault.ground_resistance", "has no effect without ground; set `ground: true`"
            )
        return self

    @property
    def is_grounded(self) -> bool:
        """Whether the common point is joined to ground."""
        return len(self.phases) == 1 or bool(self.ground)

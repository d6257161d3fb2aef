"""The `impedance` section: how `lclsim impedance` scans."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from pycontrollers.quantities import Frequency, Ratio, Section, Time

__all__ = ["HIGHEST_ORDER", "Impedance"]

HIGHEST_ORDER = 990
"""Of a scan; the source's harmonics end at order 1000."""


class Impedance(Section):
    """The scan of `lclsim impedance`. A run ignores this section."""

    points: int = Field(
        24,
        ge=0,
        le=500,
        description="Number of frequencies from `lowest` to `highest`; as many more may be added.",
    )
    lowest: Frequency = Field(1.0, ge=0.2, description="Lowest frequency, in the dq frame.")
    highest: Frequency | None = Field(
        None,
        gt=0,
        description="Highest frequency, in the dq frame; derived from filter and sample rate.",
    )
    frequencies: tuple[Annotated[Frequency, Field(gt=0)], ...] = Field(
        (),
        max_length=500,
        description="Further frequencies of the phase quantities, measured in both sequences.",
    )
    amplitude: Ratio | None = Field(
        None,
        gt=0,
        le=0.5,
        description="Tone over the grid voltage. Default: 1 %, or 5 % for finite-set control, and "
        "less where the current is large.",
    )
    settling_time: Time = Field(0.4, gt=0, le=20, description="Wait before each measuring window.")
    window: Time | None = Field(
        None,
        gt=0,
        le=5,
        description="Shortest window. Default: 0.2 s, or 1 s for finite-set control.",
    )

    @field_validator("frequencies", mode="before")
    @classmethod
    def _accept_one_frequency(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | int | float) else value

"""The `grid` section of a scenario: the source and the impedance in front of it."""

import math
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import fold
from lclsim.scenario.schema.paths import InputPath
from lclsim.scenario.schema.per_phase import (
    PhaseInductance,
    PhaseRatio,
    PhaseResistance,
    each_phase,
)
from pycontrollers.quantities import Angle, Frequency, Number, Ratio, Section, Time, Voltage

__all__ = ["Distortion", "Grid", "Harmonic", "NegativeSequence", "RecordedVoltage", "Sag"]

MAX_HARMONICS = 200

# The keys that shape the synthetic source, which a recording replaces.
WAVEFORM_KEYS = ("phase", "phase_scale", "negative_sequence", "sag", "harmonics", "distortion")


class Harmonic(Section):
    """One harmonic or interharmonic of the source voltage."""

    order: Number = Field(
        gt=0, le=1000, description="Frequency over the fundamental's; need not be a whole number."
    )
    magnitude: Ratio = Field(
        ge=0, le=1, description="Amplitude over that of the undisturbed fundamental."
    )
    phase: Angle = Field(default=0.0, description="Angle of its cosine in phase a at time 0.")
    sequence: Literal["natural", "positive", "negative", "zero"] = Field(
        default="natural",
        description="In natural sequence each phase is the one before, a third of a cycle later.",
    )
    phases: Literal["abc", "a", "b", "c", "ab", "bc", "ac"] = Field(
        default="abc", description="The phases that carry it."
    )


class Distortion(Section):
    """A ready-made spectrum, which adds to the listed harmonics."""

    preset: Literal["en50160", "flat"] = Field(
        description="Orders 2 to 25 in the proportions of EN 50160's limits, or 2 to 50 all equal."
    )
    thd: Ratio = Field(default=0.08, ge=0, le=1, description="THD to which the preset is scaled.")

    @model_validator(mode="before")
    @classmethod
    def _accept_name_alone(cls, value: Any) -> Any:
        return {"preset": fold(value)} if isinstance(value, str) else value


class NegativeSequence(Section):
    """A negative-sequence fundamental, added to the source voltage."""

    magnitude: Ratio = Field(
        default=0.0, ge=0, le=1, description="Amplitude over that of the undisturbed fundamental."
    )
    phase: Angle = Field(default=0.0, description="Angle of its cosine in phase a at time 0.")

    @model_validator(mode="before")
    @classmethod
    def _accept_magnitude_alone(cls, value: Any) -> Any:
        return {"magnitude": value} if isinstance(value, str | int | float) else value


class Sag(Section):
    """A sag of the fundamental, in the ABC classification. Events start and clear it."""

    type: Literal["A", "B", "C", "D", "E", "F", "G"] = Field(
        default="A", description="A is balanced; the others are symmetrical about phase a."
    )
    residual: Ratio = Field(
        default=1.0,
        ge=0,
        le=2,
        description="Characteristic voltage that remains: 100 % is no sag, and more is a swell.",
    )
    phase_jump: Angle = Field(default=0.0, description="Angle of the characteristic voltage.")


class RecordedVoltage(Section):
    """Measured phase-to-neutral voltages as the source, joined by straight lines."""

    file: InputPath = Field(
        description="A CSV or MAT file, or the .cfg or .cff file of a COMTRADE record."
    )
    columns: dict[Literal["t", "v_a", "v_b", "v_c"], str | int] = Field(
        default_factory=dict,
        description="The file's heading or column number for each; found by their names if unset.",
    )
    time_unit: str | None = Field(
        default=None, description="Unit of the time column, such as `ms`, if the file has none."
    )
    sample_rate: Frequency | None = Field(
        default=None, gt=0, description="Rate of the rows, in place of a time column."
    )
    scale: Number = Field(
        default=1.0, description="Factor on the recorded voltages; negative for reversed probes."
    )
    line_voltages: bool = Field(
        default=False, description="The columns are ab, bc and ca, though not named so."
    )
    skip: Time = Field(default=0.0, ge=0, description="Time left out at the start of the record.")
    repeat: bool = Field(
        default=False, description="Play the record in a loop; it should hold whole cycles."
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_file_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    @field_validator("columns", mode="before")
    @classmethod
    def _accept_list_of_phases(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and len(value) == 3:
            return dict(zip(("v_a", "v_b", "v_c"), value, strict=True))
        return value

    @model_validator(mode="after")
    def _require_all_phases(self) -> Self:
        if len(set(self.columns) - {"t"}) not in (0, 3):
            raise KeyProblem("grid.recording.columns", "name all of v_a, v_b and v_c, or none")
        return self


class Grid(Section):
    """A three-phase voltage source behind an impedance."""

    voltage: Voltage = Field(gt=0, description="Line-to-line RMS voltage.")
    frequency: Frequency = Field(default=50.0, gt=0, description="Frequency of the fundamental.")
    inductance: PhaseInductance = Field(
        default=0.0, description="Between PCC and source: one value, or three for a, b and c."
    )
    resistance: PhaseResistance = Field(
        default=0.0, description="In series with the inductance: one value, or three."
    )
    short_circuit_ratio: Number | None = Field(
        default=None,
        gt=0,
        description=(
            "Short-circuit power over `converter.rated_power`, in place of inductance and "
            "resistance."
        ),
    )
    x_over_r: Number | None = Field(
        default=None,
        ge=0,
        description="Reactance over resistance, with the short-circuit ratio; lossless if unset.",
    )
    phase: Angle = Field(
        default=0.0,
        description="Angle of phase a at time 0; an event that sets it is a phase jump.",
    )
    phase_scale: PhaseRatio = Field(
        default=(1.0, 1.0, 1.0), description="Factor on the fundamental of phases a, b and c."
    )
    negative_sequence: NegativeSequence = Field(
        default_factory=NegativeSequence, description="Unbalance; a magnitude alone will do."
    )
    sag: Sag = Field(default_factory=Sag, description="A sag or swell of type A to G.")
    harmonics: tuple[Harmonic, ...] = Field(
        default=(), max_length=MAX_HARMONICS, description="Harmonics and interharmonics."
    )
    distortion: Distortion | None = Field(
        default=None, description="A preset spectrum; its name alone will do."
    )
    recording: RecordedVoltage | None = Field(
        default=None,
        description=(
            "A recorded voltage as the source; its file alone will do. `voltage` and `frequency` "
            "are then only the nominal values."
        ),
    )

    def impedance(
        self, rated_power: float | None, nominal: "Grid | None" = None
    ) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
        """Return the resistances and the inductances of phases a, b and c, however given.

        Parameters
        ----------
        rated_power
            The converter's rating in VA, which a short-circuit ratio needs.
        nominal
            The grid before any event. Its voltage and frequency are the base of the ratio, so
            that a sag or a frequency step leaves the impedance alone.
        """
        if self.short_circuit_ratio is None or rated_power is None:
            return each_phase(self.resistance), each_phase(self.inductance)
        base = nominal or self
        magnitude = base.voltage**2 / (self.short_circuit_ratio * rated_power)
        if self.x_over_r is None:
            resistance, reactance = 0.0, magnitude
        else:
            resistance = magnitude / math.hypot(1, self.x_over_r)
            reactance = resistance * self.x_over_r
        return each_phase(resistance), each_phase(reactance / (math.tau * base.frequency))

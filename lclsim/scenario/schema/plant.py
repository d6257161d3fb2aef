"""The `breaker`, `load` and `plant` sections of a scenario."""

import math
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.grid import Grid
from lclsim.scenario.schema.links import Link, known_signals
from lclsim.scenario.schema.paths import InputPath
from lclsim.scenario.schema.per_phase import PhaseInductance, PhaseResistance, each_phase
from pycontrollers.quantities import Number, Power, Section
from pycontrollers.signals import COMMAND, MEASUREMENTS, RECORDED

__all__ = ["SIGNAL_GROUPS", "Breaker", "Load", "OwnPlant"]

_DRIVEN = (COMMAND[0], *(command.drives for command in COMMAND if command.drives))
SIGNAL_GROUPS = {
    signal.name: tuple(signal.channels) for signal in (*_DRIVEN, *MEASUREMENTS[1:], *RECORDED)
}
"""The signals of a plant, under the name of their connector in the Modelica library."""


class Breaker(Section):
    """A three-pole breaker between the filter, with its local load, and the PCC."""

    closed: bool = Field(
        default=True, description="Its position, until an event or the controller changes it."
    )


class Load(Section):
    """A local load between the filter and the breaker, in star without neutral."""

    resistance: PhaseResistance | None = Field(
        default=None, description="One value, or three for phases a, b and c."
    )
    inductance: PhaseInductance = Field(
        default=0.0, description="In series with the resistance: one value, or three."
    )
    power: Power | None = Field(
        default=None,
        gt=0,
        description="Power at the nominal voltage, in place of resistance and inductance.",
    )
    power_factor: Number = Field(
        default=1.0, gt=0, le=1, description="Lagging power factor, if `power` is given."
    )
    connected: bool = Field(default=True, description="Whether it draws current.")

    @model_validator(mode="after")
    def _is_one_impedance(self) -> Self:
        if self.resistance is None and self.power is None:
            raise KeyProblem("load.resistance", "is missing; give it, or load.power")
        in_ohms = self.resistance is not None or any(each_phase(self.inductance))
        if self.power is not None and in_ohms:
            key = "load.inductance" if self.resistance is None else "load.resistance"
            raise KeyProblem(key, "load.power already sets the impedance; give one of the two")
        if self.power is None and self.power_factor != 1:
            raise KeyProblem(
                "load.power_factor", "goes with load.power; add that, or give load.inductance"
            )
        if self.resistance is not None and not all(each_phase(self.resistance)):
            raise KeyProblem("load.resistance", "0 is a short circuit; give a positive resistance")
        return self

    def impedance(self, nominal: Grid) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Return the resistances and the inductances of the phases, on a grid before any event."""
        if self.power is None:
            return each_phase(self.resistance or 0.0), each_phase(self.inductance)
        magnitude = nominal.voltage**2 * self.power_factor / self.power
        reactance = magnitude * math.sqrt(1 - self.power_factor**2)
        inductance = reactance / (math.tau * nominal.frequency)
        return each_phase(magnitude * self.power_factor), each_phase(inductance)


class OwnPlant(Section):
    """A user's Modelica model or ready FMU, in place of the built-in plant."""

    model: str | None = Field(default=None, description="Full name of the Modelica class.")
    files: tuple[InputPath, ...] = Field(
        default=(), description="The .mo files or package folders that define it; one, or a list."
    )
    fmu: InputPath | None = Field(
        default=None, description="An FMU, in place of `model`. Its binary is run as it is."
    )
    structure: dict[str, bool | int] = Field(
        default_factory=dict,
        description="Integer and Boolean parameters of the model, fixed when it is compiled.",
    )
    parameters: dict[str, Number] = Field(
        default_factory=dict, description="Real parameters by their own names, in SI units."
    )
    parameter_names: dict[str, tuple[Link, ...]] = Field(
        default_factory=dict,
        description="The parameter, or a list of them, that takes the value of a key, such as "
        "`filter.L1: choke.L`.",
    )
    signals: dict[str, str | Link] = Field(
        default_factory=dict,
        description="The model's name for each signal that differs, such as `i_grid_a: ig.a`, "
        "or `i_grid: ig` for an array. `-ig` turns the sign, and a number is a constant.",
    )

    @field_validator("files", mode="before")
    @classmethod
    def _accept_one_file(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | Path) else value

    @field_validator("parameter_names", mode="before")
    @classmethod
    def _accept_one_name(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: x if isinstance(x, list | tuple) else (x,) for key, x in given.items()}

    @field_validator("signals")
    @classmethod
    def _known_signals(cls, given: dict[str, str | Link]) -> dict[str, str | Link]:
        return known_signals(given, SIGNAL_GROUPS, "plant.signals", "a plant")

    @model_validator(mode="after")
    def _require_one_origin(self) -> Self:
        if (self.model is None) == (self.fmu is None):
            raise KeyProblem("plant", "give either `model` with its `files`, or `fmu`")
        for key in ("files", "structure"):
            if self.fmu is not None and getattr(self, key):
                raise KeyProblem(f"plant.{key}", "a ready FMU is not compiled; remove this key")
        return self

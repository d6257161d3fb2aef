"""The `breaker`, `load` and `plant` sections of a scenario."""

from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.links import Link, known_signals
from lclsim.scenario.schema.paths import InputPath
from lclsim.scenario.schema.per_phase import PhaseResistance, each_phase
from pycontrollers.quantities import Number, Section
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
    """A resistive local load between the filter and the breaker, in star without neutral."""

    resistance: PhaseResistance = Field(description="One value, or three for phases a, b and c.")
    connected: bool = Field(default=True, description="Whether it draws current.")

    @model_validator(mode="after")
    def _refuse_short_circuit(self) -> Self:
        if not all(each_phase(self.resistance)):
            raise KeyProblem("load.resistance", "0 is a short circuit; give a positive resistance")
        return self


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

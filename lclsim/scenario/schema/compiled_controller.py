"""The `controller` section for a user's C, and for a controller FMU."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.paths import InputPath
from pycontrollers.controllers import Nominal
from pycontrollers.quantities import Number, SampleTime, Section

__all__ = ["CSettings", "CompiledSettings"]

_Modulated = Annotated[
    bool, Field(description="Whether it gives duty ratios for a carrier, rather than leg states")
]
_ThreeLevel = Annotated[
    bool,
    Field(description="Whether its leg states are for three levels, with 0.5 between the rails"),
]


class CompiledSettings(Section):
    """What C and FMUs have in common."""

    def warnings(self, nominal: Nominal) -> list[str]:
        """Return no warnings: nothing is known about a user's controller."""
        return []

    def _default_to(self, values: Mapping[str, bool]) -> None:
        # They do not count as given, so that they follow a change of the file.
        self.__dict__.update({k: x for k, x in values.items() if k not in self.model_fields_set})


class CSettings(CompiledSettings):
    """Your own C, or what `lclsim firmware` wrote, compiled on demand.

    Running such a scenario runs that code.
    """

    fixed_in_a_run: ClassVar[frozenset[str]] = frozenset(
        {"type", "source", "include", "defines", "sample_time", "modulated", "three_level"}
    )

    type: Literal["c"] = Field("c", description="The control method")
    source: tuple[InputPath, ...] = Field(
        min_length=1, description="A folder of C files, a C file, or a list of them"
    )
    sample_time: SampleTime = Field(gt=0, description="Time between two samples")
    modulated: _Modulated = True
    three_level: _ThreeLevel = False
    settings: dict[str, Number] = Field(
        default_factory=dict, description="Values for the header's CONTROLLER_SETTINGS; SI units"
    )
    include: tuple[InputPath, ...] = Field((), description="Further folders of headers")
    defines: dict[str, int | float | str] = Field(
        default_factory=dict, description="Macros for the compiler, such as `SIMULATION: 1`"
    )

    @field_validator("source", "include", mode="before")
    @classmethod
    def _accept_one_path(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | Path) else value

    @field_validator("defines")
    @classmethod
    def _require_names(cls, given: dict[str, Any]) -> dict[str, Any]:
        for name in given:
            if not (name.isidentifier() and name.isascii()):
                raise ValueError(f'"{name}" is not a name in C; write `NAME: value`')
        return given

    @model_validator(mode="after")
    def _follow_header(self) -> Self:
        for path in self.source:
            if path.is_file() and path.suffix not in (".c", ".h"):
                raise KeyProblem("controller.source", f"{path} is not C; name .c files or a folder")
        folders = [*(p if p.is_dir() else p.parent for p in self.source), *self.include]
        headers = (folder / "controller.h" for folder in folders)
        text = next((header.read_bytes() for header in headers if header.is_file()), b"")
        # A run checks these against what the compiler makes of the header.
        text = re.sub(rb"/\*.*?\*/|//[^\n]*", b" ", text, flags=re.DOTALL)
        macros = set(re.findall(rb"#\s*define\s+CONTROLLER_(\w+)[\s(]+(\d+|false)", text))
        is_switched = macros & {(b"MODULATED", b"0"), (b"MODULATED", b"false")}
        self._default_to({"modulated": not is_switched, "three_level": (b"LEVELS", b"3") in macros})
        return self

"""The `controller` section for a user's C, and for a controller FMU."""

import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.links import Link, known_signals
from lclsim.scenario.schema.paths import InputPath
from pycontrollers.controllers import Nominal
from pycontrollers.quantities import Number, SampleTime, Section
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES

__all__ = [
    "BRIDGE_GROUPS",
    "FMU_INPUTS",
    "FMU_OUTPUTS",
    "CSettings",
    "CompiledSettings",
    "FmuSettings",
]

_Groups = dict[str, tuple[str, ...]]
_DESCRIPTION_BYTES = 2**20


def _vector(name: str) -> _Groups:
    return {
        name: tuple(f"{name}_{phase}" for phase in "abc"),
        f"{name}_alpha_beta": (f"{name}_alpha", f"{name}_beta"),
    }


def _scalars(*names: str) -> _Groups:
    return {name: (name,) for name in names}


FMU_INPUTS: _Groups = {
    group: members
    for signal in MEASUREMENTS
    for group, members in (_vector if signal.kind == "vector" else _scalars)(signal.name).items()
} | _scalars(*(f"{signal.name}_ref" for signal in REFERENCES))
BRIDGE_GROUPS: _Groups = {
    "legs": ("leg_a", "leg_b", "leg_c"),
    "gates": ("gate_a", "gate_b", "gate_c"),
    **_vector("v_conv"),
}
"""The forms in which an FMU may command the bridge."""
FMU_OUTPUTS: _Groups = {
    "i_ref_alpha_beta": ("i_ref_alpha", "i_ref_beta"),
    **_scalars(*(f"{signal.name}_command" for signal in COMMAND if signal.doubles == 1)),
}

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


class FmuSettings(CompiledSettings):
    """A controller FMU, as exported from Simulink, a Modelica tool or `lclsim export`.

    Running such a scenario runs the FMU's binary.
    """

    fixed_in_a_run: ClassVar[frozenset[str]] = frozenset(
        {"type", "file", "sample_time", "modulated", "three_level", "signals", "probes"}
    )

    type: Literal["fmu"] = Field("fmu", description="The control method")
    file: InputPath = Field(description="The FMU, of FMI 2 or 3")
    sample_time: SampleTime = Field(gt=0, description="Time between two samples")
    modulated: _Modulated = True
    three_level: _ThreeLevel = False
    parameters: dict[str, bool | Number] = Field(
        default_factory=dict, description="Parameters, and inputs to hold, by the FMU's own names"
    )
    signals: dict[str, str | Link] = Field(
        default_factory=dict,
        description="The FMU's name for each signal that differs, such as `i_grid_a: ia`, "
        "or `legs: duty` for an array",
    )
    probes: dict[str, str] = Field(
        default_factory=dict,
        description="Inner variables to offer as probes, such as `angle: pll.theta`",
    )

    @property
    def bridge_groups(self) -> list[str]:
        """Those of BRIDGE_GROUPS that `signals` names."""
        groups = BRIDGE_GROUPS.items()
        return [group for group, members in groups if self.signals.keys() & {group, *members}]

    @field_validator("signals")
    @classmethod
    def _known_signals(cls, given: dict[str, str | Link]) -> dict[str, str | Link]:
        groups = FMU_INPUTS | BRIDGE_GROUPS | FMU_OUTPUTS
        return known_signals(given, groups, "controller.signals", "a controller")

    @model_validator(mode="after")
    def _follow_outputs(self) -> Self:
        forms = self.bridge_groups
        if len(forms) > 1:
            raise KeyProblem(
                "controller.signals", f"{forms[0]} and {forms[1]} both command the bridge; keep one"
            )
        states = re.findall(rb'"Leg state, 0(, 0.5)? or 1, after the delay"', self._description())
        is_switched = forms == ["gates"] or bool(states)  # the words of `lclsim export`
        self._default_to({"modulated": not is_switched, "three_level": any(states)})
        if forms not in ([], ["legs"]) and self.modulated == (forms == ["gates"]):
            raise KeyProblem(
                "controller.modulated", f"contradicts signals.{forms[0]}; remove this key"
            )
        return self

    def _description(self) -> bytes:
        try:
            root = self.file if self.file.is_dir() else zipfile.Path(self.file)
            with (root / "modelDescription.xml").open("rb") as text:
                return text.read(_DESCRIPTION_BYTES)
        except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            return b""  # fitting it to the scenario will say what is wrong

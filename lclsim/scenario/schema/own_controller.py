"""The `controller` section for what users supply themselves: code, or a table of leg states."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, JsonValue, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.paths import InputPath, PathText
from pycontrollers.controllers import FilterModel, Nominal
from pycontrollers.quantities import Frequency, SampleTime, Section

__all__ = ["PlaybackSettings", "PythonSettings"]


class PythonSettings(Section):
    """Your own controller: a plain Python class, or a kernel that is compiled on demand.

    Running such a scenario runs the code that it names.
    """

    model_config = ConfigDict(populate_by_name=True)

    fixed_in_a_run: ClassVar[frozenset[str]] = frozenset(
        {"type", "class", "source", "sample_time", "modulated", "three_level", "model"}
    )

    type: Literal["python"] = Field("python", description="The control method")
    class_name: Annotated[PathText | None, Field(alias="class")] = Field(
        None, description="The class, as `my_control.py:MyController` or `package.module:Class`"
    )
    source: InputPath | None = Field(None, description="A kernel's file, in place of `class`")
    sample_time: SampleTime = Field(100e-6, gt=0, description="Time between two samples")
    modulated: bool = Field(
        True, description="Whether it gives duty ratios for a carrier, rather than leg states"
    )
    three_level: bool = Field(
        False, description="Whether its leg states are for three levels, with 0.5 between the rails"
    )
    model: FilterModel = Field(
        default_factory=FilterModel, description="Believed filter values; by default the true ones"
    )
    settings: dict[str, JsonValue] = Field(
        default_factory=dict,
        description="Keyword arguments of the class, or members of the kernel's settings; SI units",
    )

    @field_validator("class_name")
    @classmethod
    def _require_place_and_name(cls, value: Any) -> Any:
        place, _, name = (value or "").rpartition(":")
        if value is not None and not (place and name.isidentifier()):
            raise ValueError(
                'expected a file and a class in it, as in "my_control.py:MyController"'
            )
        return value

    @model_validator(mode="after")
    def _require_one_origin(self) -> Self:
        if (self.class_name is None) == (self.source is None):
            raise KeyProblem(
                "controller",
                "give either `class: my_control.py:MyController` or `source: my_kernel.py`",
            )
        return self

    def warnings(self, nominal: Nominal) -> list[str]:
        """Return no warnings: nothing is known about a user's controller."""
        return []


class PlaybackSettings(Section):
    """No controller: leg states from a file, each row from its exact time on and with no delay."""

    modulated: ClassVar[bool] = False
    three_level: ClassVar[bool] = True
    fixed_in_a_run: ClassVar[frozenset[str]] = frozenset(
        {"type", "file", "columns", "time_unit", "sample_rate", "sample_time"}
    )

    type: Literal["playback"] = Field("playback", description="The control method")
    file: InputPath = Field(description="A table with the columns t, a, b and c")
    columns: dict[Literal["t", "a", "b", "c"], str | int] = Field(
        default_factory=dict, description="Heading or number of each column with another name"
    )
    time_unit: str | None = Field(
        None, description="Such as `ms`; by default that of the heading, or else seconds"
    )
    sample_rate: Frequency | None = Field(
        None, gt=0, description="Rate of the rows, in place of a time column"
    )
    sample_time: SampleTime = Field(20e-6, gt=0, description="Time between two recorded samples")

    def warnings(self, nominal: Nominal) -> list[str]:
        """Return no warnings: there is no loop that could be unstable."""
        return []

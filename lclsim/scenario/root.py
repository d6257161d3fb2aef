"""The scenario as a whole."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.limits import MAX_DURATION, MAX_EVENTS
from lclsim.scenario.analysis import Analysis
from lclsim.scenario.converter import Converter
from lclsim.scenario.events import Event
from lclsim.scenario.expect import Expectations
from lclsim.scenario.filter import Filter
from lclsim.scenario.grid import Grid
from lclsim.scenario.impedance import Impedance
from lclsim.scenario.keys import Found, find_key
from lclsim.scenario.origin import Origin
from lclsim.scenario.output import Output
from lclsim.scenario.own_controller import PlaybackSettings, PythonSettings
from lclsim.scenario.plant import Breaker, Load, OwnPlant
from lclsim.scenario.published import Claim
from lclsim.scenario.reference import Reference
from lclsim.scenario.sensors import Sensors
from lclsim.scenario.shapes import ByType
from lclsim.scenario.slips import likely_slips
from lclsim.scenario.sweep import Sweep
from lclsim.scenario.tune import Tune
from lclsim.scenario.validation import changed, check_whole
from pycontrollers.controllers import BUILT_IN, ControllerSettings
from pycontrollers.errors import SetupError
from pycontrollers.quantities import Section, Time

__all__ = ["CONTROLLER_TYPES", "FORMAT", "AnyController", "Scenario"]

FORMAT = 1
AnyController = ControllerSettings | PythonSettings | PlaybackSettings
CONTROLLER_TYPES: dict[str, type[AnyController]] = {
    **BUILT_IN,
    "python": PythonSettings,
    "playback": PlaybackSettings,
}


class Scenario(Section):
    """One study: a converter, its filter, a grid, a controller and what happens to them.

    A section with a method ``problems(scenario)`` is asked for its conflicts with the others.
    """

    format: int = Field(FORMAT, ge=1, description="Version of the file format.")
    extends: str | None = Field(
        None, description="A scenario file that gives every key which this one leaves out."
    )
    name: str = Field("Scenario", description="Title of the results; by default the file's name.")
    description: str = Field("", description="What the study is about.")
    duration: Time = Field(0.4, gt=0, le=MAX_DURATION, description="Simulated time.")
    start: Literal["synchronised", "discharged"] = Field(
        "synchronised",
        description="Filter capacitor at the grid voltage or at zero; no current either way.",
    )
    converter: Converter = Field(description="The bridge, with at least `dc_voltage`.")
    filter: Filter = Field(description="The filter, with at least `L1`.")
    grid: Grid = Field(description="The grid, with at least `voltage`.")
    breaker: Breaker | None = Field(None, description="A breaker in front of the grid.")
    load: Load | None = Field(None, description="A local load.")
    plant: OwnPlant | None = Field(None, description="Your own Modelica model or FMU as the plant.")
    loader: Literal["fmpy", "pyfmi"] = Field(
        "fmpy", description="The package that loads and steps the plant's FMU."
    )
    sensors: Sensors = Field(default_factory=Sensors, description="Measurement errors.")
    controller: Annotated[AnyController, ByType(CONTROLLER_TYPES)] = Field(
        description="The controller, with at least `type`."
    )
    reference: Reference = Field(default_factory=Reference, description="Set points.")
    events: tuple[Event, ...] = Field(
        (), max_length=MAX_EVENTS, description="Values that step or ramp during the run."
    )
    output: Output = Field(default_factory=Output, description="The waveforms that are kept.")
    analysis: Analysis = Field(default_factory=Analysis, description="How metrics are measured.")
    expect: Expectations = Field(
        default_factory=dict, description="Bounds by metric; a run that misses one exits with 1."
    )
    impedance: Impedance = Field(
        default_factory=Impedance, description="The scan of `lclsim impedance`."
    )
    published: tuple[Claim, ...] = Field(
        (), description="What a paper says about this experiment, for `lclsim reproduce`."
    )
    sweep: Sweep | None = Field(None, description="Values to vary, for `lclsim sweep`.")
    tune: Tune | None = Field(None, description="Settings to search, for `lclsim tune`.")

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @field_validator("format")
    @classmethod
    def _is_readable(cls, version: int) -> int:
        if version > FORMAT:
            raise ValueError(
                f"{version} is newer than this lclsim reads ({FORMAT}); upgrade lclsim"
            )
        return version

    @field_validator("extends")
    @classmethod
    def _is_resolved(cls, base: str | None) -> None:
        if base is not None:
            raise ValueError("only a file can extend another; write it in the file")

    @model_validator(mode="after")
    def _is_consistent(self, info: ValidationInfo) -> Self:
        # Loading and `with_values` pass a context and make these checks themselves.
        if info.context is None:
            check_whole(self)
        return self

    @property
    def path(self) -> Path | None:
        """The file that the scenario was loaded from, if any."""
        return self._origin.path

    def find(self, key: str) -> Found:
        """Look up a dotted key: its own spelling, its value, its SI unit and its description."""
        return find_key(type(self), self, key)

    def value(self, key: str) -> Any:
        """Return the value of a dotted key such as ``"grid.harmonics.0.magnitude"``."""
        return self.find(key).value

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Return a validated copy with other values.

        Parameters
        ----------
        values
            By dotted key, as they would stand in a file: ``{"grid.inductance": "1 mH"}``. None
            restores the default. Another ``controller.type`` keeps only the settings that the
            two types share.

        Raises
        ------
        InputError
            Listing every fault; its `problems` has them by key.
        """
        return changed(self, values)

    def warnings(self) -> list[str]:
        """Return likely slips and keys that a change left out, each with its file and line."""
        problems = (*self._origin.notes, *likely_slips(self))
        return [self._origin.describe(problem) for problem in problems]

    @contextmanager
    def locating_problems(self) -> Iterator[None]:
        """Add file and line to an error about a key that is raised in the block."""
        try:
            yield
        except (KeyProblem, KeyProblems) as error:
            raise self._origin.error(error) from None
        except SetupError as error:
            # The controllers know nothing of files, but begin a message with the setting's key.
            key, _, message = str(error).partition(": ")
            if not re.fullmatch(r"controller(\.\w+)+", key) or error.__cause__:
                raise
            raise self._origin.error(KeyProblem(key, message)) from None

"""The sections of a scenario, and the values at its top level."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator

from lclsim.errors.limits import MAX_DURATION, MAX_EVENTS
from lclsim.scenario.schema.analysis import Analysis
from lclsim.scenario.schema.compiled_controller import CSettings, FmuSettings
from lclsim.scenario.schema.converter import Converter
from lclsim.scenario.schema.events import Event
from lclsim.scenario.schema.expect import Expectations
from lclsim.scenario.schema.filter import Filter
from lclsim.scenario.schema.grid import Grid
from lclsim.scenario.schema.impedance import Impedance
from lclsim.scenario.schema.keys import Found, find_key
from lclsim.scenario.schema.network import Cable, ShuntFault, Transformer
from lclsim.scenario.schema.output import Output
from lclsim.scenario.schema.own_controller import PlaybackSettings, PythonSettings
from lclsim.scenario.schema.plant import Breaker, Load, OwnPlant
from lclsim.scenario.schema.published import Claim
from lclsim.scenario.schema.reference import Reference
from lclsim.scenario.schema.sensors import Sensors
from lclsim.scenario.schema.shapes import ByType
from lclsim.scenario.schema.sweep import Sweep
from lclsim.scenario.schema.tune import Tune
from pycontrollers.controllers import BUILT_IN, ControllerSettings
from pycontrollers.quantities import Section, Time

__all__ = ["CONTROLLER_TYPES", "FORMAT", "AnyController", "Sections"]

FORMAT = 1
AnyController = ControllerSettings | PythonSettings | CSettings | FmuSettings | PlaybackSettings
CONTROLLER_TYPES: dict[str, type[AnyController]] = {
    **BUILT_IN,
    "python": PythonSettings,
    "c": CSettings,
    "fmu": FmuSettings,
    "playback": PlaybackSettings,
}


class Sections(Section):
    """The values of a `Scenario`, for the code that checks them while one is made."""

    format: int = Field(FORMAT, ge=1, description="Version of the file format.")
    extends: str | None = Field(
        None, description="A scenario file that gives every key which this one leaves out."
    )
    name: str = Field("Scenario", description="Title of the results; by default the file's name.")
    description: str = Field("", description="What the study is about.")
    duration: Time = Field(0.4, gt=0, le=MAX_DURATION, description="Simulated time.")
    start: Literal["synchronised", "discharged", "steady"] = Field(
        "synchronised",
        description="The first state. synchronised has no current, and the filter capacitor at "
        "the grid voltage; discharged has it at zero; steady is the operating point.",
    )
    converter: Converter = Field(description="The bridge, with at least `dc_voltage`.")
    filter: Filter = Field(description="The filter, with at least `L1`.")
    grid: Grid = Field(description="The grid, with at least `voltage`.")
    breaker: Breaker | None = Field(None, description="A breaker in front of the grid.")
    load: Load | None = Field(None, description="A local load.")
    transformer: Transformer | None = Field(None, description="A transformer behind the PCC.")
    cable: Cable | None = Field(None, description="A cable to the grid.")
    fault: ShuntFault | None = Field(None, description="A short circuit in the grid.")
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

    def find(self, key: str) -> Found:
        """Look up a dotted key: its own spelling, its value, its SI unit and its description."""
        return find_key(type(self), self, key)

    def value(self, key: str) -> Any:
        """Return the value of a dotted key such as ``"grid.harmonics.0.magnitude"``."""
        return self.find(key).value

    @abstractmethod
    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Return a validated copy with other values, by dotted key."""

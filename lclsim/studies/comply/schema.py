"""What the file of a grid code can say. Voltages, currents and powers are shares of the rating."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.metric_names import HIGHEST_ORDER
from lclsim.scenario.schema.shapes import ByType
from pycontrollers.quantities import Angle, Frequency, Number, Ratio, Section, Time, Unit

CONFIDENCE = {
    "A": "read in an implementation or a quotation",
    "B": "from one second-hand source",
    "C": "recalled, and not confirmed",
    "own": "this bench's own choice, and no part of the code",
}
_LONGEST = 3600.0

Span = Annotated[Time, Field(gt=0, le=_LONGEST)]
Share = Annotated[Ratio, Field(gt=0, le=1)]
Level = Annotated[Ratio, Field(ge=0, le=2)]
Strength = Annotated[Number, Field(gt=0)]
Order = Annotated[int, Field(ge=2, le=HIGHEST_ORDER)]
SagType = Literal["A", "B", "C", "D", "E", "F", "G"]


class Source(Section):
    """Where limits come from."""

    confidence: Literal["A", "B", "C", "own"] = Field(description="How sure they are.")
    text: str = Field(min_length=1, description="What was read.")


class Setup(Section):
    """The grid and the operating point of the tests."""

    short_circuit_ratio: Strength = Field(50.0, description="Of the test grid.")
    x_over_r: Strength = Field(10.0, description="Of the test grid.")
    power: Ratio = Field(1.0, ge=-1, le=1, description="Active power before each test.")
    peak_current: Ratio = Field(
        2.5, gt=0, le=10, description="Trip level of a converter that gives none."
    )


class Recovery(Section):
    """How the active power has to come back."""

    share: Ratio = Field(gt=0, lt=1, description="Of the power before the disturbance.")
    time: Span = Field(description="From the disturbance's end, with the one-cycle window.")
    two_sided: bool = Field(False, description="The power may not be as far above it either.")


class Test(Section):
    """What all tests have."""

    limit_keys: ClassVar[tuple[str, ...]] = ()

    title: str = Field(min_length=1, description="Its name in the report.")
    source: str = Field(description="The entry of `sources` that its figures come from.")
    sources: dict[str, str] = Field({}, description="Other entries for some of its limits.")
    power: Ratio | None = Field(None, ge=-1, le=1, description="In place of `setup.power`.")
    short_circuit_ratio: Strength | None = Field(None, description="In place of the setup's.")
    shortened: str = Field("", description="What the code asks for, if this test is shorter.")

    def source_of(self, key: str) -> str:
        """Return the name of the source of a limit."""
        return self.sources.get(key, self.source)


class Point(Section):
    """A corner of a voltage curve."""

    at: Time = Field(ge=0, le=_LONGEST, description="Time from the start of the disturbance.")
    voltage: Level = Field(description="Characteristic voltage of the sag or swell.")


class VoltageTest(Test):
    """The source follows a curve, and then returns to its nominal voltage."""

    limit_keys = ("least_current", "recovery")

    type: Literal["voltage"]
    sag: SagType = Field("A", description="A is balanced, and C is between two phases.")
    curve: tuple[Point, ...] = Field(
        min_length=2, max_length=100, description="Joined by lines; a time given twice is a step."
    )
    least_current: Share | None = Field(None, description="Of the current before, meanwhile.")
    may_cease_below: Level = Field(0.0, description="Voltage below which no current is asked for.")
    recovery: Recovery = Field(description="With `share` and `time`.")

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.curve[0].at:
            raise KeyProblem("curve.0.at", "the curve begins with the disturbance; write 0 s")
        for index, (early, late) in enumerate(pairwise(self.curve), 1):
            if late.at < early.at:
                raise KeyProblem(f"curve.{index}.at", "is before the point above; sort the points")
        if not self.curve[-1].at:
            raise KeyProblem("curve", "takes no time; add a later point")
        return self


class ReactiveCurrentTest(Test):
    """A rectangular sag or swell, in which the reactive current is measured."""

    limit_keys = ("k", "rise_time", "settling_time", "recovery")

    type: Literal["reactive_current"]
    sag: SagType = Field("A", description="An unbalanced one tests the negative sequence too.")
    voltage: Level = Field(description="Characteristic voltage of the sag or swell.")
    duration: Span = Field(description="Of the sag or swell.")
    k: Number = Field(gt=0, le=10, description="Reactive current per change of voltage.")
    most_current: Level = Field(1.0, gt=0, description="No more is asked for in any phase.")
    band: tuple[Share, Share] = Field(description="Tolerance below and above, of rated current.")
    rise_time: Span = Field(description="Until 90 % of the current.")
    settling_time: Span = Field(description="Until it stays in the band.")
    window: Literal["included", "deducted"] = Field(
        "included", description="Whether those times include the window of one cycle."
    )
    recovery: Recovery = Field(description="With `share` and `time`.")

    @model_validator(mode="after")
    def _can_be_measured(self) -> Self:
        if self.duration < 2 * max(self.rise_time, self.settling_time):
            raise KeyProblem("duration", "is too short; give twice the settling time or more")
        if abs(self.voltage - 1) < 0.02:
            raise KeyProblem("voltage", "is no sag or swell; give one such as 70 %")
        return self


class Hold(Section):
    """A frequency that is ramped to and held."""

    frequency: Frequency = Field(gt=0, description="On a grid of the code's nominal frequency.")
    time: Span = Field(description="For how long.")


class FrequencyTest(Test):
    """The frequency ramps from one value to the next."""

    limit_keys = ("least_power", "opposing_power", "settled_within")

    type: Literal["frequency"]
    rate: Annotated[float, Unit("Hz/s")] = Field(ge=0.001, description="Of the ramps.")
    holds: tuple[Hold, ...] = Field(min_length=1, max_length=100, description="In this order.")
    least_power: Share | None = Field(None, description="Of the power before, throughout.")
    droop: Share | None = Field(None, description="By which overfrequency lowers `least_power`.")
    opposing_power: Share | None = Field(None, description="Least change at the end of a hold.")
    settled_within: Share | None = Field(None, description="Spread in a hold's last fifth.")

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.least_power or self.opposing_power):
            raise KeyProblem("least_power", "is missing; give it, or opposing_power")
        return self


class Opposition(Section):
    """The power with which a voltage source answers a jump in phase."""

    power: Share = Field(description="Least change of the instantaneous power.")
    time: Time = Field(gt=0, le=0.1, description="Until 90 % of that.")


class PhaseJumpTest(Test):
    """The source's angle jumps."""

    limit_keys = ("opposition", "recovery")

    type: Literal["phase_jump"]
    angle: Angle = Field(ge=-3.1416, le=3.1416, description="Positive is ahead.")
    phases: Literal["abc", "a"] = Field("abc", description="The phases that jump.")
    duration: Span | None = Field(None, description="After which it jumps back, if it does.")
    opposition: Opposition | None = Field(None, description="With `power` and `time`.")
    recovery: Recovery = Field(description="With `share` and `time`.")

    @model_validator(mode="after")
    def _jumps(self) -> Self:
        if not self.angle:
            raise KeyProblem("angle", "is no jump; give one such as 20 deg")
        return self


class Band(Section):
    """A limit on some harmonic orders."""

    first: Order = Field(description="The lowest order.")
    last: Order | None = Field(None, description="The highest, if there are several.")
    limit: Share = Field(description="Of the rated current.")

    @model_validator(mode="after")
    def _runs_upwards(self) -> Self:
        if self.last and self.last < self.first:
            raise KeyProblem("last", "is below `first`; exchange them")
        return self


class HarmonicsTest(Test):
    """The steady current on a clean grid."""

    limit_keys = ("orders", "total")

    type: Literal["harmonics"]
    orders: tuple[Band, ...] = Field(min_length=1, description="A later band overrides.")
    interharmonics: bool = Field(False, description="They take their neighbours' lower limit.")
    total: Share = Field(description="All but the fundamental, of the rated current (TRD).")


class IslandTest(Test):
    """The breaker opens, and leaves the converter alone with a load."""

    limit_keys = ("voltage", "frequency")

    type: Literal["island"]
    load: Level = Field(gt=0, description="Its active power at the nominal voltage.")
    power_factor: Number = Field(1.0, ge=0.1, le=1, description="Of the load, lagging.")
    duration: Span = Field(description="Of the island.")
    voltage: tuple[Level, Level] = Field(description="The lowest and the highest.")
    longest_outside: Span = Field(description="Time in all that the voltage may be outside.")
    frequency: Share = Field(description="Largest deviation at the end.")

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.voltage[0] >= self.voltage[1]:
            raise KeyProblem("voltage", "is no band; give the lowest and then the highest")
        if self.duration <= 2 * self.longest_outside:
            raise KeyProblem("duration", "is too short to fail; give over twice longest_outside")
        return self


class GridStrengthTest(Test):
    """The grid gets weaker in steps, each as a fault is cleared."""

    limit_keys = ("recovery",)

    type: Literal["grid_strength"]
    ratios: tuple[Strength, ...] = Field(
        min_length=1, max_length=50, description="The short-circuit ratio after each fault."
    )
    phases: Literal["abc", "bc", "a"] = Field("bc", description="Of each fault, at the PCC.")
    ground: bool = Field(True, description="Whether it reaches ground.")
    residual: Ratio = Field(ge=0, le=0.99, description="The voltage that it leaves.")
    cycles: Number = Field(gt=0, le=100, description="Length of each fault.")
    recovery: Recovery = Field(description="With `share` and `time`.")


_TYPES: dict[str, type[Test]] = {
    "voltage": VoltageTest,
    "reactive_current": ReactiveCurrentTest,
    "frequency": FrequencyTest,
    "phase_jump": PhaseJumpTest,
    "harmonics": HarmonicsTest,
    "island": IslandTest,
    "grid_strength": GridStrengthTest,
}


class Code(Section):
    """A grid code: its tests, those that are left out, and where its figures come from."""

    title: str = Field(min_length=1, description="The code's name.")
    description: str = Field("", description="What it applies to.")
    frequency: Frequency = Field(gt=0, description="The nominal one that it is written for.")
    sources: dict[str, Source] = Field(min_length=1, description="By a name of your choice.")
    setup: Setup = Field(default_factory=Setup, description="The grid and the operating point.")
    tests: dict[str, Annotated[Test, ByType(_TYPES)]] = Field(
        min_length=1, max_length=500, description="By a name of your choice."
    )
    not_run: dict[str, str] = Field({}, description="The code's other tests, each with a reason.")

    @field_validator("tests")
    @classmethod
    def _names_fit_files(cls, tests: dict[str, Test]) -> dict[str, Test]:
        for name in tests:
            if not re.fullmatch(r"[a-z0-9_-]{1,60}", name):
                raise KeyProblem(name, "cannot name a file; use small letters, digits, _ and -")
        return tests

    @model_validator(mode="after")
    def _cites_its_sources(self) -> Self:
        if problems := list(self._citation_problems()):
            raise KeyProblems(problems)
        return self

    def _citation_problems(self) -> Iterator[KeyProblem]:
        for name, test in self.tests.items():
            cited = {"source": test.source} | {f"sources.{k}": s for k, s in test.sources.items()}
            for key, source in cited.items():
                if source not in self.sources:
                    hint = did_you_mean(source, self.sources) or "add it there"
                    message = f'"{source}" is not under the file\'s `sources`; {hint}'
                    yield KeyProblem(f"tests.{name}.{key}", message)
            for key in test.sources.keys() - test.limit_keys:
                message = f"is no limit of this test; choose from {', '.join(test.limit_keys)}"
                yield KeyProblem(f"tests.{name}.sources.{key}", message)

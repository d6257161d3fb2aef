"""The `sweep` section: the values over which `lclsim sweep` runs a scenario."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.errors.limits import MAX_SWEEP_POINTS
from lclsim.scenario.schema.paths import InputPath
from pycontrollers.quantities import Section, Time

__all__ = ["Range", "Sweep", "Tolerance"]


class Range(Section):
    """Values from one end to the other, in the unit of the key that they are for."""

    model_config = ConfigDict(populate_by_name=True)

    start: Annotated[Any, Field(alias="from")] = Field(description="The first value.")
    to: Any = Field(description="The last value.")
    points: int | None = Field(
        None, ge=2, le=MAX_SWEEP_POINTS, description="How many values, both ends included."
    )
    step: Any = Field(None, description="The distance between values, in place of `points`.")
    spacing: Literal["linear", "log"] = Field(
        "linear", description="Equal differences, or with `points` equal ratios."
    )

    @model_validator(mode="after")
    def _has_one_density(self) -> Self:
        if (self.points is None) == (self.step is None):
            raise ValueError("give either `points` or `step`, as in {from: 0, to: 5, points: 11}")
        if self.spacing == "log" and self.points is None:
            raise KeyProblem("step", "a log range has no fixed step; give `points`")
        return self


class Tolerance(Section):
    """Scatter around a key's value, in per cent of that value or in its unit."""

    within: Any = Field(None, description="Half the width of a uniform distribution.")
    sigma: Any = Field(None, description="The standard deviation of a normal one.")

    @model_validator(mode="before")
    @classmethod
    def _accept_a_width(cls, written: Any) -> Any:
        return written if isinstance(written, Mapping | Tolerance) else {"within": written}

    @model_validator(mode="after")
    def _has_a_width(self) -> Self:
        if self.within is None and self.sigma is None:
            raise ValueError('give a width such as "10 %", or {sigma: 3 %}')
        return self


def _read_values(written: Any) -> Any:
    if isinstance(written, Mapping | Range):
        return Range.model_validate(written)
    if not isinstance(written, list | tuple | range) or not written:
        raise ValueError(
            "expected a list such as [1, 2, 5], or a range such as {from: 0, to: 5, points: 11}"
        )
    if len(written) > MAX_SWEEP_POINTS:
        raise ValueError(f"has more values than the limit of {MAX_SWEEP_POINTS:,} points")
    return tuple(written)


class Sweep(Section):
    """The points that `lclsim sweep` runs. Other commands run the scenario as it stands."""

    vary: dict[str, Annotated[Range | tuple[Any, ...], BeforeValidator(_read_values)]] = Field(
        default_factory=dict,
        description="A list or a range for each dotted key. Every combination is run.",
    )
    tolerances: dict[str, Tolerance] = Field(
        default_factory=dict,
        description="Random scatter for each dotted key; `10 %` is short for `{within: 10 %}`. "
        "With both widths, the normal distribution is cut off at `within`.",
    )
    draws: int = Field(
        100, ge=1, le=MAX_SWEEP_POINTS, description="Random draws for each combination."
    )
    seed: int = Field(0, ge=0, description="Chooses the draws.")
    time_limit: Time | None = Field(
        None,
        gt=0,
        description="Wall time after which a run is stopped; by default a minute without "
        "advancing.",
    )
    metrics: tuple[str, ...] = Field(
        (), description="The metrics that the report plots; `results.csv` has all."
    )
    files: tuple[InputPath, ...] = Field(
        (), description="Files or folders that your own controller or FMU opens by itself."
    )

    @field_validator("metrics", "files", mode="before")
    @classmethod
    def _accept_one(cls, written: Any) -> Any:
        return written if isinstance(written, list | tuple) else (written,)

"""The `tune` section: what `lclsim tune` searches, for what, and on which grids."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.limits import MAX_TUNING_BUDGET
from lclsim.scenario.schema.expect import Bound, read_bounds
from pycontrollers.quantities import Ratio, Section, Time

__all__ = ["POWER_TOLERANCE", "Interval", "Tune"]

POWER_TOLERANCE = 0.05


class Interval(Section):
    """The values that a setting may take, in its unit. `{}` is a range around its present value."""

    model_config = ConfigDict(populate_by_name=True)

    start: Annotated[Any, Field(alias="from")] = Field(None, description="The lowest value.")
    to: Any = Field(None, description="The highest value.")
    spacing: Literal["linear", "log"] = Field(
        "linear", description="Whether equal differences or equal ratios get equal attention."
    )

    @model_validator(mode="after")
    def _has_both_ends_or_none(self) -> Self:
        if (self.start is None) != (self.to is None):
            raise ValueError("give both ends, as in {from: 1, to: 20}")
        return self


def _read_values(written: Any) -> Any:
    if isinstance(written, Mapping | Interval):
        return Interval.model_validate(written)
    if not isinstance(written, list | tuple) or len(written) < 2:
        raise ValueError(
            "expected a range such as {from: 1, to: 20}, or choices such as [srf, dsogi]"
        )
    return tuple(written)


def _read_constraints(written: Any) -> Any:
    try:
        return read_bounds(written)
    except KeyProblems as error:
        raise KeyProblems(
            [
                KeyProblem(problem.key.replace("expect", "tune.constraints", 1), problem.message)
                for problem in error.problems
            ]
        ) from None


def _name_grids(written: Any) -> Any:
    if isinstance(written, list | tuple):
        return {f"grid {number}": values for number, values in enumerate(written, start=1)}
    return written


_Changes = dict[str, Any]
_Grids = Annotated[
    dict[str, _Changes],
    BeforeValidator(_name_grids, json_schema_input_type=dict[str, _Changes] | list[_Changes]),
]
_Constraints = Annotated[
    dict[str, Bound],
    BeforeValidator(_read_constraints, json_schema_input_type=dict[str, Bound | bool]),
]


class Tune(Section):
    """The search of `lclsim tune`. Other commands run the scenario as it stands."""

    minimise: str | None = Field(
        None, description="The metric whose worst case is to be lowest; by default `thd_percent`."
    )
    maximise: str | None = Field(None, description="A metric to raise instead.")
    vary: dict[str, Annotated[Interval | tuple[Any, ...], BeforeValidator(_read_values)]] = Field(
        default_factory=dict,
        description="A range or a list of choices for each dotted key; by default the "
        "controller's main settings, around their present values.",
    )
    constraints: _Constraints = Field(
        default_factory=dict, description="Bounds by metric, which must hold on every grid."
    )
    power_tolerance: Ratio | None = Field(
        POWER_TOLERANCE,
        gt=0,
        description="Largest distance from the references, over the rating; null for any.",
    )
    grids: _Grids = Field(
        default_factory=dict,
        description="Named changes to the scenario, by dotted key; by default its own grid.",
    )
    held_out: _Grids = Field(
        default_factory=dict,
        description="Grids for the report alone; by default some between and beyond the others.",
    )
    budget: int = Field(
        120, ge=1, le=MAX_TUNING_BUDGET, description="Settings to try, each on every grid."
    )
    seed: int = Field(0, ge=0, description="Chooses the search's random numbers.")
    time_limit: Time | None = Field(
        None,
        gt=0,
        description="Wall time after which a run is stopped; by default a minute without "
        "advancing.",
    )

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        if self.minimise and self.maximise:
            raise KeyProblem(
                "maximise", "a search has one aim; put the other metric under constraints"
            )
        return self

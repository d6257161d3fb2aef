"""The `expect` section: what the metrics of a run must be."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.scenario.schema.metric_names import is_flag, metric_unit
from pycontrollers.quantities import Number, Section, parse_quantity

__all__ = ["Bound", "Expectations"]

_ANSWERS = {"true": True, "yes": True, "pass": True, "false": False, "no": False, "fail": False}


class Bound(Section):
    """The range in which a metric must lie, ends included, in the unit of the metric's name."""

    min: Number | None = Field(None, description="Lowest value allowed.")
    max: Number | None = Field(None, description="Highest value allowed.")
    value: Number | None = Field(None, description="The value expected, give or take `tolerance`.")
    tolerance: Number | None = Field(
        None, ge=0, description="In the metric's unit, or in per cent of `value`."
    )

    @model_validator(mode="after")
    def _describes_a_range(self) -> Self:
        if self.value is None and self.tolerance is not None:
            raise ValueError("a tolerance needs a value")
        if self.value is None and self.min is None and self.max is None:
            raise ValueError("give min, max, or value and tolerance")
        if self.value is not None and (self.min, self.max) != (None, None):
            raise ValueError("give either min and max, or value and tolerance")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}); swap them")
        return self

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest value allowed, infinite where there is no bound."""
        if self.value is not None:
            return self.value - (self.tolerance or 0.0), self.value + (self.tolerance or 0.0)
        return (
            float("-inf") if self.min is None else self.min,
            float("inf") if self.max is None else self.max,
        )

    def holds(self, value: float) -> bool:
        """Tell whether a value is within the range."""
        low, high = self.limits
        return low <= value <= high


def parse_metric_value(name: str, written: object) -> float:
    """Read a value in the unit of a metric, where ``3`` and ``3 %`` are both three per cent."""
    unit = metric_unit(name)
    if unit == "%" and isinstance(written, str):
        written = written.strip().removesuffix("%")
    return parse_quantity(written, "" if unit == "%" else unit)


def _read_bound(name: str, written: Any) -> Any:
    if isinstance(written, Bound):
        return written
    if is_flag(name) and not isinstance(written, Mapping):
        answer = _ANSWERS.get(str(written).lower(), written)
        if answer not in (True, False):
            raise KeyProblem(f"expect.{name}", "write true or false")
        return {"value": float(answer)}
    if not isinstance(written, Mapping):
        raise KeyProblem(
            f"expect.{name}", "give a range, such as {max: 3} or {value: 3, tolerance: 0.1}"
        )
    bound = {str(key).lower(): text for key, text in written.items() if text is not None}
    for key in Bound.model_fields:
        if key not in bound:
            continue
        try:
            if key == "tolerance" and metric_unit(name) != "%" and "%" in str(bound[key]):
                bound[key] = parse_quantity(bound[key], "%") * abs(bound.get("value", 0.0))
            else:
                bound[key] = parse_metric_value(name, bound[key])
        except ValueError as error:
            raise KeyProblem(f"expect.{name}.{key}", str(error)) from None
    if "value" in bound and len(bound) == 1 and not is_flag(name):
        raise KeyProblem(f"expect.{name}", "a simulated value is never exact; add a tolerance")
    return bound


def read_bounds(written: Any) -> Any:
    """Convert units here, where the metric's name says which unit is meant."""
    if not isinstance(written, Mapping):
        return {} if written is None else written
    bounds, problems = {}, []
    for name, bound in written.items():
        try:
            bounds[name] = _read_bound(str(name), bound)
        except KeyProblem as problem:
            problems.append(problem)
    if problems:
        raise KeyProblems(problems)
    return bounds


Expectations = Annotated[
    dict[str, Bound], BeforeValidator(read_bounds, json_schema_input_type=dict[str, Bound | bool])
]

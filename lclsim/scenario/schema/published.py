"""The `published` section: what a paper says about this experiment, for `lclsim reproduce`."""

from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.expect import parse_metric_value
from lclsim.scenario.schema.metric_names import metric_unit
from lclsim.scenario.schema.paths import InputPath
from pycontrollers.quantities import Number, Section, parse_quantity

__all__ = ["Claim", "OtherFigure"]

_TESTS = ("value", "below", "above", "near", "rises_with", "falls_with", "stable")


class OtherFigure(Section):
    """What a claim compares with: another file, a variation, another metric or all of these."""

    scenario: InputPath | None = Field(None, description="Scenario file; by default this one.")
    set: dict[str, Any] = Field({}, description="Dotted keys to change for that run.")
    metric: str | None = Field(None, description="Metric of that run; by default the claim's.")


class Claim(Section):
    """One published figure or statement, with the test that decides whether a run bears it out."""

    claim: str = Field(min_length=1, description="What the paper says, in words.")
    metric: str | None = Field(
        None, description="Metric to read, or `design.NAME` for a result of the design step."
    )
    set: dict[str, Any] = Field({}, description="Dotted keys to change for this claim's run.")
    value: Number | None = Field(None, description="Published figure, in the metric's unit.")
    tolerance: Number | None = Field(
        None, gt=0, description="Absolute tolerance on `value`; by default 10 % of it."
    )
    below: Number | OtherFigure | None = Field(
        None, description="The metric is below this number, or clearly below this other figure."
    )
    above: Number | OtherFigure | None = Field(
        None, description="The metric is above this number, or clearly above this other figure."
    )
    near: OtherFigure | None = Field(
        None, description="The metric is within 10 % of this other figure."
    )
    rises_with: dict[str, tuple[Any, ...]] | None = Field(
        None, description="One dotted key, and values along which the metric rises."
    )
    falls_with: dict[str, tuple[Any, ...]] | None = Field(
        None, description="One dotted key, and values along which the metric falls."
    )
    stable: bool | None = Field(
        None, description="Whether the paper says that the run neither diverges nor oscillates."
    )
    fitted: str | None = Field(
        None, description="Unpublished values that were chosen to match the paper."
    )
    note: str | None = Field(None, description="Explanation, added to the verdict's reason.")

    @field_validator("value", "tolerance", "below", "above", mode="before")
    @classmethod
    def _in_the_metrics_unit(cls, written: Any, info: ValidationInfo) -> Any:
        """Read "2.5 %" and "10 kHz" as `expect` does, which needs the metric's name."""
        if not isinstance(written, str):
            return written
        metric = info.data.get("metric") or ""
        if info.field_name == "tolerance" and "%" in written and metric_unit(metric) != "%":
            return parse_quantity(written, "%") * abs(info.data.get("value") or 1.0)
        return parse_metric_value(metric, written)

    @field_validator("rises_with", "falls_with")
    @classmethod
    def _one_key_with_values(cls, trend: dict[str, tuple[Any, ...]] | None) -> Any:
        if trend is not None and [len(values) >= 2 for values in trend.values()] != [True]:
            raise ValueError(
                "expected one key with two or more values, such as {grid.inductance: [0, 1 mH]}"
            )
        return trend

    @model_validator(mode="after")
    def _one_test(self) -> Self:
        given = [name for name in _TESTS if getattr(self, name) is not None]
        if len(given) != 1:
            found = f"has {' and '.join(given)}" if given else "has no test"
            raise ValueError(f"this claim {found}; give exactly one of {', '.join(_TESTS)}")
        if self.stable is None and self.metric is None:
            raise KeyProblem("metric", f"`{given[0]}` needs a metric, such as thd_percent")
        if self.stable is not None and self.metric is not None:
            raise KeyProblem("metric", "`stable` is about the whole run; remove the metric")
        if self.tolerance is not None and self.value is None:
            raise KeyProblem("tolerance", "only `value` has a tolerance; remove it")
        return self

"""Field types for a value that is given once for all phases or as a list for a, b and c."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, WrapValidator

from pycontrollers.quantities import Inductance, Ratio, Resistance

__all__ = ["PhaseInductance", "PhaseRatio", "PhaseResistance", "each_phase"]


def each_phase(value: float | tuple[float, float, float]) -> tuple[float, float, float]:
    """Return the values of phases a, b and c."""
    return value if isinstance(value, tuple) else (value, value, value)


def _one_or_three(item: Any) -> WrapValidator:
    """Choose the form by the input, as a plain union would report each fault once per form."""

    @cache
    def adapter(is_list: bool) -> TypeAdapter[Any]:
        return TypeAdapter(tuple[item, item, item] if is_list else item)

    def validate(value: Any, _: Callable[[Any], Any]) -> Any:
        is_list = isinstance(value, list | tuple)
        if is_list and len(value) != 3:
            raise ValueError(f"expected one value, or three for phases a, b, c, not {len(value)}")
        return adapter(is_list).validate_python(value)

    return WrapValidator(validate)


_Henry = Annotated[Inductance, Field(ge=0, allow_inf_nan=False)]
_Ohm = Annotated[Resistance, Field(ge=0, allow_inf_nan=False)]
_Ratio = Annotated[Ratio, Field(ge=0, allow_inf_nan=False)]

PhaseInductance = Annotated[_Henry | tuple[_Henry, _Henry, _Henry], _one_or_three(_Henry)]
PhaseResistance = Annotated[_Ohm | tuple[_Ohm, _Ohm, _Ohm], _one_or_three(_Ohm)]
PhaseRatio = Annotated[_Ratio | tuple[_Ratio, _Ratio, _Ratio], _one_or_three(_Ratio)]

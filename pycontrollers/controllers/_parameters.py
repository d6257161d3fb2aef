"""How a setting becomes one double of a kernel's `Settings` struct."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from pycontrollers.quantities import unit_of


@dataclass(frozen=True)
class KernelParameter:
    """One member of a kernel's `Settings` struct, described for an FMU or a Modelica block.

    Attributes
    ----------
    name, description : str
    value : float
        NaN means that the kernel derives it.
    unit : str
        SI symbol; ``"%"`` marks a fraction and ``""`` a plain number.
    choices : tuple of str
        For a choice or a flag, the meaning of the values 0, 1, ...
    optional : bool
        Whether NaN is a valid value.
    fixed : bool
        Whether it must stay the same during a run.
    """

    name: str
    value: float
    unit: str
    description: str
    choices: tuple[str, ...] = ()
    optional: bool = False
    fixed: bool = False


@cache
def choices_of(field: FieldInfo) -> tuple[str, ...]:
    """The words of a choice, or of a flag, in the order of their numbers."""
    if field.annotation is bool:
        return ("false", "true")
    if get_origin(field.annotation) is Literal:
        return tuple(word for word in get_args(field.annotation) if isinstance(word, str))
    return ()


def as_number(value: Any, field: FieldInfo | None) -> float:
    """NaN for None, the position of a choice, and otherwise the value itself."""
    if value is None:
        return math.nan
    if isinstance(value, str) and field is not None:
        return float(choices_of(field).index(value))
    return float(value)


def describe(name: str, value: float, field: FieldInfo, fixed: bool) -> KernelParameter:
    """The parameter that stands for a field of a settings class."""
    optional = type(None) in get_args(field.annotation)
    unit, description = unit_of(field) or "", field.description or ""
    return KernelParameter(name, value, unit, description, choices_of(field), optional, fixed)

"""A controller's settings as the parameters of an FMU."""

import math
import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from fmu_build.export.control import Value
from fmu_build.export.values import MODULATOR_SETTINGS, TIMING_SETTINGS
from lclsim.scenario import Scenario
from pycontrollers.controllers import ControllerSettings, Nominal
from pycontrollers.controllers._support import member_fields

__all__ = ["class_settings", "is_parameter", "kernel_settings"]

_FMI_UNITS = {"VA": "V.A", "%": ""}
_NOMINAL = {field.name for field in fields(Nominal)}
_MAY_BE_ZERO = {"R1", "C", "Rc", "L2", "R2"}
_OF_MODULATOR: dict[str, dict[str, Any]] = {
    "levels": {"bounds": {"ge": 2, "le": 3}, "whole": True},
    "sine_pwm": {"choices": ("false", "true")},
}


def kernel_settings(scenario: Scenario, values: Mapping[str, float]) -> list[Value]:
    """Describe the members of a kernel's `Settings` struct."""
    section = scenario.controller
    if isinstance(section, ControllerSettings):
        return [_described(section, name, value) for name, value in values.items()]
    shared = ControllerSettings(type="python")
    known = _NOMINAL | set(member_fields(ControllerSettings)) - {"type", "model"}
    known -= {"levels"} & getattr(section, "settings", {}).keys()  # the kernel's own, then
    return [
        _described(shared, name, value)
        if name in known
        else Value(name, value, description="Setting of the kernel", optional=math.isnan(value))
        for name, value in values.items()
    ]


def _described(section: ControllerSettings, name: str, value: float) -> Value:
    parameter = section.describe(name, value)
    field = member_fields(type(section)).get(name)
    bounds = {
        relation: getattr(constraint, relation)
        for constraint in (field.metadata if field else ())
        for relation in ("ge", "gt", "le", "lt")
        if hasattr(constraint, relation)
    }
    if name in _NOMINAL:
        bounds = {"ge" if name in _MAY_BE_ZERO else "gt": 0}
    if name in MODULATOR_SETTINGS:
        return Value(name, value, "", parameter.description, fixed=True, **_OF_MODULATOR[name])
    return Value(
        name,
        value,
        _FMI_UNITS.get(parameter.unit, parameter.unit).replace("ohm", "Ohm"),
        parameter.description,
        bounds=bounds,
        choices=parameter.choices,
        whole=field is not None and field.annotation in (int, int | None),
        optional=parameter.optional or math.isnan(value),
        fixed=parameter.fixed,
    )


def is_parameter(name: str, value: Any) -> bool:
    """Tell whether an argument of a user's class can be a parameter; the others are built in."""
    is_name = re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and name not in TIMING_SETTINGS
    return bool(is_name) and isinstance(value, int | float) and math.isfinite(value)


def class_settings(scenario: Scenario, values: Mapping[str, Any]) -> list[Value]:
    """Describe the numbers and flags among the arguments of a user's class."""
    return [
        Value(
            name,
            float(value),
            description="Argument of the class",
            choices=("false", "true") if isinstance(value, bool) else (),
        )
        for name, value in values.items()
        if is_parameter(name, value)
    ]

"""Joins a user's plain class to compiled code, in its FMU and in its Modelica block alike."""

import ctypes
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from lclsim.scenario import Scenario
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.simulation import nominal
from lclsim.simulation.user_code import create_controller
from pycontrollers.controllers import Nominal
from pycontrollers.interface import Measurements, References
from pycontrollers.master.control import CommandFields, PythonControl

__all__ = [
    "RELAY",
    "as_written",
    "control_from",
    "recipe_of",
    "sample_numbers",
    "step_on",
    "write_command",
]

_DOUBLES = ctypes.POINTER(ctypes.c_double)
RELAY = ctypes.CFUNCTYPE(ctypes.c_int, _DOUBLES, _DOUBLES, _DOUBLES)
"""What C calls at each sample, with the three structs of kernel.pxd, which are all doubles."""


def recipe_of(scenario: Scenario) -> dict[str, Any]:
    """Return what `control_from` needs to know of a scenario, fit for JSON."""
    section = scenario.controller
    assert isinstance(section, PythonSettings)
    return {
        "class": section.class_name,
        "settings": section.settings,
        "nominal": asdict(nominal(scenario)) | section.model.model_dump(exclude_none=True),
    }


def control_from(recipe: Mapping[str, Any], sample_time: float, delay: float) -> PythonControl:
    """Make the user's object, with the timing that the importing tool has set."""
    section = PythonSettings.model_construct(
        class_name=recipe["class"], sample_time=sample_time, settings=recipe["settings"]
    )
    believed = Nominal(**recipe["nominal"] | {"delay": int(delay)})
    return PythonControl(create_controller(section, believed))


def as_written(value: float, written: float) -> float:
    """Give a parameter's value the type that it has in the scenario, unless it has a fraction."""
    return type(written)(value) if value.is_integer() else value


def sample_numbers(measured: Any, wanted: Any) -> list[float]:
    """Copy the members of the measurements, time first, and then those of the references."""
    return [*measured[:11], *wanted[:5]]


def step_on(control: PythonControl, numbers: Sequence[float]) -> CommandFields:
    """Return the object's answer to the `sample_numbers`."""
    vectors = (complex(numbers[i], numbers[i + 1]) for i in (1, 3, 5, 7))
    measured = Measurements._make((numbers[0], *vectors, numbers[9], numbers[10] > 0.5))
    return control.step(measured, References(*numbers[11:]))


def write_command(answer: CommandFields, command: Any) -> None:
    """Fill the struct that C reads."""
    *fields, i_reference = answer
    for place, value in enumerate((*fields, i_reference.real, i_reference.imag)):
        command[place] = value

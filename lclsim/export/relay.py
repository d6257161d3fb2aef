"""Joins a user's plain class to compiled code, in its FMU and in its Modelica block alike."""

import ctypes
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from lclsim.scenario import Scenario
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.simulation import nominal
from lclsim.simulation.user_code import create_controller
from pycontrollers.controllers import Nominal
from pycontrollers.errors import SetupError
from pycontrollers.interface import Measurements, References
from pycontrollers.kernel import Probe
from pycontrollers.master import Compiled
from pycontrollers.master.control import CommandFields, PythonControl
from pycontrollers.master.probes import choose_probes, declared_probes
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES

__all__ = [
    "RELAY",
    "Answer",
    "Sample",
    "as_written",
    "control_from",
    "offered_probes",
    "recipe_of",
    "sample_numbers",
    "step_on",
    "write_answer",
]

_DOUBLES = ctypes.POINTER(ctypes.c_double)
RELAY = ctypes.CFUNCTYPE(ctypes.c_int, _DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES)
"""What C calls at each sample, with the three structs of kernel.pxd and room for the probes."""

Sample = tuple[list[float], list[float]]
Answer = tuple[CommandFields, list[float]]

# A binary keeps the structs that it was compiled with; these if its recipe names no sizes.
_FIXED_SIZES = (11, 5, 6)


def offered_probes(controller: object) -> tuple[Probe, ...]:
    """Return all probes of a controller that `Control` has made."""
    if isinstance(controller, Compiled):
        offered = controller.kernel.probes
    else:
        offered = declared_probes(controller)
    return choose_probes(offered, bool(offered))


def recipe_of(scenario: Scenario, probes: Sequence[Probe]) -> dict[str, Any]:
    """Return what `control_from` needs to know of a scenario, fit for JSON."""
    section = scenario.controller
    assert isinstance(section, PythonSettings)
    return {
        "class": section.class_name,
        "settings": section.settings,
        "nominal": asdict(nominal(scenario)) | section.model.model_dump(exclude_none=True),
        "sizes": [sum(s.doubles for s in table) for table in (MEASUREMENTS, REFERENCES, COMMAND)],
        "probes": [probe.name for probe in probes],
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


def sample_numbers(recipe: Mapping[str, Any], measured: Any, wanted: Any) -> Sample:
    """Copy the members of the measurements, time first, and those of the references."""
    sizes = recipe.get("sizes", _FIXED_SIZES)
    return measured[: sizes[0]], wanted[: sizes[1]]


def step_on(recipe: Mapping[str, Any], control: PythonControl, sample: Sample) -> Answer:
    """Return the object's command and probes for the `sample_numbers`."""
    measured = Measurements.from_numbers(sample[0])
    command = control.step(measured, References.from_numbers(sample[1]))
    size = recipe.get("sizes", _FIXED_SIZES)[2]
    if not all(map(math.isnan, command[size:])):
        raise SetupError("the command has a member that this export lacks; export it again")
    return command[:size], control.read(recipe.get("probes", ()), measured.t)


def write_answer(answer: Answer, command: Any, probes: Any) -> None:
    """Fill what C reads."""
    for values, target in zip(answer, (command, probes), strict=True):
        for place, value in enumerate(values):
            target[place] = value

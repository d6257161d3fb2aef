"""Each part of a scenario as a unit for fmu_build, with the warnings that concern it."""

import inspect
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fmu_build.export.control import SampledControl
from fmu_build.export.kernel_code import kernel_code
from fmu_build.export.units import (
    RecordedInputs,
    Unit,
    controller_unit,
    loop_unit,
    plant_unit,
    relay_unit,
)
from lclsim.analysis.losses import loss_weights
from lclsim.errors import KeyProblem
from lclsim.export.relay import offered_probes
from lclsim.export.settings import class_settings, kernel_settings
from lclsim.scenario import Scenario
from lclsim.scenario.circuit import Circuit
from lclsim.scenario.schema.compiled_controller import CompiledSettings
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import references_of, sensor_errors, timing_of, timing_warnings
from lclsim.simulation.plant import Plant
from pycontrollers.controllers import ControllerSettings
from pycontrollers.master import Compiled, Playback, Table
from pycontrollers.master.signals import BREAKER
from pycontrollers.signals import COMMAND, MEASUREMENTS, optional

__all__ = ["PARTS", "is_plain_class", "plant_warnings"]

Report = Callable[[str], None]


def is_plain_class(scenario: Scenario) -> bool:
    """Tell whether the controller is a user's Python class, which cannot be compiled."""
    section = scenario.controller
    return isinstance(section, PythonSettings) and section.class_name is not None


def _plant(scenario: Scenario, report: Report) -> tuple[Unit, list[str]]:
    plant, unit = _translated_plant(scenario, report)
    return unit, plant_warnings(plant)


def plant_warnings(plant: Plant) -> list[str]:
    """Return the warnings of a plant that is exported alone."""
    warnings = list(plant.warnings)
    if plant.conversions:
        warnings.append(
            f"plant.signals: the FMU has the model's own signals; convert "
            f"{', '.join(plant.conversions)} between plant and controller"
        )
    return warnings


def _controller(scenario: Scenario, report: Report) -> tuple[Unit, list[str]]:
    control, warnings = _sampled_control(scenario, report)
    if not is_plain_class(scenario):
        return controller_unit(control, report), warnings
    unit = relay_unit(control, report)
    return replace(unit, description=replace(unit.description, needs_tool=True)), warnings


def _loop(scenario: Scenario, report: Report) -> tuple[Unit, list[str]]:
    if is_plain_class(scenario):
        raise KeyProblem(
            "controller.class",
            "a loop FMU has no Python inside; write the controller as a kernel, or export the "
            "parts plant and controller and couple them",
        )
    if scenario.sensors.seed > 2**53:
        raise KeyProblem("sensors.seed", "an FMU holds it as a real number; choose one below 9e15")
    control, warnings = _sampled_control(scenario, report)
    plant, unit = _translated_plant(scenario, report)
    if plant.conversions:
        raise KeyProblem(
            "plant.signals",
            "a loop FMU takes no sign, scale, offset or constant; convert the signals in the model",
        )
    if BREAKER in plant.signals:  # a user's plant may have one that the scenario does not mention
        control = replace(control, breaker_closed=control.breaker_closed is not False)
    recorded = None
    if (inputs := plant.inputs()) is not None:
        recorded = RecordedInputs(inputs.names, Table(inputs.times, inputs.rows), scenario.duration)
    return loop_unit(control, unit, plant.signals, recorded, report), plant.warnings + warnings


def _translated_plant(scenario: Scenario, report: Report) -> tuple[Plant, Unit]:
    if scenario.plant is not None and scenario.plant.fmu is not None:
        raise KeyProblem(
            "plant.fmu",
            "a ready FMU cannot be exported again or put inside another; export the part "
            "controller, and couple it to this FMU",
        )
    plant = Plant(scenario, "builtin", report)
    assert plant.model is not None
    return plant, plant_unit(plant.model, plant.start_values(), report)


def _sampled_control(scenario: Scenario, report: Report) -> tuple[SampledControl, list[str]]:
    if isinstance(scenario.controller, CompiledSettings):
        raise KeyProblem(
            "controller.type",
            f"{scenario.controller.type} cannot be exported, as only kernels and Python classes "
            "can; export the part plant, and couple your controller to that",
        )
    control = Control(scenario, report)
    runnable = control.new_controller()  # also shows that a user's class can be made
    kernel = control.kernel
    uses = _optional_members(runnable, report)
    if isinstance(scenario.controller, ControllerSettings) and not Circuit.of(scenario).blocking:
        uses = [name for name in uses if name != "enabled"]
    if timing_of(scenario).modulator.balancing:
        uses = [*uses, "v_dc_upper", "v_dc_lower"]
    sampled = SampledControl(
        kernel=kernel.source if kernel else None,
        settings=(kernel_settings if kernel else class_settings)(
            scenario, control.settings(scenario)
        ),
        timing=timing_of(scenario),
        references=references_of(scenario),
        breaker_closed=None if scenario.breaker is None else scenario.breaker.closed,
        playback=runnable if isinstance(runnable, Playback) else None,
        sensors=sensor_errors(scenario.sensors),
        seed=scenario.sensors.seed,
        probes=offered_probes(runnable),
        uses=uses,
        energies=loss_weights(scenario.converter),
    )
    return sampled, [*control.warnings, *timing_warnings(scenario)]


def _optional_members(controller: object, report: Report) -> list[str]:
    """Name those that the controller's code mentions, so that its FMU has no needless connector."""
    if isinstance(controller, Playback):
        return []
    if isinstance(controller, Compiled):
        code, mention = kernel_code(controller.kernel.source, report), r"(->|\.){}\b"
    else:
        files = {getattr(inspect.getmodule(k), "__file__", None) for k in type(controller).__mro__}
        texts = (Path(file).read_bytes() for file in files if file and file.endswith(".py"))
        code, mention = b"".join(texts).decode(errors="replace"), r"\.{0}\b|\b{0} *="
    names = (signal.name for signal in optional((*MEASUREMENTS, *COMMAND)))
    return [name for name in names if re.search(mention.format(name), code)]


PARTS = {"plant": _plant, "controller": _controller, "loop": _loop}

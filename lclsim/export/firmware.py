"""From a scenario's controller to a C library, and what of the scenario that leaves out."""

from collections.abc import Callable, Iterator

from fmu_build.firmware.program import Library, Precision, Setting, translate
from lclsim.errors import InputError, KeyProblem
from lclsim.export.parts import is_plain_class
from lclsim.scenario import Scenario
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import timing_of
from pycontrollers.controllers import ControllerSettings
from pycontrollers.kernel import Kernel
from pycontrollers.quantities import format_quantity

__all__ = ["firmware_library", "with_fixed_settings"]


def firmware_library(
    scenario: Scenario, precision: Precision, on_build: Callable[[str], None] | None = None
) -> tuple[Library, Kernel]:
    """Return the scenario's controller in C, and the kernel that it was made from."""
    section = scenario.controller
    if precision not in ("single", "double"):
        raise InputError(f"there is no precision {precision!r}; choose single or double")
    if is_plain_class(scenario):
        raise KeyProblem(
            "controller.class",
            "a Python class cannot become firmware; write the controller as a kernel",
        )
    if not (isinstance(section, ControllerSettings) or section.type == "python"):
        raise KeyProblem(
            "controller.type",
            f"{section.type} has no kernel to translate; choose a built-in controller or a kernel",
        )
    control = Control(scenario, on_build)
    assert control.kernel is not None
    name = control.kernel.source.name if section.type == "python" else section.type
    setting = Setting(
        title=f'The controller {name} of the scenario "{scenario.name or "unnamed"}".',
        sample_time=section.sample_time,
        delay=scenario.converter.delay,
        modulated=section.modulated,
        precision=precision,
        levels=scenario.converter.levels,
        notes=tuple(_left_out(scenario)),
    )
    return translate(control.kernel, control.settings(scenario), setting), control.kernel


def with_fixed_settings(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Return a scenario whose events leave the controller's settings alone, and those keys."""
    events, dropped = [], []
    for event in scenario.events:
        kept = {k: v for k, v in event.set.items() if k.partition(".")[0] != "controller"}
        dropped += [key for key in event.set if key not in kept]
        events += [{"at": event.at, "ramp": event.ramp, "set": kept}] * bool(kept)
    return scenario.with_values({"events": events}) if dropped else scenario, [*{*dropped}]


def _left_out(scenario: Scenario) -> Iterator[str]:
    converter, timing = scenario.converter, timing_of(scenario)
    if timing.modulated:
        yield (
            "The modulator. The library gives duty ratios; compare them with a centred carrier "
            f"of {format_quantity(timing.carrier, 'Hz')}."
        )
    if timing.modulated and converter.modulation != "minmax":
        yield f"The common mode of {converter.modulation}, which the modulator gives those ratios."
    if timing.modulated and converter.levels == 3:
        yield "The choice between three levels, and the balancing of the neutral point."
    if timing.modulated and converter.dead_time_compensation:
        yield "The compensation of the dead time, which belongs to the modulator."
    if (
        isinstance(scenario.controller, ControllerSettings)
        and not scenario.controller.grid_following
    ):
        yield "Control of the DC voltage. The set point v_dc is not read, and alone gives no power."
    yield "Dead time and minimum pulses, which are the gate driver's."
    yield "Protection, precharge and the chopper. The library never trips the bridge."
    yield "The scaling and filtering of the sensors."
    if timing.smooth_pcc:
        yield "The mean of v_pcc over a sample, which the runs take since the pulses reach it."
    if scenario.events:
        yield "The events. Set points are an argument of the step, and settings are fixed."

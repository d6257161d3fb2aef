"""A controller FMU as the controller of a scenario."""

import math
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fmu_build.export.control import LEFT_OPEN
from fmu_build.user_code.stepping import N_MEASUREMENTS, FmuRun
from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.circuit import Circuit
from lclsim.scenario.schema.compiled_controller import FmuSettings
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.experiment import references_of, timing_of
from lclsim.simulation.fmu_wiring import LAW, is_ours, wiring_of
from pycontrollers.errors import SetupError
from pycontrollers.master import Compiled
from pycontrollers.master.controller_instance import controller_instance, with_own_binary
from pycontrollers.master.fmu import read_fmu
from pycontrollers.signals import REFERENCES
from pycontrollers.units import format_period

__all__ = ["OwnFmu"]

_TIMING_KEYS = {
    "sample_time": "controller.sample_time",
    **{name: f"converter.{name}" for name in ("delay", "carrier_frequency", "pwm_update")},
}


class OwnFmu:
    """The FMU of a scenario, fitted to it by its description. Only `new_controller` loads it."""

    def __init__(self, scenario: Scenario, section: FmuSettings) -> None:
        self._scenario, self._section = scenario, section
        with _at("controller.file"):
            self._fmu = fmu = read_fmu(section.file)
            self._instance = controller_instance(fmu)
            fmu.binary(self._instance.kind)
        self._wiring = wiring_of(fmu, section)
        self._states = [segment.first for segment in timeline_of(scenario).segments]
        self.probes = tuple(self._wiring.probes)
        self.warnings = list(fmu.warnings)
        self._start_values: dict[str, float] = {}
        self._free: Callable[[], object] = self._instance.close
        self._step = (section.sample_time, 1)
        if is_ours(fmu):
            self._fit_our_own()
        else:
            self._fit_step()
        self._check_inputs()
        self._check_references()
        self._check_parameters()

    def settings(self, now: Scenario) -> dict[str, float]:
        """Return the parameters in a scenario to which events have been applied."""
        assert isinstance(now.controller, FmuSettings)
        return {name: float(value) for name, value in now.controller.parameters.items()}

    def new_controller(self) -> Compiled:
        """Return the controller in a new instance. An earlier one can no longer go on."""
        self.close()
        self._instance = controller_instance(with_own_binary(self._fmu, self._instance.kind))
        # This keeps the binary loaded until its instance is freed, in whatever order garbage goes.
        self._free = weakref.finalize(self, self._instance.close)
        settings = self.settings(self._scenario)
        run = FmuRun(self._instance, self._wiring, settings, self._start_values, self._step)
        return run.controller()

    def close(self) -> None:
        """Free the instance."""
        self._free()

    def _fit_our_own(self) -> None:
        """Tell its kernel of the scenario's timing, which that may compensate."""
        fmu, timing, variables = self._fmu, timing_of(self._scenario), self._fmu.variables
        if timing.modulated != (is_modulated := "carrier_frequency" in variables):
            gives = "duty ratios" if is_modulated else "leg states"
            raise KeyProblem("controller.modulated", f"{fmu.name} gives {gives}; remove this key")
        is_delayed = timing.delay > 1 or "breaker_command" in variables
        if is_delayed and f"{LAW['legs']}[1]" not in variables:
            raise KeyProblem(
                "controller.file", f"{fmu.name} has its command only after a delay; export it again"
            )
        values = {
            "sample_time": timing.sample_time,
            "delay": timing.delay,
            "carrier_frequency": timing.carrier_frequency or LEFT_OPEN,
            "pwm_update": timing.as_struct()["update"],
        }
        self._start_values = {name: x for name, x in values.items() if name in variables}
        for name in self._start_values.keys() & self._section.parameters.keys():
            raise KeyProblem(f"controller.parameters.{name}", f"set {_TIMING_KEYS[name]} instead")
        exported = float(variables["sample_time"].start)
        if not math.isclose(exported, timing.sample_time, rel_tol=1e-6):
            self.warnings.append(
                f"controller.sample_time: {fmu.name} runs at this one, but its parameters were "
                f"chosen for {format_period(exported)}"
            )
        needed = {"enabled": Circuit.of(self._scenario).blocking}
        needed["breaker_closed"] = self._scenario.breaker is not None
        self.warnings += [
            f"{fmu.name} has no input {name}, so its integrators may wind up while no current "
            "can flow; export it from this scenario"
            for name, is_needed in needed.items()
            if is_needed and name not in variables
        ]

    def _fit_step(self) -> None:
        fmu, sample_time = self._fmu, self._section.sample_time
        if step := self._instance.fixed_step(sample_time):
            count = round(sample_time / step)
            if not math.isclose(count * step, sample_time, rel_tol=1e-6):
                raise KeyProblem(
                    "controller.sample_time",
                    f'{fmu.name} takes steps of "{format_period(step)}"; use that, or a whole '
                    "multiple",
                )
            self._step = (step, count)
            experiment = fmu.description.defaultExperiment
            suggested = float((experiment and experiment.stepSize) or step)
            if count > 1 or not math.isclose(suggested, step, rel_tol=1e-6):
                self.warnings.append(
                    f"controller.sample_time: {fmu.name} is made for steps of "
                    f"{format_period(step if count > 1 else suggested)}; see that its law is "
                    f"meant to get new measurements every {format_period(sample_time)}"
                )
        is_euler = fmu.is_openmodelicas and self._instance.kind == "CoSimulation"
        if is_euler and fmu.description.numberOfContinuousStates:
            self.warnings.append(
                f"{fmu.name} is an OpenModelica co-simulation FMU, which by default takes one "
                'Euler step a sample; export it with fmuType="me" to have it integrated closely'
            )

    def _check_inputs(self) -> None:
        fmu, driven = self._fmu, {channel.name for channel in self._wiring.inputs}
        for name in driven:
            if fmu.variables[name].type != "Real" and self._instance.kind == "ModelExchange":
                raise KeyProblem(
                    "controller.signals",
                    f'"{name}" of {fmu.name} is run by model exchange, where an input must be '
                    "Real; change its type",
                )
        for name in driven & self._section.parameters.keys():
            raise KeyProblem(f"controller.parameters.{name}", "a signal drives it; remove this key")
        taken = driven | self._section.parameters.keys()
        loose = [n for n, v in fmu.variables.items() if v.causality == "input" and n not in taken]
        if loose:
            self.warnings.append(
                f"controller.signals: nothing drives {', '.join(loose)} of {fmu.name}, so the "
                "start value holds; map a signal, or give a value under controller.parameters"
            )

    def _check_references(self) -> None:
        fmu, ours = self._fmu, is_ours(self._fmu)
        inputs = {channel.place - N_MEASUREMENTS: channel for channel in self._wiring.inputs}
        histories = zip(*(references_of(now).numbers() for now in self._states), strict=True)
        for place, (signal, values) in enumerate(zip(REFERENCES, histories, strict=True)):
            used, key = [x for x in values if not math.isnan(x)], f"reference.{signal.name}"
            if channel := inputs.get(place):
                if len(used) < len(values):
                    problem = f"is not always given, but {channel.name} of {fmu.name} needs it"
                    if ours:
                        raise KeyProblem(key, f"{problem}; give it, or export the FMU again")
                    self.warnings.append(f"{key} {problem}, and keeps its last value")
            elif ours and used:
                raise KeyProblem(
                    key, f"{fmu.name} was exported for other references; export it again"
                )
            elif any(used):
                self.warnings.append(
                    f"{key} does not reach {fmu.name}; map {signal.name}_ref under "
                    "controller.signals"
                )
        for place, value in enumerate(references_of(self._scenario).numbers()):
            channel = inputs.get(place)
            if channel and not math.isnan(value) and fmu.variables[channel.name].type == "Real":
                self._start_values[channel.name] = channel.weights[0] * value + channel.offset

    def _check_parameters(self) -> None:
        moved = {key for segment in timeline_of(self._scenario).segments for key in segment.keys}
        for now in self._states:
            for name, value in self.settings(now).items():
                with _at(key := f"controller.parameters.{name}"):
                    self._instance.check_settable({name: value})
                    self._instance.check_changeable([name] * (key in moved))


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except SetupError as error:
        raise KeyProblem(key, str(error)) from None

"""What runs inside the FMU of a user's plain class. Exported FMUs import it by this name.

Every call goes on to the compiled controller FMU in the resources, which calls back at each sample.
"""

import ctypes
import json
import sys
import weakref
from collections.abc import Callable
from math import nan
from pathlib import Path
from typing import Any

from fmpy.fmi1 import FMICallException
from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from lclsim.export import relay
from lclsim.export.settings import is_parameter
from pycontrollers.errors import SetupError
from pycontrollers.master.control import PythonControl
from pycontrollers.master.fmu import Fmu, read_fmu

__all__ = ["ControllerSlave"]


def _free(instance: Any, owner_of_library: Fmu) -> None:
    instance.fmi2FreeInstance(instance.component)


class ControllerSlave(Fmi2Slave):
    """Joins a user's class to the delay, modulator and checks of a controller FMU."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._folder = Path(self.resources)
        self._control: PythonControl | None = None
        self._failure = ""
        self._latest: tuple[relay.Sample, relay.Answer] | None = None
        if not (self._folder / "relay").is_dir():
            return  # PythonFMU's builder makes one, only to describe it
        self._recipe = json.loads((self._folder / "controller.json").read_bytes())
        fmu = read_fmu(self._folder / "relay")
        self._references = {name: each.valueReference for name, each in fmu.variables.items()}
        self._inner, self._log = fmu.instantiate("CoSimulation")
        self._relay = relay.RELAY(self._take_sample)
        self._inner.dll.set_relay(ctypes.c_void_p(self._inner.component), self._relay)
        weakref.finalize(self, _free, self._inner, fmu)

    def setup_experiment(self, start_time: float, *stop_time_and_tolerance: Any) -> None:
        self._call(self._inner.setupExperiment, None, start_time)

    def enter_initialization_mode(self) -> None:
        self._call(self._inner.enterInitializationMode)

    def exit_initialization_mode(self) -> None:
        self._call(self._inner.exitInitializationMode)
        self._call(self._create_controller)

    def get_real(self, references: list[int]) -> list[float]:
        return self._call(self._inner.getReal, references) or [nan] * len(references)

    def set_real(self, references: list[int], values: list[float]) -> None:
        self._call(self._inner.setReal, references, values)
        self._call(self._pass_on_settings)

    def do_step(self, current_time: float, step_size: float) -> bool:
        self._call(self._inner.doStep, current_time, step_size)
        return not self._failure

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Report the first failure, after which outputs are NaN and every step fails.

        Nothing may be raised: PythonFMU 0.7 would then free this object twice.
        """
        if self._failure:
            return None
        try:
            result = function(*arguments)
        except FMICallException:
            self._failure = self._failure or self._log.text or "the FMU refused a call"
        except Exception as error:
            self._failure = str(error) or repr(error)
        if not self._failure:
            return result
        self.log(self._failure.replace("%", "%%"), Fmi2Status.error)
        print(self._failure, file=sys.stderr)  # PythonFMU drops its log unless debugging is on
        return None

    def _create_controller(self) -> None:
        name = self._recipe["class"]
        if name.rpartition(":")[0].lower().endswith(".py"):
            name = str(self._folder / "user" / name)
        self._settings = self._present_settings()
        recipe = self._recipe | {"class": name, "settings": self._settings}
        self._control = relay.control_from(recipe, self._value("sample_time"), self._value("delay"))

    def _pass_on_settings(self) -> None:
        if self._control is not None and self._settings != (now := self._present_settings()):
            changed = {name: now[name] for name in now if now[name] != self._settings[name]}
            self._control.check_settings(changed)
            self._control.change(changed, self._value("time"))
            self._settings = now

    def _value(self, name: str) -> float:
        return float(self._inner.getReal([self._references[name]])[0])

    def _present_settings(self) -> dict[str, Any]:
        settings = dict(self._recipe["settings"])
        for name, written in settings.items():
            if is_parameter(name, written):
                settings[name] = relay.as_written(self._value(name), written)
        return settings

    def _take_sample(self, measured: Any, wanted: Any, command: Any, probes: Any) -> int:
        try:
            sample = relay.sample_numbers(self._recipe, measured, wanted)
            relay.write_answer(self._answer(sample), command, probes)
        except Exception as error:  # it cannot pass through C
            self._failure = str(error) or repr(error)
            return 1
        return 0

    def _answer(self, sample: relay.Sample) -> relay.Answer:
        """With no delay a sample comes twice: to give the outputs, and in the step."""
        t = sample[0][0]
        if self._latest is None or self._latest[0][0][0] != t:
            assert self._control is not None
            self._latest = sample, relay.step_on(self._recipe, self._control, sample)
        elif repr(self._latest[0]) != repr(sample):  # NaN equals nothing
            raise SetupError(
                f"the inputs at {t:.9g} s changed after the outputs were read, and a "
                "Python object cannot take a sample again; set inputs first, or use a delay"
            )
        return self._latest[1]

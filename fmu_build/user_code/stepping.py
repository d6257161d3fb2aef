"""One run of a controller FMU: started and changed from here, and stepped by stepping.c."""

import ctypes
import math
from collections.abc import Callable, Mapping, Sequence
from ctypes import POINTER, c_double, c_int, c_void_p
from dataclasses import dataclass
from typing import Any, NamedTuple

from fmu_build.user_code.loading import PrivateLibrary, own_library
from pycontrollers.errors import SetupError
from pycontrollers.kernel import Kernel, Probe
from pycontrollers.master import Compiled
from pycontrollers.master.instance import InstancePlant
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, places

__all__ = ["FORMS", "N_MEASUREMENTS", "Channel", "FmuRun", "Wiring"]

FORMS = ("duties", "phase_voltages", "voltage_vector")
N_MEASUREMENTS, _N_REFERENCES, _N_COMMAND = (
    sum(signal.doubles for signal in table) for table in (MEASUREMENTS, REFERENCES, COMMAND)
)
_KINDS = {"Real": 0, "Integer": 1, "Enumeration": 1, "Boolean": 2}
# A model's own sample at the end of a step must fall inside it, however its clock has rounded.
_LEAD = 1e-4
_CALLBACK = ctypes.CFUNCTYPE(None, c_void_p, POINTER(c_double))


class Channel(NamedTuple):
    """A variable, or with no name a constant, and its place in the structs of kernel.pxd.

    An input counts the measurements and then the references. Its second weight is on the next
    number, so that it can be a phase of a vector.
    """

    name: str
    place: int
    weights: tuple[float, float] = (1.0, 0.0)
    offset: float = 0.0


@dataclass(frozen=True)
class Wiring:
    """What passes in a sample. `form`, one of FORMS, says what the first outputs are."""

    inputs: Sequence[Channel]
    outputs: Sequence[Channel]
    form: str
    probes: Mapping[Probe, str]
    """The variable of each."""


class _Channel(ctypes.Structure):
    _fields_ = (
        ("kind", c_int),
        ("reference", ctypes.c_uint),
        ("place", c_int),
        ("weight", c_double * 2),
        ("offset", c_double),
        ("access", c_void_p),
        ("signed_bytes", c_int),
        ("lowest", c_double),
        ("beyond", c_double),
    )


class _Channels(ctypes.Structure):
    _fields_ = (("channels", POINTER(_Channel)), ("count", c_int))


class _Wiring(ctypes.Structure):
    _fields_ = (
        *((name, c_void_p) for name in ("instance", "set_real", "do_step", "get_real")),
        ("component", c_void_p),
        ("is_fmi3", c_int),
        *((name, _Channels) for name in ("inputs", "outputs", "probes")),
        *((n, c_int) for n in ("n_measurements", "n_references", "n_command", "v_dc", "form")),
        ("step", c_double),
        ("lead", c_double),
        ("steps_a_sample", c_int),
        ("steps", ctypes.c_longlong),
        ("failed", c_int),
        ("overflowed", c_int),
        ("overflow", c_double),
    )


class FmuRun:
    """An instance behind the entry points of a kernel. Its clock starts at 0 with the first sample.

    Parameters
    ----------
    settings
        The parameters that may change in the run.
    start_values
        Further parameters and inputs.
    step : (float, int)
        The FMU's step, and how many make a sample.
    """

    def __init__(
        self,
        instance: InstancePlant,
        wiring: Wiring,
        settings: Mapping[str, float],
        start_values: Mapping[str, float],
        step: tuple[float, int],
    ) -> None:
        self._instance, self._wiring = instance, wiring
        self._settings, self._start_values = dict(settings), start_values
        self._library = PrivateLibrary(own_library("stepping"))
        self._shared = shared = _Wiring.from_address(self._library.address("lclsim_wiring"))
        shared.n_measurements, shared.n_references = N_MEASUREMENTS, _N_REFERENCES
        shared.n_command, shared.v_dc = _N_COMMAND, places(MEASUREMENTS)["v_dc"]
        shared.form, shared.is_fmi3 = FORMS.index(wiring.form), instance.fmu.is_fmi3
        shared.step, shared.steps_a_sample = step
        if instance.kind == "ModelExchange" or instance.fmu.is_openmodelicas:
            shared.lead = _LEAD * shared.step
        self._first_time = 0.0
        self._error: BaseException | None = None

    def controller(self) -> Compiled:
        """Return what the master runs. It keeps this object alive."""
        callbacks = [self._callback(each) for each in (self._configure, self._start)]
        configure, start = (c_void_p.from_buffer(each).value or 0 for each in callbacks)
        step, probe = (self._library.address(f"lclsim_{name}") for name in ("step", "probe"))
        names, folder = tuple(self._settings), self._instance.fmu.folder
        probes = tuple(self._wiring.probes)
        kernel = Kernel(configure, start, step, 1, names, folder, callbacks, probe, probes)
        return Compiled(kernel, dict(self._settings), self._raise_failure)

    @property
    def _own_time(self) -> float:
        shared = self._shared
        return float(shared.steps and shared.steps * shared.step + shared.lead)

    def _callback(self, method: Callable[[Any], None]) -> Any:
        def guarded(_: int, numbers: Any) -> None:
            enter = self._library.code.lclsim_enter
            enter(b"setting up the FMU", c_double(self._first_time + self._own_time))
            try:
                if not self._shared.failed:
                    method(numbers)
            except BaseException as error:  # it cannot pass through the compiled loop
                self._error, self._shared.failed = error, True
            enter(None, c_double())

        return _CALLBACK(guarded)

    def _configure(self, numbers: Any) -> None:
        given = dict(zip(self._settings, numbers[: len(self._settings)], strict=True))
        changed = {name: x for name, x in given.items() if x != self._settings[name]}
        self._settings = given
        if changed and self._shared.instance:
            self._instance.change(changed, self._own_time)
            self._connect()

    def _start(self, measured: Any) -> None:
        self._first_time, first = measured[0], {}
        for name, place, (weight, next_weight), offset in self._wiring.inputs:
            if place < N_MEASUREMENTS:
                value = weight * measured[place] + offset
                first[name] = value + (next_weight and next_weight * measured[place + 1])
        variables = self._instance.fmu.variables
        values = {
            name: _as_type(variables[name].type, value)
            for name, value in first.items()
            if math.isfinite(value)
        }
        self._instance.initialise({**self._start_values, **values, **self._settings})
        wiring, shared = self._wiring, self._shared
        probes = [Channel(name, place) for place, name in enumerate(wiring.probes.values())]
        shared.inputs = self._channels(wiring.inputs, "Set")
        shared.outputs = self._channels(wiring.outputs, "Get")
        shared.probes = self._channels(probes, "Get")
        self._connect()

    def _connect(self) -> None:
        shared = self._shared
        shared.instance, shared.set_real, shared.do_step, shared.get_real = self._instance.port()

    def _channels(self, channels: Sequence[Channel], verb: str) -> _Channels:
        filled = (_Channel * len(channels))()
        for entry, (name, place, weights, offset) in zip(filled, channels, strict=True):
            entry.kind, entry.place, entry.weight, entry.offset = -1, place, weights, offset
            if name:
                variable = self._instance.fmu.variables[name]
                entry.kind, entry.reference = _KINDS[variable.type], variable.valueReference
                if variable.type != "Real":
                    found = self._instance.whole_number_access(variable, verb)
                    self._shared.component, entry.access, entry.signed_bytes = found
                if variable.type not in ("Real", "Boolean"):
                    held = self._instance.fmu.whole_numbers(variable)
                    entry.lowest, entry.beyond = held.start, held.stop
        return _Channels(filled, len(channels))

    def _raise_failure(self, t: float) -> None:
        if self._error is not None:
            raise self._error
        if number := self._shared.overflowed:
            name = self._wiring.inputs[number - 1].name
            raise SetupError(
                f"at t = {t:.9g} s, {self._instance.overflow(name, self._shared.overflow)}"
            )
        if self._shared.failed:
            cause = self._instance.last_error() or "it gave no reason"
            if self._instance.fmu.is_openmodelicas and self._instance.kind == "CoSimulation":
                cause += '; export a sampled model from OpenModelica with fmuType="me"'
            raise SetupError(f"{self._instance.fmu.name} failed at t = {t:.9g} s: {cause}")


def _as_type(kind: str, value: float) -> float:
    return value if kind == "Real" else value > 0.5 if kind == "Boolean" else round(value)

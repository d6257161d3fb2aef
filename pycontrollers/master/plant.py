"""A plant as the master sees it: a life cycle in Python and a port of C functions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple, Self

from pycontrollers.errors import SetupError
from pycontrollers.master._adapter import Adapter
from pycontrollers.master.fmu import Fmu, Kind

__all__ = ["Plant", "Port"]

_WHOLE = ("Integer", "Enumeration")
_UNUSED = object()


class Port(NamedTuple):
    """The addresses in port.pxd."""

    instance: int
    set_real: int
    do_step: int
    get_real: int


class Plant(ABC):
    """One instance of an FMU. A subclass supplies one way of loading and stepping it.

    Attributes
    ----------
    adapter : Adapter or None
        Stands before the instance in `port`, if the run's wiring needs one.
    start_values : dict
        Those of the last `initialise`.
    """

    kind: Kind

    def __init__(self, fmu: Fmu) -> None:
        self.fmu = fmu
        self.warnings = list(fmu.warnings)
        self.adapter: Adapter | None = None
        self.start_values: dict[str, float] = {}
        self.start_time = 0.0
        self.user: object = None  # marks the one run that may use the port

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def initialise(self, values: Mapping[str, float], start_time: float = 0.0) -> None:
        """Set parameters and inputs by their FMU names, and start at a time in s."""
        self.check_settable(values)
        self.close()
        self.start_time = start_time
        self._initialise(dict(values))
        self.user, self.adapter, self.start_values = _UNUSED, None, dict(values)

    def check_settable(self, values: Mapping[str, float]) -> None:
        """Raise `SetupError` for the first value that its variable cannot take."""
        for name, value in values.items():
            variable = self.fmu.variables.get(name) or self._variable(name, "parameter")
            if variable.type == "Real" and variable.causality == "parameter":
                continue
            if not _has_start_value(variable):
                raise SetupError(
                    f'"{name}" of {self.fmu.name} cannot be set, because the FMU calculates it '
                    f"(causality {variable.causality}, variability {variable.variability}); "
                    "set the parameters that it depends on, or export it as a parameter"
                )
            if not _fits(variable.type, value):
                raise SetupError(
                    f'"{name}" of {self.fmu.name} is of type {variable.type}, not {value:g}'
                )
            if variable.type in _WHOLE and int(value) not in self.fmu.whole_numbers(variable):
                raise SetupError(self.overflow(name, value))

    def overflow(self, name: str, value: float) -> str:
        """Say that a value is beyond the type of a whole number."""
        held = self.fmu.whole_numbers(self.fmu.variables[name])
        return (
            f'"{name}" of {self.fmu.name} holds {held[0]} to {held[-1]}, not {value:.10g}; '
            "scale the value, or give the variable a wider type"
        )

    def claim(self) -> object:
        """Reserve a newly initialised plant; `user` is the result for as long as that holds."""
        if self.user is not _UNUSED:
            raise SetupError(f"{self.fmu.name} is not at its start; initialise it for each run")
        self.user = object()
        return self.user

    def close(self) -> None:
        """Free the instance, if there is one."""
        self.user = None
        self._free()

    def change(self, values: Mapping[str, float], t: float) -> None:
        """Set parameters between two steps, at time `t`; the states stay continuous."""
        self.check_changeable(values)
        self.check_settable(values)
        if self.adapter is not None and not self.adapter.prepare_set():
            raise SetupError(f"{self.fmu.name} failed at t = {t:.9g} s: {self.last_error()}")
        self._change(dict(values), t)

    def check_changeable(self, names: Iterable[str]) -> None:
        """Raise `SetupError` for the first parameter that cannot change during a run."""
        for name in names:
            variable = self._variable(name, "parameter")
            if not self.changeable(variable):
                raise SetupError(
                    f'"{name}" of {self.fmu.name} cannot change during a run (causality '
                    f"{variable.causality}, variability {variable.variability}); "
                    "export it as a tunable parameter or an input"
                )

    def changeable(self, variable: Any) -> bool:
        """Return whether an FMPy variable can be set between steps."""
        tunable = variable.causality == "parameter" and variable.variability == "tunable"
        return bool(tunable or variable.causality == "input")

    def signal_reference(self, name: str, role: str, *, is_input: bool) -> int:
        """Return the value reference of the Real variable that serves as the signal `role`."""
        variable = self._variable(name, f"signal for {role}")
        if variable.type != "Real" or (is_input and variable.causality != "input"):
            raise SetupError(
                f'"{name}" of {self.fmu.name} has type {variable.type} and causality '
                f"{variable.causality}; map {role} to a Real {'input' if is_input else 'output'}"
            )
        return int(variable.valueReference)

    def last_error(self) -> str:
        """Return what the FMU said about its latest failure, if anything."""
        return ""

    @property
    def needs_step_after_set(self) -> bool:
        """Whether outputs may be read only after a step, once anything has been set."""
        return False

    def fixed_step(self, sample_time: float) -> float | None:
        """Return the one step that the FMU takes at this sample time, or None if it takes any."""
        return None

    def port(self) -> Port:
        """Return the port of an initialised plant. It holds until the next `change`."""
        return self._port() if self.adapter is None else Port(*self.adapter.port(*self._port()))

    @abstractmethod
    def _port(self) -> Port: ...

    @abstractmethod
    def _free(self) -> None: ...

    @abstractmethod
    def _initialise(self, values: dict[str, float]) -> None: ...

    @abstractmethod
    def _change(self, values: dict[str, float], t: float) -> None: ...

    def _variable(self, name: str, wanted_as: str) -> Any:
        if name in self.fmu.variables:
            return self.fmu.variables[name]
        other_case = [known for known in self.fmu.variables if known.lower() == name.lower()]
        if similar := other_case or get_close_matches(name, self.fmu.variables, n=3):
            remedy = f"did you mean {' or '.join(similar)}?"
        else:
            public = ("parameter",) if wanted_as == "parameter" else ("input", "output")
            names = [v.name for v in self.fmu.variables.values() if v.causality in public]
            remedy = f"it has {', '.join(names[:20]) or 'none'}{', ...' * (len(names) > 20)}"
        raise SetupError(f'{self.fmu.name} has no "{name}", needed as a {wanted_as}; {remedy}')


def _fits(kind: str, value: float) -> bool:
    if kind in _WHOLE:
        return float(value).is_integer()
    return kind == "Real" or (kind == "Boolean" and value in (0, 1))


def _has_start_value(variable: Any) -> bool:
    if variable.causality in ("parameter", "input"):
        return True
    return variable.variability != "constant" and variable.initial in ("exact", "approx")

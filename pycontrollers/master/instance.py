"""What co-simulation and model-exchange plants have in common."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from fmpy.fmi1 import FMICallException

from pycontrollers.errors import SetupError
from pycontrollers.master.fmu import Fmu, Kind, Log, function_address
from pycontrollers.master.plant import Plant

__all__ = ["FMPY", "InstancePlant", "Loader", "set_values"]


class Loader(NamedTuple):
    """Makes an instance with FMPy's methods and its log, and finds an FMI function's address."""

    instantiate: Callable[[Fmu, Kind], tuple[Any, Any]]
    address: Callable[[Any, str], int]


FMPY = Loader(Fmu.instantiate, function_address)


class InstancePlant(Plant):
    """A plant that owns one instance."""

    reuses_instances = False

    def __init__(self, fmu: Fmu, loader: Loader = FMPY) -> None:
        super().__init__(fmu)
        self._loader = loader
        self._instance: Any = None
        self._log: Log | None = None

    def __del__(self) -> None:
        self.close()

    def last_error(self) -> str:
        if self.adapter is not None and self.adapter.missed_step:
            return "it takes steps of one size, and an edge, event or row falls between two"
        return self._log.text if self._log else ""

    def whole_number_access(self, variable: Any, verb: str) -> tuple[int, int, int]:
        """Return the component and C function to "Get" or "Set" an Integer or a Boolean with.

        The third number is its size in bytes if it has a sign.
        """
        if self.fmu.is_fmi3:
            component, address, size = self._instance.whole_number_access(
                variable.valueReference, verb
            )
            return component, address, size
        kind = "Boolean" if variable.type == "Boolean" else "Integer"
        return self._instance.component, self._address(f"fmi2{verb}{kind}"), 4

    def _free(self) -> None:
        is_sound = not InstancePlant.last_error(self)
        instance, self._instance = self._instance, None
        if instance is None:
            return
        # Each of OpenModelica's instances uses up one of the process's thousand thread keys for
        # good, and then other libraries abort. So a sound one is kept for the next run.
        if is_sound and self.reuses_instances:
            self.fmu.spares.setdefault((self._loader, self.kind), []).append((instance, self._log))
            self._log = None
        else:
            # Freeing is allowed in every state; fmi2Terminate crashes some CVODE FMUs.
            instance.fmi2FreeInstance(instance.component)

    def _instantiate(self) -> None:
        try:
            self._instance, self._log = self.fmu.spares[self._loader, self.kind].pop()
        except LookupError:
            self._instance, self._log = self._loader.instantiate(self.fmu, self.kind)
        else:
            with self._reporting("start"):
                self._instance.reset()

    def _address(self, function: str) -> int:
        return self._loader.address(self._instance, function)

    def _run_initialisation(self, values: Mapping[str, float], t: float) -> None:
        self._instance.setupExperiment(startTime=t)
        set_values(self._instance, self.fmu, values)
        self._instance.enterInitializationMode()
        self._instance.exitInitializationMode()

    @contextmanager
    def _reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except FMICallException as error:
            raise self._failure(action, error) from None

    def _failure(self, action: str, error: Exception) -> SetupError:
        return SetupError(f"{self.fmu.name} could not {action}: {self.last_error() or error}")


def set_values(instance: Any, fmu: Fmu, values: Mapping[str, float]) -> None:
    """Set variables of an FMPy instance by name, each with the call for its type."""
    reals = {}
    for name, value in values.items():
        variable = fmu.variables[name]
        if variable.type == "Real":
            reals[variable.valueReference] = value
        elif variable.type == "Boolean":
            instance.setBoolean([variable.valueReference], [bool(value)])
        else:
            instance.setInteger([variable.valueReference], [int(value)])
    if reals:
        instance.setReal(list(reals), list(reals.values()))

"""A plant that is stepped by its own fmi2DoStep, and the choice among an FMU's interfaces."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from fmpy.fmi1 import FMICallException

from pycontrollers.errors import SetupError
from pycontrollers.master.fmu import Fmu, Log, function_address, read_fmu
from pycontrollers.master.plant import Plant, Port

__all__ = ["CoSimulationPlant", "open_plant", "set_values"]


class CoSimulationPlant(Plant):
    """An FMI 2 co-simulation instance, loaded by FMPy."""

    def __init__(self, fmu: Fmu) -> None:
        super().__init__(fmu)
        self._instance: Any = None
        self._log: Log | None = None
        if not fmu.description.coSimulation.canHandleVariableCommunicationStepSize:
            raise SetupError(
                f"{fmu.name} takes only steps of one size, and switching edges fall anywhere; "
                "export it with a variable step, or for model exchange"
            )
        if _is_openmodelica_euler(fmu):
            self.warnings.append(
                f"{fmu.name} is an OpenModelica co-simulation FMU that takes one Euler step a "
                "call, which is inaccurate and diverges on an LCL filter; export it with "
                'fmuType="me", or with --fmiFlags=s:cvode'
            )

    def port(self) -> Port:
        functions = ("fmi2SetReal", "fmi2DoStep", "fmi2GetReal")
        addresses = (function_address(self._instance, name) for name in functions)
        return Port(self._instance.component, *addresses)

    def last_error(self) -> str:
        return self._log.text if self._log else ""

    def _free(self) -> None:
        instance, self._instance = self._instance, None
        if instance is not None:
            # Freeing is allowed in every state; fmi2Terminate crashes some CVODE FMUs.
            instance.fmi2FreeInstance(instance.component)

    def __del__(self) -> None:
        self.close()

    def _initialise(self, values: dict[str, float]) -> None:
        self._instance, self._log = self.fmu.instantiate("CoSimulation")
        with self._reporting("start"):
            self._instance.setupExperiment(startTime=0.0)
            set_values(self._instance, self.fmu, values)
            self._instance.enterInitializationMode()
            self._instance.exitInitializationMode()

    def _change(self, values: dict[str, float], t: float) -> None:
        with self._reporting(f"change {', '.join(values)} at t = {t:.6g} s"):
            set_values(self._instance, self.fmu, values)

    @contextmanager
    def _reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except FMICallException as error:
            cause = self.last_error() or error
            raise SetupError(f"{self.fmu.name} could not {action}: {cause}") from None


def open_plant(path: str | os.PathLike[str]) -> Plant:
    """Return a plant for an FMI 2 archive or unpacked folder, to use in a ``with`` block.

    Co-simulation is preferred. Model exchange is integrated here if the FMU offers nothing
    else, or if its own solver is known to be unfit.
    """
    fmu = read_fmu(path)
    own_solver = fmu.description.coSimulation
    fit = (
        own_solver is not None
        and own_solver.canHandleVariableCommunicationStepSize
        and not _is_openmodelica_euler(fmu)
    )
    if fit or fmu.description.modelExchange is None:
        return CoSimulationPlant(fmu)
    plant: Plant = import_module("pycontrollers.model_exchange").ModelExchangePlant(fmu)
    return plant


def set_values(instance: Any, fmu: Fmu, values: Mapping[str, float]) -> None:
    """Set variables of an FMPy instance by name, each with the call for its type."""
    reals = {}
    for name, value in values.items():
        variable = fmu.variables[name]
        if variable.type == "Real":
            reals[variable.valueReference] = value
        elif variable.type == "Boolean" and value in (0, 1):
            instance.setBoolean([variable.valueReference], [bool(value)])
        elif variable.type in ("Integer", "Enumeration") and value == int(value):
            instance.setInteger([variable.valueReference], [int(value)])
        else:
            raise SetupError(f'"{name}" of {fmu.name} is of type {variable.type}, not {value:g}')
    if reals:
        instance.setReal(list(reals), list(reals.values()))


def _is_openmodelica_euler(fmu: Fmu) -> bool:
    if not (fmu.description.generationTool or "").startswith("OpenModelica"):
        return False
    identifier = fmu.description.coSimulation.modelIdentifier
    try:
        flags = json.loads((fmu.folder / "resources" / f"{identifier}_flags.json").read_bytes())
    except (OSError, ValueError):
        return True
    return bool(flags.get("s", "euler") == "euler")

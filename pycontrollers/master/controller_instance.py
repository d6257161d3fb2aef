"""The instance of a controller FMU, which starts afresh in each run."""

import copy
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

from pycontrollers.errors import SetupError
from pycontrollers.master.cosimulation import CoSimulationPlant
from pycontrollers.master.fmu import Fmu, Kind
from pycontrollers.master.instance import InstancePlant
from pycontrollers.master.model_exchange import ModelExchangePlant

__all__ = ["controller_instance", "with_own_binary"]


class _ModelExchange(ModelExchangePlant):
    def changeable(self, variable: Any) -> bool:
        # A plant is started again for a fixed parameter, which would lose a law's hidden states.
        return InstancePlant.changeable(self, variable)


def controller_instance(fmu: Fmu) -> InstancePlant:
    """Return an FMU's co-simulation, or else its model exchange. No binary is loaded yet."""
    own_solver, has_equations = fmu.description.coSimulation, fmu.description.modelExchange
    if own_solver is None and not has_equations:
        raise SetupError(f"{fmu.name} is for neither co-simulation nor model exchange; export one")
    # OpenModelica's own solver takes one Euler step a call.
    if has_equations and (own_solver is None or fmu.is_openmodelicas):
        return _ModelExchange(fmu)
    instance = CoSimulationPlant(fmu)
    instance.reuses_instances = fmu.is_openmodelicas
    return instance


def with_own_binary(fmu: Fmu, kind: Kind) -> Fmu:
    """Return the FMU with a copy of its binary, since generated code may keep state in globals."""
    if fmu.is_openmodelicas or fmu.description.generationTool == "lclsim":
        return fmu
    place, folder = Path(fmu.binary(kind)).parent, Path(tempfile.mkdtemp(prefix="fmu-"))
    private = copy.copy(fmu)
    weakref.finalize(private, shutil.rmtree, folder, ignore_errors=True)
    shutil.copytree(fmu.folder / place, folder / place)  # with the libraries that it needs
    private.load_from(folder)
    return private

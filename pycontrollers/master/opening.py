"""The choice between an FMU's own solver and ours."""

import json
import os
from typing import Literal

from pycontrollers.errors import SetupError
from pycontrollers.master.cosimulation import CoSimulationPlant, has_fixed_step
from pycontrollers.master.fmu import Fmu, read_fmu
from pycontrollers.master.instance import FMPY, Loader
from pycontrollers.master.model_exchange import ModelExchangePlant
from pycontrollers.master.plant import Plant

__all__ = ["open_plant"]


def open_plant(
    source: str | os.PathLike[str] | Fmu, loader: Literal["fmpy", "pyfmi"] = "fmpy"
) -> Plant:
    """Return a plant for an FMU's archive or unpacked folder, to use in a ``with`` block.

    Co-simulation is preferred. Model exchange is integrated here if the FMU offers nothing
    else, or if its own solver has a fixed step or is known to be unfit. The `loader` is the
    package that loads the binary; with PyFMI, every call of a run goes through it too.
    """
    chosen = _loader_named(loader)
    fmu = source if isinstance(source, Fmu) else read_fmu(source)
    if fmu.is_fmi3 and chosen is not FMPY:
        raise SetupError(f"{fmu.name} is an FMI 3 FMU, which only the loader fmpy takes; use that")
    own_solver, has_equations = fmu.description.coSimulation, fmu.description.modelExchange
    if own_solver is None and not has_equations:
        raise SetupError(f"{fmu.name} is for neither co-simulation nor model exchange; export one")
    if has_equations and (own_solver is None or has_fixed_step(fmu)):
        return ModelExchangePlant(fmu, chosen)
    if not _is_openmodelica_euler(fmu):
        return CoSimulationPlant(fmu, chosen)
    plant = ModelExchangePlant(fmu, chosen) if has_equations else CoSimulationPlant(fmu, chosen)
    remedy = (
        "its model-exchange part is integrated instead"
        if has_equations
        else 'export it with fmuType="me", or with --fmiFlags=s:cvode'
    )
    plant.warnings.append(
        f"{fmu.name} is an OpenModelica co-simulation FMU that takes one Euler step a call, "
        f"which is inaccurate and diverges on an LCL filter; {remedy}"
    )
    return plant


def _loader_named(name: str) -> Loader:
    if name == "fmpy":
        return FMPY
    if name != "pyfmi":
        raise SetupError(f"there is no loader {name!r}; choose fmpy or pyfmi")
    from pycontrollers.master.pyfmi_loader import pyfmi_loader

    return pyfmi_loader()


def _is_openmodelica_euler(fmu: Fmu) -> bool:
    if not fmu.is_openmodelicas:
        return False
    identifier = fmu.description.coSimulation.modelIdentifier
    try:
        flags = json.loads((fmu.folder / "resources" / f"{identifier}_flags.json").read_bytes())
        return bool(flags["s"] == "euler")
    except (OSError, ValueError, KeyError, TypeError):
        return True  # the default

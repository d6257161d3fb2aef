"""Exports a plant that the built-in compiler refuses, through OpenModelica."""

from collections.abc import Callable, Sequence
from pathlib import Path

from fmu_build import pack_fmu
from fmu_build.description import FmiVersion
from fmu_build.errors import ModelError
from fmu_build.export.openmodelica_plant import openmodelica_plant
from fmu_build.omc import find_omc
from fmu_build.toolchain import Platform, host_platform
from lclsim.export.parts import plant_warnings
from lclsim.scenario import Scenario
from lclsim.simulation.plant import Plant

__all__ = ["export_with_openmodelica"]


def export_with_openmodelica(
    scenario: Scenario,
    refusal: ModelError,
    target: Path,
    identifier: str,
    request: tuple[str, FmiVersion, Sequence[Platform | None]],
    report: Callable[[str], None],
) -> list[str]:
    """Write the FMU and return its warnings. `request` is the part, FMI version and platforms."""
    if obstacle := _obstacle(*request):
        raise ModelError(f"{refusal}\n{obstacle}") from None
    plant = Plant(scenario, "auto", report)
    assert plant.model is not None
    values = plant.start_values()
    pack_fmu(
        openmodelica_plant(plant.model, plant.fmu.variables, values, identifier, report), target
    )
    return [
        *plant_warnings(plant),
        "plant.model: this is OpenModelica's FMU. It is for model exchange only, and its "
        "parameters are fixed after initialisation",
    ]


def _obstacle(part: str, fmi: FmiVersion, platforms: Sequence[Platform | None]) -> str:
    if part != "plant":
        return (
            "A loop needs a plant that the built-in compiler accepts. Export the parts plant and "
            "controller, and couple them."
        )
    if find_omc() is None:
        return "With OpenModelica installed, this plant could be exported as its FMU."
    if fmi != 2 or set(platforms) - {None, host_platform()}:
        return "OpenModelica can export this plant, but only as FMI 2 and for this machine."
    return ""

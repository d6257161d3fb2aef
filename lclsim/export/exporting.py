"""From a scenario to an FMU file."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from fmu_build import pack_fmu
from fmu_build.description import FmiVersion, FmuDescription
from fmu_build.errors import ModelError
from fmu_build.export.assembly import assemble
from fmu_build.export.documentation import Page, write_documentation
from fmu_build.export.platforms import platforms_named, with_host
from lclsim.errors import InputError
from lclsim.export.omissions import omissions
from lclsim.export.openmodelica_fmu import export_with_openmodelica
from lclsim.export.parts import PARTS, is_plain_class
from lclsim.export.python_fmu import assemble_python, check_pythonfmu
from lclsim.files.atomic import check_writable_folder
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of

__all__ = ["export_fmu"]

# FMPy doubles the suggested step until an experiment has no more, and samples would be missed.
_MOST_SUGGESTED_SAMPLES = 999


def export_fmu(
    scenario: Scenario | str | os.PathLike[str],
    part: Literal["plant", "controller", "loop"],
    target: str | os.PathLike[str],
    *,
    fmi: Literal[2, 3] = 2,
    platforms: Iterable[str] = (),
    on_build: Callable[[str], None] | None = None,
) -> list[str]:
    """Write a part of a scenario as an FMU, with the scenario's values as its defaults.

    Parameters
    ----------
    scenario
        A scenario, or the path of its file.
    part : {"plant", "controller", "loop"}
    target
        The ``.fmu`` file to write. Its name becomes the model identifier.
    fmi : {2, 3}
        The version of the standard.
    platforms
        Binaries to add to this machine's, such as ``"windows"``, ``"macos"`` or
        ``"aarch64-linux"``. They need the ziglang package.
    on_build
        Called with a sentence for each stage, if something has to be compiled.

    Returns
    -------
    list of str
        Warnings, above all about what the FMU leaves out. Its documentation page repeats them.
    """
    target = Path(target)
    _check_request(part, fmi, target)
    names = [platforms] if isinstance(platforms, str) else platforms
    wanted = with_host(platforms_named(names))
    loaded = scenario_of(scenario)
    report = on_build or (lambda sentence: None)
    with loaded.locating_problems(), tempfile.TemporaryDirectory(prefix="lclsim-") as scratch:
        folder = Path(scratch)
        if needs_python := part == "controller" and is_plain_class(loaded):
            check_pythonfmu(fmi)
        try:
            unit, warnings = PARTS[part](loaded, report)
        except ModelError as refusal:
            name, request = _identifier(part, target), (part, fmi, wanted)
            warnings = export_with_openmodelica(loaded, refusal, target, name, request, report)
            return warnings + omissions(loaded, part)
        warnings += omissions(loaded, part)
        unit = replace(unit, description=_labelled(unit.description, loaded, part, target))
        if needs_python:
            assemble_python(loaded, unit, folder, wanted, report)
        else:
            assemble(unit, folder, fmi, wanted, report)
        write_documentation(folder, unit.description, fmi, Page(part, warnings))
        pack_fmu(folder, target)
    return warnings


def _check_request(part: str, fmi: FmiVersion, target: Path) -> None:
    if part not in PARTS:
        raise InputError(f"there is no part {part!r}; choose from {', '.join(PARTS)}")
    if fmi not in (2, 3):
        raise InputError(f"there is no export for FMI {fmi!r}; choose 2 or 3")
    if target.suffix.lower() != ".fmu" or target.is_dir():
        raise InputError(
            f"{target}: expected the name of a file ending in .fmu, such as {part}.fmu"
        )
    check_writable_folder(target.parent)


def _identifier(part: str, target: Path) -> str:
    identifier = re.sub(r"\W", "_", target.stem[:100], flags=re.ASCII)
    return identifier if identifier[0].isalpha() else f"{part}_{identifier}"


def _labelled(fmu: FmuDescription, scenario: Scenario, part: str, target: Path) -> FmuDescription:
    controller, sample_time = scenario.controller.type, scenario.controller.sample_time
    what = {
        "plant": "Bridge, filter and grid",
        "controller": f"The controller {controller}",
        "loop": f"Plant, modulator and the controller {controller}",
    }[part]
    origin = f' of the scenario "{scenario.name}"' if scenario.name else ""
    longest = _MOST_SUGGESTED_SAMPLES * sample_time if part == "controller" else scenario.duration
    return replace(
        fmu,
        name=target.stem,
        identifier=_identifier(part, target),
        description=f"{what}{origin}.{' Needs Python.' * fmu.needs_tool}",
        step_size=sample_time,
        stop_time=min(scenario.duration, longest),
    )

"""Packs a user's plain Python class as an FMU, through PythonFMU.

The FMU's resources hold the user's files and a compiled controller FMU with no control law, which
python_slave.py joins to the class.
"""

import ast
import json
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from fmu_build.description import FmiVersion
from fmu_build.export.assembly import assemble
from fmu_build.export.units import Unit
from fmu_build.layout import binary_path, write_description
from fmu_build.toolchain import Platform, host_platform
from lclsim.errors import InputError, KeyProblem
from lclsim.export.relay import recipe_of
from lclsim.scenario import Scenario

__all__ = ["assemble_python", "check_pythonfmu"]

Platforms = Sequence[Platform | None]

_MODULE = "lclsim_python_controller"
_SCRIPT = """\
import ctypes

from lclsim.export import python_slave

# PythonFMU 0.7 runs this file for each instance, and then drops a reference that it never took.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Controller(python_slave.ControllerSlave):
    pass
"""


def check_pythonfmu(fmi: FmiVersion) -> None:
    """Refuse a request that PythonFMU cannot serve."""
    if find_spec("pythonfmu") is None:
        raise KeyProblem(
            "controller.class",
            "exporting a plain class needs PythonFMU; run `pip install pythonfmu`, or "
            "write the controller as a kernel, which exports without Python",
        )
    if fmi != 2:
        raise KeyProblem(
            "controller.class",
            "PythonFMU has FMI 2 only; choose that, or write the controller as a kernel",
        )


def assemble_python(
    scenario: Scenario,
    unit: Unit,
    folder: Path,
    platforms: Platforms,
    on_build: Callable[[str], None],
) -> None:
    """Write the unpacked FMU of a scenario's class, around the relay `unit`."""
    _add_pythonfmu(folder, unit.description.identifier, platforms)
    write_description(folder, unit.description, 2)
    resources = folder / "resources"
    relay = replace(unit.description, identifier="relay", needs_tool=False)
    assemble(replace(unit, description=relay), resources / "relay", 2, platforms, on_build)
    shutil.rmtree(resources / "relay" / "sources")
    recipe = recipe_of(scenario, unit.probes)
    recipe["class"] = _add_user_files(recipe["class"], resources / "user")
    (resources / "controller.json").write_text(json.dumps(recipe, indent=2), encoding="utf-8")


def _add_pythonfmu(folder: Path, identifier: str, platforms: Platforms) -> None:
    """Add PythonFMU's resources, and its binaries under the FMU's name."""
    from pythonfmu.builder import FmuBuilder

    with tempfile.TemporaryDirectory(prefix="lclsim-") as scratch:
        script = Path(scratch, f"{_MODULE}.py")
        script.write_text(_SCRIPT, encoding="utf-8")
        search_path = list(sys.path)
        try:
            built = FmuBuilder.build_FMU(script, scratch)
        finally:  # it leaves both changed
            sys.path[:] = search_path
            sys.modules.pop(_MODULE, None)
        with zipfile.ZipFile(built) as archive:
            archive.extractall(scratch)
        shutil.copytree(Path(scratch, "resources"), folder / "resources")
        for platform in (each or host_platform() for each in platforms):
            binary = binary_path(Path(scratch), "Controller", 2, platform)
            if not binary.is_file() or not platform.name.startswith("x86_64"):
                raise InputError(
                    f"PythonFMU has no binary for {platform.name}; leave that platform out, or "
                    "write the controller as a kernel"
                )
            target = binary_path(folder, identifier, 2, platform)
            target.parent.mkdir(parents=True)
            shutil.copyfile(binary, target)


def _add_user_files(class_name: str, folder: Path) -> str:
    """Copy the class's file and those beside it that it imports; return the class's new name."""
    place, _, name = class_name.rpartition(":")
    if not place.lower().endswith(".py"):
        return class_name  # an installed module
    main = Path(place)
    files = [main]
    for file in files:
        for module in _imported_modules(file):
            beside = [main.with_name(f"{module}.py"), *(main.parent / module).rglob("*.py")]
            files += [path for path in beside if path.is_file() and path not in files]
        target = folder / file.relative_to(main.parent)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)
    return f"{main.name}:{name}"


def _imported_modules(file: Path) -> set[str]:
    names: list[str] = []
    for node in ast.walk(ast.parse(file.read_bytes(), str(file))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    return {name.partition(".")[0] for name in names} - {"lclsim", "pycontrollers", "fmu_build"}

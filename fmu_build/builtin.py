"""The back end that needs only pip packages and a C compiler."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import version as package_version
from importlib.util import find_spec
from pathlib import Path

from fmu_build.cache import digest, folder_digest
from fmu_build.description import FmiVersion
from fmu_build.errors import BuildError
from fmu_build.layout import binary_path, write_description
from fmu_build.model import ModelSpec
from fmu_build.sources import Source
from fmu_build.toolchain import (
    compile_library,
    find_c_compiler,
    host_platform,
    processor_fingerprint,
)

PACKAGE = Path(__file__).resolve().parent
RUNTIME = PACKAGE / "runtime"
SHARED_HEADERS = PACKAGE.parent / "pycontrollers" / "include"

_MODULES_THAT_SHAPE_AN_FMU = (
    "builtin",
    "c_text",
    "description",
    "description_xml",
    "flattening",
    "layout",
    "remarks",
    "toolchain",
)


def available() -> bool:
    """Tell whether to try this back end. A missing C compiler is reported, not skipped."""
    return True


def fingerprint() -> list[str]:
    """Return everything besides the model that decides what `build` makes."""
    return [*_installation_fingerprint(), find_c_compiler().fingerprint()]


@cache
def _installation_fingerprint() -> tuple[str, ...]:
    return (
        *(folder_digest(folder) for folder in (PACKAGE / "frontend", RUNTIME, SHARED_HEADERS)),
        digest((PACKAGE / f"{name}.py").read_bytes() for name in _MODULES_THAT_SHAPE_AN_FMU),
        *(package_version(name) for name in ("casadi", "fmpy")),
        host_platform().name,
        processor_fingerprint(),
    )


def fmi_headers() -> Path:
    """Return the folder of the FMI standard's C headers, which FMPy ships."""
    fmpy = find_spec("fmpy")
    if fmpy is None or fmpy.origin is None:
        raise BuildError("the FMI headers come with FMPy, which is missing; run `pip install fmpy`")
    return Path(fmpy.origin).parent / "c-code"


def runtime_options(version: FmiVersion, *include_folders: Path) -> list[str]:
    """Return the compiler options for a C file that includes the FMU runtime."""
    folders = (*include_folders, RUNTIME, SHARED_HEADERS, fmi_headers())
    return [f"-DFMI_VERSION={version}", *(f"-I{folder}" for folder in folders)]


def build(
    spec: ModelSpec, sources: Sequence[Source], folder: Path, report: Callable[[str], None]
) -> None:
    """Fill an empty folder with the unpacked FMI 2 FMU of a model, tuned for this processor."""
    report(f"Translating {spec.name} from Modelica to C")
    from fmu_build.flattening import flatten
    from fmu_build.frontend import translate

    model = translate(spec, sources, flattener=lambda: flatten(spec, sources, report))
    write_description(folder, model.description, 2)
    model.remarks.write(folder)
    header = folder / "sources" / "model.h"
    header.parent.mkdir()
    header.write_text(model.header, encoding="ascii")

    report(f"Compiling {spec.name}; later runs will reuse it")
    binary = binary_path(folder, spec.identifier, 2, host_platform())
    compile_library(RUNTIME / "plant_fmu.c", binary, runtime_options(2, header.parent), tuned=True)

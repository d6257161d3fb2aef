"""Fills the folder of an FMU with a unit's description, sources and binaries."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fmu_build.builtin import RUNTIME, SHARED_HEADERS, fmi_headers
from fmu_build.cache import ensure_entry, entry_path, folder_digest
from fmu_build.description import FmiVersion
from fmu_build.description_xml import build_description_xml
from fmu_build.export.kernel_code import Report
from fmu_build.export.platforms import universal_binary
from fmu_build.export.units import Unit
from fmu_build.layout import binary_folders, write_description
from fmu_build.toolchain import Platform, compile_library, compiler_for, host_platform

MAIN_SOURCE = "fmu.c"

_OWN_INCLUDE = re.compile(r'^#include "(.+)"', re.MULTILINE)


def assemble(
    unit: Unit,
    folder: Path,
    version: FmiVersion,
    platforms: Sequence[Platform | None],
    on_build: Report,
) -> None:
    """Write an unpacked FMU. None among `platforms` is this machine, with its own compiler."""
    sources = folder / "sources"
    sources.mkdir(parents=True)
    for name, text in _source_files(unit, version).items():
        (sources / name).write_text(text, encoding="utf-8", newline="\n")

    identifier = unit.description.identifier
    libraries: dict[Path, dict[str, bytes]] = defaultdict(dict)
    for platform in platforms:
        target, library = platform or host_platform(), _library(sources, platform, on_build)
        for name in binary_folders(target, version):
            libraries[Path(name, identifier + target.suffix)][target.name] = library
    for place, by_platform in libraries.items():
        path, built = folder / "binaries" / place, [by_platform[k] for k in sorted(by_platform)]
        path.parent.mkdir(parents=True)
        # Only macOS can join libraries. Elsewhere a shared folder is that of x86, the last.
        is_universal = len(built) > 1 and path.suffix == ".dylib"
        path.write_bytes(universal_binary(built) if is_universal else built[-1])

    # The prefix lets an importer link several FMUs' sources. A shared library must not have it.
    main = sources / MAIN_SOURCE
    prefix = f"#define FMI{version}_FUNCTION_PREFIX {identifier}_\n"
    main.write_bytes(prefix.encode() + main.read_bytes())

    description = replace(unit.description, source_files=(MAIN_SOURCE,))
    write_description(folder, description, version)
    if version == 3:
        (sources / "buildDescription.xml").write_bytes(build_description_xml(description))


def _source_files(unit: Unit, version: FmiVersion) -> dict[str, str]:
    """Return the main file and all that it includes, apart from the standard's headers."""
    main = (RUNTIME / unit.main).read_text(encoding="utf-8")
    files = {MAIN_SOURCE: f"#define FMI_VERSION {version}\n{main}", **unit.generated}
    texts = list(files.values())
    for text in texts:
        for name in _OWN_INCLUDE.findall(text):
            for path in (RUNTIME / name, SHARED_HEADERS / name):
                if name not in files and path.is_file():
                    files[name] = path.read_text(encoding="utf-8")
                    texts.append(files[name])
    return files


def _library(sources: Path, platform: Platform | None, on_build: Report) -> bytes:
    target = platform or host_platform()
    name = f"fmu{target.suffix}"

    def fill(folder: Path) -> None:
        patience = "; the first time for a platform takes minutes" if platform else ""
        on_build(f"Compiling for {target.name}{patience}")
        options = [f"-I{fmi_headers()}"]
        compile_library(sources / MAIN_SOURCE, folder / name, options, platform=platform)

    ingredients = [folder_digest(sources), compiler_for(platform).fingerprint()]
    return (
        ensure_entry(entry_path(f"export-{target.name}", ingredients), fill) / name
    ).read_bytes()

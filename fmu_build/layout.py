"""The folder structure of an FMU, and its archive."""

import os
import zipfile
from pathlib import Path

from fmu_build.cache import files_under
from fmu_build.description import FmiVersion, FmuDescription
from fmu_build.description_xml import description_xml
from fmu_build.errors import BuildError
from fmu_build.toolchain import Platform, host_platform


def write_description(folder: Path, fmu: FmuDescription, version: FmiVersion) -> None:
    """Write the modelDescription.xml of an unpacked FMU."""
    (folder / "modelDescription.xml").write_bytes(description_xml(fmu, version))


def binary_path(folder: Path, identifier: str, version: FmiVersion, platform: Platform) -> Path:
    """Return where an unpacked FMU keeps its shared library for a platform."""
    name = platform.fmi2_name if version == 2 else platform.name
    return folder / "binaries" / name / f"{identifier}{platform.suffix}"


def binary_folders(platform: Platform, version: FmiVersion) -> list[str]:
    """Return the folders under `binaries` in which an exported FMU has a platform's library.

    FMI 2.0.5 has the names of FMI 3 for processors other than x86. Older importers, FMPy among
    them, look in the x86 folder on any processor, so it serves macOS and this machine too.
    """
    if version == 3:
        return [platform.name]
    if platform.name.startswith("x86"):
        return [platform.fmi2_name]
    is_shared = platform.suffix == ".dylib" or platform == host_platform()
    return [platform.name, *[platform.fmi2_name] * is_shared]


def pack_fmu(folder: Path, target: Path) -> None:
    """Zip an unpacked FMU. An earlier `target` stays whole until the new one is complete.

    Parameters
    ----------
    folder : Path
        The folder that holds modelDescription.xml.
    target : Path
        The ``.fmu`` file to write.
    """
    folder, target = Path(folder), Path(target)
    if not (folder / "modelDescription.xml").is_file():
        raise BuildError(f"{folder}: this is not an unpacked FMU; it has no modelDescription.xml")
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            _zip_folder(folder, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise BuildError(
            f"{target}: cannot write the FMU: {error.strerror}; choose another place"
        ) from error


def _zip_folder(folder: Path, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in files_under(folder):
            archive.write(file, file.relative_to(folder).as_posix())

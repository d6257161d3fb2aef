"""The folder structure of an FMU, and its archive."""

import os
import zipfile
from pathlib import Path

from fmu_build.cache import files_under
from fmu_build.description import FmiVersion, FmuDescription
from fmu_build.description_xml import description_xml
from fmu_build.errors import BuildError
from fmu_build.toolchain import Platform


def write_description(folder: Path, fmu: FmuDescription, version: FmiVersion) -> None:
    """Write the modelDescription.xml of an unpacked FMU."""
    (folder / "modelDescription.xml").write_bytes(description_xml(fmu, version))


def binary_path(folder: Path, identifier: str, version: FmiVersion, platform: Platform) -> Path:
    """Return where an unpacked FMU keeps its shared library for a platform."""
    name = platform.fmi2_name if version == 2 else platform.name
    return folder / "binaries" / name / f"{identifier}{platform.suffix}"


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

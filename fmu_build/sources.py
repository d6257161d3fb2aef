"""Finds and reads the Modelica files of a model."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fmu_build.cache import files_under
from fmu_build.errors import BuildError
from fmu_build.model import LIBRARY_NAME, ModelSpec, library_folder
from fmu_build.standard_library import find_standard_library

MAX_SOURCE_BYTES = 20_000_000
NOT_IN_PLANTS = ("Adaptors", "Controllers", "Examples", "UsersGuide")

_USES_STANDARD_LIBRARY = re.compile(r"\bModelica(?:Services)?\s*[.;]|\bComplex\b")
_WANTED_VERSION = re.compile(r'\bModelica\s*\(\s*version\s*=\s*"([\d.]+)')


@dataclass(frozen=True)
class Source:
    """A Modelica file, decoded, with plain line feeds."""

    path: Path
    text: str


@dataclass(frozen=True)
class FlatModel:
    """The class `NAME` with quoted flat names, and its parameters that must not be set."""

    NAME = "Flat"

    source: Source
    fixed: frozenset[str]


def source_roots(spec: ModelSpec) -> list[Path]:
    """Return the library's folder and the user's files; a `package.mo` stands for its folder."""
    roots = [file.parent if file.name == "package.mo" else file for file in spec.files]
    return [library_folder(), *roots]


def unused_folders(spec: ModelSpec) -> list[Path]:
    """Return the packages of the library that a model is known not to draw on."""
    if spec.files or not spec.name.startswith(f"{LIBRARY_NAME}.Plants."):
        return []
    return [library_folder() / name for name in NOT_IN_PLANTS]


def read_sources(spec: ModelSpec) -> list[Source]:
    """Return every Modelica file that the model may use, each once."""
    paths: dict[Path, Path] = {}
    for root in source_roots(spec):
        files = [f for f in files_under(root) if f.suffix == ".mo"] if root.is_dir() else [root]
        if not files:
            raise BuildError(f"{root}: this folder holds no Modelica (.mo) files")
        for file in files:
            paths.setdefault(file.resolve() if spec.files else file, file)
    return [read_source(path) for path in paths.values()]


def installed_libraries(spec: ModelSpec, sources: Sequence[Source]) -> dict[str, Path]:
    """Return the installed parts of the Standard Library, if the user's files mention it."""
    if not spec.files:
        return {}
    library = library_folder()
    texts = [source.text for source in sources if not source.path.is_relative_to(library)]
    if not any(map(_USES_STANDARD_LIBRARY.search, texts)):
        return {}
    wanted = next((found[1] for text in texts if (found := _WANTED_VERSION.search(text))), "")
    return find_standard_library(spec.files, wanted)


def library_stamp(spec: ModelSpec, sources: Sequence[Source]) -> list[str]:
    """Return what tells one installed Standard Library from another, for the key of a cache."""
    stamps = []
    for path in installed_libraries(spec, sources).values():
        status = (path / "package.mo" if path.is_dir() else path).stat()
        stamps.append(f"{path} {status.st_size} {status.st_mtime_ns}")
    return stamps


def read_source(path: Path) -> Source:
    """Return one Modelica file."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
    except OSError as error:
        raise BuildError(
            f"{path}: cannot read this Modelica file: {error.strerror}; check the path"
        ) from error
    if len(data) > MAX_SOURCE_BYTES:
        raise BuildError(
            f"{path}: a Modelica file may have {MAX_SOURCE_BYTES // 10**6} MB at most; "
            "store a large package as a folder"
        )
    return Source(path, _decode(data).replace("\r\n", "\n").replace("\r", "\n"))


def _decode(data: bytes) -> str:
    """Modelica prescribes UTF-8, but Windows editors also save UTF-16 and their code page."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")

"""Finds an installed copy of the Modelica Standard Library."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

_NAMES = ("Modelica", "ModelicaServices", "Complex")
_VARIABLES = ("MODELICAPATH", "OPENMODELICALIBRARY")
_SYSTEM_FOLDERS = {
    "/usr/lib": ("omlibrary",),
    "/usr/local/lib": ("omlibrary",),
    "/opt": ("openmodelica/lib/omlibrary", "dymola*/Modelica/Library"),
    "/Applications": ("Dymola*/Modelica/Library",),
}
_WINDOWS_FOLDERS = ("OpenModelica*/lib/omlibrary", "Dymola*/Modelica/Library")
_DOWNLOAD = "https://github.com/modelica/ModelicaStandardLibrary/releases"


def search_path(files: Sequence[Path] = ()) -> list[Path]:
    """Return the folders, or patterns of folders, in which the library is looked for, in order."""
    folders = [file.parent if file.name == "package.mo" else file for file in files]
    path = [folder.parent for folder in folders if _version(folder, "Modelica") is not None]
    for variable in _VARIABLES:
        path += [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
    user = os.environ.get("APPDATA", "~") if os.name == "nt" else "~"
    path.append(Path(os.path.expanduser(user), ".openmodelica", "libraries"))  # noqa: PTH111
    if home := os.environ.get("OPENMODELICAHOME"):
        path.append(Path(home, "lib", "omlibrary"))
    programs = os.environ.get("PROGRAMFILES", "C:/Program Files")
    system = {programs: _WINDOWS_FOLDERS} if os.name == "nt" else _SYSTEM_FOLDERS
    path += [Path(root, pattern) for root, patterns in system.items() for pattern in patterns]
    return list(dict.fromkeys(path))


def library_folders(files: Sequence[Path] = ()) -> list[Path]:
    """Return the folders of the search path that hold a copy."""
    return list(dict.fromkeys(copy.parent for copy in _copies("Modelica", files)))


def find_standard_library(files: Sequence[Path], wanted: str = "") -> dict[str, Path]:
    """Return the folder or file of the library and of its two companions, as far as installed.

    The version `wanted` is taken if it is there, and otherwise the newest in the first folder.
    """
    found: dict[str, Path] = {}
    for name in _NAMES:
        if copies := list(_copies(name, files)):
            exact = (copy for copy in copies if wanted and _version(copy, name) == wanted)
            found[name] = next(exact, copies[0])
    return found


def advice_when_missing(files: Sequence[Path]) -> str:
    """Say where the library was looked for, and how to get it."""
    return (
        "The Modelica Standard Library was looked for in plant.files, "
        f"{', '.join(_VARIABLES)} and {', '.join(map(str, search_path(files)))}. "
        f"Unpack a release from {_DOWNLOAD}, and set MODELICAPATH to the folder that holds "
        "Modelica and ModelicaServices"
    )


def _copies(name: str, files: Sequence[Path]) -> Iterator[Path]:
    for entry in search_path(files):
        entry = entry.absolute()
        pattern = str(entry.relative_to(entry.anchor))
        matches = Path(entry.anchor).glob(pattern) if "*" in pattern else [entry]
        for folder in sorted(matches, reverse=True):
            copies = [each for each in folder.glob(f"{name}*") if _version(each, name) is not None]
            yield from sorted(copies, key=lambda copy: _numbers(_version(copy, name)), reverse=True)


def _version(path: Path, name: str) -> str | None:
    """Return the version in a name such as ``Modelica 4.0.0+maint.om``, or None."""
    match = re.fullmatch(rf"{name}(?: (\d+(?:\.\d+)*).*?)?(\.mo)?", path.name)
    if match and os.path.isfile(path if match[2] else path / "package.mo"):  # noqa: PTH113
        return match[1] or ""
    return None


def _numbers(version: str | None) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version or "")]

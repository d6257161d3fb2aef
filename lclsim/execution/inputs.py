"""What a run depends on besides its values: the files that it names, and lclsim itself."""

import ast
import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import fmu_build
import pycontrollers
from fmu_build.cache import digest, files_under
from fmu_build.user_code.sources import CSources
from lclsim.errors import InputError
from lclsim.scenario import Scenario
from lclsim.scenario.schema.compiled_controller import CSettings
from lclsim.scenario.schema.own_controller import PythonSettings

__all__ = ["InputFiles", "code_version", "with_paths"]

_SOURCE_SUFFIXES = (".py", ".pyx", ".pxd", ".pxi", ".c", ".h", ".mo")
_UNUSED_BY_RUNS = (
    "cli",
    "comparison",
    "design",
    "export",
    "impedance",
    "report",
    "reproduce",
    "tuning",
)


@cache
def code_version() -> str:
    """Return lclsim's version, with a digest of the sources that results depend on."""
    packages = [Path(__file__).parents[1]]
    packages += [Path(package.__path__[0]) for package in (fmu_build, pycontrollers)]
    library = fmu_build.library_folder()
    sources = {
        (root.name, *file.relative_to(root).parts): file
        for root in (*packages, library)
        for file in files_under(root)
        # A wheel has the library inside a package, and a checkout beside it.
        if file.suffix in _SOURCE_SUFFIXES and (file.suffix == ".mo") == (root == library)
    }
    texts = (
        file.read_bytes().replace(b"\r\n", b"\n")
        for name, file in sorted(sources.items())
        if name[1] not in _UNUSED_BY_RUNS
    )
    return f"{version('lclsim')} (code {digest(texts)[:12]})"


def with_paths(value: Any, change: Callable[[Path], Path]) -> Any:
    """Return a scenario, or a part of one, with `change` applied to each path that a run reads."""
    if isinstance(value, Path):
        return change(value)
    if isinstance(value, tuple):
        return tuple(with_paths(item, change) for item in value)
    if not isinstance(value, BaseModel):
        return value
    fields = {name: with_paths(old, change) for name, old in value if name != "published"}
    if isinstance(value, PythonSettings) and value.class_name:
        place, _, name = value.class_name.rpartition(":")
        if place.lower().endswith(".py"):
            fields["class_name"] = f"{change(Path(place))}:{name}"
    changed = {name: new for name, new in fields.items() if new != getattr(value, name)}
    return value.model_copy(update=changed) if changed else value


class InputFiles:
    """The files of the scenarios of one study, which must not change while it runs.

    Parameters
    ----------
    extra
        Files and folders that every scenario depends on without naming them.
    """

    def __init__(self, extra: Iterable[Path] = ()) -> None:
        self._extra = tuple(extra)
        self._by_named: dict[tuple[Path, ...], dict[Path, str]] = {}
        self._seen: dict[Path, tuple[tuple[int, ...], str]] = {}

    def of(self, scenario: Scenario) -> dict[Path, str]:
        """Return the files that a scenario depends on, each with a digest of its content."""
        named = (*_named_paths(scenario), *self._extra)
        if named not in self._by_named:
            files = sorted({file for path in named for file in _with_companions(path)})
            for file in files:
                if file not in self._seen:
                    self._seen[file] = _stamp(file), _content_digest(file)
            self._by_named[named] = {file: self._seen[file][1] for file in files}
        return self._by_named[named]

    def check_unchanged(self) -> None:
        """Raise InputError if a file no longer has the content that it had at first."""
        for file, (stamp, content) in self._seen.items():
            if (now := _stamp(file)) == stamp:
                continue
            if not now or _content_digest(file) != content:
                raise InputError(
                    f"{file}: has changed during the sweep; put it back and run the same command "
                    "to continue, or add --overwrite to start again"
                )
            self._seen[file] = now, content


def _stamp(file: Path) -> tuple[int, ...]:
    with suppress(OSError):
        status = file.stat()
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size
    return ()


def _content_digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _named_paths(scenario: Scenario) -> list[Path]:
    found: list[Path] = []

    def note(path: Path) -> Path:
        found.append(path)
        return path

    with_paths(scenario, note)
    if isinstance(c := scenario.controller, CSettings):  # its folder may hold the results too
        for path in (*c.source, *c.include):
            found.remove(path)
        found += CSources(c.source, c.include).files()
    place = (getattr(scenario.controller, "class_name", None) or "").rpartition(":")[0]
    is_installed = place and not place.lower().endswith(".py")
    if is_installed and (spec := PathFinder.find_spec(place.partition(".")[0])):
        found += map(Path, spec.submodule_search_locations or [spec.origin or ""])
    return found


def _with_companions(path: Path) -> list[Path]:
    """Return the files that are read on account of a path."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return files_under(path)
    if path.name == "package.mo":
        return [file for file in files_under(path.parent) if file.suffix == ".mo"]
    if suffix in (".cfg", ".dat"):
        pair = {f"{path.stem}{each}".lower() for each in (".cfg", ".dat")}
        return [file for file in path.parent.iterdir() if file.name.lower() in pair]
    if suffix == ".py":
        return _with_imports(path)
    return [path]


def _with_imports(path: Path) -> list[Path]:
    """Return a controller's file, and the modules beside it that it imports at any depth."""
    folder, files = path.parent, [path]
    for file in files:
        for name in _imported_names(file) if file.suffix == ".py" else ():
            if name == "cython":
                found = sorted(folder.glob("*.pxd"))
            elif name in ("lclsim", "fmu_build", "pycontrollers"):
                continue
            else:
                inside = [each for each in files_under(folder / name) if each.suffix == ".py"]
                found = [folder / f"{name}.py", *inside]
            files += [each for each in found if each.is_file() and each not in files]
    return files


def _imported_names(file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # running it will say so
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]

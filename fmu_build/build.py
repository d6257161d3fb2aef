"""From a Modelica model to its cached FMU, through one of the back ends."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Protocol, cast

from fmu_build.cache import ensure_entry, entry_path, files_under, is_intact
from fmu_build.errors import BuildError, ModelError
from fmu_build.model import ModelSpec
from fmu_build.sources import Source, library_stamp, read_sources, source_roots, unused_folders

Report = Callable[[str], None]

# In the order in which "auto" tries them.
BACK_ENDS = {"builtin": "fmu_build.builtin", "openmodelica": "fmu_build.openmodelica"}

# The environment variables that choose the cache and the tools.
_ENVIRONMENT = (
    "LCLSIM_CACHE",
    "CC",
    "PATH",
    "OPENMODELICAHOME",
    "OPENMODELICALIBRARY",
    "MODELICAPATH",
)

_REFUSAL_FILE = "refusal.txt"

# A file changed more recently could change again without its time stamp moving.
_SETTLING_NS = 50_000_000


class BackEnd(Protocol):
    """What the module of a Modelica compiler provides."""

    def available(self) -> bool:
        """Tell whether "auto" should try it."""

    def fingerprint(self) -> list[str]:
        """Return, quickly, all that decides the result besides the model: code, tools, options."""

    def build(
        self, spec: ModelSpec, sources: Sequence[Source], folder: Path, report: Report
    ) -> None:
        """Fill an empty folder with the unpacked FMU, or raise ModelError."""


_Stamp = tuple[int, int, int]
_STAMP = attrgetter("st_mtime_ns", "st_ctime_ns", "st_size")
_recent: dict[tuple[object, ...], tuple[Path, list[bytes], list[_Stamp]]] = {}


def build_fmu(spec: ModelSpec, compiler: str = "auto", on_build: Report | None = None) -> Path:
    """Return the folder of a model's unpacked FMI 2.0 FMU, building it unless it is cached.

    Parameters
    ----------
    spec : ModelSpec
        The model.
    compiler : {"auto", "builtin", "openmodelica"}, optional
        "auto" is the built-in compiler, and OpenModelica for a model which that refuses.
    on_build : callable, optional
        Is given one sentence before each slow stage. A cached FMU has none.

    Returns
    -------
    Path
        A folder in the cache, not to be changed. Its binary may run on this processor only.

    Raises
    ------
    BuildError
        If the model is wrong or not supported, or a tool is missing.
    """
    if compiler != "auto" and compiler not in BACK_ENDS:
        raise BuildError(f"there is no compiler {compiler!r}; choose auto, {', '.join(BACK_ENDS)}")
    request = (spec, compiler, *(os.environ.get(name) for name in _ENVIRONMENT))
    if known := _recent.get(request):
        folder, paths, before = known
        if _stamps(paths) == before:
            return folder
    settled = time.time_ns() - _SETTLING_NS
    unused = tuple(os.fsencode(f"{folder}{os.sep}") for folder in unused_folders(spec))
    paths = [path for path in _watched(source_roots(spec), ".mo") if not path.startswith(unused)]
    stamps = _stamps(paths)
    folder = _find_or_build(spec, compiler, on_build or (lambda sentence: None))
    if stamps and all(max(times) < settled for *times, _ in stamps):
        built = _watched([folder], "")
        if own := _stamps(built):
            _recent[request] = (folder, paths + built, stamps + own)
    return folder


def _watched(roots: Sequence[Path], suffix: str) -> list[bytes]:
    """Return the files of a kind under `roots`, and the folders, whose stamps tell of new files."""
    paths = list(roots)
    for root in roots:
        for file in files_under(root):
            paths += [file, file.parent] if file.name.endswith(suffix) else [file.parent]
    return [os.fsencode(path) for path in dict.fromkeys(paths)]


def _stamps(paths: Sequence[bytes]) -> list[_Stamp] | None:
    """Return times of change and sizes, which is far quicker than hashing."""
    try:
        return list(map(_STAMP, map(os.stat, paths)))
    except OSError:
        return None  # reading the file will report it


def _find_or_build(spec: ModelSpec, compiler: str, report: Report) -> Path:
    sources = read_sources(spec)
    # Looking everywhere first spares a model that needs the second back end the first's refusal.
    for _, entry in _candidates(spec, sources, compiler):
        if is_intact(entry):
            return entry
    refusals: list[str] = []
    for back_end, entry in _candidates(spec, sources, compiler):
        try:
            return _build_entry(back_end, entry, spec, sources, report, refusals[:1])
        except ModelError as error:
            refusals.append(str(error))
    raise ModelError("\n".join(refusals))


def _build_entry(
    back_end: BackEnd,
    entry: Path,
    spec: ModelSpec,
    sources: list[Source],
    report: Report,
    refusals: Sequence[str],
) -> Path:
    def fill(folder: Path) -> None:
        for refusal in refusals:
            report(f"The built-in compiler refuses {spec.name}: {refusal.splitlines()[0]}")
            (folder / _REFUSAL_FILE).write_text(refusal, encoding="utf-8", errors="replace")
        back_end.build(spec, sources, folder, report)

    return ensure_entry(entry, fill)


def refusal_behind(folder: Path) -> str:
    """Return why "auto" went past the built-in compiler for this FMU; empty if it did not."""
    path = folder / _REFUSAL_FILE
    return path.read_text(encoding="utf-8").splitlines()[0] if path.is_file() else ""


def _candidates(
    spec: ModelSpec, sources: list[Source], compiler: str
) -> Iterator[tuple[BackEnd, Path]]:
    """Yield the back ends to try, each with its entry in the cache."""
    ingredients = [spec.name, spec.modifiers, *library_stamp(spec, sources)]
    for source in sources:
        ingredients += [source.path.name, source.text]
    for name in BACK_ENDS if compiler == "auto" else [compiler]:
        back_end = cast(BackEnd, import_module(BACK_ENDS[name]))
        if compiler != "auto" or back_end.available():
            # The ingredients add up: a fallback is valid only while those before it still refuse.
            ingredients += [name, *back_end.fingerprint()]
            yield back_end, entry_path(spec.identifier, ingredients)

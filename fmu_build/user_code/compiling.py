"""Compiling C that is written against controller.h, and reading what it offers."""

import re
import shutil
import struct
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fmu_build.cache import ensure_entry, entry_path
from fmu_build.errors import BuildError, CompilerRefusal
from fmu_build.toolchain import compile_library, find_c_compiler, host_platform, run_compiler
from fmu_build.user_code.loading import FOLDER, PrivateLibrary
from fmu_build.user_code.sources import HEADER, CSources
from pycontrollers.kernel import Kernel, Probe
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, places

__all__ = ["CLibrary", "build", "compile_c"]

_STRUCTS = {"Measurements": MEASUREMENTS, "References": REFERENCES, "Command": COMMAND}
_PARTS = {"vector": (".real", ".imag"), "legs": ("[0]", "[1]", "[2]")}
# With -g the linker names lines too. Firmware often reads one type's bits as another's.
_OPTIONS = ("-ffp-contract=off", "-fno-strict-aliasing", "-UNDEBUG", "-g1")
_ERRORS = ("implicit-function-declaration", "incompatible-pointer-types")
_MOST_LINES = 30


@dataclass(frozen=True)
class CLibrary:
    """Compiled C. `sample_time`, `delay` and `modulated` are None unless its header says."""

    file: Path
    sample_time: float | None
    delay: float | None
    modulated: bool | None
    setting_names: tuple[str, ...]
    probes: tuple[Probe, ...]

    def load(self) -> Kernel:
        """Return a kernel for one run, whose `module` is the library. This runs the code."""
        library = PrivateLibrary(self.file)
        configure, start, step, probe = (
            library.address(f"lclsim_{name}") for name in ("configure", "start", "step", "probe")
        )
        names = self.setting_names
        return Kernel(configure, start, step, 1, names, self.file, library, probe, self.probes)


def compile_c(sources: CSources, on_build: Callable[[str], None] | None = None) -> CLibrary:
    """Compile a user's C, unless the cache has it. Nothing of it is run.

    Raises
    ------
    BuildError
        With the compiler's message, which names file and line.
    """
    name = "controller" + host_platform().suffix
    ours = [FOLDER / each for each in ("entry.c", "watch.h", HEADER, "compiling.py")]
    ingredients: list[str | bytes] = [repr((sources, *map(places, _STRUCTS.values())))]
    ingredients += [x for file in (*sources.files(), *ours) for x in (str(file), file.read_bytes())]

    def fill(folder: Path) -> None:
        if on_build:
            on_build(f"Compiling {', '.join(unit.name for unit in sources.units)}")
        try:
            build(sources, folder / name)
        except CompilerRefusal as refusal:
            raise BuildError(_explanation(refusal.output, sources)) from None

    entry = entry_path("c", [*ingredients, find_c_compiler().fingerprint()])
    return _described(ensure_entry(entry, fill) / name)


def build(sources: CSources, target: Path, entry: Path = FOLDER / "entry.c") -> None:
    """Compile the sources and `entry` to `target`, with generated headers beside that."""
    folder = target.parent
    header = sources.header or Path(shutil.copy(FOLDER / HEADER, folder))
    options = [f"-I{each}" for each in (*sources.folders, folder)]
    options += [f"-D{name}={value}" for name, value in sources.defines.items()]
    text = run_compiler([*options, "-E", "-P", "-x", "c", str(header)], HEADER)
    lists = (
        f"#define LCLSIM_{title.upper()}(X) {' '.join(_numbers(text, title, header))}\n"
        for title in _STRUCTS
    )
    (folder / "lclsim_members.h").write_text("".join(lists), encoding="ascii")
    options += [*_OPTIONS, *(f"-Werror={name}" for name in _ERRORS)]
    options += ["-Wl,-z,defs"] * (sys.platform == "linux")
    compile_library(entry, target, [*options, *map(str, sources.units)])


def _numbers(text: str, title: str, header: Path) -> Iterator[str]:
    """Yield X(member, place) for the numbers that a struct of the preprocessed header has."""
    found = re.search(rf"\{{([^{{}}]*)\}}\s*{title}\s*;|struct\s+{title}\s*\{{([^{{}}]*)\}}", text)
    if found is None:
        raise BuildError(f"{header}: there is no struct {title}; copy it from {FOLDER / HEADER}")
    names = re.findall(r"(\w+)\s*(?:\[[^\]]*\]\s*)?[,;]", found[1] or found[2] or "")
    table = _STRUCTS[title]
    known = places(table)
    if unknown := [name for name in names if name not in known]:
        raise BuildError(
            f"{header}: {title} has {unknown[0]}, which the simulation knows nothing of; "
            f"its members may be {', '.join(known)}"
        )
    if table is COMMAND and "legs" not in names:
        raise BuildError(f"{header}: Command has no legs; add `Real legs[3];`")
    for signal in table:
        for offset, part in enumerate(_PARTS.get(signal.kind, ("",)) * (signal.name in names)):
            yield f"X({signal.name}{part}, {known[signal.name] + offset})"


def _explanation(output: str, sources: CSources) -> str:
    lines = [line for line in output.splitlines() if "ld returned" not in line]
    shown = [*lines[:_MOST_LINES], *["..."] * (len(lines) > _MOST_LINES)]
    if missing := re.findall(r"undefined (?:reference to|symbol:) \W?(controller_\w+)", output):
        shown = [f"no file defines {name}" for name in dict.fromkeys(missing)]
        shown.append(f"the files are {', '.join(map(str, sources.units))}")
    elif "undefined" in output:
        shown.append("define what is missing, or add its file to controller.source")
    elif any(line.startswith(str(FOLDER / "entry.c")) for line in lines):
        shown.append(f"{HEADER} must declare the types and functions of {FOLDER / HEADER}")
    return "\n".join([f"{sources.named[0]}: this C does not compile:", *shown])


def _described(file: Path) -> CLibrary:
    """Read the constants of entry.c from a library's file."""
    binary = file.read_bytes()

    def texts(mark: bytes) -> list[str]:
        listed = binary.partition(mark)[2].partition(b"\0")[0]
        return listed.decode(errors="replace").split("\x1f")[:-1]

    facts = struct.unpack_from("3d", binary, binary.index(b"<lclsim facts>\0\0") + 16)
    sample_time, delay, modulated = (None if number == -1 else number for number in facts)
    return CLibrary(
        file,
        sample_time,
        delay,
        None if modulated is None else bool(modulated),
        tuple(texts(b"<lclsim settings>")),
        tuple(Probe(*text.split("\x1e")) for text in texts(b"<lclsim probes>")),
    )

"""A controller kernel, and the master's sample loop, as plain C that needs no Python."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from fmu_build.cache import ensure_entry, entry_path
from fmu_build.errors import BuildError
from fmu_build.export import c_extraction
from pycontrollers.translation import PACKAGE, directives, in_terms_of_source, write_unit

Report = Callable[[str], None]

_KERNEL_ROOTS = ("kernel_configure", "kernel_start", "kernel_step", "kernel_probe")
_LOOP = Path(__file__).with_name("loop_entry.pyx")
_LOOP_ROOTS = [
    f"sampling_{name}"
    for name in ("start", "connect", "hold", "run_to", "take", "switch", "energy")
]
_PREAMBLE = (
    "/* Translated by lclsim from Cython. Plain C99 that needs only the C library. */",
    "#include <math.h>",
    "#include <stddef.h>",
    "#ifndef M_PI /* which strict C leaves out */\n#define M_PI 3.14159265358979323846\n#endif",
)


def kernel_code(source: Path | None, on_build: Report | None = None, *, loop: bool = False) -> str:
    """Return the text of a C header that holds a kernel. Everything in it is static.

    It defines the types ``kernel_Measurements``, ``kernel_References`` and ``kernel_Command`` of
    kernel.pxd, whose complex numbers have the members ``real`` and ``imag``; the kernel's own
    ``struct law_Controller``; and ``kernel_configure``, ``kernel_start``, ``kernel_step`` and
    ``kernel_probe``.

    Parameters
    ----------
    source : Path or None
        The file of a built-in kernel or a user's.
    on_build : callable, optional
        Is given a sentence if the translation is not in the cache.
    loop : bool, optional
        Add ``loop_Loop`` of loop.pxd, and the functions of loop_entry.pyx.
    """
    declarations = list(_PREAMBLE)
    if source is not None:
        declarations += c_extraction.extract(_translated(source, on_build), _KERNEL_ROOTS, source)
    if loop:
        declarations += c_extraction.extract(_translated(_LOOP, on_build), _LOOP_ROOTS, _LOOP)
    # Both translations declare what passes between them, in the same words.
    return "\n".join(dict.fromkeys(declarations)) + "\n"


def _translated(source: Path, on_build: Report | None) -> str:
    def fill(folder: Path) -> None:
        if on_build:
            on_build(f"Translating {'the sample loop' if source == _LOOP else source.name} to C")
        with tempfile.TemporaryDirectory(prefix="lclsim-cython-") as scratch:
            text = c_extraction.preprocess(_run_cython(source, Path(scratch)))
        (folder / "bare.i").write_text(text, encoding="utf-8")

    patterns = ("*.pxd", "*/*.pxd", "*/*.pxi", "translation.py")
    files = [source, Path(c_extraction.__file__), *sorted(source.resolve().parent.glob("*.pxd"))]
    files += sorted(path for pattern in patterns for path in PACKAGE.glob(pattern))
    ingredients = [file.read_bytes() for file in (Path(__file__), *files)]
    entry = ensure_entry(entry_path("c-code", [version("Cython"), *ingredients]), fill)
    return (entry / "bare.i").read_text(encoding="utf-8")


def _run_cython(source: Path, folder: Path) -> Path:
    unit = source if source == _LOOP else write_unit(source, folder / "law.pyx")
    target = folder / "law.c"
    command = [sys.executable, "-P", "-m", "cython", "-o", str(target)]
    command += [f"-X{name}={value}" for name, value in directives().items()]
    command += [f"-I{PACKAGE.parent}", f"-I{source.resolve().parent}", str(unit)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        messages = in_terms_of_source(done.stderr).strip()
        raise BuildError(f"{source}: Cython cannot translate this file:\n{messages}")
    return target

"""Loading a library so that its globals are one run's own, and its crashes are explained."""

import _ctypes
import ctypes
import shutil
import sys
import tempfile
import weakref
from functools import cache
from pathlib import Path
from typing import Any

from fmu_build.cache import ensure_entry, entry_path
from fmu_build.errors import BuildError
from fmu_build.toolchain import compile_library, find_c_compiler, host_platform

__all__ = ["FOLDER", "PrivateLibrary", "end_crashes_with", "own_library"]

FOLDER = Path(__file__).parent


class PrivateLibrary:
    """A copy of a library, with new globals. It is unloaded once nothing refers to this object."""

    def __init__(self, library: Path) -> None:
        # The system would hand out the loaded one again for the same file.
        folder = tempfile.mkdtemp(prefix="lclsim-")
        try:
            self.code = ctypes.CDLL(shutil.copy(library, folder))
        except OSError as error:
            raise BuildError(f"the compiled controller cannot be loaded: {error}") from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        weakref.finalize(self, _unload, self.code._handle, folder).atexit = False
        if reporter := _crash_reporter():
            watch = ctypes.c_void_p.in_dll(reporter, "lclsim_watch").value
            ctypes.c_void_p.in_dll(self.code, "lclsim_watch").value = watch

    def address(self, name: str) -> int:
        """Return where an exported function or variable is."""
        return ctypes.addressof(ctypes.c_char.in_dll(self.code, name))


def _unload(handle: int, folder: str) -> None:
    system: Any = _ctypes
    if sys.platform == "win32":
        system.FreeLibrary(handle)
        shutil.rmtree(folder, ignore_errors=True)  # Windows kept it while it was loaded
    else:
        system.dlclose(handle)


def own_library(name: str) -> Path:
    """Return the library of a C file in this package, compiling it if the cache lacks it."""
    source, file = FOLDER / f"{name}.c", name + host_platform().suffix
    texts = source.read_bytes(), (FOLDER / "watch.h").read_bytes()
    entry = entry_path(name, [*texts, find_c_compiler().fingerprint()])
    return ensure_entry(entry, lambda folder: compile_library(source, folder / file)) / file


def end_crashes_with(exit_status: int, json_descriptor: int) -> None:
    """Set the variables of crashes.c that bear these names."""
    if reporter := _crash_reporter():
        ctypes.c_int.in_dll(reporter, "exit_status").value = exit_status
        ctypes.c_int.in_dll(reporter, "json_descriptor").value = json_descriptor


@cache
def _crash_reporter() -> ctypes.CDLL | None:
    """Return crashes.c, with its handlers installed. Windows has no such signals."""
    if sys.platform == "win32":
        return None
    reporter = ctypes.CDLL(str(own_library("crashes")))
    reporter.install()
    return reporter

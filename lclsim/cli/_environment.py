"""What this computer has of the tools that lclsim needs or can use, found by trying them."""

import os
import platform
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from fmu_build import BuildError, cache_folder, find_c_compiler
from fmu_build.omc import find_omc
from fmu_build.toolchain import trial_failure
from pycontrollers.errors import SetupError

__all__ = ["Finding", "examine"]

# Each optional package, and what it is for.
_EXTRAS = (
    ("matplotlib", "static plots"),
    ("pandas", "results as data frames"),
    ("distributed", "sweeps on a Dask cluster"),
    ("ziglang", "FMUs for other platforms"),
    ("unicorn", "the cost of firmware on a microcontroller"),
    ("pythonfmu", "FMUs of plain Python controllers"),
)
_LEAST_FREE_BYTES = 50e6


class Finding(NamedTuple):
    """One tool: its version if it works, and otherwise the cause and the remedy."""

    name: str
    required: bool
    works: bool
    detail: str


class _Unusable(Exception):
    """Carries the cause and the remedy."""


def _version_line(*command: str) -> str:
    try:
        done = subprocess.run(
            [*command, "--version"], capture_output=True, text=True, errors="replace", timeout=60
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _Unusable(f"{command[0]} does not start ({error}); install it again") from None
    if done.returncode:
        raise _Unusable(f"{command[0]} fails ({done.stderr.strip()[:200]}); install it again")
    return f"{done.stdout.strip().partition(chr(10))[0]} at {command[0]}"


def _core() -> str:
    for module in ("pycontrollers.master", "fmpy", "casadi"):
        try:
            import_module(module)
        except (ImportError, OSError) as error:
            raise _Unusable(f"{module} does not load ({error}); install lclsim again") from None
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("FMPy", "casadi"))
    return f"{metadata.version('lclsim')} on Python {platform.python_version()}, with {versions}"


def _c_compiler() -> str:
    compiler = find_c_compiler()  # which trusts CC, and a trial that the cache remembers
    if failure := trial_failure(compiler):
        raise _Unusable(f"{compiler.program} {failure}; set CC to a working gcc or clang")
    return _version_line(*compiler.command)


def _cache() -> str:
    folder = cache_folder()
    remedy = "set LCLSIM_CACHE to a folder that is writable and has free space"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _Unusable(f"{folder} cannot be written ({error.strerror}); {remedy}") from None
    free = shutil.disk_usage(folder).free
    if free < _LEAST_FREE_BYTES:
        raise _Unusable(f"{folder} has only {free / 1e6:.0f} MB free; {remedy}")
    used = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # another process may be building, and remove its scratch
                used += Path(parent, name).stat().st_size
    return f"{folder} holds {used / 1e6:.1f} MB; what is deleted there is built again"


def _python_headers() -> str:
    header = Path(sysconfig.get_path("include"), "Python.h")
    if not header.is_file():
        raise _Unusable(
            "needed to compile your own kernels and to export controllers; install Python's "
            "development files (python3-dev on Debian)"
        )
    return str(header)


def _openmodelica() -> str:
    program = find_omc()
    if program is None:
        raise _Unusable(
            "needed for --compiler openmodelica; install it from openmodelica.org, and put omc on "
            "the PATH or set OPENMODELICAHOME"
        )
    return _version_line(str(program))


def _pyfmi() -> str:
    try:
        from pycontrollers.master.pyfmi_loader import import_pyfmi

        return str(getattr(import_pyfmi(), "__version__", "installed"))
    except (ImportError, SetupError) as error:
        raise _Unusable(f"needed for `loader: pyfmi`; {error}") from None


def _extra(package: str, purpose: str) -> str:
    if find_spec(package) is None:
        raise _Unusable(f"needed for {purpose}; run `pip install {package}`")
    return f"for {purpose}"


def _finding(name: str, required: bool, trial: Callable[[], str]) -> Finding:
    try:
        return Finding(name, required, True, trial())
    except (_Unusable, BuildError) as error:
        return Finding(name, required, False, str(error))


def examine() -> list[Finding]:
    """Try each tool."""
    return [
        _finding("lclsim", True, _core),
        _finding("C compiler", True, _c_compiler),
        _finding("Cache", True, _cache),
        _finding("Python headers", False, _python_headers),
        _finding("OpenModelica", False, _openmodelica),
        _finding("PyFMI", False, _pyfmi),
        *(_finding(extra[0], False, partial(_extra, *extra)) for extra in _EXTRAS),
    ]

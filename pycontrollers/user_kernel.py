"""A user's kernel file: checked, translated to C, compiled on demand and given its settings."""

import ast
import hashlib
import importlib.util
import math
import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pycontrollers.controllers import ControllerSettings, Nominal
from pycontrollers.controllers._advice import USUAL_DC_BANDWIDTH
from pycontrollers.controllers._parameters import as_number
from pycontrollers.controllers._support import SUPPORT_KEYS, member_fields
from pycontrollers.errors import SetupError
from pycontrollers.kernel import Kernel
from pycontrollers.translation import (
    C_OPTIONS,
    PACKAGE,
    defined_names,
    directives,
    in_terms_of_source,
    write_unit,
)

__all__ = ["compile_kernel", "kernel_settings", "shared_settings"]

_REQUIRED = ("Settings", "Controller", "configure", "start", "step")
_SHARED = frozenset(ControllerSettings.model_fields) - {
    "type",
    "sample_time",
    "model",
    *SUPPORT_KEYS,
}


def translate(source: Path, folder: Path, module_name: str = "kernel_unit") -> Path:
    """Check a kernel's source, write it as C into `folder`, and return the C file.

    The file needs `translation.C_OPTIONS` and Python's headers. It has the static functions
    `kernel_size`, `kernel_configure`, `kernel_start`, `kernel_step` and `kernel_probe`, which call
    no Python.
    """
    _check_source(source)
    unit = write_unit(source, folder / f"{module_name}.pyx")
    options = [f"-I{path}" for path in (PACKAGE.parent, source.resolve().parent)]
    options += [f"-X{name}={value}" for name, value in directives().items()]
    command = [sys.executable, "-P", "-m", "cython", "--fast-fail", *options, str(unit)]
    _run(command, f"{source}: Cython cannot compile this kernel")
    return unit.with_suffix(".c")


def compile_kernel(
    source: Path,
    cache_folder: Path,
    compiler: Sequence[str] | None = None,
    on_build: Callable[[str], None] | None = None,
) -> Kernel:
    """Compile a kernel's file, unless the cache has it, and load it.

    Parameters
    ----------
    source : Path
        A file like those in `pycontrollers/kernels`. It may cimport `.pxd` files beside it.
    cache_folder : Path
    compiler : sequence of str, optional
        A C compiler that takes GCC's options. By default `CC`, or else `cc`.
    on_build : callable, optional
        Is given a sentence if compiling is needed.

    Raises
    ------
    SetupError
        With the compiler's message, which names file and line.
    """
    name = f"kernel_{_fingerprint(source)}"
    library = cache_folder / f"{name}{sysconfig.get_config_var('EXT_SUFFIX')}"
    if not _is_intact(library):
        if on_build:
            on_build(f"Compiling the kernel {source.name}")
        _build(source, name, library, compiler or shlex.split(os.environ.get("CC") or "cc"))
    with suppress(OSError):  # its date tells pruning that it is in use
        os.utime(library.with_suffix(".sha256"))
    return _load(name, library, source.resolve())


def shared_settings(
    nominal: Nominal, sample_time: float, values: Mapping[str, Any]
) -> dict[str, float]:
    """The members of the `Common` struct, with defaults for the settings not in `values`."""
    try:
        shared = ControllerSettings(type="python", sample_time=sample_time, **values)
    except ValidationError as error:
        problems = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise SetupError("; ".join(problems)) from None
    shared = shared.model_copy(update=shared.plant_defaults(nominal))
    shared.check_support(nominal)
    fields = member_fields(ControllerSettings)
    return {
        name: as_number(value, fields.get(name))
        for name, value in shared.kernel_values(nominal).items()
        if name not in ("type", "model")
    }


def kernel_settings(
    kernel: Kernel, nominal: Nominal, sample_time: float, values: Mapping[str, Any]
) -> dict[str, float]:
    """Fill a user kernel's `Settings` struct, in order.

    Members named as in `Common` get the plant's values and the usual defaults. Any other member
    that `values` leaves out is NaN, for the kernel to derive.
    """
    names = set(kernel.setting_names)
    # A member of the kernel's own may bear the name of a key of the grid support.
    support = SUPPORT_KEYS - names if "ride_through_k" in names else frozenset()
    taken = values.keys() & (_SHARED | support)
    shared = shared_settings(nominal, sample_time, {name: values[name] for name in taken})
    if math.isnan(shared["dc_bandwidth"]) and b".dc_bandwidth" in kernel.source.read_bytes():
        shared["dc_bandwidth"] = USUAL_DC_BANDWIDTH  # a DC loop of its own cannot take NaN
    if "levels" in values:  # a name that a kernel may have taken for a setting of its own
        del shared["levels"]
    settable = [name for name in kernel.setting_names if name in _SHARED or name not in shared]
    settable += sorted(support)
    for name, value in values.items():
        if name not in settable:
            raise SetupError(
                f"{kernel.source.name} has no setting {name!r}; "
                f"it has {', '.join(settable) or 'none'}"
            )
        if name not in taken and not isinstance(value, int | float | None):
            raise SetupError(f"the kernel's setting {name} must be a number in SI, not {value!r}")
    return {
        name: shared[name] if name in shared else as_number(values.get(name), None)
        for name in kernel.setting_names
    }


def _check_source(source: Path) -> None:
    try:
        statements = ast.parse(source.read_text(encoding="utf-8-sig"), str(source)).body
    except UnicodeDecodeError:
        raise SetupError(f"{source}: this file is not UTF-8; save it again as UTF-8") from None
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", None) or 1
        raise SetupError(f"{source}:{line}: {error.args[0]}; a kernel is a Python file") from None
    for node in statements:
        match node:
            case ast.Import() | ast.ImportFrom() | ast.Expr(ast.Constant()):
                pass
            case _ if not defined_names([node]):
                # It would run on import, which an exported kernel never goes through.
                raise SetupError(
                    f"{source}:{node.lineno}: a kernel has only imports, cython.struct definitions "
                    "and functions at the top level; move a constant into the function that uses it"
                )
    defined = defined_names(statements)
    if "Probes" in defined and "probe" not in defined:
        raise SetupError(f"{source}: nothing fills the struct Probes; define the function probe")
    if missing := [name for name in _REQUIRED if name not in defined]:
        raise SetupError(
            f"{source}: {', '.join(missing)} missing; a kernel defines {', '.join(_REQUIRED)}"
        )


def _fingerprint(source: Path) -> str:
    digest = hashlib.sha256(_package_fingerprint())
    for path in (source, *sorted(source.resolve().parent.glob("*.pxd"))):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:24]


@cache
def _package_fingerprint() -> bytes:
    patterns = ("kernel.pxd", "translation.py", "kernels/*.pxi", "blocks/*.pxd")
    files = sorted(path for pattern in patterns for path in PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def _checksum(library: Path) -> bytes:
    return hashlib.sha256(library.read_bytes()).digest()


def _is_intact(library: Path) -> bool:
    # Loading a truncated library would kill the process rather than raise.
    try:
        return library.with_suffix(".sha256").read_bytes() == _checksum(library)
    except OSError:
        return False


def _build(source: Path, name: str, library: Path, compiler: Sequence[str]) -> None:
    headers = Path(sysconfig.get_path("include"))
    if not (headers / "Python.h").exists():
        raise SetupError(
            f"compiling {source.name} needs Python.h, which is not in {headers}; "
            "install Python's development files (python3-dev on Debian)"
        )
    library.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
        built = Path(scratch, library.name)
        command = [*compiler, "-shared", *C_OPTIONS, f"-I{headers}"]
        command += [str(translate(source, Path(scratch), name)), "-o", str(built), *_link_options()]
        _run(command, f"{source}: the C compiler failed on this kernel")
        built.with_suffix(".sha256").write_bytes(_checksum(built))
        for finished in (built, built.with_suffix(".sha256")):
            finished.replace(library.parent / finished.name)


def _link_options() -> list[str]:
    if sys.platform == "win32":
        version = sysconfig.get_config_var("py_version_nodot")
        return [f"-L{Path(sys.base_prefix, 'libs')}", f"-lpython{version}"]
    return ["-fPIC", *(["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-lm"])]


def _run(command: list[str], failure: str) -> None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise SetupError(f"cannot start {command[0]} ({error}); install a C compiler") from error
    if done.returncode != 0:
        hint = ""
        if ".pxi:" in done.stderr:
            hint = (
                "\nconfigure, start, step and probe need the signatures of the built-in kernels, "
                "and no decorators"
            )
        raise SetupError(f"{failure}:\n{in_terms_of_source(done.stderr).strip()}{hint}")


@cache
def _load(name: str, library: Path, source: Path) -> Kernel:
    spec = importlib.util.spec_from_file_location(name, library)
    assert spec is not None and spec.loader is not None
    try:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError as error:
        raise SetupError(f"{source}: the compiled kernel does not load: {error}") from error
    return Kernel.from_module(module, source)

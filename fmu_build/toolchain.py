"""Finds a C compiler and compiles one C file to a shared library, for this or another platform."""

import os
import platform as host
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from fmu_build.cache import DIGEST_FILE, cache_folder, entry_path
from fmu_build.errors import BuildError, CompilerRefusal

_TRIAL = "#include <math.h>\ndouble f(double x) { return exp(x); }\n"
_failed_trials: set[Path] = set()


@dataclass(frozen=True)
class Platform:
    """An operating system and processor that an FMU can carry a binary for."""

    name: str  # as FMI 3 spells it
    fmi2_name: str
    suffix: str
    zig_target: str


PLATFORMS = {
    platform.name: platform
    for platform in (
        Platform("x86_64-linux", "linux64", ".so", "x86_64-linux-gnu.2.17"),
        Platform("aarch64-linux", "linux64", ".so", "aarch64-linux-gnu.2.17"),
        Platform("x86_64-windows", "win64", ".dll", "x86_64-windows-gnu"),
        Platform("aarch64-windows", "win64", ".dll", "aarch64-windows-gnu"),
        Platform("x86_64-darwin", "darwin64", ".dylib", "x86_64-macos"),
        Platform("aarch64-darwin", "darwin64", ".dylib", "aarch64-macos"),
    )
}


@dataclass(frozen=True)
class CCompiler:
    """A C compiler that takes GCC's options.

    Attributes
    ----------
    command : tuple of str
        The program and its leading arguments.
    program : Path
        The file that changes when the compiler is upgraded.
    """

    command: tuple[str, ...]
    program: Path

    def fingerprint(self) -> str:
        """Return text that identifies this compiler, without the cost of starting it."""
        status = self.program.stat()
        return f"{self.command[1:]} {self.program.resolve()} {status.st_size} {status.st_mtime_ns}"


def host_platform() -> Platform:
    """Return the platform of this machine."""
    machine = host.machine().lower()
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    name = f"{processor}-{host.system().lower()}"
    if name not in PLATFORMS:
        raise BuildError(f"FMUs cannot be built on {name}; use one of {', '.join(PLATFORMS)}")
    return PLATFORMS[name]


def processor_fingerprint() -> str:
    """Return text that differs between machines which may not run each other's tuned code."""
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8") as lines:
            return next(line for line in lines if line.startswith(("flags", "Features")))
    except (OSError, StopIteration):
        return f"{host.machine()} {host.node()}"


def tuning_option() -> str:
    """Return the compiler option that allows all instructions of this processor."""
    return "-march=native" if "x86_64" in host_platform().name else "-mcpu=native"


def find_c_compiler() -> CCompiler:
    """Return the compiler that `CC` names, or the first of cc, gcc, clang and zig that works.

    Raises
    ------
    BuildError
        If there is none.
    """
    if chosen := os.environ.get("CC", "").strip():
        name, *options = [chosen] if shutil.which(chosen) else _split_command(chosen)
        if program := shutil.which(name):
            return CCompiler((program, *options), Path(program))
        raise BuildError(
            f"the environment variable CC names {name!r}, which is not a program here; "
            "correct or unset it"
        )
    failed = []
    for compiler in _candidates():
        if _passes_trial(compiler):
            return compiler
        failed.append(str(compiler.program))
    cause = "no C compiler was found (looked for CC, cc, gcc, clang and the ziglang package)"
    if failed:
        cause = f"no C compiler could build and load a trial library (tried {', '.join(failed)})"
    raise BuildError(f"{cause}; run `pip install ziglang`, or install gcc or clang")


def _candidates() -> Iterator[CCompiler]:
    for name in ("cc", "gcc", "clang"):
        if program := shutil.which(name):
            yield CCompiler((program,), Path(program))
    if zig := find_zig():
        yield zig


def _passes_trial(compiler: CCompiler) -> bool:
    """Whether it builds a library that loads. The cache remembers a pass."""
    ingredients = [compiler.fingerprint(), processor_fingerprint(), sysconfig.get_platform()]
    passed = entry_path("compiler", ingredients) / DIGEST_FILE
    if passed.exists():
        return True
    if passed in _failed_trials or trial_failure(compiler):
        _failed_trials.add(passed)
        return False
    with suppress(OSError):
        passed.parent.mkdir(parents=True, exist_ok=True)
        passed.touch()
    return True


def trial_failure(compiler: CCompiler) -> str | None:
    """Build and load a small library. Return what went wrong, or None."""
    # A 32-bit MinGW or a Cygwin compiler builds a library that this Python cannot load.
    with _trial_folder() as scratch:
        source, output = Path(scratch, "trial.c"), Path(scratch, f"trial{host_platform().suffix}")
        source.write_text(_TRIAL, "ascii")
        options = [*_library_options(None), tuning_option(), str(source), "-o", str(output), "-lm"]
        # In another process, since Windows cannot delete a library that is loaded.
        load = [sys.executable, "-I", "-S", "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])"]
        for failure, command in (
            ("cannot build a small trial library", [*compiler.command, *options]),
            ("builds no library that this Python can load", [*load, str(output)]),
        ):
            try:
                done = subprocess.run(command, capture_output=True, text=True, errors="replace")
            except OSError as error:
                return f"cannot be started ({error.strerror})"
            if done.returncode:
                last_line = done.stderr.strip().rpartition("\n")[2]
                return f"{failure} ({last_line or f'exit status {done.returncode}'})"
    return None


def _trial_folder() -> tempfile.TemporaryDirectory[str]:
    """Plants are loaded from the cache, and the system's temporary folder may be mounted noexec."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        return tempfile.TemporaryDirectory(prefix=".trial-", dir=cache_folder())
    return tempfile.TemporaryDirectory(prefix="lclsim-cc-")


def _library_options(platform: Platform | None) -> list[str]:
    # Code for Windows is always relocatable, and clang there rejects the option.
    relocatable = [] if (platform or host_platform()).suffix == ".dll" else ["-fPIC"]
    optimised = ["-O2", "-fno-math-errno", "-DNDEBUG", "-g0"]
    return [*optimised, "-shared", *relocatable, "-fvisibility=hidden"]


def _split_command(text: str) -> list[str]:
    try:
        if sys.platform == "win32":  # backslashes must stay, and then shlex leaves the quotes too
            return [word.strip('"') for word in shlex.split(text, posix=False)]
        return shlex.split(text)
    except ValueError:  # an unclosed quote
        return [text]


def find_zig() -> CCompiler | None:
    """Return the C compiler of the ziglang package, which can build for every platform."""
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        return None
    return CCompiler((sys.executable, "-m", "ziglang", "cc"), Path(package.origin))


def compile_library(
    source: Path,
    target: Path,
    options: Sequence[str] = (),
    *,
    platform: Platform | None = None,
    tuned: bool = False,
) -> None:
    """Compile a C file to a shared library that exports only what the file marks for export.

    Parameters
    ----------
    source, target : Path
        The C file and the library to write.
    options : sequence of str, optional
        Further compiler options, such as ``-I`` and ``-D``, with absolute paths.
    platform : Platform, optional
        The platform to build for. Any but this machine's needs the ziglang package.
    tuned : bool, optional
        Use all instructions of this processor. The library may then not run on another.
    """
    arguments = _library_options(platform)
    if tuned:
        arguments.append(tuning_option())
    target.parent.mkdir(parents=True, exist_ok=True)
    # Linkers for Windows leave import libraries beside their output.
    with tempfile.TemporaryDirectory(prefix="lclsim-cc-") as scratch:
        output = Path(scratch, target.name)
        arguments += [*options, str(source.absolute()), "-o", str(output), "-lm"]
        run_compiler(arguments, source.name, platform, output)
        shutil.move(output, target)


def run_compiler(
    arguments: Sequence[str],
    subject: str,
    platform: Platform | None = None,
    output: Path | None = None,
) -> str:
    """Run the C compiler on `subject`, see that it made `output`, and return what it printed."""
    command = [*compiler_for(platform).command, *arguments]
    # From a folder above its own, zig would spend minutes building its C library a second time.
    folder = output.parent if output is not None and platform is not None else None
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BuildError(
            f"the C compiler {command[0]} cannot be started: {error.strerror}; "
            "set CC to a working gcc or clang"
        ) from error
    if done.returncode or (output is not None and not output.is_file()):
        refusal = CompilerRefusal(
            f"the C compiler failed on {subject}; if it is broken or not like gcc, set CC "
            f"to another\n{shlex.join(command)}\n{done.stderr[-4000:]}".rstrip()
        )
        refusal.output = done.stderr
        raise refusal
    return done.stdout


def compiler_for(platform: Platform | None) -> CCompiler:
    """Return this machine's compiler for None, and otherwise one for the platform.

    Even for this machine's platform that is zig if it is there, because its binaries also load on
    older versions of the system.
    """
    zig = None if platform is None else find_zig()
    if platform is not None and zig is not None:
        return CCompiler((*zig.command, "-target", platform.zig_target), zig.program)
    if platform is None or platform == host_platform():
        return find_c_compiler()
    raise BuildError(
        f"building for {platform.name} needs the ziglang package; run `pip install ziglang`"
    )

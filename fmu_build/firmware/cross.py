"""A library compiled and linked for a Cortex-M processor."""

import io
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fmu_build.errors import BuildError
from fmu_build.firmware.program import C_OPTIONS, Library
from fmu_build.toolchain import find_zig

__all__ = ["TARGETS", "Image", "Target", "cross_compile", "has_gcc", "target_named"]

_INSTALL = 'run `pip install "lclsim[firmware]"`'
_GCC = "arm-none-eabi-gcc"
_SOFT_DOUBLE = re.compile(r"__aeabi_(d\w+|\w+2d)")
_MEMORY = Path(__file__).with_name("memory.c")
_ROOTS = ("controller_init", "controller_step", "controller")


@dataclass(frozen=True)
class Target:
    """A processor, with its floating-point unit as zig and as GCC name it."""

    name: str
    zig_unit: str
    gcc_unit: str


TARGETS = {
    target.name: target
    for target in (
        Target("cortex-m4", "vfp4d16sp", "fpv4-sp-d16"),
        Target("cortex-m7", "fp_armv8d16", "fpv5-d16"),
    )
}


@dataclass(frozen=True)
class Image:
    """`controller_init` and `controller_step` with all that they call, and one controller.

    Attributes
    ----------
    segments : dict of int to bytes
        The memory by its address.
    symbols : dict of str to int
    flash, ram : int
        Bytes of code and constants, and of variables.
    """

    target: Target
    compiler: str
    segments: dict[int, bytes]
    symbols: dict[str, int]
    flash: int
    ram: int

    @property
    def soft_double(self) -> list[str]:
        """The routines for double precision in software that were linked in."""
        return sorted(filter(_SOFT_DOUBLE.fullmatch, self.symbols))


def target_named(name: str) -> Target:
    """Return a target, if the tools for it are installed."""
    if name not in TARGETS:
        raise BuildError(f"there is no target {name!r}; choose from {', '.join(TARGETS)}")
    missing = [package for package in ("unicorn", "elftools") if find_spec(package) is None]
    missing += ["ziglang"] * (find_zig() is None and not has_gcc())
    if missing:
        raise BuildError(f"the target {name} needs {' and '.join(missing)}; {_INSTALL}")
    return TARGETS[name]


@cache
def has_gcc() -> bool:
    """Tell whether Arm's GCC is installed with its C library."""
    if shutil.which(_GCC) is None:
        return False
    found = subprocess.run([_GCC, "-print-file-name=libm.a"], capture_output=True, text=True)
    return Path(found.stdout.strip()).is_absolute()


def cross_compile(library: Library, target: Target, with_gcc: bool | None = None) -> Image:
    """Build with Arm's GCC or with zig's clang; by default with the first if it is there."""
    zig = None if (has_gcc() if with_gcc is None else with_gcc) else find_zig()
    if zig:
        # Its bare-metal target has no C library. Only memcpy and the mathematics are taken.
        processor = f"-mcpu={target.name.replace('-', '_')}+{target.zig_unit}"
        compiler = [*zig.command, "-target", "thumb-linux-musleabihf", processor]
    else:
        compiler = [_GCC, "-mthumb", f"-mcpu={target.name}", f"-mfpu={target.gcc_unit}"]
        compiler += ["-mfloat-abi=hard"]
    compiler += [*C_OPTIONS, "-g0", "-fno-pic", "-fno-stack-protector", "-fomit-frame-pointer"]
    compiler += ["-fno-unwind-tables", "-fno-asynchronous-unwind-tables"]
    compiler += ["-ffunction-sections", "-fdata-sections"]
    kept = ["--gc-sections", "-e", "controller_step", *(x for n in _ROOTS for x in ("-u", n))]
    with tempfile.TemporaryDirectory(prefix="lclsim-") as scratch:
        folder = Path(scratch)

        def run(*command: str, may_fail: bool = False) -> bool:
            done = subprocess.run(command, cwd=folder, capture_output=True)
            if done.returncode and not may_fail:
                said = done.stderr.decode(errors="replace")[-4000:].rstrip()
                raise BuildError(f"compiling for {target.name} failed:\n{said}")
            return not done.returncode

        (folder / "state.c").write_text('#include "controller.h"\nController controller;\n')
        sources = [*(source.name for source in library.write(folder)), "state.c"]
        for source in sources:
            run(*compiler, "-c", source, "-o", f"{source}.o")
        linked = [*(f"{source}.o" for source in sources), "-o", "controller.elf"]
        # zig takes minutes to build its C library, of which most controllers need next to nothing.
        if zig:
            run(*compiler, "-fno-builtin", "-c", str(_MEMORY), "-o", "memory.o")
        if not (
            zig and run(*zig.command[:-1], "ld.lld", *kept, *linked, "memory.o", may_fail=True)
        ):
            run(*compiler, "-static", "-nostartfiles", f"-Wl,{','.join(kept)}", *linked, "-lm")
        return _read(target, (folder / "controller.elf").read_bytes())


def _read(target: Target, content: bytes) -> Image:
    from elftools.elf.constants import SH_FLAGS
    from elftools.elf.elffile import ELFFile
    from elftools.elf.sections import SymbolTableSection

    elf = ELFFile(io.BytesIO(content))
    segments, symbols, flash, ram, compiler = {}, {}, 0, 0, "unknown"
    for section in elf.iter_sections():
        if isinstance(section, SymbolTableSection):
            defined = (s for s in section.iter_symbols() if s["st_shndx"] != "SHN_UNDEF")
            symbols = {symbol.name: symbol["st_value"] for symbol in defined}
        elif section.name == ".comment":
            named = re.search(rb"(clang|GCC)\b.*?(\d+\.\d+\.\d+)", section.data())
            compiler = b" ".join(named.groups()).decode() if named else compiler
        elif section["sh_flags"] & SH_FLAGS.SHF_ALLOC and section.data_size:
            segments[section["sh_addr"]] = section.data()
            flash += section.data_size * (section["sh_type"] != "SHT_NOBITS")
            is_variable = section["sh_flags"] & SH_FLAGS.SHF_WRITE
            ram += section.data_size * bool(is_variable and "relro" not in section.name)
    return Image(target, compiler, segments, symbols, flash, ram)

"""Compiles the shared library behind each controller block."""

import json
import os
import sys
import sysconfig
from collections.abc import Callable, Sequence
from pathlib import Path

from fmu_build.builtin import RUNTIME
from fmu_build.c_text import c_string
from fmu_build.cache import ensure_entry, entry_path
from fmu_build.errors import BuildError
from fmu_build.export.interface_header import optional_signals
from fmu_build.export.kernel_code import kernel_code
from fmu_build.export.platforms import universal_binary
from fmu_build.toolchain import Platform, compile_library, compiler_for, host_platform
from lclsim.export.modelica.blocks import Block
from pycontrollers.master.signals import OUTPUTS, channels
from pycontrollers.signals import MEASUREMENTS, optional

__all__ = ["write_binaries"]

_HERE = Path(__file__).parent


def write_binaries(
    block: Block,
    resources: Path,
    platforms: Sequence[Platform | None],
    report: Callable[[str], None],
) -> None:
    """Put a block's binaries where Modelica tools look for them. None is this machine."""
    kernel = kernel_code(block.kernel, report, loop=True) + _layout(block)
    if block.recipe is not None:
        kernel, platforms = kernel + _python_kernel(block), [None]
    by_place: dict[Path, list[bytes]] = {}
    for platform in platforms:
        binary = _compiled(block, kernel, platform, report)
        # Modelica names its platforms as FMI 2 does.
        place = resources / "Library" / (platform or host_platform()).fmi2_name / binary.name
        by_place.setdefault(place, []).append(binary.read_bytes())
    for place, parts in by_place.items():
        place.parent.mkdir(parents=True, exist_ok=True)
        place.write_bytes(parts[0] if len(parts) == 1 else universal_binary(parts))


def _compiled(
    block: Block, kernel: str, platform: Platform | None, report: Callable[[str], None]
) -> Path:
    target, source = platform or host_platform(), _HERE / "block.c"
    name = f"{'lib' * (target.suffix != '.dll')}{block.library}{target.suffix}"
    options = [f"-DLIBRARY={block.library}"]
    if target.suffix == ".dylib":
        options.append(f"-Wl,-install_name,@rpath/{name}")
    elif target.suffix == ".so" and block.recipe:
        options += ["-Wl,--no-as-needed", "-ldl"]

    def fill(folder: Path) -> None:
        report(f"Compiling {block.name} for {target.name}")
        (folder / "kernel.h").write_text(kernel, encoding="utf-8")
        compile_library(source, folder / name, [*options, f"-I{folder}"], platform=platform)

    tools = [target.name, compiler_for(platform).fingerprint(), *options]
    return (
        ensure_entry(entry_path(block.library, [kernel, source.read_bytes(), *tools]), fill) / name
    )


def _layout(block: Block) -> str:
    """Return what block.c needs to know of the optional signals, all of which a block can have."""
    further = channels(optional(MEASUREMENTS))
    lines = [f"#define N_PROBES {len(block.probes)}", f"#define N_OPTIONAL {len(further)}"]
    lines.append(f"#define THREE_LEVEL {block.three_level:d}")
    return "\n".join([*lines, *optional_signals((*OUTPUTS, *further)), ""])


def _python_kernel(block: Block) -> str:
    recipe = json.dumps(block.recipe)
    attach = f"import lclsim.modelica.embedded as e; e.attach({recipe!a},"
    program = "".join(f"\\x{ord(character):x}" for character in sys.executable)
    return (
        f"#define PYTHON_LIBRARY {c_string(str(_python_library()))}\n"
        f'#define PYTHON_PROGRAM L"{program}"\n'
        f"#define ATTACH {c_string(attach)}\n"
        "#define RELAYED_PROBES N_PROBES\n"
        f"{(RUNTIME / 'relay_kernel.h').read_text(encoding='utf-8')}"
        f"{(_HERE / 'python_kernel.h').read_text(encoding='utf-8')}"
    )


def _python_library() -> Path:
    major, minor = sys.version_info[:2]
    if os.name == "nt":
        candidates = [Path(sys.base_prefix, f"python{major}{minor}.dll")]
    else:
        folders = (sysconfig.get_config_var("LIBDIR") or "", Path(sys.base_prefix, "lib"))
        stem = f"libpython{sysconfig.get_config_var('LDVERSION')}"
        endings = (".so.1.0", ".so", ".dylib")
        candidates = [Path(folder, stem + ending) for folder in folders for ending in endings]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    raise BuildError(
        f"{candidates[0]} is missing, and the block of a plain class has to load it; install "
        "Python's shared library (libpython3-dev on Debian), or write the controller as a kernel"
    )

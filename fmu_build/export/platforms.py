"""From the names that users give platforms to the binaries of an FMU."""

import struct
from collections.abc import Iterable, Sequence

from fmu_build.errors import BuildError
from fmu_build.toolchain import PLATFORMS, Platform, compiler_for, host_platform

_MACOS = ("x86_64-darwin", "aarch64-darwin")
SHORT_NAMES = {"linux": ("x86_64-linux",), "windows": ("x86_64-windows",), "macos": _MACOS}
_FMI2_NAMES = {"linux64": "linux", "win64": "windows", "darwin64": "macos"}
_PAGE_BITS = 14


def platforms_named(names: Iterable[str]) -> list[Platform]:
    """Return the platforms that `names` stand for, each once.

    Raises
    ------
    BuildError
        For an unknown name, or a platform that no installed compiler builds for.
    """
    found = []
    for given in names:
        name = given.strip().lower()
        for each in SHORT_NAMES.get(_FMI2_NAMES.get(name, name), (name,)):
            if each not in PLATFORMS:
                choices = ", ".join([*SHORT_NAMES, *PLATFORMS])
                raise BuildError(f"there is no platform {given!r}; choose from {choices}")
            compiler_for(PLATFORMS[each])
            found.append(PLATFORMS[each])
    return list(dict.fromkeys(found))


def with_host(platforms: Sequence[Platform]) -> list[Platform | None]:
    """Add None, for this machine and its own compiler, unless its platform was asked for."""
    return [*platforms] if host_platform() in platforms else [None, *platforms]


def check_one_folder_each(platforms: Iterable[Platform | None]) -> None:
    """Refuse what a Modelica library cannot hold: it has one folder for each operating system."""
    host = host_platform()
    for platform in platforms:
        if platform is None or platform == host or platform.name in _MACOS:
            continue
        if platform.fmi2_name == host.fmi2_name or platform.name.startswith("aarch64"):
            raise BuildError(
                f"Modelica has one folder, {platform.fmi2_name}, for all processors, so tools "
                f"could not tell which binary is for {platform.name}; export there, or as an FMU"
            )


def universal_binary(libraries: Sequence[bytes]) -> bytes:
    """Join Mach-O libraries for different processors into one file, as `lipo` does."""
    page = 1 << _PAGE_BITS
    header, body = struct.pack(">II", 0xCAFEBABE, len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        processor = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", *processor, page + len(body), len(library), _PAGE_BITS)
        body += library
    return header.ljust(page, b"\0") + body

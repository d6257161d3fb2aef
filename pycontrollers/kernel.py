"""A compiled controller kernel, as Python sees it. Its C interface is in `kernel.pxd`."""

import ctypes
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from pycontrollers.errors import SetupError

__all__ = ["Kernel", "built_in_kernel"]

_CONFIGURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)


@dataclass(frozen=True)
class Kernel:
    """The entry points of a compiled kernel.

    Attributes
    ----------
    configure, start, step : int
        Addresses of the C functions.
    size : int
        Bytes of the `Controller` struct, which the caller allocates and zeroes.
    setting_names : tuple of str
        The doubles of the `Settings` struct, in order, with nested structs flattened.
    source : Path
        The file that the kernel was compiled from.
    """

    configure: int
    start: int
    step: int
    size: int
    setting_names: tuple[str, ...]
    source: Path
    module: ModuleType = field(repr=False)

    @classmethod
    def from_module(cls, module: ModuleType, source: Path) -> "Kernel":
        """Wrap the extension module that was compiled from `source`."""
        found = module.describe_kernel()
        names = tuple(_member_names(found["settings"], source))
        if 8 * len(names) != found["settings_size"]:
            raise SetupError(f"{source}: every member of Settings must be a cython.double")
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise SetupError(f"{source}: Settings has {repeated[0]} twice; rename or remove one")
        entries = found["configure"], found["start"], found["step"]
        return cls(*entries, found["size"], names, source, module)

    def configured(self, settings: Mapping[str, float]) -> dict[str, Any]:
        """Run the design step and return the members of the `Controller` struct."""
        values = [settings[name] for name in self.setting_names]
        memory = (ctypes.c_double * (self.size // 8 + 1))()
        _CONFIGURE(self.configure)(memory, (ctypes.c_double * len(values))(*values))
        return self.module.read_controller(bytes(memory))


def _member_names(struct: Mapping[str, Any], source: Path) -> Iterator[str]:
    for name, member in struct.items():
        if isinstance(member, dict):
            yield from _member_names(member, source)
        elif isinstance(member, float):
            yield name
        else:
            raise SetupError(f"{source}: Settings.{name} must be a cython.double")


@cache
def built_in_kernel(name: str) -> Kernel:
    """Load the kernel that was compiled from `kernels/<name>.py` with the package."""
    try:
        module = import_module(f"pycontrollers.kernels._{name}")
    except ImportError as error:
        raise SetupError(
            f"the kernel of {name} is not compiled ({error}); install the package again"
        ) from error
    return Kernel.from_module(module, Path(__file__).parent / "kernels" / f"{name}.py")

"""A compiled controller kernel, as Python sees it. Its C interface is in `kernel.pxd`."""

import ctypes
import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from pycontrollers.errors import SetupError

__all__ = ["COMMON_PROBES", "Kernel", "Probe", "built_in_kernel"]

_CONFIGURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
_PROBE_LINE = re.compile(r"^ *(\w+) *\[(.*?)\]:?(.*)", re.MULTILINE)  # name [unit]: description


class Probe(NamedTuple):
    """A signal from inside a controller. The unit is an SI symbol, or empty for a plain number."""

    name: str
    unit: str = ""
    description: str = ""


# The members of `CommonProbes` in blocks/probes.pxd
COMMON_PROBES = (
    Probe("i_d", "A", "Measured grid current along the controller's d axis"),
    Probe("i_q", "A", "Measured grid current along the controller's q axis"),
    Probe("i_d_ref", "A", "Reference of i_d, after the current limit"),
    Probe("i_q_ref", "A", "Reference of i_q, after the current limit"),
    Probe("angle", "rad", "Angle of the controller's d axis, from -pi to pi"),
    Probe("frequency", "Hz", "The controller's estimate of the frequency"),
    Probe("modulation_index", "", "Peak converter phase voltage over half the DC voltage"),
    Probe("saturated", "", "1 while the converter voltage is at its limit, otherwise 0"),
)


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
    probe : int
        Address of the C function that, after `step`, writes one double for each of `probes`.
    probes : tuple of Probe
        The doubles of the `Probes` struct, in order; empty if the kernel has none.
    """

    configure: int
    start: int
    step: int
    size: int
    setting_names: tuple[str, ...]
    source: Path
    module: Any = field(repr=False)  # or whatever else keeps the code loaded
    probe: int = 0
    probes: tuple[Probe, ...] = ()

    @classmethod
    def from_module(cls, module: ModuleType, source: Path) -> "Kernel":
        """Wrap the extension module that was compiled from `source`."""
        found = module.describe_kernel()
        names = _doubles("Settings", found["settings"], found["settings_size"], source)
        entries = found["configure"], found["start"], found["step"]
        probes = found["probe"], _probes(found, source)
        return cls(*entries, found["size"], names, source, module, *probes)

    def configured(self, settings: Mapping[str, float]) -> dict[str, Any]:
        """Run the design step and return the members of the `Controller` struct."""
        values = array("d", [settings[name] for name in self.setting_names])
        memory = array("d", bytes(self.size // 8 * 8 + 8))
        _CONFIGURE(self.configure)(memory.buffer_info()[0], values.buffer_info()[0])
        return self.module.read_controller(memory.tobytes())


def _doubles(title: str, struct: Mapping[str, Any], size: int, source: Path) -> tuple[str, ...]:
    """The names of a struct's members, which must be doubles or structs of doubles."""

    def flattened(members: Mapping[str, Any]) -> Iterator[str]:
        for name, member in members.items():
            if isinstance(member, dict):
                yield from flattened(member)
            elif isinstance(member, float):
                yield name
            else:
                raise SetupError(f"{source}: {title}.{name} must be a cython.double")

    names = tuple(flattened(struct))
    if 8 * len(names) != size:
        raise SetupError(f"{source}: every member of {title} must be a cython.double")
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise SetupError(f"{source}: {title} has {repeated[0]} twice; rename or remove one")
    return names


def _probes(found: Mapping[str, Any], source: Path) -> tuple[Probe, ...]:
    names = _doubles("Probes", found["probes"], found["probes_size"], source)
    known = {probe.name: probe for probe in COMMON_PROBES}
    # A member of the kernel's own may bear a shared name and mean something else.
    known = {name: probe for name, probe in known.items() if name not in found["probes"]}
    for name, unit, description in _PROBE_LINE.findall(found["probe_docstring"]):
        if name not in names:
            raise SetupError(
                f"{source}: the docstring of probe describes {name}, which is no member of "
                f"Probes; it has {', '.join(names)}"
            )
        known[name] = Probe(name, unit.strip(), description.strip())
    return tuple(known.get(name, Probe(name)) for name in names)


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

"""An exported library in the place of the kernel that it was made from."""

import ctypes
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fmu_build.firmware.program import C_OPTIONS, Library
from fmu_build.toolchain import compile_library, host_platform
from fmu_build.user_code.compiling import build
from fmu_build.user_code.loading import PrivateLibrary
from fmu_build.user_code.sources import CSources
from pycontrollers.kernel import Kernel
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES

__all__ = ["COLUMNS", "InLoop", "Samples", "load_c"]

COLUMNS = tuple(sum(s.doubles for s in table) for table in (MEASUREMENTS, REFERENCES, COMMAND))
"""How many numbers the measurements, the references and the command have."""
_MOST_SAMPLES = 200_000


@dataclass(frozen=True)
class Samples:
    """What a library was given and what it answered, one row for each step from the first on."""

    rows: NDArray[np.floating]

    @property
    def commands(self) -> NDArray[np.floating]:
        """The last columns."""
        return self.rows[:, -COLUMNS[2] :]

    def __len__(self) -> int:
        return len(self.rows)


class InLoop:
    """A library compiled for this machine.

    Attributes
    ----------
    kernel : Kernel
        Runs the library. It ignores settings.
    """

    def __init__(self, library: Library, original: Kernel) -> None:
        with tempfile.TemporaryDirectory(prefix="lclsim-") as scratch:
            target = Path(scratch, "in_loop" + host_platform().suffix)
            sources = CSources(library.write(Path(scratch)))
            build(sources, target, Path(__file__).with_name("in_loop.c"))
            loaded = PrivateLibrary(target)
        self._code = loaded.code
        self._rows = np.empty((_MOST_SAMPLES, sum(COLUMNS)), library.setting.real)
        ctypes.c_void_p.in_dll(self._code, "rows").value = self._rows.ctypes.data
        ctypes.c_size_t.in_dll(self._code, "capacity").value = len(self._rows)
        self.kernel = replace(
            original,
            module=loaded,
            configure=loaded.address("lclsim_configure"),
            start=loaded.address("recorded_start"),
            step=loaded.address("recorded_step"),
            probe=loaded.address("lclsim_probe"),
        )

    def samples(self) -> Samples:
        """Return the steps since the last start, or the first 200,000 of them."""
        return Samples(self._rows[: ctypes.c_size_t.in_dll(self._code, "count").value].copy())


def load_c(source: Path) -> ctypes.CDLL:
    """Compile a C file for this machine and load it."""
    # Windows does not delete a library that is loaded.
    with tempfile.TemporaryDirectory(prefix="lclsim-", ignore_cleanup_errors=True) as scratch:
        target = Path(scratch, source.stem + host_platform().suffix)
        compile_library(source, target, [*C_OPTIONS, "-fno-strict-aliasing"])
        return ctypes.CDLL(str(target))

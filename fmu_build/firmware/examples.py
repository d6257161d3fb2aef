"""What comes with a library: an interrupt routine, and recorded vectors with their checker."""

import math
from collections.abc import Iterator, Sequence

from fmu_build.firmware.declarations import c_real
from fmu_build.firmware.in_loop import Samples
from fmu_build.firmware.program import Library, render
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, Signal

__all__ = ["example_files"]

_MOST_VECTORS = 1000  # about 130 kB in single precision, so that they fit a board's flash


def example_files(library: Library, samples: Samples) -> dict[str, str]:
    """Return the texts by file name."""
    single = library.setting.precision == "single"
    rows = [[c_real(x, single) for x in row] for row in samples.rows[:_MOST_VECTORS].tolist()]
    vectors = []
    for row in rows:
        numbers = iter(row)
        structs = (_braced(table, numbers) for table in (MEASUREMENTS, REFERENCES, COMMAND))
        vectors.append(f"{{{', '.join(structs)}}}")
    first = sum(signal.doubles for signal in MEASUREMENTS)
    values = {
        "setting": library.setting,
        "number": lambda value: c_real(value, single),
        "unset": c_real(math.nan, single),
        "vectors": vectors,
        "measurements": [signal for signal in MEASUREMENTS if signal.name in library.reads],
        "references": list(zip((s.name for s in REFERENCES), rows[0][first:], strict=False)),
        "switches": [signal.name for signal in COMMAND if signal.kind in ("flag", "real")],
    }
    return {name: render(name, **values) for name in ("interrupt.c", "vectors.h", "check.c")}


def _braced(table: Sequence[Signal], numbers: Iterator[str]) -> str:
    members = (", ".join(next(numbers) for _ in range(signal.doubles)) for signal in table)
    return "{" + ", ".join(f"{{{text}}}" if "," in text else text for text in members) + "}"

"""What a short run cannot show: values that outgrow single precision in an hour."""

import ctypes
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fmu_build.firmware.in_loop import COLUMNS, Samples
from fmu_build.firmware.program import Library
from pycontrollers.kernel import Kernel

__all__ = ["drift_warnings"]

_HOUR = 3600.0
_SNAPSHOTS = 5
_MOST_STEPS = 50_000
_CALL = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)


def drift_warnings(
    library: Library, kernel: Kernel, settings: Mapping[str, float], samples: Samples
) -> list[str]:
    """Name the time, if the code depends on it, and each member that only ever grows."""
    if library.setting.precision != "single":
        return []
    found = []
    if library.counts_on_time:
        found.append(
            f"{kernel.source.name} reads measured.t, which single precision resolves to only "
            f"{np.spacing(np.float32(_HOUR)) * 1e6:.0f} us after an hour; count samples in an "
            "integer, or wrap an angle, or export with --precision double"
        )
    interval = min(len(samples), _MOST_STEPS) // (_SNAPSHOTS + 1)
    states = list(_replayed(kernel, settings, samples, interval)) if interval else []
    for name in states[0] if states else ():
        values = np.array([state[name] for state in states])
        steps = np.diff(values)
        # An integrator may creep as evenly, but not at the pace that brought it to its value.
        is_even = np.isfinite(values).all() and np.ptp(steps) < 0.02 * abs(steps[0])
        if is_even and abs(steps[0]) > 0.1 * abs(values[-1]):
            rate = steps[0] / (interval * library.setting.sample_time)
            lost = np.spacing(np.float32(abs(rate) * _HOUR))
            found.append(
                f"the controller's {name} changes steadily by {rate:.3g} a second; if that goes "
                f"on, single precision resolves it to only {lost:.2g} after an hour; wrap it"
            )
    return found


def _replayed(
    kernel: Kernel, settings: Mapping[str, float], samples: Samples, interval: int
) -> Iterator[dict[str, float]]:
    """Give the kernel the recorded inputs, and yield its state from the second interval on."""
    rows = samples.rows[: (_SNAPSHOTS + 1) * interval].astype(float)
    memory = np.zeros(kernel.size // 8 + 1)
    values = np.array([*(settings[name] for name in kernel.setting_names), 0.0])
    controller, first, step = memory.ctypes.data, rows.ctypes.data, _CALL(kernel.step)
    _CALL(kernel.configure)(controller, values.ctypes.data, None, None)
    _CALL(kernel.start)(controller, first, None, None)
    for done, row in enumerate(range(first, first + rows.nbytes, rows.strides[0]), 1):
        step(controller, row, row + 8 * COLUMNS[0], row + 8 * sum(COLUMNS[:2]))
        if done > interval and done % interval == 0:
            yield dict(_reals(kernel.module.read_controller(memory.tobytes()), ""))


def _reals(value: Any, name: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict):
        for member, part in value.items():
            yield from _reals(part, f"{name}.{member}".lstrip("."))
    elif isinstance(value, list):
        for place, part in enumerate(value):
            yield from _reals(part, f"{name}[{place}]")
    elif isinstance(value, float):
        yield name, value

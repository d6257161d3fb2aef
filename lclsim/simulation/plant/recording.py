"""A recorded voltage, as the start values and slope inputs of the library's recorded source."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError, KeyProblem
from lclsim.files.tables import read_table
from lclsim.scenario.schema.grid import RecordedVoltage
from pycontrollers.quantities import format_quantity

__all__ = ["SLOPE_INPUTS", "InputTable", "RecordedSource", "read_recording"]

SLOPE_INPUTS = ("recorded_slope[1]", "recorded_slope[2]", "recorded_slope[3]")
MAX_REPEATED_ROWS = 5_000_000

_STEMS = ("v_pcc", "v_grid", "v", "u", "e", "voltage", "phase", "")

Array = NDArray[np.float64]


@dataclass(frozen=True)
class InputTable:
    """Values for the inputs `names`; each row holds from its time to the next."""

    times: Array
    names: tuple[str, ...]
    rows: Array


@dataclass(frozen=True)
class RecordedSource:
    """What the plant needs in order to play a recording."""

    start: dict[str, float]
    slopes: InputTable
    warnings: tuple[str, ...]


def read_recording(recording: RecordedVoltage, duration: float, voltage: float) -> RecordedSource:
    """Read a recording for a run of `duration` on a grid of the nominal line `voltage`."""
    try:
        t, phases, warnings = _read(recording)
    except InputError as error:
        raise KeyProblem("grid.recording", str(error)) from None
    t, phases = _skipped(t - t[0], phases, recording.skip)
    warnings += _plausibility(recording, phases, voltage)
    if recording.repeat:
        t, phases = _repeated(t, phases, duration)
    # N samples stand for N intervals, so the last slope may go on for one more.
    elif duration > (2 * t[-1] - t[-2]) * (1 + 1e-9):
        raise KeyProblem(
            "grid.recording",
            f"{recording.file.name} gives {format_quantity(t[-1], 's')} of the "
            f"{format_quantity(duration, 's')} to be simulated; shorten `duration`, or add "
            "`repeat: true`",
        )
    used = min(int(np.searchsorted(t, duration)) + 1, len(t))
    t, phases = t[:used], phases[:used]
    slopes = np.diff(phases, axis=0) / np.diff(t)[:, None]
    start = {f"grid.vStart[{phase}]": float(value) for phase, value in enumerate(phases[0], 1)}
    return RecordedSource(start, InputTable(t[:-1], SLOPE_INPUTS, slopes), tuple(warnings))


def _read(recording: RecordedVoltage) -> tuple[Array, Array, list[str]]:
    columns: dict[str, str | int] = {str(name): at for name, at in recording.columns.items()}
    table = read_table(recording.file, columns, recording.time_unit)
    stems = ("v",) if set(recording.columns) - {"t"} else _STEMS
    names = table.find_phases(*stems, unit="V")
    if names is None and len(table.names) == 3:
        names = tuple(table.names)
    if names is None:
        raise InputError(
            f"{table.path}: cannot tell the three voltages among {', '.join(table.names[:30])}; "
            "name them, as in `columns: {v_a: CH1, v_b: CH2, v_c: CH3}`"
        )
    phases = np.column_stack([table.column(name, "V") for name in names])
    return table.t, recording.scale * phases, list(table.warnings)


def _skipped(t: Array, phases: Array, skip: float) -> tuple[Array, Array]:
    # The margin keeps a row that rounding puts just after the cut from making a tiny interval.
    later = t > skip * (1 + 1e-9)
    if not later.any():
        raise KeyProblem(
            "grid.recording.skip" if skip else "grid.recording",
            f"nothing is left to play of a record {format_quantity(t[-1], 's')} long",
        )
    first = [np.interp(skip, t, phase) for phase in phases.T]
    return np.append(0.0, t[later] - skip), np.vstack([first, phases[later]])


def _repeated(t: Array, phases: Array, duration: float) -> tuple[Array, Array]:
    # A record of whole cycles either ends on its first value again, or one step short of it.
    last_step = np.linalg.norm(phases[-1] - phases[-2])
    if np.linalg.norm(phases[-1] - phases[0]) < last_step / 2:
        period, t, phases = t[-1], t[:-1], phases[:-1]
    else:
        period = 2 * t[-1] - t[-2]
    repeats = math.floor(duration / period) + 2
    if repeats * len(t) > MAX_REPEATED_ROWS:
        raise KeyProblem(
            "grid.recording.repeat",
            f"needs {repeats * len(t):,} rows, and the limit is {MAX_REPEATED_ROWS:,}; shorten "
            "`duration`, or list the record's spectrum under grid.harmonics",
        )
    return (period * np.arange(repeats)[:, None] + t).ravel(), np.tile(phases, (repeats, 1))


def _plausibility(recording: RecordedVoltage, phases: Array, voltage: float) -> list[str]:
    """Warn of the usual slips: secondary or line-to-line values, and swapped phases."""
    vector = phases @ (2 / 3 * np.exp(2j * np.pi / 3 * np.arange(3)))
    # A high quantile, because a record of a fault may be in a sag for most of its length.
    found = float(np.quantile(np.abs(vector), 0.9)) * math.sqrt(1.5)
    warnings = []
    if not 0.7 < found / voltage < 1.3:
        warnings.append(
            f"grid.recording: {recording.file.name} is at about {found:.3g} V line to line, but "
            f"grid.voltage is {voltage:g} V; it must hold phase-to-neutral voltages, and "
            "`scale` adapts their level"
        )
    if np.sum((vector[1:] * vector[:-1].conj()).imag) < 0:
        warnings.append(
            f"grid.recording: the phases of {recording.file.name} turn backwards; "
            "exchange v_b and v_c under `columns`"
        )
    return warnings

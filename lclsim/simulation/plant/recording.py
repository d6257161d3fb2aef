"""A recorded voltage, as the start values and slope inputs of the library's recorded source."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError, KeyProblem
from lclsim.files.phases import PhaseSet, is_signal, phase_sets
from lclsim.files.quantities import (
    Quantity,
    candidates,
    complete_rows,
    exchange_option,
    given_set,
    option_for,
    take,
)
from lclsim.files.remedies import as_key
from lclsim.files.tables import Table, listed, read_table
from lclsim.files.time_axis import gaps
from lclsim.scenario.schema.grid import RecordedVoltage
from lclsim.simulation.plant.inputs import SLOPE_INPUTS, InputTable
from pycontrollers.units import at_most, format_quantity

__all__ = ["RecordedSource", "read_recording"]

MAX_REPEATED_ROWS = 5_000_000

_STEMS = ("v_pcc", "v_grid", "v", "u", "e", "voltage", "phase")
# No grid is this far from its nominal frequency, and 50 and 60 Hz are further apart.
_FREQUENCY_TOLERANCE = 0.08
_MOST_SPECTRUM_ROWS = 20_000

Array = NDArray[np.float64]


@dataclass(frozen=True)
class RecordedSource:
    """What the plant needs in order to play a recording."""

    start: dict[str, float]
    slopes: InputTable
    warnings: tuple[str, ...]
    columns: str = ""


def read_recording(
    recording: RecordedVoltage, duration: float, voltage: float, frequency: float | None = None
) -> RecordedSource:
    """Read a recording for a run of `duration` at a nominal line `voltage` and `frequency`."""
    try:
        table, quantity = _read(recording)
        t, signals, incomplete = complete_rows(
            table, {f"v_{p}": x for p, x in quantity.phases.items()}
        )
    except InputError as error:
        raise KeyProblem("grid.recording", str(error)) from None
    t, phases = t - table.t[0], np.column_stack(list(signals.values()))
    _refuse_gaps(recording, t, duration, frequency or 50.0)
    t, phases = _skipped(t, phases, recording.skip)
    played = slice(int(np.searchsorted(t, duration)) + 1)
    doubts = quantity.warnings + _plausibility(
        table, quantity, t[played], phases[played], voltage, frequency
    )
    warnings = [*table.warnings, *incomplete, *(f"grid.recording: {text}" for text in doubts)]
    if recording.repeat:
        t, phases = _repeated(t, phases, duration)
    # N samples stand for N intervals, so the last slope may go on for one more.
    elif duration > (2 * t[-1] - t[-2]) * (1 + 1e-9):
        raise KeyProblem(
            "grid.recording",
            f"{recording.file.name} gives {at_most(t[-1] * (1 + 1e-12), 's', 4)} of the "
            f"{format_quantity(duration, 's')} to be simulated; shorten `duration`, or add "
            "`repeat: true`",
        )
    used = min(int(np.searchsorted(t, duration)) + 1, len(t))
    t, phases = t[:used], phases[:used]
    slopes = np.diff(phases, axis=0) / np.diff(t)[:, None]
    start = {f"grid.vStart[{phase}]": float(value) for phase, value in enumerate(phases[0], 1)}
    inputs = InputTable(t[:-1], SLOPE_INPUTS, slopes)
    return RecordedSource(start, inputs, tuple(warnings), quantity.source)


def _read(recording: RecordedVoltage) -> tuple[Table, Quantity]:
    columns: dict[str, str | int] = {
        str(name): at for name, at in recording.columns.items() if at != ""
    }
    table = read_table(
        recording.file,
        columns,
        recording.time_unit,
        sample_rate=recording.sample_rate,
        spell=as_key,
    )
    is_named = bool(set(columns) - {"t"})
    given = (
        given_set(table, ("v_a", "v_b", "v_c"), "V", recording.line_voltages) if is_named else None
    )
    chosen = given or _found(table)
    chosen = replace(chosen, are_lines=chosen.are_lines or recording.line_voltages)
    if len(chosen.present) < 3 and not chosen.are_lines:
        raise InputError(f"{table.path}: needs three voltages, or two line voltages; name them all")
    is_scaled = recording.scale != 1
    return table, take(table, chosen, [recording.scale] * 3 if is_scaled else None)


def _found(table: Table) -> PhaseSet:
    if own := table.find_phases("v_pcc", "v_grid") if table.find("v_pcc_a", "v_grid_a") else None:
        return PhaseSet(tuple(map(table.select, own)), "V", "", "letters")
    sets = [s for s in candidates(table, "V", _STEMS, ()) if len(s.present) == 3 or s.are_lines]
    signals = [column for column in table.columns if is_signal(column) and column.si != "A"]
    if not sets:
        sets = [replace(each, unit="V") for each in phase_sets(signals) if not each.unit]
    if not sets and len(signals) == 3 and not phase_sets(signals):
        sets = [PhaseSet(tuple(signals), "V", "", "order")]
    if len(sets) == 1:
        return sets[0]
    if not sets and len(signals) < 3:
        raise InputError(
            f"{table.path}: needs three voltages, or two line voltages, and has "
            f"{listed(table.columns) or 'no signal'}; record all phases"
        )
    options = [
        option_for(table, s) for s in sets[:6] or [PhaseSet(tuple(signals[:3]), "V", "", "order")]
    ]
    raise InputError(
        f"{table.path}: cannot tell the three voltages among {listed(table.columns)}; "
        f"name them, as in {' or '.join(options)}"
    )


def _refuse_gaps(recording: RecordedVoltage, t: Array, duration: float, frequency: float) -> None:
    for row in gaps(t, frequency):
        if t[row + 1] > recording.skip * (1 + 1e-9) and t[row] < recording.skip + duration * (
            1 - 1e-9
        ):
            raise KeyProblem(
                "grid.recording",
                f"{recording.file.name} has no samples from {t[row]:.6g} s to {t[row + 1]:.6g} s; "
                f"end the run before that, or begin after it with `skip: {t[row + 1]:.12g} s`",
            )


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


def _plausibility(
    table: Table,
    quantity: Quantity,
    t: Array,
    phases: Array,
    voltage: float,
    frequency: float | None,
) -> list[str]:
    """Warn of the usual slips in the played part: its level, its frequency and swapped phases."""
    name, chosen = table.path.name, quantity.chosen
    vector = phases @ (2 / 3 * np.exp(2j * np.pi / 3 * np.arange(3)))
    # Two quantiles, because a record of a fault may be in a sag or a swell for most of its length.
    levels = np.quantile(np.abs(vector), [0.9, 0.5]) * math.sqrt(1.5)
    warnings = []
    if not np.any(np.abs(levels / voltage - 1) < 0.3):
        remedy = "`scale` adapts their level"
        if abs(levels[0] / voltage / math.sqrt(3) - 1) < 0.1 and not chosen.are_lines:
            remedy = "`line_voltages: true` converts line voltages"
        warnings.append(
            f"{name} is at about {levels[0]:.4g} V line to line, but grid.voltage is "
            f"{voltage:g} V; it must hold phase-to-neutral voltages, and {remedy}"
        )
    turning = _turning_frequency(t, vector)
    if turning < 0:
        warnings.append(
            f"the phases of {name} turn backwards; exchange b and c with "
            + exchange_option(table, chosen)
        )
    # Within less than a cycle, harmonics and unbalance pull the estimate too far.
    is_long = frequency and t[-1] * max(frequency, abs(turning)) > 0.9
    if frequency and is_long and abs(abs(turning) / frequency - 1) > _FREQUENCY_TOLERANCE:
        warnings.append(
            f"{name} is at about {abs(turning):.3g} Hz, but grid.frequency, which the controller "
            f"is designed for, is {frequency:g} Hz; correct that, or the record's `time_unit` or "
            "`sample_rate`"
        )
    return warnings


def _turning_frequency(t: Array, vector: NDArray[np.complex128]) -> float:
    """Return the strongest line of a space vector's first rows, negative if it turns backwards."""
    step = max(float(np.median(np.diff(t))), min(t[-1], 0.4) / _MOST_SPECTRUM_ROWS)
    even = np.interp(np.arange(0, min(t[-1], step * _MOST_SPECTRUM_ROWS), step), t, vector)
    length = 1 << (32 * even.size).bit_length() if even.size < 4000 else 8 * even.size
    return float(np.fft.fftfreq(length, step)[np.abs(np.fft.fft(even, length)).argmax()])

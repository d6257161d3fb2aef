"""The metrics of a run, for waveforms from a file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from lclsim.analysis.channels import Channels, checked_mapping, find_signals
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.figures import format_span
from lclsim.analysis.fourier import FEWEST_ROWS_PER_CYCLE
from lclsim.analysis.fundamental import follow_frequency, rough_frequency
from lclsim.analysis.measurement import measure
from lclsim.analysis.power import without_unused_reference
from lclsim.analysis.record_checks import (
    is_noise,
    live_part,
    turns_backwards,
    unbroken_part,
    window_warnings,
)
from lclsim.analysis.resampling import even_times, longest_step, resample
from lclsim.analysis.waveforms import Array, Recording, Waveforms
from lclsim.errors import InputError
from lclsim.files.quantities import exchange_option
from lclsim.files.tables import Table, read_table
from lclsim.results.loading import DETAIL, WAVEFORMS, read_detail
from lclsim.results.result import Assessment
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.messages import problems_from
from lclsim.scenario.reading.nodes import Node, node_from_text, node_from_value
from lclsim.scenario.reading.origin import Origin, Place
from lclsim.scenario.schema.analysis import Analysis
from pycontrollers.units import format_quantity

__all__ = ["analyze"]

_TIME_HINT = "if its times are not in seconds, give --time-unit or --sample-rate"
# A file whose times start later than this, in s, carries a date.
_LATEST_START = 1e5


def analyze(
    path: Path | str,
    *,
    frequency: float | None = None,
    columns: Mapping[str, str | int] | None = None,
    time_unit: str | None = None,
    settings: Mapping[str, object] | None = None,
    sample_rate: float | None = None,
    current_scale: float | Sequence[float] | None = None,
    voltage_scale: float | Sequence[float] | None = None,
    line_voltages: bool = False,
    start: float | None = None,
    end: float | None = None,
) -> Assessment:
    """Measure the power quality of a CSV, COMTRADE or MAT file.

    Parameters
    ----------
    path
        The file, or a folder that ``lclsim run --out`` wrote.
    frequency
        The nominal frequency in Hz, near which the actual one is sought. By default the file's,
        or else that of its strongest line.
    columns
        Our name of a signal to the file's heading or column number, optionally with a unit and a
        scale: ``{"t": "Zeit", "i_grid_a": "CH1 [A] * 10"}``. Usual headings need no mapping.
    time_unit
        Such as ``"ms"``, if the file does not say.
    settings
        The keys of a scenario's ``analysis`` section, which may be dotted:
        ``{"rated_current": "16 A", "ieee519.edition": 2022}``.
    sample_rate
        In Hz, for a file without times, or in place of those that it has.
    current_scale, voltage_scale
        A probe's amperes or volts for each volt, negative if it is reversed; or one for each phase.
    line_voltages
        Whether the voltages are ab, bc and ca although their names do not say so.
    start, end
        The part of the file to use, in s of its own time.
    """
    path = Path(path) / WAVEFORMS if Path(path).is_dir() else Path(path)
    analysis = _analysis(settings or {})
    if frequency is not None and not frequency >= 5:
        raise InputError(f"a frequency of {frequency:g} Hz is too low; give one such as 50 Hz")
    scales = {"A": _three("current", current_scale), "V": _three("voltage", voltage_scale)}
    mapping = checked_mapping(columns or {})
    table = read_table(path, mapping, time_unit, sample_rate=sample_rate, keeps_jumps=True)
    if table.t.size < FEWEST_ROWS_PER_CYCLE:
        raise InputError(f"{path}: has too few rows, {table.t.size}; record at least a cycle")
    channels = find_signals(table, scales, line_voltages)
    stated = analysis.frequency or frequency or table.line_frequency
    t, signals, left_out = _measured_part(table, channels, (start, end), stated, analysis)
    warnings = channels.warnings + left_out
    even = even_times(t, signals)
    trace = resample(t, signals, (t[0], t[-1])) if even is None else Waveforms(even, signals)
    recording = Recording(trace, _stored_detail(path, trace, channels), columns=channels.sources)
    if recording.detail:
        warnings.append(f"{path.name} is thinned out; {DETAIL} beside it is used where it reaches")

    latest = recording.detail[-1] if recording.detail else trace
    asked = analysis.frequency or frequency
    nominal = _nominal_frequency(table, latest, asked, analysis, warnings)
    conditions = Conditions(analysis, nominal)
    spans = [conditions.last_cycles(recording.end)]
    for name, window in analysis.windows.items():
        if window.start < t[0] - trace.step or window.end > t[-1] + 1.01 * trace.step:
            raise InputError(
                f'{path}: the window "{name}" is outside its {format_span((t[0], t[-1]))}; move it'
            )
        spans.append((window.start, window.end))
    if even is None:
        # Each window at its own rate, so that none claims a band that it lacks.
        recording = replace(recording, detail=tuple(resample(t, signals, span) for span in spans))
        gap = format_quantity(max(longest_step(t, span) for span in spans), "s", 3)
        warnings.append(
            f"the sampling is uneven and was interpolated; the longest step measured over is {gap}"
        )
    recording = replace(recording, warnings=(*table.warnings, *warnings))
    recording = without_unused_reference(recording)
    measurement = measure(recording, conditions)
    if (cycles := measurement.windows[""].cycles) is None:
        raise InputError(
            f"{path}: has no whole cycle of {conditions.nominal_frequency:.4g} Hz with "
            f"{FEWEST_ROWS_PER_CYCLE} rows or more in its {t[-1] - t[0]:.4g} s; record longer "
            f"or faster; {_TIME_HINT}"
        )
    doubts = window_warnings(trace, cycles.span, cycles.frequency)
    doubts += _rotation_warnings(table, channels, trace, cycles.frequency)
    recording = replace(recording, warnings=(*recording.warnings, *doubts))
    return Assessment(path.name, recording, conditions, measurement)


def _three(quantity: str, scale: float | Sequence[float] | None) -> list[float] | None:
    if scale is None:
        return None
    factors = [float(factor) for factor in np.ravel(scale)]
    if len(factors) not in (1, 3) or not all(
        factor and math.isfinite(factor) for factor in factors
    ):
        raise InputError(
            f"--{quantity}-scale: give one factor or three, none of them 0, as in 10,10,-10"
        )
    return factors * (3 // len(factors))


def _measured_part(
    table: Table,
    channels: Channels,
    limits: tuple[float | None, float | None],
    frequency: float | None,
    settings: Analysis,
) -> tuple[Array, dict[str, Array], list[str]]:
    """Return the rows that are asked for, without gaps and a dead end, and what is left out."""
    t = channels.t - table.t[0] if abs(table.t[0]) > _LATEST_START else channels.t
    signals, (start, end) = channels.signals, limits

    def keep(rows: slice) -> None:
        nonlocal t, signals
        t, signals = t[rows], {name: values[rows] for name, values in signals.items()}

    whole, margin = format_span((t[0], t[-1])), 1e-9 * (t[-1] - t[0])
    first = 0 if start is None else int(np.searchsorted(t, start - margin))
    keep(slice(first, None if end is None else int(np.searchsorted(t, end + margin))))
    if t.size < FEWEST_ROWS_PER_CYCLE:
        raise InputError(
            f"{table.path}: {t.size} rows of its {whole} are left, which is too few; "
            "let --start and --end span at least a cycle"
        )
    windows = [window.start for window in settings.windows.values()]
    rows, warnings = unbroken_part(t, signals, frequency, windows)
    keep(rows)
    if t.size < FEWEST_ROWS_PER_CYCLE:
        raise InputError(f"{table.path}: has no cycle without a gap; record without gaps")
    if end is None and not windows:
        rows, dead = live_part(t, signals, frequency)
        keep(rows)
        warnings += dead
    return t, signals, warnings


def _rotation_warnings(
    table: Table, channels: Channels, trace: Waveforms, frequency: float
) -> list[str]:
    options, names = [], []
    for name in ("i_grid", "v_pcc"):
        if turns_backwards(trace, name, frequency):
            options.append(exchange_option(table, channels.quantities[name].chosen))
            names.append(name)
    if not options:
        return []
    return [
        f"the phases of {' and '.join(names)} turn backwards, which spoils the positive sequence "
        f"and Q; if b and c are exchanged, give {' '.join(options)}"
    ]


def _analysis(settings: Mapping[str, object]) -> Analysis:
    """Validate settings as a scenario's are, with the same spellings and the same messages."""
    draft = Draft(Analysis, {}, Origin())
    draft.change((key.removeprefix("analysis."), _node(value)) for key, value in settings.items())
    try:
        analysis = Analysis.model_validate(draft.values)
    except ValidationError as failure:
        draft.problems += problems_from(failure, Analysis, draft.values)
    if draft.problems:
        raise draft.origin.error(draft.problems)
    return analysis


def _node(value: object) -> Node:
    return (
        node_from_text(value, "") if isinstance(value, str) else node_from_value(value, Place(""))
    )


def _stored_detail(path: Path, trace: Waveforms, channels: Channels) -> tuple[Waveforms, ...]:
    """Return the finer spans that a run wrote beside this file, if they are of the same run."""
    detail = read_detail(path.parent) if path.name == WAVEFORMS else ()
    # The detail knows nothing of scales, other columns or other times.
    if (
        detail
        and abs(detail[-1].t[-1] - trace.t[-1]) <= 1.01 * trace.step
        and channels.is_as_written
    ):
        return tuple(Waveforms(part.t, {n: part[n] for n in trace if n in part}) for part in detail)
    return ()


def _nominal_frequency(
    table: Table, rows: Waveforms, stated: float | None, settings: Analysis, warnings: list[str]
) -> float:
    if settings.frequency:
        return settings.frequency
    strongest = None
    for quantity in ("v_pcc", "v_cap", "i_grid", "i_conv"):
        phases = rows.phases(quantity)
        if len(phases) and (rough := rough_frequency(phases, rows.step)):
            strongest = follow_frequency(phases, rows.step, rough, 10)
            if strongest:
                break
    if strongest and stated and abs(strongest / stated - 1) > 0.1:
        raise InputError(
            f"{table.path}: its fundamental is {strongest:.4g} Hz, not {stated:g} Hz; correct "
            f"--frequency, or force it with --set frequency={stated:g}; {_TIME_HINT}"
        )
    if stated:
        return stated
    if noted := table.line_frequency:
        if not strongest or abs(strongest / noted - 1) <= 0.1:
            return noted
        last = rows.t >= rows.t[-1] - 10 / strongest
        if is_noise(rows.t[last], phases[:, last], strongest):
            return noted
        warnings.append(
            f"the file states {noted:g} Hz, but its fundamental is {strongest:.4g} Hz, which is "
            f"used; check its sample rate, or force the other with --set frequency={noted:g}"
        )
    if strongest is None:
        raise InputError(
            f"{table.path}: found no fundamental in its {rows.t[-1] - rows.t[0]:.4g} s; "
            f"give --frequency, or record more cycles; if the line is dead there, give an earlier "
            f"--end; {_TIME_HINT}"
        )
    return next((mains for mains in (50.0, 60.0) if abs(strongest / mains - 1) < 0.08), strongest)

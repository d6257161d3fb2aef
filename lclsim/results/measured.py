"""The metrics of a run, for waveforms from a file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from lclsim.analysis.channels import checked_mapping, find_signals
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.figures import format_span
from lclsim.analysis.fourier import FEWEST_ROWS_PER_CYCLE
from lclsim.analysis.fundamental import follow_frequency, rough_frequency
from lclsim.analysis.measurement import measure
from lclsim.analysis.power import without_unused_reference
from lclsim.analysis.resampling import even_times, longest_step, resample
from lclsim.analysis.waveforms import Recording, Waveforms
from lclsim.errors import InputError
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

_TIME_HINT = "if its times are not in seconds, give --time-unit"
# A file whose times start later than this, in s, carries a date.
_LATEST_START = 1e5


def analyze(
    path: Path | str,
    *,
    frequency: float | None = None,
    columns: Mapping[str, str | int] | None = None,
    time_unit: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Assessment:
    """Measure the power quality of a CSV or COMTRADE file.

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
    """
    path = Path(path) / WAVEFORMS if Path(path).is_dir() else Path(path)
    analysis = _analysis(settings or {})
    if frequency is not None and not frequency >= 5:
        raise InputError(f"a frequency of {frequency:g} Hz is too low; give one such as 50 Hz")
    table = read_table(path, checked_mapping(columns or {}), time_unit)
    if table.t.size < FEWEST_ROWS_PER_CYCLE:
        raise InputError(f"{path}: {table.t.size} rows are too few; record at least a cycle")
    signals, warnings = find_signals(table)
    t = table.t - table.t[0] if abs(table.t[0]) > _LATEST_START else table.t
    even = even_times(t, signals)
    trace = resample(t, signals, (t[0], t[-1])) if even is None else Waveforms(even, signals)
    recording = Recording(trace, _stored_detail(path, trace))
    if recording.detail:
        warnings.append(f"{path.name} is thinned out; {DETAIL} beside it is used where it reaches")

    stated = analysis.frequency or frequency or table.line_frequency
    latest = recording.detail[-1] if recording.detail else trace
    conditions = Conditions(analysis, _nominal_frequency(table, latest, stated, analysis))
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
    if measurement.windows[""].cycles is None:
        raise InputError(
            f"{path}: has no whole cycle of {conditions.nominal_frequency:.4g} Hz with "
            f"{FEWEST_ROWS_PER_CYCLE} rows or more in its {t[-1] - t[0]:.4g} s; record longer "
            f"or faster; {_TIME_HINT}"
        )
    return Assessment(path.name, recording, conditions, measurement)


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


def _stored_detail(path: Path, trace: Waveforms) -> tuple[Waveforms, ...]:
    """Return the finer spans that a run wrote beside this file, if they are of the same run."""
    detail = read_detail(path.parent) if path.name == WAVEFORMS else ()
    if detail and abs(detail[-1].t[-1] - trace.t[-1]) <= 1.01 * trace.step:
        return tuple(Waveforms(part.t, {n: part[n] for n in trace if n in part}) for part in detail)
    return ()


def _nominal_frequency(
    table: Table, rows: Waveforms, stated: float | None, settings: Analysis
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
    if strongest is None:
        raise InputError(
            f"{table.path}: found no fundamental in its {rows.t[-1] - rows.t[0]:.4g} s; "
            f"give --frequency, or record more cycles; {_TIME_HINT}"
        )
    return next((mains for mains in (50.0, 60.0) if abs(strongest / mains - 1) < 0.08), strongest)

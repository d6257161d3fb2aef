"""All figures of a recording: its last cycles, its named windows and its events."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lclsim.analysis import stability, target
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.faults import Fault, find_faults
from lclsim.analysis.figures import Figures, Span
from lclsim.analysis.operation import Operation
from lclsim.analysis.pole_slips import add_pole_slips
from lclsim.analysis.response import EventResponse, measure_event
from lclsim.analysis.ride_through import add_ride_through
from lclsim.analysis.steady import SteadyState, measure_window
from lclsim.analysis.trips import add_trip
from lclsim.analysis.waveforms import Recording
from lclsim.scenario.schema.metric_names import WINDOW_METRICS, harmonic_order

_EVERY_CYCLE = 10**6
_ORDERS = [(name, harmonic_order(name)) for name in WINDOW_METRICS]


@dataclass
class Measurement:
    """Figures by metric name, and the parts that they come from. The last cycles are window ""."""

    figures: Figures = field(default_factory=Figures)
    windows: dict[str, SteadyState] = field(default_factory=dict)
    events: list[EventResponse] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


def measure(recording: Recording, conditions: Conditions, asked: Iterable[str] = ()) -> Measurement:
    """Measure a recording. Single harmonics are listed if the settings or `asked` name them."""
    measurement = Measurement()
    end = recording.end
    if conditions.scenario and not recording.divergence:
        end = min(end, conditions.scenario.duration)
    spans = {"": _within_detail(conditions.last_cycles(end), recording)}
    spans |= {name: (w.start, w.end) for name, w in conditions.settings.windows.items()}
    orders = {*conditions.settings.harmonics, *map(harmonic_order, asked)}
    listed = [name for name, order in _ORDERS if order is None or order in orders]
    # A run that is about to diverge may overflow; Figures keeps out whatever is not finite.
    with np.errstate(all="ignore"):
        faults = find_faults(recording, conditions) if conditions.scenario else []
        measurement.faults = [] if isinstance(faults, str) else faults
        for name, span in spans.items():
            state = _measure_span(recording, conditions, span, not name, measurement.faults)
            found = state.figures.found
            state.figures.found = {metric: found[metric] for metric in listed if metric in found}
            measurement.windows[name] = state
            measurement.figures.include(state.figures, name and f"{name}.")
            measurement.warnings += [f"{name}: {w}" if name else w for w in state.warnings]
        for change in conditions.changes:
            measurement.events.append(measure_event(recording, change, conditions))
            measurement.figures.include(measurement.events[-1].figures, f"{change.name}.")
        if conditions.scenario:
            _add_outcome(measurement.figures, recording, conditions)
            add_ride_through(measurement.figures, faults, recording, conditions)
    return measurement


def _within_detail(span: Span, recording: Recording) -> Span:
    """Give up the margin of the last cycles, where it would reach out of stored detail."""
    start, end = span
    latest = start + 0.2 * (end - start)
    starts = [p.t[0] for p in recording.detail if p.step and p.t[-1] >= end - 1.01 * p.step]
    return max(start, min((float(first) for first in starts if first < latest), default=start)), end


def _measure_span(
    recording: Recording, conditions: Conditions, span: Span, last: bool, faults: list[Fault]
) -> SteadyState:
    divergence = recording.divergence
    if divergence and (last or divergence.time <= span[1]):
        state = SteadyState()
        state.figures.add("stable", False, (0.0, divergence.time), "diverged")
        state.figures.add("on_target", False, (0.0, divergence.time), "diverged")
        reason = f"the run diverged at {divergence.time:.6g} s"
    else:
        wanted = conditions.cycles if last else _EVERY_CYCLE
        state = measure_window(recording.finest(*span), conditions, wanted)
        reason = "its signals were not recorded"
        if state.fits:
            _add_verdicts(state, recording, conditions, last, faults)
        if last:
            state.warnings += _doubts(state, conditions)
            span = state.cycles.span if state.cycles else span
            peak = recording.peak("i_grid", *span)
            state.figures.add("steady_peak_current_a", peak, span, "any phase")
    if last:
        span = (float(recording.trace.t[0]) if recording.trace.t.size else 0.0, recording.end)
    band = "any phase"
    state.figures.add("peak_current_a", recording.peak("i_grid", *span), span, band)
    state.figures.add("peak_converter_current_a", recording.peak("i_conv", *span), span, band)
    state.figures.omit(WINDOW_METRICS, reason)
    state.figures.missing = {
        name: why for name, why in state.figures.missing.items() if name not in state.figures.found
    }
    return state


def _add_verdicts(
    state: SteadyState,
    recording: Recording,
    conditions: Conditions,
    last: bool,
    faults: list[Fault],
) -> None:
    figures = state.figures
    for name in (*stability.NAMES, *target.NAMES):
        figures.missing.pop(name, None)
    if conditions.scenario and state.cycles:
        quiet, point = stability.quiet_time(recording, state.cycles, conditions, last), None
        if quiet.cycles is state.cycles:
            point = Operation(state.cycles, state.fits, figures)
        elif quiet.cycles.count:
            point = Operation(quiet.cycles)
        if point:
            target.add_target(figures, point, conditions, faults)
        stability.add_stability(figures, quiet, point, conditions, recording.source)
        figures.omit(target.NAMES, f"it takes two cycles after {quiet.after}")
    figures.omit(stability.NAMES, "only a run is judged for stability")
    figures.omit(target.NAMES, "only a run has references")


def _doubts(state: SteadyState, conditions: Conditions) -> list[str]:
    """Say what makes the last cycles a poor place to read a steady state."""
    if state.cycles is None:
        return [f"no steady-state metrics: {state.figures.missing['thd_percent']}"]
    doubts = []
    count, (start, end) = state.cycles.count, state.cycles.span
    if count < conditions.cycles:
        cycles = "1 whole cycle" if count == 1 else f"{count} whole cycles"
        doubts.append(f"the metrics use the {cycles} recorded, not {conditions.cycles}")
    has_start_up = conditions.scenario and conditions.scenario.start != "steady"
    if has_start_up and start < 1 / state.cycles.frequency:
        doubts.append("the measured cycles include the start of the run; lengthen the duration")
    current = state.fits.get("i_grid")
    if (
        "thd_percent" in state.figures.found
        and current
        and current.fundamental_rms.max() < 0.05 * conditions.current_scale
    ):
        doubts.append(
            "the current is nearly zero, which inflates THD; trd_percent is the measure to use"
        )
    doubts += [
        f"{change.name} at {change.at:g} s falls in the measured cycles, so that its transient "
        "counts as distortion; lengthen the duration or name a window"
        for change in conditions.changes
        if change.complete > start + state.cycles.step and change.at < end
    ][:1]
    return doubts


def _add_outcome(figures: Figures, recording: Recording, conditions: Conditions) -> None:
    run, divergence = (0.0, recording.end), recording.divergence
    figures.add("diverged", bool(divergence), run, str(divergence or "no signal ran away"))
    if divergence:
        figures.add("divergence_time_s", divergence.time, run, divergence.signal)
    figures.omit(["divergence_time_s"], "the run did not diverge")
    assert conditions.scenario is not None
    add_trip(figures, recording, conditions.scenario)
    add_pole_slips(figures, recording, conditions.scenario)

    closing = recording.breaker_close_time
    if closing is None and "breaker_closed" in recording.trace:
        closed = recording.trace["breaker_closed"] > 0.5
        edges = recording.trace.t[1:][closed[1:] & ~closed[:-1]]
        closing = float(edges[0]) if edges.size else None
    if closing is not None:
        figures.add("breaker_close_time_s", closing, run, "first closing, from the start")
        span, crests = (closing, closing + conditions.closing_span), recording.crests
        peak = crests.on_closing if crests else recording.peak("i_grid", *span)
        figures.add("breaker_peak_current_a", peak, span, "any phase")
    figures.omit(["breaker_close_time_s", "breaker_peak_current_a"], "no breaker closed in the run")

"""Rise, overshoot, settling and peaks after an event."""

import math
from dataclasses import dataclass, field

import numpy as np

from lclsim.analysis.conditions import Change, Conditions
from lclsim.analysis.faults import grid_impedance
from lclsim.analysis.figures import Figures, Span
from lclsim.analysis.operation import is_blocked
from lclsim.analysis.power import active_power, has_power, reactive_power, tracking_samples
from lclsim.analysis.steady import find_fundamental
from lclsim.analysis.transforms import rotation
from lclsim.analysis.transient import Transient, measure_transient, moving_mean
from lclsim.analysis.waveforms import Array, Recording, Waveforms
from lclsim.scenario.pulses import pulses_reach_pcc
from lclsim.scenario.schema.metric_names import EVENT_METRICS
from pycontrollers.units import format_quantity

SIGNAL_UNITS = {"v_dc": "V", "i_d": "A", "p": "W", "i_q": "A", "q": "var", "current": "A"}
_STEP_METRICS = ("rise_time_s", "response_time_s", "overshoot_percent")
_FEWEST_ROWS_PER_CYCLE = 40
_RECOVERY_SHARE = 0.2
_HARMLESS_GRID = 0.05  # of an L filter's inductance


@dataclass
class EventResponse:
    """What was measured after one event, and the signal that was watched."""

    change: Change
    figures: Figures = field(default_factory=Figures)
    signal: str = ""
    transient: Transient | None = None


def measure_event(recording: Recording, change: Change, conditions: Conditions) -> EventResponse:
    """Measure from an event until the next one, for the duration that the settings give."""
    response = EventResponse(change)
    figures, span = response.figures, (change.at, change.watched_until)
    rows = recording.finest(*conditions.response_span(change))
    # The closing row belongs to the next event.
    after = rows.between(*span).rows(slice(-1))
    if recording.divergence and recording.divergence.time <= change.watched_until:
        figures.omit(EVENT_METRICS, f"the run diverged at {recording.divergence.time:.6g} s")
    elif rows.step * conditions.nominal_frequency * _FEWEST_ROWS_PER_CYCLE > 1:
        if recording.crests:
            _add_peaks(figures, recording, span)
        figures.omit(EVENT_METRICS, "so late an event is recorded too coarsely; shorten the run")
    elif after.t.size < 8:
        figures.omit(EVENT_METRICS, "the next event, or the end of the run, follows too soon")
    else:
        frequency, _ = find_fundamental(rows, conditions, 4)
        _add_peaks(figures, recording, span)
        _add_extremes(figures, rows, after, span)
        is_running = not is_blocked(after)
        if is_running:
            _add_recovery(figures, after, span, conditions)
        # A signal that is named may be one that needs no control, as v_dc in a precharge.
        if is_running or conditions.settings.response.signal:
            _add_transient(response, rows.rows(slice(-1)), frequency, conditions)
        if not is_running:
            times = [*_STEP_METRICS, "settling_time_s", "recovery_time_s"]
            figures.omit(times, "the bridge is blocked at the end of the time watched")
    figures.omit(EVENT_METRICS, "its signals were not recorded")
    return response


def _add_peaks(figures: Figures, recording: Recording, span: Span) -> None:
    figures.add("peak_current_a", recording.peak("i_grid", *span), span, "any phase")
    figures.add("peak_converter_current_a", recording.peak("i_conv", *span), span, "any phase")


def _add_extremes(figures: Figures, rows: Waveforms, after: Waveforms, span: Span) -> None:
    if after.has_phases("v_cap"):
        lowest = np.abs(after.space_vector("v_cap")).min()
        figures.add("min_capacitor_voltage_v", lowest, span, "length of the space vector")
    if "v_dc" in after:
        before = rows.between(rows.t[0], after.t[0])["v_dc"].mean()
        deviation = np.abs(after["v_dc"] - before).max()
        figures.add("dc_deviation_v", deviation, span, "largest, from the mean before the event")


def _add_recovery(figures: Figures, after: Waveforms, span: Span, conditions: Conditions) -> None:
    samples = tracking_samples(after)
    if samples is None:
        figures.omit(["recovery_time_s"], "there is no current reference")
        return
    t, reference, error = samples
    last_fifth = t >= span[1] - (span[1] - span[0]) / 5
    amplitude = np.abs(reference[last_fifth]).mean() if last_fifth.any() else 0.0
    # Near no load, a share of the reference would be narrower than the ripple.
    band = conditions.settings.response.recovery_band or _RECOVERY_SHARE * max(
        amplitude, conditions.current_scale / math.sqrt(2)
    )
    outside = np.abs(error) > band
    if outside[last_fifth].any():
        figures.omit(["recovery_time_s"], f"the tracking error does not stay below {band:.3g} A")
    else:
        delay = t[outside][-1] - span[0] if outside.any() else 0.0
        figures.add("recovery_time_s", delay, span, f"last tracking error above {band:.3g} A")


def _add_transient(
    response: EventResponse, rows: Waveforms, frequency: float, conditions: Conditions
) -> None:
    change, figures, settings = response.change, response.figures, conditions.settings.response
    span = (change.at, change.watched_until)
    stepped = [name for name in SIGNAL_UNITS if f"reference.{name}" in change.keys]
    width = min(max(round(conditions.smoothing / rows.step), 1), rows.t.size // 4)
    transient = None
    # An event may restate a reference that it does not change; the first that moves is taken.
    for name in [settings.signal] if settings.signal else [*stepped, "current"]:
        if (values := _signal(rows, name, frequency)) is None:
            continue
        if name in ("p", "q") and _pulses_hide_power(conditions):
            reason = (
                f"the pulses at the PCC hide the course of {name}; average the bridge, or set "
                "analysis.response.signal to i_d or i_q"
            )
            figures.omit([*_STEP_METRICS, "settling_time_s"], reason)
            response.signal, response.transient = "", None
            return
        transient = measure_transient(
            moving_mean(rows.t, width),
            moving_mean(values, width),
            change.at,
            period=1 / frequency,
            band=settings.band,
            step_expected=name in stepped or bool(settings.signal),
            smallest_scale=_smallest_scale(name, conditions),
        )
        response.signal, response.transient = name, transient
        if transient and transient.is_step:
            break
    if transient is None:
        return
    name, unit = response.signal, SIGNAL_UNITS[response.signal]
    method = f"{name}, {format_quantity(width * rows.step, 's', 3)} mean"
    if transient.fault:
        figures.omit([*_STEP_METRICS, "settling_time_s"], f"{name} {transient.fault}")
        return
    band = f"{method}, within {format_quantity(transient.band, unit, 3)} of its final state"
    figures.add("settling_time_s", transient.settling_time, span, band)
    if transient.is_step:
        levels = (format_quantity(level, unit, 3) for level in (transient.before, transient.final))
        method += ", from {} to {}".format(*levels)
        figures.add("rise_time_s", transient.rise_time, span, f"10 to 90 % of {method}")
        figures.add("response_time_s", transient.response_time, span, f"event to 90 % of {method}")
        figures.add("overshoot_percent", 100 * transient.overshoot, span, method)
    figures.omit(_STEP_METRICS, "the event steps no reference; set analysis.response.signal")


def _pulses_hide_power(conditions: Conditions) -> bool:
    """Tell whether a carrier period has too few rows for the mean of a pulsed power."""
    scenario, is_given = conditions.scenario, conditions.settings.response.smoothing is not None
    if is_given or not scenario or not pulses_reach_pcc(scenario):
        return False
    grid = grid_impedance(scenario).imag / (math.tau * scenario.grid.frequency)
    return grid > _HARMLESS_GRID * (scenario.filter.L1 + scenario.filter.L2)


def _smallest_scale(name: str, conditions: Conditions) -> float:
    """Return half a rating, as the size of a signal whose final value is near zero."""
    assert conditions.scenario is not None
    per_ampere = {"A": math.sqrt(2), "V": 0.0}.get(
        SIGNAL_UNITS[name], math.sqrt(3) * conditions.scenario.grid.voltage
    )
    return 0.5 * per_ampere * conditions.current_scale


def _signal(rows: Waveforms, name: str, frequency: float) -> Array | None:
    if name == "v_dc":
        return rows.get("v_dc")
    if name == "current":
        return np.abs(rows.space_vector("i_grid")) if rows.has_phases("i_grid") else None
    if not has_power(rows):
        return None
    if name in ("p", "q"):
        return active_power(rows) if name == "p" else reactive_power(rows)
    # The d axis is the PCC voltage's positive sequence over the cycle around each instant.
    backwards = rotation(-math.tau * frequency * rows.step, rows.t.size)
    width = min(round(1 / (frequency * rows.step)), rows.t.size)
    voltage = moving_mean(rows.space_vector("v_pcc") * backwards, width)
    voltage = np.pad(voltage, (width // 2, (width - 1) // 2), mode="edge")
    current = rows.space_vector("i_grid") * backwards * voltage.conj()
    current /= np.maximum(np.abs(voltage), 1e-12)
    return current.real if name == "i_d" else current.imag

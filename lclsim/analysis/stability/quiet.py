"""Since when nothing has disturbed the loop, and its samples from then on."""

import math
from typing import NamedTuple

import numpy as np

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.fourier import Cycles
from lclsim.analysis.transforms import Complex
from lclsim.analysis.waveforms import Array, Recording, Waveforms

FEWEST_CYCLES = 4
# A recorded voltage has an event where it changes from cycle to cycle by this share of itself,
_SOURCE_EVENT = 0.015
# and by so many times more than it usually does.
_UNUSUAL = 3
_SWITCHES = {"breaker_closed": "the breaker", "gates_enabled": "the gates", "enabled": "the gates"}


class Quiet(NamedTuple):
    """The time since the last disturbance.

    Attributes
    ----------
    since, after
        When that was, in s, and what, in words.
    ramps_until
        The end of a ramp that is still going on, or zero.
    cycles
        Those of the window that its transient has left.
    samples
        The states at the controller's samples, over the later three quarters of the time.
    is_last
        Whether it ends with the run, rather than with a named window.
    """

    since: float
    after: str
    ramps_until: float
    cycles: Cycles
    samples: Waveforms
    is_last: bool


def quiet_time(recording: Recording, cycles: Cycles, conditions: Conditions, last: bool) -> Quiet:
    """Find the quiet time before the end of some cycles. The `last` ones may look further back."""
    assert conditions.scenario is not None
    start, end = cycles.span
    controller, before = conditions.scenario.controller, end - 1.01 * cycles.step
    samples = recording.samples
    if samples is None or samples.t.size < 2 or samples.t[0] > start:
        is_whole = last and recording.trace.step < 1.01 * cycles.step
        rows = recording.trace if is_whole else cycles.closed_rows
        samples = _at_samples(rows, controller.sample_time)
    samples = samples.between(0.0, end)

    spans = [(c.at, c.complete, c.name) for c in conditions.changes if c.at < before]
    spans.append((0.0, getattr(controller, "soft_start", 0.0), "the start"))
    found = [(until if until < before else at, name) for at, until, name in spans]
    # The user did not time these, so one before the window never denies it a verdict.
    enough = end - FEWEST_CYCLES / cycles.frequency
    found += [(min(t, enough) if t < start else t, w) for t, w in _switchings(recording, before)]
    if recording.source is not None:
        peak = math.sqrt(2 / 3) * conditions.scenario.grid.voltage
        found += _source_events(recording.source, samples.t, cycles.frequency, peak)
    since, after = max(found, key=lambda each: each[0])
    ramps_until = max((until for _, until, _ in spans if until >= before), default=0.0)

    count = int((end - since) * cycles.frequency / 2 + 1e-6)
    if count < cycles.count and start - since <= 3 / cycles.frequency:
        cycles = Cycles(cycles.closed_rows, cycles.frequency, count)
    first = max(since + (end - since) / 4, 0.0 if last else start)
    return Quiet(since, after, ramps_until, cycles, samples.between(first, end), last)


def source_change(source: Waveforms, t: Array, lag: float) -> Complex:
    """Return by how much a recorded voltage's space vector differs from `lag` seconds earlier."""
    vector = source.space_vector("v_source")
    return np.asarray(np.interp(t, source.t, vector) - np.interp(t - lag, source.t, vector))


def _at_samples(rows: Waveforms, sample_time: float) -> Waveforms:
    stride = max(round(sample_time / rows.step), 1)
    return rows.rows(slice(-round(rows.t[0] / rows.step) % stride, None, stride))


def _switchings(recording: Recording, before: float) -> list[tuple[float, str]]:
    """Return what the controller or the protection last did to the circuit."""
    found, trace = [], recording.trace
    for flag, words in _SWITCHES.items():
        if flag in trace:
            times = trace.t[1:][np.diff(trace[flag]) != 0]
            found += [(float(t), f"the switching of {words}") for t in times[times < before][-1:]]
    return found


def _source_events(
    source: Waveforms, t: Array, frequency: float, peak: float
) -> list[tuple[float, str]]:
    period, points = 1 / frequency, 32
    count = int((t[-1] - max(t[0], period)) * frequency * 4)
    if count < 1:
        return []
    times = t[-1] - np.arange(count * points)[::-1] * period / (4 * points)
    change = np.abs(source_change(source, times, period)).reshape(count, points).mean(axis=1)
    limit = max(_SOURCE_EVENT * peak, _UNUSUAL * np.quantile(change, 0.25))
    # A change shows for a cycle.
    ends = times[points - 1 :: points][change > limit] - period
    return [(float(end), "a change in the recorded voltage") for end in ends[-1:]]

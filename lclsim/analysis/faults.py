"""Finding the sags and swells of a run in its waveforms."""

import math
from dataclasses import dataclass

import numpy as np

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.sequences import Phasors, Sequences, phase_peaks, recorded_sequences
from lclsim.analysis.waveforms import Array, Recording, Waveforms
from lclsim.errors import InputError
from lclsim.scenario import Scenario
from lclsim.scenario.network import impedance_at_pcc
from lclsim.scenario.pulses import is_locked, pulses_reach_pcc
from lclsim.scenario.timeline import timeline_of

__all__ = ["Fault", "find_faults", "grid_impedance", "nominal_peak"]

# A phase's change from the nominal voltage, which includes a sag to exactly 90 %.
_THRESHOLD = 0.098
_FEWEST_PULSED_ROWS = 150  # in a cycle
_CONVERTERS_OWN = ("reference", "controller", "converter", "filter")


@dataclass(frozen=True)
class Fault:
    """A sag or swell from `start` to `end` in s, with the sequence values of the whole run.

    `depth` is the largest change of a phase, per unit; it is negative in a sag.
    """

    start: float
    end: float
    is_cleared: bool
    depth: float
    period: float
    values: Sequences

    @property
    def before(self) -> int:
        """The place in `values` of the last cycle before it."""
        return self._place(self.start)

    @property
    def last(self) -> int:
        """The place of its own last cycle."""
        return self._place(self.end)

    def _place(self, time: float) -> int:
        return max(int(np.searchsorted(self.values.t, time + 1e-9)) - 1, 0)


def nominal_peak(scenario: Scenario) -> float:
    """Return the peak phase voltage that is one per unit."""
    return math.sqrt(2 / 3) * scenario.grid.voltage


def grid_impedance(now: Scenario, initial: Scenario | None = None) -> complex:
    """Return the mean of the phases at the fundamental; zero in a user's plant, as unknown."""
    return 0j if now.plant else impedance_at_pcc(now, initial)


def find_faults(recording: Recording, conditions: Conditions) -> list[Fault] | str:
    """Return the faults that begin after a normal cycle, or why there are none.

    They are sought in the voltage behind the grid's impedance, which neither the converter's
    steps nor its support can move.
    """
    scenario = conditions.scenario
    assert scenario is not None
    keys = (key for change in conditions.changes for key in change.keys)
    can_change = any(not key.startswith(_CONVERTERS_OWN) for key in keys)
    if not (can_change or scenario.grid.recording or scenario.plant):
        return "nothing in the scenario changes the grid"
    period, step = 1 / conditions.nominal_frequency, recording.trace.step
    # A carrier that is not given has a period of one or two samples.
    carrier = scenario.converter.carrier_frequency or 1 / scenario.controller.sample_time
    is_coarse = step * _FEWEST_PULSED_ROWS > period
    if pulses_reach_pcc(scenario) and (is_coarse or is_locked(step, 1 / carrier)):
        return (
            "the PCC voltage is pulsed, and its rows are too few or locked to the carrier; "
            "leave out output.step, shorten the run, or average the bridge"
        )
    try:
        values = recorded_sequences(recording, conditions.nominal_frequency)
    except InputError as error:
        return str(error)
    t = values.t
    behind = _behind_impedance(values, scenario, recording.trace)
    change = phase_peaks(*behind) / nominal_peak(scenario) - 1
    is_abnormal = np.abs(change).max(axis=0) > _THRESHOLD
    edges = np.flatnonzero(np.diff(np.r_[False, is_abnormal, False]))
    spans: list[list[int]] = []
    for first, stop in zip(edges[::2], edges[1::2], strict=True):
        # Within a cycle the window may pass through normal, as from a sag to a swell.
        if spans and t[first] - t[spans[-1][1]] < period:
            spans[-1][1] = stop
        else:
            spans.append([first, stop])
    faults, reason = [], "no phase of the grid's voltage left the band from 90 to 110 %"
    for first, stop in spans:
        is_cleared = stop < t.size
        # A jump in phase shortens the window's mean too, but for less than a cycle.
        if is_cleared and t[stop] - t[first] < period:
            continue
        start = _instant(recording, conditions, float(t[first]), -math.inf)
        # In a user's plant, the converter's own start shows in the voltage.
        if start < t[0] + (period if scenario.plant else -0.01 * period):
            reason = "the voltage is abnormal from the start, so there are no pre-fault values"
            continue
        end = _instant(recording, conditions, float(t[stop]), start) if is_cleared else float(t[-1])
        within = np.nan_to_num(change[:, first:stop])
        depth = float(within.flat[np.abs(within).argmax()])
        frequency, own = conditions.source_frequency((start + end) / 2), values
        if frequency != conditions.nominal_frequency:
            own = recorded_sequences(recording, frequency)
        faults.append(Fault(start, end, bool(is_cleared), depth, 1 / frequency, own))
    return faults or reason


def _behind_impedance(
    values: Sequences, scenario: Scenario, trace: Waveforms
) -> tuple[Phasors, Phasors]:
    segments = timeline_of(scenario).segments
    impedances = np.array([grid_impedance(segment.first, scenario) for segment in segments])
    starts: Array = np.array([segment.start for segment in segments])
    z = impedances[np.searchsorted(starts, values.t - 0.5 / scenario.grid.frequency) - 1]
    if "breaker_closed" in trace:  # an island's current does not flow through it
        z = z * np.interp(values.t, trace.t, trace["breaker_closed"])
    inductance = np.maximum(z.imag, 0) / (math.tau * scenario.grid.frequency)
    half = 0.005 / scenario.grid.frequency

    def drop(current: Phasors) -> Phasors:
        # A changing phasor drops a voltage of its own, which on a weak grid would pass for a fault.
        if not current.size:
            return current
        late, early = (np.interp(values.t + shift, values.t, current) for shift in (half, -half))
        return np.asarray(z * current + inductance * (late - early) / (2 * half))

    return values.v_positive - drop(values.i_positive), values.v_negative - drop(values.i_negative)


def _instant(recording: Recording, conditions: Conditions, noticed: float, after: float) -> float:
    """Return when the change began that the window shows at `noticed`."""
    period = 1 / conditions.nominal_frequency
    # After a fault, the filter's ringing may keep the window abnormal for longer.
    earliest = max(noticed - (3 if after >= 0 else 1.05) * period, after)
    causes = [
        change.at
        for change in conditions.changes
        if after < change.at <= noticed
        and change.complete >= earliest
        and not all(key.startswith(_CONVERTERS_OWN) for key in change.keys)
    ]
    if causes:
        return max(causes)
    # Without an event, it is where the voltage begins to differ from that of a cycle before.
    earliest = min(max(earliest, after + 2 * period), noticed - 1.05 * period)
    rows = recording.finest(earliest - period, noticed)
    v, late = rows.space_vector("v_pcc"), rows.t > earliest
    if not late.any() or earliest < period:
        return max(earliest, 0.0)
    difference = np.abs(v[late] - np.interp(rows.t[late] - period, rows.t, v))
    return float(rows.t[late][np.argmax(difference >= 0.2 * difference.max())])

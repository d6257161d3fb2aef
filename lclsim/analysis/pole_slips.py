"""Whether a grid-forming converter's angle ran away from the grid's."""

import math

import numpy as np

from lclsim.analysis.faults import grid_impedance, nominal_peak
from lclsim.analysis.figures import Figures
from lclsim.analysis.waveforms import Array, Recording
from lclsim.scenario import Scenario
from lclsim.scenario.timeline import timeline_of

_NAMES = ("pole_slips", "pole_slip_time_s")
_ANGLE = "probe_angle"
_DEAD = 0.02  # of the nominal voltage; a source below it has no angle to keep in step with


def add_pole_slips(figures: Figures, recording: Recording, scenario: Scenario) -> None:
    """Count how often the controller's angle passed the opposite of the source's.

    Each time of being connected to a live source counts by itself, from the nearer way round.
    """
    trace = recording.trace
    if scenario.controller.type != "grid_forming" or _ANGLE not in trace or trace.t.size < 2:
        figures.omit(_NAMES, "only grid_forming has an angle of its own")
        return
    source, against = _source(recording, scenario)
    is_coupled = np.isfinite(trace[_ANGLE]) & (np.abs(source) > _DEAD * nominal_peak(scenario))
    for flag in ("breaker_closed", "gates_enabled", "enabled"):
        if flag in trace:
            is_coupled &= trace[flag] > 0.5
    edges = np.flatnonzero(np.diff(np.r_[False, is_coupled, False]))
    count, times = 0, []
    for rows in map(slice, edges[::2], edges[1::2]):
        angle = np.unwrap(np.angle(np.exp(1j * trace[_ANGLE][rows]) * source[rows].conj()))
        turns = np.round(angle / math.tau)
        count += round(np.ptp(turns))
        times += trace.t[rows][turns != 0][:1].tolist()
    run = (0.0, recording.end)
    figures.add("pole_slips", count, run, f"turns of the controller's angle against {against}")
    if times:
        figures.add("pole_slip_time_s", times[0], run, "when the angle first passed 180 degrees")
    figures.omit(_NAMES, "no pole slipped")


def _source(recording: Recording, scenario: Scenario) -> tuple[np.ndarray, str]:
    """Return a vector with the angle of the grid's source in each row, and what it is."""
    trace = recording.trace
    if scenario.plant:
        return trace.space_vector("v_pcc"), "the PCC voltage"
    if scenario.grid.recording:
        drop = grid_impedance(scenario) * trace.space_vector("i_grid")
        return trace.space_vector("v_pcc") - drop, "the grid's source"
    segments = timeline_of(scenario).segments
    starts = [max(segment.start, 0.0) for segment in segments]
    vector, turned = np.zeros(trace.t.size, complex), 0.0
    for segment, start, end in zip(segments, starts, [*starts[1:], trace.t[-1]], strict=True):
        rows, length = slice(np.searchsorted(trace.t, start), None), max(end - start, 1e-12)
        first, last = (_state(segment.at(time)) for time in (start, end if end > start else start))
        elapsed = np.minimum(trace.t[rows] - start, length)
        omega, phase, size = first[:, None] + (last - first)[:, None] * elapsed / length
        vector[rows] = size * np.exp(1j * (turned + phase + elapsed * (first[0] + omega) / 2))
        turned += length * (first[0] + last[0]) / 2
    return vector, "the grid's source"


def _state(now: Scenario) -> Array:
    """Return the source's angular frequency, phase and amplitude, roughly if it is unbalanced."""
    grid, sag = now.grid, now.grid.sag
    share = {"A": 1, "B": 1 / 3, "C": 1 / 2, "D": 1 / 2}.get(sag.type, 2 / 3)
    positive = 1 + share * (sag.residual * np.exp(1j * sag.phase_jump) - 1)
    size = nominal_peak(now) * abs(positive) * np.mean(grid.phase_scale)
    turned = math.tau / 12 * now.transformer.clock if now.transformer else 0.0
    return np.array([math.tau * grid.frequency, grid.phase + np.angle(positive) - turned, size])

"""The fundamental's sequences over a window of one cycle that slides, after IEC 61400-21."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from lclsim.analysis.transforms import rotation
from lclsim.analysis.waveforms import Array, Recording, Waveforms, phase_names
from lclsim.errors import InputError

__all__ = ["Sequences", "recorded_sequences", "sequence_values"]

Phasors = NDArray[np.complex128]

_FEWEST_ROWS = 8  # in a cycle
_VALUES_PER_CYCLE = 100
_NO_VOLTAGE = 0.01  # of the highest
_TO_SEQUENCES = 2 / 3 * np.exp(1j * math.tau / 3 * np.array([[0, 1, 2], [0, 2, 1]]))


@dataclass(frozen=True)
class Sequences:
    """Peak phasors of phase a, in V and A, each over the cycle that ends at `t`.

    The window delays them: an ideal step shows as a ramp of one cycle. `axis` is the direction of
    the positive-sequence voltage, and keeps its last value while under 1 % of that is left.
    """

    t: Array
    v_positive: Phasors
    v_negative: Phasors
    i_positive: Phasors
    i_negative: Phasors
    axis: Phasors

    @property
    def active_current(self) -> Array:
        """Of the positive sequence; positive is export."""
        return (self.i_positive * self.axis.conj()).real

    @property
    def reactive_current(self) -> Array:
        """Of the positive sequence; positive lags, and raises the voltage."""
        return -(self.i_positive * self.axis.conj()).imag

    @property
    def negative_reactive_current(self) -> Array:
        """Of the negative sequence; positive leads, and lowers that sequence's voltage."""
        least = _NO_VOLTAGE / 10 * np.abs(self.v_positive).max(initial=1e-9)
        size = np.maximum(np.abs(self.v_negative), least)
        return (self.i_negative * self.v_negative.conj()).imag / size

    @property
    def power(self) -> Phasors:
        """P + jQ of the positive sequence."""
        return 1.5 * self.v_positive * self.i_positive.conj()

    @property
    def phase_voltages(self) -> Array:
        """The peak of each phase without the zero sequence, one row each."""
        return phase_peaks(self.v_positive, self.v_negative)

    @property
    def phase_currents(self) -> Array:
        """The peak of each phase's fundamental, one row each."""
        return phase_peaks(self.i_positive, self.i_negative)

    def between(self, start: float, end: float) -> Sequences:
        """Return the values whose windows end from `start` to `end`."""
        kept = (self.t >= start) & (self.t <= end)
        return Sequences(*(values[kept] for values in vars(self).values()))


def sequence_values(rows: Waveforms, frequency: float) -> Sequences:
    """Return the sequences of ``v_pcc`` and ``i_grid``, from one cycle after the first row on.

    Raises
    ------
    InputError
        If the rows lack these signals, or are too coarse for the fundamental.
    """
    if not (rows.has_phases("v_pcc") and rows.has_phases("i_grid")):
        raise InputError("sequence values need all three phases of v_pcc and i_grid")
    period = 1 / frequency
    if rows.step * _FEWEST_ROWS > period:
        raise InputError(
            f"sequence values need {_FEWEST_ROWS} rows in a cycle; shorten output.step"
        )
    if not rows.step or rows.t[-1] - rows.t[0] < period:
        return Sequences(np.empty(0), *np.empty((5, 0), dtype=complex))
    stride = max(int(period / rows.step / _VALUES_PER_CYCLE), 1)
    cycle, last = period / rows.step, rows.t.size - 1
    count = int((last - cycle + 1e-6) / stride) + 1
    first_end = last - (count - 1) * stride
    phases = [rows[name] for quantity in ("v_pcc", "i_grid") for name in phase_names(quantity)]
    sums = _cycle_sums(phases, cycle, max(first_end - cycle, 0.0), first_end, stride)
    phasors = sums * (np.exp(-1j * math.tau * frequency * rows.t[0]) / cycle)
    sequences = _TO_SEQUENCES @ phasors.reshape(2, 3, count)
    return _with_axis(rows.t[first_end::stride], *sequences.reshape(4, count))


def _cycle_sums(signals: list[Array], cycle: float, start: float, end: int, stride: int) -> Phasors:
    """Integrate each signal times exp(-j 2 pi row / cycle) over windows that are `stride` apart.

    The first window spans the rows `start` to `end`, and the last ends on the last row. By the
    trapezoidal rule, `start` need not be whole.
    """
    first, share = int(start), start % 1
    lag, rest = divmod(end - first, stride)
    blocks = (signals[0].size - 1 - first) // stride
    turn = rotation(-math.tau / cycle, stride + 1)
    to_start = turn[:2] * [(1 + share) / 2, share / 2]
    to_end = turn[: rest + 1] * np.append(np.ones(rest), 0.5)

    def weighted(weights: Phasors, count: int) -> Phasors:
        """Sum the first rows of each of `count` blocks."""
        parts = weights.view(float).reshape(-1, 2)
        windows = (sliding_window_view(x[first:], len(parts))[::stride][:count] for x in signals)
        sums = np.array([each @ parts for each in windows]).view(complex)[..., 0]
        return np.asarray(
            sums * np.exp(-1j * math.tau / cycle * (first + stride * np.arange(count)))
        )

    before = np.zeros((len(signals), blocks + 1), dtype=complex)
    np.cumsum(weighted(turn[:-1], blocks), axis=1, out=before[:, 1:])
    late = (before + weighted(to_end, blocks + 1))[:, lag:]
    return np.asarray(late - before[:, : late.shape[1]] - weighted(to_start, late.shape[1]))


def recorded_sequences(recording: Recording, frequency: float) -> Sequences:
    """Return the sequences of a whole recording, from its detail wherever it has some.

    A trace at the carrier's rate sees the ripple at one place only, which biases a weak grid's
    voltage a little. A pulsed voltage needs rows that are not locked to the carrier.
    """
    fine = [sequence_values(part, frequency) for part in recording.detail]
    fine = [part for part in fine if part.t.size]
    if fine and recording.trace.step * _FEWEST_ROWS * frequency > 1:
        parts = fine
    else:
        coarse = sequence_values(recording.trace, frequency)
        edges = [-math.inf, *(t for part in fine for t in part.t[[0, -1]]), math.inf]
        gaps = zip(edges[::2], edges[1::2], strict=True)
        parts = [*fine, *(coarse.between(start + 1e-9, end - 1e-9) for start, end in gaps)]
    columns = [
        np.concatenate(each) for each in zip(*(vars(p).values() for p in parts), strict=True)
    ]
    order = np.argsort(columns[0], kind="stable")
    return _with_axis(*(column[order] for column in columns[:-1]))


def _with_axis(t: Array, v_positive: Phasors, *others: Phasors) -> Sequences:
    size = np.nan_to_num(np.abs(v_positive), posinf=0.0)
    has_angle = size > _NO_VOLTAGE * size.max(initial=0.0)
    latest = np.maximum.accumulate(np.where(has_angle, np.arange(t.size), 0))
    v_negative, i_positive, i_negative = others
    axis = np.exp(1j * np.angle(v_positive[latest]))
    return Sequences(t, v_positive, v_negative, i_positive, i_negative, axis)


def phase_peaks(positive: Phasors, negative: Phasors) -> Array:
    """Return the peak of each phase, one row each, from the phasors of both sequences."""
    turns = np.exp(2j * math.tau / 3 * np.arange(3))[:, None]
    return np.asarray(np.abs(positive + negative * turns))

"""The fundamental's sequences over a window of one cycle that slides, after IEC 61400-21."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis._passes import sliding_phasors
from lclsim.analysis.waveforms import Array, Recording, Waveforms, phase_names
from lclsim.errors import InputError

__all__ = ["Sequences", "recorded_sequences", "sequence_values"]

Phasors = NDArray[np.complex128]

_FEWEST_ROWS = 8  # in a cycle
_VALUES_PER_CYCLE = 100
_NO_VOLTAGE = 0.01  # of the highest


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
        kept = slice(self.t.searchsorted(start), self.t.searchsorted(end, "right"))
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
    end = last - int((last - cycle + 1e-6) / stride) * stride
    phase = math.tau * frequency * rows.t[0]
    v, i = (
        sliding_phasors([rows[name] for name in phase_names(quantity)], cycle, phase, end, stride)
        for quantity in ("v_pcc", "i_grid")
    )
    return _with_axis(rows.t[end::stride], *v, *i)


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
    parts.sort(key=lambda part: part.t[:1].tolist())
    *columns, _ = zip(*(vars(part).values() for part in parts), strict=True)
    return _with_axis(*map(np.concatenate, columns))


def _with_axis(t: Array, v_positive: Phasors, *others: Phasors) -> Sequences:
    length = np.abs(v_positive)
    size = np.where(length < math.inf, length, 0.0)
    has_angle = size > _NO_VOLTAGE * size.max(initial=0.0)
    axis = np.divide(v_positive, length, out=np.ones_like(v_positive), where=length != 0)
    if not has_angle.all():
        axis = axis[np.maximum.accumulate(np.where(has_angle, np.arange(t.size), 0))]
    v_negative, i_positive, i_negative = others
    return Sequences(t, v_positive, v_negative, i_positive, i_negative, axis)


def phase_peaks(positive: Phasors, negative: Phasors) -> Array:
    """Return the peak of each phase, one row each, from the phasors of both sequences."""
    turns = np.exp(2j * math.tau / 3 * np.arange(3))[:, None]
    return np.asarray(np.abs(positive + negative * turns))

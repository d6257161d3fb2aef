"""The arrays into which a run is recorded. Their size is fixed before it starts."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pycontrollers.master.signals import BREAKER, LEGS, OUTPUTS

__all__ = ["Record", "Recorder", "Ripple", "Sampling"]

Signals = dict[str, NDArray[np.float64]]

# In the order of recorder.pxd. Optional outputs, optional inputs and probes follow.
COLUMNS = (*OUTPUTS, "i_ref_alpha", "i_ref_beta", *LEGS, "transitions", BREAKER)
ENVELOPE_BINS = 2000
# The last samples are kept whatever the trace's step, thinned only to span so many seconds.
HISTORY_ROWS = 2**16
_SHORTEST_HISTORY = 1.0
_SLACK = 1e-7  # of a step, for rounding


class Ripple(NamedTuple):
    """The struct of crests.pxd. By default nothing is known, and the plant is read at each edge."""

    gain: float = 0.0
    doubt: float = 0.0
    grid_share: float = 0.0
    surprise: float = 0.0


class Sampling(NamedTuple):
    """What to record; times in s.

    Attributes
    ----------
    step : float
        Between the rows of the trace, which covers the whole run.
    spans : sequence of (start, end)
        Parts to record a second time, at `detail_step`.
    detail_step : float
    marks : sequence of float
        The peaks of the currents are kept for each stretch between them.
    ripple : Ripple
    closing_span : float
        For how long after the breaker first closes the grid current's peak is kept.
    """

    step: float
    spans: tuple[tuple[float, float], ...] = ()
    detail_step: float = 0.0
    marks: tuple[float, ...] = ()
    ripple: Ripple = Ripple()
    closing_span: float = 0.0


class Record:
    """Rows at the times ``first * step`` to ``last * step``."""

    def __init__(
        self, first: int, last: int, step: float, names: tuple[str, ...], cells: NDArray[np.float64]
    ) -> None:
        self.first, self.rows, self.step, self.names = first, last - first + 1, step, names
        self.has_more = names[-1] not in COLUMNS
        self.columns = cells

    def signals(self, filled: int) -> Signals:
        """Return ``t`` and a view of each column, as far as they are filled."""
        t = np.arange(self.first, self.first + filled, dtype=float)
        t *= self.step
        return {"t": t} | dict(zip(self.names, self.columns[:, :filled], strict=True))


class Recorder:
    """The trace, the detailed spans, the last samples and the extremes of one run."""

    def __init__(
        self,
        sampling: Sampling,
        duration: float,
        sample_time: float,
        has_breaker: bool,
        more: Sequence[str] = (),
        outputs: Sequence[str] = OUTPUTS,
    ) -> None:
        names = (*(COLUMNS if has_breaker else COLUMNS[:-1]), *more)
        step, fine = sampling.step, sampling.detail_step or sample_time
        ranges = [(0, math.floor(duration / step + _SLACK), step)]
        ranges += [(*rows, fine) for rows in _row_ranges(sampling.spans, fine, duration)]
        # An odd number of cache lines a column, or the columns could evict one another.
        shapes = [(len(names), 8 * (((b - a + 1) // 8 + 1) | 1)) for a, b, _ in ranges]
        last = math.floor(duration / sample_time + _SLACK)
        self.stride = math.ceil(min(duration, _SHORTEST_HISTORY) / sample_time / HISTORY_ROWS)
        shapes.append((min(last // self.stride + 1, HISTORY_ROWS), len(outputs)))
        *cells, self.history = _in_one_block(shapes)
        self.records = [Record(*rows, names, own) for rows, own in zip(ranges, cells, strict=True)]
        self.history_start = last - (len(self.history) - 1) * self.stride
        self._outputs, self._sample_time = outputs, sample_time

        samples = math.ceil(duration / sample_time) + 1
        self.samples_per_bin = math.ceil(samples / ENVELOPE_BINS)
        self._bin_time = self.samples_per_bin * sample_time
        shape = (math.ceil(samples / self.samples_per_bin), len(OUTPUTS))
        self.lowest, self.highest = np.full(shape, np.inf), np.full(shape, -np.inf)
        self.marks = np.array([0.0, *sorted({t for t in sampling.marks if 0 < t < duration})])
        self.peaks = np.zeros((self.marks.size + 1, 2))

    def last_samples(self, filled: int) -> Signals:
        """Return ``t`` and the outputs in `history`, as far as it is filled."""
        t = (self.history_start + self.stride * np.arange(filled)) * self._sample_time
        return {"t": t} | dict(zip(self._outputs, self.history[:filled].T, strict=True))

    def crests(self) -> Signals:
        """Return the peaks of ``i_grid`` and ``i_conv`` in each stretch, which starts at ``t``."""
        return {"t": self.marks, "i_grid": self.peaks[1:, 0], "i_conv": self.peaks[1:, 1]}

    def extremes(self) -> tuple[Signals, Signals]:
        """Return views of the minima and maxima of each bin, which starts at ``t``."""
        bins = np.count_nonzero(self.lowest[:, 0] < np.inf)
        t = {"t": np.arange(bins) * self._bin_time}
        return (
            t | dict(zip(OUTPUTS, self.lowest[:bins].T, strict=True)),
            t | dict(zip(OUTPUTS, self.highest[:bins].T, strict=True)),
        )


def _in_one_block(shapes: Sequence[tuple[int, int]]) -> list[NDArray[np.float64]]:
    """Return empty arrays that share one allocation.

    glibc keeps freed memory up to twice the largest block. With several smaller ones, each of a
    study's runs would get its pages anew from the system, which can take as long as the loop.
    """
    ends = list(accumulate(rows * width for rows, width in shapes))
    block = np.empty(ends[-1])
    return [
        block[end - a * b : end].reshape(a, b) for end, (a, b) in zip(ends, shapes, strict=True)
    ]


def _row_ranges(
    spans: Iterable[tuple[float, float]], step: float, duration: float
) -> list[tuple[int, int]]:
    """Round spans outwards to whole steps, and join those that then touch."""
    ranges: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        first = max(math.floor(start / step + _SLACK), 0)
        last = min(math.ceil(end / step - _SLACK), math.floor(duration / step + _SLACK))
        if ranges and first <= ranges[-1][1]:
            ranges[-1] = (ranges[-1][0], max(last, ranges[-1][1]))
        elif first <= last:
            ranges.append((first, last))
    return ranges

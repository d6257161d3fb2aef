"""Trace, envelope and detail of a recording, joined into curves that are short and miss no peak."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lclsim.analysis.waveforms import Array, Waveforms
from lclsim.report.thinning import interleave, thin
from lclsim.results.findings import Findings

Curve = tuple[Array, Array]
Reader = Callable[[Waveforms], Curve]

# Points of a curve: for the spans with and without detail, and for the last two cycles.
_DETAIL_POINTS, _OVERVIEW_POINTS, _CLOSE_POINTS = 12_000, 10_000, 8_000
_FEWEST_POINTS = 100
# Derived signals are computed in pieces, so that a long run needs no more memory.
_ROWS_AT_ONCE = 100_000


class _Segment(NamedTuple):
    start: float
    end: float
    rows: Waveforms
    points: int
    is_detail: bool


class Timeline:
    """The part of a result from `start` to `end`, by default all of it."""

    def __init__(self, result: Findings, start: float | None, end: float | None) -> None:
        recording, scenario = result.recording, result.conditions.scenario
        first = float(recording.trace.t[0]) if recording.trace.t.size else 0.0
        self.start = first if start is None else max(start, first)
        self.end = recording.end if end is None else min(end, recording.end)
        skips_samples = scenario and recording.trace.step > 1.01 * scenario.controller.sample_time
        self._envelope = recording.envelope if skips_samples else None

        details = [part for part in recording.detail if part.step]
        close = self.end - 2 / result.conditions.nominal_frequency
        cuts = {close, *(float(part.t[k]) for part in details for k in (0, -1))}
        edges = [self.start, *sorted(cut for cut in cuts if self.start < cut < self.end), self.end]
        spans = [(edges[k], edges[k + 1]) for k in range(len(edges) - 1)]
        sources = [
            next((part for part in details if part.t[0] <= a and b <= part.t[-1]), recording.trace)
            for a, b in spans
        ]
        detailed = sum(
            b - a for (a, b), s in zip(spans, sources, strict=True) if s is not recording.trace
        )
        self._segments = []
        for (a, b), source in zip(spans, sources, strict=True):
            is_detail = source is not recording.trace
            total = detailed if is_detail else self.end - self.start - detailed
            points = (_DETAIL_POINTS if is_detail else _OVERVIEW_POINTS) * (b - a) / (total or 1.0)
            if a >= close:
                points = max(points, _CLOSE_POINTS * (b - a) / (self.end - close))
            points = max(int(points), _FEWEST_POINTS)
            self._segments.append(_Segment(a, b, source.between(a, b), points, is_detail))

    def signal(self, name: str) -> Curve:
        """Return a recorded signal."""
        return _joined(
            [
                self._extremes(segment, name)
                or thin(segment.rows.t, segment.rows[name], segment.points)
                for segment in self._segments
            ]
        )

    def derived(self, read: Reader) -> Curve:
        """Return what `read` computes from the rows."""
        curves = []
        for segment in self._segments:
            size = segment.rows.t.size
            for first in range(0, size, _ROWS_AT_ONCE):
                piece = segment.rows.rows(slice(first, first + _ROWS_AT_ONCE))
                curves.append(thin(*read(piece), segment.points * piece.t.size // size + 2))
        return _joined(curves)

    def _extremes(self, segment: _Segment, name: str) -> Curve | None:
        """Return the envelope of a segment whose rows skip samples."""
        if segment.is_detail or not self._envelope or name not in self._envelope.maximum:
            return None
        width = self._envelope.maximum.step
        low = self._envelope.minimum.between(segment.start - 0.99 * width, segment.end)
        high = self._envelope.maximum.between(segment.start - 0.99 * width, segment.end)
        t = np.clip(interleave(low.t, low.t + width / 2), segment.start, segment.end)
        return thin(t, interleave(low[name], high[name]), segment.points)


def _joined(curves: list[Curve]) -> Curve:
    t = np.concatenate([np.empty(0), *(t for t, _ in curves)])
    # Rounding may put a segment's first row a hair before the last row of the one before it.
    return np.maximum.accumulate(t), np.concatenate([np.empty(0), *(y for _, y in curves)])

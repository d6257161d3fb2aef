"""From a scenario's events to the changes that the master makes."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from lclsim.scenario import Scenario
from lclsim.scenario.timeline import Segment, Timeline
from pycontrollers.master import Change
from pycontrollers.master.signals import GATES

__all__ = ["Values", "scheduled_changes"]

Values = dict[tuple[str, str], Any]
"""All that can change, by the field of `Change` that carries it and by name."""

# A ramp is a staircase. Each new plant value costs as much as a hundred samples, so the stairs
# are a sample long only until there are this many.
MOST_STAIRS = 1000
# Values are interpolated where that errs by less than this share of their whole movement.
_CURVATURE = 1e-4


def scheduled_changes(timeline: Timeline, values_of: Callable[[Scenario], Values]) -> list[Change]:
    """Return the changes of a run, in order of time."""
    scenario = timeline.scenario
    segments = [each for each in timeline.segments[1:] if each.start <= scenario.duration]
    if not segments:
        return []
    ends = [segment.start for segment in segments[1:]] + [scenario.duration]
    changes, held = [], dict(values_of(scenario))
    for segment, end in zip(segments, ends, strict=True):
        # The controller may have moved the breaker, so an event that repeats its value counts.
        operated = "breaker.closed" in segment.keys
        breaker = segment.first.value("breaker.closed") if operated else None
        gates = {}
        if "converter.enabled" in segment.keys:  # and so may it have blocked the gates
            gates[GATES] = float(segment.first.converter.enabled is not False)
        for time, values in _stairs(segment, end, scenario.controller.sample_time, values_of):
            changes.append(_difference(time, held, values, breaker, gates))
            held |= values
            breaker, gates = None, {}
    return changes


def _difference(
    time: float, old: Values, new: Values, breaker: bool | None, held: dict[str, float]
) -> Change:
    fields: dict[str, Any] = {"parameters": {}, "references": {}, "settings": {}}
    for key, value in new.items():
        if not _same(old.get(key), value):
            fields[key[0]][key[1]] = value
    return Change(time, breaker=breaker, held=held, **fields)


def _same(a: Any, b: Any) -> bool:
    return bool(a == b or (a != a and b != b))  # NaN marks a value that is not in use


def _stairs(
    segment: Segment, end: float, sample_time: float, values_of: Callable[[Scenario], Values]
) -> Iterator[tuple[float, Values]]:
    """Yield times and the values from then on: all at first, later only those that move."""
    if not segment.ramps or end <= segment.start:
        yield segment.start, values_of(segment.first)
        return
    length = sample_time * math.ceil((end - segment.start) / sample_time / MOST_STAIRS)
    inner = range(math.floor(segment.start / length + 1e-6) + 1, math.ceil(end / length - 1e-6))
    edges = [segment.start, *(index * length for index in inner), end]
    # The value at the middle of a stair keeps the integral exact, such as a frequency's angle.
    middles = [(left + right) / 2 for left, right in pairwise(edges)]
    yield from zip(edges, _Curve(middles, lambda t: values_of(segment.at(t))), strict=False)


class _Curve:
    """Values at many times, computed at few of them where they lie on straight lines."""

    def __init__(self, times: list[float], compute: Callable[[float], Values]) -> None:
        self._times, self._compute = times, compute
        last = len(times) - 1
        # Unevenly spaced, so that no symmetry of a curve can pass for a straight line.
        knots = sorted({0, int(0.382 * last), last})
        self._known = {index: compute(times[index]) for index in knots}
        first = self._known[0]
        self._tolerance = {
            key: _CURVATURE * max(abs(known[key] - value) for known in self._known.values())
            for key, value in first.items()
            if not all(_same(known[key], value) for known in self._known.values())
            and all(isinstance(known[key], float) for known in self._known.values())
        }
        for left, right in pairwise(knots):
            self._refine(left, right)

    def __iter__(self) -> Iterator[Values]:
        knots = sorted(self._known)
        for left, right in pairwise(knots):
            yield self._known[left]
            yield from (self._line(left, right, index) for index in range(left + 1, right))
        yield self._known[knots[-1]]

    def _line(self, left: int, right: int, index: int) -> Values:
        times, a, b = self._times, self._known[left], self._known[right]
        share = (times[index] - times[left]) / (times[right] - times[left])
        return {key: a[key] + share * (b[key] - a[key]) for key in self._tolerance}

    def _refine(self, left: int, right: int) -> None:
        if right - left < 2:
            return
        middle = (left + right) // 2
        exact = self._known[middle] = self._compute(self._times[middle])
        guess = self._known[left] | self._line(left, right, middle)
        if not all(self._is_close(key, guess[key], value) for key, value in exact.items()):
            self._refine(left, middle)
            self._refine(middle, right)

    def _is_close(self, key: tuple[str, str], guess: Any, exact: Any) -> bool:
        if isinstance(guess, float) and isinstance(exact, float) and not _same(guess, exact):
            rounding = 1e-12 * max(abs(exact), 1e-3)
            return abs(guess - exact) <= self._tolerance.get(key, 0.0) + rounding
        return _same(guess, exact)

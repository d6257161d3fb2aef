"""What the analysis knows beside the waveforms, and which spans of a run it needs."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from lclsim.analysis.figures import Span
from lclsim.analysis.fourier import standard_cycles
from lclsim.scenario.timeline import scenario_at

if TYPE_CHECKING:
    from lclsim.scenario import Scenario
    from lclsim.scenario.schema.analysis import Analysis

# Detail is recorded for so much of one event, and of all events together, in s.
_LONGEST_RESPONSE = 1.2
_ALL_RESPONSES = 1.6
# Room for whole cycles of a fundamental that turns out slower than the nominal one.
_FREQUENCY_MARGIN = 1.12
# No usual filter drops less than this share of the grid voltage at rated current.
_SMALLEST_FILTER_DROP = 0.04


class Change(NamedTuple):
    """An event as the analysis sees it: its span in s, and the keys that it sets."""

    name: str
    at: float
    complete: float
    watched_until: float
    keys: tuple[str, ...]


@dataclass(frozen=True)
class Conditions:
    """The settings of an analysis, and the scenario if the waveforms come from a run."""

    settings: Analysis
    nominal_frequency: float
    scenario: Scenario | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> Conditions:
        return cls(scenario.analysis, scenario.grid.frequency, scenario)

    @property
    def standard_cycles(self) -> int:
        return standard_cycles(self.nominal_frequency)

    @property
    def cycles(self) -> int:
        return self.settings.cycles or self.standard_cycles

    @property
    def rated_current(self) -> float | None:
        """In A RMS, if it is known."""
        if self.settings.rated_current or not self.scenario:
            return self.settings.rated_current
        power = self.scenario.converter.rated_power
        return power / (math.sqrt(3) * self.scenario.grid.voltage) if power else None

    @property
    def current_scale(self) -> float:
        """An RMS current to judge sizes by at no load: the rating, or a guess from the filter."""
        if self.rated_current or not self.scenario:
            return self.rated_current or 0.0
        lcl = self.scenario.filter
        reactance = math.tau * self.nominal_frequency * (lcl.L1 + lcl.L2)
        scale = _SMALLEST_FILTER_DROP * self.scenario.grid.voltage / math.sqrt(3) / reactance
        controller = self.scenario.controller
        if controller.modulated or controller.type == "playback":
            return scale
        # Nor is a finite-set converter rated below the current that one sample can add.
        ripple = 2 / 3 * self.scenario.converter.dc_voltage * controller.sample_time / lcl.L1
        return max(scale, ripple)

    @property
    def smoothing(self) -> float:
        """The length in s of a moving mean that removes the switching ripple and little else."""
        if self.settings.response.smoothing is not None or not self.scenario:
            return self.settings.response.smoothing or 0.0
        controller, carrier = self.scenario.controller, self.scenario.converter.carrier_frequency
        if not controller.modulated:
            return 10 * controller.sample_time
        return 1 / carrier if carrier else controller.sample_time

    @property
    def closing_span(self) -> float:
        """For how long the current is watched after the breaker closes, in s."""
        return 0.5 / self.nominal_frequency

    @property
    def peak_marks(self) -> list[float]:
        """The instants of a run at which a span with a peak of its own begins or ends."""
        assert self.scenario is not None
        end = self.scenario.duration
        # The last cycles are a little shorter where their frequency turns out higher.
        length = self.cycles / self.source_frequency(end)
        marks = [end - length, end - length / _FREQUENCY_MARGIN]
        marks += [
            t for window in self.settings.windows.values() for t in (window.start, window.end)
        ]
        return marks + [t for change in self.changes for t in (change.at, change.watched_until)]

    @cached_property
    def changes(self) -> list[Change]:
        """The events, in the order of the file."""
        if not self.scenario:
            return []
        instants = sorted([event.at for event in self.scenario.events] + [self.scenario.duration])
        changes = []
        for number, event in enumerate(self.scenario.events, start=1):
            following = instants[min(bisect_right(instants, event.at), len(instants) - 1)]
            length = min(event.ramp + self.settings.response.duration, _LONGEST_RESPONSE)
            until = min(event.at + length, following)
            keys = tuple(_dotted(event.set))
            changes.append(Change(f"event{number}", event.at, event.at + event.ramp, until, keys))
        return changes

    def scenario_before(self, time: float) -> Scenario | None:
        """Return the scenario with the source's frequency and harmonics as just before `time`."""
        if self.scenario and self._changes_source:
            return scenario_at(self.scenario, time - 1e-9)
        return self.scenario

    def source_frequency(self, end: float) -> float:
        """Return the frequency that the source is set to just before `end`."""
        if self.settings.frequency:
            return self.settings.frequency
        scenario = self.scenario_before(end)
        return scenario.grid.frequency if scenario else self.nominal_frequency

    def knows_frequency(self, span: Span) -> bool:
        """Tell whether `source_frequency` is exact throughout a span."""
        if self.settings.frequency:
            return True
        if not self.scenario or self.scenario.grid.recording or self.scenario.plant:
            return False
        moves = self._frequency_changes
        return not any(move.at < span[1] and move.complete > span[0] for move in moves)

    def last_cycles(self, end: float) -> Span:
        """Return a span that is sure to hold the cycles measured before `end`."""
        length = self.cycles / self.source_frequency(end)
        exact = self.knows_frequency((end - length, end))
        exact = exact and not (self.scenario and self.scenario.breaker)
        return end - length * (1.001 if exact else _FREQUENCY_MARGIN), end

    def response_span(self, change: Change) -> Span:
        """Return the span of an event, with the cycle before it."""
        return max(change.at - 1.5 / self.nominal_frequency, 0.0), change.watched_until

    @cached_property
    def _frequency_changes(self) -> list[Change]:
        return [change for change in self.changes if "grid.frequency" in change.keys]

    @cached_property
    def _changes_source(self) -> bool:
        source = ("grid.frequency", "grid.harmonics", "grid.distortion")
        return any(key.startswith(source) for change in self.changes for key in change.keys)


def _dotted(values: Mapping[str, Any]) -> Iterator[str]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from (f"{key}.{inner}" for inner in _dotted(value))
        else:
            yield key


def measurement_spans(scenario: Scenario) -> list[Span]:
    """Return the spans of a run, in s, that the metrics need with the ripple resolved.

    They are sorted, do not overlap, and their total does not grow with the duration.
    """
    conditions = Conditions.of(scenario)
    spans = [conditions.last_cycles(scenario.duration)]
    spans += [(window.start, window.end) for window in scenario.analysis.windows.values()]
    budget = _ALL_RESPONSES
    for change in conditions.changes:
        start, end = conditions.response_span(change)
        if end - start <= budget:
            budget -= end - start
            spans.append((start, end))
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((max(start, 0.0), end))
    return merged

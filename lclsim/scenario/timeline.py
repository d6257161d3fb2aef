"""A scenario at each instant of its run, with its steps and ramps applied."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import BaseModel

from lclsim.errors import KeyProblem
from lclsim.scenario.demand import demand
from lclsim.scenario.schema.events import Event
from lclsim.scenario.schema.sections import Sections
from lclsim.scenario.schema.timing import nameplate
from pycontrollers.controllers import ControllerSettings, Nominal

__all__ = ["Segment", "Timeline", "scenario_at", "timeline_of"]

S = TypeVar("S", bound=Sections)
_WITH_ALTERNATIVES = ("reference", "grid", "load", "fault")


class Ramp(NamedTuple):
    """One key on its way between two plain values."""

    key: str
    start: float
    end: float
    before: Any
    after: Any

    def value(self, t: float) -> Any:
        if t >= self.end:
            return self.after
        return _between(self.before, self.after, (t - self.start) / (self.end - self.start))


@dataclass(frozen=True)
class Segment(Generic[S]):
    """A time in which no event begins and no ramp ends.

    Attributes
    ----------
    first : Scenario
        As it is at `start`.
    keys : tuple of str
        Those that events set at `start`.
    """

    start: float
    first: S
    ramps: tuple[Ramp, ...] = ()
    keys: tuple[str, ...] = ()

    def at(self, t: float) -> S:
        """Return the scenario at a time within this segment or at its end."""
        if not self.ramps or t == self.start:
            return self.first
        return self.first.with_values({ramp.key: ramp.value(t) for ramp in self.ramps})


class Timeline(Generic[S]):
    """The segments of a scenario, the first of which comes before any event.

    Events at one instant act in the order of the file. An event that sets a key while it is
    ramping takes over from the value that it has reached.

    Raises
    ------
    KeyProblem
        For a value that cannot ramp.
    """

    def __init__(
        self,
        scenario: S,
        events: Iterable[Event],
        ramps: tuple[Ramp, ...] = (),
        nominal: Nominal | None = None,
    ) -> None:
        self.scenario, self._nominal = scenario, nominal
        self.segments = [Segment(-inf, scenario, ramps)]
        self._events = tuple(events)
        for index, event in sorted(enumerate(self._events), key=lambda each: each[1].at):
            self._end_ramps(event.at)
            self._begin(index, event)
        self._end_ramps(inf)
        self._starts = [segment.start for segment in self.segments]

    @cached_property
    def largest_demand(self) -> float:
        """The most apparent power that the references and loads ask for, in VA."""
        return max(demand(each.first, self.scenario.grid.voltage) for each in self.segments)

    @property
    def nominal(self) -> Nominal:
        """What the controller is told at the start of the run, and believes to its end."""
        if self._nominal is None:
            rating = self.scenario.converter.rated_power or self.largest_demand
            self._nominal = nameplate(self.scenario, rating)
        return self._nominal

    def at(self, t: float) -> S:
        """Return the scenario at `t` in s, with the events at that very time applied."""
        return self._segment(t).at(t)

    def interrupted(self, event: Event) -> Timeline[S]:
        """Return the rest of the timeline from an extra event on."""
        segment = self._segment(event.at)
        later = (each for each in self._events if each.at > event.at)
        return Timeline(segment.at(event.at), (event, *later), segment.ramps, self.nominal)

    def _segment(self, t: float) -> Segment[S]:
        return self.segments[bisect_right(self._starts, t) - 1]

    def _end_ramps(self, until: float) -> None:
        while (last := self.segments[-1]).ramps:
            end = min(ramp.end for ramp in last.ramps)
            if end > until:
                return
            going_on = tuple(ramp for ramp in last.ramps if ramp.end > end)
            self.segments.append(Segment(end, last.at(end), going_on))

    def _begin(self, index: int, event: Event) -> None:
        last = self.segments[-1]
        before = last.at(event.at)
        after = before.with_values(event.set)
        ramps = [
            ramp
            for ramp in last.ramps
            if not any(_overlap(ramp.key, key) for key in event.set)
            and after.value(ramp.key) == before.value(ramp.key)
        ]
        if event.at + event.ramp > event.at:
            place = f"events.{index}.set"
            new = [
                _ramp(place, event, key, self._in_effect(key, before), before, after)
                for key in event.set
            ]
            after = after.with_values({ramp.key: ramp.value(event.at) for ramp in new})
            ramps += new
        earlier = self.segments.pop().keys if last.start == event.at else ()
        self.segments.append(Segment(event.at, after, tuple(ramps), (*earlier, *event.set)))

    def _in_effect(self, key: str, now: S) -> Any:
        """Return the value that a run uses for a key, also if it is left out."""
        value, controller = _plain(now.value(key)), now.controller
        section, _, name = key.partition(".")
        if section == "controller" and isinstance(controller, ControllerSettings):
            nominal = self._early_nominal()
            kept = controller.plant_defaults(nominal)
            if name == "dc_bandwidth":
                return controller.model_copy(update=kept).in_effect(name, nominal)
            return kept.get(name, value)
        if value is not None or section != "reference":
            return value
        first = self._nominal or nameplate(self.scenario)
        held = {"v": first.grid_voltage, "frequency": first.grid_frequency}
        return {"i_d": 0.0, "i_q": 0.0, "v_dc": now.converter.dc_voltage, **held}.get(name)

    def _early_nominal(self) -> Nominal:
        """Return `nominal` while later events, which may raise the rating, have no segments yet."""
        if self._nominal is None and not self.scenario.converter.rated_power:
            others = (
                event.model_copy(update={"set": values})
                for event in self._events
                if (values := {k: v for k, v in event.set.items() if not _overlap(k, "controller")})
            )
            self._nominal = Timeline(self.scenario, others).nominal
        return self.nominal


# Loading, running and analysing all ask for the timeline of the same scenario.
_latest: list[Timeline[Any]] = []


def timeline_of(scenario: S) -> Timeline[S]:
    """Return the timeline of a scenario."""
    for timeline in _latest:
        if timeline.scenario is scenario:
            return timeline
    timeline = Timeline(scenario, scenario.events)
    _latest[:] = [timeline]
    return timeline


def scenario_at(scenario: S, t: float) -> S:
    """Return a scenario with the values that its events have given it by `t`, in s."""
    return timeline_of(scenario).at(t)


def _overlap(key: str, other: str) -> bool:
    return f"{key}.".startswith(f"{other}.") or f"{other}.".startswith(f"{key}.")


def _ramp(place: str, event: Event, key: str, start: Any, before: S, after: S) -> Ramp:
    end = _plain(after.value(key))
    if reason := _obstacle(start, end) or _replaced(event, key, before, after):
        raise KeyProblem(f"{place}.{key}", f"cannot ramp: {reason}")
    return Ramp(key, event.at, event.at + event.ramp, start, end)


def _replaced(event: Event, key: str, before: S, after: S) -> str | None:
    """Find a value, such as `p` beside `i_d`, that would vanish at the start of the ramp."""
    section = key.partition(".")[0]
    for name, value in getattr(before, section) if section in _WITH_ALTERNATIVES else ():
        other = f"{section}.{name}"
        is_set = any(_overlap(other, each) for each in event.set)
        if value and not is_set and after.value(other) != value:
            return f"it takes the place of {other}; ramp that instead, or step it"
    return None


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(by_alias=True)
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _pairs(start: Any, end: Any) -> dict[Any, tuple[Any, Any]] | None:
    """Match the parts of two mappings or lists; a number stands for each phase of a list."""
    if isinstance(start, dict) and isinstance(end, dict):
        return {name: (start.get(name), value) for name, value in end.items()}
    if _is_number(start) and isinstance(end, list):
        start = [start] * len(end)
    if _is_number(end) and isinstance(start, list):
        end = [end] * len(start)
    if isinstance(start, list) and isinstance(end, list) and len(start) == len(end):
        return dict(enumerate(zip(start, end, strict=True)))
    return None


def _obstacle(start: Any, end: Any) -> str | None:
    if (pairs := _pairs(start, end)) is not None:
        # A choice within a group, such as the type of a sag, takes effect at the start.
        moving = (pair for pair in pairs.values() if not isinstance(pair[1], str | bool))
        return next(filter(None, (_obstacle(*pair) for pair in moving if pair[0] != pair[1])), None)
    if _is_number(start) and _is_number(end):
        return None
    if isinstance(end, str | bool):
        return "it is not a number; set it in an event without `ramp`"
    if end is None:
        return "give the value at which the ramp ends"
    if start is None or start == []:
        return "it has no value to start from; give it one earlier in the scenario"
    return "the lists differ in length; list the same items before and after"


def _between(start: Any, end: Any, share: float) -> Any:
    if (pairs := _pairs(start, end)) is not None:
        parts = {name: _between(*pair, share) for name, pair in pairs.items()}
        return parts if isinstance(end, dict) else list(parts.values())
    return start + share * (end - start) if _is_number(start) and _is_number(end) else end

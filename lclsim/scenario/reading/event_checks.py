"""Checks of the keys and values in events, which work even if the rest of a file has faults."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from lclsim.errors import KeyProblem
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.nodes import node_from_value
from lclsim.scenario.reading.origin import Origin, Place
from lclsim.scenario.schema.keys import find_key, join, split
from lclsim.scenario.schema.shapes import given_values
from pycontrollers.units import format_quantity, parse_quantity

__all__ = ["changing_problems", "late_events", "respell_event_keys"]


def _events(values: Mapping[str, Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the events that are mappings, with their positions."""
    events = values.get("events")
    for index, event in enumerate(events if isinstance(events, list | tuple) else ()):
        if isinstance(event, BaseModel | dict):
            yield index, event if isinstance(event, dict) else given_values(event)


def _seconds(value: Any) -> float | None:
    with suppress(ValueError):
        return parse_quantity(value, "s")
    return None


def late_events(kind: type[BaseModel], values: Mapping[str, Any]) -> Iterator[KeyProblem]:
    """Yield a problem for each event that the run would not reach."""
    duration = _seconds(values.get("duration", kind.model_fields["duration"].default))
    for index, event in _events(values):
        at = _seconds(event.get("at"))
        if at is not None and duration is not None and at > duration > 0:
            yield KeyProblem(
                f"events.{index}.at",
                f"{format_quantity(at, 's', 9)} is after the end of the run, "
                f"{format_quantity(duration, 's', 9)}; move the event or raise the duration",
            )


def _flattened(changes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Read ``{grid: {voltage: 0}}`` as ``{grid.voltage: 0}``, not as a whole new grid."""
    for key, value in changes.items():
        if "." not in key and isinstance(value, Mapping) and value:
            yield from ((join(key, name), inner) for name, inner in value.items())
        else:
            yield key, value


def respell_event_keys(kind: type[BaseModel], draft: Draft) -> None:
    """Give the keys in each `set` the schema's spelling, so that others can compare them."""
    for index, event in _events(draft.values):
        if not isinstance(event.get("set"), Mapping):
            continue
        at = f"events.{index}.set"
        changes: dict[str, Any] = {}
        places: dict[str, Place] = {}
        for written, value in _flattened(event["set"]):
            key = written
            with suppress(KeyProblem):  # reported when the event is applied
                key = find_key(kind, draft.values, written).key
            place = draft.origin.place(join(at, written))
            if key in changes and places[key].source == place.source:
                draft.problems.append(KeyProblem(join(at, key), "is given twice; remove one"))
            places[key] = place
            changes[key] = value
        draft.places |= {join(at, key): place for key, place in places.items()}
        events = draft.values["events"] = list(draft.values["events"])
        events[index] = event | {"set": changes}


def _blamed_key(changes: Mapping[str, Any], key: str) -> str | None:
    """Return the key to show for a fault at `key`, if that is at, above or below a changed one."""
    for changed in changes:
        if f"{key}.".startswith(f"{changed}."):
            return key
        if changed.startswith(f"{key}."):
            return changed
    return None


def changing_problems(
    kind: type[BaseModel],
    values: Mapping[str, Any],
    problems_of: Callable[[Mapping[str, Any]], list[KeyProblem]],
    known: list[KeyProblem],
) -> Iterator[KeyProblem]:
    """Apply the events in time order, and yield what each makes wrong beyond the `known` faults."""
    seen = {str(problem) for problem in known}
    for index, event in sorted(_events(values), key=lambda each: _seconds(each[1].get("at")) or 0):
        if not isinstance(event.get("set"), Mapping):
            continue
        at, changes = f"events.{index}.set", dict(event["set"])
        for key in list(changes):
            if split(key)[0] == "events" or key in ("controller", "controller.type"):
                yield KeyProblem(join(at, key), "cannot change during a run; use two scenarios")
                del changes[key]
        draft = Draft(kind, values, Origin())
        draft.change((key, node_from_value(value, Place(""))) for key, value in changes.items())
        faults = [problem for problem in problems_of(draft.values) if str(problem) not in seen]
        for problem in draft.problems + faults:
            key = _blamed_key(changes, problem.key)
            yield (
                KeyProblem(join(at, key), problem.message) if key else KeyProblem(at, str(problem))
            )
        if not faults:
            values = draft.values

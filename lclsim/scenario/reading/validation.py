"""From a draft to a valid scenario, or to all of its faults at once."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.scenario.changeable import check_changeable, event_problems
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.event_checks import changing_problems, late_events, respell_event_keys
from lclsim.scenario.reading.located import Located
from lclsim.scenario.reading.messages import problems_from
from lclsim.scenario.reading.nodes import node_from_value
from lclsim.scenario.reading.origin import Origin, Place
from lclsim.scenario.schema.conflicts import conflicts
from lclsim.scenario.schema.timing import Snapped, settle

__all__ = ["changed", "check_whole", "validated"]

S = TypeVar("S", bound=Located)


def _valid_sections(kind: type[S], values: Mapping[str, Any], failed: set[str]) -> S:
    """Return a scenario without the sections that failed, in which to look for more faults."""
    valid = {
        name: TypeAdapter(kind.model_fields[name].rebuild_annotation()).validate_python(value)
        for name, value in values.items()
        if name not in failed
    }
    partial = kind.model_construct(**valid)
    for name in failed:
        partial.__dict__.pop(name, None)
    return cast(S, partial)


def _attempt(kind: type[S], values: Mapping[str, Any]) -> tuple[S, list[KeyProblem]]:
    """Validate everything but what the events set. With problems, sections may be missing."""
    try:
        scenario = kind.model_validate(values, context={})
    except ValidationError as failure:
        failed = {str(error["loc"][0]) for error in failure.errors()}
        partial = _valid_sections(kind, values, failed)
        return partial, problems_from(failure, kind, values) + conflicts(partial, False)
    _settle(scenario)
    return scenario, conflicts(scenario)


def _settle(scenario: Located) -> None:
    if notes := settle(scenario):
        scenario._origin = replace(scenario._origin, notes=tuple(notes))


def _with_notes(draft: Draft, new: tuple[KeyProblem, ...]) -> Origin:
    """Return the draft's origin, in which a note on a rounded value lasts as long as that value."""
    timing = ("controller.sample_time", "converter.carrier_frequency", "controller", "converter")
    is_stale = new or any(key in draft.given for key in timing)
    kept = [note for note in draft.notes if not (is_stale and isinstance(note, Snapped))]
    return replace(draft.origin, notes=(*kept, *new))


def _event_faults(
    scenario: Located, values: Mapping[str, Any], known: list[KeyProblem]
) -> list[KeyProblem]:
    kind = type(scenario)
    problems = list(changing_problems(kind, values, lambda now: _attempt(kind, now)[1], known))
    if not known and not problems:
        return list(event_problems(scenario))
    # Ramps cannot be followed through a faulty scenario, but fixed keys can still be named.
    for index, event in enumerate(getattr(scenario, "events", ())):
        for key in event.set:
            at = f"events.{index}.set.{key}"
            try:
                if not any(f"{problem.key}.".startswith(f"{at}.") for problem in problems):
                    check_changeable(scenario, key)
            except KeyProblem as problem:
                problems.append(KeyProblem(at, problem.message))
            except AttributeError:  # it depends on a section that has failed
                continue
    return problems


def validated(kind: type[S], draft: Draft, checks_events: bool = True) -> S:
    """Return the scenario of a draft, or raise a ScenarioError that lists every fault."""
    if checks_events:
        respell_event_keys(kind, draft)
    scenario, problems = _attempt(kind, draft.values)
    scenario._origin = _with_notes(draft, scenario._origin.notes)
    values = draft.values | vars(scenario)
    problems += late_events(kind, values)
    if checks_events:
        problems += _event_faults(scenario, values, problems)
    # A misspelt key is one fault, not also a missing key.
    meant = {getattr(problem, "meant", "") for problem in draft.problems}
    problems = [p for p in problems if not (p.key in meant and p.message.startswith("is missing"))]
    if problems or draft.problems:
        raise draft.origin.error(draft.problems + problems)
    return scenario


def changed(scenario: S, values: Mapping[str, Any]) -> S:
    """Return a scenario with other values; sections that do not change are not validated again."""
    origin = scenario._origin
    draft = Draft(type(scenario), scenario, origin)
    place = Place(str(origin.path or ""))
    draft.change((str(key), node_from_value(value, place)) for key, value in values.items())
    # Each event is itself applied through here, so the events are checked again only if need be.
    bears_on_events = any(key == "controller" or key.startswith("events") for key in draft.given)
    return validated(type(scenario), draft, bears_on_events or draft.is_retyped)


def check_whole(scenario: Located) -> None:
    """Raise KeyProblems for the faults between the sections of a scenario made in Python."""
    _settle(scenario)
    kind, values = type(scenario), dict(scenario)
    problems = [*conflicts(scenario), *late_events(kind, values)]
    problems += _event_faults(scenario, values, problems)
    if problems:
        raise KeyProblems(problems)

"""From a draft to a valid scenario, or to all of its faults at once."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.limits import MAX_SAMPLES
from lclsim.scenario.draft import Draft
from lclsim.scenario.event_checks import changing_problems, late_events, respell_event_keys
from lclsim.scenario.events import check_changeable, event_problems
from lclsim.scenario.messages import problems_from
from lclsim.scenario.nodes import node_from_value
from lclsim.scenario.origin import Place
from lclsim.scenario.slips import LONGEST_USUAL_SAMPLE
from pycontrollers.units import format_quantity

if TYPE_CHECKING:
    from lclsim.scenario.root import Scenario

__all__ = ["changed", "check_whole", "validated"]

S = TypeVar("S", bound="Scenario")


def _sample_problems(scenario: "Scenario") -> Iterator[KeyProblem]:
    duration, sample_time = scenario.duration, scenario.controller.sample_time
    if sample_time > duration:
        sample, run = format_quantity(sample_time, "s"), format_quantity(duration, "s")
        if sample_time <= LONGEST_USUAL_SAMPLE:
            yield KeyProblem("duration", f"{run} is shorter than one sample, {sample}; run longer")
        else:
            yield KeyProblem(
                "controller.sample_time",
                f"one sample, {sample}, is longer than the run, {run}; "
                'shorten it (a plain number is in seconds, so write "20 us"), or run longer',
            )
    counts = {
        "controller.sample_time": ("samples", duration / sample_time),
        "converter.carrier_frequency": (
            "carrier periods",
            duration * (scenario.converter.carrier_frequency or 0),
        ),
    }
    for key, (what, count) in counts.items():
        if count > MAX_SAMPLES:
            yield KeyProblem(
                key,
                f"gives {count:.3g} {what} in {duration:g} s and the limit is {MAX_SAMPLES:.0e}; "
                "check its unit, or shorten the run",
            )


def _conflicts(scenario: "Scenario", is_complete: bool = True) -> list[KeyProblem]:
    """Return the faults between sections; of an incomplete scenario, those that can be seen."""
    checks = [section.problems for _, section in scenario if hasattr(section, "problems")]
    problems: list[KeyProblem] = []
    for check in (_sample_problems, *checks):
        try:
            problems.extend(check(scenario))
        except AttributeError:
            if is_complete:
                raise
    return problems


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
        return partial, problems_from(failure, kind, values) + _conflicts(partial, False)
    return scenario, _conflicts(scenario)


def _event_faults(
    scenario: "Scenario", values: Mapping[str, Any], known: list[KeyProblem]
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
    scenario._origin = draft.origin
    values = draft.values | dict(scenario)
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


def check_whole(scenario: "Scenario") -> None:
    """Raise KeyProblems for the faults between the sections of a scenario made in Python."""
    kind, values = type(scenario), dict(scenario)
    problems = [*_conflicts(scenario), *late_events(kind, values)]
    problems += _event_faults(scenario, values, problems)
    if problems:
        raise KeyProblems(problems)

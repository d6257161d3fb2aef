"""The `events` section: values that step or ramp during a run."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pydantic import Field

from lclsim.errors import KeyProblem
from lclsim.scenario.timeline import timeline_of
from pycontrollers.quantities import Section, Time

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["Event", "check_changeable", "event_problems"]

_PLANT_SECTIONS = ("converter", "filter", "grid", "breaker", "load", "plant")


class Event(Section):
    """A change of scenario values at an instant, which need not be a sample."""

    at: Time = Field(ge=0, description="When the change begins")
    set: dict[str, Any] = Field(min_length=1, description="Dotted keys and their new values")
    ramp: Time = Field(
        0.0, ge=0, description="Time over which the values move linearly; 0 for a step"
    )


def check_changeable(scenario: "Scenario", key: str) -> None:
    """Raise `KeyProblem` for a dotted key that cannot change during a run."""
    section, _, rest = key.partition(".")
    controller = scenario.controller
    if section in _PLANT_SECTIONS:
        from lclsim.plant import check_change  # which brings FMPy

        check_change(scenario, key)
        return
    if section not in ("controller", "reference"):
        reason = "events set only the plant's values, references and controller settings"
    elif controller.type == "playback":
        reason = "a playback follows its file alone"
    elif not rest or key == "controller.settings":
        reason = "it is a whole section; set its keys one by one"
    elif section == "controller" and rest.partition(".")[0] in controller.fixed_in_a_run:
        reason = "it is fixed at the start; compare its values with `lclsim sweep`"
    elif key.startswith("controller.settings.") and scenario.value(key) is None:
        reason = "it has no value at the start; give it one under controller.settings"
    else:
        return
    raise KeyProblem(key, f"cannot change during a run: {reason}")


def event_problems(scenario: "Scenario") -> Iterator[KeyProblem]:
    """Yield what events may not set or cannot ramp. Their keys and values must be valid."""
    is_sound = True
    for index, event in enumerate(scenario.events):
        for key in event.set:
            try:
                check_changeable(scenario, scenario.find(key).key)
            except KeyProblem as problem:
                is_sound = False
                yield KeyProblem(f"events.{index}.set.{key}", problem.message)
    try:
        if is_sound and any(event.ramp for event in scenario.events):
            timeline_of(scenario)
    except KeyProblem as problem:
        yield problem
    else:
        yield from _circuit_problems(scenario) if is_sound else ()


def _circuit_problems(scenario: "Scenario") -> Iterator[KeyProblem]:
    """Find filter values that would need other equations, such as a capacitance of zero."""
    for index, event in enumerate(scenario.events):
        if values := {key: new for key, new in event.set.items() if key.startswith("filter.")}:
            from lclsim.plant.circuit import Circuit

            try:
                Circuit.of(scenario).check_reachable(scenario.with_values(values))
            except KeyProblem as problem:
                yield KeyProblem(f"events.{index}.set.{problem.key}", problem.message)

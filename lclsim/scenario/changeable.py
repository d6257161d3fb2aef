"""Which keys an event may set, and to what."""

from collections.abc import Iterator

from lclsim.errors import KeyProblem
from lclsim.scenario.circuit import Circuit
from lclsim.scenario.schema.grid import WAVEFORM_KEYS
from lclsim.scenario.schema.sections import Sections
from lclsim.scenario.timeline import timeline_of

__all__ = ["check_changeable", "event_problems"]

_PLANT_SECTIONS = (
    "converter", "filter", "grid", "breaker", "load", "transformer", "cable", "fault", "plant",
)  # fmt: skip
_OPTIONAL_PARTS = (
    "converter.dc_link",
    "converter.dc_link.pv",
    "converter.dc_link.chopper",
    "converter.protection",
    "converter.precharge",
    "breaker",
    "load",
    "fault",
    "plant",
)
_OWN_VALUES = ("controller.settings", "controller.parameters")
_CHANGEABLE = (
    "converter.dc_voltage",
    "converter.dc_link",
    "converter.enabled",
    "converter.protection",
    "converter.precharge",
    "filter",
    "grid",
    "breaker",
    "load",
    "fault",
    "plant.parameters",
)


def check_changeable(scenario: Sections, key: str) -> None:
    """Raise `KeyProblem` for a dotted key that cannot change during a run.

    Whether a user's own plant has a matching parameter is known only once it is built.
    """
    section, _, rest = key.partition(".")
    controller = scenario.controller
    if section in _PLANT_SECTIONS:
        reason = _plant_obstacle(scenario, key)
    elif section not in ("controller", "reference"):
        reason = "events set only the plant's values, references and controller settings"
    elif controller.type == "playback":
        reason = "a playback follows its file alone"
    elif not rest or key in _OWN_VALUES:
        reason = "it is a whole section; set its keys one by one"
    elif section == "controller" and rest.partition(".")[0] in controller.fixed_in_a_run:
        reason = "it is fixed at the start; compare its values with `lclsim sweep`"
    elif _within(key, *_OWN_VALUES) and scenario.value(key) is None:
        reason = f"it has no value at the start; give it one under controller.{rest.split('.')[0]}"
    else:
        reason = None
    if reason:
        raise KeyProblem(key, f"cannot change during a run: {reason}")


def event_problems(scenario: Sections) -> Iterator[KeyProblem]:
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


def _circuit_problems(scenario: Sections) -> Iterator[KeyProblem]:
    """Find filter values that would need other equations, such as a capacitance of zero."""
    for index, event in enumerate(scenario.events):
        if values := {key: new for key, new in event.set.items() if key.startswith("filter.")}:
            try:
                Circuit.of(scenario).check_reachable(scenario.with_values(values))
            except KeyProblem as problem:
                yield KeyProblem(f"events.{index}.set.{problem.key}", problem.message)


def _within(key: str, *parents: str) -> bool:
    return any(key == parent or key.startswith(parent + ".") for parent in parents)


def _plant_obstacle(scenario: Sections, key: str) -> str | None:
    if key in ("filter", "grid", "plant.parameters", *_OPTIONAL_PARTS):
        return "it is a whole section; set its keys one by one"
    for part in _OPTIONAL_PARTS:
        if _within(key, part) and scenario.value(part) is None:
            return f"the scenario has no `{part}` section; add one"
    if not _within(key, *_CHANGEABLE) or _within(
        key, "grid.recording", "converter.dc_link.start_voltage"
    ):
        return "it is fixed at the start; compare its values with `lclsim sweep`"
    if key == "converter.dc_voltage" and scenario.converter.dc_link is not None:
        return "with a DC link it is only the voltage at the start; set reference.v_dc instead"
    if key == "converter.precharge.bypassed" and scenario.value(
        "converter.precharge.bypass_voltage"
    ):
        return "converter.precharge.bypass_voltage operates the contactor; use one of the two"
    if key == "filter.Rc" and scenario.filter.C == 0:
        return "the filter has no capacitor"
    waveform = (f"grid.{name}" for name in ("voltage", "frequency", *WAVEFORM_KEYS))
    if scenario.grid.recording is not None and _within(key, *waveform):
        return "the source is grid.recording; only the impedance can change"
    return None

"""What of a scenario an exported part does not contain."""

from collections.abc import Iterator

from lclsim.export.parts import is_plain_class
from lclsim.scenario import Scenario
from lclsim.simulation.experiment import sensor_errors, timing_of
from pycontrollers.quantities import format_quantity
from pycontrollers.signals import FILTERED

__all__ = ["omissions"]

_MOST_EVENTS_LISTED = 20


def omissions(scenario: Scenario, part: str) -> list[str]:
    """Return a sentence for each thing that makes the FMU differ from a run, with its remedy."""
    found = list(_events(scenario))
    if scenario.start == "steady":
        found.append(
            "start: steady is not in the FMU, which starts synchronised, with no current and a "
            "controller at rest; let it run until it has settled"
        )
    dead_time = scenario.converter.dead_time
    if part != "loop" and dead_time:
        found.append(
            f"converter.dead_time: the dead time of {format_quantity(dead_time, 's')} is not in a "
            f"{part} FMU; add it between controller and plant, or export the part loop"
        )
    if part != "loop" and sensor_errors(scenario.sensors):
        found.append(
            f"sensors: measurement errors are not in a {part} FMU; add them between plant and "
            "controller, or export the part loop"
        )
    if part != "loop" and scenario.converter.losses is not None:
        found.append(
            f"converter.losses: losses are not in a {part} FMU; export the part loop, whose "
            "outputs include each kind of device's lost energy"
        )
    if part != "loop" and scenario.sensors.bandwidths:
        names = ", ".join(f"plant_{name}{FILTERED}" for name in scenario.sensors.bandwidths)
        found.append(
            f"sensors: the anti-alias filters are in the plant FMU; feed its outputs {names} to "
            "the controller in place of the true values"
        )
    if part != "loop" and timing_of(scenario).smooth_pcc:
        found.append(
            "filter: with no capacitor the PWM pulses reach v_pcc, and a run measures their mean "
            f"over a sample, which a {part} FMU does not; filter v_pcc between plant and "
            "controller, or export the part loop"
        )
    if scenario.grid.recording is not None:
        found += _recording(scenario, part)
    if part == "controller":
        found += _controller_needs(scenario)
    return found


def _events(scenario: Scenario) -> Iterator[str]:
    if not scenario.events:
        return
    listed = [
        f"{', '.join(event.set)} at {format_quantity(event.at, 's')}"
        for event in scenario.events[:_MOST_EVENTS_LISTED]
    ]
    if more := len(scenario.events) - len(listed):
        listed.append(f"and {more} more")
    yield (
        f"events: not in the FMU, which keeps the values of the start ({'; '.join(listed)}); "
        "change its inputs and parameters between steps instead"
    )


def _recording(scenario: Scenario, part: str) -> Iterator[str]:
    if part == "plant":
        yield (
            "grid.recording: the record is not in a plant FMU, whose source stays at its first "
            "values; drive the inputs recorded_slope with its rate of change, or export the "
            "part loop"
        )
    elif part == "loop":
        yield (
            f"grid.recording: the FMU holds the first {format_quantity(scenario.duration, 's')} of "
            "the record and refuses to go further; lengthen `duration` for more"
        )


def _controller_needs(scenario: Scenario) -> Iterator[str]:
    if is_plain_class(scenario):
        yield (
            "controller.class: this FMU needs Python with lclsim, and whatever the class imports, "
            "wherever it runs, and cannot save its state; a kernel exports without Python"
        )
    if scenario.converter.delay == 0 and scenario.controller.type != "playback":
        yield (
            "converter.delay: with no delay the outputs depend on the inputs of the same instant; "
            "an importer that reads outputs before it sets inputs adds one sample of delay"
        )

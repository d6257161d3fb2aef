"""Keys of the bridge and its modulator that contradict others, or would have no effect."""

from collections.abc import Iterator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.sections import Sections
from pycontrollers.units import format_quantity

__all__ = ["bridge_conflicts", "usual_pulse"]


def usual_pulse(scenario: Sections) -> tuple[float, str]:
    """Return the length of the controller's ordinary pulses, and its name."""
    converter, controller = scenario.converter, scenario.controller
    if not controller.modulated:
        return controller.sample_time, "the sample time"
    samples = 2 if converter.pwm_update == "double" else 1
    given = converter.carrier_frequency
    return (1 / given if given else samples * controller.sample_time) / 2, "half a carrier period"


def bridge_conflicts(scenario: Sections) -> Iterator[KeyProblem]:
    """Yield the faults among levels, modulator and losses."""
    yield from _in_levels(scenario)
    yield from _in_pulses(scenario)
    yield from _in_neutral_point(scenario)


def _in_levels(scenario: Sections) -> Iterator[KeyProblem]:
    converter, controller = scenario.converter, scenario.controller
    devices = ("inner_transistor", "inner_diode", "clamp_diode")
    given = [f"losses.{name}" for name in devices if getattr(converter.losses, name, None)]
    if converter.levels == 2:
        for key in given + ["topology"] * (converter.topology != "npc"):
            yield KeyProblem(f"converter.{key}", "is for three levels; add `converter.levels: 3`")
        return
    if converter.topology == "t_type" and "losses.clamp_diode" in given:
        yield KeyProblem(
            "converter.losses.clamp_diode", "a T-type bridge has none; give inner_diode instead"
        )
    if not (controller.modulated or getattr(controller, "three_level", False)):
        remedy = "use direct_mpc or a modulated controller such as pi"
        if "three_level" in type(controller).model_fields:
            remedy = "let it give 0.5 for the neutral point, and add `controller.three_level: true`"
        yield KeyProblem(
            "converter.levels",
            f"the {controller.type} controller knows only the 8 states of two levels; {remedy}",
        )


def _in_pulses(scenario: Sections) -> Iterator[KeyProblem]:
    converter = scenario.converter
    pulse, name = usual_pulse(scenario)
    if scenario.controller.modulated and converter.minimum_pulse >= pulse:
        yield KeyProblem(
            "converter.minimum_pulse",
            f"{format_quantity(converter.minimum_pulse, 's')} is not shorter than {name}, "
            f"{format_quantity(pulse, 's')}, so no duty ratio is left; shorten it (a plain number "
            'is in seconds, so write "2 us"), or switch more slowly',
        )


def _in_neutral_point(scenario: Sections) -> Iterator[KeyProblem]:
    converter = scenario.converter
    if converter.neutral_point is None:
        return
    if converter.dc_link is None or converter.levels == 2:
        yield KeyProblem(
            "converter.neutral_point",
            "only three levels on a DC link have one that moves; give `converter.levels: 3` and "
            "converter.dc_link",
        )
        return
    start = converter.dc_link.start_voltage
    whole = converter.dc_voltage if start is None else start
    if abs(converter.neutral_point.start_difference) > whole:
        yield KeyProblem(
            "converter.neutral_point.start_difference",
            f"would make one half negative; keep it within {format_quantity(whole, 'V')}",
        )

"""A scenario's timing, sensors and references in the master's terms."""

import math

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.pulses import pulses_reach_pcc
from lclsim.scenario.schema.levels import NeutralPoint
from lclsim.scenario.schema.sensors import Sensors
from lclsim.scenario.schema.timing import nearest_ratio
from pycontrollers.errors import SetupError
from pycontrollers.interface import References
from pycontrollers.master import Modulator, SensorErrors, Timing
from pycontrollers.quantities import Section
from pycontrollers.units import format_period, format_quantity

__all__ = ["references_of", "sensor_errors", "timing_of", "timing_warnings"]

_OVERSAMPLED = 10  # samples in a carrier period that resolve its ripple


def timing_of(scenario: Scenario) -> Timing:
    """Return how the controller's commands reach the plant."""
    converter, controller = scenario.converter, scenario.controller
    try:
        return Timing(
            sample_time=controller.sample_time,
            modulated=controller.modulated,
            delay=converter.delay,
            carrier_frequency=converter.carrier_frequency if controller.modulated else None,
            update=converter.pwm_update or "every_sample",
            dead_time=converter.dead_time,
            averaged=converter.bridge == "averaged",
            # A sensor's own filter does the smoothing.
            smooth_pcc=pulses_reach_pcc(scenario) and "v_pcc" not in scenario.sensors.bandwidths,
            modulator=_modulator(scenario),
        )
    except SetupError as error:  # the schema has checked all else
        raise KeyProblem("converter.carrier_frequency", str(error)) from None


def _modulator(scenario: Scenario) -> Modulator:
    converter, frequency = scenario.converter, scenario.grid.frequency
    if not scenario.controller.modulated:
        return Modulator(converter.levels, minimum_pulse=converter.minimum_pulse)
    balancing = 0.0
    if converter.has_split_link and converter.dc_link:
        bandwidth = (converter.neutral_point or NeutralPoint()).bandwidth_on(frequency)
        balancing = math.tau * bandwidth * 2 * converter.dc_link.capacitance
    lcl = scenario.filter
    return Modulator(
        levels=converter.levels,
        method=converter.modulation,
        balancing=balancing,
        minimum_pulse=converter.minimum_pulse,
        compensated_time=converter.dead_time * converter.dead_time_compensation,
        inductance=lcl.L1 if lcl.C else lcl.L1 + lcl.L2,
        grid_frequency=frequency,
    )


def timing_warnings(scenario: Scenario) -> list[str]:
    """Name the converter's keys that mean nothing to this controller, or that it cannot know."""
    converter, controller = scenario.converter, scenario.controller
    if not controller.modulated:
        unused = [key for key in ("carrier_frequency", "pwm_update") if getattr(converter, key)]
        unused += ["bridge"] * (converter.bridge == "averaged")
        unused += ["modulation"] * (converter.modulation != "minmax")
        unused += ["dead_time_compensation"] * converter.dead_time_compensation
        if converter.neutral_point and converter.neutral_point.bandwidth is not None:
            unused.append("neutral_point.bandwidth")
        found = [
            f"converter.{key} has no effect: {controller.type} gives leg states, with no modulator"
            for key in unused
        ]
        if converter.minimum_pulse > 1.001 * controller.sample_time:
            found.append(
                "converter.minimum_pulse: is longer than the sample time, so edges are held back "
                f"that {controller.type} takes as made; expect distortion and an error in power, "
                f'or use a sample time of "{format_period(converter.minimum_pulse)}"'
            )
        return found
    found = _carrier_warnings(timing_of(scenario))
    if converter.dead_time_compensation and not converter.dead_time:
        found.append(
            "converter.dead_time_compensation has no effect without a dead time; set "
            "converter.dead_time"
        )
    return found


def _carrier_warnings(timing: Timing) -> list[str]:
    samples = 1 / (timing.carrier * timing.sample_time)  # in a carrier period
    updates = {"single": 1, "double": 2}.get(timing.update)
    if updates and samples > 1.001 * updates:
        taken = 1 / (updates * timing.carrier)
        return [
            f"converter.pwm_update: duty ratios are computed every "
            f"{format_quantity(timing.sample_time, 's')} but taken only every "
            f"{format_quantity(taken, 's')}, a delay that the controller does not allow for; use "
            f'every_sample, or a sample time of "{format_period(taken)}"'
        ]
    locked = nearest_ratio(samples)
    locked = min(locked, updates or locked)
    is_harmless = samples > _OVERSAMPLED or (timing.averaged and not updates)
    if is_harmless or math.isclose(samples, locked, rel_tol=1e-9):
        return []
    return [
        f"controller.sample_time: {format_quantity(timing.sample_time, 's', 9)} slips against the "
        f"carrier of {format_quantity(timing.carrier, 'Hz', 9)}, so the samples pick up switching "
        "ripple and distort the current; unless that is meant, use a sample time of "
        f'"{format_period(1 / (locked * timing.carrier))}"'
    ]


def references_of(scenario: Scenario) -> References:
    """Return the set points, with NaN for each form that is not in use."""
    given = scenario.reference
    return References(
        p=given.p if given.i_d is None and given.v_dc is None else math.nan,
        q=given.q if given.i_q is None else math.nan,
        i_d=math.nan if given.i_d is None else given.i_d,
        i_q=math.nan if given.i_q is None else given.i_q,
        v_dc=math.nan if given.v_dc is None else given.v_dc,
        v=math.nan if given.v is None else math.sqrt(2 / 3) * given.v,
        frequency=math.nan if given.frequency is None else given.frequency,
    )


def sensor_errors(sensors: Sensors) -> dict[str, SensorErrors]:
    """Return the errors of each imperfect channel."""
    channels = {}
    for quantity in ("i_grid", "i_conv", "v_cap", "v_pcc"):
        if (sensor := getattr(sensors, quantity)) is not None:
            for phase, gain, offset in zip("abc", sensor.gain, sensor.offset, strict=True):
                errors = SensorErrors(gain, offset, sensor.noise, sensor.resolution)
                channels[f"{quantity}_{phase}"] = errors
    if sensors.v_dc is not None:
        channels["v_dc"] = SensorErrors(*(getattr(sensors.v_dc, n) for n in SensorErrors._fields))
    only_filtered = tuple(
        name for name, sensor in sensors if name != "seed" and _only_filters(sensor)
    )
    return {name: each for name, each in channels.items() if not name.startswith(only_filtered)}


def _only_filters(sensor: Section | None) -> bool:
    return sensor is not None and sensor.model_dump(exclude_defaults=True).keys() == {"bandwidth"}

"""A scenario's timing, sensors and references in the master's terms."""

import math

from lclsim.scenario import Scenario
from lclsim.scenario.sensors import Sensors
from pycontrollers.interface import References
from pycontrollers.master import SensorErrors, Timing

__all__ = ["references_of", "sensor_errors", "timing_of", "timing_warnings"]


def timing_of(scenario: Scenario) -> Timing:
    """Return how the controller's commands reach the plant."""
    converter, controller = scenario.converter, scenario.controller
    return Timing(
        sample_time=controller.sample_time,
        modulated=controller.modulated,
        delay=converter.delay,
        carrier_frequency=converter.carrier_frequency if controller.modulated else None,
        update=converter.pwm_update or "every_sample",
        dead_time=converter.dead_time,
        averaged=converter.bridge == "averaged",
    )


def timing_warnings(scenario: Scenario) -> list[str]:
    """Name the converter's keys that mean nothing to this controller."""
    converter, controller = scenario.converter, scenario.controller
    if controller.modulated:
        return []
    unused = [key for key in ("carrier_frequency", "pwm_update") if getattr(converter, key)]
    unused += ["bridge"] * (converter.bridge == "averaged")
    return [
        f"converter.{key} has no effect: {controller.type} gives leg states, with no modulator"
        for key in unused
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
        channels["v_dc"] = SensorErrors(**dict(sensors.v_dc))
    return channels

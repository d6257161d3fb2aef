"""The values that a scenario means but does not spell out: exact timing, and derived defaults."""

import math
from decimal import Decimal
from typing import Any

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.sections import Sections
from pycontrollers.controllers import ControllerSettings, Nominal
from pycontrollers.units import format_period, format_quantity

__all__ = ["Snapped", "nameplate", "nearest_ratio", "settle"]

_SAME = 1e-12
_NOISE = 1e-6  # as single precision leaves it
_FARTHEST = 0.0101  # 33 us for 30 kHz


class Snapped(KeyProblem):
    """A note that a rounded value was taken as the exact one."""


def nearest_ratio(samples_per_period: float) -> float:
    """Return the nearest whole number, or one over a whole number."""
    if samples_per_period >= 1:
        return round(samples_per_period)
    return 1 / round(1 / samples_per_period)


def settle(scenario: Sections) -> list[Snapped]:
    """Complete a scenario that is being made, and return a note of each value that was moved."""
    _derive_defaults(scenario)
    controller, carrier = scenario.controller, scenario.converter.carrier_frequency
    sample_time = controller.sample_time
    if carrier is None or not controller.modulated or not 1 / 33 < carrier * sample_time < 33:
        return []
    ratio = nearest_ratio(1 / (carrier * sample_time))
    error = abs(ratio * carrier * sample_time - 1)
    # With many samples to a period, some whole number is always near.
    if not _SAME < error <= (_FARTHEST if 0.25 <= ratio <= 4 else _FARTHEST / 20):
        return []
    # Of two values that nearly agree, the one with more digits stands for an endless decimal.
    written = min(sample_time, 1 / sample_time, key=_digits)
    if _digits(written) >= _digits(carrier) and "sample_time" in controller.model_fields_set:
        if not _is_rounding(written, error):
            return []
        exact = 1 / (ratio * carrier)
        _replace(scenario, "controller", {"sample_time": exact})
        taken = format_quantity(exact, "s", 9)
        message = (
            f"{format_quantity(sample_time, 's', 9)} is taken as {taken}, which keeps step with "
            f'the carrier; write "{format_period(exact)}" to say so'
        )
        return [Snapped("controller.sample_time", message)]
    if not _is_rounding(carrier, error):
        return []
    exact = 1 / (ratio * sample_time)
    _replace(scenario, "converter", {"carrier_frequency": exact})
    taken = format_quantity(exact, "Hz", 13)
    message = (
        f"{format_quantity(carrier, 'Hz', 9)} is taken as {format_quantity(exact, 'Hz', 9)}, "
        f'which keeps step with the samples; write "{taken}" to say so'
    )
    return [Snapped("converter.carrier_frequency", message)]


def _decimal(value: float) -> Decimal:
    return Decimal(f"{value:.12g}").normalize()


def _digits(value: float) -> int:
    return len(_decimal(value).as_tuple().digits)


def _is_rounding(written: float, error: float) -> bool:
    """Tell whether a relative error lies within the last digit of a value."""
    digits = _digits(written)
    last_place = math.pow(10, _decimal(written).adjusted() + 1 - digits) / written
    # From three digits on, people also cut off or round up. One digit is a value of its own.
    share = {1: 0.0, 2: 0.51}.get(digits, 0.98)
    return error < max(_NOISE, share * last_place)


def nameplate(scenario: Sections, presumed_rating: float | None = None) -> Nominal:
    """Return the values from which a controller derives its defaults and its gains.

    `presumed_rating` stands in for a missing `converter.rated_power`.
    """
    converter, controller = scenario.converter, scenario.controller
    carrier = converter.carrier_frequency
    if carrier is None and converter.pwm_update == "double":
        carrier = 0.5 / controller.sample_time
    return Nominal(
        **vars(scenario.filter),
        grid_voltage=scenario.grid.voltage,
        grid_frequency=scenario.grid.frequency,
        dc_voltage=converter.dc_voltage,
        dc_capacitance=converter.dc_link.capacitance if converter.dc_link else None,
        rated_power=converter.rated_power or presumed_rating or None,
        delay=converter.delay,
        carrier_frequency=carrier,
        levels=converter.levels,
        sine_pwm=int(converter.modulation == "sine" and controller.modulated),
    )


def _derive_defaults(scenario: Sections) -> None:
    if isinstance(controller := scenario.controller, ControllerSettings):
        _replace(scenario, "controller", controller.plant_defaults(nameplate(scenario)))


def _replace(scenario: Sections, name: str, values: dict[str, Any]) -> None:
    """Give a section other values. One that was left out still counts as left out."""
    section = getattr(scenario, name)
    if any(getattr(section, key) != value for key, value in values.items()):
        copy = section.model_copy()  # other scenarios may share the section
        copy.__dict__.update(values)
        scenario.__dict__[name] = copy

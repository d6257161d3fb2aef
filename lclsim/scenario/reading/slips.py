"""Values that are allowed but probably not meant, such as ``L1: 3.4`` for 3.4 mH."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.conflicts import LONGEST_USUAL_SAMPLE
from lclsim.scenario.schema.keys import join
from lclsim.scenario.schema.network_conflicts import network_slips
from lclsim.scenario.schema.sections import Sections
from lclsim.scenario.schema.shapes import given_values, keys_of
from pycontrollers.units import format_quantity, parse_quantity

__all__ = ["likely_slips"]


class _Usual(NamedTuple):
    """The magnitudes seen in practice, and the units that a number outside them may be in."""

    keys: str
    unit: str
    low: float
    high: float
    meant: tuple[str, ...]


# The first row that fits a key's name and unit applies. Zero is never a slip.
_USUAL = (
    _Usual(r".*", "H", 1e-7, 0.2, ("mH", "uH")),
    _Usual(r".*dc_link.*", "F", 1e-6, 0.9, ("mF", "uF")),
    _Usual(r".*", "F", 1e-8, 0.02, ("uF",)),
    _Usual(r"filter\.R[12]|grid\.resistance.*", "ohm", 0, 1e4, ("mohm",)),
    _Usual(r"converter\.dead_time", "s", 1e-9, 5e-5, ("us", "ns")),
    _Usual(r"converter\.minimum_pulse", "s", 1e-9, 5e-3, ("us", "ns")),
    _Usual(r"converter\.losses.*", "J", 1e-8, 50, ("mJ", "uJ")),
    _Usual(r"converter\.losses.*", "ohm", 1e-5, 2, ("mohm",)),
    _Usual(r"sensors\..*\.bandwidth", "Hz", 101, 1e9, ("kHz",)),
    _Usual(r"controller\.sample_time", "s", 1e-7, LONGEST_USUAL_SAMPLE, ("us", "ms")),
    _Usual(r"converter\.carrier_frequency", "Hz", 150, 2e6, ("kHz",)),
    _Usual(r"grid\.frequency", "Hz", 10, 1000, ()),
    _Usual(r"grid\.voltage|converter\.dc_voltage|reference\.v_dc", "V", 12, 2e6, ("kV", "V")),
    _Usual(r"transformer\..*", "V", 90, 2e6, ("kV",)),
    _Usual(r"cable\.length", "m", 50, 1e6, ("km",)),
    _Usual(r"(converter|transformer)\.rated_power", "VA", 100, 1e10, ("kVA",)),
    _Usual(r"reference\.p|load\.power", "W", 20, 1e10, ("kW",)),
    _Usual(r"reference\.q", "var", 20, 1e10, ("kvar",)),
    _Usual(r".*(harmonics\.\d+\.magnitude|\.thd)", "%", 0, 0.499, ("%",)),
    _Usual(r"grid\.phase_scale.*|sensors\..*gain.*", "%", 0, 4, ("%",)),
    _Usual(r".*", "rad", 0, math.tau + 1e-3, ("deg",)),
)


def _quantities(key: str, value: Any, unit: str | None) -> Iterator[tuple[str, float, str]]:
    """Yield each number that was given with its key and unit."""
    if isinstance(value, float):
        if unit:
            yield key, value, unit
    elif isinstance(value, BaseModel):
        keys = keys_of(type(value))
        for name, inner in given_values(value).items():
            yield from _quantities(join(key, name), inner, keys[name].shape.unit)
    elif isinstance(value, tuple):
        is_one_for_all = len(value) == 3 and value[0] == value[1] == value[2]
        for index, item in enumerate(value[:1] if is_one_for_all else value):
            yield from _quantities(join(key, index), item, unit)


@lru_cache(maxsize=256)
def _usual(key: str, unit: str) -> _Usual | None:
    return next((row for row in _USUAL if row.unit == unit and re.fullmatch(row.keys, key)), None)


def _slip(key: str, value: float, unit: str) -> str | None:
    usual = _usual(key, unit)
    if usual is None or value == 0 or usual.low <= abs(value) <= usual.high:
        return None
    shown = f"{value:g} rad" if unit == "rad" else format_quantity(value, unit)
    cause = f"{shown} is unusually {'small' if abs(value) < usual.low else 'large'}"
    # The digits are those of a number without its unit, or with a wrong prefix (MH for mH).
    readings = [f"{value:g}", shown.partition(" ")[0]]
    if usual.high < abs(value) < 0.1:  # typed as 1 ms, rather than as 0.001
        readings.reverse()
    for digits in readings:
        for meant in usual.meant:
            if usual.low <= abs(parse_quantity(f"{digits} {meant}", unit)) <= usual.high:
                return f'{cause}; did you mean "{digits} {meant}"?'
    return f"{cause}; check its unit"


def likely_slips(scenario: Sections) -> Iterator[KeyProblem]:
    """Yield a warning for each unusual value, also among those that events set."""
    for key, value, unit in _quantities("", scenario, None):
        if message := _slip(key, value, unit):
            yield KeyProblem(key, message)
    yield from network_slips(scenario)
    for index, event in enumerate(scenario.events):
        for key, written in event.set.items():
            # Passes over a list or a word, and an item that only an earlier event adds.
            with suppress(ValueError):
                unit = scenario.find(key).unit or ""
                if message := _slip(key, parse_quantity(written, unit), unit):
                    yield KeyProblem(f"events.{index}.set.{key}", message)

"""What a scenario asks of a grid-forming converter that it will not, or may not, do."""

import math

from lclsim.scenario import Scenario
from lclsim.scenario.timeline import timeline_of
from pycontrollers.controllers.grid_forming import GridForming
from pycontrollers.units import format_quantity

__all__ = ["forming_warnings"]


def forming_warnings(scenario: Scenario) -> list[str]:
    """Return the warnings, each with its remedy."""
    if not isinstance(scenario.controller, GridForming):
        return []
    found = []
    if scenario.converter.rated_power is None:
        found.append(
            "converter.rated_power: the droops and limits of grid_forming are shares of the "
            "rating, which is guessed; give it"
        )
    for now in (segment.first for segment in timeline_of(scenario).segments):
        settings, wanted = now.controller, now.reference
        assert isinstance(settings, GridForming)
        has_droop = settings.law in ("droop", "vsm") and settings.voltage_droop is None
        if wanted.q and not (has_droop or settings.voltage_droop):
            found.append(
                "reference.q has no effect without a voltage droop; set controller.voltage_droop, "
                "or steer the reactive power with reference.v"
            )
        if settings.connect and scenario.breaker is None:
            found.append("controller.connect has no effect without a breaker; add that section")
        peak = math.sqrt(2 / 3) * scenario.grid.voltage
        if wanted.v and any(abs(wanted.v / v - 1) < 0.01 for v in (peak, peak / math.sqrt(2))):
            found.append(
                f"reference.v: {format_quantity(wanted.v, 'V')} looks like a phase voltage; it is "
                "line-to-line RMS, as grid.voltage is"
            )
    return list(dict.fromkeys(found))

"""The size of a scenario's converter: what its controller is told, and what counts as runaway."""

import math

from lclsim.scenario import Scenario
from lclsim.scenario.circuit import can_block
from lclsim.scenario.network import Feeder, series_inductances
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.schema.timing import nameplate
from lclsim.scenario.timeline import timeline_of
from pycontrollers.controllers import Nominal
from pycontrollers.master.signals import OUTPUTS

__all__ = ["nominal", "runaway_limits"]

_PEAK_PER_LINE_RMS = math.sqrt(2 / 3)


def nominal(scenario: Scenario) -> Nominal:
    """Return the nameplate values from which the controller derives its gains.

    Without `converter.rated_power`, the rating is the largest power that the scenario asks for.
    """
    return nameplate(scenario) if scenario.converter.rated_power else timeline_of(scenario).nominal


def runaway_limits(scenario: Scenario) -> dict[str, float]:
    """Return the magnitude of each output beyond which a closed loop has lost control."""
    if scenario.controller.type == "playback":
        return {}
    states = _states(scenario)
    lcl, grid = scenario.filter, scenario.grid
    peak = _PEAK_PER_LINE_RMS * grid.voltage
    power = max(scenario.converter.rated_power or 0.0, timeline_of(scenario).largest_demand)
    short_circuit = peak / (math.tau * grid.frequency * (lcl.L1 + lcl.L2))
    # Reversing the grid voltage across the capacitor rings up to half of this, with no fault.
    inductances = [value for value in (lcl.L1, lcl.L2, *_behind_filter(scenario)) if value]
    inrush = 4 * peak * math.sqrt(lcl.C / (min(inductances[:2])))
    current = max(5 * power / (1.5 * peak), short_circuit, inrush)
    if can_block(scenario):  # diodes on an empty link are a short circuit
        current = max(current, 2 * short_circuit + inrush)
    voltage = 3 * max(
        max(now.converter.dc_voltage, now.reference.v_dc or 0.0, math.sqrt(2) * now.grid.voltage)
        for now in states
    )
    return {name: current if name.startswith("i_") else voltage for name in OUTPUTS}


def _behind_filter(scenario: Scenario) -> tuple[float, ...]:
    """Return the inductances into which the capacitor of an LC filter discharges."""
    if leakage := Feeder.of(scenario).leakage:
        return (leakage,)
    if scenario.fault is None:
        return each_phase(scenario.grid.inductance)
    nearest = min(now.fault.position for now in _states(scenario) if now.fault)
    return (nearest * min(series_inductances(scenario)),)


def _states(scenario: Scenario) -> list[Scenario]:
    return [segment.first for segment in timeline_of(scenario).segments]

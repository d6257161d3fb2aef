"""Where the bridge's pulses reach the PCC, and how to record that voltage without a bias."""

import math

from lclsim.scenario import Scenario
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.timeline import timeline_of

__all__ = ["has_pulsed_voltage", "is_locked", "pulses_reach_pcc", "unlocked_step"]

_GOLDEN = (math.sqrt(5) - 1) / 2
_FEWEST_PLACES = 50  # in the carrier period, for the rows to weigh a pulse to about 1 %


def _pulses_pass_filter(scenario: Scenario) -> bool:
    is_pwm = scenario.controller.modulated and scenario.converter.bridge != "averaged"
    return is_pwm and not scenario.filter.C


def has_pulsed_voltage(scenario: Scenario) -> bool:
    """Tell whether the pulses reach the PCC, or the load's side of a breaker that may open."""
    may_be_island = scenario.breaker is not None and _pulses_pass_filter(scenario)
    return may_be_island or pulses_reach_pcc(scenario)


def pulses_reach_pcc(scenario: Scenario) -> bool:
    """Tell whether PWM drives an L filter into an inductive grid."""
    if not _pulses_pass_filter(scenario):
        return False
    if scenario.cable is not None or scenario.transformer is not None:
        return scenario.transformer is not None  # a cable's capacitance smooths them
    grids = (segment.first.grid for segment in timeline_of(scenario).segments)
    return any(grid.short_circuit_ratio or any(each_phase(grid.inductance)) for grid in grids)


def unlocked_step(shortest: float, carrier_period: float) -> float:
    """Return the next step from `shortest` up whose rows fall evenly all over the carrier."""
    rows = carrier_period / shortest
    if rows >= _GOLDEN:
        return carrier_period / (math.floor(rows - _GOLDEN) + _GOLDEN)
    return carrier_period * (math.ceil(1 / rows - _GOLDEN) + _GOLDEN)


def is_locked(step: float, carrier_period: float) -> bool:
    """Tell whether rows keep coming back to a few places in the carrier period."""
    turns = (rows * step / carrier_period for rows in range(1, _FEWEST_PLACES))
    return any(round(turn) and abs(turn - round(turn)) < 2e-4 for turn in turns)

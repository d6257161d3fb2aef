"""Networks that cannot be simulated, or not as they are meant."""

import math
from collections.abc import Iterator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.sections import Sections
from pycontrollers.units import format_quantity

__all__ = ["network_conflicts", "network_slips"]

_FARTHEST_TAP = 1.5


def network_conflicts(scenario: Sections) -> Iterator[KeyProblem]:
    """Yield the faults of the transformer, the cable and the shunt fault."""
    yield from _in_voltages(scenario)
    transformer, fault, lcl = scenario.transformer, scenario.fault, scenario.filter
    is_bare = lcl.C > 0 and lcl.L2 == 0 and transformer is None and scenario.plant is None
    if is_bare and scenario.cable is not None:
        yield KeyProblem(
            "cable",
            "its capacitance lies directly across the filter's; give filter.L2 or a transformer",
        )
    if fault is None:
        return
    grid = scenario.grid
    has_ratio = grid.short_circuit_ratio is not None and grid.x_over_r != 0
    if not has_ratio and not all(grid.impedance(None)[1]):
        yield KeyProblem(
            "fault",
            "lies along the grid's impedance, which needs an inductance in every phase; give "
            "grid.short_circuit_ratio or grid.inductance, or use grid.sag on a stiff grid",
        )
    if is_bare and not fault.position:
        yield KeyProblem(
            "fault.position",
            "at 0 the fault shorts the filter's capacitor; move it along, or give filter.L2",
        )
    is_unstated = fault.is_grounded and fault.zero_sequence_ratio is None
    if is_unstated and transformer is not None and transformer.grounds_the_grid:
        yield KeyProblem(
            "fault.zero_sequence_ratio",
            f"is needed, as the star point of a {transformer.vector_group} transformer feeds a "
            "ground fault; give Z0 over Z1 at the fault, with the transformer counted in",
        )


def network_slips(scenario: Sections) -> Iterator[KeyProblem]:
    """Yield warnings: a fault that never comes, and an impedance of the transformer's far side."""
    fault, transformer, grid = scenario.fault, scenario.transformer, scenario.grid
    keys = {key for event in scenario.events for key in event.set}
    if fault is not None and not fault.applied and "fault.applied" not in keys:
        yield KeyProblem("fault", "is never applied; add an event that sets `fault.applied: true`")
    if transformer is None:
        return
    resistance, inductance = map(max, grid.impedance(None))
    base = grid.voltage**2 / transformer.rated_power
    for key, ohms in (
        ("resistance", resistance),
        ("inductance", math.tau * grid.frequency * inductance),
    ):
        if ohms > base:
            factor = ((transformer.low_voltage or grid.voltage) / transformer.high_voltage) ** 2
            yield KeyProblem(
                f"grid.{key}",
                f"is {ohms / base:.3g} per unit of the transformer, as `grid` is referred to the "
                f"converter's side; if it is that of the other side, multiply it by {factor:.4g}",
            )


def _in_voltages(scenario: Sections) -> Iterator[KeyProblem]:
    """Find a `grid.voltage` that names the far side of the transformer."""
    transformer, voltage = scenario.transformer, scenario.grid.voltage
    if transformer is None:
        return
    low, high = transformer.low_voltage, transformer.high_voltage
    if low is not None and voltage > _FARTHEST_TAP * low:
        yield KeyProblem(
            "grid.voltage",
            "is the grid's voltage as the converter's side of the transformer sees it; write "
            f"{format_quantity(voltage * low / high, 'V')}, and keep the other under "
            "transformer.high_voltage",
        )
    elif low is None and voltage == high and voltage > scenario.converter.dc_voltage:
        yield KeyProblem(
            "grid.voltage",
            "is the grid's voltage as the converter's side of the transformer sees it; write that "
            f"side's, and keep {format_quantity(high, 'V')} under transformer.high_voltage",
        )

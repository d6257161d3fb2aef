"""The parameters of the load, the transformer, the cable, the grid's impedance and the fault."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import TYPE_CHECKING

from lclsim.scenario.circuit import Circuit, grid_current_is_separate
from lclsim.scenario.network import FaultBranch, Feeder
from lclsim.simulation.plant.assignment import Assignment, per_phase

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["LEAST_INDUCTANCE", "network_assignments"]

LEAST_INDUCTANCE = 1e-8
"""Stands in for an inductance of zero while the current in it has to remain a state."""

# Lets what rings between that stand-in and a cable's capacitance die out in a millisecond.
_LEAST_RESISTANCE = 2 * LEAST_INDUCTANCE / 1e-3
# Of the reactance behind the fault. It brings an offset current to a zero within a cycle or so.
_ARC_RESISTANCE = 0.02


def network_assignments(
    now: "Scenario", initial: "Scenario", circuit: Circuit
) -> Iterator[Assignment]:
    """Yield all between the filter and the source, with the events so far in `now`."""
    yield from _load(now, initial, circuit)
    feeder = Feeder.of(initial)
    if circuit.transformer:
        yield Assignment("transformer", "networkTransformer.R", feeder.winding_resistance)
        yield Assignment("transformer", "networkTransformer.L", feeder.leakage)
    if circuit.cable_sections:
        yield Assignment("cable", "networkCable.R", feeder.cable_resistance)
        yield Assignment("cable", "networkCable.L", feeder.cable_inductance)
        yield Assignment("cable", "networkCable.C", feeder.cable_capacitance)
    yield from _impedance(now, initial, circuit)
    if circuit.fault:
        yield from _fault(now, initial)


def _load(now: "Scenario", initial: "Scenario", circuit: Circuit) -> Iterator[Assignment]:
    if (load := now.load) is None:
        return
    resistances, inductances = load.impedance(initial.grid)
    by_power = "load.power" if load.power is not None else None
    yield from per_phase(by_power or "load.resistance", "load.R", resistances, None)
    if circuit.load_inductance:
        floored = [max(inductance, LEAST_INDUCTANCE) for inductance in inductances]
        key = by_power or "load.inductance"
        yield from per_phase(key, "load.coil.L", floored, LEAST_INDUCTANCE)
    yield Assignment("load.connected", "load.connected", float(load.connected), 1.0)


def _impedance(now: "Scenario", initial: "Scenario", circuit: Circuit) -> Iterator[Assignment]:
    """Yield the grid's impedance, as far as the fault if there is one."""
    share = 1.0 if now.fault is None else now.fault.position
    resistances, inductances = (
        [share * each for each in values]
        for values in now.grid.impedance(initial.converter.rated_power, initial.grid)
    )
    if circuit.cable_sections and min(inductances) < LEAST_INDUCTANCE:
        resistances = [max(resistance, _LEAST_RESISTANCE) for resistance in resistances]
    ratio = "grid.short_circuit_ratio" if now.grid.short_circuit_ratio else None
    yield from per_phase(ratio or "grid.resistance", "gridImpedance.R", resistances, 0.0)
    if circuit.grid_inductance:
        least = LEAST_INDUCTANCE if grid_current_is_separate(now) else 0.0
        floored = [max(inductance, least) for inductance in inductances]
        yield from per_phase(ratio or "grid.inductance", "gridImpedance.L", floored, least)


def _fault(now: "Scenario", initial: "Scenario") -> Iterator[Assignment]:
    fault = now.fault
    assert fault is not None
    resistances, inductances = (
        [(1 - fault.position) * each for each in values]
        for values in now.grid.impedance(initial.converter.rated_power, initial.grid)
    )
    yield from per_phase("fault", "networkFault.lineR", resistances, None)
    yield from per_phase("fault", "networkFault.lineL", inductances, None)
    takes_part = [float(phase in fault.phases) for phase in "abc"]
    yield from per_phase("fault", "networkFault.phases", takes_part, None)
    branch = FaultBranch.of(now, initial)
    reactance = math.tau * initial.grid.frequency * (fmean(inductances) + branch.inductance)
    values = {
        "applied": float(fault.applied),
        "grounded": float(fault.is_grounded),
        "R": branch.resistance,
        "L": branch.inductance,
        "groundR": branch.ground_resistance,
        "groundL": branch.ground_inductance,
        "arcR": _ARC_RESISTANCE * reactance,
        "zeroRatio": fault.zero_sequence_ratio or 1.0,
    }
    for name, value in values.items():
        yield Assignment("fault", f"networkFault.{name}", value)

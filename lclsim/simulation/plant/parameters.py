"""Where each value of a scenario goes among the parameters of the library's plant."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from lclsim.scenario.circuit import Circuit
from lclsim.scenario.schema.grid import Grid, Harmonic
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.spectrum import source_harmonics
from lclsim.simulation.plant.assignment import Assignment, per_phase
from lclsim.simulation.plant.converter import converter_assignments
from lclsim.simulation.plant.network import LEAST_INDUCTANCE, network_assignments

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["LEAST_INDUCTANCE", "Assignment", "assignments"]

_SEQUENCES = ("natural", "positive", "negative", "zero")


def assignments(now: "Scenario", initial: "Scenario", circuit: Circuit) -> Iterator[Assignment]:
    """Yield every parameter of `circuit` that a section sets, with the events so far in `now`."""
    if circuit.capacitor:
        yield Assignment("start", "synchronised", float(now.start != "discharged"), 1.0)
    yield from converter_assignments(now.converter, circuit)
    yield from _filter(now, circuit)
    for sensor, bandwidth in now.sensors.bandwidths.items():
        yield Assignment(f"sensors.{sensor}.bandwidth", f"filter_{sensor}.bandwidth", bandwidth)
    yield from network_assignments(now, initial, circuit)
    if not circuit.recorded:
        yield from _fundamental(now.grid)
        yield from _harmonics(now.grid, circuit.harmonic_slots)


def _filter(now: "Scenario", circuit: Circuit) -> Iterator[Assignment]:
    names = ["L1", "R1", "R2"] + ["C", "Rc"] * circuit.capacitor + ["L2"] * circuit.l2
    for name in names:
        yield Assignment(f"filter.{name}", f"filter.{name}", getattr(now.filter, name), 0.0)


def _fundamental(grid: Grid) -> Iterator[Assignment]:
    negative, sag = grid.negative_sequence, grid.sag
    yield Assignment("grid.voltage", "grid.voltage", grid.voltage)
    yield Assignment("grid.frequency", "grid.frequency", grid.frequency)
    yield Assignment("grid.phase", "grid.phase", grid.phase, 0.0)
    yield from per_phase("grid.phase_scale", "grid.phaseScale", each_phase(grid.phase_scale), 1.0)
    yield Assignment("grid.negative_sequence", "grid.negativeMagnitude", negative.magnitude, 0.0)
    yield Assignment("grid.negative_sequence", "grid.negativePhase", negative.phase, 0.0)
    yield Assignment("grid.sag", "grid.sagType", "ABCDEFG".index(sag.type) + 1.0, 1.0)
    yield Assignment("grid.sag", "grid.sagResidual", sag.residual, 1.0)
    yield Assignment("grid.sag", "grid.sagPhaseJump", sag.phase_jump, 0.0)


def _harmonics(grid: Grid, slots: int) -> Iterator[Assignment]:
    harmonics = source_harmonics(grid)
    for slot, harmonic in enumerate(harmonics, 1):
        key = "grid.distortion" if slot > len(grid.harmonics) else "grid.harmonics"
        yield from _harmonic(key, slot, harmonic)
    for slot in range(len(harmonics) + 1, slots + 1):
        yield from _harmonic("grid.harmonics", slot, None)


@lru_cache(maxsize=512)
def _harmonic(key: str, slot: int, given: Harmonic | None) -> tuple[Assignment, ...]:
    harmonic = given or Harmonic(order=1, magnitude=0)
    sequence = float(_SEQUENCES.index(harmonic.sequence))
    return (
        Assignment(key, f"grid.harmonicOrder[{slot}]", harmonic.order, 1.0),
        Assignment(key, f"grid.harmonicMagnitude[{slot}]", harmonic.magnitude, 0.0),
        Assignment(key, f"grid.harmonicPhase[{slot}]", harmonic.phase, 0.0),
        Assignment(key, f"grid.harmonicSequence[{slot}]", sequence, 0.0),
        *(
            Assignment(
                key, f"grid.harmonicScale[{slot},{i}]", float(letter in harmonic.phases), 1.0
            )
            for i, letter in enumerate("abc", 1)
        ),
    )

"""The transformer, the cable and the fault in ohms and henries, referred to the PCC's side."""

import math
from statistics import fmean
from typing import Any, NamedTuple, Self

from lclsim.scenario.schema.sections import Sections

__all__ = ["FaultBranch", "Feeder", "impedance_at_pcc", "series_inductances"]


def _referred(scenario: Sections) -> float:
    """Return the factor on an impedance that lies behind the transformer."""
    if (transformer := scenario.transformer) is None:
        return 1.0
    return ((transformer.low_voltage or scenario.grid.voltage) / transformer.high_voltage) ** 2


class Feeder(NamedTuple):
    """What lies between the PCC and the grid's impedance."""

    winding_resistance: float = 0.0
    leakage: float = 0.0
    cable_resistance: float = 0.0
    cable_inductance: float = 0.0
    cable_capacitance: float = 0.0
    sections: int = 0

    @classmethod
    def of(cls, scenario: Sections) -> Self:
        """Return that of a scenario before any event, whose voltage and frequency are the base."""
        resistance = leakage = 0.0
        if (transformer := scenario.transformer) is not None:
            base = (transformer.low_voltage or scenario.grid.voltage) ** 2 / transformer.rated_power
            resistance = base * transformer.losses / transformer.rated_power
            reactance = math.sqrt((base * transformer.uk) ** 2 - resistance**2)
            leakage = reactance / (math.tau * scenario.grid.frequency)
        if (cable := scenario.cable) is None:
            return cls(resistance, leakage)
        factor = _referred(scenario)
        return cls(
            resistance,
            leakage,
            cable.resistance * cable.length * factor,
            cable.inductance * cable.length * factor,
            cable.capacitance * cable.length / factor,
            cable.sections,
        )

    @property
    def resistance(self) -> float:
        """All that is in series."""
        return self.winding_resistance + self.cable_resistance

    @property
    def inductance(self) -> float:
        """All that is in series."""
        return self.leakage + self.cable_inductance

    def far_end(self, frequency: Any, voltage: Any, current: Any) -> tuple[Any, Any]:
        """Return the phasors at the grid's end for those at the PCC, less the vector group's turn.

        Currents flow towards the grid, and the frequency in Hz has a sign.
        """
        s = 1j * math.tau * frequency
        voltage = voltage - (self.winding_resistance + s * self.leakage) * current
        for _ in range(self.sections):
            half = s * self.cable_capacitance / (2 * self.sections)
            series = (self.cable_resistance + s * self.cable_inductance) / self.sections
            current = current - half * voltage
            voltage = voltage - series * current
            current = current - half * voltage
        return voltage, current

    def impedance(self, frequency: Any, beyond: Any) -> Any:
        """Return the impedance at the PCC, with the impedance `beyond` at the grid's end."""
        # It is symmetrical but for the transformer, so the cable can be walked from its far end.
        cable = self._replace(winding_resistance=0.0, leakage=0.0)
        voltage, current = cable.far_end(frequency, beyond, -1.0)
        windings = self.winding_resistance + 1j * math.tau * frequency * self.leakage
        return windings - voltage / current


class FaultBranch(NamedTuple):
    """From each faulted phase to their common point, and from there to ground."""

    resistance: float
    inductance: float
    ground_resistance: float
    ground_inductance: float

    @classmethod
    def of(cls, now: Sections, initial: Sections) -> Self:
        """Return that of a scenario with a fault, with the events so far in `now`."""
        fault = now.fault
        assert fault is not None
        if fault.residual is None:
            ohms = fault.resistance, fault.inductance, fault.ground_resistance, 0.0
            return cls(*(_referred(initial) * each for each in ohms))
        # As a multiple of the impedance behind it, in every sequence, it is a plain divider.
        multiple = (1 - fault.position) * fault.residual / (1 - fault.residual)
        per_phase = now.grid.impedance(initial.converter.rated_power, initial.grid)
        resistance, inductance = (multiple * fmean(each) for each in per_phase)
        to_ground = ((fault.zero_sequence_ratio or 1.0) - 1) / 3
        return cls(resistance, inductance, to_ground * resistance, to_ground * inductance)


def series_inductances(scenario: Sections) -> tuple[float, ...]:
    """Return the inductance between the PCC and the source, in each phase."""
    feeder = Feeder.of(scenario).inductance
    return tuple(
        feeder + each for each in scenario.grid.impedance(scenario.converter.rated_power)[1]
    )


def impedance_at_pcc(now: Sections, initial: Sections | None = None) -> complex:
    """Return the positive-sequence impedance at the fundamental, as the mean of the phases.

    `initial` is the scenario before any event, if `now` has some applied.
    """
    initial = initial or now
    resistances, inductances = now.grid.impedance(initial.converter.rated_power, initial.grid)
    s = 1j * math.tau * now.grid.frequency
    grid = fmean(resistances) + s * fmean(inductances)
    if (fault := now.fault) is not None and fault.applied:
        branch, far, count = (
            FaultBranch.of(now, initial),
            (1 - fault.position) * grid,
            len(fault.phases),
        )
        loop = far + branch.resistance + s * branch.inductance
        # The shares of a positive sequence that lie between the faulted phases, and in their mean.
        between, common = {3: (1, 0), 2: (1 / 2, 1 / 6), 1: (0, 1 / 3)}[count]
        earth = far * ((fault.zero_sequence_ratio or 1.0) - 1) / 3
        earth += branch.ground_resistance + s * branch.ground_inductance
        grid -= far**2 * (between / loop + fault.is_grounded * common / (loop + count * earth))
    return complex(Feeder.of(initial).impedance(now.grid.frequency, grid))

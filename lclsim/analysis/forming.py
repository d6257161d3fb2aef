"""Where a grid-forming converter should be on its droops, and where it is."""

import math
from typing import Any, NamedTuple

from lclsim.analysis.faults import nominal_peak
from lclsim.analysis.operation import Operation
from lclsim.scenario import Scenario
from lclsim.scenario.schema.timing import nameplate
from pycontrollers.controllers.grid_forming import GridForming

_AT_A_LIMIT = 0.93
_NORMAL_BAND = 0.1


class Droops(NamedTuple):
    """Active power in W and the peak of the inner voltage in V, as asked for and as obtained.

    `current_limit` is the peak current at which the converter rests, if it is at a limit.
    """

    wanted_power: float
    power: float
    wanted_voltage: float
    voltage: float
    current_limit: float | None


class DroopLaw:
    """The steady state of the law in `now`. `first` has the nominal values.

    `presumed_rating` stands in for a missing `converter.rated_power`.
    """

    def __init__(self, first: Scenario, now: Scenario, presumed_rating: float | None) -> None:
        assert isinstance(now.controller, GridForming)
        self._first, self._now, self._settings = first, now, now.controller
        self.design = now.controller.derived(nameplate(first, presumed_rating))

    def place(
        self, frequency: float, power: Any, terminal: Any, i_grid: Any, i_conv: Any, islanded: bool
    ) -> tuple[Any, Any, Any]:
        """Return the wanted power, the wanted inner voltage and the inner voltage as it is."""
        grid, wanted, lcl = self._first.grid, self._now.reference, self._now.filter
        settings, design, peak = self._settings, self.design, nominal_peak(self._first)
        rating, omega = design["rated_power"], math.tau * frequency
        voltage = math.sqrt(2 / 3) * (wanted.v or grid.voltage)
        slip = (frequency - (wanted.frequency or grid.frequency)) / grid.frequency
        steepness = settings.droop
        if settings.law in ("rfpsc", "observer") and not islanded:
            steepness = design["grid_droop"] * (peak / voltage) ** 2
            if settings.law == "observer":  # whose state holds the drop across its reactance too
                steepness /= 1 + 2 * design["observer_reactance"] * power.real / rating
            voltage *= 1 + slip  # their voltage droops with the active power
        voltage += peak * design["voltage_droop"] * (wanted.q - power.imag) / rating
        own = complex(-design["compensated_resistance"], design["virtual_reactance"])
        inner = (
            terminal
            + complex(lcl.R2, omega * lcl.L2) * i_grid
            + (complex(lcl.R1, omega * lcl.L1) + own * design["base_impedance"]) * i_conv
        )
        return wanted.p - rating * slip / steepness, voltage, abs(inner)


def droops(first: Scenario, now: Scenario, point: Operation, rating: float) -> Droops | str:
    """Return the converter's place, or why it has none. `first` has the nominal values."""
    law, peak = DroopLaw(first, now, rating), nominal_peak(first)
    design, frequency = law.design, point.cycles.frequency
    terminal, current = point.phasor(point.terminal), point.phasor("i_conv")
    sustained = design["sustained_current"]
    limit = design["current_limit"] if point.islanded else sustained
    flowing = abs(current) + abs(point.phasor("i_conv", 1))
    is_limited = max(flowing, abs(point.phasor("i_grid"))) > _AT_A_LIMIT * limit
    sag = abs(now.grid.sag.residual * now.grid.voltage / first.grid.voltage - 1)
    if is_limited and not point.islanded and max(sag, abs(abs(terminal) / peak - 1)) > _NORMAL_BAND:
        return "the voltage is abnormal, and the converter gives what its current limit allows"

    phasors = terminal, point.phasor("i_grid"), current
    power, voltage, inner = law.place(frequency, point.power, *phasors, islanded=point.islanded)
    return Droops(power, point.power.real, voltage, inner, limit if is_limited else None)

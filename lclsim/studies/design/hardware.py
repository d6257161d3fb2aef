"""The filter's resonance and the DC voltage, and the traps that lie in them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lclsim.scenario import Scenario
from lclsim.scenario.network import Feeder
from lclsim.scenario.schema.filter import Filter
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.spectrum import source_harmonics
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.experiment import timing_of
from lclsim.studies.design.conditions import GridSide, operating_point, peak_voltage
from lclsim.studies.frame.summary import shown
from pycontrollers.units import at_least

__all__ = [
    "DcVoltage",
    "Resonance",
    "dc_voltage",
    "extended_filter",
    "grid_in_words",
    "resonance",
    "resonance_at",
    "traps",
]

_NEAR_CRITICAL = 0.15
_NEAR_HARMONIC = 0.05
_WELL_DAMPED = 0.1  # the damping ratio from which the filter needs no help
_LEAST_DC_RESERVE = 0.05
_MOST_CAPACITOR_POWER = 0.15


class Resonance(NamedTuple):
    """The resonance on the scenario's grid, on a stiff one and on an infinitely weak one.

    At `critical_hz` the loop's delay is a quarter period: a sixth of the sample rate if the
    computation takes one sample. A resonance is None if nothing lies between C and the source.
    """

    frequency_hz: float | None
    stiff_grid_hz: float | None
    weakest_grid_hz: float
    damping_ratio: float | None
    sample_rate_hz: float
    critical_hz: float
    critical_inductance_h: float | None


class DcVoltage(NamedTuple):
    """The DC voltage at the worst instant of the scenario, and what its steady state needs."""

    available_v: float
    required_v: float | None

    @property
    def reserve(self) -> float | None:
        """The share of the available voltage that is left for control."""
        return None if self.required_v is None else 1 - self.required_v / self.available_v


def grid_in_words(side: GridSide) -> str:
    """Return such as "a stiff grid" or "a grid of 2 mH"."""
    values = (side.inductance, "H"), (side.resistance, "ohm")
    parts = [shown(value, unit) for value, unit in values if value]
    grid = f"a grid of {' and '.join(parts)}" if parts else "a stiff grid"
    between = ["the transformer"] * bool(side.feeder.leakage)
    between += ["the cable"] * bool(side.feeder.sections)
    return f"{grid} behind {' and '.join(between)}" if between else grid


def extended_filter(scenario: Scenario) -> Filter:
    """Return the filter with the transformer and the cable as a part of its grid side."""
    lcl, feeder = scenario.filter, Feeder.of(scenario)
    series = {"L2": lcl.L2 + feeder.inductance, "R2": lcl.R2 + feeder.resistance}
    return lcl.model_copy(update=series)


def resonance_at(lcl: Filter, grid_inductance: Any) -> Any:
    """Return the undamped resonance in Hz; L2 and the grid must not both be without inductance."""
    return np.sqrt((1 / lcl.L1 + 1 / (lcl.L2 + grid_inductance)) / lcl.C) / math.tau


def resonance(scenario: Scenario) -> Resonance | None:
    """Return the figures of the resonance; an L filter has none."""
    lcl, grid = extended_filter(scenario), GridSide.of(scenario)
    if not lcl.C:
        return None
    sample_time = scenario.controller.sample_time
    critical = 0.25 / ((scenario.converter.delay + 0.5) * sample_time)
    per_outer_henry = (math.tau * critical) ** 2 * lcl.C - 1 / lcl.L1
    crossing = 1 / per_outer_henry - lcl.L2 if per_outer_henry > 0 else -1.0
    frequency = damping = None
    if outer := lcl.L2 + grid.inductance:
        frequency = float(resonance_at(lcl, grid.inductance))
        # Each resistor counts with the square of its share of the capacitor's current.
        inner_share = outer / (lcl.L1 + outer)
        series = lcl.R1 * inner_share**2 + (lcl.R2 + grid.resistance) * (1 - inner_share) ** 2
        damping = math.pi * frequency * lcl.C * (lcl.Rc + series)
    return Resonance(
        frequency_hz=frequency,
        stiff_grid_hz=float(resonance_at(lcl, 0.0)) if lcl.L2 else None,
        weakest_grid_hz=float(resonance_at(lcl, math.inf)),
        damping_ratio=damping,
        sample_rate_hz=1 / sample_time,
        critical_hz=critical,
        critical_inductance_h=crossing if crossing >= 0 else None,
    )


def dc_voltage(scenario: Scenario) -> DcVoltage:
    """Return the DC voltage and the need for it, after the event that leaves least reserve."""
    found = [_dc_voltage(scenario, segment.first) for segment in timeline_of(scenario).segments]
    return min(found, key=lambda each: -math.inf if each.reserve is None else each.reserve)


def _dc_voltage(first: Scenario, now: Scenario) -> DcVoltage:
    grid, converter = now.grid, now.converter
    available = now.reference.v_dc or converter.dc_voltage
    highest = max(*each_phase(grid.phase_scale), 1.0) * max(grid.sag.residual, 1.0)
    point = operating_point(now, highest * peak_voltage(now), first)
    if point is None:
        return DcVoltage(available, None)
    # The worst case: all peaks coincide. A three-wire converter does not see the zero sequence.
    distortion = grid.negative_sequence.magnitude + sum(
        harmonic.magnitude
        for harmonic in source_harmonics(grid)
        if harmonic.phases != "abc"
        or not (
            harmonic.sequence == "zero" or (harmonic.sequence, harmonic.order % 3) == ("natural", 0)
        )
    )
    line_peak = math.sqrt(3) * (abs(point.v_conv) + distortion * peak_voltage(now))
    if converter.modulation == "sine" and now.controller.modulated:
        line_peak *= 2 / math.sqrt(3)  # each phase must stay within half of the DC voltage
    return DcVoltage(available, line_peak + _blanked(now) * available)


def _blanked(now: Scenario) -> float:
    """Return the share of the DC voltage that the dead time takes."""
    if not now.controller.modulated:
        return 0
    return 2 * now.converter.dead_time * timing_of(now).carrier / (now.converter.levels - 1)


def traps(scenario: Scenario, found: Resonance | None, dc: DcVoltage) -> Iterator[str]:
    """Yield a warning, with its remedy, for each of the usual mistakes."""
    if found is not None and found.frequency_hz is not None:
        yield from _resonance_traps(scenario, found, found.frequency_hz)
    rating, grid = scenario.converter.rated_power, scenario.grid
    reactive = grid.voltage**2 * math.tau * grid.frequency * scenario.filter.C
    if rating and reactive > _MOST_CAPACITOR_POWER * rating:
        yield (
            f"filter.C: draws {shown(reactive, 'var')}, which is {100 * reactive / rating:.0f} % "
            "of the rating and loads the bridge; about 5 % is usual"
        )
    if dc.required_v is None or dc.reserve is None:
        is_forming = scenario.controller.type == "grid_forming"
        where = "the converter's" if is_forming else "any PCC"
        remedy = "raise reference.v" if is_forming else "support the voltage with reference.q"
        yield (
            f"reference: the grid is too weak to carry this current at {where} voltage; ask for "
            f"less, or {remedy}"
        )
    elif dc.reserve < _LEAST_DC_RESERVE:
        verdict = "is too little" if dc.reserve < 0 else "leaves next to nothing for control"
        key = "reference.v_dc" if scenario.reference.v_dc else "converter.dc_voltage"
        # The dead time's loss grows with the voltage that is recommended.
        blanked = _blanked(scenario)
        usable = 1 / 1.1 - blanked
        remedy = "shorten converter.dead_time"
        if usable > 0:
            enough = (dc.required_v - blanked * dc.available_v) / usable
            remedy = f"give {at_least(enough, 'V', 3)} or more"
        yield (
            f"{key}: {shown(dc.available_v, 'V')} {verdict}, as the steady state needs up to "
            f"{shown(dc.required_v, 'V')}; the current may be distorted, so {remedy}"
        )


def _resonance_traps(scenario: Scenario, found: Resonance, frequency: float) -> Iterator[str]:
    subject = f"filter: the resonance at {shown(frequency, 'Hz')}"
    if frequency < 10 * scenario.grid.frequency:
        yield (
            f"{subject} is below the tenth harmonic, among the grid's strongest; "
            "use less capacitance"
        )
    if (found.damping_ratio or 0) > _WELL_DAMPED:
        return
    name = "a sixth of the sample rate"
    if scenario.converter.delay != 1:
        name = "where the loop's delay is a quarter period"
    critical = f"{shown(found.critical_hz, 'Hz')}, {name}"
    if abs(frequency / found.critical_hz - 1) < _NEAR_CRITICAL:
        yield (
            f"{subject} is near {critical}; delayed current feedback cannot damp it there, so "
            "unless the controller compensates the delay, change the sample time or add filter.Rc"
        )
    elif frequency > found.critical_hz and found.critical_inductance_h is not None:
        yield (
            f"{subject} falls to {critical}, behind a grid inductance of "
            f"{shown(found.critical_inductance_h, 'H')}; check the loop on that grid"
        )
    if frequency > found.sample_rate_hz / 2:
        yield f"{subject} is above half the sample rate, beyond control; add filter.Rc"
    elif scenario.controller.modulated and frequency > timing_of(scenario).carrier / 2:
        yield f"{subject} is above half the carrier frequency, whose sidebands will excite it"
    for harmonic in source_harmonics(scenario.grid):
        nearness = harmonic.order * scenario.grid.frequency / frequency - 1
        if harmonic.magnitude and abs(nearness) < _NEAR_HARMONIC:
            yield f"{subject} is near the grid's harmonic {harmonic.order:g}; move it, or damp it"
            return

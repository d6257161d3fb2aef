"""What the modulation and the source explain, and so cannot count against the loop."""

import math
from typing import NamedTuple

from lclsim.scenario import Scenario
from lclsim.scenario.schema.metric_names import HIGHEST_ORDER
from lclsim.scenario.schema.per_phase import each_phase

# With fewer points than this in a cycle, the waveform between them cannot be interpolated.
_FEWEST_POINTS = 8
_MANY_POINTS = 100
# The most current that a line of a recorded voltage is taken to cause, in per unit of each.
ADMITTANCE = 20


class Repetition(NamedTuple):
    """How a stable loop's samples repeat.

    Attributes
    ----------
    lag : float
        Whole grid cycles, in rows.
    spacing : int
        Rows after which the carrier is in the same place again.
    leak : float
        The share of the switching ripple that does not repeat after `lag`.
    """

    lag: float
    spacing: int
    leak: float

    @property
    def is_exact(self) -> bool:
        return _is_whole(self.lag / self.spacing)


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-6


def carrier_of(scenario: Scenario) -> float:
    """Return the carrier's frequency in Hz."""
    converter = scenario.converter
    periods = 0.5 if converter.pwm_update == "double" else 1.0
    return converter.carrier_frequency or periods / scenario.controller.sample_time


def repetition(scenario: Scenario, frequency: float, step: float, rows: int) -> Repetition:
    """Choose the lag at which `rows` samples, `step` apart, are compared."""
    cycle = 1 / (frequency * step)
    if not scenario.controller.modulated:
        return Repetition(cycle, 1, 0.0)
    period = 1 / (carrier_of(scenario) * step)
    # The fewest samples that are up to 16 whole periods of the carrier.
    rows_of = (periods * period for periods in range(1, 17))
    spacing = next((round(each) for each in rows_of if abs(round(each) / each - 1) <= 1e-9), 0)
    if not spacing or cycle / spacing < _FEWEST_POINTS:
        return Repetition(cycle, 1, 1.0)
    points = cycle / spacing
    for count in range(1, max(int(rows / cycle / 4), 1) + 1 if points < _MANY_POINTS else 2):
        if _is_whole(count * points):
            return Repetition(count * cycle, spacing, 0.0)
    return Repetition(cycle, spacing, min((_FEWEST_POINTS / points) ** 2, 1.0) / 2)


def ripple_current(scenario: Scenario) -> float:
    """Return a little more than the RMS ripple in A that PWM causes in the converter current."""
    lcl, converter = scenario.filter, scenario.converter
    if not scenario.controller.modulated or converter.bridge == "averaged":
        return 0.0
    inductance = lcl.L1 if lcl.C else lcl.L1 + lcl.L2
    return converter.dc_voltage / (24 * inductance * carrier_of(scenario))


def driven_orders(scenario: Scenario) -> list[float]:
    """Return the orders of the source's harmonics and interharmonics."""
    grid = scenario.grid
    orders = [harmonic.order for harmonic in grid.harmonics if harmonic.magnitude]
    if grid.distortion or grid.recording:
        is_short = grid.distortion and grid.distortion.preset == "en50160"
        orders += range(2, (25 if is_short else HIGHEST_ORDER) + 1)
    return orders


def impossible_orders(scenario: Scenario) -> list[int]:
    """Return the low orders that, by symmetry, a stable loop cannot make in positive sequence."""
    grid = scenario.grid
    has_sensors = any(hasattr(sensor, "offset") for _, sensor in scenario.sensors)
    if has_sensors or scenario.plant or driven_orders(scenario):
        return []
    per_phase = (grid.phase_scale, grid.inductance, grid.resistance)
    is_even = all(len(set(each_phase(values))) == 1 for values in per_phase)
    is_plain = not (scenario.events or scenario.load or grid.negative_sequence.magnitude)
    is_plain &= scenario.fault is None
    return [2, 3] if is_even and is_plain and grid.sag.residual == 1 else [2]


def unrepeated_orders(scenario: Scenario, repeats: Repetition, cycle: float) -> list[float]:
    """Return the source's orders that differ after the lag, with a `cycle` of so many rows."""
    resolved = math.inf if repeats.is_exact else 0.2 * cycle / repeats.spacing
    orders = [] if scenario.grid.recording else driven_orders(scenario)
    return [order for order in orders if order > resolved or not _is_whole(order)]


def has_sensor_noise(scenario: Scenario) -> bool:
    sensors = [sensor for _, sensor in scenario.sensors if hasattr(sensor, "noise")]
    return any(sensor.noise or sensor.resolution for sensor in sensors)

"""The one judgement of whether a loop is stable, for runs, sweeps and comparisons alike.

An unstable converter seldom runs away: the DC voltage bounds it, and it settles in a limit cycle.
A stable one reaches a state that repeats every grid cycle, however distorted the grid. So what
does not repeat is taken for oscillation.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.fourier import Cycles, Fit, Spectrum
from lclsim.scenario import Scenario

# Shares of the base. A finite-set controller never repeats exactly, so it is allowed more.
MODULATED_LIMIT = 0.04
FINITE_SET_LIMIT = 0.15
# For a limit cycle that has locked to a harmonic of the grid.
DISTORTION_LIMIT = 0.30
# For a loop that has latched up at the wrong fundamental.
TRACKING_LIMIT = 0.50
# An oscillation that doubles within the window is unstable from this size on.
GROWING_LIMIT = 0.01
_HIGHEST_ORDER = 100


class Stability(NamedTuple):
    """The oscillation as a share of the base, and why the loop is unstable, if it is."""

    oscillation: float
    fault: str | None
    band: str


def quiet_cycles(cycles: Cycles, conditions: Conditions) -> Cycles:
    """Leave out the transient of an event, or of the start, that reaches into the window."""
    start, end = cycles.span
    instants = [c.complete if c.complete < end else c.at for c in conditions.changes]
    latest = max((instant for instant in instants if instant < end - cycles.step), default=0.0)
    quiet = int((end - latest) * cycles.frequency / 2 + 1e-6)
    if quiet >= cycles.count or start - latest > 3 / cycles.frequency:
        return cycles
    return Cycles(cycles.closed_rows, cycles.frequency, quiet)


def judge_stability(
    fit: Fit, base: float, tracking_error: float, conditions: Conditions
) -> Stability:
    """Judge a fit of at least two cycles; `base` and `tracking_error` are RMS values."""
    spectrum = fit.spectrum
    scenario = conditions.scenario_before(fit.cycles.span[1])
    assert scenario is not None
    modulated = scenario.controller.modulated
    limit = conditions.settings.oscillation_limit or (
        MODULATED_LIMIT if modulated else FINITE_SET_LIMIT
    )
    highest = _HIGHEST_ORDER * spectrum.frequency
    if modulated:  # the carrier's sidebands need not be harmonics
        carrier = scenario.converter.carrier_frequency or 1 / scenario.controller.sample_time
        highest = min(highest, 0.6 * carrier)
    power = _unforced_power(spectrum, highest, scenario)
    distortion = math.sqrt((power.sum(axis=1) + fit.dc**2).max()) / base
    power[:, :: spectrum.cycles] = 0.0
    oscillation = math.sqrt(power.sum(axis=1).max()) / base

    thirds = _change_per_cycle(fit)
    # Within a cycle, a finite-set controller's noise can double by chance.
    long_enough = modulated or fit.cycles.count >= 4
    growing = long_enough and thirds[0] < thirds[1] < thirds[2] > 2 * thirds[0]
    decaying = all(later < 0.9 * earlier for earlier, later in pairwise(thirds))
    fault = None
    if oscillation > limit and not decaying:
        tone = power.sum(axis=0).argmax() * spectrum.resolution
        fault = f"a lasting oscillation of {100 * oscillation:.3g} % near {tone:.0f} Hz"
    elif oscillation > GROWING_LIMIT and growing:
        fault = f"a growing oscillation, now {100 * oscillation:.3g} %"
    elif distortion > max(DISTORTION_LIMIT, limit):
        fault = f"distortion of {100 * distortion:.3g} % that the source does not explain"
    elif tracking_error > TRACKING_LIMIT * base:
        fault = f"the current is {100 * tracking_error / base:.3g} % away from its reference"
    band = f"between the harmonics up to {highest:.0f} Hz, worst phase, over {base:.4g}"
    return Stability(oscillation, fault, band)


def _unforced_power(spectrum: Spectrum, highest: float, scenario: Scenario) -> np.ndarray:
    """Return the bins up to `highest` Hz, without those that the source drives."""
    power = spectrum.power[:, : int(highest / spectrum.resolution) + 1].copy()
    orders = [harmonic.order for harmonic in scenario.grid.harmonics if harmonic.magnitude]
    if scenario.grid.distortion or scenario.grid.recording:
        orders += range(2, 51)
    for order in orders:
        if order == round(order):
            reach, centres = 0, [order]
        else:  # an interharmonic leaks, and a PLL mirrors it about the fundamental
            reach, centres = 3, [order, abs(order - 2), order + 2]
        for centre in (round(centre * spectrum.cycles) for centre in centres):
            power[:, max(centre - reach, 0) : centre + reach + 1] = 0.0
    return power


def _change_per_cycle(fit: Fit) -> list[float]:
    """Return how much the signal differs from a cycle earlier, in each third of the window."""
    period = round(fit.cycles.size / fit.cycles.count)
    stride = max(period // 500, 1)
    change = fit.remainder[:, period::stride] - fit.remainder[:, :-period:stride]
    return [float(np.linalg.norm(third)) for third in np.array_split(change, 3, axis=1)]

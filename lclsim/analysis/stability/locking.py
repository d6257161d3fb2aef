"""Unstable loops that have come to repeat every cycle all the same."""

import math
from collections.abc import Iterator

import numpy as np

from lclsim.analysis._spectra import gathered
from lclsim.analysis.operation import Operation
from lclsim.analysis.stability import forcing
from lclsim.analysis.stability.change import fast_size, line_power
from lclsim.analysis.stability.trend import Limits, Sign
from lclsim.analysis.transforms import Complex
from lclsim.scenario import Scenario

# Shares of the base: for a limit cycle that has locked to a harmonic of the grid,
_DISTORTION_LIMIT = 0.30
# and for a loop that has latched up at the wrong fundamental.
_TRACKING_LIMIT = 0.50
# Dead time, the modulator and the voltage limit make little above this order.
_HIGH_ORDER = 14.5
_HIGHEST_ORDER = 100
_UNWINDING_TIME = 1.5  # s


def locked_states(
    point: Operation,
    now: Scenario,
    base: float,
    limits: Limits,
    states: dict[str, Complex],
    step: float,
) -> Iterator[Sign]:
    """Yield the signs of it. `base` is an RMS current; `states` are samples `step` apart."""
    # A bridge that cannot reach the grid's voltage distorts with no loop to blame.
    is_saturated = not point.islanded and point.modulation_depth(now) > 0.9
    if "i_grid" not in states or (is_saturated and point.needed_depth(now) > 1):
        return
    if now.controller.modulated:
        current = states.get("i_conv", states["i_grid"])
        size, tone = _foreign_line(
            current, states.get("v_source"), step, now, point.cycles.frequency
        )
        if size > limits.total * (4 if now.converter.dead_time else 1):
            yield Sign(f"a lasting oscillation of {100 * size:.3g} % near {abs(tone):.0f} Hz")
    if point.islanded:
        quantity, scale = "v_cap", now.grid.voltage / math.sqrt(3)
    else:
        quantity, scale = "i_grid", base
    limit = max(_DISTORTION_LIMIT, limits.total)
    if (distortion := _distortion(point, quantity, now, limit * scale) / scale) > limit:
        yield Sign(f"distortion of {100 * distortion:.3g} % that the source does not explain")
    if point.tracking and not point.islanded and point.tracking.error > _TRACKING_LIMIT * base:
        share = 100 * point.tracking.error / base
        yield Sign(f"the current is {share:.3g} % away from its reference")


def wound_up(point: Operation, now: Scenario, quiet_time: float) -> Iterator[Sign]:
    """Judge a loop that is off target: at the voltage limit without need, it has lost its way.

    It may be in the still phase of a slow limit cycle, or on its way back from a transient.
    """
    if point.islanded:
        return
    if point.modulation_depth(now) > 0.97 and point.needed_depth(now) < 0.92:
        words = "the loop rests at the voltage limit, though its references are within reach"
        yield Sign(words, _UNWINDING_TIME if quiet_time < _UNWINDING_TIME else None)


def _foreign_line(
    current: Complex, recorded: Complex | None, step: float, now: Scenario, frequency: float
) -> tuple[float, float]:
    """Return the size and the frequency of the largest lasting line that nothing drives."""
    size = fast_size(min(current.size // 2, int(6 / (frequency * step))))
    power = gathered(line_power(np.array([current[:size], current[-size:]])))
    signed = np.fft.fftfreq(size, step)
    tones, carrier = np.abs(signed), forcing.carrier_of(now)
    free = tones > _HIGH_ORDER * frequency
    if size * step * frequency > 3.5:  # or else the fundamental's own bins reach them
        orders = signed / frequency
        for order in forcing.impossible_orders(now):
            free[np.abs(orders - order).argmin()] = True
    free &= power[1] > 0.9 * power[0]
    if carrier * step < 0.999:  # the samples hold some of the carrier's sidebands
        free &= tones < 0.6 * carrier
    if recorded is not None:
        lines = gathered(line_power(recorded[-size:]))
        # A PLL mirrors a line about the fundamental.
        mirrored = np.roll(lines[::-1], round(2 * frequency * size * step) + 1)
        free &= power[1] > forcing.ADMITTANCE**2 * np.maximum(lines, mirrored)
    elif sources := forcing.driven_orders(now):
        driven = np.abs((np.array(sources) * frequency + 0.5 / step) % (1 / step) - 0.5 / step)
        free &= np.abs(tones[:, None] - driven).min(axis=1) > frequency
    place = (power[1] * free).argmax()
    return math.sqrt(power[1, place] * free[place]), float(tones[place])


def _distortion(point: Operation, quantity: str, now: Scenario, enough: float) -> float:
    """Return the worst phase's RMS of DC and of the orders that nothing drives, if it is large."""
    fit = point.fit(quantity)
    if fit is None or np.hypot(fit.distortion_rms, fit.dc).max() < enough:
        return 0.0
    spectrum = fit.spectrum
    highest = _HIGHEST_ORDER * spectrum.frequency
    if now.controller.modulated:
        highest = min(highest, 0.6 * forcing.carrier_of(now))
    power = spectrum.power[:, : int(highest / spectrum.resolution) + 1].copy()
    # What lies between the harmonics does not repeat, and is judged by its trend.
    power[:, np.arange(power.shape[1]) % spectrum.cycles > 0] = 0.0
    for order in forcing.driven_orders(now):
        centre = round(order * spectrum.cycles)
        power[:, max(centre - 2, 0) : centre + 3] = 0.0
    return math.sqrt((power.sum(axis=1) + fit.dc**2).max())

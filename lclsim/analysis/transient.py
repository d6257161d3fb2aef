"""Step-response figures of one signal that carries ripple and noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis.transforms import inner
from lclsim.analysis.waveforms import Array

# The band is widened to this multiple of the steady noise, up to this share of the step.
_NOISE_MARGIN = 1.5
_WIDEST_BAND = 0.3
# Lines below this share of the band are noise; continuing them backwards would only add more.
_SMALLEST_RIPPLE = 0.15
_POINTS_PER_CYCLE = 256


@dataclass(frozen=True)
class Transient:
    """A signal around an event, with its levels. Times are in s from the event.

    `ripple` is the steady ripple in the last of `values`, from the event on.
    `fault` says why there is no final state, and so no figures; `overshoot` is a share of the step.
    """

    t: Array
    values: Array
    ripple: Array
    before: float
    final: float
    band: float
    is_step: bool
    fault: str | None = None
    rise_time: float = 0.0
    response_time: float = 0.0
    overshoot: float = 0.0
    settling_time: float = 0.0


def moving_mean(values: NDArray[Any], width: int) -> NDArray[Any]:
    """Return the mean of every `width` values in a row."""
    if width <= 1:
        return values
    # Summing about the first value keeps the digits of a long time axis.
    total = np.concatenate([[0], np.cumsum(values - values[0])])
    return values[0] + (total[width:] - total[:-width]) / width


def measure_transient(
    t: Array,
    values: Array,
    at: float,
    *,
    period: float,
    band: float,
    step_expected: bool,
    smallest_scale: float,
) -> Transient | None:
    """Measure the response to an event at `at`; None if too little follows it.

    The ripple that repeats every `period` in the final state is no part of the transient, and is
    taken out before overshoot and settling are read. `band` is a share of the step, or without a
    step of the final value, counted as `smallest_scale` at least.
    """
    first = int(np.searchsorted(t, at))
    if t.size - first < 8:
        return None
    earlier = values[np.searchsorted(t, at - period) : first]
    before = float(earlier.mean() if earlier.size else values[0])
    time, after = t[first:], values[first:]
    length = time[-1] - at
    cycles = min(int(0.4 * length / period), 4)
    tail = time >= time[-1] - (cycles * period or length / 4)
    final = float(after[time >= time[-1] - (period if cycles else length / 4)].mean())

    size = max(abs(final), smallest_scale)
    is_step = step_expected and abs(final - before) > 0.01 * size
    scale = abs(final - before) if is_step else size
    deviation = after - final
    ripple = np.zeros(time.size)
    if cycles:
        ripple = _periodic_ripple(time, deviation, period, cycles, _SMALLEST_RIPPLE * band * scale)
    deviation -= ripple
    noise, drift = _noise_and_drift(time[tail], deviation[tail])
    width = max(band * scale, _NOISE_MARGIN * noise)
    outside = np.flatnonzero(np.abs(deviation) > width)
    if noise > width / 4:
        outside = _without_blips(outside, time, np.abs(deviation) / width, period)
    fault = None
    if width > max(_WIDEST_BAND, band) * scale:
        fault = "does not settle: it keeps varying by too much"
    elif drift > 0.5 * width or (outside.size and tail[outside[-1]]):
        fault = f"is still moving {length:.3g} s after the event; see analysis.response.duration"
    settling = float(time[outside[-1]] - at) if outside.size else 0.0
    transient = Transient(
        t,
        values,
        ripple,
        final=final,
        before=before,
        band=width,
        is_step=is_step,
        fault=fault,
        settling_time=settling,
    )
    if fault or not is_step:
        return transient

    progress = (after - before) / (final - before)
    low, high = (_first_crossing(time, progress, level) for level in (0.1, 0.9))
    overshoot = max(float((deviation / (final - before)).max()), 0.0)
    return replace(transient, rise_time=high - low, response_time=high - at, overshoot=overshoot)


def _without_blips(
    outside: NDArray[np.intp], t: Array, size: Array, period: float
) -> NDArray[np.intp]:
    """Drop the last excursions while each is small, brief and follows a whole cycle in the band.

    A finite-set controller makes such blips for ever, and the last of them would be read as the
    settling time. `size` is the deviation over the band.
    """
    groups = np.split(outside, np.flatnonzero(np.diff(t[outside]) > period) + 1)
    while groups and (group := groups[-1]).size:
        brief = group.size * (t[1] - t[0]) < period / 10
        if not (brief and size[group].max() < _NOISE_MARGIN and t[group[0]] - t[0] > period):
            break
        groups.pop()
    return np.concatenate([outside[:0], *groups])


def _periodic_ripple(t: Array, values: Array, period: float, cycles: int, least: float) -> Array:
    """Continue backwards the harmonics of the last cycles whose amplitude is above `least`."""
    grid = np.arange(cycles * _POINTS_PER_CYCLE) * period / _POINTS_PER_CYCLE
    start = t[-1] - cycles * period
    steady = np.interp(start + grid, t, values)
    lines = np.fft.rfft(steady)[::cycles] / cycles
    lines[np.abs(lines) < least * _POINTS_PER_CYCLE / 2] = 0.0
    lines[0] = 0.0
    fine = 8 * _POINTS_PER_CYCLE
    one_cycle = 8 * np.fft.irfft(lines, fine)
    return one_cycle[np.rint((t - start) * (fine / period)).astype(int) % fine]


def _noise_and_drift(t: Array, values: Array) -> tuple[float, float]:
    """Return the largest distance from a straight line, and how far that line climbs."""
    centred = t - t.mean()
    slope = inner(centred, values) / inner(centred, centred) if t.size > 1 else 0.0
    noise = np.abs(values - values.mean() - slope * centred).max()
    return float(noise), float(abs(slope) * (t[-1] - t[0]))


def _first_crossing(t: Array, progress: Array, level: float) -> float:
    index = int(np.argmax(progress >= level))
    if index == 0:
        return float(t[0])
    return float(np.interp(level, progress[index - 1 : index + 1], t[index - 1 : index + 1]))

"""Slow drifts of the DC link, which change too little in a cycle to show as an oscillation."""

import math
from collections.abc import Iterator

import numpy as np

from lclsim.analysis.neutral_point import WIDEST
from lclsim.analysis.stability.trend import Limits, Sign
from lclsim.analysis.waveforms import Array, Waveforms

# Shares of the DC voltage over a third of the time that is judged: a drift that counts, and one
# that is certain.
_DRIFT, _RUNS_AWAY = 5e-4, 1e-2


def parting_halves(
    samples: Waveforms, frequency: float, dc_voltage: float, limits: Limits
) -> Iterator[Sign]:
    """Yield a sign if their difference is wide or on its way there. Its ripple does not count."""
    if "v_dc_upper" not in samples or "v_dc_lower" not in samples:
        return
    difference = (samples["v_dc_upper"] - samples["v_dc_lower"]) / dc_voltage
    means, cycles = _thirds(difference, frequency * samples.step)
    first, middle, last = map(float, means * np.sign(means[-1]))
    before, rise = middle - first, last - middle
    apart = f"{100 * last:.3g} % apart"
    if last > WIDEST:
        is_sure = cycles > 0 and rise > -0.02 * last
        yield Sign(f"the halves of the DC link are {apart}", None if is_sure else 0.0)
    elif cycles > 1 and min(before, rise) > 2 * limits.growing:
        ratio = rise / before
        # A drift that slows down ends at the sum of its geometric series.
        if ratio >= 1 or last + rise * ratio / (1 - ratio) > WIDEST:
            thirds = (WIDEST - last) / rise
            if ratio > 1.05:
                thirds = math.log1p(thirds * (ratio - 1)) / math.log(ratio)
            is_sure = ratio > 1.2 and last > limits.total and first > 0
            words = f"the halves of the DC link are {apart} and drift further"
            yield Sign(words, None if is_sure else thirds * cycles / frequency)


def drifting_link(samples: Waveforms, frequency: float, dc_voltage: float) -> Iterator[Sign]:
    """Yield a sign if a link that no loop holds moves without slowing down."""
    means, cycles = _thirds(samples["v_dc"] / dc_voltage, frequency * samples.step)
    before, rise = map(float, np.diff(means))
    if cycles > 1 and abs(before) > _DRIFT and rise / before > 0.95:
        third = cycles / frequency
        slope = f"{'rises' if rise > 0 else 'falls'} by {abs(rise) * dc_voltage / third:.3g} V/s"
        wait = None if abs(rise) > _RUNS_AWAY else 4 * third * _RUNS_AWAY / abs(rise)
        yield Sign(f"the DC voltage {slope}, and no reference holds it", wait)


def _thirds(values: Array, cycles_per_row: float) -> tuple[Array, int]:
    """Return three successive means without the ripple, and the whole cycles in each."""
    cycles = int(values.size * cycles_per_row / 3)
    size = min(round(cycles / cycles_per_row) or values.size, values.size // 3)
    weights = np.hanning(size + 1)[1:] if cycles > 1 else np.ones(size)
    return values[-3 * size :].reshape(3, size) @ weights / weights.sum(), cycles

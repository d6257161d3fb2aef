"""Whether the halves of a three-level DC link stay together."""

import math
from collections.abc import Iterator

import numpy as np

from lclsim.analysis.neutral_point import WIDEST
from lclsim.analysis.stability.trend import Limits, Sign
from lclsim.analysis.waveforms import Waveforms


def parting_halves(
    samples: Waveforms, frequency: float, dc_voltage: float, limits: Limits
) -> Iterator[Sign]:
    """Yield a sign if their difference is wide or on its way there. Its ripple does not count."""
    if "v_dc_upper" not in samples or "v_dc_lower" not in samples:
        return
    cycle = 1 / (frequency * samples.step)
    cycles = int(samples.t.size / cycle / 3)
    size = round(cycles * cycle) or samples.t.size // 3
    difference = (samples["v_dc_upper"] - samples["v_dc_lower"])[-3 * size :] / dc_voltage
    size = difference.size // 3
    weights = np.hanning(size + 1)[1:] if cycles > 1 else np.ones(size)
    means = difference[-3 * size :].reshape(3, size) @ weights / weights.sum()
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
            yield Sign(words, None if is_sure else thirds * size * samples.step)

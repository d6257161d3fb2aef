"""Putting measured samples on an even time axis."""

from collections.abc import Mapping

import numpy as np

from lclsim.analysis.channels import STEPPED
from lclsim.analysis.figures import Span
from lclsim.analysis.waveforms import Array, Waveforms

_MOST_ROWS = 2_000_000
# Beyond this ratio of neighbouring steps, as at a simulator's events, a spline would ring.
_SPLINE_STEP_RATIO = 20
_FEW_LOST_ROWS = 4


def even_times(t: Array, signals: Mapping[str, Array]) -> Array | None:
    """Return the even axis that `t` was rounded from, or None if the sampling is truly uneven."""
    rows = np.arange(t.size) - (t.size - 1) / 2
    step = rows @ (t - t.mean()) / (rows @ rows)
    even = t.mean() + step * rows
    offset = np.abs(t - even).max() / step
    if offset < 1e-4:
        return t
    # A few double steps are rows that were lost, which a crest or noise would hide below.
    if offset > 0.75 or 0 < np.count_nonzero(np.diff(t) > 1.75 * step) <= _FEW_LOST_ROWS:
        return None
    # Rounded and jittered times look alike, but only on the true axis is a signal smooth.
    moving = [x / x.std() for name, x in signals.items() if name not in STEPPED and x.std()]
    gain = sum(_roughness(t, x) - _roughness(even, x) for x in moving[:6])
    return even if gain >= 0 else None


def _roughness(t: Array, signal: Array) -> float:
    share = (t[1:-1] - t[:-2]) / (t[2:] - t[:-2])
    return float(np.square(signal[1:-1] - signal[:-2] - share * (signal[2:] - signal[:-2])).sum())


def resample(t: Array, signals: Mapping[str, Array], span: Span) -> Waveforms:
    """Interpolate a span at the usual step within it."""
    first = max(int(np.searchsorted(t, span[0], "right")) - 1, 0)
    inside = slice(min(first, t.size - 2), max(int(np.searchsorted(t, span[1])) + 1, first + 2))
    t = t[inside]
    steps = np.diff(t)
    # The two rows at a simulator's event say nothing about its rate.
    step = max(float(np.median(steps[steps > 1e-3 * steps.mean()])), (t[-1] - t[0]) / _MOST_ROWS)
    even = t[-1] - step * np.arange(int((t[-1] - t[0]) / step + 1e-6), -1, -1)
    smooth = t.size > 3 and np.abs(np.diff(np.log(steps))).max() < np.log(_SPLINE_STEP_RATIO)
    resampled = {}
    for name, values in signals.items():
        if name in STEPPED:
            held = np.searchsorted(t, even + 1e-6 * step, "right") - 1
            resampled[name] = values[inside][np.maximum(held, 0)]
        elif smooth:
            from scipy.interpolate import CubicSpline

            resampled[name] = CubicSpline(t, values[inside])(even)
        else:
            resampled[name] = np.interp(even, t, values[inside])
    return Waveforms(even, resampled)


def longest_step(t: Array, span: Span) -> float:
    """Return the longest time without a sample within a span."""
    return float(np.diff(t)[(t[1:] > span[0]) & (t[:-1] < span[1])].max(initial=0.0))

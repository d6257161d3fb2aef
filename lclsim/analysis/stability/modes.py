"""The modes in one band of a signal, by the matrix pencil method.

Unlike a comparison of amplitudes, it tells growth from a beat, and needs less than one period of a
slow oscillation.
"""

import math
from typing import NamedTuple

import numpy as np

from lclsim.analysis.transforms import Complex, rotation

_POINTS = 42
_MOST_MODES = 8
# A mode counts if it is so many times larger than what the fit leaves over.
_CREDIBLE = 6
# In e-folds over the signal; a faster mode fits only the last few points.
_FASTEST = 12


class Mode(NamedTuple):
    """`rate` is in 1/s and rad/s; `size` is the last amplitude, `share` its part in the band."""

    rate: complex
    size: float
    share: float


class Band(NamedTuple):
    """The credible modes, and the share of the band's last third that the fit leaves over."""

    modes: list[Mode]
    unexplained: float


def modes_near(signal: Complex, step: float, frequency: float) -> Band:
    """Fit damped tones to what a signal holds near a signed frequency in Hz."""
    width = signal.size // _POINTS
    if not width:
        return Band([], 1.0)
    signal = signal[-width * _POINTS :] * rotation(-math.tau * frequency * step, width * _POINTS)
    # Averaging changes no mode's rate.
    blocks = signal.reshape(_POINTS, width).mean(axis=1)
    points = (blocks[:-2] + 2 * blocks[1:-1] + blocks[2:]) / 4
    count, late = points.size, slice(-points.size // 3, None)
    hankel = points[np.add.outer(np.arange(count // 2), np.arange(count // 2 + 1))]
    left, values, _ = np.linalg.svd(hankel, full_matrices=False)
    rank = np.count_nonzero(values > max(1e-5 * values[0], 4 * values[values.size // 2]))
    if not rank:
        return Band([], 1.0)
    left = left[:, : min(rank, _MOST_MODES)]
    poles = np.linalg.eigvals(np.linalg.lstsq(left[:-1], left[1:], rcond=None)[0])
    logs = np.log(poles[np.abs(poles) > 1e-3])
    logs = logs[logs.real * count < _FASTEST]
    shapes = np.exp(np.outer(np.arange(count), logs))
    parts = shapes * np.linalg.lstsq(shapes, points, rcond=None)[0]
    total = np.linalg.norm(points[late])
    rest = np.linalg.norm(points - parts.sum(axis=1)) / math.sqrt(3)
    rates = logs / (width * step) + 1j * math.tau * frequency
    modes = [
        Mode(complex(rate), float(abs(part[-1])), float(size / total))
        for rate, part in zip(rates, parts.T, strict=True)
        if (size := np.linalg.norm(part[late])) > _CREDIBLE * rest
    ]
    return Band(modes, float(rest / total))

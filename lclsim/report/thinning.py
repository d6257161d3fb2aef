"""Fewer points for a curve, with every peak kept."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def thin(x: Array, y: Array, most: int) -> tuple[Array, Array]:
    """Return about `most` points: the lowest and the highest of each run of neighbours.

    The new x depends on the old x alone, so that curves with one time axis still share it.
    """
    if x.size <= most:
        return x, y
    block = -(-2 * x.size // max(most, 2))
    starts = np.arange(0, x.size, block)
    ends = np.minimum(starts + block, x.size) - 1
    low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    rising = y[ends] >= y[starts]
    width = x[ends] - x[starts]
    return (
        interleave(x[starts] + width / 4, x[ends] - width / 4),
        interleave(np.where(rising, low, high), np.where(rising, high, low)),
    )


def interleave(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=1).ravel()

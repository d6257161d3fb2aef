"""Rotations, and the first lines of a long signal's spectrum."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis.waveforms import Array

__all__ = ["Complex", "inner", "rotation", "squared_lines"]

Complex = NDArray[np.complex128]

# Thinning keeps four rows to a period of the highest line, through a Kaiser window of so many of
# those rows. What lies higher then reaches a line with less than 2e-10 of its size.
_OVERSAMPLING = 4
_TAPS = 12
_BETA = math.pi * _TAPS * (1 - 1 / _OVERSAMPLING)
_LEAST_THINNING = 3
# For more, BLAS wakes its threads, which gain nothing and then spin for longer than a run takes.
_ROWS_AT_ONCE = 20_000


def inner(a: Array, b: Array) -> float:
    """Return the sum of the products of two signals, without BLAS and its threads."""
    return float(np.einsum("i,i", a, b))


def rotation(angle_per_row: float, rows: int) -> Complex:
    """Return exp(j k angle) for k from 0, as an outer product that spares most exponentials."""
    side = math.isqrt(rows) + 1
    turns = 1j * angle_per_row * np.arange(side)
    return (np.exp(side * turns)[:, None] * np.exp(turns)).ravel()[:rows]


def squared_lines(signals: Sequence[Array], period: float, bins: int) -> Array:
    """Return the squared magnitudes of each signal's DFT at the first multiples of 1/period.

    The period is about the signals' length in rows, and need not be whole. The fewer the bins,
    the less this costs.
    """
    size, most = signals[0].size, int(period / (_OVERSAMPLING * bins))
    if most < _LEAST_THINNING:
        lines = np.fft.rfft(signals) if period == size else _chirp(np.array(signals), period, bins)
        return _squared(lines[:, :bins])
    divisors = (each for each in range(most, most // 3, -1) if size % each == 0)
    factor = next(divisors, most) if period == size else most
    thinned = np.array([_thinned(signal, factor) for signal in signals])
    if period == size and size % factor == 0:
        length = size // factor
        wrapped = thinned[:, :length]
        for start in range(length, thinned.shape[1], length):
            beyond = thinned[:, start : start + length]
            wrapped[:, : beyond.shape[1]] += beyond
        lines = np.fft.rfft(wrapped)[:, :bins]
    else:
        lines = _chirp(thinned, period / factor, bins)
    # The window's own transform is known, and is divided out.
    root = np.sqrt(_BETA**2 - (math.pi * _TAPS * factor / period * np.arange(bins)) ** 2)
    return np.asarray(_squared(lines) * (root / (_TAPS * np.sinh(root))) ** 2)


def _squared(lines: Complex) -> Array:
    return np.asarray(lines.real**2 + lines.imag**2)


@lru_cache(maxsize=16)
def _window(factor: int) -> Array:
    """Return the Kaiser window without its scaling, in stretches of `factor` from the last."""
    places = (2 * np.arange(_TAPS * factor) + 1) / (_TAPS * factor) - 1
    window = np.i0(_BETA * np.sqrt(1 - places**2))
    return np.ascontiguousarray(window.reshape(_TAPS, factor)[::-1])


def _thinned(signal: Array, factor: int) -> Array:
    """Return every `factor`th value of the whole convolution of a signal with the window."""
    window, (count, rest) = _window(factor), divmod(signal.size, factor)
    parts = np.empty((_TAPS, count + 1 + _TAPS))
    blocks, at_once = signal[: count * factor].reshape(count, factor).T, _ROWS_AT_ONCE // factor + 1
    for first in range(0, count, at_once):
        piece = slice(first, min(first + at_once, count))
        np.matmul(window, blocks[:, piece], out=parts[:, piece])
    parts[:, count:] = 0.0
    if rest:
        parts[:, count] = window[:, :rest] @ signal[-rest:]
    # Read with shorter lines, each stretch's part is one place later than the one before.
    return np.asarray(parts.ravel()[:-_TAPS].reshape(_TAPS, -1).sum(axis=0))


def _chirp(signals: Array, period: float, bins: int) -> Complex:
    """Return the DFT at the first multiples of 1/period.

    This is Bluestein's algorithm; SciPy has it too, but takes longer to import than a run takes.
    """
    size = signals.shape[1]
    length = min(odd << ((size + bins - 1) // odd).bit_length() for odd in (1, 3, 5))
    chirp = np.exp(-1j * np.pi / period * np.arange(size, dtype=float) ** 2)
    rows = np.zeros((len(signals) + 1, length), dtype=complex)
    kernel, lines = rows[0], rows[1:]
    kernel[:bins] = chirp[:bins].conj()
    kernel[-size + 1 :] = chirp[:0:-1].conj()
    np.multiply(signals, chirp, out=lines[:, :size])
    np.fft.fft(rows, out=rows)
    lines *= kernel
    return np.asarray(np.fft.ifft(lines, out=lines)[:, :bins] * chirp[:bins])

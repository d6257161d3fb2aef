"""Rotations, and the first lines of a long signal's spectrum."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis._spectra import TAPS, harmonic_lines, thinned
from lclsim.analysis.waveforms import Array

__all__ = ["Complex", "harmonic_sizes", "inner", "rotation", "squared_lines"]

Complex = NDArray[np.complex128]

# Thinning keeps four rows to a period of the highest line, through a Kaiser window of `TAPS` of
# those rows. What lies higher then reaches a line with less than 2e-10 of its size.
_OVERSAMPLING = 4
_BETA = math.pi * TAPS * (1 - 1 / _OVERSAMPLING)
_LEAST_THINNING = 3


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
    kept = thinned(signals, _window(factor))
    if period == size and size % factor == 0:
        length = size // factor
        wrapped = kept[:, :length]
        for start in range(length, kept.shape[1], length):
            beyond = kept[:, start : start + length]
            wrapped[:, : beyond.shape[1]] += beyond
        lines = np.fft.rfft(wrapped)[:, :bins]
    else:
        lines = _chirp(kept, period / factor, bins)
    return _squared(lines) * _restoring(factor / period, bins) ** 2


def harmonic_sizes(signals: Sequence[Array], cycle: float, highest: int) -> Array:
    """Return the magnitudes of each signal's DFT at the orders from 2 of a cycle in rows."""
    factor = int(cycle / (_OVERSAMPLING * (highest + 1)))
    if factor < _LEAST_THINNING:
        return harmonic_lines(np.array(signals), math.tau / cycle, highest)
    lines = harmonic_lines(thinned(signals, _window(factor)), math.tau * factor / cycle, highest)
    return lines * _restoring(factor / cycle, highest + 1)[2:]


def _squared(lines: Complex) -> Array:
    return np.asarray(lines.real**2 + lines.imag**2)


@lru_cache(maxsize=16)
def _window(factor: int) -> Array:
    """Return the Kaiser window without its scaling."""
    places = (2 * np.arange(TAPS * factor) + 1) / (TAPS * factor) - 1
    return np.asarray(np.i0(_BETA * np.sqrt(1 - places**2)))


@lru_cache(maxsize=8)
def _restoring(spacing: float, bins: int) -> Array:
    """Return the inverse of the window's transform, at multiples of `spacing` turns a kept row."""
    root = np.sqrt(_BETA**2 - (math.pi * TAPS * spacing * np.arange(bins)) ** 2)
    return np.asarray(root / (TAPS * np.sinh(root)))


@lru_cache(maxsize=1)  # a study's runs mostly share their window
def _sweep(period: float, size: int) -> Complex:
    return np.asarray(np.exp(-1j * np.pi / period * np.arange(size, dtype=float) ** 2))


def _chirp(signals: Array, period: float, bins: int) -> Complex:
    """Return the DFT at the first multiples of 1/period, but for each line's phase.

    This is Bluestein's algorithm; SciPy has it too, but takes longer to import than a run takes.
    """
    size = signals.shape[1]
    length = min(odd << ((size + bins - 1) // odd).bit_length() for odd in (1, 3, 5, 7, 9, 15, 25))
    chirp = _sweep(period, size)
    rows = np.zeros((len(signals) + 1, length), dtype=complex)
    kernel, lines = rows[0], rows[1:]
    kernel[:bins] = chirp[:bins].conj()
    kernel[-size + 1 :] = chirp[:0:-1].conj()
    np.multiply(signals, chirp, out=lines[:, :size])
    np.fft.fft(rows, out=rows)
    lines *= kernel
    # NumPy transforms rows in pairs, so the kernel's row is quicker taken along than left out.
    return np.asarray(np.fft.ifft(rows, out=rows)[1:, :bins])

"""The loops before and after an FFT, each of which would take NumPy many calls."""

from libc.math cimport hypot, sin, sqrt
from libc.string cimport memset

import numpy as np

include "_vectors.pxi"

cdef enum:
    LENGTH = 12  # of the thinning window, in the rows that are kept
    TONES = 56   # that are followed at once

TAPS = LENGTH


def thinned(signals, const double[::1] window):
    """Return every nth value of the whole convolution of each signal with a symmetric window.

    The window has n times `TAPS` values.
    """
    cdef Py_ssize_t factor = window.shape[0] // LENGTH, rows = len(signals[0]), k
    if not factor or {len(signal) for signal in signals} != {rows} - {0}:
        raise ValueError("the window is too short, or the signals are empty or unlike")
    result = np.empty((len(signals), rows // factor + LENGTH))
    cdef double[:, ::1] out = result
    cdef const double[::1] values
    for k in range(out.shape[0]):
        values = np.ascontiguousarray(signals[k], float)
        convolve(&values[0], rows, &window[0], factor, &out[k, 0], out.shape[1])
    return result


cdef wide convolve(const double* values, Py_ssize_t rows, const double* window, Py_ssize_t factor,
                   double* out, Py_ssize_t count) noexcept:
    cdef double sums[4][LENGTH]  # of four results, in columns so that compilers use vectors
    cdef const double* x
    cdef double total
    cdef Py_ssize_t place = 0, first, size = LENGTH * factor, line, i, k
    while place < count:
        first = (place + 1) * factor - size
        if first < 0 or first + size + 3 * factor > rows:
            total = 0
            for k in range(max(-first, 0), min(size, rows - first)):
                total += window[k] * values[first + k]
            out[place] = total
            place += 1
            continue
        memset(sums, 0, sizeof(sums))
        for line in range(factor):
            x = values + first + line * LENGTH
            for k in range(LENGTH):
                sums[0][k] += window[line * LENGTH + k] * x[k]
                sums[1][k] += window[line * LENGTH + k] * x[factor + k]
                sums[2][k] += window[line * LENGTH + k] * x[2 * factor + k]
                sums[3][k] += window[line * LENGTH + k] * x[3 * factor + k]
        for i in range(4):
            total = 0
            for k in range(4):
                total += sums[i][k] + sums[i][k + 4] + sums[i][k + 8]
            out[place + i] = total
        place += 4


def harmonic_lines(const double[:, ::1] signals, double angle, Py_ssize_t highest):
    """Return the magnitudes of each signal's DFT at 2 to `highest` times an angle per row."""
    if not (0 < highest <= TONES and signals.shape[1]):
        raise ValueError(f"there are no rows, or the order {highest} is beyond {TONES}")
    result = np.empty((signals.shape[0], highest - 1))
    cdef double[:, ::1] out = result
    cdef Py_ssize_t row
    for row in range(out.shape[0] if highest > 1 else 0):
        resonate(&signals[row, 0], signals.shape[1], angle, &out[row, 0], highest - 1)
    return result


cdef wide resonate(const double* values, Py_ssize_t rows, double angle, double* out,
                   Py_ssize_t count) noexcept:
    # Goertzel's recurrence in Reinsch's form, which keeps its digits at small angles.
    cdef double gain[TONES]
    cdef double level[TONES]
    cdef double slope[TONES]
    cdef Py_ssize_t row, k
    for k in range(TONES):
        gain[k], level[k], slope[k] = 4 * sin((k + 2) * angle / 2) ** 2, 0, 0
    for row in range(rows):
        for k in range(TONES):
            slope[k] += values[row] - gain[k] * level[k]
            level[k] += slope[k]
    for k in range(count):
        out[k] = hypot(slope[k] - gain[k] / 2 * level[k], sin((k + 2) * angle) * level[k])


def bands(const double[:, :] power, const double[:] centres, double reach):
    """Return the root of each row's sum within `reach` bins of each centre.

    A bin that is cut counts by its share.
    """
    result = np.empty((power.shape[0], centres.shape[0]))
    cdef double[:, ::1] out = result
    cdef double low, high, total
    cdef Py_ssize_t row, band, k
    for band in range(centres.shape[0]):
        low = max(centres[band] - reach + 0.5, 0.0)
        high = min(centres[band] + reach + 0.5, <double>power.shape[1])
        for row in range(power.shape[0]):
            total, k = 0, <Py_ssize_t>low
            while low < high and k < high:
                total += power[row, k] * (min(k + 1.0, high) - max(<double>k, low))
                k += 1
            out[row, band] = sqrt(total)
    return result


def less_earlier(signals, lags, weights):
    """Return complex rows from the longest lag on, less their weighted values `lags` earlier."""
    cdef Py_ssize_t first = max(lags), row, lag
    if min(lags) < 0:
        raise ValueError("a lag is negative")
    cdef const double[:, ::1] values = np.ascontiguousarray(signals, complex).view(float)
    result = np.array(signals[:, first:], complex, order="C")
    cdef double[:, ::1] out = result.view(float)
    for row in range(out.shape[0] if out.shape[1] else 0):
        for lag, weight in zip(lags, weights):
            take_off(&out[row, 0], weight, &values[row, 2 * (first - lag)], out.shape[1])
    return result


cdef wide take_off(double* out, double weight, const double* values, Py_ssize_t count) noexcept:
    cdef Py_ssize_t k
    for k in range(count):
        out[k] -= weight * values[k]


def hann_power(const double complex[:, ::1] lines):
    """Return the mean square in each bin under a Hann window, from the lines without one."""
    power = np.empty((lines.shape[0], lines.shape[1]))
    cdef double[:, ::1] out = power
    cdef Py_ssize_t row, k, last = lines.shape[1] - 1
    cdef double complex sides
    cdef double x, y
    for row in range(lines.shape[0]):
        for k in range(last + 1):
            sides = lines[row, k - 1 if k else last] + lines[row, k + 1 if k < last else 0]
            x, y = lines[row, k].real - 0.5 * sides.real, lines[row, k].imag - 0.5 * sides.imag
            out[row, k] = (x * x + y * y) * (1 / 1.5)
    return power


def gathered(power):
    """Add to each bin of the last axis its neighbours, which hold the rest of a line."""
    cdef Py_ssize_t row, k, last = power.shape[power.ndim - 1] - 1
    result = np.empty(power.shape)
    cdef const double[:, :] bins = power.reshape(-1, last + 1)
    cdef double[:, ::1] out = result.reshape(-1, last + 1)
    for row in range(bins.shape[0]):
        for k in range(last + 1):
            out[row, k] = (bins[row, k] + bins[row, k - 1 if k else last]
                           + bins[row, k + 1 if k < last else 0])
    return result

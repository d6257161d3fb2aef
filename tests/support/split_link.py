"""A three-level bridge on two capacitors, solved in phase quantities by matrix exponentials.

It has the filter and grid of `exact_loop`, and shares nothing with the master or the library.
"""

import numpy as np
from scipy.linalg import expm
from support.exact_loop import AXES, FREQUENCY, L1, L2, PEAK, R1, R2, V_DC, C, carrier_gates

I_CONV, V_CAP, I_GRID, UPPER, LOWER = slice(0, 3), slice(3, 6), slice(6, 9), 9, 10


def _matrix(legs, half):
    """Of those states, and the cosine and sine of the source's angle."""
    a, unit, omega = np.zeros((13, 13)), np.eye(3), 2 * np.pi * FREQUENCY
    at_top, at_bottom, floating = 1.0 * (legs == 1), 1.0 * (legs == 0), unit - 1 / 3
    a[I_CONV, I_CONV], a[I_CONV, V_CAP] = -R1 / L1 * unit, -unit / L1
    a[I_CONV, UPPER], a[I_CONV, LOWER] = floating @ at_top / L1, -floating @ at_bottom / L1
    a[V_CAP, I_CONV], a[V_CAP, I_GRID] = unit / C, -unit / C
    a[I_GRID, V_CAP], a[I_GRID, I_GRID] = unit / L2, -R2 / L2 * unit
    a[I_GRID, 11], a[I_GRID, 12] = -PEAK * AXES.real / L2, -PEAK * AXES.imag / L2
    a[UPPER, I_CONV], a[LOWER, I_CONV] = -at_top / half, at_bottom / half
    a[11, 12], a[12, 11] = -omega, omega
    return a


def _start(difference):
    x = np.zeros(13)
    x[V_CAP], x[11] = PEAK * AXES.real, 1
    x[UPPER], x[LOWER] = (V_DC + difference) / 2, (V_DC - difference) / 2
    return x


def solve_split(gates, times, half, difference=0.0, dead_time=0.0):
    """Return the states at `times`. `half` is each capacitor, or infinity for stiff halves."""
    agenda = [(t, "gates", value) for t, value in gates[1:]]
    agenda += [(t + dead_time, "release", None) for t, _ in gates[1:] if dead_time]
    agenda += [(t, "read", None) for t in times]
    x = _start(difference)
    gate, diode, off_until, now, read = gates[0][1], np.zeros(3), np.zeros(3), 0.0, []
    for t, what, value in sorted(agenda, key=lambda entry: entry[0]):
        x, now = expm(_matrix(np.where(now < off_until, diode, gate), half) * (t - now)) @ x, t
        if what == "gates":
            taken = np.where(x[I_CONV] > 0, np.minimum(gate, value), np.maximum(gate, value))
            diode = np.where(value != gate, taken, diode)
            off_until, gate = np.where(value != gate, t + dead_time, off_until), value
        elif what == "read":
            read.append(x.copy())
    return np.array(read)


def solve_clamped(legs, duration, half, step):
    """Return the states after each step, with any negative half put back to zero."""
    x, advance, read = _start(0.0), expm(_matrix(np.array(legs), half) * step), []
    for _ in range(round(duration / step)):
        x = advance @ x
        x[UPPER], x[LOWER] = max(x[UPPER], 0), max(x[LOWER], 0)
        read.append(x)
    return np.array(read)


def stacked_gates(duties_at, knots, frequency):
    """Compare duties with one carrier from 0 to 0.5 and another from 0.5 to 1."""
    bands = [
        carrier_gates(lambda t, low=low: 2 * (duties_at(t) - low), knots, frequency)
        for low in (0, 0.5)
    ]

    def at(band, t):
        return next(gates for start, gates in reversed(band) if start <= t)

    times = sorted({t for band in bands for t, _ in band})
    return [(t, sum(0.5 * at(band, t) for band in bands)) for t in times]

"""A converter solved by matrix exponentials, with gates and dead time worked out in absolute time.

It shares nothing with the master or the Modelica library.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from lclsim.scenario import Scenario

L1, R1, C, L2, R2, V_DC, LINE_VOLTAGE, FREQUENCY = 3.5e-3, 0.1, 10e-6, 2.3e-3, 0.1, 410, 250, 60
PEAK = LINE_VOLTAGE * np.sqrt(2 / 3)
AXES = np.exp(2j * np.pi / 3 * np.arange(3))

CASE = Scenario.model_validate(
    {
        "duration": 0.05,
        "converter": {"dc_voltage": V_DC},
        "filter": {"L1": L1, "R1": R1, "C": C, "L2": L2, "R2": R2},
        "grid": {"voltage": LINE_VOLTAGE, "frequency": FREQUENCY},
        "controller": {"type": "pi", "sample_time": 1e-4},
        "reference": {"p": 3000},
    }
)


def _matrix(inductance):
    """Of the states i_conv, v_cap, i_grid, the source and the bridge voltage."""
    a, outer = np.zeros((5, 5), complex), L2 + inductance
    a[0, [0, 1, 4]] = -R1 / L1, -1 / L1, 1 / L1
    a[1, [0, 2]] = 1 / C, -1 / C
    a[2, 1:4] = 1 / outer, -R2 / outer, -1 / outer
    a[3, 3] = 2j * np.pi * FREQUENCY
    return a


def solve(gates, times, dead_time=0.0, inductances=()):
    """Return i_conv, v_cap and i_grid at `times`, as columns of space vectors.

    `gates` holds (time, three values) from t = 0, and `inductances` (time, grid inductance).
    """
    agenda = [(t, "gates", np.array(value, float)) for t, value in gates[1:]]
    agenda += [(t + dead_time, "release", None) for t, _ in gates[1:] if dead_time]
    agenda += [(t, "inductance", value) for t, value in inductances]
    agenda += [(t, "read", None) for t in times]
    x, a = np.array([0, PEAK, 0, PEAK, 0], complex), _matrix(0.0)
    gate, diode, off_until = np.array(gates[0][1], float), np.zeros(3), np.zeros(3)
    now, read = 0.0, []
    for t, what, value in sorted(agenda, key=lambda entry: entry[0]):
        x[4] = 2 / 3 * V_DC * (AXES @ np.where(now < off_until, diode, gate))
        x, now = expm(a * (t - now)) @ x, t
        if what == "gates":
            diode = np.where(value != gate, (x[0] / AXES).real < 0, diode)
            off_until = np.where(value != gate, t + dead_time, off_until)
            gate = value
        elif what == "inductance":
            a = _matrix(value)
        elif what == "read":
            read.append(x[:3].copy())
    return np.array(read)


def carrier_gates(duties_at, knots, frequency):
    """Compare a triangle with duties, both of which are straight between the sorted `knots`."""

    def triangle(t):
        return abs(2 * (t * frequency % 1) - 1)

    gates = []
    for left, right in pairwise(knots):
        middle = (left + right) / 2
        duties, slope = duties_at(middle), 2 * frequency * np.sign(middle * frequency % 1 - 0.5)
        crossings = middle + (duties - triangle(middle)) / slope
        cuts = [left, *sorted(t for t in crossings if left + 1e-13 < t < right - 1e-13), right]
        for start, end in pairwise(cuts):
            if end > start:
                gates.append((start, duties > triangle((start + end) / 2)))
    return gates


def error_of(waveforms, expected):
    """Return the largest difference in the three states, relative to each one's peak."""
    got = np.column_stack([waveforms.space_vector(n) for n in ("i_conv", "v_cap", "i_grid")])
    return (abs(got - expected).max(axis=0) / abs(expected).max(axis=0)).max()

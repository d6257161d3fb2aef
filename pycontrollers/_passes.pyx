"""Single passes over recorded signals, for the analysis of a run.

NumPy would read each signal several times and store what lies between, which in a short run costs
as much as the simulation.
"""

from libc.math cimport INFINITY, M_PI, cos, fabs, hypot, isnan, sin, sqrt
from libc.string cimport memset

import numpy as np

cdef enum:
    WIDTH = 32  # of the lines in which a signal is taken
    LINES = 4   # that are added at once


ctypedef struct Sums:  # of a signal's products with 1, the cosine, the sine and itself
    double plain
    double along
    double across
    double squares


cdef void require_alike(Py_ssize_t rows, signals) except *:
    for signal in signals:
        if len(signal) != rows:
            raise ValueError(f"a signal has {len(signal)} rows, not {rows}")


cdef class Tone:
    """A cosine and a sine over some rows.

    The rows are taken in lines. A phase is then that of a line plus that of a column, so nothing
    as long as a signal is stored.
    """

    cdef Py_ssize_t rows
    cdef double cosine[WIDTH]
    cdef double sine[WIDTH]
    cdef double[:, ::1] turns  # the cosine and sine of each line
    cdef double complex once, twice  # the means of exp(j k angle) and of its square

    def __init__(self, double angle_per_row, Py_ssize_t rows):
        cdef Py_ssize_t k
        cdef double complex turn = 1
        cdef double complex per_line = cos(WIDTH * angle_per_row) + 1j * sin(WIDTH * angle_per_row)
        self.rows, self.turns = rows, np.empty((rows // WIDTH + LINES, 2))
        for k in range(WIDTH):
            self.cosine[k], self.sine[k] = cos(k * angle_per_row), sin(k * angle_per_row)
        for k in range(self.turns.shape[0]):
            if k % 16 == 0:  # between these, products are quicker and lose no more than a digit
                turn = cos(k * WIDTH * angle_per_row) + 1j * sin(k * WIDTH * angle_per_row)
            self.turns[k, 0], self.turns[k, 1] = turn.real, turn.imag
            turn *= per_line
        self.once, self.twice = mean_turn(angle_per_row, rows), mean_turn(2 * angle_per_row, rows)

    def fit(self, signals):
        """Return the constants and phasors that fit signals best, and the RMS of the rest."""
        constants, rests = np.empty(len(signals)), np.empty(len(signals))
        phasors = np.empty(len(signals), complex)
        # The normal equations, with the constant eliminated.
        cdef double c = self.once.real, s = self.once.imag
        cdef double cc = (1 + self.twice.real) / 2 - c * c, ss = (1 - self.twice.real) / 2 - s * s
        cdef double cs = self.twice.imag / 2 - c * s, a, b, rest
        cdef Sums x
        for k, signal in enumerate(signals):
            x = self.about_mean(signal)
            a = (ss * x.along - cs * x.across) / (cc * ss - cs * cs)
            b = (cc * x.across - cs * x.along) / (cc * ss - cs * cs)
            # Subtracting energies spares a pass over the rows, and resolves a THD of 0.0001 %.
            rest = x.squares - a * x.along - b * x.across
            constants[k], phasors[k] = x.plain - a * c - b * s, complex(a, -b)
            rests[k] = 0.0 if -INFINITY < rest < 0 else sqrt(rest)
        return constants, phasors, rests

    def ripple(self, signal):
        """Return a signal's mean, and the RMS value and the tone's amplitude in what is left."""
        cdef Sums x = self.about_mean(signal)
        return x.plain, 0.0 if x.squares < 0 else sqrt(x.squares), 2 * hypot(x.along, x.across)

    def remainder(self, const double[:] signal, double constant, double complex phasor):
        """Return a signal less a constant, and less the real part of phasor exp(j k angle)."""
        require_alike(self.rows, [signal])
        remainder = np.empty(self.rows)
        cdef double[::1] out = remainder
        cdef double a, b
        cdef Py_ssize_t line, first, k
        for line in range(self.rows // WIDTH + 1):
            first = line * WIDTH
            a = phasor.real * self.turns[line, 0] - phasor.imag * self.turns[line, 1]
            b = phasor.real * self.turns[line, 1] + phasor.imag * self.turns[line, 0]
            for k in range(min(<Py_ssize_t>WIDTH, self.rows - first)):
                out[first + k] = (signal[first + k] - constant
                                  - (a * self.cosine[k] - b * self.sine[k]))
        return remainder

    cdef Sums about_mean(self, signal) except *:
        # The signal's mean, and the mean products of what is left of it.
        cdef const double[::1] values = np.ascontiguousarray(signal, float)
        require_alike(self.rows, [signal])
        cdef double columns[4][WIDTH]
        cdef double padded[LINES * WIDTH]
        cdef const double* x
        cdef double* turn
        # Summing about the first value keeps the digits of a small ripple.
        cdef double origin = values[0], a, b, c, d
        cdef double c0, s0, c1, s1, c2, s2, c3, s3
        cdef Py_ssize_t first, k
        memset(columns, 0, sizeof(columns))
        for first in range(0, self.rows, LINES * WIDTH):
            x, turn = &values[first], &self.turns[first // WIDTH, 0]
            if first + LINES * WIDTH > self.rows:
                for k in range(LINES * WIDTH):
                    padded[k] = x[k] if first + k < self.rows else origin
                x = padded
            c0, s0, c1, s1 = turn[0], turn[1], turn[2], turn[3]
            c2, s2, c3, s3 = turn[4], turn[5], turn[6], turn[7]
            for k in range(WIDTH):  # no column waits for another, so compilers use vectors
                a, b = x[k] - origin, x[WIDTH + k] - origin
                c, d = x[2 * WIDTH + k] - origin, x[3 * WIDTH + k] - origin
                columns[0][k] += (a + b) + (c + d)
                columns[1][k] += (c0 * a + c1 * b) + (c2 * c + c3 * d)
                columns[2][k] += (s0 * a + s1 * b) + (s2 * c + s3 * d)
                columns[3][k] += (a * a + b * b) + (c * c + d * d)
        cdef Sums sums = Sums(0, 0, 0, 0)
        for k in range(WIDTH):
            sums.plain += columns[0][k]
            sums.along += columns[1][k] * self.cosine[k] - columns[2][k] * self.sine[k]
            sums.across += columns[2][k] * self.cosine[k] + columns[1][k] * self.sine[k]
            sums.squares += columns[3][k]
        a = sums.plain / self.rows
        return Sums(origin + a, sums.along / self.rows - a * self.once.real,
                    sums.across / self.rows - a * self.once.imag, sums.squares / self.rows - a * a)


cdef double complex mean_turn(double angle, Py_ssize_t rows) noexcept:
    cdef double size = sin(rows * angle / 2) / sin(angle / 2) / rows
    return size * cos((rows - 1) * angle / 2) + 1j * (size * sin((rows - 1) * angle / 2))


def powers(voltages, currents):
    """Return the instantaneous P and Q of three phases, and the sum of their RMS volt-amperes."""
    cdef const double[:] va, vb, vc, ia, ib, ic
    va, vb, vc = voltages
    ia, ib, ic = currents
    cdef Py_ssize_t k, rows = va.shape[0]
    require_alike(rows, [*voltages, *currents])
    active, reactive = np.empty(rows), np.empty(rows)
    cdef double[::1] p = active, q = reactive
    cdef double scale = 1 / sqrt(3.0), a, b, c, x, y, z
    cdef double aa = 0, bb = 0, cc = 0, xx = 0, yy = 0, zz = 0
    for k in range(rows):
        a, b, c, x, y, z = va[k], vb[k], vc[k], ia[k], ib[k], ic[k]
        p[k] = a * x + b * y + c * z
        q[k] = ((b - c) * (x - z) - (a - c) * (y - z)) * scale
        aa, bb, cc = aa + a * a, bb + b * b, cc + c * c
        xx, yy, zz = xx + x * x, yy + y * y, zz + z * z
    return active, reactive, (sqrt(aa * xx) + sqrt(bb * yy) + sqrt(cc * zz)) / rows


def space_vector(const double[:] a, const double[:] b, const double[:] c):
    """Return alpha + j beta of three phases, amplitude-invariant."""
    require_alike(a.shape[0], [b, c])
    parts = np.empty(2 * a.shape[0])
    cdef double[::1] out = parts
    cdef double scale = 1 / sqrt(3.0)
    cdef Py_ssize_t k
    for k in range(a.shape[0]):
        out[2 * k], out[2 * k + 1] = (2 * a[k] - b[k] - c[k]) * (1.0 / 3), (b[k] - c[k]) * scale
    return parts.view(complex)


def largest_magnitude(signal):
    """Return the largest magnitude in a signal, which is NaN if one of its values is."""
    cdef const double[::1] values = np.ascontiguousarray(signal, float)
    cdef double highest[WIDTH]
    cdef double total[WIDTH]  # only to show a NaN, which comparisons pass over
    cdef const double* x
    cdef double a, b, c, d, largest = 0, everything = 0
    cdef Py_ssize_t first, k, rows = values.shape[0], whole = rows - rows % (LINES * WIDTH)
    memset(highest, 0, sizeof(highest))
    memset(total, 0, sizeof(total))
    for first in range(0, whole, LINES * WIDTH):
        x = &values[first]
        for k in range(WIDTH):
            a, b = fabs(x[k]), fabs(x[WIDTH + k])
            c, d = fabs(x[2 * WIDTH + k]), fabs(x[3 * WIDTH + k])
            highest[k] = max(highest[k], max(max(a, b), max(c, d)))
            total[k] += (a + b) + (c + d)
    for k in range(WIDTH):
        largest, everything = max(largest, highest[k]), everything + total[k]
    for k in range(whole, rows):
        largest, everything = max(largest, fabs(values[k])), everything + fabs(values[k])
    return everything if isnan(everything) else largest


def changes(const double[:] x, const double[:] y):
    """Return the rows in which either signal changes, and whether both are ever 0 at once."""
    require_alike(x.shape[0], [y])
    found = np.empty(x.shape[0], np.intp)
    cdef Py_ssize_t[::1] rows = found
    cdef Py_ssize_t k, count = 0
    cdef bint has_zero = x.shape[0] and x[0] == 0 and y[0] == 0
    for k in range(1, x.shape[0]):
        if x[k] != x[k - 1] or y[k] != y[k - 1]:
            rows[count] = k
            count += 1
            has_zero |= x[k] == 0 and y[k] == 0
    return found[:count], has_zero


def sliding_phasors(phases, double cycle, double phase, Py_ssize_t end, Py_ssize_t stride):
    """Return the positive and negative sequence of three phases, over windows of a cycle.

    The windows end at the row `end` and at every `stride`th after it. By the trapezoidal rule,
    `cycle` need not be a whole number of rows. `phase` is the fundamental's angle in row 0.
    """
    cdef const double[:] a, b, c
    a, b, c = phases
    cdef Py_ssize_t rows = a.shape[0], k, i
    require_alike(rows, phases)
    if not (1 <= cycle <= end + 0.5 and end < rows and stride > 0):
        raise ValueError(f"no window of {cycle} rows ends at row {end} of {rows}")
    cdef Py_ssize_t count = (rows - 1 - end) // stride + 1, begun = 0, ended = 0
    result = np.empty((2, count), complex)
    cdef double complex[:, ::1] out = result
    cdef double start = max(end - cycle, 0.0), angle = -2 * M_PI / cycle, alpha, beta
    cdef Py_ssize_t first = <Py_ssize_t>start
    cdef double share = start - first, scale = 1 / sqrt(3.0)
    cdef double complex step = cos(angle) + 1j * sin(angle), turn = 1
    # Of the space vector's two parts times the turn: the last row's, this one's, the sum before it.
    cdef double complex last[2]
    cdef double complex now[2]
    cdef double complex total[2]
    cdef double complex x, y
    now[0] = now[1] = total[0] = total[1] = 0
    for k in range(rows):
        if k % 256 == 0:
            turn = cos(k * angle - phase) + 1j * sin(k * angle - phase)
        alpha, beta = (2 * a[k] - b[k] - c[k]) * (1.0 / 3), (b[k] - c[k]) * scale
        for i in range(2):
            last[i] = now[i]
            total[i] += now[i]
        now[0], now[1] = times(alpha, turn), times(beta, turn)
        turn *= step
        if begun < count and k == first + 1 + begun * stride:
            for i in range(2):
                out[i, begun] = (total[i] - times((1 - share) / 2, last[i])
                                 + times(share / 2, now[i]))
            begun += 1
        if k == end + ended * stride:
            x = times(1 / cycle, total[0] + times(0.5, now[0]) - out[0, ended])
            y = times(1 / cycle, total[1] + times(0.5, now[1]) - out[1, ended])
            out[0, ended], out[1, ended] = x + 1j * y, x - 1j * y
            ended += 1
    return result


cdef inline double complex times(double factor, double complex value) noexcept:
    value.real *= factor
    value.imag *= factor
    return value


def less_earlier(signals, lags, weights):
    """Return complex rows from the longest lag on, less their weighted values `lags` earlier."""
    cdef Py_ssize_t first = max(lags), row, k, lag
    if min(lags) < 0:
        raise ValueError("a lag is negative")
    result = np.array(signals[:, first:], complex, order="C")
    cdef const double[:, ::1] values = np.ascontiguousarray(signals, complex).view(float)
    cdef double[:, ::1] out = result.view(float)
    cdef double weight
    for row in range(out.shape[0]):
        for lag, weight in zip(lags, weights):
            for k in range(out.shape[1]):
                out[row, k] -= weight * values[row, 2 * (first - lag) + k]
    return result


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

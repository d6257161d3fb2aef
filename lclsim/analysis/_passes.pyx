"""Single passes over recorded signals, for the analysis of a run.

NumPy would read each signal several times and store what lies between, which in a short run costs
as much as the simulation.
"""

cimport cython
from libc.math cimport INFINITY, M_PI, cos, fabs, hypot, isnan, sin, sqrt
from libc.string cimport memcpy, memset

import numpy as np

include "_vectors.pxi"

cdef enum:
    WIDTH = 32  # of the lines in which a signal is taken
    LINES = 4   # that are added at once
    BLOCK = LINES * WIDTH


ctypedef struct Sums:  # of a signal's products with 1, the cosine, the sine and itself
    double plain
    double along
    double across
    double squares


cdef void require_alike(Py_ssize_t rows, signals) except *:
    for signal in signals:
        if len(signal) != rows:
            raise ValueError(f"a signal has {len(signal)} rows, not {rows}")


@cython.final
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
        if rows < 1:
            raise ValueError("a tone needs a row")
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

    def remainder(self, signal, double constant, double complex phasor):
        """Return a signal less a constant, and less the real part of phasor exp(j k angle)."""
        require_alike(self.rows, [signal])
        remainder = np.empty(self.rows)
        cdef const double[::1] values = np.ascontiguousarray(signal, float)
        cdef double[::1] out = remainder
        self.subtract(&values[0], constant, phasor, &out[0])
        return remainder

    cdef void subtract(self, const double* x, double constant, double complex phasor,
                       double* out) noexcept:
        cdef double a, b
        cdef Py_ssize_t line, first, k
        for line in range(self.rows // WIDTH + 1):
            first = line * WIDTH
            a = phasor.real * self.turns[line, 0] - phasor.imag * self.turns[line, 1]
            b = phasor.real * self.turns[line, 1] + phasor.imag * self.turns[line, 0]
            for k in range(min(<Py_ssize_t>WIDTH, self.rows - first)):
                out[first + k] = x[first + k] - constant - (a * self.cosine[k] - b * self.sine[k])

    cdef Sums about_mean(self, signal) except *:
        # The signal's mean, and the mean products of what is left of it.
        cdef const double[::1] values = np.ascontiguousarray(signal, float)
        require_alike(self.rows, [signal])
        cdef double columns[4][WIDTH]
        cdef double origin = values[0], a
        cdef Py_ssize_t k
        sum_columns(&values[0], self.rows, &self.turns[0, 0], &columns[0][0])
        cdef Sums sums = Sums(0, 0, 0, 0)
        for k in range(WIDTH):
            sums.plain += columns[0][k]
            sums.along += columns[1][k] * self.cosine[k] - columns[2][k] * self.sine[k]
            sums.across += columns[2][k] * self.cosine[k] + columns[1][k] * self.sine[k]
            sums.squares += columns[3][k]
        a = sums.plain / self.rows
        return Sums(origin + a, sums.along / self.rows - a * self.once.real,
                    sums.across / self.rows - a * self.once.imag, sums.squares / self.rows - a * a)


cdef wide sum_columns(const double* values, Py_ssize_t rows, const double* turns,
                      double* out) noexcept:
    # Summing about the first value keeps the digits of a small ripple.
    cdef double columns[4][WIDTH]
    cdef double padded[BLOCK]
    cdef const double* x
    cdef const double* turn
    cdef double origin = values[0], a, b, c, d
    cdef double c0, s0, c1, s1, c2, s2, c3, s3
    cdef Py_ssize_t block, left, k
    memset(columns, 0, sizeof(columns))
    for block in range((rows + BLOCK - 1) // BLOCK):
        x, turn, left = values + block * BLOCK, turns + 2 * LINES * block, rows - block * BLOCK
        if left < BLOCK:
            for k in range(BLOCK):
                padded[k] = x[k] if k < left else origin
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
    memcpy(out, columns, sizeof(columns))


cdef double complex mean_turn(double angle, Py_ssize_t rows) noexcept:
    cdef double size = sin(rows * angle / 2) / sin(angle / 2) / rows
    return size * cos((rows - 1) * angle / 2) + 1j * (size * sin((rows - 1) * angle / 2))


def powers(voltages, currents):
    """Return the instantaneous P and Q of three phases, and the sum of their RMS volt-amperes."""
    phases = [np.ascontiguousarray(signal, float) for signal in (*voltages, *currents)]
    cdef Py_ssize_t k, rows = len(phases[0])
    require_alike(rows, phases)
    active, reactive = np.empty(rows), np.empty(rows)
    if not rows:
        return active, reactive, 0.0
    cdef const double[::1] va, vb, vc, ia, ib, ic
    va, vb, vc, ia, ib, ic = phases
    cdef double[::1] p = active, q = reactive
    cdef double squares[6]
    multiply(&va[0], &vb[0], &vc[0], &ia[0], &ib[0], &ic[0], rows, &p[0], &q[0], squares)
    return active, reactive, sum([sqrt(squares[k] * squares[3 + k]) for k in range(3)]) / rows


cdef wide multiply(const double* va, const double* vb, const double* vc, const double* ia,
                   const double* ib, const double* ic, Py_ssize_t rows, double* p, double* q,
                   double* squares) noexcept:
    cdef double columns[8][WIDTH]  # six sums of squares, and a line of P and of Q
    cdef double scale = 1 / sqrt(3.0), a, b, c, x, y, z
    cdef Py_ssize_t line, first, count, k
    memset(columns, 0, sizeof(columns))
    for line in range(rows // WIDTH + 1):
        first = line * WIDTH
        count = min(<Py_ssize_t>WIDTH, rows - first)
        for k in range(count):
            a, b, c = va[first + k], vb[first + k], vc[first + k]
            x, y, z = ia[first + k], ib[first + k], ic[first + k]
            columns[0][k] += a * a
            columns[1][k] += b * b
            columns[2][k] += c * c
            columns[3][k] += x * x
            columns[4][k] += y * y
            columns[5][k] += z * z
            columns[6][k] = a * x + b * y + c * z
            columns[7][k] = ((b - c) * (x - z) - (a - c) * (y - z)) * scale
        for k in range(count):
            p[first + k], q[first + k] = columns[6][k], columns[7][k]
    for line in range(6):
        squares[line] = 0
        for k in range(WIDTH):
            squares[line] += columns[line][k]


def space_vector(phases, double factor=1, out=None):
    """Return `factor` (alpha + j beta) of three phases, amplitude-invariant."""
    cdef const double[:] a, b, c
    a, b, c = phases
    out = np.empty(a.shape[0], complex) if out is None else out
    require_alike(a.shape[0], [*phases, out])
    cdef double[::1] parts = out.view(float)
    cdef double third = factor / 3, scale = factor / sqrt(3.0)
    cdef Py_ssize_t k
    for k in range(a.shape[0]):
        parts[2 * k], parts[2 * k + 1] = (2 * a[k] - b[k] - c[k]) * third, (b[k] - c[k]) * scale
    return out


def errors_at(const Py_ssize_t[:] places, const double[:] alpha, const double[:] beta, phases):
    """Return a reference in some rows, and by how much it exceeds the phases' space vector."""
    cdef const double[:] a, b, c
    a, b, c = phases
    require_alike(alpha.shape[0], [beta, *phases])
    result = np.empty((2, 2 * places.shape[0]))
    cdef double[:, ::1] out = result
    cdef double scale = 1 / sqrt(3.0)
    cdef Py_ssize_t i, k
    for i in range(places.shape[0]):
        k = places[i]
        if not 0 <= k < alpha.shape[0]:
            raise ValueError(f"there is no row {k}")
        out[0, 2 * i], out[0, 2 * i + 1] = alpha[k], beta[k]
        out[1, 2 * i] = alpha[k] - (2 * a[k] - b[k] - c[k]) * (1.0 / 3)
        out[1, 2 * i + 1] = beta[k] - (b[k] - c[k]) * scale
    return result.view(complex)


def largest_magnitude(signal):
    """Return the largest magnitude in a signal, which is NaN if one of its values is."""
    cdef const double[::1] values = np.ascontiguousarray(signal, float)
    cdef double largest = 0
    if values.shape[0]:
        find_largest(&values[0], values.shape[0], &largest)
    return largest


cdef wide find_largest(const double* values, Py_ssize_t rows, double* out) noexcept:
    cdef double highest[WIDTH]
    cdef double total[WIDTH]  # only to show a NaN, which comparisons pass over
    cdef const double* x
    cdef double a, b, c, d, largest = 0, everything = 0
    cdef Py_ssize_t block, k
    memset(highest, 0, sizeof(highest))
    memset(total, 0, sizeof(total))
    for block in range(rows // BLOCK):
        x = values + block * BLOCK
        for k in range(WIDTH):
            a, b = fabs(x[k]), fabs(x[WIDTH + k])
            c, d = fabs(x[2 * WIDTH + k]), fabs(x[3 * WIDTH + k])
            highest[k] = max(highest[k], max(max(a, b), max(c, d)))
            total[k] += (a + b) + (c + d)
    for k in range(WIDTH):
        largest, everything = max(largest, highest[k]), everything + total[k]
    for k in range(rows - rows % BLOCK, rows):
        largest, everything = max(largest, fabs(values[k])), everything + fabs(values[k])
    out[0] = everything if isnan(everything) else largest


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

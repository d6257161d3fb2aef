# What the semiconductors go through, summed over the legs. Every loss is a weighted sum of these
# totals, so the loop knows no device; weights.py names them.
#
# A leg's `drive` is 1 at the rail that its current comes from, -1 at the other rail and 0 at the
# neutral point. A transistor takes the current wherever the drive rises.

from libc.math cimport copysign, fabs

cdef enum:
    FORWARD = 0             # the paths of a leg's current, by its drive
    REVERSE = 1
    NEUTRAL = 2
    CHARGE = 0              # + path: the integral of |i|
    SQUARE = 3              # + path: that of i^2
    TURN_ON = 6             # + FORWARD or REVERSE, the rail's path: the sum of |i| v at the edges
    TURN_OFF = 8
    N_STRESSES = 10


ctypedef struct Stress:
    const double* weights   # a row of N_STRESSES for each energy
    int count               # of energies; 0 leaves the rest unused
    bint three_level
    double averaged_frequency   # of the edges that an averaged bridge stands for, or 0
    double totals[N_STRESSES]
    double time             # of the run, up to which they are summed
    double currents[3]      # at that time


cdef inline void add_conduction(Stress* s, double level, double first, double last, double span,
                                double v_dc, bint blocked) noexcept nogil:
    # For a current that moves in a straight line and keeps its sign.
    cdef double charge = 0.5 * fabs(first + last) * span
    cdef double square = (first * first + first * last + last * last) * span * (1.0 / 3)
    cdef double drive = -1 if blocked else 2 * level - 1 if first + last > 0 else 1 - 2 * level
    cdef double shares[3]
    cdef int path
    if s.three_level:
        shares[<int>FORWARD], shares[<int>REVERSE] = max(drive, 0.0), max(-drive, 0.0)
    else:
        shares[<int>FORWARD], shares[<int>REVERSE] = 0.5 + 0.5 * drive, 0.5 - 0.5 * drive
    shares[<int>NEUTRAL] = 1 - shares[<int>FORWARD] - shares[<int>REVERSE]
    for path in range(3):
        s.totals[CHARGE + path] += shares[path] * charge
        s.totals[SQUARE + path] += shares[path] * square
    if s.averaged_frequency > 0 and fabs(drive) < 1 and not (s.three_level and drive == 0):
        path = s.three_level and drive < 0
        charge *= s.averaged_frequency * (0.5 * v_dc if s.three_level else v_dc)
        s.totals[TURN_ON + path] += charge
        s.totals[TURN_OFF + path] += charge


cdef inline bint conduct_plainly(Stress* s, const double* levels, const double* currents,
                                 double span) noexcept nogil:
    # `add_conduction` for all legs of a running two-level bridge, unless a current changes sign.
    cdef double charge = 0, square = 0, net_charge = 0, net_square = 0, lowest = 0
    cdef double first, last, drive, own
    cdef int leg
    for leg in range(3):
        first, last = s.currents[leg], currents[leg]
        lowest = min(lowest, first * last)
        drive = (2 * levels[leg] - 1) * (first + last)
        own = first * first + first * last + last * last
        charge += fabs(first + last)
        net_charge += drive
        square += own
        net_square += (2 * levels[leg] - 1) * copysign(own, first + last)
    if lowest < 0:
        return False
    s.totals[CHARGE + FORWARD] += (charge + net_charge) * span * 0.25
    s.totals[CHARGE + REVERSE] += (charge - net_charge) * span * 0.25
    s.totals[SQUARE + FORWARD] += (square + net_square) * span * (1.0 / 6)
    s.totals[SQUARE + REVERSE] += (square - net_square) * span * (1.0 / 6)
    return True


cdef inline void stress_conduct(Stress* s, const double* levels, const double* currents,
                                double time, double v_dc, bint blocked) noexcept nogil:
    # Sums up to `time`, when the currents are these. The legs have been at `levels` since the last.
    cdef double first, last, share, span = time - s.time
    cdef bint is_plain = not (s.three_level or blocked or s.averaged_frequency > 0)
    cdef int leg
    if is_plain and span > 0 and conduct_plainly(s, levels, currents, span):
        span = 0
    for leg in range(3):
        first, last = s.currents[leg], currents[leg]
        if span > 0 and first * last < 0:
            share = first / (first - last)
            add_conduction(s, levels[leg], first, 0, share * span, v_dc, blocked)
            add_conduction(s, levels[leg], 0, last, (1 - share) * span, v_dc, blocked)
        elif span > 0:
            add_conduction(s, levels[leg], first, last, span, v_dc, blocked)
        s.currents[leg] = last
    s.time = time


cdef inline void stress_switch(Stress* s, const double* before, const double* after,
                               double v_dc) noexcept nogil:
    # At the time that stress_conduct has reached.
    cdef double pushed
    cdef int leg, path
    for leg in range(3):
        pushed = (after[leg] - before[leg]) * s.currents[leg] * v_dc
        path = s.three_level and (after[leg] + before[leg] - 1) * s.currents[leg] < 0
        s.totals[(<int>TURN_ON if pushed > 0 else <int>TURN_OFF) + path] += fabs(pushed)


cdef inline double stress_energy(const Stress* s, int which) noexcept nogil:
    cdef double energy = 0
    cdef int i
    for i in range(N_STRESSES):
        energy += s.weights[which * N_STRESSES + i] * s.totals[i]
    return energy


cdef inline void stress_forget(Stress* s) noexcept nogil:
    cdef int i
    for i in range(N_STRESSES):
        s.totals[i] = 0

# A sphere decoder: the sequence of leg positions U that minimises U'HU - 2 linear'U. U holds legs
# a, b and c of one step after another. A position is -1 or 1, or also 0 on three levels, where a
# leg moves by one level a step at most.

from libc.math cimport INFINITY, sqrt

cdef enum:
    MOST_POSITIONS = 30


ctypedef struct Sphere:
    int size                    # three times the horizon
    int spacing                 # between neighbouring positions: 2 on two levels, 1 on three
    int most_nodes
    double factor[MOST_POSITIONS][MOST_POSITIONS]   # H, until `sphere_factor` makes it V
    # State
    int applied[3]
    int plan[MOST_POSITIONS]    # the best sequence of the latest search
    int nodes                   # the leg positions that it accepted
    int changes                 # the levels by which its first step moves the legs


cdef inline void sphere_factor(Sphere* s) noexcept nogil:
    """Replace the lower triangle of H by the lower triangular V with V'V = H."""
    cdef int row, column, k, done
    cdef double rest
    for done in range(s.size):
        row = s.size - 1 - done
        # Rounding must not make a pivot negative where only the switching weight holds it up.
        rest = s.factor[row][row]
        for k in range(row + 1, s.size):
            rest -= s.factor[k][row] * s.factor[k][row]
        s.factor[row][row] = sqrt(max(rest, 1e-7 * s.factor[row][row]))
        for column in range(row):
            rest = s.factor[row][column]
            for k in range(row + 1, s.size):
                rest -= s.factor[k][row] * s.factor[k][column]
            s.factor[row][column] = rest / s.factor[row][row]


cdef inline void sphere_centre(Sphere* s, const double* linear, double* centre) noexcept nogil:
    """Solve V' centre = linear, so that the cost is |centre - VU|^2 and a constant."""
    cdef int row, k, done
    for done in range(s.size):
        row = s.size - 1 - done
        centre[row] = linear[row]
        for k in range(row + 1, s.size):
            centre[row] -= s.factor[k][row] * centre[k]
        centre[row] /= s.factor[row][row]


cdef inline double sphere_left(Sphere* s, const double* centre, const int* sequence,
                               int row) noexcept nogil:
    """A row of centre - VU without its own position, which depends on the earlier ones only."""
    cdef double left = centre[row]
    cdef int k
    for k in range(row):
        left -= s.factor[row][k] * sequence[k]
    return left


cdef inline double sphere_shift(Sphere* s, const double* centre) noexcept nogil:
    """Move the last plan on by a step, and return its cost, which is the first squared radius."""
    cdef double cost = 0
    cdef double miss
    cdef int row
    for row in range(s.size):
        if row + 3 < s.size:
            s.plan[row] = s.plan[row + 3]
        miss = sphere_left(s, centre, s.plan, row) - s.factor[row][row] * s.plan[row]
        cost += miss * miss
    return cost


cdef inline void sphere_search(Sphere* s, const double* linear) noexcept nogil:
    """Find the best plan depth first, nearest position first, and take its first step as applied.

    After `most_nodes` nodes, the best plan so far is taken.
    """
    cdef double centre[MOST_POSITIONS]
    cdef double left[MOST_POSITIONS]
    cdef double cost_before[MOST_POSITIONS]
    cdef int trial[MOST_POSITIONS]
    cdef int untried[MOST_POSITIONS]    # bit 0, 1 or 2 for position -1, 0 or 1
    cdef int row = 0
    cdef int k, position, before
    cdef double miss, cost
    cdef bint is_new = True
    sphere_centre(s, linear, centre)
    cdef double radius2 = sphere_shift(s, centre)
    cost_before[0] = 0
    s.nodes = 0
    while row >= 0 and s.nodes < s.most_nodes:
        if is_new:
            left[row] = sphere_left(s, centre, trial, row)
            before = s.applied[row] if row < 3 else trial[row - 3]
            untried[row] = 5 if s.spacing == 2 else 7 & (7 << (before + 1) >> 1)
        cost, position = INFINITY, 0
        for k in range(3):
            miss = left[row] - s.factor[row][row] * (k - 1)
            if (untried[row] >> k) & 1 and cost_before[row] + miss * miss < cost:
                cost, position = cost_before[row] + miss * miss, k - 1
        is_new = False
        if not cost < radius2:  # the other positions of this leg lie further out still
            row -= 1
            continue
        s.nodes += 1
        untried[row] -= 1 << (position + 1)
        trial[row] = position
        if row + 1 < s.size:
            row += 1
            cost_before[row], is_new = cost, True
        else:
            radius2 = cost
            for k in range(s.size):
                s.plan[k] = trial[k]
    s.changes = 0
    for k in range(3):
        s.changes += max(s.plan[k] - s.applied[k], s.applied[k] - s.plan[k])
        s.applied[k] = s.plan[k]

# The filter's error from its steady state, predicted over a horizon and weighed.
#
# The error e is an LclState with e(k+1) = A e(k) + B (u(k) - steady u(k)). The cost is the sum of
# e'Qe after each step, with P in place of Q after the last. States that a filter lacks stay zero.

from pycontrollers.blocks.common cimport Common, is_full_lcl
from pycontrollers.blocks.lcl cimport LclState
from pycontrollers.blocks.matrices cimport exponential
from pycontrollers.blocks.vectors cimport scaled

cdef enum:
    LONGEST_HORIZON = 10


ctypedef struct Horizon:
    int steps
    double A[3][3]
    double B[3]
    double Q[3]                 # its diagonal
    double P[3][3]


cdef inline void horizon_discretise(Horizon* h, Common* s) noexcept nogil:
    """Exactly, with the voltage held. Without L2, the grid current's error is taken as constant."""
    cdef double a[16]
    cdef double held[16]
    cdef int row, column
    for row in range(16):
        a[row] = 0
    if s.C > 0:
        a[0], a[1], a[2], a[3] = -(s.R1 + s.Rc) / s.L1, -1 / s.L1, s.Rc / s.L1, 1 / s.L1
        a[4], a[6] = 1 / s.C, -1 / s.C
    else:
        a[0], a[3] = -(s.R1 + s.R2) / (s.L1 + s.L2), 1 / (s.L1 + s.L2)
    if is_full_lcl(s):
        a[8], a[9], a[10] = s.Rc / s.L2, 1 / s.L2, -(s.R2 + s.Rc) / s.L2
    exponential(4, a, s.sample_time, held)
    for row in range(3):
        for column in range(3):
            h.A[row][column] = held[4 * row + column]
        h.B[row] = held[4 * row + 3]


cdef inline void horizon_lengthen(Horizon* h) noexcept nogil:
    """Add to P a further step with a free voltage: P = Q + A'PA - A'PB B'PA / B'PB."""
    cdef double PA[3][3]
    cdef double BPA[3]
    cdef double BPB = 0
    cdef int row, column, k
    for column in range(3):
        BPA[column] = 0
        for row in range(3):
            PA[row][column] = 0
            for k in range(3):
                PA[row][column] += h.P[row][k] * h.A[k][column]
            BPA[column] += h.B[row] * PA[row][column]
            BPB += h.B[row] * h.P[row][column] * h.B[column]
    for row in range(3):
        for column in range(row + 1):
            h.P[row][column] = (h.Q[row] if row == column else 0) - BPA[row] * BPA[column] / BPB
            for k in range(3):
                h.P[row][column] += h.A[k][row] * PA[k][column]
            h.P[column][row] = h.P[row][column]


cdef inline void horizon_close(Horizon* h, int further_steps) noexcept nogil:
    """Make P the least cost of the last error and of so many steps beyond the horizon."""
    cdef int row, column, _
    for row in range(3):
        for column in range(3):
            h.P[row][column] = h.Q[row] if row == column else 0
    for _ in range(further_steps):
        horizon_lengthen(h)


cdef inline double complex combined(double a, double b, double c, LclState x) noexcept nogil:
    return scaled(a, x.i_conv) + scaled(b, x.v_cap) + scaled(c, x.i_grid)


cdef inline LclState horizon_predict(Horizon* h, LclState e, double complex surplus) noexcept nogil:
    """The error a sample later, under a voltage that exceeds the steady one by `surplus`."""
    return LclState(
        combined(h.A[0][0], h.A[0][1], h.A[0][2], e) + scaled(h.B[0], surplus),
        combined(h.A[1][0], h.A[1][1], h.A[1][2], e) + scaled(h.B[1], surplus),
        combined(h.A[2][0], h.A[2][1], h.A[2][2], e) + scaled(h.B[2], surplus),
    )


cdef inline void horizon_slopes(Horizon* h, LclState error, double complex* surplus) noexcept nogil:
    """Replace each step's voltage surplus by half of the cost's derivative with respect to it."""
    cdef LclState errors[LONGEST_HORIZON]
    cdef int step, done
    for step in range(h.steps):
        error = horizon_predict(h, error, surplus[step])
        errors[step] = error
    cdef LclState slope = LclState(
        combined(h.P[0][0], h.P[0][1], h.P[0][2], error),
        combined(h.P[1][0], h.P[1][1], h.P[1][2], error),
        combined(h.P[2][0], h.P[2][1], h.P[2][2], error),
    )
    for done in range(h.steps):
        step = h.steps - 1 - done
        if done > 0:
            error = errors[step]
            slope = LclState(
                combined(h.A[0][0], h.A[1][0], h.A[2][0], slope) + scaled(h.Q[0], error.i_conv),
                combined(h.A[0][1], h.A[1][1], h.A[2][1], slope) + scaled(h.Q[1], error.v_cap),
                combined(h.A[0][2], h.A[1][2], h.A[2][2], slope) + scaled(h.Q[2], error.i_grid),
            )
        surplus[step] = combined(h.B[0], h.B[1], h.B[2], slope)

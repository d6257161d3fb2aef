# Pole placement for the discrete LCL model: one pole at the origin and one chosen pair.

from libc.math cimport NAN, atan2, cos, exp, log, sqrt

from pycontrollers.blocks.lcl cimport LclModel
from pycontrollers.blocks.matrices cimport multiply, solve


# The roots of z^2 + a2 z + a1
ctypedef struct PolePair:
    double a2
    double a1


# The same pair as the roots of s^2 + 2 damping omega s + omega^2
ctypedef struct Dynamics:
    double omega
    double damping


cdef inline PolePair pole_pair(double omega, double damping, double sample_time) noexcept nogil:
    cdef double decay = damping * omega * sample_time
    cdef double spread = omega * sample_time * sqrt(abs(1 - damping * damping))
    if damping > 1:
        return PolePair(-exp(spread - decay) - exp(-spread - decay), exp(-2 * decay))
    return PolePair(-2 * exp(-decay) * cos(spread), exp(-2 * decay))


cdef inline Dynamics pair_dynamics(PolePair p, double sample_time) noexcept nogil:
    """The inverse of `pole_pair`; NaN for poles that no continuous pair maps to."""
    cdef double middle = -0.5 * p.a2
    cdef double spread = sqrt(abs(middle * middle - p.a1))
    cdef double decay = -0.5 * log(p.a1)
    cdef double angle = atan2(spread, middle)
    cdef double product = decay * decay + angle * angle
    if middle * middle > p.a1:
        product = log(middle + spread) * log(middle - spread)
    return Dynamics(sqrt(product) / sample_time, decay / sqrt(product))


cdef inline PolePair leading_coefficients(const double* a) noexcept nogil:
    """Those of z^2 and z in the characteristic polynomial of a 3 by 3 matrix."""
    cdef double square[9]
    multiply(3, a, a, square)
    cdef double trace = a[0] + a[4] + a[8]
    return PolePair(-trace, 0.5 * (trace * trace - square[0] - square[4] - square[8]))


cdef inline void transform(const double* a, const double* x, double* result) noexcept nogil:
    cdef int row
    for row in range(3):
        result[row] = a[3 * row] * x[0] + a[3 * row + 1] * x[1] + a[3 * row + 2] * x[2]


cdef inline void place_weights(LclModel* model, PolePair target, double* weights) noexcept nogil:
    """The cost weights of the three states that give these poles, up to a common factor."""
    cdef double* phi = &model.transition[0][0]
    cdef double* g = model.converter_gain
    cdef double[3] phi_g, phi2_g, s, t
    cdef int i
    cdef PolePair plant = leading_coefficients(phi)
    transform(phi, g, phi_g)
    transform(phi, phi_g, phi2_g)
    for i in range(3):
        s[i] = g[i] * (phi_g[i] + (plant.a2 - target.a2) * g[i])
        t[i] = g[i] * (phi2_g[i] + plant.a2 * phi_g[i] + (plant.a1 - target.a1) * g[i])
    # The weights are orthogonal to both, and the cross product needs no weight to be non-zero.
    for i in range(3):
        weights[i] = s[(i + 1) % 3] * t[(i + 2) % 3] - s[(i + 2) % 3] * t[(i + 1) % 3]


cdef inline void gain_of_weights(LclModel* model, const double* weights,
                                 double* gain) noexcept nogil:
    """The row K = g' W / (g' W g) that minimises the weighted error of the next state."""
    cdef double* g = model.converter_gain
    cdef double curvature = 0
    cdef int i
    for i in range(3):
        curvature += weights[i] * g[i] * g[i]
    for i in range(3):
        gain[i] = weights[i] * g[i] / curvature


cdef inline PolePair closed_loop_pair(LclModel* model, const double* gain) noexcept nogil:
    """The poles of (I - g K) Phi other than the one at the origin."""
    cdef double loop[9]
    cdef int i
    for i in range(9):
        loop[i] = (i % 4 == 0) - model.converter_gain[i // 3] * gain[i % 3]
    multiply(3, loop, &model.transition[0][0], loop)
    return leading_coefficients(loop)


cdef inline void place_observer(LclModel* model, PolePair target,
                                double* correction) noexcept nogil:
    """The gain M from the grid-current error to the present state, by Ackermann's formula.

    The gain L = Phi M of the equivalent predictor gives Phi - L [0 0 1] the wanted poles.
    """
    cdef double* phi = &model.transition[0][0]
    cdef double[9] square, observability
    cdef double[3] column
    cdef int i
    multiply(3, phi, phi, square)
    for i in range(3):
        observability[i], observability[3 + i], observability[6 + i] = (
            i == 2, phi[6 + i], square[6 + i]
        )
        column[i] = i == 2
    if not solve(3, observability, column):
        column[0] = NAN
    for i in range(9):
        square[i] += target.a2 * phi[i] + target.a1 * (i % 4 == 0)
    transform(square, column, correction)

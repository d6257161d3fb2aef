# What the two controllers share that predict the grid current alone and damp the filter by
# adding a share of the capacitor current to that prediction.

from libc.math cimport fabs, sqrt

from pycontrollers.blocks.bridge cimport nearest_zero_state
from pycontrollers.blocks.common cimport Common, resonance_omega


cdef inline double default_capacitor_share(Common* s, double trust_in_rc) noexcept nogil:
    """The share k for which switching on i_grid + k i_cap cannot lock into the resonance.

    That sum has a pair of zeros at 1/sqrt(k L2 C). A saturated converter is passive if they lie
    below the resonance, and a physical Rc allows them to lie somewhat above it: their period
    is shortened by `trust_in_rc` times Rc C.
    """
    cdef double margin = 1.14
    cdef double period = 1 / resonance_omega(s)
    cdef double shortest = 0.3 * period
    cdef double zero_period = max(margin * period - trust_in_rc * s.Rc * s.C, shortest)
    return zero_period * zero_period / (s.L2 * s.C)


cdef inline int least_absolute_error(double complex error, double reach,
                                     int previous) noexcept nogil:
    """The switch state that minimises |Re e| + |Im e|, where e = error - reach * its vector.

    The cost and the hexagon are symmetric about both axes, so only the zero vector and the two
    active vectors in the quadrant of `error` can win.
    """
    cdef double x = fabs(error.real)
    cdef double y = fabs(error.imag)
    cdef double on_axis = fabs(x - reach * (2.0 / 3.0)) + y
    cdef double slanted = fabs(x - reach * (1.0 / 3.0)) + fabs(y - reach * (1 / sqrt(3.0)))
    cdef int right = error.real > 0
    cdef int axis_state = 6 - 5 * right
    cdef int slanted_state = right + 4 - 2 * (error.imag > 0)
    cdef int active = axis_state if on_axis < slanted else slanted_state
    return active if min(on_axis, slanted) < x + y else nearest_zero_state(previous)

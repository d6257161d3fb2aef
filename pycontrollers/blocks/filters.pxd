# Discrete filters with real coefficients. They take complex signals, one axis in each part.

from libc.math cimport cos, expm1, sin

from pycontrollers.blocks.vectors cimport scaled


cdef inline double low_pass_gain(double omega, double sample_time) noexcept nogil:
    """The gain of a first-order low-pass written as `y += gain * (x - y)`."""
    return -expm1(-omega * sample_time)


# The band-pass w s / (s^2 + w s + omega^2) of angular width w, by Tustin's rule prewarped so that
# its gain is exactly one at omega. It is the resonant part of a quasi-PR controller, and the
# input less its output is a notch.
ctypedef struct BandPass:
    double gain
    double a1
    double a2
    double complex first
    double complex second


cdef inline void band_pass_configure(BandPass* f, double omega, double width,
                                     double sample_time) noexcept nogil:
    cdef double damping = 0.5 * width * sin(omega * sample_time) / omega
    f.gain = damping / (1 + damping)
    f.a1 = -2 * cos(omega * sample_time) / (1 + damping)
    f.a2 = (1 - damping) / (1 + damping)


cdef inline double complex band_pass_step(BandPass* f, double complex x) noexcept nogil:
    cdef double complex driven = scaled(f.gain, x)
    cdef double complex y = driven + f.first
    f.first = f.second - scaled(f.a1, y)
    f.second = -driven - scaled(f.a2, y)
    return y


cdef inline double complex notch_step(BandPass* f, double complex x) noexcept nogil:
    return x - band_pass_step(f, x)

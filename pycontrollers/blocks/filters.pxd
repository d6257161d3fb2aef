# Discrete filters with real coefficients. They take complex signals, one axis in each part.

from libc.math cimport expm1, sin

from pycontrollers.blocks.vectors cimport scaled


cdef inline double low_pass_gain(double omega, double sample_time) noexcept nogil:
    """The gain of a first-order low-pass written as `y += gain * (x - y)`."""
    return -expm1(-omega * sample_time)


# The band-pass w s / (s^2 + w s + omega^2) of angular width w, by Tustin's rule prewarped so that
# its gain is exactly one at omega. It is the resonant part of a quasi-PR controller, and the
# input less its output is a notch.
# Its denominator is (z - 1) (z - 1 + loss) + stiffness z. The usual coefficients, near -2 and 1,
# would lose the tuning in single precision.
ctypedef struct BandPass:
    double gain
    double stiffness
    double complex first        # the next output, but for its input
    double complex second       # the output's rise in a sample, but for the loss and the input


cdef inline void band_pass_configure(BandPass* f, double omega, double width,
                                     double sample_time) noexcept nogil:
    cdef double damping = 0.5 * width * sin(omega * sample_time) / omega
    f.gain = damping / (1 + damping)
    cdef double chord = 2 * sin(0.5 * omega * sample_time)
    f.stiffness = chord * chord / (1 + damping)


cdef inline double complex band_pass_follow(BandPass* f, double complex x,
                                            double stiffening) noexcept nogil:
    """One step with a changed stiffness, which moves the peak. The loss is twice the gain."""
    cdef double complex driven = scaled(f.gain, x)
    cdef double complex y = driven + f.first
    f.second = f.second - scaled(f.stiffness + stiffening, y)
    f.first = y + (f.second + driven - scaled(2 * f.gain, y))
    return y


cdef inline double complex band_pass_step(BandPass* f, double complex x) noexcept nogil:
    return band_pass_follow(f, x, 0)


cdef inline double complex notch_step(BandPass* f, double complex x) noexcept nogil:
    return x - band_pass_step(f, x)

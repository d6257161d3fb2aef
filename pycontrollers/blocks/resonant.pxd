# Proportional-resonant current control in alpha-beta.

from libc.math cimport cos, exp, sin

from pycontrollers.blocks.common cimport Common, given, grid_omega
from pycontrollers.blocks.filters cimport BandPass, band_pass_configure, band_pass_step
from pycontrollers.blocks.vectors cimport phasor, scaled


# kp + 2 kr wc s / (s^2 + 2 wc s + w^2) at the grid frequency w
ctypedef struct QuasiPr:
    double proportional_gain
    double resonant_gain
    double unwinding
    BandPass resonance
    double complex shortfall    # set it to the voltage applied less the voltage asked for


cdef inline void quasi_pr_configure(QuasiPr* q, Common* s, double proportional_gain,
                                    double resonant_gain, double cutoff) noexcept nogil:
    """A `resonant_gain` of NaN removes an error at the grid frequency in about `settling`."""
    cdef double settling = 10e-3
    q.proportional_gain = proportional_gain
    q.resonant_gain = given(resonant_gain, 1 / settling * proportional_gain / cutoff)
    q.unwinding = 1 / proportional_gain
    band_pass_configure(&q.resonance, grid_omega(s), 2 * cutoff, s.sample_time)


cdef inline double complex quasi_pr_step(QuasiPr* q, double complex error) noexcept nogil:
    cdef double complex resonant = band_pass_step(
        &q.resonance, error + scaled(q.unwinding, q.shortfall)
    )
    return scaled(q.proportional_gain, error) + scaled(q.resonant_gain, resonant)


# gain / (s + cutoff - j order w) and its mirror image, so both sequences of one harmonic. The
# complex gain sets the phase lead, and w follows the grid.
ctypedef struct Resonator:
    double b0
    double b1
    double a1
    double a1_slope             # per rad/s of the grid's deviation from nominal
    double a2
    double complex first
    double complex second


cdef inline void resonator_configure(Resonator* r, Common* s, double order, double complex gain,
                                     double cutoff) noexcept nogil:
    cdef double T = s.sample_time
    cdef double angle = order * grid_omega(s) * T
    cdef double radius = exp(-cutoff * T)
    r.b0 = 2 * T * gain.real
    r.b1 = -2 * T * radius * (gain * phasor(-angle)).real
    r.a1 = -2 * radius * cos(angle)
    r.a1_slope = 2 * radius * sin(angle) * order * T
    r.a2 = radius * radius


cdef inline double complex resonator_step(Resonator* r, double complex error,
                                          double deviation) noexcept nogil:
    cdef double complex y = scaled(r.b0, error) + r.first
    r.first = r.second + scaled(r.b1, error) - scaled(r.a1 + r.a1_slope * deviation, y)
    r.second = scaled(-r.a2, y)
    return y

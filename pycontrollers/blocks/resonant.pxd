# Proportional-resonant current control in alpha-beta.

from libc.math cimport cos, exp, sin

from pycontrollers.blocks.common cimport Common, given, grid_omega
from pycontrollers.blocks.filters cimport BandPass, band_pass_configure, band_pass_follow
from pycontrollers.blocks.vectors cimport phasor, scaled


# What moves a resonance from `order` times the nominal frequency to that order of the grid's.
ctypedef struct Retuning:
    double per_deviation        # angle of a sample, per rad/s of the grid's deviation
    double sine
    double cosine


cdef inline Retuning retuning_of(Common* s, double order, double radius) noexcept nogil:
    cdef double angle = order * grid_omega(s) * s.sample_time
    return Retuning(order * s.sample_time, 2 * radius * sin(angle), 2 * radius * cos(angle))


cdef inline double retuned(Retuning* r, double deviation) noexcept nogil:
    """The change of -2 radius cos(angle). A tangent alone would miss so narrow a peak."""
    cdef double x = r.per_deviation * deviation
    cdef double square = x * x
    return r.sine * x * (1 - square * (1.0 / 6)) + r.cosine * square * (0.5 - square * (1.0 / 24))


# kp + 2 kr wc s / (s^2 + 2 wc s + w^2) at the grid frequency w
ctypedef struct QuasiPr:
    double proportional_gain
    double resonant_gain
    double unwinding
    BandPass resonance
    Retuning retuning
    double complex shortfall    # set it to the voltage applied less the voltage asked for


cdef inline void quasi_pr_configure(QuasiPr* q, Common* s, double proportional_gain,
                                    double resonant_gain, double cutoff) noexcept nogil:
    """A `resonant_gain` of NaN removes an error at the grid frequency in about `settling`."""
    cdef double settling = 10e-3
    q.proportional_gain = proportional_gain
    q.resonant_gain = given(resonant_gain, 1 / settling * proportional_gain / cutoff)
    q.unwinding = 1 / proportional_gain
    band_pass_configure(&q.resonance, grid_omega(s), 2 * cutoff, s.sample_time)
    q.retuning = retuning_of(s, 1, 1 - q.resonance.gain)


cdef inline void quasi_pr_rest(QuasiPr* q) noexcept nogil:
    q.resonance.first = q.resonance.second = q.shortfall = 0


cdef inline double complex quasi_pr_follow(QuasiPr* q, double complex error,
                                           double deviation) noexcept nogil:
    """One step, with the resonance `deviation` rad/s above the nominal frequency."""
    cdef double complex resonant = band_pass_follow(
        &q.resonance, error + scaled(q.unwinding, q.shortfall), retuned(&q.retuning, deviation)
    )
    return scaled(q.proportional_gain, error) + scaled(q.resonant_gain, resonant)


cdef inline double complex quasi_pr_step(QuasiPr* q, double complex error) noexcept nogil:
    """One step, with the resonance at the nominal frequency."""
    return quasi_pr_follow(q, error, 0)


# gain / (s + cutoff - j order w) and its mirror image, so both sequences of one harmonic. The
# complex gain sets the phase lead, and w follows the grid. Denominator and states are as in
# `BandPass`, over the numerator direct z (z - 1) + summed z.
ctypedef struct Resonator:
    double direct
    double summed
    double stiffness
    double loss
    Retuning retuning
    double complex first
    double complex second


cdef inline void resonator_configure(Resonator* r, Common* s, double order, double complex gain,
                                     double cutoff) noexcept nogil:
    cdef double T = s.sample_time
    cdef double angle = order * grid_omega(s) * T
    cdef double radius = exp(-cutoff * T)
    cdef double chord = 2 * sin(0.5 * angle)
    r.direct = 2 * T * gain.real
    r.summed = r.direct - 2 * T * radius * (gain * phasor(-angle)).real
    r.stiffness = (1 - radius) * (1 - radius) + radius * chord * chord
    r.loss = 1 - radius * radius
    r.retuning = retuning_of(s, order, radius)


cdef inline double complex resonator_step(Resonator* r, double complex error,
                                          double deviation) noexcept nogil:
    cdef double complex y = scaled(r.direct, error) + r.first
    cdef double stiffness = r.stiffness + retuned(&r.retuning, deviation)
    r.second = r.second + (scaled(r.summed, error) - scaled(stiffness, y))
    r.first = y + (r.second - scaled(r.loss, y))
    return y

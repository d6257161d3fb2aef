# Phase-locked loop in the synchronous frame (SRF), optionally behind a dual second-order
# generalised integrator (DSOGI) that extracts the positive sequence.

from libc.math cimport M_PI, sqrt

from pycontrollers.blocks.filters cimport low_pass_gain
from pycontrollers.blocks.vectors cimport clamped, length, norm2, phasor, scaled, times_j, vector


ctypedef struct Pll:
    bint dsogi
    double sample_time
    double nominal_omega
    double nominal_amplitude
    double proportional         # rad/s per radian of error
    double integral             # the same per sample
    double smoothing
    double complex turn         # exp(j nominal_omega sample_time)
    # Results, for the sample last given to `pll_step`
    double complex frame        # exp(j angle)
    double omega                # without the proportional part, so smooth
    double amplitude            # peak phase voltage, low-passed at the loop's bandwidth
    # State
    double complex next_frame
    double complex in_phase
    double complex quadrature
    double complex last_voltage


cdef inline void pll_configure(Pll* p, bint dsogi, double sample_time, double frequency,
                               double amplitude, double bandwidth, double damping) noexcept nogil:
    """`bandwidth` is the poles' natural frequency in Hz, and `amplitude` the nominal peak."""
    cdef double natural = 2 * M_PI * bandwidth
    p.dsogi = dsogi
    p.sample_time = sample_time
    p.nominal_omega = 2 * M_PI * frequency
    p.nominal_amplitude = amplitude
    p.proportional = 2 * damping * natural
    p.integral = natural * natural * sample_time
    p.smoothing = low_pass_gain(natural, sample_time)
    p.turn = phasor(p.nominal_omega * sample_time)


cdef inline void pll_start(Pll* p, double complex voltage) noexcept nogil:
    """Start locked to the first measurement, which `pll_step` must then be given too."""
    # A PCC that is held at zero by a load without current has only rounding errors for an angle.
    cdef bint has_angle = length(voltage) > 1e-6 * p.nominal_amplitude
    p.frame = scaled(1 / length(voltage), voltage) if has_angle else vector(1, 0)
    p.next_frame = p.frame
    p.omega = p.nominal_omega
    p.amplitude = length(voltage)
    p.last_voltage = voltage * p.turn.conjugate()
    p.in_phase = p.last_voltage
    p.quadrature = -times_j(p.last_voltage)


cdef inline double complex positive_sequence(Pll* p, double complex voltage) noexcept nogil:
    """One step of the DSOGI by the trapezoidal rule, prewarped to the estimated frequency."""
    cdef double half = 0.5 * p.omega * p.sample_time
    cdef double h = half * (1 + half * half * (1.0 / 3.0))
    cdef double k = sqrt(2.0) * h
    cdef double complex total = scaled(
        1 / (1 + k + h * h),
        scaled(2, p.in_phase - scaled(h, p.quadrature)) + scaled(k, voltage + p.last_voltage),
    )
    p.in_phase = total - p.in_phase
    p.quadrature = p.quadrature + scaled(h, total)
    return scaled(0.5, p.in_phase + times_j(p.quadrature))


cdef inline void pll_step(Pll* p, double complex voltage) noexcept nogil:
    cdef double complex tracked = positive_sequence(p, voltage) if p.dsogi else voltage
    p.last_voltage = voltage
    p.frame = p.next_frame
    cdef double complex dq = tracked * p.frame.conjugate()
    # Dividing by the amplitude keeps the bandwidth in a sag, unless hardly any voltage is left.
    cdef double least_amplitude = 0.3 * p.nominal_amplitude
    cdef double error = dq.imag * (1 / max(p.amplitude, least_amplitude))
    p.amplitude += p.smoothing * (dq.real - p.amplitude)
    # The bounds keep the DSOGI tuned while a fault leaves no voltage to lock to.
    cdef double reach = 0.25
    p.omega = clamped(
        p.omega + p.integral * error, (1 - reach) * p.nominal_omega, (1 + reach) * p.nominal_omega
    )
    # A small extra turn by Cayley's formula, whose length is one whatever the slip, and a Newton
    # step that removes rounding from the length: no sine or cosine in a sample.
    cdef double slip = 0.5 * (p.omega - p.nominal_omega + p.proportional * error) * p.sample_time
    cdef double correction = (1.5 - 0.5 * norm2(p.frame)) / (1 + slip * slip)
    p.next_frame = scaled(correction, p.frame * p.turn * vector(1 - slip * slip, 2 * slip))

# The probes that every built-in kernel gives. `COMMON_PROBES` in kernel.py describes them.

from libc.math cimport M_PI, atan2, fabs

from pycontrollers.blocks.follower cimport Follower
from pycontrollers.blocks.vectors cimport clarke, inverse_clarke, length
from pycontrollers.kernel cimport Command, Measurements


ctypedef struct CommonProbes:
    double i_d
    double i_q
    double i_d_ref
    double i_q_ref
    double angle
    double frequency
    double modulation_index
    double saturated


cdef inline void probe_frame(CommonProbes* p, double complex frame, double omega,
                             Measurements* measured, Command* command) noexcept nogil:
    """The controller's frame, and the grid current and its reference in that frame."""
    cdef double complex current = measured.i_grid * frame.conjugate()
    cdef double complex reference = command.i_reference * frame.conjugate()
    p.i_d, p.i_q = current.real, current.imag
    p.i_d_ref, p.i_q_ref = reference.real, reference.imag
    p.angle = atan2(frame.imag, frame.real)
    p.frequency = omega / (2 * M_PI)


cdef inline bint at_limit(double value, double limit) noexcept nogil:
    """Whether a value has reached its limit, allowing for the rounding of a limiter."""
    return value >= (1 - 1e-6) * limit


cdef inline void probe_voltage(CommonProbes* p, double complex voltage, double v_dc) noexcept nogil:
    """The modulation index of a converter voltage, and whether it reaches the bridge's hexagon."""
    cdef double phases[3]
    inverse_clarke(voltage, phases)
    cdef double span = max(phases[0], phases[1], phases[2]) - min(phases[0], phases[1], phases[2])
    p.modulation_index = 2 * length(voltage) / max(v_dc, 1e-9)
    p.saturated = at_limit(span, v_dc)


cdef inline void probe_modulated(CommonProbes* p, Follower* f, Measurements* measured,
                                 Command* command) noexcept nogil:
    """All of the probes, for a controller that commands duty ratios."""
    probe_frame(p, f.pll.frame, f.pll.omega, measured, command)
    probe_voltage(p, clarke(command.legs[0], command.legs[1], command.legs[2]), 1)
    if f.sine_pwm:
        p.saturated = at_limit(2 * max(fabs(command.legs[0] - 0.5), fabs(command.legs[1] - 0.5),
                                       fabs(command.legs[2] - 0.5)), 1)


cdef inline void probe_finite_set(CommonProbes* p, Follower* f, Measurements* measured,
                                  Command* command) noexcept nogil:
    """All of the probes, for a controller that commands switch states.

    One state says nothing of the fundamental, so the voltage is the one that would hold the
    reference in steady state against the measured capacitor voltage.
    """
    probe_frame(p, f.pll.frame, f.pll.omega, measured, command)
    probe_voltage(p, f.per_v_cap * measured.v_cap + f.Z1 * command.i_reference, measured.v_dc)

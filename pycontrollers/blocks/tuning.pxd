# Default gains of a linear current loop with capacitor-current damping.

from libc.math cimport M_PI, cos

from pycontrollers.blocks.common cimport Common, given, resonance_omega, rounded


cdef inline double loop_delay(Common* s) noexcept nogil:
    """Seconds from a sample to the middle of the pulses that it causes."""
    return s.delay * s.sample_time + 0.5 * s.sample_time


cdef inline double outer_inductance(Common* s) noexcept nogil:
    """What a loop around the capacitor voltage drives: L2, or a grid of L1 / 4 if that is more."""
    return max(s.L2, s.L1 / 4)


cdef inline double default_proportional(Common* s, double bandwidth) noexcept nogil:
    """The gain for a bandwidth in Hz.

    For NaN, the delay costs 20 degrees at the crossover at most, and the resonance is above it.
    """
    cdef double lag = rounded(20 * M_PI / 180, 2)
    cdef double share_of_resonance = 0.3
    cdef double crossover = lag / max(loop_delay(s), 1.5 * s.sample_time)
    # Sampling faster than the carrier lets its ripple into the loop.
    crossover = min(crossover, 0.5 * given(s.carrier_frequency, 1 / s.sample_time))
    if s.C > 0 and s.L2 > 0:
        crossover = min(crossover, share_of_resonance * resonance_omega(s))
    return given(2 * M_PI * bandwidth, crossover) * (s.L1 + s.L2)


cdef inline double default_damping(Common* s, double proportional) noexcept nogil:
    """The capacitor-current gain that suits a proportional gain on the grid current.

    Delayed feedback damps below the critical frequency, where it lags by 90 degrees, and excites
    above. The first term makes the net feedback change sign just there, so that it damps
    wherever the grid moves the resonance. The second adds damping if the resonance is known
    to stay below.
    """
    if s.C == 0:
        return 0
    cdef double delay = loop_delay(s)
    cdef double critical = 0.5 * M_PI / delay
    cdef double gain = proportional * max(1 - 1 / (s.L1 * s.C * critical * critical), 0.0)
    if s.L2 > 0 and resonance_omega(s) < critical:
        gain += 0.5 * resonance_omega(s) * s.L1 * cos(resonance_omega(s) * delay)
    return gain

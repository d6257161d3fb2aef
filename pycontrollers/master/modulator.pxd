# From a controller's duty ratios to those that the carrier compares: the zero sequence, the
# balance of the neutral point, and allowances for the dead time and the shortest pulse.
# A leg moves between two neighbouring levels, which are `step` apart.

from libc.math cimport M_PI, cos, fabs, sin

from pycontrollers.kernel cimport Measurements

cdef enum:
    AS_COMMANDED = 0
    SINE = 1
    DPWM1 = 2


ctypedef struct Modulator:  # all zeros leave the duty ratios alone
    bint three_level
    int method
    double balancing        # neutral-point current wanted per volt between the halves
    double minimum_pulse
    double compensated_time
    double inductance       # with these two, the currents at the edges are predicted
    double grid_frequency


ctypedef struct Shaping:    # what follows from a Modulator and the timing
    bint active
    double step
    double shortest         # the minimum pulse, as a share of a carrier period
    double lost             # the same for the compensated dead time
    double ripple_gain      # A per volt that acts for half a carrier period
    double advance[2]       # the grid's turn until a command acts


cdef inline void shaping_start(Shaping* s, const Modulator* m, double carrier_frequency,
                               double lag) noexcept nogil:
    s.step = 0.5 if m.three_level else 1
    s.shortest = m.minimum_pulse * carrier_frequency
    s.lost = m.compensated_time * carrier_frequency
    s.active = m.three_level or m.method != AS_COMMANDED or s.shortest > 0 or s.lost > 0
    if s.lost > 0:
        s.ripple_gain = 0.5 / (carrier_frequency * m.inductance)
        s.advance[0] = cos(2 * M_PI * m.grid_frequency * lag)
        s.advance[1] = sin(2 * M_PI * m.grid_frequency * lag)


cdef inline double sign(double x) noexcept nogil:
    return (x > 0) - (x < 0)


cdef inline double within(double value, double lowest, double highest) noexcept nogil:
    return lowest if value < lowest else highest if value > highest else value


cdef inline void to_phases(double alpha, double beta, double* phases) noexcept nogil:
    phases[0] = alpha
    phases[1] = -0.5 * alpha + 0.8660254037844386 * beta
    phases[2] = -0.5 * alpha - 0.8660254037844386 * beta


cdef inline double lower_level(const Shaping* s, double duty) noexcept nogil:
    return 0.5 if s.step < 1 and duty >= 0.5 else 0


cdef inline double balancing_shift(const Modulator* m, const Measurements* measured,
                                   const double* duties) noexcept nogil:
    # A shift z of all legs draws 2 z sum(sign(duty - 0.5) i) less from the neutral point.
    cdef double currents[3]
    cdef double lever = 0, squares = 0
    cdef int leg
    to_phases(measured.i_conv.real, measured.i_conv.imag, currents)
    for leg in range(3):
        lever += sign(duties[leg] - 0.5) * currents[leg]
        squares += currents[leg] * currents[leg]
    # Where the lever passes through zero, the shift fades rather than jumping between its limits.
    cdef double wanted = m.balancing * (measured.v_dc_upper - measured.v_dc_lower)
    return 0.5 * wanted * lever / (lever * lever + 0.1 * squares + 1e-12)


cdef inline void choose_zero_sequence(const Modulator* m, const Measurements* measured,
                                      double* duties) noexcept nogil:
    cdef double mean = (duties[0] + duties[1] + duties[2]) * (1.0 / 3)
    cdef double high = max(duties[0], duties[1], duties[2])
    cdef double low = min(duties[0], duties[1], duties[2])
    cdef double scale, shift = 0
    cdef int leg
    if m.method == SINE:  # beyond its range, the vector is shortened and keeps its angle
        scale = 0.5 / max(high - mean, mean - low, 0.5)
        for leg in range(3):
            duties[leg] = 0.5 + scale * (duties[leg] - mean)
        high, low = 0.5 + scale * (high - mean), 0.5 + scale * (low - mean)
    if m.balancing > 0:
        shift = balancing_shift(m, measured, duties)
    if m.method == DPWM1:
        # A leg must stay clamped, so the balance only favours one rail. Doubled, the shift has
        # about its own size as a mean.
        shift = 1 - high if high + low - 2 * mean + 2 * shift > 0 else -low
    shift = within(shift, -low, 1 - high)
    for leg in range(3):
        duties[leg] += shift


cdef inline void compensate_dead_time(const Shaping* s, const Measurements* measured,
                                      double* duties) noexcept nogil:
    # The rising edge is late if the current leaves the leg then, and the falling one if it enters.
    cdef double currents[3]
    cdef double shares[3]
    cdef double ripple, mean = 0
    cdef double alpha = measured.i_conv.real, beta = measured.i_conv.imag
    cdef int leg, other
    to_phases(alpha * s.advance[0] - beta * s.advance[1],
              alpha * s.advance[1] + beta * s.advance[0], currents)
    for leg in range(3):
        shares[leg] = (duties[leg] - lower_level(s, duties[leg])) / s.step
        mean += shares[leg] * (1.0 / 3)
    for leg in range(3):
        if not 1e-9 < shares[leg] < 1 - 1e-9:
            continue
        ripple = (shares[leg] - mean) * (1 - shares[leg])
        for other in range(3):
            ripple += max(shares[other] - shares[leg], 0.0) * (1.0 / 3)
        ripple *= s.ripple_gain * s.step * measured.v_dc
        ripple = 0.5 * (sign(currents[leg] - ripple) + sign(currents[leg] + ripple))
        duties[leg] += s.step * within(ripple * s.lost, -shares[leg], 1 - shares[leg])


cdef inline double without_short_pulses(const Shaping* s, double duty) noexcept nogil:
    # A pulse or a gap is dropped or widened, whichever errs less.
    cdef double low = lower_level(s, duty)
    cdef double share = (duty - low) / s.step
    cdef double dropped = max(0.5 * s.shortest, 1e-9)
    if fabs(share - 0.5) > 0.5 - dropped:
        return low + s.step * (share > 0.5)
    return low + s.step * within(share, s.shortest, 1 - s.shortest)


cdef inline void shape_duties(const Shaping* s, const Modulator* m, const Measurements* measured,
                              double* duties) noexcept nogil:
    cdef int leg
    for leg in range(3):
        duties[leg] = within(duties[leg], 0, 1)
    choose_zero_sequence(m, measured, duties)
    if s.lost > 0:
        compensate_dead_time(s, measured, duties)
    for leg in range(3):
        duties[leg] = without_short_pulses(s, duties[leg])

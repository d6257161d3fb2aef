# The two-level bridge as a controller sees it. A switch state is a number from 0 to 7 whose
# bits 0, 1 and 2 are legs a, b and c.

from libc.math cimport fabs

from pycontrollers.blocks.vectors cimport clamped, clarke, inverse_clarke, scaled
from pycontrollers.kernel cimport Command


cdef inline double complex state_vector(int state) noexcept nogil:
    """The voltage vector of a switch state per volt of DC."""
    return clarke(state & 1, (state >> 1) & 1, (state >> 2) & 1)


cdef inline int legs_changed(int state, int other) noexcept nogil:
    cdef int changed = state ^ other
    return (changed & 1) + ((changed >> 1) & 1) + (changed >> 2)


cdef inline int nearest_zero_state(int state) noexcept nogil:
    """Whichever of 000 and 111 is reached with fewer leg changes."""
    return 7 * (legs_changed(state, 0) >= 2)


cdef inline int nearest_state(double complex voltage, double v_dc, int previous,
                              double penalty) noexcept nogil:
    """The state that minimises |voltage - its vector|^2 + penalty * legs changed.

    Any cost that is quadratic in the converter voltage has this form. All active vectors are
    equally long, so the cost is a sum over the legs plus a constant for being active, and the
    best active state follows from three signs.
    """
    cdef double phases[3]
    cdef double leg_cost
    cdef double cost = (4.0 / 9.0) * v_dc * v_dc
    cdef int leg
    cdef int state = 0
    inverse_clarke(voltage, phases)
    for leg in range(3):
        leg_cost = penalty * (1 - 2 * ((previous >> leg) & 1)) - (4.0 / 3.0) * v_dc * phases[leg]
        state |= (leg_cost < 0) << leg
        cost += min(leg_cost, 0.0)
    cdef double zero_cost = min(penalty * (3 - 2 * legs_changed(previous, 0)), 0.0)
    return state if cost < zero_cost else nearest_zero_state(previous)


# Commands that were given but have not finished acting, for compensating the computation delay.
# Before a new one is added, `vectors[0]` acts from this sample on and `vectors[1]` from the next.
ctypedef struct Pending:
    int delay                   # set it in `configure`
    int state                   # the latest switch state
    double complex vectors[2]   # alpha-beta, per volt of DC


cdef inline void pending_add(Pending* p, double complex per_volt) noexcept nogil:
    p.vectors[0] = p.vectors[1] if p.delay == 2 else per_volt
    p.vectors[1] = per_volt


cdef inline void pending_rest(Pending* p, double complex v_cap, double v_dc) noexcept nogil:
    """A blocked bridge without current has the capacitor's voltage, whatever was commanded."""
    p.vectors[0] = p.vectors[1] = scaled(1 / max(v_dc, 1e-9), v_cap)


cdef inline void switch_to(Command* command, Pending* p, int state) noexcept nogil:
    """Command a switch state and remember it."""
    cdef int leg
    for leg in range(3):
        command.legs[leg] = (state >> leg) & 1
    p.state = state
    pending_add(p, state_vector(state))


cdef inline double complex modulate(Command* command, double complex voltage,
                                    double v_dc) noexcept nogil:
    """Command duty ratios by min-max injection, and return the voltage that they give.

    A voltage outside the hexagon is shortened onto it and keeps its angle.
    """
    cdef double phases[3]
    cdef int leg
    inverse_clarke(voltage, phases)
    cdef double high = max(phases[0], phases[1], phases[2])
    cdef double low = min(phases[0], phases[1], phases[2])
    cdef double per_volt = 1 / max(high - low, v_dc, 1e-9)
    for leg in range(3):
        command.legs[leg] = clamped(0.5 + (phases[leg] - 0.5 * (high + low)) * per_volt, 0, 1)
    return voltage if high - low <= v_dc else scaled(v_dc * per_volt, voltage)


cdef inline double complex modulate_as(Command* command, double complex voltage, double v_dc,
                                       bint sine_pwm) noexcept nogil:
    """As `modulate`, or for sine PWM, where no phase may pass half of the DC voltage."""
    if not sine_pwm:
        return modulate(command, voltage, v_dc)
    cdef double phases[3]
    cdef int leg
    inverse_clarke(voltage, phases)
    cdef double span = 2 * max(fabs(phases[0]), fabs(phases[1]), fabs(phases[2]))
    cdef double per_volt = 1 / max(span, v_dc, 1e-9)
    for leg in range(3):
        command.legs[leg] = clamped(0.5 + phases[leg] * per_volt, 0, 1)
    return voltage if span <= v_dc else scaled(v_dc * per_volt, voltage)

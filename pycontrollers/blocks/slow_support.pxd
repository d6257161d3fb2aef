# Support over seconds, as in IEEE 1547: a power factor, volt-var and frequency-watt.

from libc.math cimport M_PI, fabs, isnan, log, sqrt

from pycontrollers.blocks.common cimport Common, grid_omega, grid_peak
from pycontrollers.blocks.filters cimport low_pass_gain
from pycontrollers.blocks.pll cimport Pll
from pycontrollers.blocks.vectors cimport clamped


ctypedef struct SlowSupport:
    bint has_volt_var
    bint has_frequency_watt
    double tangent              # Q over |P|
    double corners[4]           # of the volt-var curve, in peak volts
    double most_delivered
    double most_absorbed
    double var_gain
    double dead_band            # in rad/s
    double watts_per_slip
    double least_power
    double most_power
    double watt_gain
    double hurried_gain         # in the run-in to a steady start
    # State: what is added to the references
    double q
    double p


cdef inline double response_gain(double response_time, double sample_time) noexcept nogil:
    """The gain of a low-pass that makes 90 % of a step in the response time."""
    return low_pass_gain(log(10.0) / response_time, sample_time)


cdef inline void slow_configure(SlowSupport* w, Common* s) noexcept nogil:
    cdef double factor = s.power_factor_set_point
    w.tangent = 0 if isnan(factor) else sqrt(1 - factor * factor) / factor
    w.tangent *= -1 if s.power_factor_excitation != 0 else 1
    w.hurried_gain = low_pass_gain(0.2 * s.grid_frequency, s.sample_time)
    w.has_volt_var = s.volt_var_enabled != 0 and s.rated_power > 0
    w.has_frequency_watt = s.frequency_watt_enabled != 0 and s.rated_power > 0
    if w.has_volt_var:
        w.corners[0], w.corners[1] = s.volt_var_v1 * grid_peak(s), s.volt_var_v2 * grid_peak(s)
        w.corners[2], w.corners[3] = s.volt_var_v3 * grid_peak(s), s.volt_var_v4 * grid_peak(s)
        w.most_delivered = s.volt_var_q1 * s.rated_power
        w.most_absorbed = -s.volt_var_q4 * s.rated_power
        w.var_gain = response_gain(s.volt_var_response_time, s.sample_time)
    else:
        w.q = 0
    if w.has_frequency_watt:
        w.dead_band = 2 * M_PI * s.frequency_watt_dead_band
        w.watts_per_slip = s.rated_power / (s.frequency_watt_droop * grid_omega(s))
        w.least_power = s.frequency_watt_min_power * s.rated_power
        w.most_power = s.frequency_watt_max_power * s.rated_power
        w.watt_gain = response_gain(s.frequency_watt_response_time, s.sample_time)
    else:
        w.p = 0


cdef inline double slope_share(double value, double zero, double one) noexcept nogil:
    return clamped((value - zero) / (one - zero), 0, 1)


cdef inline void slow_step(SlowSupport* w, Pll* pll, double power, bint hurried) noexcept nogil:
    """Move `q` and `p` towards their curves. `power` is the reference without them."""
    cdef double aim, slip
    if w.has_volt_var:
        aim = w.most_delivered * slope_share(pll.amplitude, w.corners[1], w.corners[0])
        aim -= w.most_absorbed * slope_share(pll.amplitude, w.corners[2], w.corners[3])
        w.q += (w.hurried_gain if hurried else w.var_gain) * (aim - w.q)
    if w.has_frequency_watt:
        slip = pll.omega - pll.nominal_omega
        aim = w.watts_per_slip * (clamped(slip, -w.dead_band, w.dead_band) - slip)
        aim = clamped(aim, min(w.least_power - power, 0.0), max(w.most_power - power, 0.0))
        w.p += (0.25 * w.hurried_gain if hurried else w.watt_gain) * (aim - w.p)


cdef inline double slow_reactive(SlowSupport* w, double per_watt, double active) noexcept nogil:
    """The q-axis current of volt-var and of the power factor, at this active current."""
    return -per_watt * w.q - w.tangent * fabs(active)

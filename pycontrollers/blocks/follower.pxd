# The outer part of a grid-following controller: a PLL on the PCC voltage, and the grid-current
# reference from whichever form the user gave (power, dq current or DC voltage), limited.

from libc.math cimport INFINITY, M_PI, fabs, isnan, sqrt

from pycontrollers.blocks.common cimport Common, given, grid_omega, grid_peak
from pycontrollers.blocks.filters cimport BandPass, band_pass_configure, notch_step
from pycontrollers.blocks.grid_support cimport (
    GridSupport, support_configure, support_current, support_ripple, support_start,
)
from pycontrollers.blocks.pll cimport Pll, pll_configure, pll_start, pll_step
from pycontrollers.blocks.ride_through cimport ride_rest, ride_steady_pll, ride_watch
from pycontrollers.blocks.sequences cimport SequencePair, sequences_step
from pycontrollers.blocks.slow_support cimport slow_reactive, slow_step
from pycontrollers.blocks.vectors cimport clamped, length, limited, scaled, vector
from pycontrollers.kernel cimport Command, Measurements, References


ctypedef struct Follower:
    Pll pll
    double current_limit        # infinite if neither it nor a rated power is given
    double lowest_amplitude     # powers are converted to currents at no less than this voltage
    double dc_bandwidth         # in Hz, as given or derived
    bint dc_is_derived
    double dc_proportional
    double dc_integral          # per sample
    double dc_current_limit
    double ramp_step
    BandPass dc_notch
    double complex per_v_cap    # in steady state the converter gives per_v_cap v_cap + Z1 i_grid
    double complex Z1
    bint sine_pwm
    # State
    double dc_current           # integrator of the DC-voltage loop
    double ramp                 # rises from 0 to 1 during the soft start
    GridSupport support


cdef inline void dc_loop_configure(Follower* f, Common* s) noexcept nogil:
    """A PI loop that outruns the link: a current source makes a pole at +P / (C V^2)."""
    cdef double usual = 2 * M_PI * 6
    cdef double corner_share = 0.8          # of the crossover, where the integral takes over
    cdef double crossover = given(2 * M_PI * s.dc_bandwidth, usual)
    cdef double corner = corner_share * crossover
    cdef double charge = given(s.dc_capacitance, 0) * s.dc_voltage
    cdef double pole = given(s.rated_power, 0) / (charge * s.dc_voltage) if charge > 0 else 0
    # The notch, a weak grid's zero in the right half plane and the current loop all add lag.
    cdef double fastest = min(0.55 * grid_omega(s), 0.1 / ((s.delay + 0.5) * s.sample_time))
    cdef double needed = min(usual + 10 * (pole - usual / 3), fastest)
    f.dc_is_derived = isnan(s.dc_bandwidth)
    if f.dc_is_derived and needed > usual:
        crossover, corner = needed, max(corner * usual / needed, 0.2 * needed)
    f.dc_bandwidth = crossover / (2 * M_PI)
    f.dc_proportional = crossover * charge / (1.5 * grid_peak(s))
    f.dc_integral = corner * f.dc_proportional * s.sample_time


cdef inline void follower_configure(Follower* f, Common* s) noexcept nogil:
    cdef double overload = 1.5
    cdef double deepest_sag = 0.05
    cdef double peak = grid_peak(s)
    cdef double omega = grid_omega(s)
    pll_configure(
        &f.pll, s.pll != 0, s.sample_time, s.grid_frequency, peak, s.pll_bandwidth, s.pll_damping
    )
    cdef double limit = given(s.current_limit, overload * s.rated_power / (1.5 * peak))
    f.current_limit = given(limit, INFINITY)
    # With no limit to go by, a sag may raise the current to `overload` times its usual value.
    f.lowest_amplitude = peak / overload if isnan(limit) else deepest_sag * peak

    dc_loop_configure(f, s)
    # With no limit, the DC loop stops at the current that the bridge can still drive.
    cdef double least_spare2 = 0.01 * peak * peak   # a tenth of the grid voltage, squared
    cdef double reach2 = s.dc_voltage * s.dc_voltage / (4 if s.sine_pwm else 3)
    cdef double spare = sqrt(max(reach2 - peak * peak, least_spare2))
    f.dc_current_limit = given(limit, spare / (omega * (s.L1 + s.L2)))
    # Unbalance makes the DC voltage ripple at twice the grid frequency.
    band_pass_configure(&f.dc_notch, 2 * omega, 2 * omega, s.sample_time)
    f.ramp_step = s.sample_time / s.soft_start if s.soft_start > 0 else 1
    f.sine_pwm = s.sine_pwm != 0
    f.Z1 = vector(s.R1, omega * s.L1)
    f.per_v_cap = 1 + (f.Z1 + s.Rc) * vector(0, omega * s.C)
    support_configure(&f.support, s)


cdef inline void follower_start(Follower* f, Measurements* measured) noexcept nogil:
    pll_start(&f.pll, measured.v_pcc)
    # A discharged filter drags the first PCC voltage down, which must not inflate the current.
    f.pll.amplitude = max(f.pll.amplitude, f.pll.nominal_amplitude)
    if f.support.enabled:
        support_start(&f.support, &f.pll)


cdef inline void follower_rest(Follower* f) noexcept nogil:
    """While the gates are blocked: the PLL goes on, and the soft start waits for the release."""
    f.dc_current = f.ramp = 0
    ride_rest(&f.support.ride)


cdef inline double regulate_dc(Follower* f, double surplus) noexcept nogil:
    """The active current to export when the DC voltage is `surplus` volts too high."""
    cdef double error = notch_step(&f.dc_notch, surplus).real
    cdef double limit = f.dc_current_limit
    f.dc_current = clamped(f.dc_current + f.dc_integral * error, -limit, limit)
    return clamped(f.dc_current + f.dc_proportional * error, -limit, limit)


cdef inline double complex supporting_reference(Follower* f, Measurements* measured,
                                                References* wanted) noexcept nogil:
    """`current_reference` with any of the grid support switched on."""
    cdef GridSupport* g = &f.support
    if not g.started:
        support_start(g, &f.pll)
    cdef SequencePair v = sequences_step(&g.observer, &f.pll)
    cdef bint holds_dc = not isnan(wanted.v_dc)
    cdef double nominal_per_watt = 1 / (1.5 * f.pll.nominal_amplitude)
    cdef double per_watt = 1 / (1.5 * max(f.pll.amplitude, f.lowest_amplitude))
    cdef double p = given(wanted.p, 0), q = given(wanted.q, 0)
    cdef double complex named = vector(
        f.dc_current if holds_dc else given(wanted.i_d, nominal_per_watt * p),
        given(wanted.i_q, -nominal_per_watt * q),
    )
    f.ramp = min(f.ramp + f.ramp_step, 1.0)
    if g.ride.enabled:
        ride_watch(&g.ride, &f.pll, v, scaled(f.ramp, named), g.active)
        ride_steady_pll(&g.ride, &f.pll, length(v.positive))

    cdef double unbalance, active
    cdef double complex ripple = support_ripple(g, v, &unbalance)
    cdef double per_active_watt = per_watt / (1 + unbalance)
    cdef double per_var = per_watt / (1 - unbalance)
    if holds_dc:
        active = regulate_dc(f, measured.v_dc - wanted.v_dc) / (1 + unbalance)
    else:
        active = f.ramp * (given(wanted.i_d, per_active_watt * p) + per_active_watt * g.slow.p)
        f.dc_current = active
    if g.ride.in_fault:
        # The support adds to the pre-fault current, which does not rise as the voltage falls.
        per_var = nominal_per_watt / (1 + g.ride.usual_offset)
    else:
        slow_step(&g.slow, &f.pll, given(wanted.i_d / per_watt, p), measured.t < 0)
        g.slow_reactive = slow_reactive(
            &g.slow, f.ramp * per_var, active * per_var / per_active_watt
        )
    cdef double reactive = f.ramp * given(wanted.i_q, -per_var * q) + g.slow_reactive
    cdef double complex reference = support_current(
        g, &f.pll, v, ripple, vector(active, reactive), f.current_limit
    )
    if holds_dc and fabs(g.active) < fabs(active) and g.ride.recovering:
        # The integrator waits at the current that is let through.
        f.dc_current = clamped(f.dc_current, -fabs(g.active), fabs(g.active))
    return reference


cdef inline double complex current_reference(Follower* f, Measurements* measured,
                                             References* wanted) noexcept nogil:
    """The grid current to aim at, in the frame of the PLL. Call it once per sample.

    It includes `support.negative`, which turns backwards at twice the grid frequency there.
    """
    if f.support.enabled:
        return supporting_reference(f, measured, wanted)
    cdef double per_watt = 1 / (1.5 * max(f.pll.amplitude, f.lowest_amplitude))
    cdef double active
    cdef double reactive = given(wanted.i_q, -per_watt * given(wanted.q, 0))
    f.ramp = min(f.ramp + f.ramp_step, 1.0)
    if isnan(wanted.v_dc):
        active = f.ramp * given(wanted.i_d, per_watt * given(wanted.p, 0))
        f.dc_current = active  # so that the DC loop can take over without a bump
    else:
        active = regulate_dc(f, measured.v_dc - wanted.v_dc)
    return limited(vector(active, f.ramp * reactive), f.current_limit)


cdef inline double complex follower_step(Follower* f, Measurements* measured, References* wanted,
                                         Command* command) noexcept nogil:
    """Advance the PLL, report the current reference in `command` and return it in dq."""
    pll_step(&f.pll, measured.v_pcc)
    cdef double complex reference = current_reference(f, measured, wanted)
    command.i_reference = reference * f.pll.frame
    return reference

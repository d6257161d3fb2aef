# The current reference of a follower that supports the grid, in both sequences.

from libc.math cimport M_PI

from pycontrollers.blocks.common cimport Common, given, grid_peak
from pycontrollers.blocks.filters cimport low_pass_gain
from pycontrollers.blocks.pll cimport Pll
from pycontrollers.blocks.ride_through cimport (
    RideThrough, ride_configure, ride_share, ride_support,
)
from pycontrollers.blocks.sequences cimport (
    SequenceObserver, SequencePair, sequences_added, sequences_start,
)
from pycontrollers.blocks.slow_support cimport SlowSupport, slope_share, slow_configure
from pycontrollers.blocks.vectors cimport length, norm2, scaled, vector


ctypedef struct GridSupport:
    bint enabled                # any of it
    bint minds_unbalance        # outside faults too
    double ripple_sign          # 0 for balanced current, -1 for constant P, 1 for constant Q
    double bandwidth            # of the observer in Hz, as given or derived
    SequenceObserver observer
    RideThrough ride
    SlowSupport slow
    # Results of the last sample, in the frame of the PLL
    bint has_negative           # the negative sequence is to be controlled, if only to zero
    double complex negative     # the part of the reference that turns backwards
    double complex negative_voltage
    # State
    bint started
    double active               # after the limits
    double slow_reactive        # held through a fault


cdef inline void support_configure(GridSupport* g, Common* s) noexcept nogil:
    ride_configure(&g.ride, s, s.rated_power / (1.5 * grid_peak(s)))
    slow_configure(&g.slow, s)
    g.minds_unbalance = s.unbalance_aim != 0
    g.ripple_sign = -1 if s.unbalance_aim == 2 else 1 if s.unbalance_aim == 3 else 0
    g.enabled = (
        g.ride.enabled or g.minds_unbalance or g.slow.tangent != 0
        or g.slow.has_volt_var or g.slow.has_frequency_watt
    )
    if not g.enabled:
        g.started = g.has_negative = False
        g.negative = g.negative_voltage = 0
        return
    # The grid closes a loop around the observer, whose gain is k times its reactance.
    cdef double k = max(g.ride.positive_gain, g.ride.negative_gain) * g.ride.per_ampere
    cdef double share = 1.4 / max(k, 2.8) if g.ride.enabled else 0.3
    g.bandwidth = given(s.ride_through_bandwidth, share * s.grid_frequency)
    g.observer.gain = min(low_pass_gain(2 * M_PI * g.bandwidth, s.sample_time), 0.5)


cdef inline void support_start(GridSupport* g, Pll* pll) noexcept nogil:
    sequences_start(&g.observer, pll)
    g.ride.youth = 1
    g.started = True


cdef inline double complex support_ripple(GridSupport* g, SequencePair v,
                                          double* squared) noexcept nogil:
    """c v- / |v+|, and in `squared` c |v-|^2 / |v+|^2.

    No current gives constant P where the sequences are equal, so c fades to 0 before that.
    """
    cdef double full_up_to = 0.8, gone_at = 0.95, least_voltage = 0.05
    cdef double complex ratio = scaled(1 / max(length(v.positive), least_voltage), v.negative)
    cdef double c = g.ripple_sign * slope_share(length(ratio), gone_at, full_up_to)
    squared[0] = c * norm2(ratio)
    return scaled(c, ratio)


cdef inline double complex support_current(GridSupport* g, Pll* pll, SequencePair v,
                                           double complex ripple, double complex wanted,
                                           double limit) noexcept nogil:
    """The whole reference in the frame of the PLL, for a `wanted` positive sequence."""
    cdef SequencePair per_active = SequencePair(vector(1, 0), ripple)
    cdef SequencePair reactive = SequencePair(
        vector(0, wanted.imag), ripple * vector(0, -wanted.imag)
    )
    if g.ride.in_fault:
        reactive = sequences_added(reactive, 1, ride_support(&g.ride, v))
    g.active = wanted.real
    cdef SequencePair current = ride_share(&g.ride, &g.active, per_active, reactive, limit)
    cdef double complex backwards = (pll.frame * pll.frame).conjugate()
    g.has_negative = g.minds_unbalance or g.ride.in_fault
    g.negative = current.negative * backwards
    g.negative_voltage = scaled(pll.nominal_amplitude, v.negative * backwards)
    return current.positive + g.negative

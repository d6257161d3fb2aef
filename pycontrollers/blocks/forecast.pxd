# A bound on the grid current that is predicted after the delay and a short horizon.

from libc.math cimport floor

from pycontrollers.blocks.common cimport Common, grid_omega, grid_peak, resonance_omega
from pycontrollers.blocks.lcl cimport LclModel
from pycontrollers.blocks.state_feedback cimport (
    LoopRow, LoopState, filter_discretise, look_ahead, weighed,
)
from pycontrollers.blocks.vectors cimport limited, scaled


# The prediction is by_state x + by_pcc v_pcc + by_command u, with both voltages held.
ctypedef struct Forecast:
    LoopRow by_state
    double by_pcc
    double by_command
    double per_command          # 1 / by_command
    double bound
    double reach                # the largest correction


cdef inline void forecast_configure(Forecast* f, Common* s, LclModel* model,
                                    double highest) noexcept nogil:
    """The bound is the `highest` current plus what the prediction may be wrong by."""
    cdef double horizon_angle = 0.8     # of the resonance, for a command to reach the grid current
    cdef double harmonics = 1.5         # they make the PCC voltage so much steeper than a sine
    cdef double T = s.sample_time
    cdef double inductance = s.L1 + s.L2
    cdef Common longer = s[0]
    cdef LclModel horizon
    cdef int i
    if s.C > 0:
        # Over one sample it would cancel a zero outside the unit circle.
        longer.sample_time = T * max(2.0, floor(horizon_angle / (resonance_omega(s) * T) + 0.5))
        inductance = s.L2
    filter_discretise(&horizon, &longer)
    for i in range(3):
        f.by_state.filter[i] = horizon.transition[2][i]
    f.by_pcc = horizon.grid_gain[2] + look_ahead(&f.by_state, model, <int> s.delay)
    f.by_command = horizon.converter_gain[2]
    f.per_command = 1 / f.by_command
    # The correction pumps energy into a ringing filter, so it must not outweigh the feedback.
    f.reach = 2.5 * grid_peak(s)
    cdef double span = longer.sample_time + s.delay * T
    f.bound = highest + harmonics * 0.5 * grid_peak(s) * grid_omega(s) * span * span / inductance


cdef inline double complex within_bound(Forecast* f, LoopState* x, double complex v_pcc,
                                        double complex u) noexcept nogil:
    """Correct u so that the predicted current stays within the bound, if that is in reach."""
    cdef double complex current = (
        weighed(&f.by_state, x) + scaled(f.by_pcc, v_pcc) + scaled(f.by_command, u)
    )
    cdef double complex excess = current - limited(current, f.bound)
    return u - limited(scaled(f.per_command, excess), f.reach)

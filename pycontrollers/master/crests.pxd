# The currents' peaks between samples: at the bridge's edges, and where the grid current bends.
#
# Reading the plant at every edge would slow the loop down. So the currents are predicted from the
# bridge's volt-seconds, and the plant is read only where a peak may be passed. What is kept is
# always a reading, never a prediction.

from libc.math cimport INFINITY, fabs

from pycontrollers.master.clock cimport Table, table_next
from pycontrollers.master.loop cimport Loop
from pycontrollers.master.sensors cimport I_CONV, I_GRID, V_DC

cdef enum:
    LOOKS = 8               # in a sample that is searched
    SEARCHED_AFTER_MARK = 4  # samples, as a change of the plant cannot be predicted


ctypedef struct Ripple:
    double gain             # 1 / L1
    double doubt            # by how much of itself the converter current's ripple may be larger
    double grid_share       # the most of that ripple that reaches the grid current


ctypedef struct Crests:
    Ripple ripple
    Table marks             # instants that part the run into stretches
    double* peaks           # the present stretch's: of the grid current, then the converter's
    double closing_span     # for so long after the breaker first closes,
    double closing_peak     # the grid current's peak is kept apart
    int searches_left
    int looks_left          # in this sample
    double next_look

    double sampled[6]       # the currents, in the order of the outputs
    double slope[6]         # over the last sample
    double bend             # the largest second difference of the grid current
    double drift[3]         # the converter current's slope without the bridge's voltage
    double drift_change[3]
    double flux[3]          # each leg's level, integrated since the sample
    double flux_until
    double tilt[3]          # the converter current's ripple is per_flux flux + tilt t
    double harmless[3]      # a smaller ripple than this makes no peak in the present sample


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double largest(const double* phases) noexcept nogil:
    return larger(larger(fabs(phases[0]), fabs(phases[1])), fabs(phases[2]))


cdef inline double worth_reading(double peak) noexcept nogil:
    return 1.002 * peak


cdef inline bint is_closing(Crests* c, Loop* loop) noexcept nogil:
    return (loop.first_closing >= 0
            and loop.sample_start + loop.reached <= loop.first_closing + c.closing_span)


cdef inline void crests_add(Crests* c, Loop* loop, const double* outputs) noexcept nogil:
    cdef double grid = largest(outputs + <int>I_GRID)
    c.peaks[0] = larger(c.peaks[0], grid)
    c.peaks[1] = larger(c.peaks[1], largest(outputs + <int>I_CONV))
    if is_closing(c, loop):
        c.closing_peak = larger(c.closing_peak, grid)


cdef inline void integrate_levels(Crests* c, Loop* loop, double now) noexcept nogil:
    cdef double common = (loop.applied[0] + loop.applied[1] + loop.applied[2]) * (1.0 / 3)
    cdef int i
    for i in range(3):
        c.flux[i] += (loop.applied[i] - common) * (now - c.flux_until)
    c.flux_until = now


cdef inline void crests_sample(Crests* c, Loop* loop) noexcept nogil:
    # Once a sample is commanded: learns from the last one, and plans the looks in this one.
    cdef double sample_time = loop.timing.sample_time
    cdef double rate = 1 / sample_time
    cdef double per_flux = c.ripple.gain * loop.outputs[<int>V_DC] * rate
    cdef double slope, drift, bend = 0, reach = 0
    cdef int i
    for i in range(3):
        slope = (loop.outputs[I_GRID + i] - c.sampled[I_GRID + i]) * rate
        bend = larger(bend, fabs(slope - c.slope[I_GRID + i]) * sample_time)
        c.sampled[I_GRID + i], c.slope[I_GRID + i] = loop.outputs[I_GRID + i], slope
        reach = larger(reach, fabs(c.sampled[I_GRID + i] + 0.5 * slope * sample_time))

        slope = (loop.outputs[I_CONV + i] - c.sampled[I_CONV + i]) * rate
        c.sampled[I_CONV + i], c.slope[I_CONV + i] = loop.outputs[I_CONV + i], slope
        drift = slope - per_flux * c.flux[i]
        c.drift_change[i], c.drift[i], c.flux[i] = drift - c.drift[i], drift, 0
    c.flux_until = 0
    c.bend, bend = bend, larger(bend, c.bend)

    # An arc rises above its chord by an eighth of the second difference.
    cdef bint may_crest = (c.peaks[0] + 0.25 * bend > worth_reading(c.peaks[0])
                           and reach + bend > worth_reading(c.peaks[0]))
    may_crest &= c.ripple.grid_share < 1
    if loop.blocked:  # the diodes' pulses follow no edge
        may_crest |= largest(c.sampled + <int>I_CONV) > 0.7 * c.peaks[1]
    c.looks_left = 0
    if c.searches_left or may_crest or is_closing(c, loop):
        c.searches_left -= c.searches_left > 0
        c.looks_left = LOOKS - 1
    plan_look(c, loop)
    if loop.timing.modulated:
        bound_ripple(c, sample_time)


cdef inline void bound_ripple(Crests* c, double sample_time) noexcept nogil:
    # The predictions of `may_peak` at their worst, so that most edges need none.
    cdef double converter, grid
    cdef double per_doubt = 1 / (1 + c.ripple.doubt)
    cdef double per_share = 1 / larger(c.ripple.grid_share, 1e-9)
    cdef int i
    for i in range(3):
        c.tilt[i] = c.drift[i] + 0.75 * c.drift_change[i] - c.slope[I_CONV + i]
        converter = (worth_reading(c.peaks[1]) - fabs(c.sampled[I_CONV + i])
                     - (fabs(c.slope[I_CONV + i]) + 0.5 * fabs(c.drift_change[i])) * sample_time)
        grid = (worth_reading(c.peaks[0]) - fabs(c.sampled[I_GRID + i])
                - fabs(c.slope[I_GRID + i]) * sample_time)
        c.harmless[i] = min(converter * per_doubt, grid * per_share)


cdef inline double next_search(Crests* c, Loop* loop) noexcept nogil:
    if c.looks_left == 0:
        return INFINITY
    return (LOOKS - c.looks_left) * loop.timing.sample_time / <int>LOOKS


cdef inline void plan_look(Crests* c, Loop* loop) noexcept nogil:
    c.next_look = min(next_search(c, loop), table_next(&c.marks, loop.sample))


cdef inline bint may_peak(Crests* c, Loop* loop, double now) noexcept nogil:
    # Before the edge at `now`: tells whether the plant has to be read there.
    cdef double per_flux = c.ripple.gain * loop.outputs[<int>V_DC]
    cdef double change, ripple, converter = 0, grid = 0
    cdef int i
    integrate_levels(c, loop, now)
    if c.next_look < INFINITY or c.searches_left or c.ripple.gain == 0:
        return True
    if ((fabs(per_flux * c.flux[0] + c.tilt[0] * now) < c.harmless[0])
            & (fabs(per_flux * c.flux[1] + c.tilt[1] * now) < c.harmless[1])
            & (fabs(per_flux * c.flux[2] + c.tilt[2] * now) < c.harmless[2])):
        return False
    for i in range(3):
        change = per_flux * c.flux[i] + (c.drift[i] + 0.75 * c.drift_change[i]) * now
        ripple = fabs(change - c.slope[I_CONV + i] * now)
        converter = larger(converter, fabs(c.sampled[I_CONV + i] + change)
                           + c.ripple.doubt * ripple + 0.5 * fabs(c.drift_change[i]) * now)
        grid = larger(grid, fabs(c.sampled[I_GRID + i] + c.slope[I_GRID + i] * now)
                      + c.ripple.grid_share * ripple)
    return converter > worth_reading(c.peaks[1]) or grid > worth_reading(c.peaks[0])

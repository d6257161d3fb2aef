# The currents' peaks between samples: at the bridge's edges, and where the grid current bends.
#
# Reading the plant at every edge would slow the loop down. So the currents are predicted from the
# bridge's volt-seconds, and the plant is read only where a peak may be passed. What is kept is
# always a reading, never a prediction.

from libc.math cimport INFINITY, fabs

from pycontrollers.master.carrier cimport carrier_valley, earlier
from pycontrollers.master.clock cimport Table, table_next
from pycontrollers.master.loop cimport Loop
from pycontrollers.master.sensors cimport I_CONV, I_GRID, V_DC
from pycontrollers.master.switching cimport find_flux, without_common

cdef enum:
    LOOKS = 8               # in a sample that is searched
    SEARCHED_AFTER_MARK = 4  # samples, as a change of the plant cannot be predicted


ctypedef struct Ripple:
    double gain             # 1 / L1
    double doubt            # by how much of itself the converter current's ripple may be larger
    double grid_share       # the most of that ripple that reaches the grid current
    double surprise         # the most that an unforeseen voltage moves it within a sample


ctypedef struct Crests:
    Ripple ripple
    Table marks             # instants that part the run into stretches
    double* peaks           # the present stretch's: of the grid current, then the converter's
    double closing_span     # for so long after the breaker first closes,
    double closing_peak     # the grid current's peak is kept apart
    int searches_left
    int looks_left          # in this sample
    double next_look

    double rate             # samples a second
    double per_doubt        # 1 / (1 + doubt)
    double per_share        # 1 / grid_share

    # A slope is the change over one sample time.
    double sampled[6]       # the currents, in the order of the outputs
    double slope[6]         # over the last sample
    double bend             # the largest second difference of the grid current
    double drift[3]         # the converter current's slope without the bridge's voltage
    double drift_change[3]
    double flux[3]          # of the last sample
    double tilt[3]          # the converter current's ripple is per_flux flux + tilt t
    double harmless[3]      # a smaller ripple than this makes no peak in the present sample
    bint is_calm            # none of its edges has more


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double largest(const double* phases) noexcept nogil:
    return larger(larger(fabs(phases[0]), fabs(phases[1])), fabs(phases[2]))


cdef inline void crests_start(Crests* c, Ripple ripple, double sample_time) noexcept nogil:
    c.ripple, c.rate = ripple, 1 / sample_time
    c.per_doubt, c.per_share = 1 / (1 + ripple.doubt), 1 / larger(ripple.grid_share, 1e-9)
    c.searches_left = SEARCHED_AFTER_MARK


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


cdef inline void crests_sample(Crests* c, Loop* loop) noexcept nogil:
    # Once a sample is commanded: learns from the last one, and plans the looks in this one.
    cdef double per_flux = c.ripple.gain * loop.outputs[<int>V_DC]
    cdef double slope, drift, bend = 0, reach = 0
    cdef int i
    for i in range(3):
        slope = loop.outputs[I_GRID + i] - c.sampled[I_GRID + i]
        bend = larger(bend, fabs(slope - c.slope[I_GRID + i]))
        c.sampled[I_GRID + i], c.slope[I_GRID + i] = loop.outputs[I_GRID + i], slope
        reach = larger(reach, fabs(c.sampled[I_GRID + i] + 0.5 * slope))

        slope = loop.outputs[I_CONV + i] - c.sampled[I_CONV + i]
        c.sampled[I_CONV + i], c.slope[I_CONV + i] = loop.outputs[I_CONV + i], slope
        drift = slope - per_flux * c.flux[i]
        c.drift_change[i], c.drift[i] = drift - c.drift[i], drift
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
        bound_ripple(c)
    c.is_calm = (loop.plain_until >= loop.timing.sample_time > 0.9 * loop.carrier.half_period
                 and not must_read(c) and has_harmless_edges(c, loop))


cdef inline void bound_ripple(Crests* c) noexcept nogil:
    # The predictions of `may_peak` at their worst, so that most edges need none.
    cdef double converter = worth_reading(c.peaks[1]), grid = worth_reading(c.peaks[0])
    cdef int i
    for i in range(3):
        c.tilt[i] = (c.drift[i] + 0.75 * c.drift_change[i] - c.slope[I_CONV + i]) * c.rate
        c.harmless[i] = earlier(
            c.per_doubt * (converter - fabs(c.sampled[I_CONV + i]) - fabs(c.slope[I_CONV + i])
                           - 0.5 * fabs(c.drift_change[i])),
            c.per_share * (grid - fabs(c.sampled[I_GRID + i]) - fabs(c.slope[I_GRID + i])))


cdef inline bint has_harmless_edges(Crests* c, Loop* loop) noexcept nogil:
    # For all edges of a two-level PWM period at once. Each pair lies as far before the valley as
    # after it, and its ripple as far above the valley's as below.
    cdef double per_flux = c.ripple.gain * loop.outputs[<int>V_DC]
    cdef double valley = carrier_valley(&loop.carrier)
    cdef double widths[3]   # from the valley to each leg's edges, the least first
    cdef double to_valley[3]
    cdef double to_edge[3][3]
    cdef double swing, tilt, late
    cdef int rank, edge, leg
    for rank in range(3):
        widths[rank] = loop.carrier.pulses[rank].share * loop.carrier.half_period
        to_valley[rank] = larger(earlier(valley, widths[rank]), -widths[rank])
    without_common(to_valley)
    for edge in range(3):
        for rank in range(3):
            to_edge[edge][rank] = widths[min(edge, rank)]
        without_common(to_edge[edge])
    for rank in range(3):
        leg = loop.carrier.pulses[rank].leg
        tilt = c.tilt[leg]
        swing = fabs(tilt * widths[0])  # all legs are high until then
        for edge in range(1, 3):
            swing = larger(swing, fabs(per_flux * to_edge[edge][rank] + tilt * widths[edge]))
        # Dead time may delay an edge of each leg, and one from the last period.
        late = (2 * fabs(per_flux) + fabs(tilt)) * loop.bridge.dead_time
        if not fabs(per_flux * to_valley[rank] + tilt * valley) + swing + late < c.harmless[leg]:
            return False
    return True


cdef inline bint must_read(Crests* c) noexcept nogil:
    return c.next_look < INFINITY or c.searches_left or not c.ripple.gain > 0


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
    cdef double flux[3]
    cdef int i
    if must_read(c):
        return True
    find_flux(loop, now, flux)
    if ((fabs(per_flux * flux[0] + c.tilt[0] * now) < c.harmless[0])
            & (fabs(per_flux * flux[1] + c.tilt[1] * now) < c.harmless[1])
            & (fabs(per_flux * flux[2] + c.tilt[2] * now) < c.harmless[2])):
        return False
    cdef double part = now * c.rate
    for i in range(3):
        change = per_flux * flux[i] + (c.drift[i] + 0.75 * c.drift_change[i]) * part
        ripple = fabs(change - c.slope[I_CONV + i] * part)
        converter = larger(converter, fabs(c.sampled[I_CONV + i] + change)
                           + c.ripple.doubt * ripple + 0.5 * fabs(c.drift_change[i]) * part)
        grid = larger(grid, fabs(c.sampled[I_GRID + i] + c.slope[I_GRID + i] * part)
                      + c.ripple.grid_share * ripple)
    return converter > worth_reading(c.peaks[1]) or grid > worth_reading(c.peaks[0])

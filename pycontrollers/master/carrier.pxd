# Carrier comparison with exact edges. The carrier is a triangle that falls from 1 at t = 0 to 0
# and rises again; a gate is high while its duty ratio is above it. Three levels have two carriers
# in phase, one above 0.5 and one below. Times count from the latest sample, which keeps them
# precise however long the run.

from libc.math cimport INFINITY, fabs

cdef enum:
    UPDATE_SINGLE = 0       # at the carrier's peaks
    UPDATE_DOUBLE = 1       # at its peaks and valleys
    UPDATE_EVERY_SAMPLE = 2


ctypedef struct Pulse:      # of one leg, between two neighbouring levels
    int leg
    double low
    double share            # of the time, at the higher level


ctypedef struct Edge:
    int leg
    double time
    double after            # the gate from then on


ctypedef struct Carrier:
    double half_period
    int update
    bint three_level
    bint stops_at_valleys   # as well as at peaks
    double turn             # the next stop
    bint falling            # that stop is a valley
    double waiting[3]       # the newest duty ratios
    double duty[3]          # those in force
    Pulse pulses[3]         # the same, the shortest first
    Edge edges[7]           # of the present period in order of time, then one at INFINITY
    int passed              # of those edges
    double gate[3]


cdef inline double earlier(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline void carrier_start(Carrier* carrier, double frequency, int update,
                               bint three_level, bint averaged) noexcept nogil:
    carrier.half_period = 0.5 / frequency
    carrier.update, carrier.three_level = update, three_level
    carrier.stops_at_valleys = averaged or update == UPDATE_DOUBLE
    carrier.falling = False
    carrier.turn = 0
    carrier.edges[0].time, carrier.passed = INFINITY, 0


cdef inline Edge* carrier_edge(Carrier* carrier) noexcept nogil:
    return &carrier.edges[carrier.passed]


cdef inline void carrier_pass(Carrier* carrier, double now) noexcept nogil:
    while carrier_edge(carrier).time <= now:
        carrier.gate[carrier_edge(carrier).leg] = carrier_edge(carrier).after
        carrier.passed += 1


cdef inline double carrier_valley(Carrier* carrier) noexcept nogil:
    # The middle of the present period.
    return carrier.turn if carrier.falling else carrier.turn - carrier.half_period


cdef inline void carrier_latch(Carrier* carrier) noexcept nogil:
    cdef Pulse pulses[3]
    cdef int leg
    for leg in range(3):
        carrier.duty[leg] = carrier.waiting[leg]
        pulses[leg] = Pulse(leg, 0, carrier.duty[leg])
        if carrier.three_level:
            pulses[leg].low = 0.5 * (carrier.duty[leg] >= 0.5)
            pulses[leg].share = 2 * (carrier.duty[leg] - pulses[leg].low)
    cdef Pulse a = pulses[0], b = pulses[1], c = pulses[2]
    if a.share > b.share:
        a, b = b, a
    if b.share > c.share:
        b, c = c, b
    if a.share > b.share:
        a, b = b, a
    carrier.pulses[0], carrier.pulses[1], carrier.pulses[2] = a, b, c


cdef inline void carrier_compare(Carrier* carrier, double now) noexcept nogil:
    # Finds the edges of the present period, which lie in pairs about its valley, and the gates at
    # `now`.
    cdef double step = 0.5 if carrier.three_level else 1
    cdef double valley = carrier_valley(carrier)
    cdef Edge* rise = carrier.edges + 3
    cdef Edge* fall = rise
    cdef Pulse pulse
    cdef int rank
    for rank in range(3):
        pulse = carrier.pulses[rank]
        carrier.gate[pulse.leg] = pulse.low
        if pulse.share >= 1:
            carrier.gate[pulse.leg] += step
        elif pulse.share > 0:
            rise -= 1
            rise[0] = Edge(pulse.leg, valley - pulse.share * carrier.half_period, pulse.low + step)
            fall[0] = Edge(pulse.leg, valley + pulse.share * carrier.half_period, pulse.low)
            fall += 1
    fall.time, carrier.passed = INFINITY, rise - carrier.edges
    carrier_pass(carrier, now)


cdef inline void carrier_command(Carrier* carrier, const double* duties) noexcept nogil:
    # Hands over new duty ratios at a sample.
    cdef int leg
    cdef double duty
    for leg in range(3):
        # Rounding in a saturated controller must not make a pulse, which dead time would widen.
        duty = duties[leg]
        carrier.waiting[leg] = 0 if duty < 1e-9 else 1 if duty > 1 - 1e-9 else duty
    if carrier.update == UPDATE_EVERY_SAMPLE and carrier.turn > 0:  # else the turn will do it
        carrier_latch(carrier)
        carrier_compare(carrier, 0)


cdef inline void carrier_advance(Carrier* carrier, double now, double sample_time) noexcept nogil:
    # Does what is due at `now`, which is no later than the next edge or turn.
    if carrier.turn > now:
        carrier_pass(carrier, now)
        return
    if not carrier.falling or carrier.update != UPDATE_SINGLE:
        carrier_latch(carrier)
    carrier.falling = carrier.stops_at_valleys and not carrier.falling
    carrier.turn += carrier.half_period if carrier.stops_at_valleys else 2 * carrier.half_period
    carrier_align(carrier, sample_time)
    carrier_compare(carrier, now)


cdef inline void carrier_align(Carrier* carrier, double sample_time) noexcept nogil:
    # A turn that misses the next sample only by rounding must see that sample's command.
    if fabs(carrier.turn - sample_time) < 1e-9 * sample_time:
        carrier.turn = sample_time


cdef inline void carrier_next_sample(Carrier* carrier, double sample_time) noexcept nogil:
    cdef Edge* edge = carrier_edge(carrier)
    carrier.turn -= sample_time
    carrier_align(carrier, sample_time)
    while edge.time < INFINITY:
        edge.time -= sample_time
        edge += 1

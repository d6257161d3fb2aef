# Carrier comparison with exact edges. The carrier is a triangle that falls from 1 at t = 0 to 0
# and rises again; a gate is high while its duty ratio is above it. Three levels have two carriers
# in phase, one above 0.5 and one below. Times count from the latest sample, which keeps them
# precise however long the run.

from libc.math cimport INFINITY, fabs

cdef enum:
    UPDATE_SINGLE = 0       # at the carrier's peaks
    UPDATE_DOUBLE = 1       # at its peaks and valleys
    UPDATE_EVERY_SAMPLE = 2


ctypedef struct Carrier:
    double half_period
    int update
    bint three_level
    bint falling
    double turn             # when the present half period ends
    double waiting[3]       # the newest duty ratios
    double duty[3]          # those in force
    double edge[3]          # each gate's edge in the present half period, or INFINITY
    double gate[3]
    double after[3]         # each gate after that edge


cdef inline double earlier(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline void carrier_start(Carrier* carrier, double frequency, int update,
                               bint three_level) noexcept nogil:
    cdef int leg
    carrier.half_period = 0.5 / frequency
    carrier.update, carrier.three_level = update, three_level
    carrier.falling = False
    carrier.turn = 0
    for leg in range(3):
        carrier.edge[leg] = INFINITY


cdef inline double carrier_next(Carrier* carrier) noexcept nogil:
    return earlier(earlier(carrier.edge[0], carrier.edge[1]),
                   earlier(carrier.edge[2], carrier.turn))


cdef inline void carrier_latch(Carrier* carrier) noexcept nogil:
    cdef int leg
    for leg in range(3):
        carrier.duty[leg] = carrier.waiting[leg]


cdef inline void carrier_compare(Carrier* carrier, double now) noexcept nogil:
    # Sets the gates at `now` and finds their edges in the rest of this half period.
    cdef int leg
    cdef double duty, crossing, low = 0, step = 1
    cdef double after = 1 if carrier.falling else 0
    for leg in range(3):
        duty = carrier.duty[leg]
        if carrier.three_level:
            low, step = 0.5 * (duty >= 0.5), 0.5
            duty = 2 * (duty - low)
        crossing = carrier.turn - (duty if carrier.falling else 1 - duty) * carrier.half_period
        carrier.edge[leg] = INFINITY
        if duty == 0 or duty == 1:
            carrier.gate[leg] = low + step * duty
        elif crossing <= now:
            carrier.gate[leg] = low + step * after
        else:
            carrier.gate[leg] = low + step * (1 - after)
            carrier.after[leg] = low + step * after
            carrier.edge[leg] = crossing


cdef inline void carrier_command(Carrier* carrier, const double* duties) noexcept nogil:
    # Hands over new duty ratios at a sample.
    cdef int leg
    cdef double duty
    for leg in range(3):
        # Rounding in a saturated controller must not make a pulse, which dead time would widen.
        duty = duties[leg]
        carrier.waiting[leg] = 0 if duty < 1e-9 else 1 if duty > 1 - 1e-9 else duty
    if carrier.update == UPDATE_EVERY_SAMPLE:
        carrier_latch(carrier)
        if carrier.turn > 0:
            carrier_compare(carrier, 0)


cdef inline void carrier_advance(Carrier* carrier, double now, double sample_time) noexcept nogil:
    # Does what is due at `now`, which is no later than carrier_next.
    cdef int leg
    if carrier.turn > now:
        for leg in range(3):
            if carrier.edge[leg] <= now:
                carrier.edge[leg] = INFINITY
                carrier.gate[leg] = carrier.after[leg]
        return
    carrier.falling = not carrier.falling
    carrier.turn += carrier.half_period
    carrier_align(carrier, sample_time)
    if carrier.falling or carrier.update == UPDATE_DOUBLE:
        carrier_latch(carrier)
    carrier_compare(carrier, now)


cdef inline void carrier_align(Carrier* carrier, double sample_time) noexcept nogil:
    # A turn that misses the next sample only by rounding must see that sample's command.
    if fabs(carrier.turn - sample_time) < 1e-9 * sample_time:
        carrier.turn = sample_time


cdef inline void carrier_next_sample(Carrier* carrier, double sample_time) noexcept nogil:
    cdef int leg
    carrier.turn -= sample_time
    carrier_align(carrier, sample_time)
    for leg in range(3):
        carrier.edge[leg] -= sample_time

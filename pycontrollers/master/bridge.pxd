# From gates to leg levels. For the dead time after every edge of a gate both switches are off and
# a diode conducts: the leg is at the lower of the edge's two levels if its current flowed out at
# that edge, and at the higher if it flowed in. Times count from the latest sample.

from libc.math cimport INFINITY

from pycontrollers.master.carrier cimport earlier


ctypedef struct Bridge:
    double dead_time
    bint three_level
    double gate[3]
    double level[3]         # what the plant's inputs should be
    double release[3]       # when blanking ends, or INFINITY
    double transitions      # edges of all gates so far


cdef inline bint differ(const double* a, const double* b) noexcept nogil:
    return (a[0] != b[0]) | (a[1] != b[1]) | (a[2] != b[2])


cdef inline double direction(double current) noexcept nogil:
    # After a start or a blocking, rounding must not choose the diode.
    return (current > 1e-9) - (current < -1e-9)


cdef inline void bridge_start(Bridge* bridge, const double* gates) noexcept nogil:
    # The first gates are no edge.
    cdef int leg
    for leg in range(3):
        bridge.gate[leg] = bridge.level[leg] = gates[leg]
        bridge.release[leg] = INFINITY


cdef inline double bridge_next(Bridge* bridge) noexcept nogil:
    return earlier(earlier(bridge.release[0], bridge.release[1]), bridge.release[2])


cdef inline void bridge_switch(Bridge* bridge, const double* gates) noexcept nogil:
    # Without dead time.
    cdef int leg, edges = 0
    for leg in range(3):
        edges += gates[leg] != bridge.gate[leg]
        bridge.gate[leg] = bridge.level[leg] = gates[leg]
    bridge.transitions += edges


cdef inline void bridge_blank(Bridge* bridge, int leg, double gate, double current,
                              double now) noexcept nogil:
    # An edge during blanking starts it again, so a shorter pulse never turns its switch on.
    bridge.transitions += 1
    if bridge.three_level:
        bridge.level[leg] = 0.5 * (gate + bridge.gate[leg]) - 0.25 * direction(current)
    else:
        bridge.level[leg] = 0.5 - 0.5 * direction(current)
    bridge.gate[leg] = gate
    # If the diode gives the wanted level, the end of blanking changes nothing.
    bridge.release[leg] = INFINITY if bridge.level[leg] == gate else now + bridge.dead_time


cdef inline int bridge_next_leg(Bridge* bridge) noexcept nogil:
    # The one whose blanking ends first.
    cdef int leg = bridge.release[1] < bridge.release[0]
    return 2 if bridge.release[2] < bridge.release[leg] else leg


cdef inline void bridge_release(Bridge* bridge, int leg) noexcept nogil:
    bridge.release[leg] = INFINITY
    bridge.level[leg] = bridge.gate[leg]


cdef inline void bridge_average(Bridge* bridge, const double* duties, const double* currents,
                                double carrier_frequency) noexcept nogil:
    # The mean of the above over a carrier period: one of its two edges is late.
    cdef int leg
    cdef double level, low = 0, step = 0.5 if bridge.three_level else 1
    for leg in range(3):
        level = duties[leg]
        if bridge.three_level:
            low = 0.5 * (level >= 0.5)
        if low < level < low + step:
            level -= direction(currents[leg]) * step * bridge.dead_time * carrier_frequency
        bridge.level[leg] = low if level < low else low + step if level > low + step else level


cdef inline void bridge_next_sample(Bridge* bridge, double sample_time) noexcept nogil:
    cdef int leg
    for leg in range(3):
        bridge.release[leg] -= sample_time

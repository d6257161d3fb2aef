# Beginning a loop before t = 0, so that it is already running when its clock gets there.

from libc.math cimport floor

from pycontrollers.master.carrier cimport carrier_command, carrier_compare, carrier_latch
from pycontrollers.master.clock cimport Instant, locate, table_seek
from pycontrollers.master.loop cimport MOST_DELAY, Loop
from pycontrollers.master.stress cimport stress_forget


cdef inline void loop_begin_early(Loop* loop, double t) noexcept nogil:
    # For a plant that was initialised at the negative time `t`, which may lie within a sample.
    cdef Instant first = locate(t, loop.timing.sample_time)
    loop.sample = loop.first_sample = first.sample
    loop.sample_start = first.sample * loop.timing.sample_time
    loop.reached = first.offset
    loop.inputs.earliest = t
    table_seek(&loop.inputs, loop.timing.sample_time)


cdef inline void loop_prime(Loop* loop, const double* duties) noexcept nogil:
    # As if these duty ratios had been in force all along, under a carrier that peaks at t = 0.
    cdef double halves = floor(-loop.sample_start / loop.carrier.half_period + 1e-7)
    cdef int i, leg
    for i in range(MOST_DELAY):
        for leg in range(3):
            loop.queue[i].legs[leg] = duties[leg]
    loop.carrier.turn = -loop.sample_start - halves * loop.carrier.half_period
    if loop.carrier.turn < 1e-7 * loop.carrier.half_period:
        loop.carrier.turn = 0
    loop.carrier.falling = <long long>halves % 2 == 1
    if loop.carrier.falling and not loop.carrier.stops_at_valleys:
        loop.carrier.turn += loop.carrier.half_period
        loop.carrier.falling = False
    carrier_command(&loop.carrier, duties)
    carrier_latch(&loop.carrier)
    carrier_compare(&loop.carrier, 0)


cdef inline void loop_reach_zero(Loop* loop) noexcept nogil:
    # Forgets the counts of the run-in, and the rounding that its carrier has gathered.
    loop.bridge.transitions = 0
    stress_forget(&loop.stress)
    loop.first_closing = -1
    loop.carrier.turn, loop.carrier.falling = 0, False

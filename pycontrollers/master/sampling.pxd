# A sample: measure, control, delay and command; then run on to the next.

from pycontrollers.kernel cimport Command
from pycontrollers.master.bridge cimport bridge_next_sample
from pycontrollers.master.carrier cimport carrier_command, carrier_next_sample
from pycontrollers.master.clock cimport Instant, locate
from pycontrollers.master.gate_driver cimport driver_next_sample
from pycontrollers.master.loop cimport (
    COMMANDED, DUE, ENABLE, MEASURED, Loop, held_count, loop_hold, loop_set_breaker,
    optional_commands, plant_get, plant_step, preset,
)
from pycontrollers.master.modulator cimport shape_duties
from pycontrollers.master.sensors cimport (
    I_CONV, N_SIGNALS, V_DC, V_PCC, feed_measurement, presume, sense, to_measurements,
)
from pycontrollers.master.stress cimport stress_conduct
from pycontrollers.master.switching cimport loop_switch, loop_switch_before


cdef inline void complete_measurements(Loop* loop) noexcept nogil:
    cdef int i
    presume(&loop.measured)
    loop.measured.enabled = loop.held[<int>ENABLE]
    for i in range(loop.wiring.feed_count):
        feed_measurement(&loop.wiring.feeds[i], loop.outputs, &loop.measured)
    if loop.wiring.has_held[<int>ENABLE]:
        loop.blocked = loop.measured.enabled < 0.5


cdef inline void loop_measure(Loop* loop) noexcept nogil:
    cdef double readings[N_SIGNALS]
    cdef const double* seen = loop.outputs
    cdef int i
    plant_get(loop, loop.wiring.outputs, loop.wiring.output_count, loop.outputs)
    if loop.stress.count:
        stress_conduct(&loop.stress, loop.applied, loop.outputs + <int>I_CONV, loop.sample_start,
                       loop.outputs[<int>V_DC], loop.blocked)
    if loop.timing.smooth_pcc or loop.wiring.has_filters:
        for i in range(N_SIGNALS):
            readings[i] = loop.outputs[loop.wiring.sensed[i] if loop.wiring.has_filters else i]
        for i in range(3):
            readings[V_PCC + i] -= loop.pcc_ripple[i]
        seen = readings
    if loop.sensors.imperfect:
        sense(&loop.sensors, loop.sample, seen, readings)
        seen = readings
    to_measurements(seen, &loop.measured)
    loop.measured.t = loop.sample_start
    loop.measured.breaker_closed = loop.breaker
    complete_measurements(loop)
    if loop.sample == loop.first_sample and loop.start != NULL:
        loop.start(loop.controller, &loop.measured)
    loop.stage = MEASURED


cdef inline void loop_control(Loop* loop) noexcept nogil:
    preset(&loop.command)
    if loop.step != NULL:
        loop.step(loop.controller, &loop.measured, &loop.wanted, &loop.command)


cdef inline double nearest_level(double leg, bint three_level) noexcept nogil:
    return 0.5 * ((leg > 0.25) + (leg > 0.75)) if three_level else <double>(leg > 0.5)


cdef inline void loop_command(Loop* loop) noexcept nogil:
    # Puts loop.command into the delay, and applies the one that comes out.
    cdef Command due = loop.command
    cdef Command newest
    cdef int leg, i
    if loop.shaping.active:
        shape_duties(&loop.shaping, &loop.timing.modulator, &loop.measured, due.legs)
    if loop.timing.delay > 0:
        newest = due
        due = loop.queue[0]
        if loop.timing.delay > 1:
            loop.queue[0] = loop.queue[1]
        loop.queue[loop.timing.delay - 1] = newest
    if due.breaker == due.breaker:
        loop_set_breaker(loop, due.breaker > 0.5)
    for i in range(held_count()):
        if optional_commands(&due)[i] == optional_commands(&due)[i]:
            loop_hold(loop, i, optional_commands(&due)[i])
    if loop.timing.modulated:
        carrier_command(&loop.carrier, due.legs)
    elif not loop.playback.count:
        for leg in range(3):
            loop.gates[leg] = nearest_level(due.legs[leg], loop.driver.three_level)
    for leg in range(3):
        loop.pcc_ripple[leg] = loop.moments[leg] = 0
    loop.stage = COMMANDED
    loop_switch(loop, 0)


cdef inline void loop_advance(Loop* loop, double offset) noexcept nogil:
    # Within the present sample, once it is commanded.
    loop_switch_before(loop, offset)
    plant_step(loop, offset)


cdef inline void loop_end_sample(Loop* loop) noexcept nogil:
    cdef double sample_time = loop.timing.sample_time
    loop_advance(loop, sample_time)
    if loop.failed:
        return
    loop.sample += 1
    loop.sample_start = loop.sample * sample_time
    loop.reached = 0
    loop.stage = DUE
    if loop.timing.modulated:
        carrier_next_sample(&loop.carrier, sample_time)
    if loop.bridge.dead_time > 0:
        bridge_next_sample(&loop.bridge, sample_time)
    if loop.driver.active:
        driver_next_sample(&loop.driver, sample_time)


cdef inline void loop_run_to(Loop* loop, double t) noexcept nogil:
    # A sample at `t` itself is left for the next call, so that it sees what is set in between.
    cdef Instant end = locate(t, loop.timing.sample_time)
    while not loop.failed and (loop.sample < end.sample or end.offset > 0):
        if loop.stage == DUE:
            loop_measure(loop)
            loop_control(loop)
            loop_command(loop)
        if loop.sample >= end.sample:
            loop_advance(loop, end.offset)
            return
        loop_end_sample(loop)

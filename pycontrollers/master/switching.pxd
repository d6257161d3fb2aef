# Between two samples: from the carrier or a playback, through gate driver and bridge, to the plant.

from libc.math cimport INFINITY, fabs

from pycontrollers.master.bridge cimport (
    Bridge, bridge_average, bridge_blank, bridge_next, bridge_next_leg, bridge_release,
    bridge_start, bridge_switch, differ,
)
from pycontrollers.master.carrier cimport Edge, carrier_advance, carrier_edge, earlier
from pycontrollers.master.clock cimport table_advance, table_next, table_row
from pycontrollers.master.gate_driver cimport driver_follow
from pycontrollers.master.loop cimport (
    COMMANDED, Forecast, Loop, loop_hold, plant_get, plant_set, plant_step,
)
from pycontrollers.master.sensors cimport I_CONV, V_DC, V_PCC
from pycontrollers.master.stress cimport stress_conduct, stress_switch


cdef inline const double* leg_currents(Loop* loop, double now, double* room) noexcept nogil:
    if now == 0:
        return loop.outputs + <int>I_CONV
    plant_step(loop, now)
    plant_get(loop, loop.wiring.outputs + <int>I_CONV, 3, room)
    return room


cdef inline void without_common(double* phases) noexcept nogil:
    cdef double common = (phases[0] + phases[1] + phases[2]) * (1.0 / 3)
    cdef int i
    for i in range(3):
        phases[i] -= common


cdef inline void find_flux(Loop* loop, double now, double* flux) noexcept nogil:
    # Each leg's level against the star point, integrated since the sample.
    cdef int i
    for i in range(3):
        flux[i] = loop.applied[i] * now - loop.moments[i]
    without_common(flux)


cdef inline double current_for_sign(Loop* loop, int leg, double now) noexcept nogil:
    # The plant is read only where the forecast leaves the sign in doubt.
    cdef Forecast* forecast = &loop.forecast
    cdef double room[3]
    cdef double current
    if forecast.is_valid:
        find_flux(loop, now, room)
        current = (loop.outputs[I_CONV + leg] + forecast.per_flux * room[leg]
                   + forecast.slope[leg] * now)
        if fabs(current) > forecast.spread * now:
            return current
    return leg_currents(loop, now, room)[leg]


cdef inline void drive_bridge(Loop* loop, const double* gates, double now) noexcept nogil:
    cdef Bridge* bridge = &loop.bridge
    cdef double room[3]
    cdef const double* currents = loop.outputs
    cdef int leg
    if loop.timing.averaged and loop.timing.modulated:
        if bridge.dead_time > 0:
            currents = leg_currents(loop, now, room)
        bridge_average(bridge, loop.carrier.duty, currents, loop.timing.carrier_frequency)
    elif now == 0 and loop.sample == loop.first_sample:
        bridge_start(bridge, gates)
    elif bridge.dead_time == 0:
        bridge_switch(bridge, gates)
    else:
        for leg in range(3):
            if bridge.release[leg] <= now:
                bridge_release(bridge, leg)
            if gates[leg] != bridge.gate[leg]:
                bridge_blank(bridge, leg, gates[leg], current_for_sign(loop, leg, now), now)
        loop.next_switch = earlier(loop.next_switch, bridge_next(bridge))


cdef inline void add_stress(Loop* loop, double now) noexcept nogil:
    # Just before the legs change.
    cdef double room[3]
    cdef double v_dc = loop.outputs[<int>V_DC]
    stress_conduct(&loop.stress, loop.applied, leg_currents(loop, now, room),
                   loop.sample_start + now, v_dc, loop.blocked)
    if loop.stress.averaged_frequency == 0 and not loop.blocked:
        stress_switch(&loop.stress, loop.applied, loop.bridge.level, v_dc)


cdef inline void apply_level(Loop* loop, size_t leg, double now) noexcept nogil:
    loop.moments[leg] += (loop.bridge.level[leg] - loop.applied[leg]) * now
    loop.applied[leg] = loop.bridge.level[leg]


cdef inline void apply_levels(Loop* loop, double now) noexcept nogil:
    cdef double before[3]
    cdef double after[3]
    cdef const unsigned int* v_pcc = loop.wiring.outputs + <int>V_PCC
    cdef bint smoothing = loop.timing.smooth_pcc and now > 0
    cdef int i
    plant_step(loop, now)
    if loop.stress.count:
        add_stress(loop, now)
    if smoothing:
        plant_get(loop, v_pcc, 3, before)
    for i in range(3):
        apply_level(loop, i, now)
    plant_set(loop, loop.wiring.legs, 3, loop.applied)
    if smoothing:
        # The next sample has all of this jump; the mean lacks the share of time before it.
        plant_get(loop, v_pcc, 3, after)
        for i in range(3):
            loop.pcc_ripple[i] += (after[i] - before[i]) * now / loop.timing.sample_time


cdef inline void loop_switch(Loop* loop, double now) noexcept nogil:
    # Does all that is due at `now`, and finds when more is. The plant is stepped only if needed.
    cdef double sample_time = loop.timing.sample_time
    cdef const double* gates = loop.gates
    loop.next_switch = INFINITY
    if loop.inputs.count:
        if table_advance(&loop.inputs, loop.sample, now, sample_time):
            plant_step(loop, now)
            plant_set(loop, loop.wiring.inputs, loop.inputs.width, table_row(&loop.inputs))
        loop.next_switch = table_next(&loop.inputs, loop.sample)
    if loop.timing.modulated:
        carrier_advance(&loop.carrier, now, sample_time)
        gates = loop.carrier.gate
        loop.next_switch = loop.plain_until = earlier(loop.next_switch, loop.carrier.turn)
        if not loop.timing.averaged:
            loop.next_switch = earlier(loop.next_switch, carrier_edge(&loop.carrier).time)
    elif loop.playback.count:
        table_advance(&loop.playback, loop.sample, now, sample_time)
        if loop.playback.used:
            gates = table_row(&loop.playback)
        loop.next_switch = earlier(loop.next_switch, table_next(&loop.playback, loop.sample))
    if loop.blocked or not loop.is_plain:
        loop.plain_until = -INFINITY
    elif loop.bridge.dead_time == 0 and not differ(gates, loop.applied):
        return
    if loop.blocked:
        gates = loop.off
    if loop.driver.active:
        loop.next_switch = earlier(loop.next_switch, driver_follow(&loop.driver, gates, now))
        gates = loop.driver.gate
    drive_bridge(loop, gates, now)
    if differ(loop.bridge.level, loop.applied):
        apply_levels(loop, now)


cdef inline void move_leg(Loop* loop, size_t leg, double now) noexcept nogil:
    plant_step(loop, now)
    if loop.stress.count:
        add_stress(loop, now)
    apply_level(loop, leg, now)
    plant_set(loop, &loop.wiring.legs[leg], 1, &loop.applied[leg])


cdef inline void pass_edges(Loop* loop, double until) noexcept nogil:
    # What loop_switch comes to before `plain_until`, where most of a run's edges lie.
    cdef Edge* edge = carrier_edge(&loop.carrier)
    cdef Edge* first = edge
    cdef size_t leg
    while edge.time < until:
        leg = edge.leg
        loop.carrier.gate[leg] = loop.bridge.gate[leg] = loop.bridge.level[leg] = edge.after
        move_leg(loop, leg, edge.time)
        edge += 1
    loop.carrier.passed += edge - first
    loop.bridge.transitions += edge - first
    loop.next_switch = earlier(edge.time, loop.plain_until)


cdef inline void pass_blanked_edges(Loop* loop, double until) noexcept nogil:
    # The same with dead time.
    cdef Bridge* bridge = &loop.bridge
    cdef Edge* edge = carrier_edge(&loop.carrier)
    cdef double now = loop.next_switch
    cdef int leg
    while now < until:
        if now < edge.time:
            leg = bridge_next_leg(bridge)
            bridge_release(bridge, leg)
        else:
            leg = edge.leg
            loop.carrier.gate[leg] = edge.after
            bridge_blank(bridge, leg, edge.after, current_for_sign(loop, leg, now), now)
            loop.carrier.passed += 1
            edge += 1
        if bridge.level[leg] != loop.applied[leg]:
            move_leg(loop, leg, now)
        now = earlier(edge.time, bridge_next(bridge))
    loop.next_switch = earlier(now, loop.plain_until)


cdef inline void loop_switch_before(Loop* loop, double offset) noexcept nogil:
    while loop.next_switch < offset:
        if loop.next_switch >= loop.plain_until:
            loop_switch(loop, loop.next_switch)
        elif loop.bridge.dead_time > 0:
            pass_blanked_edges(loop, earlier(offset, loop.plain_until))
        else:
            pass_edges(loop, earlier(offset, loop.plain_until))


cdef inline void loop_hold_now(Loop* loop, int which, double value) noexcept nogil:
    # Also in the middle of a sample, where released gates must take up their pulses.
    loop_hold(loop, which, value)
    if loop.stage == COMMANDED:
        loop_switch(loop, loop.reached)

# The sample loop: measure, control, delay, modulate, and step the plant from edge to edge.
#
# It is plain data and inline functions that need nothing from Python, so an exported FMU can hold
# it too. Zero a Loop, fill in the first group of fields, and call loop_start and loop_connect;
# then loop_run_to, or its parts where something must happen between them.

from libc.math cimport INFINITY, NAN

from pycontrollers.kernel cimport Command, Measurements, References, Start, Step
from pycontrollers.master.bridge cimport (
    Bridge, bridge_average, bridge_blank, bridge_next, bridge_next_sample, bridge_release,
    bridge_start, bridge_switch, differ,
)
from pycontrollers.master.carrier cimport (
    Carrier, carrier_advance, carrier_command, carrier_next, carrier_next_sample, carrier_start,
    earlier,
)
from pycontrollers.master.clock cimport (
    Instant, Table, locate, table_advance, table_next, table_row, table_seek,
)
from pycontrollers.master.gate_driver cimport (
    GateDriver, driver_follow, driver_next_sample, driver_start,
)
from pycontrollers.master.modulator cimport Modulator, Shaping, shape_duties, shaping_start
from pycontrollers.master.port cimport Port
from pycontrollers.master.sensors cimport (
    I_CONV, N_SIGNALS, V_DC, V_PCC, Feed, Sensors, feed_measurement, presume, sense,
    to_measurements,
)
from pycontrollers.master.stress cimport Stress, stress_conduct, stress_switch

cdef enum:
    MOST_DELAY = 2
    MOST_OUTPUTS = 48       # of a plant, with the optional ones
    MOST_OPTIONAL = 16      # members of one struct
    FIXED_MEASUREMENTS = 11  # the doubles before the optional members
    FIXED_COMMANDS = 6
    ENABLE = 0              # among the optional commands

cdef enum:  # how far the present sample has got
    DUE = 0
    MEASURED = 1
    COMMANDED = 2


ctypedef struct Timing:
    double sample_time
    int delay
    bint modulated
    bint averaged
    double carrier_frequency
    int update              # an UPDATE_ constant of carrier.pxd
    double dead_time
    bint smooth_pcc         # measure the bridge's part of v_pcc as its mean over the last sample
    Modulator modulator


ctypedef struct Wiring:     # value references
    unsigned int outputs[MOST_OUTPUTS]
    int output_count
    unsigned int legs[3]
    unsigned int breaker
    bint has_breaker
    const unsigned int* inputs      # one for each column of Loop.inputs
    Feed feeds[MOST_OPTIONAL]
    int feed_count
    unsigned int held[MOST_OPTIONAL]        # the input that each optional command drives
    bint has_held[MOST_OPTIONAL]
    bint has_filters
    int sensed[N_SIGNALS]           # with filters: the output that each sensor reads


ctypedef struct Loop:
    Timing timing
    Wiring wiring
    Sensors sensors
    Stress stress           # its weights and their count
    References wanted
    double breaker          # 1 or 0; change it through loop_set_breaker
    double held[MOST_OPTIONAL]      # each optional command in force; change through loop_hold
    void* controller
    Start start
    Step step               # NULL repeats the latest command
    Table playback          # gates that apply at their own times, in place of commands
    Table inputs            # further inputs of the plant

    Port port
    bint failed             # the plant returned an error, and is left alone from then on
    int refused             # 1 + the optional command that failed for want of an input, or 0
    long long sample
    long long first_sample  # negative after a run-in
    int stage
    double sample_start     # sample * sample_time; the times below count from here
    double reached          # by the plant
    double next_switch
    double outputs[MOST_OUTPUTS]    # true values at the sample
    double pcc_ripple[3]            # v_pcc at the next sample, less its smoothed value
    Measurements measured
    Command command
    Command queue[MOST_DELAY]
    Shaping shaping
    Carrier carrier
    double gates[3]         # when there is no carrier
    bint blocked            # by a command, an event or a trip; the gates then rest at `off`
    double off[3]
    GateDriver driver
    Bridge bridge
    double applied[3]       # the plant's leg inputs
    double first_closing    # of the breaker, as a time of the run; negative until then


cdef inline int held_count() noexcept nogil:
    return sizeof(Command) // sizeof(double) - FIXED_COMMANDS


cdef inline double* optional_commands(Command* command) noexcept nogil:
    return <double*>command + <int>FIXED_COMMANDS


cdef inline void preset(Command* command) noexcept nogil:
    # What a controller does not write, it leaves as it is.
    cdef int i
    command.breaker = NAN
    for i in range(held_count()):
        optional_commands(command)[i] = NAN


cdef inline void clear_optional(Measurements* measured) noexcept nogil:
    cdef int i
    for i in range(FIXED_MEASUREMENTS, <int>(sizeof(Measurements) // sizeof(double))):
        (<double*>measured)[i] = NAN


cdef inline void start_modulator(Loop* loop) noexcept nogil:
    cdef Timing* timing = &loop.timing
    cdef Modulator* modulator = &timing.modulator
    cdef double period = timing.sample_time
    cdef int leg
    loop.bridge.three_level = loop.stress.three_level = modulator.three_level
    if timing.modulated:
        period = 1 / timing.carrier_frequency
        carrier_start(&loop.carrier, timing.carrier_frequency, timing.update, modulator.three_level)
        shaping_start(&loop.shaping, modulator, timing.carrier_frequency,
                      (timing.delay + 0.5) * timing.sample_time)
    if timing.modulated and timing.averaged:
        loop.stress.averaged_frequency = timing.carrier_frequency
    else:
        driver_start(&loop.driver, modulator.three_level, modulator.minimum_pulse,
                     timing.dead_time, period)
    for leg in range(3):
        loop.off[leg] = loop.gates[leg] = loop.applied[leg] = 0.5 * modulator.three_level


cdef inline void loop_start(Loop* loop) noexcept nogil:
    cdef int i
    start_modulator(loop)
    clear_optional(&loop.measured)
    # Until the first command has passed the delay, the bridge makes no voltage.
    for i in range(3):
        loop.command.legs[i] = 0.5 if loop.timing.modulated else loop.off[i]
    preset(&loop.command)
    loop.first_closing = -1
    for i in range(MOST_DELAY):
        loop.queue[i] = loop.command
    loop.bridge.dead_time = loop.timing.dead_time
    bridge_start(&loop.bridge, loop.gates)
    table_seek(&loop.playback, loop.timing.sample_time)
    table_seek(&loop.inputs, loop.timing.sample_time)


cdef inline void loop_connect(Loop* loop, Port port) noexcept nogil:
    # Gives the plant all its inputs: at the start, and after anything that may have reset them.
    cdef int i
    loop.port = port
    for i in range(held_count()):
        if loop.wiring.has_held[i]:
            plant_set(loop, &loop.wiring.held[i], 1, &loop.held[i])
    plant_set(loop, loop.wiring.legs, 3, loop.applied)
    if loop.wiring.has_breaker:
        plant_set(loop, &loop.wiring.breaker, 1, &loop.breaker)
    if loop.inputs.used:
        plant_set(loop, loop.wiring.inputs, loop.inputs.width, table_row(&loop.inputs))


cdef inline void plant_set(Loop* loop, const unsigned int* references, size_t count,
                           const double* values) noexcept nogil:
    if not loop.failed:
        loop.failed = loop.port.set_real(loop.port.instance, references, count, values) > 1


cdef inline void plant_get(Loop* loop, const unsigned int* references, size_t count,
                           double* values) noexcept nogil:
    if not loop.failed:
        loop.failed = loop.port.get_real(loop.port.instance, references, count, values) > 1


cdef inline void plant_step(Loop* loop, double offset) noexcept nogil:
    # A step as short as rounding is added to the next one.
    cdef double step = offset - loop.reached
    if step > 1e-10 * loop.timing.sample_time and not loop.failed:
        loop.failed = loop.port.do_step(
            loop.port.instance, loop.sample_start + loop.reached, step, True) > 1
        if not loop.failed:
            loop.reached = offset


cdef inline void loop_set_breaker(Loop* loop, bint closed) noexcept nogil:
    if loop.wiring.has_breaker and loop.breaker != closed:
        loop.breaker = closed
        if closed and loop.first_closing < 0:
            loop.first_closing = loop.sample_start + loop.reached
        plant_set(loop, &loop.wiring.breaker, 1, &loop.breaker)


cdef inline void loop_hold(Loop* loop, int which, double value) noexcept nogil:
    if loop.held[which] == value:
        return
    if loop.wiring.has_held[which]:
        loop.held[which] = value
        if which == ENABLE:
            loop.blocked = value < 0.5
        plant_set(loop, &loop.wiring.held[which], 1, &loop.held[which])
    else:
        loop.refused, loop.failed = 1 + which, True


cdef inline const double* leg_currents(Loop* loop, double now, double* room) noexcept nogil:
    if now == 0:
        return loop.outputs + <int>I_CONV
    plant_step(loop, now)
    plant_get(loop, loop.wiring.outputs + <int>I_CONV, 3, room)
    return room


cdef inline void drive_bridge(Loop* loop, const double* gates, double now) noexcept nogil:
    cdef Bridge* bridge = &loop.bridge
    cdef double room[3]
    cdef const double* currents = loop.outputs
    if loop.timing.averaged and loop.timing.modulated:
        if bridge.dead_time > 0:
            currents = leg_currents(loop, now, room)
        bridge_average(bridge, loop.carrier.duty, currents, loop.timing.carrier_frequency)
    elif now == 0 and loop.sample == loop.first_sample:
        bridge_start(bridge, gates)
    elif bridge.dead_time == 0:
        bridge_switch(bridge, gates)
    else:
        bridge_release(bridge, now)
        if differ(gates, bridge.gate):
            bridge_blank(bridge, gates, leg_currents(loop, now, room), now)
        loop.next_switch = earlier(loop.next_switch, bridge_next(bridge))


cdef inline void add_stress(Loop* loop, double now) noexcept nogil:
    # Just before the legs change.
    cdef double room[3]
    cdef double v_dc = loop.outputs[<int>V_DC]
    stress_conduct(&loop.stress, loop.applied, leg_currents(loop, now, room),
                   loop.sample_start + now, v_dc, loop.blocked)
    if loop.stress.averaged_frequency == 0 and not loop.blocked:
        stress_switch(&loop.stress, loop.applied, loop.bridge.level, v_dc)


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
        loop.applied[i] = loop.bridge.level[i]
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
    if loop.timing.modulated:
        carrier_advance(&loop.carrier, now, sample_time)
        gates = loop.carrier.gate
        loop.next_switch = (loop.carrier.turn if loop.timing.averaged
                            else carrier_next(&loop.carrier))
    elif loop.playback.count:
        table_advance(&loop.playback, loop.sample, now, sample_time)
        if loop.playback.used:
            gates = table_row(&loop.playback)
        loop.next_switch = table_next(&loop.playback, loop.sample)
    if loop.inputs.count:
        if table_advance(&loop.inputs, loop.sample, now, sample_time):
            plant_step(loop, now)
            plant_set(loop, loop.wiring.inputs, loop.inputs.width, table_row(&loop.inputs))
        loop.next_switch = earlier(loop.next_switch, table_next(&loop.inputs, loop.sample))
    if loop.blocked:
        gates = loop.off
    if loop.driver.active:
        loop.next_switch = earlier(loop.next_switch, driver_follow(&loop.driver, gates, now))
        gates = loop.driver.gate
    drive_bridge(loop, gates, now)
    if differ(loop.bridge.level, loop.applied):
        apply_levels(loop, now)


cdef inline void loop_hold_now(Loop* loop, int which, double value) noexcept nogil:
    # Also in the middle of a sample, where released gates must take up their pulses.
    loop_hold(loop, which, value)
    if loop.stage == COMMANDED:
        loop_switch(loop, loop.reached)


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
        loop.pcc_ripple[leg] = 0
    loop.stage = COMMANDED
    loop_switch(loop, 0)


cdef inline void loop_advance(Loop* loop, double offset) noexcept nogil:
    # Within the present sample, once it is commanded.
    while loop.next_switch < offset:
        loop_switch(loop, loop.next_switch)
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

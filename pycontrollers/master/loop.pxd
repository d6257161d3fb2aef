# The state of the sample loop, how it starts, and its calls to the plant. sampling.pxd takes the
# samples, and switching.pxd steps the plant from edge to edge between them.
#
# It is plain data and inline functions that need nothing from Python, so an exported FMU can hold
# it too. Zero a Loop, fill in the first group of fields, and call loop_start and loop_connect;
# then loop_run_to, or its parts where something must happen between them.

from libc.math cimport NAN

from pycontrollers.kernel cimport Command, Measurements, References, Start, Step
from pycontrollers.master.bridge cimport Bridge, bridge_start
from pycontrollers.master.carrier cimport Carrier, carrier_start
from pycontrollers.master.clock cimport Table, table_row, table_seek
from pycontrollers.master.gate_driver cimport GateDriver, driver_start
from pycontrollers.master.modulator cimport Modulator, Shaping, shaping_start
from pycontrollers.master.port cimport Port
from pycontrollers.master.sensors cimport N_SIGNALS, Feed, Sensors
from pycontrollers.master.stress cimport Stress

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


ctypedef struct Forecast:   # of the converter's currents: those sampled + per_flux flux + slope t
    bint is_valid           # until the next sample, at whose instant any forecast is exact
    int pause               # samples for which none is made
    double per_flux
    double slope[3]
    double spread           # in A/s: times t, it bounds the error
    double unrest           # the largest drift_change of crests.pxd at the last sample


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
    double plain_until      # before this, nothing is due but the edges of a plain bridge
    double outputs[MOST_OUTPUTS]    # true values at the sample
    double pcc_ripple[3]            # v_pcc at the next sample, less its smoothed value
    Measurements measured
    Command command
    Command queue[MOST_DELAY]
    Shaping shaping
    Carrier carrier
    double gates[3]         # when there is no carrier
    bint is_plain           # unless blocked, only dead time stands between carrier and legs
    bint blocked            # by a command, an event or a trip; the gates then rest at `off`
    double off[3]
    GateDriver driver
    Bridge bridge
    double applied[3]       # the plant's leg inputs
    double moments[3]       # the sum of each one's changes since the sample, times their instants
    Forecast forecast       # whoever watches the run may give one, which spares dead time its reads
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
        carrier_start(&loop.carrier, timing.carrier_frequency, timing.update, modulator.three_level,
                      timing.averaged)
        shaping_start(&loop.shaping, modulator, timing.carrier_frequency,
                      (timing.delay + 0.5) * timing.sample_time)
    if timing.modulated and timing.averaged:
        loop.stress.averaged_frequency = timing.carrier_frequency
    else:
        driver_start(&loop.driver, modulator.three_level, modulator.minimum_pulse,
                     timing.dead_time, period)
    loop.is_plain = timing.modulated and not (
        timing.averaged or timing.smooth_pcc or loop.driver.active)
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


cdef inline void pause_forecast(Loop* loop) noexcept nogil:
    # What the last samples have shown does not hold for a circuit that has changed.
    loop.forecast.is_valid, loop.forecast.pause = False, 3


cdef inline void loop_connect(Loop* loop, Port port) noexcept nogil:
    # Gives the plant all its inputs: at the start, and after anything that may have reset them.
    cdef int i
    loop.port = port
    pause_forecast(loop)
    for i in range(held_count()):
        if loop.wiring.has_held[i]:
            plant_set(loop, &loop.wiring.held[i], 1, &loop.held[i])
    plant_set(loop, loop.wiring.legs, 3, loop.applied)
    if loop.wiring.has_breaker:
        plant_set(loop, &loop.wiring.breaker, 1, &loop.breaker)
    if loop.inputs.used:
        plant_set(loop, loop.wiring.inputs, loop.inputs.width, table_row(&loop.inputs))


cdef inline bint goes_on(Loop* loop, int status) noexcept nogil:
    if status > 1:
        loop.failed = True
    return status <= 1


cdef inline void plant_set(Loop* loop, const unsigned int* references, size_t count,
                           const double* values) noexcept nogil:
    if not loop.failed:
        goes_on(loop, loop.port.set_real(loop.port.instance, references, count, values))


cdef inline void plant_get(Loop* loop, const unsigned int* references, size_t count,
                           double* values) noexcept nogil:
    if not loop.failed:
        goes_on(loop, loop.port.get_real(loop.port.instance, references, count, values))


cdef inline void plant_step(Loop* loop, double offset) noexcept nogil:
    # A step as short as rounding is added to the next one.
    cdef double step = offset - loop.reached
    if step > 1e-10 * loop.timing.sample_time and not loop.failed:
        if goes_on(loop, loop.port.do_step(
                loop.port.instance, loop.sample_start + loop.reached, step, True)):
            loop.reached = offset


cdef inline void loop_set_breaker(Loop* loop, bint closed) noexcept nogil:
    if loop.wiring.has_breaker and loop.breaker != closed:
        loop.breaker = closed
        pause_forecast(loop)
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
            pause_forecast(loop)
        plant_set(loop, &loop.wiring.held[which], 1, &loop.held[which])
    else:
        loop.refused, loop.failed = 1 + which, True

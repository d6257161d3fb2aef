# The sample loop under watch: it is recorded, searched for peaks, and stopped at its limits.

from libc.math cimport fabs, isfinite, remainder

from pycontrollers.kernel cimport Probe
from pycontrollers.master.carrier cimport earlier
from pycontrollers.master.clock cimport table_next, table_seek
from pycontrollers.master.crests cimport (
    SEARCHED_AFTER_MARK, Crests, crests_add, crests_sample, may_peak, next_search, plan_look,
)
from pycontrollers.master.forecast cimport make_forecast
from pycontrollers.master.loop cimport COMMANDED, DUE, MOST_OUTPUTS, Loop, plant_get, plant_step
from pycontrollers.master.recorder cimport (
    Extremes, History, Track, extremes_add, extremes_widen, history_add, track_next, track_write,
    track_write_more,
)
from pycontrollers.master.sampling cimport (
    loop_advance, loop_command, loop_control, loop_end_sample, loop_measure,
)
from pycontrollers.master.sensors cimport N_SIGNALS
from pycontrollers.master.switching cimport find_flux, loop_switch, loop_switch_before


ctypedef struct Run:
    Loop loop
    Probe read_probes       # NULL unless a kernel's probes are recorded
    double* offered
    double* probes
    const int* chosen       # the place in `offered` of each of `probes`
    double limits[N_SIGNALS]
    Track trace
    Track detail
    bint has_more           # columns for optional signals or probes
    Extremes extremes
    Crests crests
    double fixed_step       # of a plant that cannot be read in between; otherwise 0
    History history
    int runaway             # the output, or N_SIGNALS + the leg command, that stopped it; or -1
    double runaway_value


cdef inline void run_until(Run* run, long long sample, double offset) noexcept nogil:
    cdef Loop* loop = &run.loop
    while loop.sample < sample and take_sample(run):
        record_before(run, loop.timing.sample_time)
        find_flux(loop, loop.timing.sample_time, run.crests.flux)
        loop_end_sample(loop)
    if offset > 0 and take_sample(run):
        record_before(run, offset)
        loop_advance(loop, offset)


cdef inline bint measured_early(Run* run) noexcept nogil:
    cdef int i
    if run.loop.stage == DUE and running(run):
        loop_measure(&run.loop)
        for i in range(N_SIGNALS):
            if not fabs(run.loop.outputs[i]) <= run.limits[i] and run.runaway < 0:
                run.runaway, run.runaway_value = i, run.loop.outputs[i]
    return running(run)


cdef inline bint running(Run* run) noexcept nogil:
    return run.runaway < 0 and not run.loop.failed


cdef inline bint take_sample(Run* run) noexcept nogil:
    if run.loop.stage == DUE and running(run):
        take_measurements(run)
    if run.loop.stage != COMMANDED and running(run):
        loop_control(&run.loop)
        if run.read_probes != NULL:
            take_probes(run)
        apply_command(run)
    return running(run)


cdef inline void take_probes(Run* run) noexcept nogil:
    cdef Loop* loop = &run.loop
    cdef int i
    run.read_probes(loop.controller, &loop.measured, &loop.wanted, &loop.command, run.offered)
    for i in range(run.trace.probe_count):
        run.probes[i] = run.offered[run.chosen[i]]


cdef inline void take_measurements(Run* run) noexcept nogil:
    cdef const double* outputs = run.loop.outputs
    cdef int i
    loop_measure(&run.loop)
    crests_add(&run.crests, &run.loop, outputs)
    for i in range(N_SIGNALS):
        if not fabs(outputs[i]) <= run.limits[i]:
            stop_at_limit(run)
            return
    extremes_add(&run.extremes, outputs)
    history_add(&run.history, run.loop.sample, outputs)


cdef inline void stop_at_limit(Run* run) noexcept nogil:
    cdef const double* outputs = run.loop.outputs
    cdef double excess, worst = 0
    cdef int i
    for i in range(N_SIGNALS):
        excess = fabs(outputs[i]) / run.limits[i]
        if not excess <= worst:
            worst, run.runaway, run.runaway_value = excess, i, outputs[i]
            if not isfinite(outputs[i]):
                return
    # The waveforms end on the value that is reported.
    extremes_add(&run.extremes, outputs)
    write_rows(run, 0, outputs)


cdef inline bint accepts_command(Run* run) noexcept nogil:
    cdef int leg
    for leg in range(3):
        if not isfinite(run.loop.command.legs[leg]):
            run.runaway, run.runaway_value = N_SIGNALS + leg, run.loop.command.legs[leg]
            return False
    return True


cdef inline void apply_command(Run* run) noexcept nogil:
    if accepts_command(run):
        loop_command(&run.loop)
        crests_sample(&run.crests, &run.loop)
        if run.loop.bridge.dead_time > 0:
            make_forecast(&run.crests, &run.loop)
        write_rows(run, 0, run.loop.outputs)


cdef inline void write_row(Run* run, Track* track, const double* outputs) noexcept nogil:
    if run.has_more:
        track_write_more(track, &run.loop, outputs)
    track_write(track, &run.loop, outputs)


cdef inline void write_rows(Run* run, double now, const double* outputs) noexcept nogil:
    if track_next(&run.trace, run.loop.sample) <= now:
        write_row(run, &run.trace, outputs)
    if track_next(&run.detail, run.loop.sample) <= now:
        write_row(run, &run.detail, outputs)


cdef inline void switch_watched(Run* run, double until) noexcept nogil:
    cdef Loop* loop = &run.loop
    if run.crests.is_calm:
        loop_switch_before(loop, until)
    while loop.next_switch < until:
        if may_peak(&run.crests, loop, loop.next_switch):
            look(run, loop.next_switch)
        loop_switch(loop, loop.next_switch)


cdef inline bint read_row(Run* run, double now, double* outputs) noexcept nogil:
    cdef Loop* loop = &run.loop
    if loop.next_switch < now:
        switch_watched(run, now)
    plant_step(loop, now)
    plant_get(loop, loop.wiring.outputs, loop.wiring.output_count, outputs)
    return not loop.failed


cdef inline void record_before(Run* run, double offset) noexcept nogil:
    cdef Loop* loop = &run.loop
    cdef double outputs[MOST_OUTPUTS]
    cdef double now
    while not loop.failed:
        now = earlier(offset, earlier(track_next(&run.trace, loop.sample), run.crests.next_look))
        while track_next(&run.detail, loop.sample) < now:  # most of a short run's rows
            if not read_row(run, run.detail.next.offset, outputs):
                return
            write_row(run, &run.detail, outputs)
        if loop.next_switch < now:
            switch_watched(run, now)
        if now >= offset or loop.failed:
            return
        if now == run.crests.next_look:
            take_planned_look(run, now)
        if now == track_next(&run.trace, loop.sample) and read_row(run, now, outputs):
            write_rows(run, now, outputs)


cdef inline void look(Run* run, double now) noexcept nogil:
    # Reads the plant between samples, for its peaks.
    cdef Loop* loop = &run.loop
    cdef double outputs[N_SIGNALS]
    cdef int i
    if run.fixed_step and fabs(remainder(now, run.fixed_step)) > 1e-4 * run.fixed_step:
        return
    plant_step(loop, now)
    plant_get(loop, loop.wiring.outputs, N_SIGNALS, outputs)
    if loop.failed:
        return
    crests_add(&run.crests, loop, outputs)
    extremes_widen(&run.extremes, outputs)
    # A runaway is left to the next sample, unless the samples are blind to it.
    for i in range(N_SIGNALS):
        if fabs(outputs[i]) > 2 * run.limits[i] and run.runaway < 0:
            run.runaway, run.runaway_value = i, outputs[i]


cdef inline void take_planned_look(Run* run, double now) noexcept nogil:
    cdef Crests* crests = &run.crests
    cdef Loop* loop = &run.loop
    look(run, now)
    if next_search(crests, loop) <= now:
        crests.looks_left -= 1
    if table_next(&crests.marks, loop.sample) <= now:
        crests.marks.used += 1
        table_seek(&crests.marks, loop.timing.sample_time)
        crests.peaks += 2
        crests.searches_left = SEARCHED_AFTER_MARK
        look(run, now)
    plan_look(crests, loop)

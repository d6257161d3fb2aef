"""The loop of loop.pxd with recording and limits, for master.py to drive."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport fabs, isfinite, remainder

from pycontrollers.kernel cimport Command, Configure, Measurements, Probe, References, Start, Step
from pycontrollers.master.carrier cimport earlier
from pycontrollers.master.clock cimport Instant, Table, locate, table_next, table_seek
from pycontrollers.master.crests cimport (
    SEARCHED_AFTER_MARK, Crests, Ripple, crests_add, crests_sample, integrate_levels, may_peak,
    next_search, plan_look,
)
from pycontrollers.master.loop cimport (
    COMMANDED, DUE, MEASURED, MOST_OPTIONAL, MOST_OUTPUTS, Loop, Timing, loop_advance, loop_command,
    loop_connect, loop_control, loop_end_sample, loop_hold_now, loop_measure, loop_set_breaker,
    loop_start, loop_switch, plant_get, plant_step,
)
from pycontrollers.master.port cimport DoStep, GetReal, Port, SetReal
from pycontrollers.master.recorder cimport (
    Extremes, History, Record, Track, extremes_add, extremes_widen, history_add, track_next,
    track_seek, track_write, track_write_more,
)
from pycontrollers.master.run_in cimport loop_begin_early, loop_prime, loop_reach_zero
from pycontrollers.master.sensors cimport N_SIGNALS, Feed, Sensor

CAPACITY = {"outputs": MOST_OUTPUTS, "optional": MOST_OPTIONAL}


def instant(double t, double sample_time):
    """Return the latest sample at or before `t` and the time since, ignoring rounding."""
    cdef Instant found = locate(t, sample_time)
    return found.sample, found.offset


cdef void* allocate(size_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef int fill(void* target, size_t size, numbers) except -1:
    cdef size_t i
    if len(numbers) * sizeof(double) != size:
        raise ValueError("kernel.pxd and signals.py differ; build the package again")
    for i in range(size // sizeof(double)):
        (<double*>target)[i] = numbers[i]
    return 0


cdef class Engine:
    """One run. Its arguments have been checked by the caller."""

    cdef Loop loop
    cdef Configure configure_controller
    cdef Probe read_probes          # NULL unless a kernel's probes are recorded
    cdef double[::1] offered, probes
    cdef const int[::1] chosen      # the place in `offered` of each of `probes`
    cdef double limits[N_SIGNALS]
    cdef Record* records
    cdef int record_count
    cdef Track trace, detail
    cdef bint has_more          # columns for optional signals or probes
    cdef Extremes extremes
    cdef Crests crests
    cdef public double fixed_step   # of a plant that cannot be read in between; otherwise 0
    cdef History history
    cdef list borrowed          # the owners of memory that the structs point into
    cdef readonly int runaway   # the output, or N_SIGNALS + the leg command, that stopped the run
    cdef readonly double runaway_value

    def __init__(self, Timing timing, outputs, legs, breaker, bint breaker_closed, limits):
        cdef int i
        self.loop.timing = timing
        for i in range(len(outputs)):
            self.loop.wiring.outputs[i] = outputs[i]
        self.loop.wiring.output_count = len(outputs)
        self.loop.wiring.legs = legs
        self.loop.wiring.has_breaker = breaker is not None
        self.loop.wiring.breaker = breaker or 0
        self.loop.breaker = breaker_closed
        self.limits = limits
        self.borrowed = []
        self.runaway = -1
        loop_start(&self.loop)

    def __dealloc__(self):
        PyMem_Free(self.loop.controller)
        PyMem_Free(self.records)

    def use_kernel(self, kernel):
        self.borrowed.append(kernel)
        self.loop.controller = allocate(1, kernel.size)
        self.configure_controller = <Configure><size_t>kernel.configure
        self.loop.start = <Start><size_t>kernel.start
        self.loop.step = <Step><size_t>kernel.step

    def use_optional(self, feeds, inputs, resting):
        """Wire the optional signals; `inputs` has None for each that the plant lacks."""
        cdef Feed feed
        cdef int i
        for i, feed in enumerate(feeds):
            self.loop.wiring.feeds[i] = feed
        self.loop.wiring.feed_count = len(feeds)
        for i, reference in enumerate(inputs):
            self.loop.wiring.has_held[i] = reference is not None
            self.loop.wiring.held[i] = reference or 0
            self.loop.held[i] = resting[i]

    def use_probes(self, double[::1] probes):
        """Record whatever `probes` holds when a row is written."""
        self.probes = probes
        self.trace.probes = self.detail.probes = &probes[0]
        self.trace.probe_count = self.detail.probe_count = probes.shape[0]

    def use_kernel_probes(self, size_t function, double[::1] offered, const int[::1] chosen):
        self.read_probes = <Probe>function
        self.offered, self.chosen = offered, chosen

    def use_sensors(self, channels, seed):
        cdef Sensor channel
        cdef int i
        for i, channel in enumerate(channels):
            self.loop.sensors.channel[i] = channel
        self.loop.sensors.seed = seed
        self.loop.sensors.imperfect = True

    def use_filters(self, sensed):
        self.loop.wiring.sensed = sensed
        self.loop.wiring.has_filters = True

    def use_energies(self, const double[:, ::1] weights):
        self.borrowed.append(weights)
        self.loop.stress.weights, self.loop.stress.count = &weights[0, 0], weights.shape[0]

    def use_playback(self, times, rows):
        self.use_table(&self.loop.playback, times, rows)

    def use_inputs(self, times, rows, const unsigned int[::1] references):
        self.borrowed.append(references)
        self.loop.wiring.inputs = &references[0]
        self.use_table(&self.loop.inputs, times, rows)

    cdef use_table(self, Table* table, const double[::1] times, const double[:, ::1] rows):
        self.borrowed += [times, rows]
        table.times, table.rows = &times[0], &rows[0, 0]
        table.count, table.width = rows.shape[0], rows.shape[1]
        table_seek(table, self.loop.timing.sample_time)

    def use_records(self, records, double[:, ::1] lowest, double[:, ::1] highest, samples_per_bin):
        """Fill `records`: first the whole run, then the spans in order of time."""
        cdef double[:, ::1] columns
        cdef int i
        self.borrowed += [records, lowest, highest]
        self.record_count = len(records)
        self.records = <Record*>allocate(self.record_count, sizeof(Record))
        for i, record in enumerate(records):
            columns = record.columns
            self.records[i] = Record(
                &columns[0, 0], columns.shape[1], record.rows, 0, record.first, record.step)
        self.has_more = records[0].has_more
        self.trace.record = self.records
        self.trace.end = self.detail.record = self.records + 1
        self.detail.end = self.records + self.record_count
        track_seek(&self.trace, self.loop.timing.sample_time)
        track_seek(&self.detail, self.loop.timing.sample_time)
        self.extremes = Extremes(&lowest[0, 0], &highest[0, 0], samples_per_bin, samples_per_bin)

    def use_crests(self, Ripple ripple, marks, double[:, ::1] peaks, double closing_span):
        """Fill a row of `peaks` up to each of `marks`, and one after the last."""
        self.use_table(&self.crests.marks, marks, peaks[:len(marks)])
        self.crests.ripple, self.crests.closing_span = ripple, closing_span
        self.crests.peaks = &peaks[0, 0]
        self.crests.searches_left = SEARCHED_AFTER_MARK

    def use_history(self, double[:, ::1] rows, long long first, long long stride):
        self.borrowed.append(rows)
        self.history = History(&rows[0, 0], rows.shape[0], rows.shape[1], 0, first, stride)

    def connect(self, size_t instance, size_t set_real, size_t do_step, size_t get_real):
        loop_connect(&self.loop, Port(
            <void*>instance, <SetReal>set_real, <DoStep>do_step, <GetReal>get_real))

    def configure(self, const double[::1] settings):
        self.configure_controller(self.loop.controller, &settings[0])

    def set_references(self, numbers):
        fill(&self.loop.wanted, sizeof(References), numbers)

    def hold(self, int which, double value):
        loop_hold_now(&self.loop, which, value)

    def set_breaker(self, bint closed):
        loop_set_breaker(&self.loop, closed)

    @property
    def position(self):
        return self.loop.sample, self.loop.reached

    @property
    def sample_due(self):
        return self.loop.stage != COMMANDED

    @property
    def failed(self):
        return self.loop.failed

    @property
    def refused(self):
        return self.loop.refused - 1

    @property
    def breaker_closed(self):
        return self.loop.breaker > 0.5

    @property
    def first_closing(self):
        return self.loop.first_closing

    @property
    def closing_peak(self):
        return self.crests.closing_peak

    @property
    def history_filled(self):
        return self.history.filled

    @property
    def filled(self):
        return [self.records[i].filled for i in range(self.record_count)]

    def measure_again(self):
        """Let a sample that was read but not yet answered see a change of the plant."""
        if self.loop.stage == MEASURED:
            loop_measure(&self.loop)

    def measure(self):
        """Return the fixed members of the latest sample's Measurements, taking it if it is due."""
        if self.loop.stage == DUE:
            self.take_measurements()
        measured = &self.loop.measured
        return (measured.t, measured.i_conv, measured.v_cap, measured.i_grid, measured.v_pcc,
                measured.v_dc, measured.breaker_closed > 0.5)

    def measured_numbers(self):
        cdef const double* numbers = <double*>&self.loop.measured
        return [numbers[i] for i in range(sizeof(Measurements) // sizeof(double))]

    def command(self, tuple numbers):
        """Answer the sample just measured, in place of the kernel."""
        fill(&self.loop.command, sizeof(Command), numbers)
        self.apply_command()

    def advance(self, long long sample, double offset):
        """Run up to an instant, leaving what is due at that instant itself for later."""
        cdef Loop* loop = &self.loop
        with nogil:
            while loop.sample < sample and self.take_sample():
                self.record_before(loop.timing.sample_time)
                integrate_levels(&self.crests, loop, loop.timing.sample_time)
                loop_end_sample(loop)
            if offset > 0 and self.take_sample():
                self.record_before(offset)
                loop_advance(loop, offset)

    def finish(self):
        """Take the sample and the rows that fall on the last instant."""
        if self.take_sample():
            self.record_before(self.loop.reached + 1e-6 * self.loop.timing.sample_time)

    def begin_early(self, double t):
        loop_begin_early(&self.loop, t)

    def prime(self, duties):
        cdef double legs[3]
        legs = duties
        loop_prime(&self.loop, legs)

    def run_in(self, long long sample, answer, double[:, ::1] kept, long long stride):
        """Run up to a sample before t = 0, keeping only the outputs of the last ones.

        `answer` returns the numbers of a command, or is None for a kernel.
        """
        cdef Loop* loop = &self.loop
        cdef bint is_compiled = answer is None
        cdef long long row
        cdef int i
        with nogil:
            while loop.sample < sample and self.measured_early():
                row = loop.sample + kept.shape[0] * stride
                if row >= 0 and row % stride == 0:
                    for i in range(N_SIGNALS):
                        kept[row // stride, i] = loop.outputs[i]
                if is_compiled:
                    loop_control(loop)
                else:
                    with gil:
                        fill(&loop.command, sizeof(Command), answer())
                for i in range(3):
                    if not isfinite(loop.command.legs[i]):
                        self.runaway, self.runaway_value = N_SIGNALS + i, loop.command.legs[i]
                if self.running():
                    loop_command(loop)
                    loop_end_sample(loop)
        if loop.sample == 0:
            loop_reach_zero(loop)

    def stop_at_zero(self):
        """End a run that ran away in its run-in, with the values that it had as its only row."""
        self.loop.sample = 0
        self.loop.sample_start = self.loop.reached = 0
        extremes_add(&self.extremes, self.loop.outputs)
        self.write_rows(0, self.loop.outputs)

    def measure_early(self):
        return self.measured_early()

    cdef bint measured_early(self) noexcept nogil:
        cdef int i
        if self.loop.stage == DUE and self.running():
            loop_measure(&self.loop)
            for i in range(N_SIGNALS):
                if not fabs(self.loop.outputs[i]) <= self.limits[i] and self.runaway < 0:
                    self.runaway, self.runaway_value = i, self.loop.outputs[i]
        return self.running()

    cdef inline bint running(self) noexcept nogil:
        return self.runaway < 0 and not self.loop.failed

    cdef inline bint take_sample(self) noexcept nogil:
        if self.loop.stage == DUE and self.running():
            self.take_measurements()
        if self.loop.stage != COMMANDED and self.running():
            loop_control(&self.loop)
            if self.read_probes != NULL:
                self.take_probes()
            self.apply_command()
        return self.running()

    cdef void take_probes(self) noexcept nogil:
        cdef Loop* loop = &self.loop
        cdef int i
        self.read_probes(
            loop.controller, &loop.measured, &loop.wanted, &loop.command, &self.offered[0])
        for i in range(self.trace.probe_count):
            self.probes[i] = self.offered[self.chosen[i]]

    cdef void take_measurements(self) noexcept nogil:
        cdef const double* outputs = self.loop.outputs
        cdef bint within = True
        cdef int i
        loop_measure(&self.loop)
        for i in range(N_SIGNALS):
            within &= fabs(outputs[i]) <= self.limits[i]
        crests_add(&self.crests, &self.loop, outputs)
        if within:
            extremes_add(&self.extremes, outputs)
            history_add(&self.history, self.loop.sample, outputs)
        else:
            self.stop_at_limit()

    cdef void stop_at_limit(self) noexcept nogil:
        cdef const double* outputs = self.loop.outputs
        cdef double excess, worst = 0
        cdef int i
        for i in range(N_SIGNALS):
            excess = fabs(outputs[i]) / self.limits[i]
            if not excess <= worst:
                worst, self.runaway, self.runaway_value = excess, i, outputs[i]
                if not isfinite(outputs[i]):
                    return
        # The waveforms end on the value that is reported.
        extremes_add(&self.extremes, outputs)
        self.write_rows(0, outputs)

    cdef void apply_command(self) noexcept nogil:
        cdef int leg
        for leg in range(3):
            if not isfinite(self.loop.command.legs[leg]):
                self.runaway, self.runaway_value = N_SIGNALS + leg, self.loop.command.legs[leg]
                return
        loop_command(&self.loop)
        crests_sample(&self.crests, &self.loop)
        self.write_rows(0, self.loop.outputs)

    cdef void write_more(self, double now, const double* outputs) noexcept nogil:
        if track_next(&self.trace, self.loop.sample) <= now:
            track_write_more(&self.trace, &self.loop, outputs)
        if track_next(&self.detail, self.loop.sample) <= now:
            track_write_more(&self.detail, &self.loop, outputs)

    cdef inline void write_rows(self, double now, const double* outputs) noexcept nogil:
        if self.has_more:
            self.write_more(now, outputs)
        if track_next(&self.trace, self.loop.sample) <= now:
            track_write(&self.trace, &self.loop, outputs)
        if track_next(&self.detail, self.loop.sample) <= now:
            track_write(&self.detail, &self.loop, outputs)

    cdef inline void record_before(self, double offset) noexcept nogil:
        cdef Loop* loop = &self.loop
        cdef double outputs[MOST_OUTPUTS]
        cdef double row, now, edge
        while True:
            row = earlier(track_next(&self.trace, loop.sample),
                          track_next(&self.detail, loop.sample))
            now = earlier(row, self.crests.next_look)
            while loop.next_switch < earlier(now, offset):
                edge = loop.next_switch
                if may_peak(&self.crests, loop, edge):
                    self.look(edge)
                loop_switch(loop, edge)
            if now >= offset or loop.failed:
                return
            if now == self.crests.next_look:
                self.take_planned_look(now)
            if now == row:
                plant_step(loop, now)
                plant_get(loop, loop.wiring.outputs, loop.wiring.output_count, outputs)
                if loop.failed:
                    return
                self.write_rows(now, outputs)

    cdef void look(self, double now) noexcept nogil:
        # Reads the plant between samples, for its peaks.
        cdef Loop* loop = &self.loop
        cdef double outputs[N_SIGNALS]
        cdef int i
        if self.fixed_step and fabs(remainder(now, self.fixed_step)) > 1e-4 * self.fixed_step:
            return
        plant_step(loop, now)
        plant_get(loop, loop.wiring.outputs, N_SIGNALS, outputs)
        if loop.failed:
            return
        crests_add(&self.crests, loop, outputs)
        extremes_widen(&self.extremes, outputs)
        # A runaway is left to the next sample, unless the samples are blind to it.
        for i in range(N_SIGNALS):
            if fabs(outputs[i]) > 2 * self.limits[i] and self.runaway < 0:
                self.runaway, self.runaway_value = i, outputs[i]

    cdef void take_planned_look(self, double now) noexcept nogil:
        cdef Crests* crests = &self.crests
        cdef Loop* loop = &self.loop
        self.look(now)
        if next_search(crests, loop) <= now:
            crests.looks_left -= 1
        if table_next(&crests.marks, loop.sample) <= now:
            crests.marks.used += 1
            table_seek(&crests.marks, loop.timing.sample_time)
            crests.peaks += 2
            crests.searches_left = SEARCHED_AFTER_MARK
            self.look(now)
        plan_look(crests, loop)

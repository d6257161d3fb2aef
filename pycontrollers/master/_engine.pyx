"""The compiled run of run.pxd, for master.py to set up and drive."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free

from pycontrollers.kernel cimport Command, Configure, Measurements, Probe, References, Start, Step
from pycontrollers.master.clock cimport Instant, Table, locate, table_seek
from pycontrollers.master.crests cimport Ripple, crests_start
from pycontrollers.master.loop cimport (
    COMMANDED, DUE, MEASURED, MOST_OPTIONAL, MOST_OUTPUTS, Loop, Timing, loop_connect,
    loop_set_breaker, loop_start,
)
from pycontrollers.master.port cimport DoStep, GetReal, Port, SetReal
from pycontrollers.master.recorder cimport Extremes, History, Record, extremes_add, track_seek
from pycontrollers.master.run cimport (
    Run, accepts_command, apply_command, measured_early, record_before, run_until, running,
    take_measurements, take_sample, write_rows,
)
from pycontrollers.master.run_in cimport loop_begin_early, loop_prime, loop_reach_zero
from pycontrollers.master.sampling cimport loop_command, loop_control, loop_end_sample, loop_measure
from pycontrollers.master.sensors cimport N_SIGNALS, Feed, Sensor
from pycontrollers.master.switching cimport loop_hold_now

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

    cdef Run run
    cdef Configure configure_controller
    cdef Record* records
    cdef int record_count
    cdef list borrowed          # the owners of memory that the structs point into

    def __init__(self, Timing timing, outputs, legs, breaker, bint breaker_closed, limits):
        cdef int i
        self.run.loop.timing = timing
        for i in range(len(outputs)):
            self.run.loop.wiring.outputs[i] = outputs[i]
        self.run.loop.wiring.output_count = len(outputs)
        self.run.loop.wiring.legs = legs
        self.run.loop.wiring.has_breaker = breaker is not None
        self.run.loop.wiring.breaker = breaker or 0
        self.run.loop.breaker = breaker_closed
        self.run.limits = limits
        self.borrowed = []
        self.run.runaway = -1
        loop_start(&self.run.loop)

    def __dealloc__(self):
        PyMem_Free(self.run.loop.controller)
        PyMem_Free(self.records)

    def use_kernel(self, kernel):
        self.borrowed.append(kernel)
        self.run.loop.controller = allocate(1, kernel.size)
        self.configure_controller = <Configure><size_t>kernel.configure
        self.run.loop.start = <Start><size_t>kernel.start
        self.run.loop.step = <Step><size_t>kernel.step

    def use_optional(self, feeds, inputs, resting):
        """Wire the optional signals; `inputs` has None for each that the plant lacks."""
        cdef Feed feed
        cdef int i
        for i, feed in enumerate(feeds):
            self.run.loop.wiring.feeds[i] = feed
        self.run.loop.wiring.feed_count = len(feeds)
        for i, reference in enumerate(inputs):
            self.run.loop.wiring.has_held[i] = reference is not None
            self.run.loop.wiring.held[i] = reference or 0
            self.run.loop.held[i] = resting[i]

    def use_probes(self, double[::1] probes):
        """Record whatever `probes` holds when a row is written."""
        self.borrowed.append(probes)
        self.run.probes = &probes[0]
        self.run.trace.probes = self.run.detail.probes = &probes[0]
        self.run.trace.probe_count = self.run.detail.probe_count = probes.shape[0]

    def use_kernel_probes(self, size_t function, double[::1] offered, const int[::1] chosen):
        self.run.read_probes = <Probe>function
        self.borrowed += [offered, chosen]
        self.run.offered, self.run.chosen = &offered[0], &chosen[0]

    def use_sensors(self, channels, seed):
        cdef Sensor channel
        cdef int i
        for i, channel in enumerate(channels):
            self.run.loop.sensors.channel[i] = channel
        self.run.loop.sensors.seed = seed
        self.run.loop.sensors.imperfect = True

    def use_filters(self, sensed):
        self.run.loop.wiring.sensed = sensed
        self.run.loop.wiring.has_filters = True

    def use_energies(self, const double[:, ::1] weights):
        self.borrowed.append(weights)
        self.run.loop.stress.weights, self.run.loop.stress.count = &weights[0, 0], weights.shape[0]

    def use_playback(self, times, rows):
        self.use_table(&self.run.loop.playback, times, rows)

    def use_inputs(self, times, rows, const unsigned int[::1] references):
        self.borrowed.append(references)
        self.run.loop.wiring.inputs = &references[0]
        self.use_table(&self.run.loop.inputs, times, rows)

    cdef use_table(self, Table* table, const double[::1] times, const double[:, ::1] rows):
        self.borrowed += [times, rows]
        table.times, table.rows = &times[0], &rows[0, 0]
        table.count, table.width = rows.shape[0], rows.shape[1]
        table_seek(table, self.run.loop.timing.sample_time)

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
        self.run.has_more = records[0].has_more
        self.run.trace.record = self.records
        self.run.trace.end = self.run.detail.record = self.records + 1
        self.run.detail.end = self.records + self.record_count
        track_seek(&self.run.trace, self.run.loop.timing.sample_time)
        track_seek(&self.run.detail, self.run.loop.timing.sample_time)
        self.run.extremes = Extremes(
            &lowest[0, 0], &highest[0, 0], samples_per_bin, samples_per_bin)

    def use_crests(self, Ripple ripple, marks, double[:, ::1] peaks, double closing_span):
        """Fill a row of `peaks` up to each of `marks`, and one after the last."""
        self.use_table(&self.run.crests.marks, marks, peaks[:len(marks)])
        self.run.crests.peaks, self.run.crests.closing_span = &peaks[0, 0], closing_span
        crests_start(&self.run.crests, ripple, self.run.loop.timing.sample_time)

    def forget_ripple(self):
        self.run.crests.ripple.gain = 0

    def use_history(self, double[:, ::1] rows, long long first, long long stride):
        self.borrowed.append(rows)
        self.run.history = History(&rows[0, 0], rows.shape[0], rows.shape[1], 0, first, stride)

    def connect(self, size_t instance, size_t set_real, size_t do_step, size_t get_real):
        loop_connect(&self.run.loop, Port(
            <void*>instance, <SetReal>set_real, <DoStep>do_step, <GetReal>get_real))

    def configure(self, const double[::1] settings):
        self.configure_controller(self.run.loop.controller, &settings[0])

    def set_references(self, numbers):
        fill(&self.run.loop.wanted, sizeof(References), numbers)

    def hold(self, int which, double value):
        loop_hold_now(&self.run.loop, which, value)

    def set_breaker(self, bint closed):
        loop_set_breaker(&self.run.loop, closed)

    def use_fixed_step(self, double step):
        self.run.fixed_step = step

    @property
    def runaway(self):
        return self.run.runaway

    @property
    def runaway_value(self):
        return self.run.runaway_value

    @property
    def position(self):
        return self.run.loop.sample, self.run.loop.reached

    @property
    def sample_due(self):
        return self.run.loop.stage != COMMANDED

    @property
    def failed(self):
        return self.run.loop.failed

    @property
    def refused(self):
        return self.run.loop.refused - 1

    @property
    def breaker_closed(self):
        return self.run.loop.breaker > 0.5

    @property
    def first_closing(self):
        return self.run.loop.first_closing

    @property
    def closing_peak(self):
        return self.run.crests.closing_peak

    @property
    def history_filled(self):
        return self.run.history.filled

    @property
    def filled(self):
        return [self.records[i].filled for i in range(self.record_count)]

    def measure_again(self):
        """Let a sample that was read but not yet answered see a change of the plant."""
        if self.run.loop.stage == MEASURED:
            loop_measure(&self.run.loop)

    def measure(self):
        """Return the fixed members of the latest sample's Measurements, taking it if it is due."""
        if self.run.loop.stage == DUE:
            take_measurements(&self.run)
        measured = &self.run.loop.measured
        return (measured.t, measured.i_conv, measured.v_cap, measured.i_grid, measured.v_pcc,
                measured.v_dc, measured.breaker_closed > 0.5)

    def measured_numbers(self):
        cdef const double* numbers = <double*>&self.run.loop.measured
        return [numbers[i] for i in range(sizeof(Measurements) // sizeof(double))]

    def command(self, tuple numbers):
        """Answer the sample just measured, in place of the kernel."""
        fill(&self.run.loop.command, sizeof(Command), numbers)
        apply_command(&self.run)

    def advance(self, long long sample, double offset):
        """Run up to an instant, leaving what is due at that instant itself for later."""
        with nogil:
            run_until(&self.run, sample, offset)

    def finish(self):
        """Take the sample and the rows that fall on the last instant."""
        cdef Loop* loop = &self.run.loop
        if take_sample(&self.run):
            record_before(&self.run, loop.reached + 1e-6 * loop.timing.sample_time)

    def begin_early(self, double t):
        loop_begin_early(&self.run.loop, t)

    def prime(self, duties):
        cdef double legs[3]
        legs = duties
        loop_prime(&self.run.loop, legs)

    def run_in(self, long long sample, answer, double[:, ::1] kept, long long stride):
        """Run up to a sample before t = 0, keeping only the outputs of the last ones.

        `answer` returns the numbers of a command, or is None for a kernel.
        """
        cdef Loop* loop = &self.run.loop
        cdef bint is_compiled = answer is None
        cdef long long row
        cdef int i
        with nogil:
            while loop.sample < sample and measured_early(&self.run):
                row = loop.sample + kept.shape[0] * stride
                if row >= 0 and row % stride == 0:
                    for i in range(N_SIGNALS):
                        kept[row // stride, i] = loop.outputs[i]
                if is_compiled:
                    loop_control(loop)
                else:
                    with gil:
                        fill(&loop.command, sizeof(Command), answer())
                if accepts_command(&self.run) and running(&self.run):
                    loop_command(loop)
                    loop_end_sample(loop)
        if loop.sample == 0:
            loop_reach_zero(loop)

    def stop_at_zero(self):
        """End a run that ran away in its run-in, with the values that it had as its only row."""
        self.run.loop.sample = 0
        self.run.loop.sample_start = self.run.loop.reached = 0
        extremes_add(&self.run.extremes, self.run.loop.outputs)
        write_rows(&self.run, 0, self.run.loop.outputs)

    def measure_early(self):
        return measured_early(&self.run)

"""A port in front of another: it converts signals, and keeps to the rules of co-simulation."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport fabs, rint

from pycontrollers.master.port cimport DoStep, GetReal, Port, SetReal

cdef enum:
    OK = 0
    WARNING = 1
    ERROR = 3

# Seconds: too short for a converter's states to move, and long enough for an FMU's solver.
cdef double INSTANT = 1e-10

ctypedef struct Channel:
    int place               # among the references of outputs or of inputs; -1 for a constant
    double scale
    double offset
    double written          # the value of an input that the FMU has

ctypedef struct Line:
    Port inner
    Channel* channels
    unsigned int* references    # the outputs', then the inputs'
    double* outputs
    int output_count
    unsigned int* chosen    # room for one call
    double* values
    bint needs_step         # between a set and a get
    double fixed_step       # 0 if any step will do
    bint outputs_current
    bint was_set            # since the last step
    double start_time
    double t                # of the loop
    double ahead            # by which the FMU's time leads it
    long long steps_taken
    bint missed_step


cdef int read_outputs(Line* line) noexcept nogil:
    cdef double instant = INSTANT + 1e-13 * fabs(line.t)
    if line.outputs_current:
        return OK
    if line.needs_step and line.was_set:
        if line.inner.do_step(line.inner.instance, line.t + line.ahead, instant, True) > WARNING:
            return ERROR
        line.ahead += instant
        line.was_set = False
    line.outputs_current = True
    return line.inner.get_real(
        line.inner.instance, line.references, line.output_count, line.outputs)


cdef int prepare_set(Line* line) noexcept nogil:
    # An FMU with a fixed step cannot show the effect before its next, so its outputs are kept.
    cdef int status = read_outputs(line) if line.fixed_step else OK
    line.outputs_current = line.fixed_step != 0
    line.was_set = True
    return status


cdef int get_real(void* instance, const unsigned int* channels, size_t count,
                  double* values) noexcept nogil:
    cdef Line* line = <Line*>instance
    cdef Channel* channel
    cdef size_t i
    if read_outputs(line) > WARNING:
        return ERROR
    for i in range(count):
        channel = line.channels + channels[i]
        values[i] = channel.offset
        if channel.place >= 0:
            values[i] += channel.scale * line.outputs[channel.place]
    return OK


cdef int set_real(void* instance, const unsigned int* channels, size_t count,
                  const double* values) noexcept nogil:
    cdef Line* line = <Line*>instance
    cdef Channel* channel
    cdef bint changed = not line.needs_step
    cdef size_t i
    for i in range(count):
        channel = line.channels + channels[i]
        line.chosen[i] = line.references[channel.place]
        line.values[i] = channel.scale * values[i] + channel.offset
        changed |= line.values[i] != channel.written
        channel.written = line.values[i]
    if not changed:
        return OK
    if prepare_set(line) > WARNING:
        return ERROR
    return line.inner.set_real(line.inner.instance, line.chosen, count, line.values)


cdef int take_fixed_steps(Line* line, double end) noexcept nogil:
    cdef double t, step = line.fixed_step
    cdef long long goal = <long long>rint(end / step)
    if fabs(end - goal * step) > 1e-4 * step:
        line.missed_step = True
        return ERROR
    while line.steps_taken < goal:
        t = line.start_time + line.steps_taken * step
        if line.inner.do_step(line.inner.instance, t, step, True) > WARNING:
            return ERROR
        line.steps_taken += 1
        line.outputs_current = line.was_set = False
    return OK


cdef int do_step(void* instance, double t, double step, int no_rollback) noexcept nogil:
    cdef Line* line = <Line*>instance
    cdef double ahead = line.ahead
    line.t = t + step
    if line.fixed_step:
        return take_fixed_steps(line, t + step - line.start_time)
    if ahead and step < ahead + 0.5 * INSTANT:
        line.ahead -= step
        return OK
    line.ahead = 0
    line.outputs_current = line.was_set = False
    return line.inner.do_step(line.inner.instance, t + ahead, step - ahead, no_rollback)


cdef class Adapter:
    """Its value references are the places in `channels`, each a mapping of a Channel's members."""

    cdef Line line

    def __cinit__(self, channels, references, int output_count, bint needs_step, double fixed_step,
                  double start_time):
        cdef Line* line = &self.line
        cdef size_t count = len(channels)
        cdef Channel channel
        cdef int i
        line.channels = <Channel*>PyMem_Calloc(count, sizeof(Channel))
        line.references = <unsigned int*>PyMem_Calloc(2 * count, sizeof(unsigned int))
        line.outputs = <double*>PyMem_Calloc(2 * count, sizeof(double))
        if not (line.channels and line.references and line.outputs):
            raise MemoryError
        line.chosen, line.values = line.references + count, line.outputs + count
        for i, channel in enumerate(channels):
            line.channels[i] = channel
        for i, reference in enumerate(references):
            line.references[i] = reference
        line.output_count, line.needs_step, line.fixed_step = output_count, needs_step, fixed_step
        line.t = line.start_time = start_time

    def __dealloc__(self):
        PyMem_Free(self.line.channels)
        PyMem_Free(self.line.references)
        PyMem_Free(self.line.outputs)

    def port(self, size_t instance, size_t set_inner, size_t step_inner, size_t get_inner):
        """Return the addresses of this port, which passes its calls on to the one given."""
        self.line.inner = Port(
            <void*>instance, <SetReal>set_inner, <DoStep>step_inner, <GetReal>get_inner)
        return <size_t>&self.line, <size_t>set_real, <size_t>do_step, <size_t>get_real

    def prepare_set(self):
        """Call before setting a variable in any other way; return whether that may go ahead."""
        return prepare_set(&self.line) <= WARNING

    @property
    def missed_step(self):
        """Whether a step was refused for ending between two fixed ones."""
        return self.line.missed_step

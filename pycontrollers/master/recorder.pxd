# Writing signals into arrays that the caller owns.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from pycontrollers.master.clock cimport Instant, locate
from pycontrollers.master.loop cimport Loop, held_count
from pycontrollers.master.sensors cimport N_SIGNALS
from pycontrollers.master.stress cimport stress_energy


ctypedef struct Record:     # rows at the times (first + row) * step
    double* columns         # in the order of recording.COLUMNS
    long long stride
    long long rows
    long long filled
    long long first
    double step


ctypedef struct Track:      # records that follow one another in time
    Record* record
    Record* end
    Instant next            # sample -1 when all are full
    const double* probes
    int probe_count


ctypedef struct Extremes:   # over the readings of each time bin
    double* lowest          # the present bin's row of N_SIGNALS
    double* highest
    long long samples_per_bin
    long long samples_left


ctypedef struct History:    # the outputs at every `stride`th sample, a row each
    double* cells
    long long rows
    long long width
    long long filled
    long long next
    long long stride


cdef inline void history_add(History* history, long long sample,
                             const double* outputs) noexcept nogil:
    if sample == history.next and history.filled < history.rows:
        memcpy(history.cells + history.filled * history.width, outputs,
               history.width * sizeof(double))
        history.filled += 1
        history.next += history.stride


cdef inline void track_seek(Track* track, double sample_time) noexcept nogil:
    while track.record != track.end and track.record.filled == track.record.rows:
        track.record += 1
    if track.record == track.end:
        track.next.sample = -1
    else:
        track.next = locate((track.record.first + track.record.filled) * track.record.step,
                            sample_time)


cdef inline double track_next(Track* track, long long sample) noexcept nogil:
    return track.next.offset if track.next.sample == sample else INFINITY


cdef inline double* put(double* cell, long long stride, double value) noexcept nogil:
    # Returns the cell of the next column.
    cell[0] = value
    return cell + stride


cdef inline void track_write_more(Track* track, Loop* loop, const double* outputs) noexcept nogil:
    # The columns after the breaker's, of the row that track_write is about to complete.
    cdef long long stride = track.record.stride
    cdef double* cell = track.record.columns + track.record.filled
    cdef int i
    cell += (N_SIGNALS + 6 + loop.wiring.has_breaker) * stride
    for i in range(N_SIGNALS, loop.wiring.output_count):
        cell = put(cell, stride, outputs[i])
    for i in range(held_count()):
        if loop.wiring.has_held[i]:
            cell = put(cell, stride, loop.held[i])
    for i in range(loop.stress.count):
        cell = put(cell, stride, stress_energy(&loop.stress, i))
    for i in range(track.probe_count):
        cell = put(cell, stride, track.probes[i])


cdef inline void track_write(Track* track, Loop* loop, const double* outputs) noexcept nogil:
    cdef Record* record = track.record
    cdef long long stride = record.stride
    cdef double* cell = record.columns + record.filled
    cdef double sample_time = loop.timing.sample_time
    cdef int i
    for i in range(N_SIGNALS):
        cell = put(cell, stride, outputs[i])
    cell = put(cell, stride, loop.command.i_reference.real)
    cell = put(cell, stride, loop.command.i_reference.imag)
    for i in range(3):
        cell = put(cell, stride, loop.applied[i])
    cell = put(cell, stride, loop.bridge.transitions)
    if loop.wiring.has_breaker:
        cell[0] = loop.breaker
    record.filled += 1
    # Most rows lie well within the same sample, which spares `locate` its division.
    cdef double offset = (record.first + record.filled) * record.step - loop.sample_start
    if record.filled < record.rows and 0.01 * sample_time < offset < 0.99 * sample_time:
        track.next.offset = offset
    else:
        track_seek(track, sample_time)


cdef inline void extremes_add(Extremes* extremes, const double* outputs) noexcept nogil:
    if extremes.samples_left == 0:
        extremes.samples_left = extremes.samples_per_bin
        extremes.lowest += <int>N_SIGNALS
        extremes.highest += <int>N_SIGNALS
    extremes.samples_left -= 1
    extremes_widen(extremes, outputs)


cdef inline void extremes_widen(Extremes* extremes, const double* outputs) noexcept nogil:
    cdef int i
    cdef double* lowest = extremes.lowest
    cdef double* highest = extremes.highest
    cdef double value
    for i in range(N_SIGNALS):
        value = outputs[i]
        lowest[i] = lowest[i] if lowest[i] < value else value
        highest[i] = highest[i] if highest[i] > value else value

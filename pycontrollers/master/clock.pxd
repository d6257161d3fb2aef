# Time as a sample number and an offset from that sample, and tables of rows that fall due.

from libc.math cimport INFINITY, fabs


ctypedef struct Instant:
    long long sample
    double offset           # from 0 to under a sample time


ctypedef struct Table:
    const double* times     # ascending
    const double* rows
    long long count
    long long width
    long long used          # rows that have taken effect
    Instant next
    double earliest         # the start of the run, at which earlier rows take effect


cdef inline Instant locate(double t, double sample_time) noexcept nogil:
    # A time that misses a sample only by rounding is that sample.
    cdef Instant instant
    cdef double slack = 1e-9 * sample_time + 1e-15 * fabs(t)
    instant.sample = <long long>((t + slack) / sample_time)
    instant.offset = t - instant.sample * sample_time
    if t < 0 and instant.offset < -slack:  # the cast rounds towards zero
        instant.sample -= 1
        instant.offset += sample_time
    if instant.offset <= slack:
        instant.offset = 0
    return instant


cdef inline void table_seek(Table* table, double sample_time) noexcept nogil:
    if table.used < table.count:
        table.next = locate(max(table.times[table.used], table.earliest), sample_time)
    else:
        table.next.sample = -1


cdef inline double table_next(Table* table, long long sample) noexcept nogil:
    return table.next.offset if table.next.sample == sample else INFINITY


cdef inline bint table_advance(Table* table, long long sample, double now,
                               double sample_time) noexcept nogil:
    # Returns whether a new row is in force.
    cdef long long before = table.used
    while table_next(table, sample) <= now:
        table.used += 1
        table_seek(table, sample_time)
    return table.used != before


cdef inline const double* table_row(Table* table) noexcept nogil:
    return table.rows + (table.used - 1) * table.width

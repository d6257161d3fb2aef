# The algebraic estimator of the unknown term F in an ultra-local model dx/dt = F + gain * m.

from pycontrollers.blocks.vectors cimport scaled

cdef enum:
    HISTORY_LENGTH = 128        # a power of two, and more than the longest window


# Every sample is stored twice, a length apart, so that the latest ones are always contiguous.
ctypedef struct History:
    int newest
    double complex samples[2 * HISTORY_LENGTH]


ctypedef struct Estimator:
    int window
    double state_weights[HISTORY_LENGTH]
    double input_weights[HISTORY_LENGTH]


cdef inline void history_add(History* h, double complex sample) noexcept nogil:
    h.newest = (h.newest + 1) & (HISTORY_LENGTH - 1)
    h.samples[h.newest] = sample
    h.samples[h.newest + HISTORY_LENGTH] = sample


cdef inline void history_fill(History* h, double complex sample) noexcept nogil:
    for _ in range(HISTORY_LENGTH):
        history_add(h, sample)


cdef inline void estimator_configure(Estimator* e, double window,
                                     double sample_time) noexcept nogil:
    """Weights of the trapezoidal rule over `window` sample intervals."""
    # An exported FMU's parameters are not validated, and must not index outside the history.
    cdef int n = <int> min(window, HISTORY_LENGTH - 1.0) if window >= 2 else 2
    cdef int j
    cdef double factor
    e.window = n
    for j in range(n + 1):
        factor = -3.0 * (1 if j == 0 or j == n else 2) / (n * n * n * sample_time)
        e.state_weights[j] = factor * (n - 2 * j)
        e.input_weights[j] = factor * sample_time * j * (n - j)


cdef inline double complex estimate(Estimator* e, History* x, History* m,
                                    double gain) noexcept nogil:
    """F from the latest samples of the state x and of its input m."""
    cdef double complex* states = &x.samples[x.newest + HISTORY_LENGTH - e.window]
    cdef double complex* inputs = &m.samples[m.newest + HISTORY_LENGTH - e.window]
    cdef double complex from_state = 0
    cdef double complex from_input = 0
    cdef int j
    for j in range(e.window + 1):
        from_state += scaled(e.state_weights[j], states[j])
        from_input += scaled(e.input_weights[j], inputs[j])
    return from_state + scaled(gain, from_input)


cdef inline double complex steady_estimate(Estimator* e, double complex x, double complex m,
                                           double gain, double complex turn) noexcept nogil:
    """What `estimate` returns for phasors that are now x and m, and rotate by `turn` a sample."""
    cdef double complex total = 0
    cdef int j
    for j in range(e.window + 1):
        total *= turn.conjugate()
        total += scaled(e.state_weights[j], x) + scaled(gain * e.input_weights[j], m)
    return total

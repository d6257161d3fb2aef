# From the plant's outputs to what a controller measures.

from libc.math cimport rint
from libc.stdint cimport uint64_t

from pycontrollers.kernel cimport Measurements

# Places among the plant's outputs; each but the last starts three phases.
cdef enum:
    I_GRID = 0
    I_CONV = 3
    V_CAP = 6
    V_PCC = 9
    V_DC = 12
    N_SIGNALS = 13          # that every plant has; its optional outputs follow


ctypedef struct Sensor:
    double gain
    double offset
    double noise            # RMS
    double resolution       # 0 for none


ctypedef struct Feed:       # from an optional output to a member of Measurements
    int output
    int member              # counted in doubles
    bint is_vector


ctypedef struct Sensors:
    bint imperfect          # false leaves the rest unused
    uint64_t seed
    Sensor channel[N_SIGNALS]


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    # Number x of the SplitMix64 sequence.
    x *= 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline double unit_noise(uint64_t count) noexcept nogil:
    # The sum of eight random bytes, scaled to unit variance: close to normal, within 4.9.
    cdef uint64_t bits = scramble(count)
    bits = (bits & 0x00FF00FF00FF00FFULL) + ((bits >> 8) & 0x00FF00FF00FF00FFULL)
    return (<int>((bits * 0x0001000100010001ULL) >> 48) - 1020) * 0.004784196154532612


cdef inline void sense(Sensors* sensors, long long sample, const double* truth,
                       double* readings) noexcept nogil:
    # Noise is a function of seed, sample and channel, so one channel never affects another.
    cdef uint64_t count = scramble(sensors.seed + 1) + <uint64_t>sample * N_SIGNALS
    cdef Sensor* sensor
    cdef double reading
    cdef int i
    for i in range(N_SIGNALS):
        sensor = &sensors.channel[i]
        reading = sensor.gain * truth[i] + sensor.offset
        if sensor.noise != 0:
            reading += sensor.noise * unit_noise(count + i)
        if sensor.resolution != 0:
            reading = sensor.resolution * rint(reading / sensor.resolution)
        readings[i] = reading


cdef inline void to_space_vector(const double* phases, double complex* vector) noexcept nogil:
    (<double*>vector)[0] = (2 * phases[0] - phases[1] - phases[2]) * (1.0 / 3.0)
    (<double*>vector)[1] = (phases[1] - phases[2]) * 0.5773502691896258


cdef inline void to_measurements(const double* readings, Measurements* measured) noexcept nogil:
    to_space_vector(readings + <int>I_GRID, &measured.i_grid)
    to_space_vector(readings + <int>I_CONV, &measured.i_conv)
    to_space_vector(readings + <int>V_CAP, &measured.v_cap)
    to_space_vector(readings + <int>V_PCC, &measured.v_pcc)
    measured.v_dc = readings[<int>V_DC]


cdef inline void presume(Measurements* measured) noexcept nogil:
    # The defaults in signals.py that follow from other members.
    measured.v_dc_upper = measured.v_dc_lower = 0.5 * measured.v_dc
    measured.v_load = measured.v_pcc if measured.breaker_closed > 0.5 else measured.v_cap


cdef inline void feed_measurement(const Feed* feed, const double* outputs,
                                  Measurements* measured) noexcept nogil:
    cdef const double* reading = outputs + feed.output
    cdef double* member = <double*>measured + feed.member
    if reading[0] != reading[0]:  # an input of an FMU or a block that is left open
        return
    if feed.is_vector:
        to_space_vector(reading, <double complex*>member)
    else:
        member[0] = reading[0]

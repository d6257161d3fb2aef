# Amplitude-invariant space vectors as complex numbers. With `frame = phasor(angle)`, the Park
# transform is `vector * frame.conjugate()` and its inverse `vector * frame`.

from libc.math cimport cos, sin, sqrt


cdef inline double complex vector(double real, double imag) noexcept nogil:
    cdef double complex z
    z.real = real
    z.imag = imag
    return z


cdef inline double complex phasor(double angle) noexcept nogil:
    """exp(j angle). Slow: call it in `configure`, and rotate by products in `step`."""
    return vector(cos(angle), sin(angle))


cdef inline double complex times_j(double complex z) noexcept nogil:
    return vector(-z.imag, z.real)


cdef inline double complex scaled(double factor, double complex z) noexcept nogil:
    """factor * z in half the operations, since Cython first makes the factor complex."""
    return vector(factor * z.real, factor * z.imag)


cdef inline double norm2(double complex z) noexcept nogil:
    """Squared length."""
    return z.real * z.real + z.imag * z.imag


cdef inline double length(double complex z) noexcept nogil:
    return sqrt(norm2(z))


cdef inline double complex limited(double complex z, double limit) noexcept nogil:
    """z, shortened to the limit if it is longer."""
    if norm2(z) > limit * limit:
        return scaled(limit / length(z), z)
    return z


cdef inline double clamped(double value, double low, double high) noexcept nogil:
    return low if value < low else high if value > high else value


cdef inline double complex clarke(double a, double b, double c) noexcept nogil:
    """The alpha-beta vector of three phase values; their common part drops out."""
    return vector((2 * a - b - c) * (1.0 / 3.0), (b - c) * (1 / sqrt(3.0)))


cdef inline void inverse_clarke(double complex z, double* phases) noexcept nogil:
    phases[0] = z.real
    phases[1] = -0.5 * z.real + 0.5 * sqrt(3.0) * z.imag
    phases[2] = -0.5 * z.real - 0.5 * sqrt(3.0) * z.imag

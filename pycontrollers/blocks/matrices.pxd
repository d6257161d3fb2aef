# Small dense real matrices for design steps: n by n, row after row, with n at most 8.

from libc.math cimport fabs


cdef inline void multiply(int n, const double* a, const double* b, double* product) noexcept nogil:
    """product = a b; it may be the same array as a or b."""
    cdef double result[64]
    cdef int row, column, k
    for row in range(n):
        for column in range(n):
            result[row * n + column] = 0
            for k in range(n):
                result[row * n + column] += a[row * n + k] * b[k * n + column]
    for k in range(n * n):
        product[k] = result[k]


cdef inline void exponential(int n, const double* a, double t, double* result) noexcept nogil:
    """result = exp(a t), by a Taylor series with scaling and squaring."""
    cdef double size = 0
    cdef int k, order, _
    cdef int squarings = 0
    for k in range(n * n):
        size += fabs(a[k] * t)
    while size > 0.5 and squarings < 64:
        size *= 0.5
        t *= 0.5
        squarings += 1
    for k in range(n * n):
        result[k] = k % (n + 1) == 0
    for order in range(14, 0, -1):
        multiply(n, a, result, result)
        for k in range(n * n):
            result[k] = result[k] * t / order + (k % (n + 1) == 0)
    for _ in range(squarings):
        multiply(n, result, result, result)


cdef inline bint solve(int n, double* a, double* b) noexcept nogil:
    """Replace the vector b by the solution of a x = b, destroying a. False if a is singular."""
    cdef int row, column, k, pivot
    cdef double factor
    for column in range(n):
        pivot = column
        for row in range(column + 1, n):
            if fabs(a[row * n + column]) > fabs(a[pivot * n + column]):
                pivot = row
        if a[pivot * n + column] == 0:
            return False
        for k in range(n):
            a[column * n + k], a[pivot * n + k] = a[pivot * n + k], a[column * n + k]
        b[column], b[pivot] = b[pivot], b[column]
        for row in range(n):
            if row != column:
                factor = a[row * n + column] / a[column * n + column]
                for k in range(n):
                    a[row * n + k] -= factor * a[column * n + k]
                b[row] -= factor * b[column]
    for row in range(n):
        b[row] /= a[row * n + row]
    return True

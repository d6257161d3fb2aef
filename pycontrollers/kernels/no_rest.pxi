# Takes the place of rest.pxi in a kernel that has no function `rest`.

cdef inline void _rest_if_blocked(void* controller, void* measured) noexcept nogil:
    pass

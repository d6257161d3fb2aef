# Takes the place of probes.pxi, so that a caller finds `kernel_probe` in every kernel.

cdef void _probe "kernel_probe"(void* controller, _interface.Measurements* measured,
                                _interface.References* wanted, _interface.Command* command,
                                double* values) noexcept nogil:
    pass


def _probe_layout():
    return {}, 0

# The entry point of a kernel's probes. A kernel without any gets no_probes.pxi instead.

cdef void _probe "kernel_probe"(void* controller, _interface.Measurements* measured,
                                _interface.References* wanted, _interface.Command* command,
                                double* values) noexcept nogil:
    probe(<Controller*> controller, measured, wanted, command, <Probes*> values)


def _probe_layout():
    cdef Probes probes
    _memset(&probes, 0, sizeof(Probes))
    return probes, sizeof(Probes)

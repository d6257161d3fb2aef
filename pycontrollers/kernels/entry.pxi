# Follows a kernel's source in one translation unit. It gives the kernel's `configure`, `start` and
# `step` the untyped signatures of kernel.pxd, under C names that a standalone build can call.

cimport pycontrollers.kernel as _interface
from libc.string cimport memset as _memset


cdef size_t _size "kernel_size"() noexcept nogil:
    return sizeof(Controller)


cdef void _configure "kernel_configure"(void* controller, const double* settings) noexcept nogil:
    configure(<Controller*> controller, <Settings*> settings)


cdef void _start "kernel_start"(void* controller, _interface.Measurements* measured) noexcept nogil:
    start(<Controller*> controller, measured)


cdef void _step "kernel_step"(void* controller, _interface.Measurements* measured,
                              _interface.References* wanted,
                              _interface.Command* command) noexcept nogil:
    _rest_if_blocked(<Controller*> controller, measured)
    step(<Controller*> controller, measured, wanted, command)


def describe_kernel():
    """Entry points, sizes, and `Settings` and `Probes` as dictionaries that show their layout."""
    cdef Settings settings
    _memset(&settings, 0, sizeof(Settings))
    probes, probes_size = _probe_layout()
    return {
        "configure": <size_t> &_configure,
        "start": <size_t> &_start,
        "step": <size_t> &_step,
        "probe": <size_t> &_probe,
        "size": _size(),
        "settings": settings,
        "settings_size": sizeof(Settings),
        "probes": probes,
        "probes_size": probes_size,
        "probe_docstring": _PROBE_DOCSTRING,
    }


def read_controller(bytes memory):
    """The members of a `Controller` struct, given its bytes."""
    return (<Controller*> <char*> memory)[0]

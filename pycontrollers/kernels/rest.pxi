# While the gates are blocked the loop is open, and a controller's integrators would wind up. So
# before each such step its `rest` puts them back. What synchronises with the grid goes on.

cimport pycontrollers.kernel as _interface


cdef inline void _rest_if_blocked(Controller* controller,
                                  _interface.Measurements* measured) noexcept nogil:
    if measured.enabled < 0.5:
        rest(controller, measured)

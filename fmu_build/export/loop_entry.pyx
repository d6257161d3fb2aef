# The master's sample loop under C names, for runtime/sampled.h. This is never imported.

from pycontrollers.master.loop cimport Loop, loop_connect, loop_start
from pycontrollers.master.port cimport Port
from pycontrollers.master.sampling cimport loop_command, loop_control, loop_measure, loop_run_to
from pycontrollers.master.stress cimport stress_energy
from pycontrollers.master.switching cimport loop_hold_now, loop_switch


cdef void start "sampling_start"(Loop* loop) noexcept nogil:
    loop_start(loop)


cdef void connect "sampling_connect"(Loop* loop, Port port) noexcept nogil:
    loop_connect(loop, port)


cdef void hold "sampling_hold"(Loop* loop, int which, double value) noexcept nogil:
    loop_hold_now(loop, which, value)


cdef void run_to "sampling_run_to"(Loop* loop, double t) noexcept nogil:
    loop_run_to(loop, t)


cdef double energy "sampling_energy"(Loop* loop, int which) noexcept nogil:
    return stress_energy(&loop.stress, which)


cdef void take "sampling_take"(Loop* loop) noexcept nogil:
    loop_measure(loop)
    loop_control(loop)
    loop_command(loop)


cdef void switch "sampling_switch"(Loop* loop) noexcept nogil:
    loop_switch(loop, loop.next_switch)

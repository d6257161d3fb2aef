"""An FMI 3 instance behind functions with the signatures of FMI 2.

A value reference here is the number of a slot: one element of a floating-point variable.
"""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport fabs

from pycontrollers.master.event_info cimport EventInfo

ctypedef unsigned char Flag     # fmi3Boolean

cdef enum:
    OK = 0
    WARNING = 1
    ERROR = 3

ctypedef int (*Access)(void* component, const unsigned int* references, size_t count, void* values,
                       size_t value_count) noexcept nogil
ctypedef int (*Enter)(void* component) noexcept nogil
ctypedef int (*SetTime)(void* component, double t) noexcept nogil
ctypedef int (*Vector)(void* component, double* values, size_t count) noexcept nogil
ctypedef int (*Update)(void* component, Flag* again, Flag* terminate, Flag* nominals_changed,
                       Flag* states_changed, Flag* has_next_event,
                       double* next_event) noexcept nogil
ctypedef int (*Completed)(void* component, Flag no_rollback, Flag* event,
                          Flag* terminate) noexcept nogil
ctypedef int (*Step)(void* component, double t, double step, Flag no_rollback, Flag* event,
                     Flag* terminate, Flag* early_return, double* reached) noexcept nogil

ctypedef struct Slot:
    unsigned int reference
    int first               # the slot of the variable's first element
    int size
    bint is_single

ctypedef struct Model:
    void* component
    Slot* slots
    double* values          # of every slot; an array is set whole, so the rest must be known
    float* singles
    Access get_doubles
    Access set_doubles
    Access get_singles
    Access set_singles
    Step do_step
    SetTime set_time
    Vector set_states
    Vector get_states
    Vector get_derivatives
    Vector get_indicators
    Enter enter_event_mode
    Enter enter_continuous_mode
    Update update
    Completed completed
    const char* failure


cdef int fetch(Model* m, const Slot* slot) noexcept nogil:
    cdef int i, status
    if not slot.is_single:
        return m.get_doubles(m.component, &slot.reference, 1, m.values + slot.first, slot.size)
    status = m.get_singles(m.component, &slot.reference, 1, m.singles, slot.size)
    for i in range(slot.size):
        m.values[slot.first + i] = m.singles[i]
    return status


cdef int send(Model* m, const Slot* slot) noexcept nogil:
    cdef int i
    if not slot.is_single:
        return m.set_doubles(m.component, &slot.reference, 1, m.values + slot.first, slot.size)
    for i in range(slot.size):
        m.singles[i] = <float>m.values[slot.first + i]
    return m.set_singles(m.component, &slot.reference, 1, m.singles, slot.size)


cdef int get_real(Model* m, const unsigned int* slots, size_t count, double* values) noexcept nogil:
    cdef size_t i
    for i in range(count):
        if i == 0 or m.slots[slots[i]].first != m.slots[slots[i - 1]].first:
            if fetch(m, m.slots + slots[i]) > WARNING:
                return ERROR
        values[i] = m.values[slots[i]]
    return OK


cdef int set_real(Model* m, const unsigned int* slots, size_t count,
                  const double* values) noexcept nogil:
    cdef size_t i
    for i in range(count):
        m.values[slots[i]] = values[i]
        if i + 1 == count or m.slots[slots[i]].first != m.slots[slots[i + 1]].first:
            if send(m, m.slots + slots[i]) > WARNING:
                return ERROR
    return OK


cdef int do_step(Model* m, double t, double step, int no_rollback) noexcept nogil:
    cdef Flag event = 0, terminate = 0, early = 0
    cdef double reached = t + step
    if m.do_step(m.component, t, step, no_rollback, &event, &terminate, &early, &reached) > WARNING:
        return ERROR
    if terminate:
        m.failure = b"the model asked to stop"
    elif early or fabs(reached - t - step) > 1e-9 + 1e-3 * step:
        m.failure = (b"it did not reach the end of its step; if its solver has a fixed step, "
                     b"export it with fixedInternalStepSize, or for model exchange")
    return ERROR if m.failure else OK


cdef int set_time(Model* m, double t) noexcept nogil:
    return m.set_time(m.component, t)


cdef int set_states(Model* m, double* values, size_t count) noexcept nogil:
    return m.set_states(m.component, values, count)


cdef int get_states(Model* m, double* values, size_t count) noexcept nogil:
    return m.get_states(m.component, values, count)


cdef int get_derivatives(Model* m, double* values, size_t count) noexcept nogil:
    return m.get_derivatives(m.component, values, count)


cdef int get_indicators(Model* m, double* values, size_t count) noexcept nogil:
    return m.get_indicators(m.component, values, count)


cdef int enter_event_mode(Model* m) noexcept nogil:
    return m.enter_event_mode(m.component)


cdef int enter_continuous_mode(Model* m) noexcept nogil:
    return m.enter_continuous_mode(m.component)


cdef int new_discrete_states(Model* m, EventInfo* info) noexcept nogil:
    cdef Flag again = 0, terminate = 0, nominals = 0, states = 0, has_next = 0
    cdef double next_event = 0
    cdef int status = m.update(
        m.component, &again, &terminate, &nominals, &states, &has_next, &next_event)
    info[0] = EventInfo(again, terminate, nominals, states, has_next, next_event)
    return status


cdef int completed_step(Model* m, int no_rollback, int* event, int* terminate) noexcept nogil:
    cdef Flag is_event = 0, is_end = 0
    cdef int status = m.completed(m.component, no_rollback, &is_event, &is_end)
    event[0], terminate[0] = is_event, is_end
    return status


ADDRESSES = {
    "fmi2GetReal": <size_t>get_real,
    "fmi2SetReal": <size_t>set_real,
    "fmi2DoStep": <size_t>do_step,
    "fmi2SetTime": <size_t>set_time,
    "fmi2SetContinuousStates": <size_t>set_states,
    "fmi2GetContinuousStates": <size_t>get_states,
    "fmi2GetDerivatives": <size_t>get_derivatives,
    "fmi2GetEventIndicators": <size_t>get_indicators,
    "fmi2EnterEventMode": <size_t>enter_event_mode,
    "fmi2EnterContinuousTimeMode": <size_t>enter_continuous_mode,
    "fmi2NewDiscreteStates": <size_t>new_discrete_states,
    "fmi2CompletedIntegratorStep": <size_t>completed_step,
}


cdef class Calls:
    """The first argument of ADDRESSES. `address` maps an FMI 3 function's name to its address."""

    cdef Model model

    def __cinit__(self, size_t component, address, slots):
        cdef Model* m = &self.model
        cdef Slot slot
        cdef int i
        m.slots = <Slot*>PyMem_Calloc(len(slots), sizeof(Slot))
        m.values = <double*>PyMem_Calloc(len(slots), sizeof(double))
        m.singles = <float*>PyMem_Calloc(len(slots), sizeof(float))
        if not (m.slots and m.values and m.singles):
            raise MemoryError
        for i, slot in enumerate(slots):
            m.slots[i] = slot
        m.component = <void*>component
        m.get_doubles = <Access><size_t>address("fmi3GetFloat64")
        m.set_doubles = <Access><size_t>address("fmi3SetFloat64")
        m.get_singles = <Access><size_t>address("fmi3GetFloat32")
        m.set_singles = <Access><size_t>address("fmi3SetFloat32")
        m.do_step = <Step><size_t>address("fmi3DoStep")
        m.set_time = <SetTime><size_t>address("fmi3SetTime")
        m.set_states = <Vector><size_t>address("fmi3SetContinuousStates")
        m.get_states = <Vector><size_t>address("fmi3GetContinuousStates")
        m.get_derivatives = <Vector><size_t>address("fmi3GetContinuousStateDerivatives")
        m.get_indicators = <Vector><size_t>address("fmi3GetEventIndicators")
        m.enter_event_mode = <Enter><size_t>address("fmi3EnterEventMode")
        m.enter_continuous_mode = <Enter><size_t>address("fmi3EnterContinuousTimeMode")
        m.update = <Update><size_t>address("fmi3UpdateDiscreteStates")
        m.completed = <Completed><size_t>address("fmi3CompletedIntegratorStep")

    def __dealloc__(self):
        PyMem_Free(self.model.slots)
        PyMem_Free(self.model.values)
        PyMem_Free(self.model.singles)

    @property
    def component(self):
        return <size_t>&self.model

    @property
    def failure(self):
        """Why a step that the FMU reported as good was not, or an empty text."""
        return self.model.failure.decode() if self.model.failure else ""

    def assume(self, values):
        """Take these for the present values of all slots."""
        cdef int i
        for i, value in enumerate(values):
            self.model.values[i] = value

    def read(self, const unsigned int[::1] slots, double[::1] values):
        return get_real(&self.model, &slots[0], slots.shape[0], &values[0]) <= WARNING

    def write(self, const unsigned int[::1] slots, const double[::1] values):
        return set_real(&self.model, &slots[0], slots.shape[0], &values[0]) <= WARNING

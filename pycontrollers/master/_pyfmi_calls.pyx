"""The FMI functions that the compiled loop calls, passed on to the methods of a PyFMI model.

The component is an object with the attribute `model`. An exception, which cannot pass through C,
is left in its attribute `failure`.
"""

import numpy as np

from pycontrollers.master.event_info cimport EventInfo

cdef enum:
    OK = 0
    ERROR = 3


cdef int failed(void* component, error):
    (<object>component).failure = error
    return ERROR


cdef object model(void* component):
    return (<object>component).model


cdef object as_array(const double* values, size_t count):
    return np.array([values[i] for i in range(count)], dtype=float)


cdef object as_references(const unsigned int* references, size_t count):
    return np.array([references[i] for i in range(count)], dtype=np.uint32)


cdef int store(const double[:] result, double* values, size_t count) except -1:
    for i in range(count):
        values[i] = result[i]
    return OK


cdef int set_real(void* component, const unsigned int* references, size_t count,
                  const double* values) noexcept with gil:
    try:
        model(component).set_real(as_references(references, count), as_array(values, count))
    except BaseException as error:
        return failed(component, error)
    return OK


cdef int get_real(void* component, const unsigned int* references, size_t count,
                  double* values) noexcept with gil:
    try:
        return store(model(component).get_real(as_references(references, count)), values, count)
    except BaseException as error:
        return failed(component, error)


cdef int do_step(void* component, double t, double step, int no_rollback) noexcept with gil:
    try:
        return model(component).do_step(t, step, bool(no_rollback))
    except BaseException as error:
        return failed(component, error)


cdef int set_time(void* component, double t) noexcept with gil:
    try:
        model(component).time = t
    except BaseException as error:
        return failed(component, error)
    return OK


cdef int set_states(void* component, const double* values, size_t count) noexcept with gil:
    try:
        model(component).continuous_states = as_array(values, count)
    except BaseException as error:
        return failed(component, error)
    return OK


cdef int get_states(void* component, double* values, size_t count) noexcept with gil:
    try:
        return store(model(component).continuous_states, values, count)
    except BaseException as error:
        return failed(component, error)


cdef int get_derivatives(void* component, double* values, size_t count) noexcept with gil:
    try:
        return store(model(component).get_derivatives(), values, count)
    except BaseException as error:
        return failed(component, error)


cdef int get_indicators(void* component, double* values, size_t count) noexcept with gil:
    try:
        return store(model(component).get_event_indicators(), values, count)
    except BaseException as error:
        return failed(component, error)


cdef int enter_event_mode(void* component) noexcept with gil:
    try:
        model(component).enter_event_mode()
    except BaseException as error:
        return failed(component, error)
    return OK


cdef int enter_continuous_mode(void* component) noexcept with gil:
    try:
        model(component).enter_continuous_time_mode()
    except BaseException as error:
        return failed(component, error)
    return OK


cdef int new_discrete_states(void* component, EventInfo* info) noexcept with gil:
    try:
        model(component).event_update(intermediateResult=True)
        found = model(component).get_event_info()
        info.again, info.terminate = found.newDiscreteStatesNeeded, found.terminateSimulation
        info.has_next_event, info.next_event = found.nextEventTimeDefined, found.nextEventTime
    except BaseException as error:
        return failed(component, error)
    return OK


cdef int completed_step(void* component, int no_rollback, int* event,
                        int* terminate) noexcept with gil:
    try:
        event[0], terminate[0] = model(component).completed_integrator_step(bool(no_rollback))
    except BaseException as error:
        return failed(component, error)
    return OK


ADDRESSES = {
    "fmi2SetReal": <size_t>set_real,
    "fmi2GetReal": <size_t>get_real,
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

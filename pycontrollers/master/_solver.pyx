"""Integrates a model-exchange FMU behind the three functions of a co-simulation port."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from pycontrollers.master.event_info cimport EventInfo
from pycontrollers.master.port cimport GetReal, SetReal

cdef extern from "multistep.h" nogil:
    ctypedef int (*Derivatives)(void* model, double t, const double* x, double* dx) noexcept nogil
    ctypedef struct Integrator:
        pass
    int INTEGRATOR_HISTORY(int n)
    int INTEGRATOR_WORKSPACE(int n)
    void integrator_attach(Integrator* integrator, int n, double tolerance, Derivatives derivatives,
                           void* model, double* history, double* workspace)
    ctypedef struct Multistep:
        bint slope_known
    int NO_JUMP
    int MULTISTEP_DOUBLES(int n)
    void multistep_interrupt(Multistep* multistep, int jump)
    void multistep_attach(Multistep* multistep, Integrator* integrator, double* storage)
    int multistep_advance(Multistep* multistep, double t, double span, double* x)

cdef enum:
    OK = 0
    WARNING = 1
    ERROR = 3
    MOST_EVENT_ITERATIONS = 100
    MOST_EVENTS_IN_A_STEP = 1000

cdef double TOLERANCE = 1e-5
cdef double EVENT_RESOLUTION = 1e-12    # s

ctypedef int (*Enter)(void* component) noexcept nogil
ctypedef int (*SetTime)(void* component, double t) noexcept nogil
ctypedef int (*Vector)(void* component, double* values, size_t count) noexcept nogil
ctypedef int (*NewDiscreteStates)(void* component, EventInfo* info) noexcept nogil
ctypedef int (*CompletedStep)(void* component, int no_rollback, int* event,
                              int* terminate) noexcept nogil

ctypedef struct Model:
    void* component
    SetReal set_real
    GetReal get_real
    SetTime set_time
    Vector set_states
    Vector get_states
    Vector get_derivatives
    Vector get_indicators
    Enter enter_event_mode
    Enter enter_continuous_mode
    NewDiscreteStates new_discrete_states
    CompletedStep completed_step        # NULL if the FMU does not need the call
    bint discrete_inputs
    # For their indicators, OpenModelica's FMUs evaluate only what the derivatives need.
    bint lazy_indicators
    # Once asked for derivatives or indicators, OpenModelica's FMUs take their outputs to be
    # current, until the states are set or the step is completed.
    bint outputs_stale
    int legs                            # the bridge's state, a bit for each leg
    int state_count
    int indicator_count
    double t
    double next_event
    double* x                           # in units of `scales`, so that one tolerance suits all
    double* x_before
    double* scales                      # NULL if all are 1
    double* unscaled
    double* indicators
    double* indicators_before
    Integrator integrator
    Multistep multistep
    const char* failure


cdef inline bint write_states(Model* m, const double* x) noexcept nogil:
    if m.scales:
        for i in range(m.state_count):
            m.unscaled[i] = x[i] * m.scales[i]
        x = m.unscaled
    return m.set_states(m.component, <double*>x, m.state_count) > WARNING


cdef inline bint read_scaled(Model* m, Vector get, double* values) noexcept nogil:
    if get(m.component, values, m.state_count) > WARNING:
        return True
    if m.scales:
        for i in range(m.state_count):
            values[i] /= m.scales[i]
    return False


cdef inline bint move_to(Model* m, double t, const double* x) noexcept nogil:
    return m.set_time(m.component, t) > WARNING or m.state_count and write_states(m, x)


cdef int derivatives(void* model, double t, const double* x, double* dx) noexcept nogil:
    cdef Model* m = <Model*>model
    return move_to(m, t, x) or read_scaled(m, m.get_derivatives, dx)


cdef bint crossed(Model* m) noexcept nogil:
    """Whether an event indicator has changed sign since the last event."""
    cdef unsigned int first = 0
    cdef double unused
    if m.indicator_count == 0:
        return False
    if m.lazy_indicators:  # reading any variable at new states evaluates them all
        write_states(m, m.x)
        m.get_real(m.component, &first, 1, &unused)
    m.outputs_stale = True
    m.get_indicators(m.component, m.indicators, m.indicator_count)
    for i in range(m.indicator_count):
        if (m.indicators[i] > 0) != (m.indicators_before[i] > 0):
            return True
    return False


cdef int finish_event(Model* m) noexcept nogil:
    """Iterate the discrete states to rest and return to continuous time."""
    cdef EventInfo info
    memset(&info, 0, sizeof(info))      # OpenModelica's FMUs read it, and fill only a part
    for _ in range(MOST_EVENT_ITERATIONS):
        if m.new_discrete_states(m.component, &info) > WARNING:
            return ERROR
        if info.terminate or not info.again:
            break
    if info.terminate or info.again:
        m.failure = b"the model asked to stop, or its event iteration did not settle"
        return ERROR
    multistep_interrupt(&m.multistep, NO_JUMP)
    m.outputs_stale = True
    m.next_event = info.next_event if info.has_next_event else INFINITY
    if (m.enter_continuous_mode(m.component) > WARNING
            or m.state_count and read_scaled(m, m.get_states, m.x)):
        return ERROR
    if m.indicator_count:
        return m.get_indicators(m.component, m.indicators_before, m.indicator_count)
    return OK


cdef int handle_event(Model* m) noexcept nogil:
    return ERROR if m.enter_event_mode(m.component) > WARNING else finish_event(m)


cdef bint integrate(Model* m, double span) noexcept nogil:
    """Leave the FMU and `x` at `span` after `t`, starting from `x_before`; true on failure."""
    if m.state_count == 0:      # some FMUs then refuse every call about states
        m.outputs_stale = True
        return move_to(m, m.t + span, m.x)
    memcpy(m.x, m.x_before, m.state_count * sizeof(double))
    if multistep_advance(&m.multistep, m.t, span, m.x):
        m.failure = b"the integrator cannot meet its tolerance; the states may have run away"
        return True
    m.outputs_stale = True
    return not m.multistep.slope_known and move_to(m, m.t + span, m.x)


cdef double locate_event(Model* m, double late) noexcept nogil:
    """Bisect for the first crossing, stop just after it and return its delay, or -1."""
    cdef double early = 0, middle
    while late - early > EVENT_RESOLUTION:
        middle = (early + late) / 2
        multistep_interrupt(&m.multistep, NO_JUMP)
        if integrate(m, middle):
            return -1
        if crossed(m):
            late = middle
        else:
            early = middle
    multistep_interrupt(&m.multistep, NO_JUMP)
    return -1 if integrate(m, late) else late


cdef int do_step(void* model, double t, double step, int no_rollback) noexcept nogil:
    cdef Model* m = <Model*>model
    cdef double span
    cdef int event, step_event = 0, terminate = 0
    m.t = t
    for _ in range(MOST_EVENTS_IN_A_STEP):
        event = m.next_event - m.t <= step + EVENT_RESOLUTION
        span = max(0.0, min(step, m.next_event - m.t))
        memcpy(m.x_before, m.x, m.state_count * sizeof(double))
        if integrate(m, span):
            return ERROR
        if crossed(m):
            event, span = True, locate_event(m, span)
            if span < 0:
                return ERROR
        elif event and move_to(m, m.next_event, m.x):
            return ERROR
        m.t += span
        step -= span
        if m.completed_step:
            if m.completed_step(m.component, 1, &step_event, &terminate) > WARNING:
                return ERROR
            m.outputs_stale = False
        if terminate:
            m.failure = b"the model asked to stop"
            return ERROR
        if (event or step_event) and handle_event(m) > WARNING:
            return ERROR
        if step <= 0:
            return OK
    m.failure = b"the model chatters: it has over a thousand events in one step"
    return ERROR


cdef inline int switching(Model* m, size_t count, const double* values) noexcept nogil:
    """Number a change of three inputs to zeros and ones. A wrong guess costs only time."""
    cdef int before = m.legs
    if count != 3:
        return NO_JUMP
    for leg in range(3):
        if values[leg] * (1 - values[leg]) != 0:
            return NO_JUMP
    m.legs = <int>(values[0] + 2 * values[1] + 4 * values[2])
    return 8 * before + m.legs


cdef int set_real(void* model, const unsigned int* references, size_t count,
                  const double* values) noexcept nogil:
    cdef Model* m = <Model*>model
    multistep_interrupt(&m.multistep, switching(m, count, values))
    if m.discrete_inputs and m.enter_event_mode(m.component) > WARNING:
        return ERROR
    if m.set_real(m.component, references, count, values) > WARNING:
        return ERROR
    if m.discrete_inputs:
        return finish_event(m)
    return handle_event(m) if crossed(m) else OK


cdef int get_real(void* model, const unsigned int* references, size_t count,
                  double* values) noexcept nogil:
    cdef Model* m = <Model*>model
    if m.outputs_stale and move_to(m, m.t, m.x):
        return ERROR
    m.outputs_stale = False
    return m.get_real(m.component, references, count, values)


cdef class Solver:
    """The integrator of one instance. `address` maps an FMI function's name to its address."""

    cdef Model model
    cdef double* memory

    def __cinit__(self, size_t component, address, scales, int indicators,
                  bint discrete_inputs, bint needs_completed_step, bint lazy_indicators):
        cdef Model* m = &self.model
        cdef int i, states = len(scales)
        cdef int own = 4 * states + 2 * indicators + MULTISTEP_DOUBLES(states)
        cdef int history = INTEGRATOR_HISTORY(states)
        self.memory = <double*>PyMem_Calloc(own + history + INTEGRATOR_WORKSPACE(states),
                                            sizeof(double))
        if not self.memory:
            raise MemoryError
        m.x, m.x_before = self.memory, self.memory + states
        m.unscaled = m.x_before + states
        if any([scale != 1 for scale in scales]):
            m.scales = m.unscaled + states
            for i in range(states):
                m.scales[i] = scales[i]
        m.indicators = m.unscaled + 2 * states
        m.indicators_before = m.indicators + indicators
        integrator_attach(&m.integrator, states, TOLERANCE, derivatives, m, self.memory + own,
                          self.memory + own + history)
        multistep_attach(&m.multistep, &m.integrator, m.indicators_before + indicators)
        m.component = <void*>component
        m.state_count, m.indicator_count, m.discrete_inputs = states, indicators, discrete_inputs
        m.lazy_indicators = lazy_indicators
        m.set_real = <SetReal><size_t>address("fmi2SetReal")
        m.get_real = <GetReal><size_t>address("fmi2GetReal")
        m.set_time = <SetTime><size_t>address("fmi2SetTime")
        m.set_states = <Vector><size_t>address("fmi2SetContinuousStates")
        m.get_states = <Vector><size_t>address("fmi2GetContinuousStates")
        m.get_derivatives = <Vector><size_t>address("fmi2GetDerivatives")
        m.get_indicators = <Vector><size_t>address("fmi2GetEventIndicators")
        m.enter_event_mode = <Enter><size_t>address("fmi2EnterEventMode")
        m.enter_continuous_mode = <Enter><size_t>address("fmi2EnterContinuousTimeMode")
        m.new_discrete_states = <NewDiscreteStates><size_t>address("fmi2NewDiscreteStates")
        if needs_completed_step:
            m.completed_step = <CompletedStep><size_t>address("fmi2CompletedIntegratorStep")

    def __dealloc__(self):
        PyMem_Free(self.memory)

    def port(self):
        """Return the addresses of the instance, set_real, do_step and get_real."""
        return <size_t>&self.model, <size_t>set_real, <size_t>do_step, <size_t>get_real

    def leave_event_mode(self):
        """Finish initialisation or a parameter change; return whether that succeeded."""
        return finish_event(&self.model) <= WARNING

    def leave_restart(self):
        """As `leave_event_mode`, but with the states from before the FMU was reset."""
        cdef Model* m = &self.model
        memcpy(m.x_before, m.x, m.state_count * sizeof(double))
        return (finish_event(m) <= WARNING and not move_to(m, m.t, m.x_before)
                and handle_event(m) <= WARNING)

    @property
    def failure(self):
        """Why the solver gave up, or an empty text."""
        return self.model.failure.decode() if self.model.failure else ""

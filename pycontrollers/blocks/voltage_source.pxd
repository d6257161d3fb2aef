# The inner part of a grid-forming controller. It passes a voltage on to the bridge, damps the
# filter's resonance, and limits the converter current. All of it acts on the state that is
# predicted for the end of the delay, so that the delay does not undo the damping.

from libc.math cimport atan

from pycontrollers.blocks.bridge cimport modulate_as
from pycontrollers.blocks.common cimport Common, grid_omega, resonance_omega
from pycontrollers.blocks.filters cimport low_pass_gain
from pycontrollers.blocks.lcl cimport LclModel, LclState, lcl_measured, lcl_predict
from pycontrollers.blocks.state_feedback cimport filter_discretise
from pycontrollers.blocks.vectors cimport clamped, length, phasor, scaled, times_j, vector
from pycontrollers.kernel cimport Command, Measurements


ctypedef struct VoltageSource:
    LclModel model
    int delay
    bint has_capacitor
    bint sine_pwm
    double complex half_turn    # of the nominal voltage in half a sample
    double complex delay_turn
    double complex impedance    # that the converter current flows through
    double susceptance
    double Rc
    double damping_gain         # in ohm, on the capacitor current
    double current_gain         # in ohm, of the limiter
    double current_limit
    double smoothing
    double takeover             # per sample, of the limiter's cut by the virtual impedance
    double adaptation           # ohm per ampere and sample
    double most_impedance
    double complex direction    # of the virtual impedance
    # Results of `source_predict`, in the frame
    double complex ahead        # the frame at the end of the delay
    double complex current
    double complex i_cap        # beyond that of the fundamental
    double complex v_node       # behind `impedance`
    # State
    double complex commands[2]  # bridge voltages, latest first
    double complex v_smooth
    double virtual_impedance    # in ohm; zero within the limit


cdef inline void source_configure(VoltageSource* v, Common* s, double base_impedance,
                                  double resistance, double damping) noexcept nogil:
    """`resistance` is the law's own feedback of the current, and `damping` the ratio aimed at."""
    cdef Common believed = s[0]
    cdef double T = s.sample_time, omega = grid_omega(s)
    v.delay, v.has_capacitor, v.sine_pwm = <int> s.delay, s.C > 0, s.sine_pwm != 0
    cdef double inductance = s.L1 if v.has_capacitor else s.L1 + s.L2
    # The bridge cannot answer faster than twice in a carrier period, however fast the samples.
    cdef double interval = max(T, 0.5 / s.carrier_frequency) if s.carrier_frequency > 0 else T
    cdef double deadbeat = inductance / interval
    v.damping_gain = 0
    if v.has_capacitor:
        believed.L2 = max(s.L2, s.L1 / 3)  # the grid supplies what a small L2 lacks
        v.damping_gain = 2 * damping * resonance_omega(&believed) * s.L1 - s.Rc
        v.damping_gain = clamped(v.damping_gain, 0, max(0.7 * deadbeat - resistance, 0.0))
    filter_discretise(&v.model, &believed)
    v.half_turn, v.delay_turn = phasor(0.5 * omega * T), phasor(omega * T * s.delay)
    v.impedance = vector(s.R1 if v.has_capacitor else s.R1 + s.R2, omega * inductance)
    v.susceptance, v.Rc = omega * s.C, s.Rc
    v.current_gain, v.current_limit = 0.6 * deadbeat, s.current_limit
    v.smoothing = low_pass_gain(2 * omega, T)
    v.takeover = low_pass_gain(omega, T) / s.current_limit
    v.adaptation = 0.2 * omega * T * base_impedance / s.current_limit
    v.most_impedance = min(0.7 * deadbeat, 2 * base_impedance)
    v.direction = phasor(atan(2.0))


cdef inline void source_rest(VoltageSource* v, double complex voltage,
                             double complex frame) noexcept nogil:
    """A bridge without current has the filter's voltage, whatever was commanded."""
    v.commands[0] = v.commands[1] = voltage * v.half_turn
    v.v_smooth = voltage * frame.conjugate()
    v.virtual_impedance = 0


cdef inline double complex behind_inductor(VoltageSource* v, Measurements* m) noexcept nogil:
    """The voltage at the end of an L filter, by the bridge's and the drop at the fundamental."""
    if v.delay == 0:
        return v.commands[0] * v.half_turn - v.impedance * m.i_grid
    return v.commands[v.delay - 1] * v.half_turn.conjugate() - v.impedance * m.i_grid


cdef inline double complex source_terminal(VoltageSource* v, Measurements* m) noexcept nogil:
    """The voltage at the filter's end, on the converter's side of the breaker."""
    if m.breaker_closed > 0.5:
        return m.v_pcc
    # Behind an L filter a light load has the bridge's pulses, which a sample would miss.
    return m.v_load if v.has_capacitor else behind_inductor(v, m)


cdef inline double complex source_power(VoltageSource* v, Measurements* m,
                                        double complex terminal) noexcept nogil:
    """P + jQ there. Behind an L filter the measured voltage lags, so only its length is used."""
    cdef double complex voltage = terminal
    if not v.has_capacitor:
        voltage = behind_inductor(v, m)
        voltage = scaled(length(terminal) / max(length(voltage), 1e-6), voltage)
    return scaled(1.5, voltage * m.i_grid.conjugate())


cdef inline void source_predict(VoltageSource* v, Measurements* m, double complex terminal,
                                double complex frame) noexcept nogil:
    cdef LclState x = lcl_measured(m)
    cdef double complex held = terminal * v.half_turn
    cdef int sample
    for sample in range(2):
        if sample < v.delay:
            x = lcl_predict(&v.model, x, v.commands[v.delay - 1 - sample], held)
            held = held * v.half_turn * v.half_turn
    v.ahead = frame * v.delay_turn
    cdef double complex back = v.ahead.conjugate()
    if v.has_capacitor:
        v.current = x.i_conv * back
        v.i_cap = (x.i_conv - x.i_grid - scaled(v.susceptance, times_j(x.v_cap))) * back
        v.v_node = (x.v_cap + scaled(v.Rc, x.i_conv - x.i_grid)) * back
    else:
        v.current, v.v_node = x.i_grid * back, terminal * frame.conjugate()
    v.v_smooth = v.v_smooth + scaled(v.smoothing, v.v_node - v.v_smooth)


cdef inline double complex source_drop(VoltageSource* v) noexcept nogil:
    """The voltage across the virtual impedance."""
    return scaled(v.virtual_impedance, v.direction * v.current)


cdef inline double complex source_apply(VoltageSource* v, double complex voltage, double v_dc,
                                        Command* command) noexcept nogil:
    """Command a voltage, given in the frame. Returns by how much the limits changed it.

    The limiter acts at once, but like a resistor. A mostly inductive virtual impedance takes
    over from it, so that a sag draws reactive current and the power still rises with the angle.
    """
    cdef double onset = 0.96
    cdef double complex free = voltage - scaled(v.damping_gain, v.i_cap) - source_drop(v)
    # Half of the voltage is fed forward late, which damps the filter while the current is held.
    cdef double complex holding = scaled(0.5, v.v_node + v.v_smooth) + v.impedance * v.current
    cdef double complex aimed = v.current + scaled(1 / v.current_gain, free - holding)
    cdef double size = length(aimed)
    cdef double cut = v.current_gain * max(size - v.current_limit, 0.0)
    cdef double complex u = free - scaled(cut / size, aimed) if cut > 0 else free
    cdef double excess = length(v.current) - onset * v.current_limit
    v.virtual_impedance = clamped(
        v.virtual_impedance + v.takeover * cut + v.adaptation * excess, 0, v.most_impedance
    )
    cdef double complex middle = v.ahead * v.half_turn
    v.commands[1] = v.commands[0]
    v.commands[0] = modulate_as(command, u * middle, v_dc, v.sine_pwm)
    return v.commands[0] * middle.conjugate() - free

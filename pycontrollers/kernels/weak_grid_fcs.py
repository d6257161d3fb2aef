"""Finite-set MPC with power loops, active damping and pre-synchronisation, after Gupta et al."""

import cython
from cython import address, bint, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, Common, CommonProbes, Follower, Measurements, Pending, References, clamped,
    current_reference, follower_configure, follower_rest, follower_start, given, grid_omega,
    grid_peak, length, limited, nearest_state, norm2, pll_step, probe_finite_set, probe_frame,
    scaled, sqrt, switch_to, vector,
)  # fmt: skip

Settings = cython.struct(
    common=Common,
    mode=double,
    damping=double,
    damping_resistance=double,
    fast_corner=double,
    slow_corner=double,
    power_proportional_gain=double,
    power_integral_gain=double,
    measurement_corner=double,
    voltage_gain=double,
    closing_mismatch=double,
    closing_hold=double,
    delay_compensation=double,
)

Controller = cython.struct(
    follower=Follower,
    pending=Pending,
    standalone=bint,
    waiting=bint,
    power_damping=bint,
    compensated_samples=cython.int,
    T=double,
    E=double,  # nominal amplitude
    T_per_L1=double,
    Rc=double,
    Z1=doublecomplex,  # L1 and C at the grid frequency
    Yc=doublecomplex,
    damping_conductance=double,
    fast_gain=double,  # of the low-passes, per sample
    slow_gain=double,
    measurement_gain=double,
    power_proportional=double,
    power_integral=double,  # per sample
    voltage_gain=double,
    closing_mismatch=double,
    closing_hold=double,
    # State; vectors are in dq
    frame=doublecomplex,
    connected=bint,
    v_fast=doublecomplex,
    v_slow=doublecomplex,
    i_slow=doublecomplex,
    power=doublecomplex,
    last_active=double,  # the active power wanted at the last sample
    power_sum=doublecomplex,
    voltage_sum=double,
    mismatch=doublecomplex,
    time_matched=double,
)

Probes = cython.struct(common=CommonProbes)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = address(s.common)
    T, omega = f.sample_time, grid_omega(f)
    follower_configure(address(c.follower), f)
    # Its loops on P and Q cannot follow a negative sequence.
    c.follower.support.ride.negative_gain = c.follower.support.ripple_sign = 0
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.compensated_samples = c.pending.delay if s.delay_compensation else 0
    c.standalone, c.waiting = s.mode == 1, s.mode == 2
    c.T, c.E, c.T_per_L1, c.Rc = T, grid_peak(f), T / f.L1, f.Rc
    c.Z1, c.Yc = vector(f.R1, omega * f.L1), vector(0, omega * f.C)

    # The resistor's time constant with C must stay well above the delay of the current loop.
    damping_samples, voltage_samples = 10, 20  # time constants of the resistor and the voltage loop
    resistance = given(s.damping_resistance, max(2 * sqrt(f.L1 / f.C), damping_samples * T / f.C))
    c.damping_conductance = 1 / resistance if s.damping == 0 else 0
    c.power_damping = s.damping == 1
    c.fast_gain, c.slow_gain = min(s.fast_corner * T, 1.0), min(s.slow_corner * T, 1.0)
    c.measurement_gain = min(s.measurement_corner * T, 1.0)
    c.power_proportional, c.power_integral = s.power_proportional_gain, s.power_integral_gain * T
    c.voltage_gain = given(s.voltage_gain, f.C / (voltage_samples * T))
    c.closing_mismatch, c.closing_hold = s.closing_mismatch * c.E, s.closing_hold


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)
    c.frame = c.follower.pll.frame * c.follower.pll.turn.conjugate()
    c.v_fast = m.v_cap * c.follower.pll.frame.conjugate()


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))
    c.power_sum = 0
    c.last_active = c.voltage_sum = c.time_matched = 0


def least_voltage(c: pointer[Controller]) -> double:
    """The floor under a voltage that a power is divided by."""
    return 0.05 * c.E


def form_voltage(c: pointer[Controller], target: doublecomplex, v: doublecomplex) -> doublecomplex:
    """The capacitor current that pulls its voltage v to the target in amplitude and angle."""
    shortfall, ceiling = length(target) - length(v), c.voltage_gain * c.E
    integral_time = 10e-3  # in which the integral takes over from the proportional part
    c.voltage_sum += 1 / integral_time * c.voltage_gain * c.T * shortfall
    c.voltage_sum = clamped(c.voltage_sum, -ceiling, ceiling)
    i_d = c.voltage_gain * shortfall + c.voltage_sum
    i_q = c.voltage_gain * (target * v.conjugate()).imag / c.E
    return vector(i_d, i_q) + c.Yc * v


def may_close(c: pointer[Controller], difference: doublecomplex) -> bint:
    """Whether the voltage across the breaker has been small for long enough."""
    c.mismatch += scaled(c.measurement_gain, difference - c.mismatch)
    matched: bint = norm2(c.mismatch) < c.closing_mismatch**2
    c.time_matched = c.time_matched + c.T if matched else 0
    return c.time_matched > c.closing_hold


def regulate_power(c: pointer[Controller], wanted_power: doublecomplex) -> doublecomplex:
    """The P and Q loops. Dividing by the instantaneous voltage would undamp an import."""
    amplitude = max(length(c.v_slow), least_voltage(c))
    watts_per_amp, ceiling = 1.5 * amplitude, c.follower.current_limit + c.Yc.imag * amplitude
    error = wanted_power - c.power
    c.power_sum += scaled(c.power_integral, error)
    c.power_sum = limited(c.power_sum, watts_per_amp * ceiling)
    return scaled(1 / watts_per_amp, scaled(c.power_proportional, error) + c.power_sum).conjugate()


def damping_current(c: pointer[Controller], v: doublecomplex) -> doublecomplex:
    ringing = v - c.v_fast
    if c.power_damping:
        return scaled(-1 / max(norm2(v), least_voltage(c) ** 2), v * ringing * c.i_slow.conjugate())
    return scaled(-c.damping_conductance, ringing)


def choose_state(
    c: pointer[Controller], i_ref: doublecomplex, i: doublecomplex, v: doublecomplex, v_dc: double
) -> cython.int:
    """The switch state nearest to the voltage that brings the converter current to i_ref."""
    frame = c.frame
    for k in range(c.compensated_samples):
        u = scaled(v_dc, c.pending.vectors[k] * frame.conjugate())
        i += scaled(c.T_per_L1, u - v - c.Z1 * i)
        frame *= c.follower.pll.turn
    optimum = (1 / c.T_per_L1 - c.Z1) * (i_ref - i) + v
    return nearest_state(optimum * frame, v_dc, c.pending.state, 0)


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    pll = address(c.follower.pll)
    pll_step(pll, m.v_pcc)
    # Alone, the frame turns on at the nominal frequency; the factor keeps its length at one.
    free_running = scaled(1.5 - 0.5 * norm2(c.frame), c.frame * pll.turn)
    c.frame = free_running if c.standalone else pll.frame
    to_dq = c.frame.conjugate()
    i, v, i_grid, v_pcc = m.i_conv * to_dq, m.v_cap * to_dq, m.i_grid * to_dq, m.v_pcc * to_dq

    c.v_fast += scaled(c.fast_gain, v - c.v_fast)
    c.v_slow += scaled(c.slow_gain, v - c.v_slow)
    c.i_slow += scaled(c.slow_gain, i - c.i_slow)
    c.power += scaled(c.measurement_gain, scaled(1.5, v_pcc * i_grid.conjugate()) - c.power)

    connected: bint = m.breaker_closed > 0.5 and not c.standalone
    if connected and not c.connected:
        # Take over the local load's power, if any, without a bump.
        c.v_slow, c.power_sum, c.time_matched = pll.amplitude, c.power, 0
    c.connected = connected

    command.i_reference = m.i_grid  # off the grid, the aim is to supply what the load draws
    grid_found: bint = pll.amplitude >= 0.7 * c.E  # and the PLL is on it
    if connected:
        reference = current_reference(address(c.follower), m, wanted)
        command.i_reference = reference * c.frame
        wanted_power = scaled(1.5 * pll.amplitude, reference.conjugate())
        if c.follower.dc_is_derived and wanted.v_dc > 0:
            # Fed forward, as the lag of the P loop would make the DC loop oscillate.
            c.power_sum += wanted_power.real - c.last_active
        c.last_active = wanted_power.real
        i_ref = regulate_power(c, wanted_power) + damping_current(c, v)
    elif c.standalone:
        i_ref = form_voltage(c, c.E, v) + i_grid
        command.breaker = 0
    elif c.waiting or not grid_found:
        i_ref, c.time_matched = vector(0, 0), 0
    else:
        i_ref = form_voltage(c, v_pcc, v) + i_grid
        if may_close(c, v_pcc - v):
            command.breaker = 1

    # The limit is on the grid current, so the capacitor's own current comes on top.
    i_cap = c.Yc * c.v_fast
    i_ref = i_cap + limited(i_ref - i_cap, c.follower.current_limit)
    state = choose_state(c, i_ref, i, v + scaled(c.Rc, i - i_grid), m.v_dc)
    switch_to(command, address(c.pending), state)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_finite_set(address(probes.common), address(c.follower), m, command)
    if c.standalone:
        probe_frame(address(probes.common), c.frame, c.follower.pll.nominal_omega, m, command)

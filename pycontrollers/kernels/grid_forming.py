"""Grid-forming control by one of four laws, which share the limits and the synchroniser.

Powers and frequencies are per unit here, and voltages and currents are in V and A.
"""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, Common, CommonProbes, Measurements, References, at_limit, clamped, clarke, fabs,
    given, grid_omega, grid_peak, length, low_pass_gain, norm2, pll_start, pll_step, probe_frame,
    probe_voltage, scaled, times_j, vector,
)  # fmt: skip
from cython.cimports.pycontrollers.blocks.synchroniser import (
    Synchroniser, synchroniser_configure, synchroniser_step,
)  # fmt: skip
from cython.cimports.pycontrollers.blocks.voltage_source import (
    VoltageSource, source_apply, source_configure, source_drop, source_power, source_predict,
    source_rest, source_terminal,
)  # fmt: skip

Settings = cython.struct(
    common=Common,
    law=double,  # 0 droop, 1 vsm, 2 rfpsc, 3 observer
    droop=double,
    voltage_droop=double,
    inertia=double,
    power_filter=double,
    transient_damping=double,
    active_resistance=double,
    virtual_reactance=double,
    observer_reactance=double,
    compensated_resistance=double,
    resonance_damping=double,
    sustained_current=double,
    voltage_ramp=double,
    connect=double,
)

Controller = cython.struct(
    source=VoltageSource,
    synchroniser=Synchroniser,
    has_rotor=cython.bint,  # droop and vsm
    has_observer=cython.bint,
    # The settings as given or derived
    rated_power=double,
    current_limit=double,
    sustained_current=double,
    droop=double,
    voltage_droop=double,
    power_filter=double,
    transient_damping=double,
    active_resistance=double,
    virtual_reactance=double,
    observer_reactance=double,
    compensated_resistance=double,
    voltage_ramp=double,
    # Bases, and gains per sample
    peak=double,
    base_current=double,
    base_impedance=double,
    frequency=double,
    angle_step=double,
    grid_droop=double,  # while the breaker is closed
    rotor_gain=double,
    observer_gain=double,
    fast=double,
    slow=double,
    cycle_lag=double,
    level_step=double,
    ramp_step=double,
    # State
    frame=doublecomplex,
    next_frame=doublecomplex,
    slip=double,  # of the frame, from the nominal frequency
    own_slip=double,  # the law's part of it
    rotor=double,
    level=double,  # the voltage's set point, behind its ramp
    is_rising=cython.bint,
    ramp=double,
    q_error=double,
    slow_current=doublecomplex,
    load_current=doublecomplex,  # in per unit, along the terminal voltage
    shift=double,
    observed=doublecomplex,
    power_error=double,
)

Probes = cython.struct(common=CommonProbes)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    believed = s.common
    f = address(believed)
    T, omega, cycle = f.sample_time, grid_omega(f), 1 / f.grid_frequency
    c.has_rotor, c.has_observer = s.law < 1.5, s.law > 2.5
    c.peak, c.frequency, c.angle_step = grid_peak(f), f.grid_frequency, omega * T
    overload, usual_drop, least_reactance = 1.5, 0.1, 0.15
    by_filter = usual_drop * c.peak / (omega * (f.L1 + f.L2))
    by_limit = given(f.current_limit / overload, by_filter)
    c.base_current = given(f.rated_power / (1.5 * c.peak), by_limit)
    c.rated_power, c.base_impedance = 1.5 * c.peak * c.base_current, c.peak / c.base_current
    c.current_limit = f.current_limit = given(f.current_limit, overload * c.base_current)
    c.sustained_current = given(
        s.sustained_current, min(1.2 * c.base_current, 0.92 * c.current_limit)
    )

    reactance = omega * (f.L1 + f.L2) / c.base_impedance
    lacking = max(least_reactance - reactance, 0.0)
    c.droop = s.droop
    c.active_resistance = given(s.active_resistance, 0.1 if c.has_rotor else 0.2)
    c.voltage_droop = given(s.voltage_droop, 0.05 if c.has_rotor else 0.0)
    c.virtual_reactance = given(s.virtual_reactance, lacking)
    c.observer_reactance = given(s.observer_reactance, reactance + c.virtual_reactance)
    c.compensated_resistance = given(s.compensated_resistance, (f.R1 + f.R2) / c.base_impedance)
    # A droop behind a low-pass is a rotor with little inertia.
    c.power_filter = given(s.power_filter, 0.25 * cycle)
    c.transient_damping = min(given(s.transient_damping, 0.4 * s.droop), 0.9 * s.droop)
    # What bypasses the rotor has no inertia, so the rotor needs more.
    rotor_lag = 2 * s.inertia * s.droop / (1 - c.transient_damping / s.droop)
    c.rotor_gain = low_pass_gain(1 / (c.power_filter if s.law < 0.5 else rotor_lag), T)

    # An observer that waits for the applied voltage is slower by the share of the delay.
    promptness = 1 / (1 + (f.delay + 0.5) * c.angle_step) if c.has_observer else 1.0
    c.observer_gain = promptness * c.angle_step
    c.grid_droop = s.droop if c.has_rotor else promptness * c.active_resistance

    c.fast, c.slow = low_pass_gain(omega, T), low_pass_gain(0.1 * omega, T)
    c.cycle_lag = low_pass_gain(1 / cycle, T)
    c.voltage_ramp = given(s.voltage_ramp, 2.5 * cycle)
    c.level_step = c.peak * T / max(c.voltage_ramp, T)
    c.ramp_step = T / max(f.soft_start, T)
    resistance = c.observer_reactance if c.has_observer else c.active_resistance
    source_configure(
        address(c.source), f, c.base_impedance, resistance * c.base_impedance, s.resonance_damping
    )
    synchroniser_configure(address(c.synchroniser), f, s.connect != 0)


def adopt(c: pointer[Controller], voltage: doublecomplex) -> void:
    """Take over the voltage that the filter has, so that no current flows."""
    c.level = length(voltage)
    c.frame = scaled(1 / c.level, voltage) if c.level > 1e-3 * c.peak else vector(1, 0)
    c.next_frame, c.observed, c.is_rising = c.frame, c.level, True
    source_rest(address(c.source), voltage, c.frame)


def present_voltage(c: pointer[Controller], m: pointer[Measurements]) -> doublecomplex:
    if m.breaker_closed > 0.5:
        return m.v_pcc
    return m.v_cap if c.source.has_capacitor else vector(0, 0)


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    pll_start(address(c.synchroniser.pll), m.v_pcc)
    adopt(c, present_voltage(c, m))


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    adopt(c, present_voltage(c, m))
    c.rotor = c.ramp = c.q_error = c.shift = c.power_error = 0
    c.slow_current = c.load_current = 0
    c.synchroniser.samples_in_step = 0


def active_room(c: pointer[Controller], power: doublecomplex, size: double) -> double:
    """The active current, in per unit, that keeps the whole within `sustained_current`."""
    along = scaled(c.peak / max(size, 0.05 * c.peak), power)
    c.load_current += scaled(c.fast, along - c.load_current)
    # The virtual impedance holds back current that the angle must get rid of.
    usual_reactance = 0.3
    held_back = c.source.virtual_impedance / (usual_reactance * c.base_impedance)
    excess = length(c.load_current) * (1 + held_back) - c.sustained_current / c.base_current
    return max(fabs(c.load_current.real) - excess, 0.0)


def swing(c: pointer[Controller], p_wanted: double, p: double, most: double) -> double:
    """The slip of droop and vsm. Near the `most` power, a PI loop on what is left overrides it."""
    limit_gain, widest = 0.1, 0.2
    low, high = limit_gain * (-most - p), limit_gain * (most - p)
    pull = c.droop * (p_wanted - p) - c.rotor
    change = clamped(c.rotor_gain * pull, 0.5 * c.slow * low, 0.5 * c.slow * high)
    c.rotor = clamped(c.rotor + change, -widest, widest)
    return c.rotor + clamped(c.transient_damping / c.droop * pull, low, high)


def island_shift(c: pointer[Controller], lacking: double, is_closed: cython.bint) -> double:
    """rfpsc and observer droop too steeply for an island, so there their set point gives way."""
    if is_closed:
        c.shift -= c.synchroniser.fading * c.shift
    else:
        error = (c.droop * lacking - c.own_slip) / c.grid_droop
        c.shift = clamped(c.shift + 0.25 * c.fast * error, -3, 3)
    return c.shift


def inner_power(c: pointer[Controller], voltage: doublecomplex, p: double) -> double:
    """The power behind the filter, which does not ring with it, trimmed to the measured `p`."""
    formed = voltage - source_drop(address(c.source))
    seen = 1.5 / c.rated_power * (formed * c.source.current.conjugate()).real
    c.power_error += 0.2 * c.slow * (p - seen - c.power_error)
    return seen + c.power_error


def small_turn(angle: double) -> doublecomplex:
    """exp(j angle) by Cayley's formula, whose length is one."""
    half = 0.5 * angle
    return scaled(1 / (1 + half * half), vector(1 - half * half, angle))


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    source, synchroniser = address(c.source), address(c.synchroniser)
    is_closed: cython.bint = m.breaker_closed > 0.5
    pll_step(address(synchroniser.pll), m.v_pcc)
    terminal = source_terminal(source, m)
    size = length(terminal)
    v_wanted = max(given(wanted.v, c.peak), 0.05 * c.peak)
    c.is_rising = c.is_rising and c.level < 0.9 * v_wanted
    if c.is_rising and is_closed and size > c.level + 0.05 * c.peak:
        adopt(c, terminal)  # the grid is there after all, and has charged the filter
    c.frame = c.next_frame
    source_predict(source, m, terminal, c.frame)
    current = source.current
    c.slow_current += scaled(c.slow, current - c.slow_current)
    power = scaled(1 / c.rated_power, source_power(source, m, terminal))

    # Set points
    c.level += clamped(v_wanted - c.level, -c.level_step, c.level_step)
    c.ramp = min(c.ramp + c.ramp_step, 1.0)
    p = power.real
    p_wanted = c.ramp * given(wanted.i_d / c.base_current, given(wanted.p, 0) / c.rated_power)
    q_wanted = c.ramp * given(-wanted.i_q / c.base_current, given(wanted.q, 0) / c.rated_power)
    c.q_error += c.cycle_lag * (q_wanted - power.imag - c.q_error)
    voltage = c.level + c.peak * c.voltage_droop * c.q_error + synchroniser.voltage_offset
    most = active_room(c, power, size) * size / c.peak if is_closed else 1e3
    per_volt, resistance = c.peak / v_wanted, c.active_resistance * c.base_impedance
    if not c.has_rotor:
        p_wanted = clamped(p_wanted + island_shift(c, p_wanted - p, is_closed), -most, most)
        if not is_closed:  # where their voltage would droop with the active power
            voltage -= resistance * per_volt * c.base_current * (p_wanted - p)

    # The law
    inner, heading = vector(0, 0), vector(1, 0)
    if c.has_rotor:
        u = voltage + scaled(resistance, c.slow_current - current)
        slip = swing(c, p_wanted, p, most)
    elif c.has_observer:
        reactance = c.observer_reactance * c.base_impedance
        inner = c.observed - scaled(reactance, current - times_j(current))
        if length(inner) > 0.05 * c.peak:
            heading = scaled(1 / length(inner), inner)
        lacking = per_volt * (p_wanted - inner_power(c, inner, p))
        gap = voltage - (inner * heading.conjugate()).real
        u = inner + heading * vector(resistance * c.base_current * lacking + gap, -gap)
        slip = heading.imag  # the frame follows its voltage
    else:
        aimed = vector(p_wanted * per_volt * c.base_current, c.slow_current.imag)
        u = voltage + scaled(resistance, aimed - current)
        slip = c.grid_droop * per_volt * per_volt * (p_wanted - inner_power(c, u, p))
    own = vector(c.compensated_resistance, -c.virtual_reactance)
    change = source_apply(source, u + scaled(c.base_impedance, own * current), m.v_dc, command)
    command.i_reference = 0

    offset = given(wanted.frequency, c.frequency) / c.frequency - 1
    offset += synchroniser_step(synchroniser, terminal, is_closed, offset + slip)
    if synchroniser.samples_in_step >= synchroniser.samples_needed:
        command.breaker = 1
    if c.has_observer:
        c.observed += scaled(c.observer_gain, u + change - inner)
        c.observed *= small_turn(-slip * c.angle_step)
    c.own_slip, c.slip = slip, offset + slip
    turn = synchroniser.pll.turn * small_turn(c.slip * c.angle_step)
    c.next_frame = scaled(1.5 - 0.5 * norm2(c.frame), c.frame * turn)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    shared, legs = address(probes.common), address(command.legs[0])
    probe_frame(shared, c.frame, (1 + c.slip) * c.synchroniser.pll.nominal_omega, m, command)
    probe_voltage(shared, clarke(legs[0], legs[1], legs[2]), 1)
    if c.source.sine_pwm:
        swing_of_legs = max(fabs(legs[0] - 0.5), fabs(legs[1] - 0.5), fabs(legs[2] - 0.5))
        shared.saturated = at_limit(2 * swing_of_legs, 1)

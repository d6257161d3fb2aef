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
    VoltageSource, source_apply, source_configure, source_power, source_predict, source_rest,
    source_terminal,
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
    rotor_gain=double,
    fast=double,
    slow=double,
    cycle_lag=double,
    level_step=double,
    ramp_step=double,
    # State
    frame=doublecomplex,
    next_frame=doublecomplex,
    slip=double,  # of the frame, from the nominal frequency
    rotor=double,
    level=double,  # the voltage's set point, behind its ramp
    is_rising=cython.bint,
    ramp=double,
    q_error=double,
    slow_current=doublecomplex,
    load_current=doublecomplex,  # in per unit, along the terminal voltage
    island_shift=double,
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
    c.droop, c.active_resistance = s.droop, s.active_resistance
    c.voltage_droop = given(s.voltage_droop, 0.05 if c.has_rotor else 0.0)
    c.virtual_reactance = given(s.virtual_reactance, lacking)
    c.observer_reactance = given(s.observer_reactance, reactance + c.virtual_reactance)
    c.compensated_resistance = given(s.compensated_resistance, (f.R1 + f.R2) / c.base_impedance)
    # A droop behind a low-pass is a rotor with little inertia.
    c.power_filter = given(s.power_filter, 0.25 * cycle)
    lag = c.power_filter if s.law < 0.5 else 2 * s.inertia * s.droop
    c.rotor_gain = low_pass_gain(1 / lag, T)
    c.transient_damping = given(s.transient_damping, 0.4 * s.droop)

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
    c.rotor = c.ramp = c.q_error = c.island_shift = 0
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

    # Set points
    c.level += clamped(v_wanted - c.level, -c.level_step, c.level_step)
    c.ramp = min(c.ramp + c.ramp_step, 1.0)
    power = scaled(1 / c.rated_power, source_power(source, m, terminal))
    p, p_wanted = power.real, c.ramp * given(wanted.p, 0) / c.rated_power
    q_wanted = c.ramp * given(wanted.q, 0) / c.rated_power
    c.q_error += c.cycle_lag * (q_wanted - power.imag - c.q_error)
    voltage = c.level + c.peak * c.voltage_droop * c.q_error + synchroniser.voltage_offset
    most = active_room(c, power, size) * size / c.peak if is_closed else 1e3

    # The law
    turning = 0.0
    if c.has_rotor:
        slip = swing(c, p_wanted, p, most)
        u = voltage + scaled(c.active_resistance * c.base_impedance, c.slow_current - current)
    else:
        # Their own droop is too steep for an island, so there the set point goes to the load.
        if is_closed:
            c.island_shift -= synchroniser.fading * c.island_shift
        else:
            shift = (1 - c.droop / c.active_resistance) * (p - p_wanted)
            c.island_shift += c.fast * (shift - c.island_shift)
        p_wanted = clamped(p_wanted + c.island_shift, -most, most)
        reactance = c.observer_reactance * c.base_impedance
        inner = c.observed - scaled(reactance, current - times_j(current))
        if c.has_observer:
            seen = 1.5 / c.rated_power * (inner * current.conjugate()).real
            c.power_error += c.slow * (p - seen - c.power_error)
            p = seen + c.power_error
        per_volt = c.peak / v_wanted
        slip = c.active_resistance * per_volt * per_volt * (p_wanted - p)
        push = slip * v_wanted
        if not is_closed:
            voltage -= push
        if c.has_observer:
            inner_size = max(length(inner), 1e-3 * c.peak)
            heading = scaled(1 / inner_size, inner) if inner_size > 0.05 * c.peak else vector(1, 0)
            gap = voltage - (inner * heading.conjugate()).real
            u = inner + heading * vector(push + gap, -gap)
            turning = heading.imag
        else:
            aimed = vector(p_wanted * per_volt * c.base_current, c.slow_current.imag)
            u = voltage + scaled(c.active_resistance * c.base_impedance, aimed - current)
    own = vector(c.compensated_resistance, -c.virtual_reactance)
    change = source_apply(source, u + scaled(c.base_impedance, own * current), m.v_dc, command)

    offset = given(wanted.frequency, c.frequency) / c.frequency - 1
    offset += synchroniser_step(synchroniser, terminal, is_closed, offset + slip)
    if c.has_observer:  # its frame follows its voltage, and the state is turned back by as much
        c.observed += scaled(c.angle_step, u + change - inner)
        c.observed *= small_turn(-turning * c.angle_step)
        slip = turning
    c.slip = offset + slip
    turn = synchroniser.pll.turn * small_turn(c.slip * c.angle_step)
    c.next_frame = scaled(1.5 - 0.5 * norm2(c.frame), c.frame * turn)
    if synchroniser.samples_in_step >= synchroniser.samples_needed:
        command.breaker = 1
    command.i_reference = 0


def small_turn(angle: double) -> doublecomplex:
    """exp(j angle) by Cayley's formula, whose length is one."""
    half = 0.5 * angle
    return scaled(1 / (1 + half * half), vector(1 - half * half, angle))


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

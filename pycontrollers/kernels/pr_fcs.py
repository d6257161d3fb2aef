"""Quasi-PR control around finite-set MPC of the capacitor voltage (Geng et al., 2023)."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    INFINITY, Command, Common, CommonProbes, CurrentLoop, LclState, LoopSettings, Measurements,
    Pending, QuasiPr, References, clamped, exponential, follower_rest, follower_start,
    follower_step, given, grid_omega, grid_peak, lcl_measured, legs_changed, loop_configure,
    loop_feedforward, nearest_state, nearest_zero_state, norm2, outer_inductance, phasor,
    probe_finite_set, quasi_pr_configure, quasi_pr_follow, quasi_pr_rest, rounded, scaled, sqrt,
    state_vector, switch_to, vector,
)  # fmt: skip

Settings = cython.struct(
    loop=LoopSettings,
    resonant_gain=double,
    resonant_cutoff=double,
    follow_frequency=double,
    derivative_weight=double,
    switching_weight=double,
    compensation_gain=double,
    converter_current_limit=double,
)

Controller = cython.struct(
    loop=CurrentLoop,
    outer=QuasiPr,
    follow_frequency=double,
    pending=Pending,
    to_i_conv=double[5],  # one exact step from i_conv, v_cap, i_grid, its change per sample, and u
    to_v_cap=double[5],
    derivative_weight=double,
    compensation_gain=double,
    converter_current_limit=double,
    per_voltage_error=double,  # volts of the optimal converter voltage
    per_current_error=double,
    switching_penalty=double,
    Yc=doublecomplex,
    advance=doublecomplex,  # the grid's turn up to the predicted sample
    last_i_grid=doublecomplex,
    expected_v_cap=doublecomplex,
)

Probes = cython.struct(common=CommonProbes)

Scaling = cython.struct(proportional=double, spare=double, braking=double, least_braking=double)


def combine(
    row: pointer[double], x: LclState, change: doublecomplex, u: doublecomplex
) -> doublecomplex:
    states = scaled(row[0], x.i_conv) + scaled(row[1], x.v_cap) + scaled(row[2], x.i_grid)
    return states + scaled(row[3], change) + scaled(row[4], u)


def discretise(c: pointer[Controller], f: pointer[Common]) -> void:
    """The LC part of the filter, loaded by a grid current that keeps its slope."""
    a, held = cython.declare(double[25]), cython.declare(double[25])
    for k in range(25):
        a[k] = 0
    a[0], a[1], a[2], a[4] = -(f.R1 + f.Rc) / f.L1, -1 / f.L1, f.Rc / f.L1, 1 / f.L1
    a[5], a[7] = 1 / f.C, -1 / f.C
    a[13] = 1 / f.sample_time
    exponential(5, a, f.sample_time, held)
    for k in range(5):
        c.to_i_conv[k], c.to_v_cap[k] = held[k], held[5 + k]


def state_within_limit(
    c: pointer[Controller], optimum: doublecomplex, unforced: doublecomplex, v_dc: double
) -> cython.int:
    """The cheapest state that keeps the converter current in bounds, or else exceeds them least."""
    previous, bound = c.pending.state, c.converter_current_limit**2
    best = nearest_state(optimum, v_dc, previous, c.switching_penalty)
    if norm2(unforced + scaled(c.to_i_conv[4] * v_dc, state_vector(best))) <= bound:
        return best
    least_current = least_cost = INFINITY
    state: cython.int
    for state in range(8):
        if state == 7 - nearest_zero_state(previous):
            continue
        u = scaled(v_dc, state_vector(state))
        current = max(norm2(unforced + scaled(c.to_i_conv[4], u)), bound)
        cost = norm2(optimum - u) + c.switching_penalty * legs_changed(state, previous)
        if current < least_current or (current == least_current and cost < least_cost):
            best, least_current, least_cost = state, current, cost
    return best


def paper_scaling() -> Scaling:
    """The factors that come to 6 ohm and a derivative weight of 1 on the paper's plant."""
    L1, C, L2, line_voltage, v_dc, T = 1e-3, 20e-6, 0.8e-3, 200.0, 500.0, 50e-6
    kp, derivative_weight = 6.0, 1.0
    period, spare = sqrt(L1 * C), 1 - sqrt(2.0) * line_voltage / v_dc
    braking_time = 2 * derivative_weight * C**2 / T
    return Scaling(
        proportional=rounded(kp * period / L2, 2),
        spare=rounded(spare, 4),
        braking=rounded(braking_time * spare / period, 5),
        least_braking=rounded((braking_time + 0.5 * T) / period, 4),
    )


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = loop_configure(address(c.loop), address(s.loop))
    T, omega = f.sample_time, grid_omega(f)
    c.pending.delay = cython.cast(cython.int, f.delay)
    discretise(c, f)
    c.Yc, c.advance = vector(0, omega * f.C), phasor((f.delay + 1) * omega * T)

    # With less voltage to spare, the capacitor's current must be braked earlier or a large step
    # latches the resonance up.
    paper, period = paper_scaling(), sqrt(f.L1 * f.C)
    least_spare = 0.145  # chosen, not derived: about three times the paper's braking at most
    spare = clamped(1 - sqrt(3.0) * grid_peak(f) / f.dc_voltage, least_spare, paper.spare)
    kp = given(s.loop.proportional_gain, paper.proportional * outer_inductance(f) / period)
    quasi_pr_configure(address(c.outer), f, kp, s.resonant_gain, s.resonant_cutoff)
    c.follow_frequency = s.follow_frequency
    braking_time = max(paper.braking * period / spare, paper.least_braking * period - 0.5 * T)
    c.derivative_weight = given(s.derivative_weight, 0.5 * braking_time * T / f.C**2)
    c.compensation_gain = s.compensation_gain
    ripple = omega * f.C * grid_peak(f) + f.dc_voltage * T / f.L1
    headroom = 1.25  # for transients, so that this limit acts only after the reference's
    c.converter_current_limit = given(
        s.converter_current_limit, headroom * c.loop.follower.current_limit + ripple
    )

    # Both errors are linear in u, so the cost is curvature * |u - optimum|^2 + constant.
    curvature = c.to_v_cap[4] ** 2 + c.derivative_weight * c.to_i_conv[4] ** 2
    c.per_voltage_error = c.to_v_cap[4] / curvature
    c.per_current_error = c.derivative_weight * c.to_i_conv[4] / curvature
    c.switching_penalty = s.switching_weight / (6 * curvature)


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.loop.follower), m)
    c.last_i_grid, c.expected_v_cap = m.i_grid, m.v_cap


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.loop.follower))
    quasi_pr_rest(address(c.outer))
    c.expected_v_cap = m.v_cap


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    follower_step(address(c.loop.follower), m, wanted, command)
    pll = address(c.loop.follower.pll)
    deviation = c.follow_frequency * (pll.omega - pll.nominal_omega)
    r = quasi_pr_follow(address(c.outer), command.i_reference - m.i_grid, deviation)
    v_cap_ref = (r + loop_feedforward(address(c.loop))) * c.advance

    # Predict through the pending commands, and one sample more with no converter voltage.
    x, change = lcl_measured(m), m.i_grid - c.last_i_grid
    bias = scaled(c.compensation_gain, c.expected_v_cap - m.v_cap)
    for k in range(c.pending.delay + 1):
        u = scaled(m.v_dc, c.pending.vectors[k]) if k < c.pending.delay else vector(0, 0)
        i_conv, v_cap = combine(c.to_i_conv, x, change, u), combine(c.to_v_cap, x, change, u)
        x = LclState(i_conv, v_cap, x.i_grid + change)
        if k == 0:
            c.expected_v_cap, x.v_cap = v_cap, v_cap - bias
    c.last_i_grid = m.i_grid

    optimum = scaled(c.per_voltage_error, v_cap_ref - x.v_cap)
    optimum += scaled(c.per_current_error, c.Yc * v_cap_ref - (x.i_conv - x.i_grid))
    switch_to(command, address(c.pending), state_within_limit(c, optimum, x.i_conv, m.v_dc))
    if c.pending.delay == 0:
        c.expected_v_cap += scaled(c.to_v_cap[4] * m.v_dc, c.pending.vectors[0])


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_finite_set(address(probes.common), address(c.loop.follower), m, command)

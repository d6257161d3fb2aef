"""Multivariable finite-set MPC with grid-current feedback (Falkowski and Godlewska, 2020)."""

import cython
from cython import address, bint, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, Common, CommonProbes, Follower, LclState, Measurements, Pending, References,
    follower_configure, follower_rest, follower_start, follower_step, given, grid_omega,
    is_full_lcl, limited, nearest_state, probe_finite_set, rounded, scaled, sqrt, switch_to, vector,
)  # fmt: skip

Settings = cython.struct(
    common=Common,
    grid_current_gain=double,
    feedback_limit=double,
    grid_current_weight=double,
    capacitor_voltage_weight=double,
    switching_weight=double,
)

Controller = cython.struct(
    follower=Follower,
    pending=Pending,
    full_lcl=bint,
    T_per_L1=double,
    T_per_C=double,
    T_per_L2=double,
    Rc=double,
    Z1=doublecomplex,  # impedances and admittance at the grid frequency
    Z2=doublecomplex,
    Yc=doublecomplex,
    divider=doublecomplex,  # share of the branch voltage that lies across C and not Rc
    grid_current_gain=double,
    feedback_limit=double,
    grid_error_limit=double,
    grid_current_weight=double,
    capacitor_voltage_weight=double,
    error_gains=double[3],  # volts of the optimal voltage per error in i_conv, v_cap and i_grid
    switching_penalty=double,
)

Probes = cython.struct(common=CommonProbes)

Scaling = cython.struct(conductance=double, grid_weight=double, feedback_limit=double)


def predict(c: pointer[Controller], x: LclState, u: doublecomplex, e: doublecomplex) -> LclState:
    """The filter's dq state one sample later; each change enters the next line at half its size."""
    node = x.v_cap + scaled(c.Rc, x.i_conv - x.i_grid)
    di_conv = scaled(c.T_per_L1, u - node - c.Z1 * x.i_conv)
    dv_cap = scaled(c.T_per_C, x.i_conv + scaled(0.5, di_conv) - x.i_grid - c.Yc * x.v_cap)
    di_grid = scaled(c.T_per_L2, node + scaled(0.5, dv_cap) - e - c.Z2 * x.i_grid)
    return LclState(x.i_conv + di_conv, x.v_cap + dv_cap, x.i_grid + di_grid)


def paper_scaling() -> Scaling:
    """The factors that come to weights of 26 and 0.8, and a limit of 2 A, on the paper's plant."""
    L1, C, L2, v_dc, T = 3.4e-3, 20e-6, 1.8e-3, 650.0, 20e-6
    w_grid, w_cap, limit = 26.0, 0.8, 2.0
    return Scaling(
        conductance=rounded(w_cap**2 * T / (2 * C) / sqrt(C / L2), 4),
        grid_weight=rounded(w_grid * T / sqrt(L2 * C), 4),
        feedback_limit=rounded(limit * L1 / (v_dc * sqrt(L2 * C)), 5),
    )


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = address(s.common)
    T, omega = f.sample_time, grid_omega(f)
    follower_configure(address(c.follower), f)
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.full_lcl = is_full_lcl(f)
    c.T_per_L1, c.Rc = T / f.L1, f.Rc
    c.T_per_C, c.T_per_L2 = T / f.C, T / f.L2 if c.full_lcl else 0
    c.Z1, c.Z2 = vector(f.R1, omega * f.L1), vector(f.R2, omega * f.L2)
    c.Yc = vector(0, omega * f.C)
    c.divider = 1 / (1 + f.Rc * c.Yc)

    # The defaults give every filter the dynamics of the paper's.
    # The capacitor's weight acts as a damping conductance of w_cap^2 T / (2 C).
    paper, period = paper_scaling(), sqrt(f.L2 * f.C)
    conductance = paper.conductance * sqrt(f.C / f.L2) if c.full_lcl else 0.5 * sqrt(f.C / f.L1)
    c.grid_current_weight = w_grid = given(s.grid_current_weight, paper.grid_weight * period / T)
    w_cap = given(s.capacitor_voltage_weight, sqrt(2 * f.C * conductance / T))
    c.capacitor_voltage_weight = w_cap
    c.grid_current_gain = s.grid_current_gain if c.full_lcl else 0
    usual_limit = paper.feedback_limit * f.dc_voltage * period / f.L1
    c.feedback_limit = given(s.feedback_limit, usual_limit)
    # The grid current's weight is feedback too, and locks a saturated bridge onto the resonance.
    c.grid_error_limit = 5 * max(c.feedback_limit, usual_limit)

    # Each predicted state is linear in u, so the cost is curvature * |u - optimum|^2 + constant.
    g = predict(c, LclState(0, 0, 0), 1, 0)
    g_conv, g_cap, g_grid = g.i_conv.real, w_cap * g.v_cap.real, w_grid * g.i_grid.real
    curvature = g_conv**2 + g_cap**2 + g_grid**2
    c.error_gains[0] = g_conv / curvature
    c.error_gains[1] = w_cap * g_cap / curvature
    c.error_gains[2] = w_grid * g_grid / curvature
    c.switching_penalty = s.switching_weight / curvature


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))


def with_negative(c: pointer[Controller], target: LclState) -> LclState:
    """Correct the capacitor's current and voltage, and the grid current, for the negative sequence.

    It meets the conjugate impedances, and turns on in dq until the command has acted.
    """
    i, v = c.follower.support.negative, c.follower.support.negative_voltage
    counted = c.divider * (c.Z2 * i + (v if c.full_lcl else vector(0, 0)))
    back = (c.follower.pll.turn * c.follower.pll.turn).conjugate()
    ahead = back
    for _ in range(c.pending.delay):
        ahead *= back
    v_cap = c.divider.conjugate() * (v + c.Z2.conjugate() * i) * ahead
    return LclState(
        target.i_conv - c.Yc * (counted + v_cap),
        target.v_cap - counted + v_cap,
        target.i_grid + i * (ahead - 1),
    )


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    i_grid_ref = follower_step(address(c.follower), m, wanted, command)
    to_dq = c.follower.pll.frame.conjugate()
    e = m.v_pcc * to_dq
    x = LclState(m.i_conv * to_dq, m.v_cap * to_dq, m.i_grid * to_dq)

    # Go forward to the sample from which this command acts.
    for k in range(c.pending.delay):
        x = predict(c, x, scaled(m.v_dc, c.pending.vectors[k] * to_dq), e)
        to_dq *= c.follower.pll.turn.conjugate()

    # Without L2 the PCC voltage is the capacitor's own, and only its fundamental can be a target.
    v_pcc_ref = e if c.full_lcl else vector(c.follower.pll.amplitude, 0)
    v_cap_ref = c.divider * (v_pcc_ref + c.Z2 * i_grid_ref)
    i_cap_ref = c.Yc * v_cap_ref
    if c.follower.support.has_negative:
        target = with_negative(c, LclState(i_cap_ref, v_cap_ref, i_grid_ref))
        i_cap_ref, v_cap_ref, i_grid_ref = target.i_conv, target.v_cap, target.i_grid
    feedback = limited(scaled(c.grid_current_gain, i_grid_ref - x.i_grid), c.feedback_limit)
    i_conv_ref = i_grid_ref + i_cap_ref + feedback

    unforced = predict(c, x, 0, e)
    optimum = (
        scaled(c.error_gains[0], i_conv_ref - unforced.i_conv)
        + scaled(c.error_gains[1], v_cap_ref - unforced.v_cap)
        + scaled(c.error_gains[2], limited(i_grid_ref - unforced.i_grid, c.grid_error_limit))
    )
    state = nearest_state(optimum * to_dq.conjugate(), m.v_dc, c.pending.state, c.switching_penalty)
    switch_to(command, address(c.pending), state)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_finite_set(address(probes.common), address(c.follower), m, command)

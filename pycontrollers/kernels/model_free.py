"""Model-free predictive grid-current control with a virtual resistance (Guo et al., 2023)."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, Common, CommonProbes, Estimator, Follower, History, LclState, Measurements, Pending,
    References, default_capacitor_share, estimate, estimator_configure, follower_configure,
    follower_rest, follower_start, follower_step, given, grid_omega, history_add, history_fill,
    lcl_measured, least_absolute_error, pending_rest, phasor, probe_finite_set, scaled,
    steady_estimate, switch_to, vector,
)  # fmt: skip

Settings = cython.struct(
    common=Common,
    virtual_resistance=double,
    lag_compensation=double,
    window=double,
)

Controller = cython.struct(
    follower=Follower,
    pending=Pending,
    estimator=Estimator,
    T=double,
    alpha=double,
    beta=double,
    psi=double,
    virtual_resistance=double,
    voltage_gain=double,  # predicted grid current per volt of the candidate
    advance=doublecomplex,  # turns the reference to the instant of the prediction
    lag=doublecomplex,  # steady error of the prediction per volt of the grid
    v_conv=History,
    i_conv=History,
    v_cap=History,
    i_grid=History,
)

Probes = cython.struct(common=CommonProbes)


def predict(c: pointer[Controller], x: LclState, u: doublecomplex, unknown: LclState) -> LclState:
    """One sample of the ultra-local model. Each line uses the one above, so u reaches i_grid."""
    i_conv = x.i_conv + scaled(c.T, unknown.i_conv + scaled(c.alpha, u))
    v_cap = x.v_cap + scaled(c.T, unknown.v_cap + scaled(c.beta, i_conv))
    damped = v_cap + scaled(c.virtual_resistance, i_conv - x.i_grid)
    i_grid = x.i_grid + scaled(c.T, unknown.i_grid + scaled(c.psi, damped))
    return LclState(i_conv, v_cap, i_grid)


def idle_prediction(c: pointer[Controller], omega: double) -> doublecomplex:
    """The grid current that is predicted, per volt of a sinusoidal grid, while none flows."""
    estimator, turn = address(c.estimator), phasor(omega * c.T)
    x = LclState(vector(0, omega / c.beta), 1, 0)
    u = scaled(1 - omega**2 / (c.alpha * c.beta), phasor(0.5 * omega * c.T))
    unknown = LclState(
        steady_estimate(estimator, x.i_conv, u, c.alpha, turn),
        steady_estimate(estimator, x.v_cap, x.i_conv, c.beta, turn),
        steady_estimate(estimator, x.i_grid, x.v_cap, c.psi, turn),
    )
    for _ in range(c.pending.delay + 1):
        x = predict(c, x, u, unknown)
        u *= turn
    return x.i_grid / c.advance


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = address(s.common)
    T, omega, steps = f.sample_time, grid_omega(f), f.delay + 1
    follower_configure(address(c.follower), f)
    estimator_configure(address(c.estimator), s.window, T)
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.T, c.alpha, c.beta, c.psi = T, 1 / f.L1, 1 / f.C, 1 / f.L2
    c.advance = phasor(steps * omega * T)

    derived = default_capacitor_share(f, 1) * f.L2 / (steps * T)
    c.virtual_resistance = given(s.virtual_resistance, derived)
    c.voltage_gain = predict(c, LclState(0, 0, 0), 1, LclState(0, 0, 0)).i_grid.real
    c.lag = idle_prediction(c, omega) if s.lag_compensation else vector(0, 0)


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)
    history_fill(address(c.i_conv), m.i_conv)
    history_fill(address(c.v_cap), m.v_cap)
    history_fill(address(c.i_grid), m.i_grid)


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))
    pending_rest(address(c.pending), m.v_cap, m.v_dc)


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    reference = follower_step(address(c.follower), m, wanted, command)
    reference += scaled(c.follower.pll.amplitude, c.lag)
    reference *= c.follower.pll.frame * c.advance

    v_conv, i_conv = address(c.v_conv), address(c.i_conv)
    v_cap, i_grid = address(c.v_cap), address(c.i_grid)
    history_add(v_conv, scaled(m.v_dc, c.pending.vectors[0]))
    history_add(i_conv, m.i_conv)
    history_add(v_cap, m.v_cap)
    history_add(i_grid, m.i_grid)
    F = estimate(address(c.estimator), i_conv, v_conv, c.alpha)
    D = estimate(address(c.estimator), v_cap, i_conv, c.beta)
    H = estimate(address(c.estimator), i_grid, v_cap, c.psi)

    x = lcl_measured(m)
    for k in range(c.pending.delay):
        x = predict(c, x, scaled(m.v_dc, c.pending.vectors[k]), LclState(F, D, H))

    # The prediction is linear in the candidate, so one serves all eight.
    error = reference - predict(c, x, 0, LclState(F, D, H)).i_grid
    state = least_absolute_error(error, c.voltage_gain * m.v_dc, c.pending.state)
    switch_to(command, address(c.pending), state)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_finite_set(address(probes.common), address(c.follower), m, command)

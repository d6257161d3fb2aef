"""Finite-set MPC of the grid current alone: the baseline of Guo et al., 2023, with damping."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, Common, CommonProbes, Follower, LclModel, Measurements, Pending, References,
    default_capacitor_share, follower_configure, follower_rest, follower_start, follower_step,
    given, grid_omega, lcl_discretise, lcl_measured, lcl_predict, least_absolute_error, phasor,
    probe_finite_set, scaled, switch_to, vector,
)  # fmt: skip

Settings = cython.struct(common=Common, virtual_resistance=double, lag_compensation=double)

Controller = cython.struct(
    follower=Follower,
    pending=Pending,
    model=LclModel,
    virtual_resistance=double,
    capacitor_share=double,  # of the capacitor current, in the predicted grid current
    voltage_gain=double,  # predicted grid current per volt of the candidate
    advance=doublecomplex,  # turns the reference to the instant of the prediction
    lag=doublecomplex,  # steady error of the prediction per volt of the grid
)

Probes = cython.struct(common=CommonProbes)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = address(s.common)
    T, omega = f.sample_time, grid_omega(f)
    follower_configure(address(c.follower), f)
    lcl_discretise(address(c.model), f)
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.advance = phasor((f.delay + 1) * omega * T)
    # A large share costs this law more distortion than model_free, so it relies further on Rc.
    trust_in_rc = 1.35
    share = default_capacitor_share(f, trust_in_rc)
    c.virtual_resistance = given(s.virtual_resistance, share * f.L2 / T)
    c.capacitor_share = c.virtual_resistance * T / f.L2
    c.voltage_gain = c.model.converter_gain[2] + c.capacitor_share * c.model.converter_gain[0]
    c.lag = vector(0, c.capacitor_share * omega * f.C if s.lag_compensation else 0)


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    reference = follower_step(address(c.follower), m, wanted, command)
    reference += scaled(c.follower.pll.amplitude, c.lag)
    reference *= c.follower.pll.frame * c.advance

    model, x, v_pcc = address(c.model), lcl_measured(m), m.v_pcc
    for k in range(c.pending.delay):
        x = lcl_predict(model, x, scaled(m.v_dc, c.pending.vectors[k]), v_pcc)
        v_pcc *= c.follower.pll.turn

    # The prediction is linear in the candidate, so one serves all eight.
    unforced = lcl_predict(model, x, 0, v_pcc)
    damped = unforced.i_grid + scaled(c.capacitor_share, unforced.i_conv - x.i_grid)
    state = least_absolute_error(reference - damped, c.voltage_gain * m.v_dc, c.pending.state)
    switch_to(command, address(c.pending), state)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_finite_set(address(probes.common), address(c.follower), m, command)

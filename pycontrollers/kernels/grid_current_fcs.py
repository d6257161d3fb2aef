"""Finite-set MPC of the grid current alone: the baseline of Guo et al., 2023, with damping."""

import cython
from cython import double, doublecomplex, pointer
from cython.cimports.pycontrollers.blocks.bridge import Pending, switch_to
from cython.cimports.pycontrollers.blocks.common import Common, given, grid_omega
from cython.cimports.pycontrollers.blocks.follower import (
    Follower,
    follower_configure,
    follower_start,
    follower_step,
)
from cython.cimports.pycontrollers.blocks.lcl import (
    LclModel,
    lcl_discretise,
    lcl_measured,
    lcl_predict,
)
from cython.cimports.pycontrollers.blocks.vectors import phasor, scaled, vector
from cython.cimports.pycontrollers.blocks.virtual_resistance import (
    default_capacitor_share,
    least_absolute_error,
)
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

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


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def configure(c: pointer[Controller], s: pointer[Settings]) -> cython.void:
    f = cython.address(s.common)
    T, omega = f.sample_time, grid_omega(f)
    follower_configure(cython.address(c.follower), f)
    lcl_discretise(cython.address(c.model), f)
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.advance = phasor((f.delay + 1) * omega * T)
    # A large share costs this law more distortion than model_free, so it relies further on Rc.
    share = default_capacitor_share(f, 1.35)
    c.virtual_resistance = given(s.virtual_resistance, share * f.L2 / T)
    c.capacitor_share = c.virtual_resistance * T / f.L2
    c.voltage_gain = c.model.converter_gain[2] + c.capacitor_share * c.model.converter_gain[0]
    c.lag = vector(0, c.capacitor_share * omega * f.C if s.lag_compensation else 0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start(c: pointer[Controller], m: pointer[Measurements]) -> cython.void:
    follower_start(cython.address(c.follower), m)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> cython.void:
    reference = follower_step(cython.address(c.follower), m, wanted, command)
    reference += scaled(c.follower.pll.amplitude, c.lag)
    reference *= c.follower.pll.frame * c.advance

    model, x, v_pcc = cython.address(c.model), lcl_measured(m), m.v_pcc
    for k in range(c.pending.delay):
        x = lcl_predict(model, x, scaled(m.v_dc, c.pending.vectors[k]), v_pcc)
        v_pcc *= c.follower.pll.turn

    # The prediction is linear in the candidate, so one serves all eight.
    unforced = lcl_predict(model, x, 0, v_pcc)
    damped = unforced.i_grid + scaled(c.capacitor_share, unforced.i_conv - x.i_grid)
    state = least_absolute_error(reference - damped, c.voltage_gain * m.v_dc, c.pending.state)
    switch_to(command, cython.address(c.pending), state)

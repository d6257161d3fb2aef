"""PI current control in the dq frame, with capacitor-current damping."""

import cython
from cython import double, doublecomplex, pointer
from cython.cimports.libc.math import M_PI
from cython.cimports.pycontrollers.blocks.bridge import modulate
from cython.cimports.pycontrollers.blocks.common import Common, given, grid_omega
from cython.cimports.pycontrollers.blocks.filters import low_pass_gain
from cython.cimports.pycontrollers.blocks.follower import (
    Follower,
    follower_configure,
    follower_start,
    follower_step,
)
from cython.cimports.pycontrollers.blocks.tuning import (
    default_crossover,
    default_damping,
    loop_delay,
)
from cython.cimports.pycontrollers.blocks.vectors import phasor, scaled, vector
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(
    common=Common,
    bandwidth=double,
    proportional_gain=double,
    damping_gain=double,
    controlled_current=double,
    integral_gain=double,
    decoupling=double,
    feedforward_bandwidth=double,
)

Controller = cython.struct(
    follower=Follower,
    on_converter_current=cython.bint,
    proportional_gain=double,
    integral_gain=double,
    damping_gain=double,
    sample_time=double,
    unwinding=double,  # share of a voltage shortfall that leaves the integrator per sample
    smoothing=double,
    Z=doublecomplex,  # of both inductors at the grid frequency; 0 without decoupling
    Z2=doublecomplex,
    Yc=doublecomplex,
    advance=doublecomplex,  # the grid's turn during the loop's delay
    integral=doublecomplex,
    feedforward=doublecomplex,
)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def configure(c: pointer[Controller], s: pointer[Settings]) -> cython.void:
    f = cython.address(s.common)
    omega, inductance = grid_omega(f), f.L1 + f.L2
    follower_configure(cython.address(c.follower), f)
    c.on_converter_current = s.controlled_current != 0
    kp = given(
        s.proportional_gain, given(2 * M_PI * s.bandwidth, default_crossover(f)) * inductance
    )
    c.proportional_gain = kp
    c.integral_gain = given(s.integral_gain, 0.1 * kp * kp / inductance)
    # The converter current contains the capacitor's, so feeding it back damps by itself.
    c.damping_gain = given(s.damping_gain, 0 if c.on_converter_current else default_damping(f, kp))
    c.sample_time = f.sample_time
    c.unwinding = low_pass_gain(c.integral_gain / kp, f.sample_time)
    c.smoothing = low_pass_gain(2 * M_PI * s.feedforward_bandwidth, f.sample_time)
    c.Z = vector(0, s.decoupling * omega * inductance)
    c.Z2, c.Yc = vector(f.R2, omega * f.L2), vector(0, omega * f.C)
    c.advance = phasor(omega * loop_delay(f))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start(c: pointer[Controller], m: pointer[Measurements]) -> cython.void:
    follower_start(cython.address(c.follower), m)
    c.feedforward = c.follower.pll.nominal_amplitude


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
    to_dq = c.follower.pll.frame.conjugate()
    i_cap = (m.i_conv - m.i_grid) * to_dq
    error = reference - m.i_grid * to_dq
    if c.on_converter_current:
        error += c.Yc * (c.follower.pll.amplitude + c.Z2 * reference) - i_cap
    c.feedforward += scaled(c.smoothing, m.v_pcc * to_dq - c.feedforward)

    u = scaled(c.proportional_gain, error) + c.integral - scaled(c.damping_gain, i_cap)
    u += c.feedforward + c.Z * reference
    to_stationary = c.follower.pll.frame * c.advance
    applied = modulate(command, u * to_stationary, m.v_dc) * to_stationary.conjugate()

    c.integral += scaled(c.integral_gain * c.sample_time, error) + scaled(c.unwinding, applied - u)

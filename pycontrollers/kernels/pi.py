"""PI current control in the dq frame, with capacitor-current damping."""

import cython
from cython import address, double, doublecomplex, pointer
from cython.cimports.pycontrollers.blocks.bridge import modulate
from cython.cimports.pycontrollers.blocks.common import Common, given, grid_omega
from cython.cimports.pycontrollers.blocks.feedforward import (
    Feedforward,
    feedforward_of,
    feedforward_voltage,
)
from cython.cimports.pycontrollers.blocks.filters import low_pass_gain
from cython.cimports.pycontrollers.blocks.follower import (
    Follower,
    follower_configure,
    follower_start,
    follower_step,
)
from cython.cimports.pycontrollers.blocks.tuning import (
    default_damping,
    default_proportional,
    loop_delay,
)
from cython.cimports.pycontrollers.blocks.vectors import phasor, scaled, vector
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(
    common=Common,
    proportional_gain=double,
    voltage_feedforward=double,
    measured_share=double,
    bandwidth=double,
    damping_gain=double,
    controlled_current=double,
    integral_gain=double,
    decoupling=double,
)

Controller = cython.struct(
    follower=Follower,
    feedforward=Feedforward,
    on_converter_current=cython.bint,
    proportional_gain=double,
    integral_gain=double,
    damping_gain=double,
    sample_time=double,
    unwinding=double,  # share of a voltage shortfall that leaves the integrator per sample
    Z=doublecomplex,  # of both inductors at the grid frequency; 0 without decoupling
    Z2=doublecomplex,
    Yc=doublecomplex,
    advance=doublecomplex,  # the grid's turn during the loop's delay
    integral=doublecomplex,
)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def configure(c: pointer[Controller], s: pointer[Settings]) -> cython.void:
    f, pll = address(s.common), address(c.follower.pll)
    omega, inductance = grid_omega(f), f.L1 + f.L2
    follower_configure(address(c.follower), f)
    c.feedforward = feedforward_of(s.voltage_feedforward != 0, s.measured_share, pll)
    c.on_converter_current = s.controlled_current != 0
    kp = given(s.proportional_gain, default_proportional(f, s.bandwidth))
    c.proportional_gain = kp
    c.integral_gain = given(s.integral_gain, 0.05 * kp * kp / inductance)
    # The converter current contains the capacitor's, so feeding it back damps by itself.
    c.damping_gain = given(s.damping_gain, 0 if c.on_converter_current else default_damping(f, kp))
    c.sample_time = f.sample_time
    c.unwinding = low_pass_gain(c.integral_gain / kp, f.sample_time)
    c.Z = vector(0, s.decoupling * omega * inductance)
    c.Z2, c.Yc = vector(f.R2, omega * f.L2), vector(0, omega * f.C)
    c.advance = phasor(omega * loop_delay(f))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start(c: pointer[Controller], m: pointer[Measurements]) -> cython.void:
    follower_start(address(c.follower), m)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> cython.void:
    reference = follower_step(address(c.follower), m, wanted, command)
    pll = address(c.follower.pll)
    to_dq = pll.frame.conjugate()
    i_cap = m.i_conv - m.i_grid
    if c.on_converter_current:
        error = reference + c.Yc * (pll.amplitude + c.Z2 * reference) - m.i_conv * to_dq
    else:
        error = reference - m.i_grid * to_dq

    u = (scaled(c.proportional_gain, error) + c.integral + c.Z * reference) * pll.frame
    u = (u + feedforward_voltage(c.feedforward, pll)) * c.advance - scaled(c.damping_gain, i_cap)
    shortfall = modulate(command, u, m.v_dc) - u

    c.integral += scaled(c.integral_gain * c.sample_time, error)
    c.integral += scaled(c.unwinding, shortfall * to_dq)

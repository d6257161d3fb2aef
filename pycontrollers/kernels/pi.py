"""PI current control in the dq frame, with capacitor-current damping."""

import cython
from cython import address, bint, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, CommonProbes, CurrentLoop, LoopSettings, Measurements, References, default_damping,
    default_proportional, follower_rest, follower_start, follower_step, given, grid_omega,
    loop_configure, loop_delay, loop_feedforward, low_pass_gain, modulate_as, norm2, phasor,
    probe_modulated, scaled, vector,
)  # fmt: skip

Settings = cython.struct(
    loop=LoopSettings,
    bandwidth=double,
    damping_gain=double,
    controlled_current=double,
    integral_gain=double,
    decoupling=double,
)

Controller = cython.struct(
    loop=CurrentLoop,
    on_converter_current=bint,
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
    negative_integral=doublecomplex,  # in alpha-beta
)

Probes = cython.struct(common=CommonProbes)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = loop_configure(address(c.loop), address(s.loop))
    omega, inductance = grid_omega(f), f.L1 + f.L2
    c.on_converter_current = s.controlled_current != 0
    kp = given(s.loop.proportional_gain, default_proportional(f, s.bandwidth))
    c.proportional_gain = kp
    corner_share = 0.05  # the integral takes over this far below the crossover, kp / inductance
    c.integral_gain = given(s.integral_gain, corner_share * kp * kp / inductance)
    # The converter current contains the capacitor's, so feeding it back damps by itself.
    c.damping_gain = given(s.damping_gain, 0 if c.on_converter_current else default_damping(f, kp))
    c.sample_time = f.sample_time
    c.unwinding = low_pass_gain(c.integral_gain / kp, f.sample_time)
    c.Z = vector(0, s.decoupling * omega * inductance)
    c.Z2, c.Yc = vector(f.R2, omega * f.L2), vector(0, omega * f.C)
    c.advance = phasor(omega * loop_delay(f))


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.loop.follower), m)


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.loop.follower))
    c.integral = c.negative_integral = 0


def integrate_negative(
    c: pointer[Controller], error: doublecomplex, shortfall: doublecomplex
) -> void:
    """Both in alpha-beta. The integral turns backwards, and fades while nothing asks for it."""
    follower, total = address(c.loop.follower), c.negative_integral
    if follower.support.has_negative:
        total += scaled(c.integral_gain * c.sample_time, error) + scaled(c.unwinding, shortfall)
    else:
        total = scaled(1 - c.unwinding, total) if norm2(total) > 1e-12 else vector(0, 0)
    c.negative_integral = total * follower.pll.frame * follower.pll.next_frame.conjugate()


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    reference = follower_step(address(c.loop.follower), m, wanted, command)
    pll, support = address(c.loop.follower.pll), address(c.loop.follower.support)
    to_dq = pll.frame.conjugate()
    i_cap = m.i_conv - m.i_grid
    if c.on_converter_current:
        error = reference + c.Yc * (pll.amplitude + c.Z2 * reference) - m.i_conv * to_dq
        if support.has_negative:
            error -= c.Yc * support.negative_voltage
    else:
        error = reference - m.i_grid * to_dq

    u = (scaled(c.proportional_gain, error) + c.integral + c.Z * reference) * pll.frame
    if support.enabled:
        # The inductors drop the opposite voltage in the negative sequence.
        u += c.negative_integral - scaled(2, c.Z * support.negative) * pll.frame
    u = (u + loop_feedforward(address(c.loop))) * c.advance - scaled(c.damping_gain, i_cap)
    shortfall = modulate_as(command, u, m.v_dc, c.loop.follower.sine_pwm) - u

    c.integral += scaled(c.integral_gain * c.sample_time, error)
    c.integral += scaled(c.unwinding, shortfall * to_dq)
    if support.enabled:
        integrate_negative(c, error * pll.frame, shortfall)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_modulated(address(probes.common), address(c.loop.follower), m, command)

"""Quasi-PR current control with capacitor-current damping and harmonic resonators."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    M_PI, Command, Common, CommonProbes, CurrentLoop, LoopSettings, Measurements, QuasiPr,
    References, Resonator, default_damping, default_proportional, follower_rest, follower_start,
    follower_step, given, grid_omega, length, loop_configure, loop_delay, loop_feedforward,
    modulate_as, phasor, probe_modulated, quasi_pr_configure, quasi_pr_follow, quasi_pr_rest,
    resonator_configure, resonator_step, scaled, times_j, vector,
)  # fmt: skip

Settings = cython.struct(
    loop=LoopSettings,
    bandwidth=double,
    damping_gain=double,
    resonant_gain=double,
    resonant_cutoff=double,
    follow_frequency=double,
    harmonic_bandwidth=double,
    harmonic_1=double,  # orders; 0 marks a free place
    harmonic_2=double,
    harmonic_3=double,
    harmonic_4=double,
    harmonic_5=double,
    harmonic_6=double,
    harmonic_7=double,
    harmonic_8=double,
)

Controller = cython.struct(
    loop=CurrentLoop,
    outer=QuasiPr,
    follow_frequency=double,
    damping_gain=double,
    resonator_count=cython.int,
    resonators=Resonator[8],
)

Probes = cython.struct(common=CommonProbes)


def volts_per_ampere(c: pointer[Controller], f: pointer[Common], omega: double) -> doublecomplex:
    """What a resonator must add to change the grid current at omega, with a robust phase.

    The true value is `stiff + per_henry * grid inductance`. Halfway between the phases of the
    two, the error stays below 90 degrees on every grid.
    """
    Z1, Z2 = vector(f.R1, omega * f.L1), vector(f.R2, omega * f.L2)
    Yc = vector(0, omega * f.C) / vector(1, omega * f.C * f.Rc)
    lead = phasor(omega * loop_delay(f))
    per_volt = (1 + Z1 * Yc) * lead + c.damping_gain * Yc
    stiff = c.outer.proportional_gain + Z1 * lead + Z2 * per_volt
    per_henry = times_j(per_volt - c.loop.feedforward.measured)
    halfway = stiff / length(stiff) + per_henry / length(per_henry)
    return scaled(length(stiff) / length(halfway), halfway)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = loop_configure(address(c.loop), address(s.loop))
    kp = given(s.loop.proportional_gain, default_proportional(f, s.bandwidth))
    quasi_pr_configure(address(c.outer), f, kp, s.resonant_gain, s.resonant_cutoff)
    c.follow_frequency = s.follow_frequency
    c.damping_gain = given(s.damping_gain, default_damping(f, kp))
    c.resonator_count = 0
    for k in range(8):
        order = address(s.harmonic_1)[k]
        if order > 0:
            gain = 2 * M_PI * s.harmonic_bandwidth * volts_per_ampere(c, f, order * grid_omega(f))
            resonator = address(c.resonators[c.resonator_count])
            resonator_configure(resonator, f, order, gain, s.resonant_cutoff)
            c.resonator_count += 1


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.loop.follower), m)


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.loop.follower))
    quasi_pr_rest(address(c.outer))
    for k in range(c.resonator_count):
        c.resonators[k].first = c.resonators[k].second = 0


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    follower_step(address(c.loop.follower), m, wanted, command)
    pll = address(c.loop.follower.pll)
    error = command.i_reference - m.i_grid
    deviation = c.follow_frequency * (pll.omega - pll.nominal_omega)

    u = quasi_pr_follow(address(c.outer), error, deviation) + loop_feedforward(address(c.loop))
    u -= scaled(c.damping_gain, m.i_conv - m.i_grid)
    error += scaled(c.outer.unwinding, c.outer.shortfall)
    for k in range(c.resonator_count):
        u += resonator_step(address(c.resonators[k]), error, deviation)
    c.outer.shortfall = modulate_as(command, u, m.v_dc, c.loop.follower.sine_pwm) - u


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_modulated(address(probes.common), address(c.loop.follower), m, command)

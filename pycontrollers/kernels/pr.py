"""Quasi-PR current control with capacitor-current damping and harmonic resonators."""

import cython
from cython import address, double, doublecomplex, pointer
from cython.cimports.libc.math import M_PI
from cython.cimports.pycontrollers.blocks.bridge import modulate
from cython.cimports.pycontrollers.blocks.common import Common, given, grid_omega
from cython.cimports.pycontrollers.blocks.feedforward import (
    Feedforward,
    feedforward_of,
    feedforward_voltage,
)
from cython.cimports.pycontrollers.blocks.follower import (
    Follower,
    follower_configure,
    follower_start,
    follower_step,
)
from cython.cimports.pycontrollers.blocks.resonant import (
    QuasiPr,
    Resonator,
    quasi_pr_configure,
    quasi_pr_step,
    resonator_configure,
    resonator_step,
)
from cython.cimports.pycontrollers.blocks.tuning import (
    default_damping,
    default_proportional,
    loop_delay,
)
from cython.cimports.pycontrollers.blocks.vectors import length, phasor, scaled, times_j, vector
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(
    common=Common,
    proportional_gain=double,
    voltage_feedforward=double,
    measured_share=double,
    bandwidth=double,
    damping_gain=double,
    resonant_gain=double,
    resonant_cutoff=double,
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
    follower=Follower,
    feedforward=Feedforward,
    outer=QuasiPr,
    damping_gain=double,
    resonator_count=cython.int,
    resonators=Resonator[8],
)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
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
    per_henry = times_j(per_volt - c.feedforward.measured)
    halfway = stiff / length(stiff) + per_henry / length(per_henry)
    return scaled(length(stiff) / length(halfway), halfway)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def configure(c: pointer[Controller], s: pointer[Settings]) -> cython.void:
    f, pll = address(s.common), address(c.follower.pll)
    follower_configure(address(c.follower), f)
    c.feedforward = feedforward_of(s.voltage_feedforward != 0, s.measured_share, pll)
    kp = given(s.proportional_gain, default_proportional(f, s.bandwidth))
    quasi_pr_configure(address(c.outer), f, kp, s.resonant_gain, s.resonant_cutoff)
    c.damping_gain = given(s.damping_gain, default_damping(f, kp))
    c.resonator_count = 0
    for k in range(8):
        order = address(s.harmonic_1)[k]
        if order > 0:
            gain = 2 * M_PI * s.harmonic_bandwidth * volts_per_ampere(c, f, order * grid_omega(f))
            resonator = address(c.resonators[c.resonator_count])
            resonator_configure(resonator, f, order, gain, s.resonant_cutoff)
            c.resonator_count += 1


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
    follower_step(address(c.follower), m, wanted, command)
    pll = address(c.follower.pll)
    error = command.i_reference - m.i_grid

    u = quasi_pr_step(address(c.outer), error) + feedforward_voltage(c.feedforward, pll)
    u -= scaled(c.damping_gain, m.i_conv - m.i_grid)
    error += scaled(c.outer.unwinding, c.outer.shortfall)
    for k in range(c.resonator_count):
        u += resonator_step(address(c.resonators[k]), error, pll.omega - pll.nominal_omega)
    c.outer.shortfall = modulate(command, u, m.v_dc) - u

"""Quasi-PR control around a continuous predictive voltage law (Geng et al., 2023)."""

import cython
from cython import address, double, doublecomplex, pointer
from cython.cimports.libc.math import sqrt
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
from cython.cimports.pycontrollers.blocks.resonant import QuasiPr, quasi_pr_configure, quasi_pr_step
from cython.cimports.pycontrollers.blocks.tuning import loop_delay
from cython.cimports.pycontrollers.blocks.vectors import phasor, scaled, vector
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(
    common=Common,
    proportional_gain=double,
    voltage_feedforward=double,
    measured_share=double,
    resonant_gain=double,
    resonant_cutoff=double,
    virtual_resistance=double,
    observer_gain=double,
    disturbance_gain=double,
)

Controller = cython.struct(
    follower=Follower,
    feedforward=Feedforward,
    outer=QuasiPr,
    delay=cython.int,
    virtual_resistance=double,
    observer_gain=double,
    disturbance_gain=double,
    sample_time=double,
    G=double,  # one-sample gain from the converter voltage to the regulated voltage y
    per_G=double,
    blend=double,
    from_y=doublecomplex,  # factors of the prediction
    from_i_conv=double,
    from_i_grid=doublecomplex,
    advance=doublecomplex,  # the grid's turn during the loop's delay
    estimate=doublecomplex,  # the observer's y
    disturbance=doublecomplex,
    last_i_grid=doublecomplex,
    commands=doublecomplex[2],  # dq voltages after limiting, latest first
)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def configure(c: pointer[Controller], s: pointer[Settings]) -> cython.void:
    f, pll = address(s.common), address(c.follower.pll)
    T, omega = f.sample_time, grid_omega(f)
    follower_configure(address(c.follower), f)
    c.feedforward = feedforward_of(s.voltage_feedforward != 0, s.measured_share, pll)
    c.delay = cython.cast(cython.int, f.delay)

    # The defaults come to 8 ohm, 10 ohm and 4000/s on the paper's plant.
    Rv = given(s.virtual_resistance, max(1.1314 * sqrt(f.L1 / f.C), 3.2 * T / f.C))
    kp = given(s.proportional_gain, 2 * max(f.L2, 0.25 * f.L1) / (Rv * f.C))
    quasi_pr_configure(address(c.outer), f, kp, s.resonant_gain, s.resonant_cutoff)
    c.virtual_resistance, c.sample_time = Rv, T
    c.observer_gain, c.disturbance_gain = s.observer_gain, given(s.disturbance_gain, 0.2 / T)

    c.G = Rv * T / f.L1
    c.per_G, c.blend = 1 / c.G, 1 / (1 + c.G**2)
    c.from_y = vector(1 - c.G, -omega * T)
    c.from_i_conv = T / f.C - c.G * f.R1
    c.from_i_grid = vector(T / f.C, omega * T * Rv)
    c.advance = phasor(omega * loop_delay(f))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start(c: pointer[Controller], m: pointer[Measurements]) -> cython.void:
    follower_start(address(c.follower), m)
    c.estimate = m.v_cap * c.follower.pll.frame.conjugate()
    c.last_i_grid = m.i_grid * c.follower.pll.frame.conjugate()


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
    pll, Rv, G = address(c.follower.pll), c.virtual_resistance, c.G
    to_dq = pll.frame.conjugate()
    r = quasi_pr_step(address(c.outer), command.i_reference - m.i_grid)
    r = (r + feedforward_voltage(c.feedforward, pll)) * to_dq
    i_conv, i_grid = m.i_conv * to_dq, m.i_grid * to_dq
    y = m.v_cap * to_dq + scaled(Rv, i_conv - i_grid)

    # Predict y for the sample from which this command acts.
    drift = scaled(c.from_i_conv, i_conv) - c.from_i_grid * i_grid
    drift -= scaled(Rv, i_grid - c.last_i_grid)
    p = y
    for k in range(c.delay - 1, -1, -1):
        p = scaled(c.blend, c.from_y * p + scaled(G, c.commands[k] + scaled(G, r)) + drift)
    c.last_i_grid = i_grid

    # The observer lumps everything that moves y, apart from the command, into a disturbance.
    miss = c.estimate - y
    c.estimate += scaled(c.sample_time, c.disturbance) - scaled(c.observer_gain, miss)
    c.disturbance -= scaled(c.disturbance_gain, miss)

    u = scaled(c.per_G, r - p - scaled(c.sample_time, c.disturbance))
    to_stationary = pll.frame * c.advance
    applied = modulate(command, u * to_stationary, m.v_dc) * to_stationary.conjugate()
    c.outer.shortfall = scaled(G, applied - u) * pll.frame
    acting = applied if c.delay == 0 else c.commands[c.delay - 1]
    c.estimate += scaled(G, acting)
    c.commands[1], c.commands[0] = c.commands[0], applied

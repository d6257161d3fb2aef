"""Quasi-PR control around a continuous predictive voltage law (Geng et al., 2023)."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    Command, CommonProbes, CurrentLoop, LoopSettings, Measurements, QuasiPr, References,
    follower_rest, follower_start, follower_step, given, grid_omega, loop_configure, loop_delay,
    loop_feedforward, modulate_as, outer_inductance, phasor, probe_modulated, quasi_pr_configure,
    quasi_pr_follow, quasi_pr_rest, rounded, scaled, sqrt, vector,
)  # fmt: skip

Settings = cython.struct(
    loop=LoopSettings,
    resonant_gain=double,
    resonant_cutoff=double,
    follow_frequency=double,
    virtual_resistance=double,
    observer_gain=double,
    disturbance_gain=double,
)

Controller = cython.struct(
    loop=CurrentLoop,
    outer=QuasiPr,
    follow_frequency=double,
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

Probes = cython.struct(common=CommonProbes)

Scaling = cython.struct(impedance=double, samples=double, proportional=double, disturbance=double)


def paper_scaling() -> Scaling:
    """The factors that come to 8 ohm, 10 ohm and 4000/s on the paper's plant."""
    L1, C, L2, T = 1e-3, 20e-6, 0.8e-3, 50e-6
    Rv, kp, disturbance_gain = 8.0, 10.0, 4000.0
    return Scaling(
        impedance=rounded(Rv / sqrt(L1 / C), 4),
        samples=rounded(Rv * C / T, 4),
        proportional=rounded(kp * Rv * C / L2, 4),
        disturbance=rounded(disturbance_gain * T, 4),
    )


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = loop_configure(address(c.loop), address(s.loop))
    T, omega = f.sample_time, grid_omega(f)
    c.delay = cython.cast(cython.int, f.delay)

    paper = paper_scaling()
    Rv = given(
        s.virtual_resistance, max(paper.impedance * sqrt(f.L1 / f.C), paper.samples * T / f.C)
    )
    kp = given(s.loop.proportional_gain, paper.proportional * outer_inductance(f) / (Rv * f.C))
    quasi_pr_configure(address(c.outer), f, kp, s.resonant_gain, s.resonant_cutoff)
    c.follow_frequency = s.follow_frequency
    c.virtual_resistance, c.sample_time = Rv, T
    c.observer_gain = s.observer_gain
    c.disturbance_gain = given(s.disturbance_gain, paper.disturbance / T)

    c.G = Rv * T / f.L1
    c.per_G, c.blend = 1 / c.G, 1 / (1 + c.G**2)
    c.from_y = vector(1 - c.G, -omega * T)
    c.from_i_conv = T / f.C - c.G * f.R1
    c.from_i_grid = vector(T / f.C, omega * T * Rv)
    c.advance = phasor(omega * loop_delay(f))


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.loop.follower), m)
    c.estimate = m.v_cap * c.loop.follower.pll.frame.conjugate()
    c.last_i_grid = m.i_grid * c.loop.follower.pll.frame.conjugate()


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.loop.follower))
    quasi_pr_rest(address(c.outer))
    c.estimate = c.commands[0] = c.commands[1] = (
        m.v_cap * c.loop.follower.pll.next_frame.conjugate()
    )
    c.disturbance = scaled(-c.G / c.sample_time, c.estimate)


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    follower_step(address(c.loop.follower), m, wanted, command)
    pll, Rv, G = address(c.loop.follower.pll), c.virtual_resistance, c.G
    to_dq = pll.frame.conjugate()
    deviation = c.follow_frequency * (pll.omega - pll.nominal_omega)
    r = quasi_pr_follow(address(c.outer), command.i_reference - m.i_grid, deviation)
    r = (r + loop_feedforward(address(c.loop))) * to_dq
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
    applied = modulate_as(command, u * to_stationary, m.v_dc, c.loop.follower.sine_pwm)
    applied = applied * to_stationary.conjugate()
    c.outer.shortfall = scaled(G, applied - u) * pll.frame
    acting = applied if c.delay == 0 else c.commands[c.delay - 1]
    c.estimate += scaled(G, acting)
    c.commands[1], c.commands[0] = c.commands[0], applied


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_modulated(address(probes.common), address(c.loop.follower), m, command)

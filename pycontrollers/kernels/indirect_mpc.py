"""Indirect MPC with an observer, and with weighting factors from pole placement."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.kit import (
    M_PI, Command, Common, CommonProbes, Follower, LclModel, LclState, Measurements, Pending,
    PolePair, References, at_limit, closed_loop_pair, current_reference, follower_configure,
    follower_rest, follower_start, gain_of_weights, given, grid_omega, is_full_lcl, isnan,
    lcl_discretise, lcl_predict, length, limited, low_pass_gain, modulate_as, pair_dynamics,
    pending_add, pending_rest, phasor, place_observer, place_weights, pll_step, pole_pair,
    probe_modulated, resonance_omega, scaled, sqrt, transform, vector,
)  # fmt: skip

Settings = cython.struct(
    common=Common,
    bandwidth=double,
    damping=double,
    converter_current_weight=double,
    capacitor_voltage_weight=double,
    grid_current_weight=double,
    observer_bandwidth=double,
    observer_damping=double,
    voltage_limit=double,
    grid_inductance=double,
    voltage_filter=double,
)

Controller = cython.struct(
    follower=Follower,
    pending=Pending,
    model=LclModel,
    weights=double[3],  # of i_conv, v_cap and i_grid
    gain=double[3],  # K
    correction=double[3],  # M
    observer_gain=double[3],  # L = Phi M; this and the next four only report the design
    poles=PolePair,
    bandwidth=double,
    damping=double,
    observer_bandwidth=double,
    Z2=doublecomplex,  # L2 and the capacitor branch at the grid frequency
    Yc=doublecomplex,
    Rc=double,
    advance=doublecomplex,  # turns the references to the instant of the prediction
    voltage_limit=double,
    smoothing=double,  # 1 leaves the voltage unfiltered
    # State
    estimate=LclState,  # of this sample, made at the one before
    v_smooth=doublecomplex,
)

Probes = cython.struct(common=CommonProbes)


def design(c: pointer[Controller], s: pointer[Settings], f: pointer[Common]) -> void:
    """Weights, gain and observer for the filter f."""
    T, model = f.sample_time, address(c.model)
    lcl_discretise(model, f)
    # The paper's share of the sample rate, unless that is far above the resonance: such a loop
    # tolerates little grid inductance, and can lock into the voltage limit.
    # Without an L2 the PCC voltage is the capacitor's own, which calls for a slower loop still.
    paper_bandwidth, paper_sample_rate = 1485.0, 10e3
    share = paper_bandwidth / paper_sample_rate
    most_resonances = 1.25 if is_full_lcl(address(s.common)) else 0.6
    fastest = most_resonances * resonance_omega(f)
    omega = given(2 * M_PI * s.bandwidth, min(2 * M_PI * share / T, fastest))

    if isnan(s.converter_current_weight) or isnan(s.capacitor_voltage_weight):
        place_weights(model, pole_pair(omega, s.damping, T), c.weights)
        gain_of_weights(model, c.weights, c.gain)
        for i in range(3):
            c.weights[i] /= c.weights[2]
    else:
        c.weights[0], c.weights[1] = s.converter_current_weight, s.capacitor_voltage_weight
        c.weights[2] = s.grid_current_weight
        gain_of_weights(model, c.weights, c.gain)
    c.poles = closed_loop_pair(model, c.gain)
    placed = pair_dynamics(c.poles, T)
    c.bandwidth, c.damping = placed.omega / (2 * M_PI), placed.damping

    c.observer_bandwidth = given(s.observer_bandwidth, 2 * omega / (2 * M_PI))
    observer_poles = pole_pair(2 * M_PI * c.observer_bandwidth, s.observer_damping, T)
    place_observer(model, observer_poles, c.correction)
    transform(model.transition[0], c.correction, c.observer_gain)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    follower_configure(address(c.follower), address(s.common))
    f = s.common
    f.L2 += s.grid_inductance
    design(c, s, address(f))
    T, omega = f.sample_time, grid_omega(address(f))
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.Z2, c.Rc = vector(f.R2, omega * f.L2), f.Rc
    c.Yc = vector(0, omega * f.C) / vector(1, omega * f.C * f.Rc)
    c.advance = phasor((f.delay + 1) * omega * T)
    c.voltage_limit = s.voltage_limit / sqrt(3.0)
    c.smoothing = low_pass_gain(2 * M_PI * s.voltage_filter, T) if s.voltage_filter > 0 else 1


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)
    c.estimate = LclState(m.i_grid, m.v_pcc, m.i_grid)
    c.v_smooth = m.v_pcc


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))
    pending_rest(address(c.pending), m.v_cap, m.v_dc)
    c.estimate = LclState(0, m.v_pcc, m.i_grid)


def grid_current_reference(
    c: pointer[Controller], m: pointer[Measurements], wanted: pointer[References], v: doublecomplex
) -> doublecomplex:
    """Powers follow the voltage v itself, as in the paper; the other forms follow the PLL."""
    follower = address(c.follower)
    pll_step(address(follower.pll), m.v_pcc)
    powers = isnan(wanted.v_dc) and isnan(wanted.i_d) and isnan(wanted.i_q)
    # In a deep sag, much of what is left of v comes from the converter's own current.
    deep_sag = 0.7 * follower.pll.nominal_amplitude
    if not powers or length(v) < deep_sag or follower.support.enabled:
        return current_reference(follower, m, wanted) * follower.pll.frame
    # The shared block divides the powers by the PLL's amplitude, which this exchanges for |v|.
    ratio = max(follower.pll.amplitude, follower.lowest_amplitude) / length(v)
    restated = wanted[0]
    restated.p, restated.q = ratio * wanted.p, ratio * wanted.q
    return current_reference(follower, m, address(restated)) * scaled(1 / length(v), v)


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    model, turn = address(c.model), c.follower.pll.turn
    v = c.v_smooth + scaled(c.smoothing, m.v_pcc - c.v_smooth)
    c.v_smooth = v * turn

    i_grid_ref = grid_current_reference(c, m, wanted, v)
    command.i_reference = i_grid_ref
    v_branch = v + c.Z2 * i_grid_ref
    i_cap = c.Yc * v_branch
    target = LclState(i_grid_ref + i_cap, v_branch - scaled(c.Rc, i_cap), i_grid_ref)

    surprise = m.i_grid - c.estimate.i_grid
    observed = LclState(
        c.estimate.i_conv + scaled(c.correction[0], surprise),
        c.estimate.v_cap + scaled(c.correction[1], surprise),
        c.estimate.i_grid + scaled(c.correction[2], surprise),
    )
    x, v_pcc = observed, m.v_pcc
    for k in range(c.pending.delay):
        x = lcl_predict(model, x, scaled(m.v_dc, c.pending.vectors[k]), v_pcc)
        v_pcc *= turn

    unforced = lcl_predict(model, x, 0, v_pcc)
    u = (
        scaled(c.gain[0], target.i_conv * c.advance - unforced.i_conv)
        + scaled(c.gain[1], target.v_cap * c.advance - unforced.v_cap)
        + scaled(c.gain[2], target.i_grid * c.advance - unforced.i_grid)
    )
    u = modulate_as(command, limited(u, c.voltage_limit * m.v_dc), m.v_dc, c.follower.sine_pwm)

    acting = scaled(m.v_dc, c.pending.vectors[0]) if c.pending.delay else u
    c.estimate = lcl_predict(model, observed, acting, m.v_pcc)
    pending_add(address(c.pending), scaled(1 / max(m.v_dc, 1e-9), u))


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_modulated(address(probes.common), address(c.follower), m, command)
    if at_limit(probes.common.modulation_index, 2 * c.voltage_limit):
        probes.common.saturated = 1

"""Direct MPC with a long horizon, solved by sphere decoding (Geyer and Quevedo, 2014)."""

import cython
from cython import address, bint, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.horizon import (
    Horizon, horizon_close, horizon_discretise, horizon_predict, horizon_slopes,
)  # fmt: skip
from cython.cimports.pycontrollers.blocks.kit import (
    INFINITY, Command, Common, CommonProbes, Follower, LclState, Measurements, Pending, References,
    clamped, clarke, exp, floor, follower_configure, follower_rest, follower_start,
    follower_step, given, grid_omega, grid_peak, inverse_clarke, is_full_lcl, limited,
    low_pass_gain, pending_add, pending_rest, phasor, probe_finite_set, scaled, sqrt, vector,
)  # fmt: skip
from cython.cimports.pycontrollers.blocks.sphere import Sphere, sphere_factor, sphere_search

Settings = cython.struct(
    common=Common,
    levels=double,
    horizon=double,
    switching_frequency=double,
    switching_weight=double,
    grid_current_weight=double,
    capacitor_voltage_weight=double,
    terminal_cost=double,
    error_limit=double,
    balancing_gain=double,
    max_nodes=double,
)

# Finds the switching weight for a wanted frequency, by counting level changes in windows.
Pacer = cython.struct(
    window=cython.int,  # in samples; 0 keeps the weight fixed
    wanted=double,  # level changes in a window
    samples=cython.int,
    changes=cython.int,
    windows=cython.int,  # that have ended, up to the number at which the gain is at its lowest
    exponent=double,  # the weight in force is switching_weight * exp(exponent)
)

Controller = cython.struct(
    follower=Follower,
    pending=Pending,
    ahead=Horizon,
    sphere=Sphere,
    pacer=Pacer,
    has_capacitor=bint,
    full_lcl=bint,
    Z1=doublecomplex,  # impedances and admittance at the grid frequency
    Z2=doublecomplex,
    Yc=doublecomplex,
    divider=doublecomplex,  # share of the branch voltage that lies across C and not Rc
    half_turn=doublecomplex,  # the grid's turn in half a sample
    dc_voltage=double,
    curvature=double[10][10],  # of the cost, by the voltages of two steps, per half DC voltage
    switching_weight=double,
    grid_current_weight=double,
    capacitor_voltage_weight=double,
    error_limit=double,
    balancing=double,
    smoothing=double,
    smooth_pcc=doublecomplex,
)

Probes = cython.struct(common=CommonProbes, nodes=double, cut_short=double, weight=double)


def weigh_errors(c: pointer[Controller], s: pointer[Settings], base_current: double) -> void:
    """Q and P. With a free voltage, the defaults make the errors decay as a damped pair."""
    f = address(s.common)
    base_impedance = grid_peak(f) / base_current
    speed, damping = 2.0, 0.9  # of the pair; the speed is in units of 1 / sqrt(L2 C)
    grid_weight, conductance2, limit, period = 0.0, 0.25 * f.C / f.L1, INFINITY, sqrt(f.L1 * f.C)
    if c.full_lcl:
        period = sqrt(f.L2 * f.C)
        grid_weight = speed * speed * speed * speed - 1
        conductance2 = (2 + (4 * damping * damping - 2) * speed * speed) * f.C / f.L2
        # More feedback than the bridge can follow would lock it onto the resonance.
        limit = 0.15 * f.dc_voltage * period / f.L1
    usual_weight = conductance2 * base_impedance * base_impedance
    c.grid_current_weight = given(s.grid_current_weight, grid_weight)
    c.capacitor_voltage_weight = given(s.capacitor_voltage_weight, usual_weight)
    c.error_limit = given(s.error_limit, limit)
    c.ahead.Q[0] = 1 / (base_current * base_current)
    c.ahead.Q[1] = c.capacitor_voltage_weight / (grid_peak(f) * grid_peak(f))
    c.ahead.Q[2] = c.grid_current_weight * c.ahead.Q[0] if c.full_lcl else 0
    settling = min(40 * period / f.sample_time, 20000.0) if s.terminal_cost != 0 else 0.0
    horizon_close(address(c.ahead), cython.cast(cython.int, settling))


def find_curvature(c: pointer[Controller]) -> void:
    slopes = cython.declare(doublecomplex[10])
    steps, half_dc = c.ahead.steps, 0.5 * c.dc_voltage
    for column in range(steps):
        for row in range(steps):
            slopes[row] = vector(half_dc if row == column else 0, 0)
        horizon_slopes(address(c.ahead), LclState(0, 0, 0), slopes)
        for row in range(steps):
            c.curvature[row][column] = half_dc * slopes[row].real


def weight_in_force(c: pointer[Controller]) -> double:
    return c.switching_weight * exp(c.pacer.exponent)


def factor_cost(c: pointer[Controller]) -> void:
    """The Hessian of the cost by the leg positions, factored for the search."""
    weight, size = weight_in_force(c), c.sphere.size
    for row in range(size):
        for column in range(row + 1):
            coupling = 4.0 / 9.0 if row % 3 == column % 3 else -2.0 / 9.0  # through the star point
            c.sphere.factor[row][column] = coupling * c.curvature[row // 3][column // 3]
        c.sphere.factor[row][row] += 2 * weight if row + 3 < size else weight
        if row >= 3:
            c.sphere.factor[row][row - 3] -= weight
    sphere_factor(address(c.sphere))


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    f = address(s.common)
    T, omega, peak = f.sample_time, grid_omega(f), grid_peak(f)
    follower_configure(address(c.follower), f)
    c.pending.delay = cython.cast(cython.int, f.delay)
    c.has_capacitor, c.full_lcl = f.C > 0, is_full_lcl(f)
    c.Z1, c.Z2 = vector(f.R1, omega * f.L1), vector(f.R2, omega * f.L2)
    c.Yc = vector(0, omega * f.C)
    c.divider = 1 / (1 + f.Rc * c.Yc)
    c.half_turn = phasor(0.5 * omega * T)
    c.smoothing = low_pass_gain(2 * omega, T)
    c.dc_voltage = f.dc_voltage
    usual_reactance = 0.15  # per unit; gives a base current where there is no rating
    base_current = given(f.rated_power / (1.5 * peak), usual_reactance * peak / (c.Z1 + c.Z2).imag)

    c.ahead.steps = cython.cast(cython.int, clamped(s.horizon, 1, 10))
    horizon_discretise(address(c.ahead), f)
    weigh_errors(c, s, base_current)
    find_curvature(c)

    # On either bridge, the switching frequency is the positions moved per second, over 12.
    frequency = given(s.switching_frequency, 0)
    c.pacer.window = 0
    if frequency > 0:
        fewest_changes, half_cycle = 60, 0.5 / f.grid_frequency
        seconds = half_cycle * floor(1 + fewest_changes / (12 * frequency * half_cycle))
        c.pacer.window = cython.cast(cython.int, clamped(seconds / T + 0.5, 1, 1e9))
        c.pacer.wanted = 12 * frequency * c.pacer.window * T
    else:
        c.pacer.exponent = 0
    # A rule of thumb from runs, as a share of what one position costs in a single step.
    last = c.ahead.steps - 1
    share = 0.1 / (frequency * T * (s.levels - 1)) if frequency > 0 else 0.1
    usual_weight = share * min(c.ahead.steps, 3) * (4.0 / 9.0) * c.curvature[last][last]
    c.switching_weight = given(s.switching_weight, usual_weight)

    full_bias_at = 0.08 * f.dc_voltage  # between the halves, at rated current
    c.balancing = s.balancing_gain / (full_bias_at * base_current) if s.levels == 3 else 0
    c.sphere.size, c.sphere.spacing = 3 * c.ahead.steps, 1 if s.levels == 3 else 2
    c.sphere.most_nodes = cython.cast(cython.int, clamped(s.max_nodes, c.sphere.size, 1e9))
    factor_cost(c)


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)
    c.smooth_pcc = m.v_pcc
    for k in range(c.sphere.size):
        c.sphere.applied[k % 3] = c.sphere.plan[k] = 1 - c.sphere.spacing


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))
    pending_rest(address(c.pending), m.v_cap if c.has_capacitor else m.v_pcc, m.v_dc)
    c.pacer.samples = c.pacer.changes = 0


def keep_pace(c: pointer[Controller], changes: cython.int) -> void:
    """After each window, raise the weight if the legs switched too often, or else lower it."""
    p = address(c.pacer)
    p.changes += changes
    p.samples += 1
    if p.samples >= p.window:
        gain = 6.0 / (4 + p.windows)  # quick at first, then steady
        p.exponent = clamped(p.exponent + gain * min(p.changes / p.wanted - 1, 1.0), -6, 6)
        p.windows = min(p.windows + 1, 26)
        p.samples = p.changes = 0
        factor_cost(c)


def opposing_voltage(c: pointer[Controller], m: pointer[Measurements]) -> doublecomplex:
    """The PCC voltage, less what the converter itself puts on it."""
    pll = address(c.follower.pll)
    if c.full_lcl:
        return m.v_pcc
    if c.has_capacitor:  # it is the capacitor's own, and only its fundamental can be a target
        return scaled(pll.amplitude, pll.frame)
    c.smooth_pcc *= pll.turn  # the bridge's pulses reach it through the grid's inductance
    c.smooth_pcc += scaled(c.smoothing, m.v_pcc - c.smooth_pcc)
    return c.smooth_pcc


def balancing_bias(c: pointer[Controller], m: pointer[Measurements], u: doublecomplex) -> double:
    """How much to favour higher legs, from -1 to 1, so that the link's halves become equal."""
    voltages, currents = cython.declare(double[3]), cython.declare(double[3])
    inverse_clarke(u, voltages)
    inverse_clarke(m.i_conv, currents)
    drain = 0.0  # what raising all legs takes out of the upper half rather than the lower
    for leg in range(3):
        drain += currents[leg] if voltages[leg] > 0 else -currents[leg]
    return clamped(c.balancing * (m.v_dc_upper - m.v_dc_lower) * drain, -1, 1)


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    slopes, linear = cython.declare(doublecomplex[10]), cython.declare(double[30])
    pll, ahead, sphere = address(c.follower.pll), address(c.ahead), address(c.sphere)

    # The steady state that carries the reference, and the error from it.
    follower_step(address(c.follower), m, wanted, command)
    i_grid = command.i_reference
    node = opposing_voltage(c, m) + c.Z2 * i_grid
    v_cap = c.divider * node
    i_conv = i_grid + c.Yc * v_cap
    u = (node + c.Z1 * i_conv) * c.half_turn
    error = LclState(m.i_conv - i_conv, 0, 0)
    if c.has_capacitor:
        error.v_cap = m.v_cap - v_cap
    if c.full_lcl:
        error.i_grid = limited(m.i_grid - i_grid, c.error_limit)

    # Go forward to the sample from which this command acts, and on with no voltage.
    for k in range(c.pending.delay):
        error = horizon_predict(ahead, error, scaled(m.v_dc, c.pending.vectors[k]) - u)
        u *= pll.turn
    bias = balancing_bias(c, m, u) / ahead.steps if c.balancing != 0 else 0.0
    for k in range(ahead.steps):
        slopes[k] = -u
        u *= pll.turn
    horizon_slopes(ahead, error, slopes)

    # The cost is U'HU - 2 linear'U. H is for the nominal DC voltage, so the errors are scaled.
    weight = weight_in_force(c)
    per_level = c.dc_voltage * c.dc_voltage / (3 * max(m.v_dc, 1e-3 * c.dc_voltage))
    for k in range(ahead.steps):
        inverse_clarke(scaled(-per_level, slopes[k]), address(linear[3 * k]))
    tie_break = 1e-7  # between plans that differ only in their zero vectors; else rounding decides
    for k in range(sphere.size):
        linear[k] += weight * (bias - tie_break + (sphere.applied[k] if k < 3 else 0))
    sphere_search(sphere, linear)

    for leg in range(3):
        command.legs[leg] = 0.5 + 0.5 * sphere.applied[leg]
    pending_add(address(c.pending), clarke(command.legs[0], command.legs[1], command.legs[2]))
    if c.pacer.window > 0:
        keep_pace(c, sphere.changes)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    """nodes []: Leg positions that the search accepted
    cut_short []: 1 if it stopped at max_nodes, so that the plan may not be the best
    weight []: The switching weight in force
    """
    probe_finite_set(address(probes.common), address(c.follower), m, command)
    probes.nodes = c.sphere.nodes
    probes.cut_short = c.sphere.nodes >= c.sphere.most_nodes
    probes.weight = weight_in_force(c)

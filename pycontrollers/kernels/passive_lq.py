"""LQ state feedback with passive resonators, a predicted-current bound and a limit for sags."""

import cython
from cython import address, double, doublecomplex, pointer, void
from cython.cimports.pycontrollers.blocks.forecast import Forecast, forecast_configure, within_bound
from cython.cimports.pycontrollers.blocks.kit import (
    M_PI, Command, Common, CommonProbes, Follower, LclModel, Measurements, References, clamped,
    fabs, follower_configure, follower_rest, follower_start, follower_step, given, grid_omega,
    grid_peak, lcl_measured, lcl_predict, length, limited, low_pass_gain, modulate_as, phasor,
    probe_modulated, scaled,
)  # fmt: skip
from cython.cimports.pycontrollers.blocks.state_feedback import (
    LoopRow, LoopState, filter_discretise, look_ahead, loop_response, lq_gain, remember, weighed,
)  # fmt: skip
from cython.cimports.pycontrollers.blocks.tanks import (
    Orders, Tanks, tank_step, tanks_choose, tanks_design,
)  # fmt: skip

Settings = cython.struct(
    common=Common,
    effort_weight=double,
    measured_share=double,
    fundamental_rate=double,
    harmonic_rate=double,
    knee_voltage=double,
    voltage_filter=double,
    frequency_slew=double,
    orders=Orders,
)

Controller = cython.struct(
    follower=Follower,
    model=LclModel,
    delay=cython.int,
    has_capacitor=cython.bint,
    gain=LoopRow,  # k
    forward=doublecomplex,  # 1 / G at the nominal frequency, and its slope over the frequency
    forward_slope=doublecomplex,
    per_volt=doublecomplex,  # Y / G, the command that holds off one volt at the PCC
    fundamental_rate=double,  # this and the next only report the design
    frequency_slew=double,
    tanks=Tanks,
    clip=double,
    forecast=Forecast,
    bound=double,  # of the forecast, for balanced current
    knee=double,
    recovery=double,
    slip_step=double,
    widest_lead=doublecomplex,  # of the PLL's frame over the nominal turn, in a sample
    # State
    loop=LoopState,
    expected=LoopState,  # of the model, which has no grid voltage
    resonant=doublecomplex,  # the sum of the resonators
    sag=double,  # the share of the current limit that is withheld
)

Probes = cython.struct(common=CommonProbes)


def design_feedback(c: pointer[Controller], s: pointer[Settings], f: pointer[Common]) -> void:
    """The gain that minimises a weighted stored energy, with voltage feedforward on top."""
    weights = cython.declare(double[3])
    weights[0], weights[1], weights[2] = f.L1, 4 * f.C, 3 * f.L2
    inductance = f.L1
    if not c.has_capacitor:
        inductance += f.L2
        weights[0], weights[2] = 0, inductance
    # The bridge cannot answer faster than twice in a carrier period, however fast the samples.
    interval = max(f.sample_time, given(0.5 / f.carrier_frequency, 0))
    k = address(c.gain)
    filter_discretise(address(c.model), f)
    lq_gain(address(c.model), weights, s.effort_weight * interval**2 / inductance, k.filter)
    look_ahead(k, address(c.model), c.delay)
    k.filter[1] -= s.measured_share * (1 + k.filter[1] + k.commands[0] + k.commands[1])


def design_resonators(
    c: pointer[Controller],
    s: pointer[Settings],
    f: pointer[Common],
    intruding: double,
    base: double,
) -> void:
    """`intruding` is the current that the grid's voltage would drive without them."""
    slowest, per_unit_rate = 100.0, 400.0
    c.fundamental_rate = given(s.fundamental_rate, max(slowest, per_unit_rate * intruding / base))
    tanks_choose(address(c.tanks), address(s.orders), c.fundamental_rate, s.harmonic_rate)
    tanks_design(address(c.tanks), f, address(c.gain))
    # The first state is kept in volts at the PCC, so that other gains take over without a bump.
    c.tanks.each[0].gain /= c.per_volt
    least_clip, worst_distortion = 0.04, 0.09
    c.clip = max(least_clip * base, worst_distortion * intruding)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    believed = s.common
    f = address(believed)
    T, omega, peak = f.sample_time, grid_omega(f), grid_peak(f)
    overload, rated = 1.2, f.rated_power / (1.5 * peak)
    f.current_limit = given(f.current_limit, overload * rated)
    follower_configure(address(c.follower), f)
    c.follower.pll.smoothing = low_pass_gain(2 * M_PI * s.voltage_filter, T)
    # The support is not passive at the harmonics, where the resonators leave no margin for it.
    c.follower.support.ride.smoothing = low_pass_gain(3 * omega, T)
    per_unit_slew, widest_slip, recovery_rate = 0.3, 0.2, 20.0
    c.frequency_slew = given(s.frequency_slew, per_unit_slew * f.grid_frequency)
    c.slip_step = 2 * M_PI * c.frequency_slew * T
    c.widest_lead = phasor(widest_slip * omega * T)
    c.knee, c.recovery = s.knee_voltage * peak, low_pass_gain(recovery_rate, T)

    c.delay, c.has_capacitor = cython.cast(cython.int, f.delay), f.C > 0
    if c.has_capacitor:
        f.L2 = max(f.L2, f.L1 / 3)  # the grid supplies what a small L2 lacks
    design_feedback(c, s, f)
    nominal = loop_response(f, address(c.model), address(c.gain), omega)
    faster = loop_response(f, address(c.model), address(c.gain), omega + 1)
    c.forward, c.per_volt = 1 / nominal.G, nominal.Y / nominal.G
    c.forward_slope = 1 / faster.G - c.forward

    # Where the rating is missing or implausibly small, the filter tells the converter's size.
    intruding, usual_share = length(nominal.Y) * peak, 0.4
    base = max(given(rated, given(f.current_limit / overload, intruding / usual_share)), intruding)
    design_resonators(c, s, f, intruding, base)
    highest = c.follower.current_limit + 0.1 * base
    forecast_configure(address(c.forecast), f, address(c.model), highest)
    c.bound = c.forecast.bound


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_start(address(c.follower), m)
    c.tanks.each[0].state = m.v_pcc


def rest(c: pointer[Controller], m: pointer[Measurements]) -> void:
    follower_rest(address(c.follower))
    for i in range(1, c.tanks.count):
        c.tanks.each[i].state = 0
    c.tanks.each[0].state = c.loop.commands[0] = c.loop.commands[1] = m.v_pcc
    c.expected.filter.i_conv = c.expected.filter.v_cap = c.expected.filter.i_grid = 0
    c.expected.commands[0] = c.expected.commands[1] = c.resonant = 0


def restrain_frequency(c: pointer[Controller], before: double) -> double:
    """Let the PLL's frequency only creep, and return how far it is above the nominal one.

    A jump in phase, or the converter's own voltage in a deep sag, would drag it away.
    """
    pll = address(c.follower.pll)
    reach = 0.1 * pll.nominal_omega
    change = clamped(pll.omega - before, -c.slip_step, c.slip_step)
    slip = clamped(before - pll.nominal_omega + change, -reach, reach)
    pll.omega = pll.nominal_omega + slip
    # Far off the resonator's frequency the loop is not passive, and could sustain its own voltage.
    nominal_frame = pll.frame * pll.turn
    lead = (pll.next_frame * nominal_frame.conjugate()).imag
    if fabs(lead) > c.widest_lead.imag:
        pll.next_frame = nominal_frame * (c.widest_lead if lead > 0 else c.widest_lead.conjugate())
        pll.next_frame = scaled(1 / length(pll.next_frame), pll.next_frame)
    return slip


def limited_in_sag(c: pointer[Controller], reference: doublecomplex) -> doublecomplex:
    """Below the knee the limit falls with the voltage: at once, and it returns slowly."""
    depth = 1 - max(c.follower.pll.amplitude, 0.0) / c.knee if c.knee > 0 else 0.0
    c.sag = max(0.0, depth, c.sag + c.recovery * (depth - c.sag))
    return limited(reference, (1 - c.sag) * c.follower.current_limit)


def resonate(c: pointer[Controller], error: doublecomplex, slip: double) -> void:
    """The harmonics get a clipped error, so that a transient leaves no echo."""
    tank_step(address(c.tanks.each[0]), error, slip)
    total = tank_step(address(c.tanks.each[1]), error, slip)
    clipped = limited(error, c.clip)
    for i in range(2, c.tanks.count):
        total += tank_step(address(c.tanks.each[i]), clipped, slip)
    c.resonant = total


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    follower, k = address(c.follower), address(c.gain)
    omega = follower.pll.omega
    follower_step(follower, m, wanted, command)
    slip = restrain_frequency(c, omega)
    negative = follower.support.negative * follower.pll.frame
    positive = command.i_reference - negative
    if not follower.support.ride.enabled:  # which shares the limit by its own rules
        positive = limited_in_sag(c, positive)
    if follower.support.enabled:
        # The vector of an unbalanced set is longer than the peak of its worst phase.
        beyond = length(positive) + length(negative) - follower.current_limit
        c.forecast.bound = c.bound + max(beyond, 0.0)
    command.i_reference = positive + negative
    per_ampere = c.forward + scaled(slip, c.forward_slope)
    forward = per_ampere * positive + per_ampere.conjugate() * negative

    c.loop.filter = lcl_measured(m)
    if not c.has_capacitor:
        c.loop.filter.v_cap = m.v_pcc
    free = forward + c.per_volt * c.tanks.each[0].state + c.resonant - weighed(k, address(c.loop))
    u = within_bound(address(c.forecast), address(c.loop), m.v_pcc, free)
    u = modulate_as(command, u, m.v_dc, c.follower.sine_pwm)
    remember(address(c.loop), u)

    # The resonators see only what a model of the loop, under the same limits, cannot explain.
    expected = address(c.expected)
    resonate(c, expected.filter.i_grid - m.i_grid, slip)
    modelled = forward + (u - free) - weighed(k, expected)
    acting = modelled if c.delay == 0 else expected.commands[c.delay - 1]
    expected.filter = lcl_predict(address(c.model), expected.filter, acting, 0)
    remember(expected, modelled)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    probe_modulated(address(probes.common), address(c.follower), m, command)

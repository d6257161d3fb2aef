"""From the signs of instability to stable, unstable, or how long to run."""

import math
import re
from collections.abc import Iterator

import numpy as np

from lclsim.analysis._passes import space_vector
from lclsim.analysis._spectra import gathered
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.figures import Figures
from lclsim.analysis.operation import Operation
from lclsim.analysis.stability import forcing
from lclsim.analysis.stability.change import Change
from lclsim.analysis.stability.link import drifting_link, parting_halves
from lclsim.analysis.stability.locking import locked_states, wound_up
from lclsim.analysis.stability.quiet import FEWEST_CYCLES, Quiet, source_change
from lclsim.analysis.stability.trend import Limits, Sign, Trend
from lclsim.analysis.transforms import Complex
from lclsim.analysis.waveforms import Array, Waveforms, phase_names
from lclsim.scenario import Scenario

NAMES = ("stable", "oscillation_percent")

# The less exactly a stable loop can repeat, the more it is allowed.
_CLEAN = Limits(total=0.04, lasting=0.01, growing=5e-5, only_slow=False)
_DISTURBED = Limits(total=0.04, lasting=0.02, growing=5e-3, only_slow=False)
_NOISY = _DISTURBED._replace(total=0.15)
_FINITE_SET = Limits(total=0.15, lasting=0.05, growing=0.03, only_slow=True)
# Beyond this, neither a ramp nor a recorded voltage is taken on trust as the cause.
_MOST_EXPLAINED = 0.3
# A run that is advised has at least so much quiet time, in s and in cycles.
_AMPLE_TIME, _AMPLE_CYCLES = 0.6, 20
_FEWEST_ROWS = 20
_GLANCE = 0.3  # s
_LONGEST_WAIT = 60.0
_STATES = {
    "i_grid": "the grid current",
    "i_conv": "the converter current",
    "v_cap": "the capacitor voltage",
    "v_dc": "the DC voltage",
}


def add_stability(
    figures: Figures,
    quiet: Quiet,
    point: Operation | None,
    conditions: Conditions,
    source: Waveforms | None,
) -> None:
    """Add `stable` and `oscillation_percent`, or the reason why the run cannot tell."""
    samples, cycles = quiet.samples, quiet.cycles
    end = float(cycles.closed_rows.t[-1])
    is_short = samples.t.size < max(_FEWEST_ROWS, 1.7 / (cycles.frequency * (samples.step or 1)))
    if figures.value("blocked"):
        figures.omit(NAMES, "no loop is closed while the bridge is blocked")
    elif point is None or cycles.count < FEWEST_CYCLES // 2 or is_short:
        if (end - quiet.since) * cycles.frequency < FEWEST_CYCLES:
            sign = Sign(f"it takes four cycles after {quiet.after}", 0.0)
            figures.omit(NAMES, _advice(sign, quiet, end))
        figures.omit(NAMES, "it takes a window of two cycles; raise analysis.cycles")
    elif bases := _bases(samples, point, conditions):
        switching = figures.value("switching_frequency_hz")
        size, signs = _examine(quiet, point, conditions, bases, source, switching)
        if figures.value("on_target") == 0 and conditions.scenario:
            signs += wound_up(point, conditions.scenario, end - quiet.since)
        span = (float(samples.t[0]), end)
        band = "what does not repeat each cycle, in the worst state, over its base"
        figures.add("oscillation_percent", 100 * size, span, band)
        if fault := next((sign for sign in signs if sign.wait is None), None):
            figures.add("stable", False, span, fault.words)
        elif signs:
            figures.omit(NAMES, _advice(max(signs, key=lambda sign: sign.wait or 0), quiet, end))
        else:
            figures.add("stable", True, span, "no lasting oscillation")
    figures.omit(NAMES, "its signals were not recorded")


def _examine(
    quiet: Quiet,
    point: Operation,
    conditions: Conditions,
    bases: dict[str, float],
    source: Waveforms | None,
    switching: float | None,
) -> tuple[float, list[Sign]]:
    """Return the size of the oscillation, and all signs of instability."""
    samples, frequency, names = quiet.samples, quiet.cycles.frequency, list(bases)
    now, step = conditions.scenario_before(samples.t[-1]), samples.step
    assert now is not None
    repeats = forcing.repetition(now, frequency, step, samples.t.size)
    orders = forcing.unrepeated_orders(now, repeats, 1 / (frequency * step))
    drifts = bool(quiet.ramps_until) or point.islanded or source is not None
    if drifts and source is None and not conditions.knows_frequency(tuple(samples.t[[0, -1]])):
        orders += forcing.driven_orders(now)  # they move with the frequency
    current = bases.get("i_grid", math.inf) / math.sqrt(2)
    leak = repeats.leak * forcing.ripple_current(now) / current
    limits = _limits(now, leak, drifts or bool(orders))

    # A long run whose end is still needs no look at the rest.
    glance = round(max(_GLANCE / step, 4 * repeats.lag))
    may_be_still = now.controller.modulated and samples.t.size > 2 * glance
    for rows in [samples.rows(slice(-glance, None))] * may_be_still + [samples]:
        states = _states(rows, bases)
        change = Change(states, step, repeats)
        if is_still := change.bound < limits.growing / 2:
            break
    by_name = dict(zip(names, states, strict=True))
    if source is not None:
        recorded = np.interp(rows.t, source.t, source.space_vector("v_source"))
        by_name["v_source"] = recorded / (math.sqrt(2 / 3) * now.grid.voltage)
    locked = list(locked_states(point, now, current, limits, by_name, step))
    locked += parting_halves(samples, frequency, now.converter.dc_voltage, limits)
    if "v_dc" in bases and now.reference.v_dc is None and not drifts:
        locked += drifting_link(samples, frequency, now.converter.dc_voltage)
    if is_still:
        return change.bound * change.lag / change.length, locked

    power = change.power * _unforced(change, names, orders, repeats, frequency)
    if not now.controller.modulated:
        highest = max((switching or 0.05 / now.controller.sample_time) / 4, 3 * frequency)
        bridge_side = names.index("i_conv") if "i_conv" in names else 0
        power[:, bridge_side, np.abs(change.frequencies) > highest] = 0.0
    if source is not None:
        power = _beyond_source(power, change, source, samples.t, now, frequency)
    centres = [0.0 if name == "v_dc" else frequency for name in names]
    trend = Trend(change, power, [_STATES[name] for name in names], centres, limits, drifts)
    return trend.size, [*trend.signs(), *locked, *_too_much_explained(change, quiet, source)]


def _states(samples: Waveforms, bases: dict[str, float]) -> Complex:
    """Return a row for each state, as a share of its base."""
    states = np.empty((len(bases), samples.t.size), complex)
    for row, (name, base) in zip(states, bases.items(), strict=True):
        if name == "v_dc":
            row[:] = samples[name] / base
        else:
            space_vector([samples[phase] for phase in phase_names(name)], 1 / base, row)
    return states


def _bases(samples: Waveforms, point: Operation, conditions: Conditions) -> dict[str, float]:
    """Return the peak value that each recorded state is a share of."""
    scenario = conditions.scenario
    assert scenario is not None
    current = point.tracking.reference if point.tracking else 0.0
    if not current and (fit := point.fit("i_grid")):
        current = float(fit.fundamental_rms.max())
    current = math.sqrt(2) * max(conditions.current_scale, current)
    bases = {"i_grid": current}
    if scenario.filter.C or scenario.plant:
        bases |= {"i_conv": current, "v_cap": _capacitor_base(scenario)}
    bases = {name: base for name, base in bases.items() if samples.has_phases(name)}
    # A chopper's cycle is no oscillation of the loop, which would show in the currents too.
    is_free = "v_dc" in samples and not ("i_chopper" in samples and samples["i_chopper"].any())
    if bases and is_free and (scenario.converter.dc_link or scenario.plant):
        bases["v_dc"] = scenario.converter.dc_voltage / 2
    return bases


def _capacitor_base(scenario: Scenario) -> float:
    """Return the grid's peak voltage, or more where a finite-set law's steps ring the filter."""
    peak, lcl = math.sqrt(2 / 3) * scenario.grid.voltage, scenario.filter
    converter, controller = scenario.converter, scenario.controller
    if controller.modulated or controller.type == "playback":
        return peak
    step = 2 / 3 * converter.dc_voltage / (converter.levels - 1) * controller.sample_time / lcl.L1
    ringing = step * math.sqrt(lcl.L1 * lcl.L2 / (lcl.L1 + lcl.L2) / lcl.C) if lcl.C else 0.0
    return min(max(peak, 3 * ringing), 2 * peak)


def _limits(now: Scenario, leak: float, is_disturbed: bool) -> Limits:
    """Return the limits, widened by the share of ripple that the comparison lets through."""
    if not now.controller.modulated:
        limits = _FINITE_SET
    elif forcing.has_sensor_noise(now):
        limits = _NOISY
    else:
        converter = now.converter
        jumps = converter.dead_time or converter.minimum_pulse or converter.modulation == "dpwm1"
        limits = _DISTURBED if is_disturbed or jumps else _CLEAN
    total, lasting = limits.total + leak, limits.lasting + leak
    if given := now.analysis.oscillation_limit:
        total = lasting = given
    return Limits(total, lasting, limits.growing + leak, limits.only_slow)


def _unforced(
    change: Change,
    names: list[str],
    orders: list[float],
    repeats: forcing.Repetition,
    frequency: float,
) -> Array:
    """Return 0 for each state and bin that the source's `orders` drive, and else 1."""
    # A PLL mirrors a line about the fundamental, and the DC link sees it turned back by that.
    images = [0.0] + [1 / (repeats.spacing * change.step)] * (repeats.spacing > 1)
    free = np.ones((len(names), change.half))
    for row, name in zip(free, names, strict=True):
        shifts = (-1, 1) if name == "v_dc" else (-2, 0, 2)
        lines = [(order + shift) * frequency for order in orders for shift in shifts]
        lines = [sign * line + image for line in lines for sign in (1, -1) for image in images]
        row[change.near(lines)] = 0.0
    return free


def _beyond_source(
    power: Array, change: Change, source: Waveforms, t: Array, now: Scenario, frequency: float
) -> Array:
    """Leave out the bins in which a recorded voltage changes enough to be the cause."""
    moved = source_change(source, t[-change.values.shape[1] :], change.lag)
    driven = gathered(change.spectrum(moved / (math.sqrt(2 / 3) * now.grid.voltage)).max(axis=0))
    shift = round(frequency / change.resolution)
    mirrored = np.roll(driven[::-1], 2 * shift + 1)
    driven = np.maximum(driven, mirrored)
    driven = np.maximum(driven, np.roll(driven, -shift) * (now.converter.dc_link is not None))
    return np.asarray(power * (power[1] > forcing.ADMITTANCE**2 * driven))


def _too_much_explained(change: Change, quiet: Quiet, source: Waveforms | None) -> Iterator[Sign]:
    late = change.values[:, -change.half :]
    if (quiet.ramps_until or source) and np.abs(late).mean(axis=1).max() > _MOST_EXPLAINED:
        cause = "a ramp" if quiet.ramps_until else "the recorded voltage"
        yield Sign(f"{cause} changes too much from cycle to cycle", 0.0)


def _advice(sign: Sign, quiet: Quiet, end: float) -> str:
    """Say what is in doubt, and how long a run has to be to settle it."""
    if not quiet.is_last:
        return f"{sign.words}; name a later or a longer window"
    since = max(quiet.since, quiet.ramps_until)
    ample = max(_AMPLE_TIME, _AMPLE_CYCLES / quiet.cycles.frequency, 3 * (end - since))
    needed = max(since + ample, end + min(1.5 * (sign.wait or 0.0), _LONGEST_WAIT))
    digit = 10.0 ** (math.floor(math.log10(needed)) - 1)
    steady = ", with a record that stays steady" if "record" in quiet.after + sign.words else ""
    return f"{sign.words}; run for {math.ceil(needed / digit - 1e-9) * digit:g} s{steady}"


def advised_duration(reason: str) -> float | None:
    """Return the duration in s that the reason for a missing `stable` asks for, if it does."""
    found = re.search(r"; run for (\S+) s", reason)
    return float(found[1]) if found else None

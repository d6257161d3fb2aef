"""From the signs of instability to stable, unstable, or how long to run."""

import math
import re
from collections.abc import Iterator

import numpy as np

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.figures import Figures
from lclsim.analysis.fourier import Complex
from lclsim.analysis.operation import Operation
from lclsim.analysis.stability import forcing
from lclsim.analysis.stability.change import Change, gathered
from lclsim.analysis.stability.locking import locked_states, wound_up
from lclsim.analysis.stability.quiet import Quiet, source_change
from lclsim.analysis.stability.trend import Limits, Sign, Trend
from lclsim.analysis.waveforms import Array, Waveforms
from lclsim.scenario import Scenario

NAMES = ("stable", "oscillation_percent")

# The less exactly a stable loop can repeat, the more it is allowed.
_CLEAN = Limits(total=0.04, lasting=0.01, growing=5e-5, only_slow=False)
_DISTURBED = Limits(total=0.04, lasting=0.02, growing=5e-3, only_slow=False)
_NOISY = _DISTURBED._replace(total=0.15)
_FINITE_SET = Limits(total=0.15, lasting=0.05, growing=0.03, only_slow=True)
# The most current that a change of a recorded voltage is taken to cause, in per unit of each.
_ADMITTANCE = 20
# Beyond this, neither a ramp nor a recorded voltage is taken on trust as the cause.
_MOST_EXPLAINED = 0.3
_FEWEST_CYCLES = 4
# A run that is advised has at least so much quiet time, in s and in cycles.
_AMPLE_TIME, _AMPLE_CYCLES = 0.6, 20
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
    samples, end = quiet.samples, float(quiet.cycles.closed_rows.t[-1])
    frequency, now = quiet.cycles.frequency, conditions.scenario_before(end)
    assert now is not None
    if figures.value("blocked"):
        figures.omit(NAMES, "no loop is closed while the bridge is blocked")
        return
    if point is None or quiet.cycles.count < _FEWEST_CYCLES // 2 or samples.t.size < 16:
        late = (end - quiet.since) * frequency < _FEWEST_CYCLES
        words = f"it takes four cycles after {quiet.after}"
        reason = (
            _advice(Sign(words, 0.0), quiet, end) if late else "it takes a window of two cycles"
        )
        figures.omit(NAMES, reason)
        return
    bases = _bases(samples, point, conditions)
    if not bases:
        figures.omit(NAMES, "its signals were not recorded")
        return
    states = np.array([_vector(samples, name) * (1 / base) for name, base in bases.items()])
    repeats = forcing.repetition(now, frequency, samples.step, samples.t.size)
    change = Change(states, samples.step, repeats)
    current = bases.get("i_grid", math.inf) / math.sqrt(2)
    orders = forcing.unrepeated_orders(now, repeats, 1 / (frequency * samples.step))
    drifts = bool(quiet.ramps_until) or point.islanded or source is not None
    if drifts and source is None and not conditions.knows_frequency((samples.t[0], end)):
        orders += forcing.driven_orders(now)  # they move with the frequency
    leak = repeats.leak * forcing.ripple_current(now) / current
    limits = _limits(now, leak, drifts or bool(orders))

    signs = list(
        locked_states(
            point, now, current, limits, dict(zip(bases, states, strict=True)), samples.step
        )
    )
    if figures.value("on_target") == 0:
        signs += wound_up(point, now, end - quiet.since)
    size = change.bound * change.lag / change.length
    if change.bound > limits.growing / 2:
        power = change.power * _unforced(change, list(bases), orders, repeats, frequency)
        if not now.controller.modulated:
            switching = figures.value("switching_frequency_hz") or 0.05 / now.controller.sample_time
            is_ripple = np.abs(change.frequencies) > max(switching / 2, 3 * frequency)
            power[:, list(bases).index("i_conv") if "i_conv" in bases else 0, is_ripple] = 0.0
        if source is not None:
            power = _beyond_source(power, change, source, samples.t, now, frequency)
        centres = [0.0 if name == "v_dc" else frequency for name in bases]
        trend = Trend(change, power, [_STATES[name] for name in bases], centres, limits, drifts)
        size = trend.size
        signs = [*trend.signs(), *signs, *_too_much_explained(change, quiet, source)]

    span = (float(samples.t[0]), end)
    band = "what does not repeat each cycle, in the worst state, over its base"
    figures.add("oscillation_percent", 100 * size, span, band)
    if fault := next((sign for sign in signs if sign.wait is None), None):
        figures.add("stable", False, span, fault.words)
    elif signs:
        figures.omit(NAMES, _advice(max(signs, key=lambda sign: sign.wait or 0.0), quiet, end))
    else:
        figures.add("stable", True, span, "no lasting oscillation")


def _vector(samples: Waveforms, name: str) -> Complex | Array:
    return samples[name] if name == "v_dc" else samples.space_vector(name)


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
        bases |= {"i_conv": current, "v_cap": math.sqrt(2 / 3) * scenario.grid.voltage}
    bases = {name: base for name, base in bases.items() if samples.has_phases(name)}
    if bases and "v_dc" in samples and (scenario.converter.dc_link or scenario.plant):
        bases["v_dc"] = scenario.converter.dc_voltage / 2
    return bases


def _limits(now: Scenario, leak: float, is_disturbed: bool) -> Limits:
    """Return the limits, widened by the share of ripple that the comparison lets through."""
    if not now.controller.modulated:
        limits = _FINITE_SET
    elif forcing.has_sensor_noise(now):
        limits = _NOISY
    else:
        limits = _DISTURBED if is_disturbed or now.converter.dead_time else _CLEAN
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
    return np.asarray(power * (power[1] > _ADMITTANCE**2 * driven))


def _too_much_explained(change: Change, quiet: Quiet, source: Waveforms | None) -> Iterator[Sign]:
    late = change.values[:, -change.half :]
    if np.abs(late).mean(axis=1).max() > _MOST_EXPLAINED and (quiet.ramps_until or source):
        cause = "a ramp" if quiet.ramps_until else "the recorded voltage"
        yield Sign(f"{cause} changes too much from cycle to cycle", 0.0)


def _advice(sign: Sign, quiet: Quiet, end: float) -> str:
    """Say what is in doubt, and how long a run has to be to settle it."""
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

"""What keeps the last cycles of a measured record from being its steady state."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from lclsim.analysis.figures import Span, format_span
from lclsim.analysis.fundamental import rough_frequency
from lclsim.analysis.waveforms import Array, Waveforms, phase_names
from lclsim.files.time_axis import gaps

__all__ = ["is_noise", "live_part", "turns_backwards", "unbroken_part", "window_warnings"]

_QUANTITIES = {"i_grid": "current", "v_pcc": "voltage"}
# Shares of the strongest cycle's RMS. A load current can be small beside a fault's, so a current
# between the two first is dead only if it is mostly noise.
_DEAD = 0.002
_FAINT = 0.03
# The change in RMS between the measured cycles that is no steady state.
_UNSTEADY = 0.2


def _phases(signals: Mapping[str, Array], quantity: str) -> Array:
    return np.array([signals[name] for name in phase_names(quantity) if name in signals])


def _frequency(t: Array, signals: Mapping[str, Array]) -> float:
    """Return the strongest line about the largest sample, where the line is surely live."""
    phases = next(
        x for q in ("v_pcc", "i_grid", "v_cap", "i_conv") if len(x := _phases(signals, q))
    )
    steps = np.diff(t)
    step = float(np.median(steps[steps > 1e-6 * np.quantile(steps, 0.9)]))
    peak = t[np.abs(phases[0]).argmax()]
    first, last = max(t[0], peak - 0.5), min(t[-1], peak + 0.5)
    step = max(step, (last - first) / 50_000)
    even = np.arange(first, last, step)
    if even.size < 4:
        return 50.0
    return rough_frequency(np.array([np.interp(even, t, x) for x in phases]), step) or 50.0


def unbroken_part(
    t: Array, signals: Mapping[str, Array], frequency: float | None, wanted: Sequence[float]
) -> tuple[slice, list[str]]:
    """Return the rows of the last stretch without a gap, or of the one with a `wanted` time."""
    if not gaps(t, math.inf).size:
        return slice(None), []
    frequency = frequency or _frequency(t, signals)
    bounds = [0, *(gaps(t, frequency) + 1).tolist(), t.size]
    if len(bounds) == 2:
        return slice(None), []
    parts = list(pairwise(bounds))
    long = [(a, b) for a, b in parts if (t[b - 1] - t[a]) * frequency >= 2]
    holding = [(a, b) for a, b in long if any(t[a] <= time < t[b - 1] for time in wanted)]
    first, end = (holding or long or [max(parts, key=lambda part: part[1] - part[0])])[-1]
    gap = first if first else end
    more = f" and {len(parts) - 2} more" if len(parts) > 2 else ""
    others = [part for part in long if part[0] != first]
    remedy = f"; --end {t[others[-1][1] - 1]:.9g}s takes another part" if others else ""
    return slice(first, end), [
        f"the record has a gap from {t[gap - 1]:.6g} to {t[gap]:.6g} s{more}, so only "
        f"{format_span((t[first], t[end - 1]))} is measured{remedy}"
    ]


def _levels(t: Array, phases: Array, frequency: float) -> tuple[Array, Array]:
    """Return the RMS without DC of each phase in each whole cycle, counted back from the end."""
    count = min(int((t[-1] - t[0]) * frequency + 0.05), t.size // 4)
    starts = np.unique(np.searchsorted(t, t[-1] - np.arange(count, 0, -1) / frequency, "right"))
    starts = starts[starts < t.size]
    if not starts.size:
        return np.empty((len(phases), 0)), starts
    sizes = np.diff(np.append(starts, t.size))
    means = np.add.reduceat(phases, starts, axis=1) / sizes
    squares = np.add.reduceat(phases**2, starts, axis=1) / sizes
    return np.sqrt(np.maximum(squares - means**2, 0)), starts


def is_noise(t: Array, phases: Array, frequency: float) -> bool:
    """Tell whether the fundamental has less than a third of the power."""
    varying = phases - phases.mean(axis=1, keepdims=True)
    phasors = varying @ np.exp(-2j * np.pi * frequency * t) / t.size
    return bool(2 * np.sum(np.abs(phasors) ** 2) <= np.sum(varying.var(axis=1)) / 3)


def live_part(
    t: Array, signals: Mapping[str, Array], frequency: float | None
) -> tuple[slice, list[str]]:
    """Return the rows before the line goes dead for good, if it does."""
    frequency = frequency or _frequency(t, signals)
    for quantity, word in _QUANTITIES.items():
        if not len(phases := _phases(signals, quantity)):
            continue
        each, starts = _levels(t, phases, frequency)
        levels = each.max(axis=0, initial=0.0)
        if levels.size < 3 or not levels[-1] < _FAINT * levels.max():
            continue
        share, tail = levels[-1] / levels.max(), slice(int(starts[-2]), None)
        if (
            word == "current"
            and share > _DEAD
            and not is_noise(t[tail], phases[:, tail], frequency)
        ):
            continue
        last = int(np.flatnonzero(levels > _FAINT * levels.max())[-1])
        # The cycle in which the line opens is only partly live.
        is_whole = last and abs(levels[last] / max(levels[last - 1], 1e-300) - 1) < 0.002
        end = int(starts[last + 1 if is_whole else last]) - 1
        if end < 1 or (t[end] - t[0]) * frequency < 1.5:
            continue
        return slice(end), [
            f"the line is dead at the end, with {100 * share:.2g} % of its largest {word}, so the "
            f"cycles before {t[end]:.6g} s are measured; --end {t[-1]:.9g}s measures the last ones"
        ]
    return slice(None), []


def window_warnings(trace: Waveforms, span: Span, frequency: float) -> list[str]:
    """Say if the measured cycles are dead, in all phases or in one, or are no steady state."""
    warnings = []
    inside = trace.t >= span[0] - trace.step
    for quantity, word in _QUANTITIES.items():
        if not len(phases := trace.phases(quantity)):
            continue
        t, measured = trace.t[inside], phases[:, inside]
        each = _levels(t, measured, frequency)[0]
        if not each.size:
            continue
        levels, largest = each.max(axis=0), _levels(trace.t, phases, frequency)[0].max()
        # A fault's few cycles spread over the spectrum as noise does, but are no dead line.
        is_level = levels.min() >= levels.max() / 3
        is_flat = levels.max() < max(_DEAD * largest, 1e-6 * np.abs(measured).max())
        if is_flat or (is_level and is_noise(t, measured, frequency)):
            share = (
                f", at {100 * levels.max() / largest:.2g} % of its largest"
                if levels.max() < largest / 2
                else ""
            )
            warnings.append(
                f"the {word} has hardly any fundamental in the measured cycles{share}; if the line "
                "is dead, its distortion and any verdict on it mean nothing"
            )
            continue
        if levels.min() < (1 - _UNSTEADY) * levels.max():
            warnings.append(
                f"the {word} is not steady in the measured cycles: its RMS is between "
                f"{levels.min():.4g} and {levels.max():.4g}, and the change counts as distortion; "
                "choose steady cycles with --start and --end"
            )
        names = [name for name in phase_names(quantity) if name in trace]
        dead = [n for n, x in zip(names, each, strict=True) if x.max() < _FAINT * levels.max()]
        if clipped := [n for n, x in zip(names, measured, strict=True) if _is_clipped(x)]:
            warnings.append(
                f"{' and '.join(clipped)}: flat at the crests; if the instrument clips there, "
                "that counts as distortion, so record with a wider range"
            )
        if dead:
            warnings.append(
                f"{' and '.join(dead)}: dead beside the other phases, which spoils the figures "
                "that are means of the phases; check the probe, or name only the live columns"
            )
    return warnings


def _is_clipped(values: Array) -> bool:
    """Tell whether an extreme is held far longer than the steps of a coarse converter explain."""
    for x in (values, -values):
        is_top = x == x.max()
        if is_top.mean() > 0.03 and np.unique(x[:: x.size // 997 + 1]).size > 12:
            below = x[~is_top]
            if is_top.sum() > 4 * np.count_nonzero(below == below.max()):
                return True
    return False


def turns_backwards(trace: Waveforms, quantity: str, frequency: float) -> bool:
    """Tell whether there is more negative sequence than any fault gives."""
    if len(trace.phases(quantity)) < 3:
        return False
    last = trace.t >= trace.t[-1] - 5 / frequency
    t, vector = trace.t[last], trace.space_vector(quantity)[last]
    turn = np.exp(2j * np.pi * frequency * t) / t.size
    backwards, forwards = abs(vector @ turn), abs(vector @ turn.conj())
    return bool(backwards > 2 * forwards and backwards > np.std(vector) / 2)

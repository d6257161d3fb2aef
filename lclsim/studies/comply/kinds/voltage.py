"""Riding through a curve of the voltage."""

from itertools import pairwise

import numpy as np

from lclsim.studies.comply.bench import START, TAIL, Bench, Plan, event
from lclsim.studies.comply.findings import Check, Evidence
from lclsim.studies.comply.observation import Observation, bounded, chart, curve, guide, limit_line
from lclsim.studies.comply.schema import VoltageTest
from pycontrollers.units import format_quantity

_RESIDUAL = "grid.sag.residual"
_SETTLING_CYCLES = 3


def _corners(test: VoltageTest, bench: Bench) -> list[tuple[float, float]]:
    """Return the curve, with each level part cut to the longest hold."""
    corners = [(0.0, test.curve[0].voltage)]
    for early, late in pairwise(test.curve):
        length = late.at - early.at
        if late.voltage == early.voltage:
            length = min(length, bench.longest_hold)
        corners.append((corners[-1][0] + length, late.voltage))
    return corners


def plan(test: VoltageTest, bench: Bench) -> Plan:
    corners = _corners(test, bench)
    # Of several values at one instant, the last one holds.
    steps = {0.0: corners[0][1]}
    ramps = []
    for (early, old), (late, new) in pairwise(corners):
        if late == early:
            steps[late] = new
        elif new != old:
            ramps.append(event(early, {_RESIDUAL: new}, late - early))
    end = corners[-1][0]
    events = [event(at, {_RESIDUAL: level}) for at, level in (steps | {end: 1.0}).items()]
    words = ", ".join(
        f"{format_quantity(level, '%')} at {format_quantity(at, 's')}" for at, level in corners
    )
    return Plan(
        f"The source follows a type {test.sag} curve through {words}, and returns to 100 %.",
        sorted(events + ramps, key=lambda each: (each["at"], each["ramp"])),
        START + end + test.recovery.time + TAIL,
        {"grid.sag": {"type": test.sag}},
        end < test.curve[-1].at - 1e-9,
    )


def judge(test: VoltageTest, bench: Bench, seen: Observation) -> Evidence:
    times, levels = zip(*_corners(test, bench), strict=True)
    end, t = times[-1], seen.t
    is_sag = min(levels) + max(levels) < 2
    worst = seen.voltages.min(axis=0) if is_sag else seen.voltages.max(axis=0)
    series = [
        curve(f"{'lowest' if is_sag else 'highest'} phase or line", t, worst),
        guide("the code's curve", [t[0], 0, *times, end, t[-1]], 100 * np.r_[1, 1, levels, 1, 1]),
    ]
    checks, charts = seen.recovery(test.recovery, [(end, t[-1])])
    charts.insert(0, chart("PCC voltage", "% of nominal", series))
    if not test.least_current:
        return Evidence(checks, charts)

    current = seen.values.phase_currents.mean(axis=0) / bench.peak_current
    settling = _SETTLING_CYCLES * bench.period
    lowest_lately = np.minimum(np.interp(t, times, levels), np.interp(t - settling, times, levels))
    asked = seen.within(settling, end) & (lowest_lately >= test.may_cease_below)
    name, usual = "Current meanwhile", seen.before(current)
    if not asked.any():
        why = f"the curve is not above may_cease_below for {_SETTLING_CYCLES} cycles"
        return Evidence([*checks, Check(name, None, why, "least_current")], charts)
    note = f"of that before; mean of the phases, from {_SETTLING_CYCLES} cycles on"
    # A converter that may have ceased has the time of its recovery to come back.
    may_cease = np.interp(t, times, levels) < test.may_cease_below
    is_due = t - np.maximum.accumulate(np.where(may_cease, t, -np.inf)) > test.recovery.time
    if (asked & is_due).any() and may_cease.any():
        asked &= is_due
        note = (
            f"of that before; mean of the phases, from {test.recovery.time:g} s after it may cease"
        )
    least = current[asked].min() / max(usual, 1e-9)
    check = bounded(name, "least_current", least, "at least", test.least_current, "%", note)
    if not (check.passed or is_due[asked].any()):
        why = "the curve is not above may_cease_below for the time of the recovery"
        check = Check(name, None, why, "least_current")
    checks.append(check)
    floor = limit_line("limit", t, np.where(asked, test.least_current * usual, np.nan))
    charts.append(
        chart("Grid current", "% of rated", [curve("one-cycle value", t, current), floor])
    )
    return Evidence(checks, charts)

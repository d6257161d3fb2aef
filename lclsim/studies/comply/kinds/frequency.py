"""Ramps and holds of the frequency: its envelope, and its rate of change."""

from typing import NamedTuple

import numpy as np

from lclsim.studies.comply.bench import START, Bench, Plan, event
from lclsim.studies.comply.findings import Check, Evidence
from lclsim.studies.comply.observation import Observation, bounded, chart, curve, guide, limit_line
from lclsim.studies.comply.schema import FrequencyTest
from pycontrollers.units import format_quantity


class _Leg(NamedTuple):
    """A ramp from `start` to `reached`, and a hold until `end`."""

    start: float
    reached: float
    end: float
    frequency: float


def _legs(test: FrequencyTest, bench: Bench) -> list[_Leg]:
    legs = [_Leg(0.0, 0.0, 0.0, bench.frequency)]
    for hold in test.holds:
        frequency, last = hold.frequency * bench.frequency_scale, legs[-1]
        reached = last.end + abs(frequency - last.frequency) / test.rate
        legs.append(
            _Leg(last.end, reached, reached + min(hold.time, bench.longest_hold), frequency)
        )
    return legs[1:]


def plan(test: FrequencyTest, bench: Bench) -> Plan:
    legs = _legs(test, bench)
    words = ", then to ".join(
        f"{leg.frequency:.5g} Hz for {format_quantity(leg.end - leg.reached, 's')}" for leg in legs
    )
    return Plan(
        f"The frequency ramps at {test.rate:g} Hz/s to {words}.",
        [event(g.start, {"grid.frequency": g.frequency}, g.reached - g.start) for g in legs],
        START + legs[-1].end,
        is_cut=any(hold.time > bench.longest_hold for hold in test.holds),
    )


def judge(test: FrequencyTest, bench: Bench, seen: Observation) -> Evidence:
    legs, t, usual = _legs(test, bench), seen.t, seen.before(seen.power)
    times = [t[0], 0.0, *(time for leg in legs for time in (leg.reached, leg.end))]
    levels = np.repeat([bench.frequency, *(leg.frequency for leg in legs)], 2)
    deviation = np.interp(t, times, levels) / bench.frequency - 1
    # The window is one nominal cycle, which shortens both phasors at another frequency.
    power = seen.power / np.sinc(deviation) ** 2
    checks, series = [], [curve("one-cycle value", t, power)]

    if test.least_power:
        # Frequency-watt may act slowly, so what an overfrequency allows stays allowed.
        # A converter that draws power gives way when the frequency is low instead.
        sign = 1.0 if usual >= 0 else -1.0
        relief = np.maximum.accumulate(np.maximum(sign * deviation, 0)) / (test.droop or np.inf)
        floor = test.least_power * abs(usual) - relief
        closest = np.argmin(np.where(t > 0, sign * power - floor, np.inf))
        note = f"of the rating, at {t[closest]:.3g} s"
        value, limit = sign * power[closest], floor[closest]
        checks.append(
            bounded("Power meanwhile", "least_power", value, "at least", limit, "%", note)
        )
        series.append(limit_line("limit", t[t > 0], sign * floor[t > 0]))

    ends = [(leg, leg.end - (leg.end - leg.reached) / 5) for leg in legs]
    tails = [power[seen.within(min(at, leg.end - bench.period), leg.end)] for leg, at in ends]
    if least := test.opposing_power:
        ways = [np.sign(round(bench.frequency - leg.frequency, 9)) for leg in legs]
        changes = [w * (tail.mean() - usual) for w, tail in zip(ways, tails, strict=True) if w]
        name, note = "Power against the change", "of the rating, at the end of each hold"
        if changes:
            checks.append(
                bounded(name, "opposing_power", min(changes), "at least", least, "%", note)
            )
        else:
            checks.append(Check(name, None, "no hold is off the nominal value", "opposing_power"))
        spans = np.ravel([(at, leg.end, np.nan) for leg, at in ends])
        lines = np.repeat([usual + way * least if way else np.nan for way in ways], 3)
        series.append(limit_line("least change", spans, lines + 0 * spans))
    if most := test.settled_within:
        spread = max(float(np.ptp(tail)) for tail in tails)
        note = "spread of the power in the last fifth of each hold, of the rating"
        checks.append(bounded("Settled", "settled_within", spread, "at most", most, "%", note))
    charts = [
        chart("Frequency of the source", "Hz", [guide("the code's curve", times, levels)]),
        chart("Active power", "% of the rating", series),
    ]
    return Evidence(checks, list(charts))

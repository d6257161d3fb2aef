"""The reactive current of both sequences in a sag or swell: its amount, rise and settling."""

import numpy as np

from lclsim.analysis.sequences import phase_peaks
from lclsim.analysis.waveforms import Array
from lclsim.report.charts import Mark
from lclsim.studies.comply.bench import START, TAIL, Bench, Plan, event
from lclsim.studies.comply.findings import Evidence
from lclsim.studies.comply.observation import (
    WITH_WINDOW,
    Observation,
    bounded,
    chart,
    curve,
    guide,
    limit_line,
)
from lclsim.studies.comply.schema import ReactiveCurrentTest
from pycontrollers.units import format_quantity


def plan(test: ReactiveCurrentTest, bench: Bench) -> Plan:
    level, length = format_quantity(test.voltage, "%"), format_quantity(test.duration, "s")
    return Plan(
        f"The source goes to {level}, type {test.sag}, for {length}. The code asks for {test.k:g} "
        "times the change of each sequence's voltage at the PCC, up to "
        f"{format_quantity(test.most_current, '%')} of the rated current in the worst phase.",
        [
            event(0.0, {"grid.sag.residual": test.voltage}),
            event(test.duration, {"grid.sag.residual": 1.0}),
        ],
        START + test.duration + test.recovery.time + TAIL,
        {"grid.sag": {"type": test.sag}},
    )


def judge(test: ReactiveCurrentTest, bench: Bench, seen: Observation) -> Evidence:
    values, last = seen.values, seen.within(test.duration - bench.period, test.duration)
    positive, negative = (
        np.abs(v) / bench.peak_voltage for v in (values.v_positive, values.v_negative)
    )
    asked = test.k * (seen.before(positive) - positive[last].mean())
    asked_negative = test.k * (negative[last].mean() - seen.before(negative))
    # Where the worst phase would pass the most that is asked for, both are reduced equally.
    turn = np.exp(1j * np.angle(values.v_negative[last][-1:] / values.axis[last][-1:]))
    worst = phase_peaks(np.array([-1j * asked]), 1j * asked_negative * turn).max()
    scale = min(test.most_current / max(worst, 1e-9), 1.0)

    added = values.reactive_current - seen.before(values.reactive_current)
    parts = [_sequence("Reactive current", added, asked, scale, test, seen)]
    if test.sag != "A":
        # Its direction is that of the voltage in the fault, as there is none before.
        axis = np.exp(-1j * np.angle(values.v_negative[last].mean()))
        leading = (values.i_negative * axis).imag
        leading -= seen.before(leading)
        parts.append(
            _sequence("Negative-sequence current", leading, asked_negative, scale, test, seen)
        )
    parts.append(seen.recovery(test.recovery, [(test.duration, seen.t[-1])]))
    return Evidence([c for p in parts for c in p.checks], [c for p in parts for c in p.charts])


def _sequence(
    name: str,
    amperes: Array,
    asked: float,
    scale: float,
    test: ReactiveCurrentTest,
    seen: Observation,
) -> Evidence:
    bench, sign = seen.bench, 1.0 if asked >= 0 else -1.0
    inside = seen.within(0.0, test.duration)
    t, current = seen.t[inside], sign * amperes[inside] / bench.peak_current
    target = scale * abs(asked)
    low, high = target - test.band[0], abs(asked) + test.band[1]
    window = bench.period if test.window == "deducted" else 0.0
    how = "less the one-cycle window" if window else WITH_WINDOW

    final = float(current[t > t[-1] - bench.period].mean())
    wanted = f"{100 * target:.3g} % of rated current is asked for"
    if final < (low + high) / 2:
        amount = bounded(name, "k", final, "at least", low, "%", wanted)
    else:
        amount = bounded(name, "k", final, "at most", high, "%", wanted)
    # A current that ends a little short, within its band, has still risen.
    threshold = 0.9 * (final if max(low, target / 2) <= final < target else target)
    risen, outside = t[current >= threshold], t[~((current >= low) & (current <= high))]
    rise, rise_note = None, f"it never reaches {100 * threshold:.3g} % of rated current"
    if risen.size:
        rise, rise_note = max(risen[0] - window, 0), f"to {100 * threshold:.3g} % of rated, {how}"
    settling, settling_note = None, "it does not stay in the band"
    if not outside.size or outside[-1] < t[-1] - bench.period:
        settling = max(outside.max(initial=0.0) - window, 0.0)
        settling_note = f"into {100 * low:.3g} to {100 * high:.3g} % of rated, {how}"
    checks = [
        amount,
        bounded(f"{name}: rise", "rise_time", rise, "at most", test.rise_time, "s", rise_note),
        bounded(
            f"{name}: settling",
            "settling_time",
            settling,
            "at most",
            test.settling_time,
            "s",
            settling_note,
        ),
    ]
    band = [test.settling_time + window, test.duration]
    shown = seen.within(-0.05, test.duration + 0.1)
    series = [
        curve(
            "one-cycle value, less that before", seen.t[shown], amperes[shown] / bench.peak_current
        ),
        guide("asked for", [0, test.duration], [100 * sign * target] * 2),
        limit_line("band", band, [sign * low] * 2),
        limit_line("", band, [sign * high] * 2),
    ]
    marks = [Mark("rise", x=test.rise_time + window)]
    return Evidence(checks, [chart(name, "% of rated", series, marks)])

"""The loss of the grid, which leaves the converter alone with a load."""

import math

import numpy as np

from lclsim.analysis.transient import moving_mean
from lclsim.scenario.pulses import has_pulsed_voltage
from lclsim.studies.comply.bench import START, Bench, Plan, event
from lclsim.studies.comply.findings import Check, Evidence
from lclsim.studies.comply.observation import Observation, bounded, chart, curve, limit_line
from lclsim.studies.comply.schema import IslandTest
from pycontrollers.units import format_quantity

_NO_VOLTAGE = 0.1


def plan(test: IslandTest, bench: Bench) -> Plan:
    load = {"power": test.load * bench.rated_power, "power_factor": test.power_factor}
    return Plan(
        f"The breaker opens on a load of {format_quantity(test.load, '%')} of the rating, at a "
        f"power factor of {test.power_factor:g}.",
        [event(0.0, {"breaker.closed": False})],
        START + test.duration,
        {"breaker": {"closed": True}, "load": load},
    )


def judge(test: IslandTest, bench: Bench, seen: Observation) -> Evidence:
    rows = seen.result.recording.trace
    if not rows.has_phases("v_load"):
        return Evidence([Check("Voltage", None, "the plant has no output v_load", "voltage")], [])
    # From the space vector, since an island's frequency is not that of a fixed window.
    v, count = rows.space_vector("v_load") / bench.peak_voltage, round(bench.period / rows.step)
    t = rows.t
    if has_pulsed_voltage(seen.result.scenario):  # whose RMS value would count the pulses
        turning = 1j * math.tau * bench.frequency
        at_rest = moving_mean(v * np.exp(-turning * t), count // 2)
        t = moving_mean(t, count // 2)
        v = at_rest * np.exp(turning * t)
    t, squares = t[count:] - START, np.cumsum(np.abs(v) ** 2)
    voltage = np.sqrt((squares[count:] - squares[:-count]) / count)
    angle = np.unwrap(np.angle(v))
    frequency = (angle[count:] - angle[:-count]) / (math.tau * count * rows.step * bench.frequency)
    frequency[voltage < _NO_VOLTAGE] = np.nan

    low, high = test.voltage
    outside = rows.step * np.count_nonzero((t > 0) & ~((voltage >= low) & (voltage <= high)))
    band = f"of {100 * low:g} to {100 * high:g} %, as the RMS over one cycle"
    deviation = float(np.abs(frequency[t > 0.8 * test.duration] - 1).max())
    note = "no voltage is left" if math.isnan(deviation) else "in the last fifth, from nominal"
    checks = [
        bounded("Voltage outside", "voltage", outside, "at most", test.longest_outside, "s", band),
        bounded("Frequency", "frequency", deviation, "at most", test.frequency, "%", note),
    ]
    charts = [
        chart(
            f"{title} at the load",
            "% of nominal",
            [
                curve("over one cycle", t, values),
                limit_line("limits", [start, t[-1]], [limits[0]] * 2),
                limit_line("", [start, t[-1]], [limits[1]] * 2),
            ],
        )
        for title, values, start, limits in (
            ("Voltage", voltage, 0.0, test.voltage),
            ("Frequency", frequency, 0.8 * test.duration, (1 - test.frequency, 1 + test.frequency)),
        )
    ]
    return Evidence(checks, list(charts))

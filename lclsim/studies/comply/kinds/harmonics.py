"""The harmonics of the steady current."""

import math

from lclsim.report.charts import Axis, BarChart
from lclsim.studies.comply.bench import START, TAIL, Bench, Plan
from lclsim.studies.comply.findings import Check, Evidence
from lclsim.studies.comply.observation import Observation, bounded
from lclsim.studies.comply.schema import HarmonicsTest


def limits_of(test: HarmonicsTest) -> dict[float, float]:
    """Return the limits by order; an order that ends in .5 is what lies between two."""
    limits: dict[float, float] = {
        order: band.limit
        for band in test.orders
        for order in range(band.first, (band.last or band.first) + 1)
    }
    if test.interharmonics:
        for order in {each + side for each in limits for side in (-0.5, 0.5)}:
            limits[order] = min(limits.get(order + side, math.inf) for side in (-0.5, 0.5))
    return dict(sorted(limits.items()))


def plan(test: HarmonicsTest, bench: Bench) -> Plan:
    return Plan(
        "The steady current on a clean grid, in subgroups after IEC 61000-4-7, in the worst phase. "
        "The bridge switches, even if the scenario's is averaged.",
        [],
        START + TAIL,
        # The measurement lists the orders that have a limit.
        {"converter.bridge": "switched", "analysis.ieee1547.limits": {50: 0.003}},
    )


def judge(test: HarmonicsTest, bench: Bench, seen: Observation) -> Evidence:
    result, limits = seen.result, limits_of(test)
    verdicts = [v for v in result.measurement.windows[""].verdicts if v.key == "ieee1547"]
    if not verdicts:
        why = result.why_missing("ieee1547_ratio")
        return Evidence([Check("Harmonics", None, why, "orders")], [])
    items = {item.order: item for item in verdicts[0].items}
    if hidden := [order for order in limits if order not in items and order < 50.5]:
        why = f"the sample rate hides the orders from {math.ceil(hidden[0])} on"
        return Evidence([Check("Harmonics", None, why, "orders")], [])
    values = {order: items[order].value / 100 for order in limits if order in items}
    worst = max(values, key=lambda order: values[order] / limits[order])
    above = sum(value > limits[order] for order, value in values.items())
    note = f"of rated current; {above} of {len(values)} are above their limits"
    name = f"Harmonics: {verdicts[0].label(items[worst])}"
    total, what = items[0].value / 100, "all but the fundamental, of rated current"
    checks = [
        bounded(name, "orders", values[worst], "at most", limits[worst], "%", note),
        bounded("Total distortion", "total", total, "at most", test.total, "%", what),
    ]
    bars, lines = [100 * value for value in values.values()], [100 * limits[o] for o in values]
    axis = Axis("% of rated current", True, (min(lines) / 30, 2 * max(*bars, *lines)))
    spectrum = BarChart("Harmonic currents", Axis("Order"), axis, list(values), bars, lines)
    return Evidence(checks, [spectrum])

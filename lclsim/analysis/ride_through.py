"""How a converter went through the deepest fault of a run: its support, and its recovery."""

import math

import numpy as np

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.faults import Fault, nominal_peak
from lclsim.analysis.figures import Figures
from lclsim.analysis.waveforms import Array, Recording
from lclsim.scenario.schema.metric_names import FAULT_METRICS

__all__ = ["add_ride_through", "deepest"]

_LASTS = "the fault lasts to the end of the run"
_WITH_WINDOW = "with the one-cycle window"
# Around the final reactive current, as shares of the rated current.
_BAND = (-0.1, 0.2)
_NEGLIGIBLE = 0.05
_LONGEST_RECOVERY = 1.0


def deepest(faults: list[Fault]) -> Fault:
    """Return the fault that the metrics are of: the first of the deepest."""
    return max(faults, key=lambda fault: round(abs(fault.depth), 2))


def add_ride_through(
    figures: Figures, faults: list[Fault] | str, recording: Recording, conditions: Conditions
) -> None:
    """Add the metrics of `FAULT_METRICS`. Those on trips and divergence must be there."""
    if isinstance(faults, str):
        figures.omit(FAULT_METRICS, faults)
        return
    fault = deepest(faults)
    span, kind = (fault.start, fault.end), "sag" if fault.depth < 0 else "swell"
    which = kind if len(faults) == 1 else f"{kind}, the deepest of {len(faults)} faults"
    figures.add("fault_start_s", fault.start, span, which)
    if fault.is_cleared:
        figures.add("fault_duration_s", fault.end - fault.start, span, "until it is cleared")
    else:
        figures.omit(["fault_duration_s", "fault_recovery_time_s"], _LASTS)
    following = min([f.start for f in faults if f.start > fault.start], default=recording.end)
    watched = (fault.start, min(fault.end + 2 * fault.period, following))
    figures.add("fault_peak_current_a", recording.peak("i_grid", *watched), watched, "any phase")
    if fault.end - fault.start > 0.999 * fault.period:
        _add_support(figures, fault, conditions)
    waited = _add_recovery(figures, fault, conditions, following) if fault.is_cleared else 0.0
    _add_verdict(figures, fault, waited, recording.end)
    figures.omit(FAULT_METRICS, "the fault is shorter than the window of one cycle")


def _add_support(figures: Figures, fault: Fault, conditions: Conditions) -> None:
    assert conditions.scenario is not None
    values, before, last = fault.values, fault.before, fault.last
    peak, rated = nominal_peak(conditions.scenario), math.sqrt(2) * conditions.current_scale
    cycle = (fault.end - fault.period, fault.end)
    positive, negative = np.abs(values.v_positive) / peak, np.abs(values.v_negative) / peak
    added = values.reactive_current - values.reactive_current[before]
    for name, value, band in (
        ("voltage_percent", 100 * positive[last], "positive sequence at the PCC, of nominal"),
        ("negative_voltage_percent", 100 * negative[last], "at the PCC, of nominal"),
        ("active_current_a", values.active_current[last], "positive sequence, peak"),
        ("reactive_current_a", added[last], "positive sequence, peak, less the pre-fault value"),
        ("negative_reactive_current_a", values.negative_reactive_current[last], "peak, leading"),
    ):
        figures.add(f"fault_{name}", value, cycle, band)
    if not conditions.rated_current:
        figures.omit(["fault_k"], "the rating is unknown; give converter.rated_power")
    elif abs(drop := positive[before] - positive[last]) > 0.01:
        figures.add("fault_k", added[last] / rated / drop, cycle, "positive sequence, per unit")
    figures.omit(["fault_k"], "the positive sequence hardly changes")

    names = ["fault_rise_time_s", "fault_settling_time_s"]
    if not abs(added[last]) > _NEGLIGIBLE * rated:
        figures.omit(names, "the reactive current hardly changes")
        return
    inside = slice(before + 1, last + 1)
    t, current = values.t[inside] - fault.start, added[inside] * np.sign(added[last])
    span, final = (fault.start, fault.end), abs(added[last])
    rise = t[np.argmax(current >= 0.9 * final)]
    error = (current - final) / rated
    settling = _last(t, (error < _BAND[0]) | (error > _BAND[1]))
    for name, time, band in zip(
        names, (rise, settling), ("to 90 %", "to -10 and +20 % of rated current"), strict=True
    ):
        # The last value is the final one only if the current has stayed there.
        if max(time, settling) < t[-1] - fault.period / 2:
            figures.add(name, time, span, f"{band}, {_WITH_WINDOW}")
    figures.omit(names, "the reactive current is still moving when the fault ends")


def _last(t: Array, flags: np.ndarray) -> float:
    return float(t[flags][-1]) if flags.any() else 0.0


def _add_recovery(figures: Figures, fault: Fault, conditions: Conditions, until: float) -> float:
    """Return for how long the power was seen to stay away, or infinity if there was none."""
    name, values = "fault_recovery_time_s", fault.values
    assert conditions.scenario is not None
    rating = math.sqrt(3) * conditions.scenario.grid.voltage * conditions.current_scale
    usual = values.power.real[fault.before]
    if not abs(usual) > _NEGLIGIBLE * rating:
        figures.omit([name], "there was hardly any active power before the fault")
        return math.inf
    for change in conditions.changes:
        if change.complete > fault.start and any(k.startswith("reference") for k in change.keys):
            until = min(until, change.at)
    after = values.between(fault.end, until)
    if not after.t.size or after.t[-1] < fault.end + fault.period:
        figures.omit([name], "no whole cycle at the same references follows the fault")
        return 0.0
    is_low = ~(after.power.real / usual >= 0.9)
    if is_low[after.t > after.t[-1] - fault.period / 2].any():
        waited = float(after.t[-1] - fault.end)
        figures.omit([name], f"the active power is not back {waited:.3g} s after the fault")
        return waited
    time = _last(after.t - fault.end, is_low)
    figures.add(name, time, (fault.end, until), f"to 90 % of the pre-fault power, {_WITH_WINDOW}")
    return time


def _add_verdict(figures: Figures, fault: Fault, waited: float, end: float) -> None:
    name, span = "rode_through", (fault.start, end)
    trip = figures.value("trip_time_s")
    if figures.value("diverged"):
        figures.add(name, False, span, "the run diverged")
    elif figures.value("tripped") and (trip is None or trip >= fault.start):
        figures.add(name, False, span, "the protection tripped")
    elif (figures.value("pole_slip_time_s") or -1.0) >= fault.start:
        figures.add(name, False, span, "a pole slipped")
    elif figures.value("blocked"):
        figures.omit([name], "the bridge is blocked")
    elif not fault.is_cleared:
        figures.omit([name], _LASTS)
    elif figures.value("stable") == 0:
        figures.add(name, False, span, "it is unstable afterwards")
    elif "fault_recovery_time_s" in figures.found or waited == math.inf:
        figures.add(name, True, span, "no trip, and the active power came back")
    elif waited >= _LONGEST_RECOVERY:
        figures.add(name, False, span, figures.missing["fault_recovery_time_s"])
    else:
        figures.omit([name], figures.missing["fault_recovery_time_s"])

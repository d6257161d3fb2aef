"""A run's fault in words and charts."""

import numpy as np

from lclsim.analysis.faults import nominal_peak
from lclsim.analysis.waveforms import Array
from lclsim.report.charts import Axis, Chart, LineChart, Mark, Series
from lclsim.report.thinning import thin
from lclsim.results.findings import Findings, RunFindings
from pycontrollers.units import format_quantity

_MOST_MARKS = 50


def fault_words(result: Findings) -> str | None:
    """Name the fault, as in ``a sag to 50 % at 0.2 s for 0.15 s``; None if there was none."""
    metrics = result.metrics
    if "fault_start_s" not in metrics:
        return None
    kind, _, among = result.figures["fault_start_s"].band.partition(", ")
    words = f"a {kind}"
    if "fault_voltage_percent" in metrics:
        words += f" to {metrics['fault_voltage_percent']:.0f} %"
        if (negative := metrics.get("fault_negative_voltage_percent", 0.0)) >= 2:
            words += f" with {negative:.0f} % negative sequence"
    words += f" at {metrics['fault_start_s']:.4g} s"
    if "fault_duration_s" in metrics:
        words += f" for {format_quantity(metrics['fault_duration_s'], 's', 3)}"
    return f"{words} ({among})" if among else words


def fault_headline(result: Findings, fault: str) -> str:
    """Say whether the converter rode through the fault, and with how much support."""
    metrics = result.metrics
    if "rode_through" in metrics:
        text = f"{'Rode' if metrics['rode_through'] else 'Did not ride'} through {fault}"
    else:
        text = f"{'After' if 'fault_duration_s' in metrics else 'In'} {fault}"
    parts = []
    if (current := metrics.get("fault_reactive_current_a")) is not None:
        if abs(current) < 0.05 * 2**0.5 * result.conditions.current_scale:
            parts.append("no reactive support")
        else:
            parts.append(f"{format_quantity(current, 'A', 3)} of reactive current")
            if rise := metrics.get("fault_rise_time_s"):
                parts[-1] += f" in {format_quantity(rise, 's', 2)}"
    if (recovery := metrics.get("fault_recovery_time_s")) is not None:
        back = f"back in {format_quantity(recovery, 's', 2)}" if recovery else "kept"
        parts.append(f"power {back}")
    elif "is not back" in (why := result.why_missing("fault_recovery_time_s")):
        parts.append(why)
    return f"{text}: {', '.join(parts)}" if parts else text


def fault_charts(
    result: Findings, start: float | None = None, end: float | None = None
) -> dict[str, Chart]:
    """Return the one-cycle sequence values of a run that has a fault."""
    faults = result.measurement.faults
    if not faults or not isinstance(result, RunFindings):
        return {}
    values = faults[0].values
    limits = (0.0 if start is None else start, result.recording.end if end is None else end)
    values, peak = values.between(*limits), nominal_peak(result.scenario)
    marks = [Mark("fault", x=fault.start, until=fault.end) for fault in faults[:_MOST_MARKS]]
    if (trip := result.metrics.get("trip_time_s")) is not None:
        marks.append(Mark("trips", x=trip, bad=True))

    def chart(title: str, label: str, curves: dict[str, Array]) -> LineChart:
        series = [Series(name, *thin(values.t, y, 2000)) for name, y in curves.items()]
        return LineChart(title, Axis("Time (s)", limits=limits), Axis(label), series, marks, "time")

    with np.errstate(all="ignore"):  # a diverged run may end in overflow
        voltages = {
            "positive sequence": 100 * np.abs(values.v_positive) / peak,
            "negative sequence": 100 * np.abs(values.v_negative) / peak,
        }
        currents = {
            "active": values.active_current,
            "reactive": values.reactive_current,
            "negative-sequence reactive": values.negative_reactive_current,
            "worst phase": values.phase_currents.max(axis=0),
        }
    return {
        "sequence_voltages": chart(
            "PCC voltage, one-cycle sequence values", "% of nominal", voltages
        ),
        "sequence_currents": chart(
            "Grid current, one-cycle sequence values", "Peak current (A)", currents
        ),
    }

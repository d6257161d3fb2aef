"""The charts of a run or a measured file: waveforms, spectra, grid codes and events."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lclsim.analysis.fourier import Spectrum
from lclsim.analysis.grid_codes import Verdict
from lclsim.analysis.power import active_power, has_power, reactive_power, tracking_samples
from lclsim.analysis.response import SIGNAL_UNITS, EventResponse
from lclsim.analysis.transient import moving_mean
from lclsim.analysis.waveforms import Array, Waveforms, phase_names, signal_unit
from lclsim.errors import InputError
from lclsim.report.charts import Axis, BarChart, Chart, LineChart, Mark, Series
from lclsim.report.thinning import thin
from lclsim.results.curves import Curve, Timeline
from lclsim.results.fault_report import fault_charts
from lclsim.results.findings import Findings
from pycontrollers.kernel import Probe
from pycontrollers.master.probes import PROBE_PREFIX

_TITLES = {
    "i_grid": "Grid current",
    "v_pcc": "PCC voltage",
    "i_conv": "Converter current",
    "v_cap": "Capacitor voltage",
    "v_load": "Voltage on the load's side of the breaker",
}
_TIME = Axis("Time (s)")
_MOST_EVENT_CHARTS = 12
_MOST_EVENT_MARKS = 200


def waveform_charts(
    result: Findings, start: float | None = None, end: float | None = None
) -> dict[str, Chart]:
    """Return the signals against time, by the names that `RunFindings.plot` takes."""
    timeline, recorded = Timeline(result, start, end), result.waveforms
    if timeline.end < timeline.start:
        raise InputError(f"nothing to plot there; the waveforms end at {result.recording.end:g} s")
    limits = (timeline.start, timeline.end) if timeline.end > timeline.start else None
    marks = _marks(result)

    def chart(title: str, label: str, series: list[Series]) -> LineChart:
        return LineChart(
            title, Axis(_TIME.label, limits=limits), Axis(label), series, marks, "time"
        )

    def smoothed(power: Callable[[Waveforms], Array]) -> Callable[[Waveforms], Curve]:
        def read(rows: Waveforms) -> Curve:
            width = min(round(result.conditions.smoothing / (rows.step or 1.0)), rows.t.size)
            return moving_mean(rows.t, width), moving_mean(power(rows), width)

        return read

    charts: dict[str, Chart] = {}
    for quantity, title in _TITLES.items():
        names = [name for name in phase_names(quantity) if name in recorded]
        series = [Series(f"phase {name[-1]}", *timeline.signal(name)) for name in names]
        if series:
            charts[quantity] = chart(title, f"{quantity} ({signal_unit(quantity)})", series)
    with np.errstate(all="ignore"):  # a diverged run may end in overflow
        if has_power(recorded):
            p = Series("P (W)", *timeline.derived(smoothed(active_power)))
            q = Series("Q (var)", *timeline.derived(smoothed(reactive_power)))
            charts["power"] = chart("Power at the PCC, positive for export", "W, var", [p, q])
        if (error := timeline.derived(_tracking_error))[0].size:
            series = [Series("error", *error)]
            charts["tracking"] = chart(
                "Tracking error at the samples", "|i_ref − i_grid| (A)", series
            )
    if "v_dc" in recorded:
        charts["v_dc"] = chart("DC voltage", "v_dc (V)", [Series("v_dc", *timeline.signal("v_dc"))])
    halves = {"v_dc_upper": "upper half", "v_dc_lower": "lower half"}
    if series := [Series(halves[n], *timeline.signal(n)) for n in halves if n in recorded]:
        charts["v_dc_halves"] = chart("Halves of the DC voltage", "V", series)
    sides = {"i_dc": "sources and loads", "i_chopper": "chopper"}
    if series := [Series(sides[n], *timeline.signal(n)) for n in sides if n in recorded]:
        charts["i_dc"] = chart("Currents of the DC side", "i_dc (A)", series)
    for group in _with_references(list(result.recording.probes.values())):
        name, unit, description = group[0]
        series = [Series(p.name, *timeline.signal(PROBE_PREFIX + p.name)) for p in group]
        label = f"{name} ({unit})" if unit else name
        charts[PROBE_PREFIX + name] = chart(description or name, label, series)
    return charts


def _with_references(probes: Sequence[Probe]) -> Iterator[list[Probe]]:
    """Yield each probe, followed by its reference if there is one: ``i_d`` and ``i_d_ref``."""
    left = {probe.name: probe for probe in probes}
    for name in sorted(left, key=lambda name: name.endswith("_ref")):
        if name in left:
            group = [left.pop(name)]
            reference = left.get(f"{name}_ref")
            if reference and reference.unit == group[0].unit:
                group.append(left.pop(reference.name))
            yield group


def close_ups(result: Findings) -> list[Chart]:
    """Return the last two cycles of the grid current and the PCC voltage."""
    end = result.recording.end
    rows = result.recording.finest(end - 2 / result.conditions.nominal_frequency, end)
    charts: list[Chart] = []
    for quantity in ("i_grid", "v_pcc"):
        names = [name for name in phase_names(quantity) if name in rows]
        series = [Series(f"phase {name[-1]}", *thin(rows.t, rows[name], 2000)) for name in names]
        if series and rows.t.size > 1:
            label = Axis(f"{quantity} ({signal_unit(quantity)})")
            title = f"{_TITLES[quantity]}, last cycles"
            charts.append(LineChart(title, _TIME, label, series, link="last cycles"))
    return charts


def _tracking_error(rows: Waveforms) -> Curve:
    t, _, error = tracking_samples(rows) or (np.empty(0), None, np.empty(0))
    return t, np.abs(error)


def _marks(result: Findings) -> list[Mark]:
    marks = [
        Mark(name or "metrics window", x=state.cycles.span[0], until=state.cycles.span[1])
        for name, state in result.measurement.windows.items()
        if state.cycles
    ]
    events = result.measurement.events[:_MOST_EVENT_MARKS]
    marks += [Mark(event.change.name, x=event.change.at) for event in events]
    if (closing := result.metrics.get("breaker_close_time_s")) is not None:
        marks.append(Mark("breaker closes", x=closing))
    if (trip := result.metrics.get("trip_time_s")) is not None:
        marks.append(Mark("trips", x=trip, bad=True))
    if result.divergence:
        marks.append(
            Mark("diverged", x=min(result.divergence.time, result.recording.end), bad=True)
        )
    return marks


def spectrum_charts(result: Findings) -> dict[str, Chart]:
    """Return the spectra of the last cycles, and the current against each grid code."""
    last = result.measurement.windows[""]
    charts: dict[str, Chart] = {verdict.key: limits_chart(verdict) for verdict in last.verdicts}
    for name, quantity in (("spectrum", "i_grid"), ("voltage_spectrum", "v_pcc")):
        if (spectrum := last.spectra.get(quantity)) and spectrum.fundamental_rms.max() > 0:
            charts[name] = _spectrum_chart(spectrum, _TITLES[quantity])
    return charts


def _spectrum_chart(spectrum: Spectrum, what: str) -> LineChart:
    frequencies = spectrum.resolution * np.arange(spectrum.power.shape[1], dtype=np.float64)
    percent = 100 * np.sqrt(spectrum.power.mean(axis=0) / np.mean(spectrum.fundamental_rms**2))
    percent[spectrum.cycles] = 100.0
    # The floor keeps rounding noise from stretching the axis.
    percent = np.maximum(percent, 1e-4)
    # On a logarithmic axis only the upper bins crowd.
    upper = thin(frequencies[2000:], percent[2000:], 6000)
    x, y = np.r_[frequencies[1:2000], upper[0]], np.r_[percent[1:2000], upper[1]]
    return LineChart(
        f"{what} spectrum, {spectrum.resolution:.3g} Hz bins, RMS of the phases",
        Axis("Frequency (Hz)", log=True),
        Axis("% of the fundamental", log=True),
        [Series(what, x, y)],
    )


def limits_chart(verdict: Verdict) -> BarChart:
    """Return the orders of a verdict as bars under their limits."""
    orders, values, limits = zip(*(item for item in verdict.items if item.order), strict=True)
    between = ", and between them" if any(order % 1 for order in orders) else ""
    highest = 2 * max(*values, *limits)
    return BarChart(
        f"{verdict.title}: subgroups{between}, worst phase",
        Axis("Harmonic order"),
        # The limits span two decades.
        Axis(f"% of {verdict.base.partition(' (')[0]}", True, (min(limits) / 30, highest)),
        orders,
        values,
        limits,
    )


def event_charts(result: Findings) -> dict[str, Chart]:
    """Return the watched signal around each of the first events."""
    events = [event for event in result.measurement.events if event.transient]
    least = 0.5 / result.conditions.nominal_frequency
    return {event.change.name: _event_chart(event, least) for event in events[:_MOST_EVENT_CHARTS]}


def _event_chart(event: EventResponse, least: float) -> LineChart:
    transient, at = event.transient, event.change.at
    assert transient is not None
    # Close enough to see the rise, with the rest of the span a zoom away.
    length = transient.t[-1] - at
    shown = length if transient.fault else min(max(3 * transient.settling_time, least), length)

    def curve(label: str, t: Array, values: Array) -> Series:
        split = int(np.searchsorted(t, at + shown))
        early, late = thin(t[:split], values[:split], 3000), thin(t[split:], values[split:], 1000)
        return Series(label, 1e3 * (np.r_[early[0], late[0]] - at), np.r_[early[1], late[1]])

    series = [curve(event.signal, transient.t, transient.values)]
    if not transient.fault and np.abs(transient.ripple).max() > transient.band / 4:
        after = slice(-transient.ripple.size, None)
        smooth = transient.values[after] - transient.ripple
        series.append(curve("without its steady ripple", transient.t[after], smooth))
    marks = [Mark(event.change.name, x=0.0)]
    if not transient.fault:
        marks.append(Mark("settled", x=1e3 * transient.settling_time))
        marks += [Mark("", y=transient.final + side * transient.band) for side in (-1, 1)]
    return LineChart(
        f"{event.change.name} at {at:g} s: {', '.join(event.change.keys)}",
        Axis(
            "Time from the event (ms)",
            limits=(1e3 * max(-shown / 8, transient.t[0] - at), 1e3 * shown),
        ),
        Axis(f"{event.signal} ({SIGNAL_UNITS[event.signal]})"),
        series,
        marks,
    )


def choose_charts(
    result: Findings, names: Sequence[str], start: float | None, end: float | None
) -> list[Chart]:
    """Return charts by name, or say which there are."""
    charts = waveform_charts(result, start, end) | spectrum_charts(result) | event_charts(result)
    charts |= fault_charts(result, start, end)
    names = [names] if isinstance(names, str) else names
    probes = [name for name in charts if name.startswith(PROBE_PREFIX)]
    for name in names:
        if name not in charts:
            raise InputError(f'there is no chart "{name}"; this result has {", ".join(charts)}')
    usual = [name for name in ("i_grid", "v_pcc", "power", *probes) if name in charts]
    return [charts[name] for name in names or usual]

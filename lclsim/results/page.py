"""The report of a run or of a measured file."""

from collections.abc import Iterable, Iterator

import numpy as np

from lclsim.analysis.figures import format_metric, format_span
from lclsim.analysis.fourier import Spectrum
from lclsim.analysis.grid_codes import Verdict
from lclsim.analysis.waveforms import signal_unit
from lclsim.report.page import Cell, Page
from lclsim.results.charts import close_ups, event_charts, spectrum_charts, waveform_charts
from lclsim.results.fault_report import fault_charts
from lclsim.results.findings import Findings, RunFindings
from lclsim.results.summary import main_metrics, outcome
from lclsim.scenario import dump_scenario
from lclsim.scenario.schema.metric_names import EVENT_METRICS, FAULT_METRICS, metric_label

_FIGURE_COLUMNS = ("Metric", "Value", "Window", "Band or method", "Name")
_FAULT_HIGHLIGHTS = (
    "fault_voltage_percent",
    "fault_reactive_current_a",
    "fault_rise_time_s",
    "fault_recovery_time_s",
)
# Of windows, and of events; more would swell the page beyond its 5 MB.
_MOST_TABLES = 50


def result_page(result: Findings) -> Page:
    """Lay out the verdict, the waveforms, the spectrum against the limits, and every figure."""
    page = Page(result.name, _subtitle(result))
    _add_verdict(page, result)
    _add_fault(page, result)
    page.heading("Waveforms")
    for name, text in result.recording.columns.items():
        page.text(f"Columns of {name}: {text}.")
    charts = waveform_charts(result)
    probes = {name: charts.pop(name) for name in result.recording.probes if name in charts}
    for name, chart in charts.items():
        if name != "v_dc" or np.ptp(result.waveforms["v_dc"]):  # a stiff source has nothing to show
            page.chart(chart, name=name)
    page.chart(*close_ups(result))
    if probes:
        page.heading("Inside the controller")
    for name, chart in probes.items():
        page.chart(chart, name=name)
    _add_events(page, result)
    _add_spectra(page, result)
    page.heading("Metrics")
    plain = (name for name in result.figures if "." not in name and name not in FAULT_METRICS)
    page.table(_FIGURE_COLUMNS, _figure_rows(result, plain))
    windows = list(result.conditions.settings.windows)
    for window in windows[:_MOST_TABLES]:
        names = (name for name in result.figures if name.startswith(f"{window}."))
        page.table(_FIGURE_COLUMNS, _figure_rows(result, names), folded=f"Window {window}")
    if max(len(windows), len(result.measurement.events)) > _MOST_TABLES:
        page.text(f"Windows and events after the first {_MOST_TABLES} are in metrics.json.")
    if isinstance(result, RunFindings):
        page.listing("Scenario", dump_scenario(result.scenario))
    return page


def _subtitle(result: Findings) -> str:
    if not isinstance(result, RunFindings):
        rows = result.waveforms
        return f"{rows.t.size} rows at {1 / rows.step:.6g} Hz of {', '.join(rows)}"
    scenario = result.scenario
    what = f"Controller {scenario.controller.type}, {scenario.duration:g} s simulated."
    return f"{(scenario.description or '').strip()} {what}".strip()


def _tick(passed: bool) -> Cell:
    return Cell("met", "good") if passed else Cell("not met", "bad")


def _add_verdict(page: Page, result: Findings) -> None:
    verdicts = result.measurement.windows[""].verdicts
    page.verdict(*outcome(result), [f"{v.title}: {v.summary()}." for v in verdicts])
    if result.warnings:
        page.verdict("warning", "Warnings", result.warnings)
    page.highlights(
        (metric_label(name), format_metric(name, result.metrics[name]))
        for name in [*(n for n in _FAULT_HIGHLIGHTS if n in result.metrics), *main_metrics(result)]
    )
    if isinstance(result, RunFindings) and result.checks:
        rows = ((c.metric, c.expected, c.obtained, _tick(c.passed)) for c in result.checks)
        page.table(("Expectation", "Expected", "Obtained", "Result"), rows)


def _figure_rows(result: Findings, names: Iterable[str]) -> Iterator[list[object]]:
    for name in names:
        if figure := result.figures.get(name):
            shown = [format_metric(name, figure.value), format_span(figure.window), figure.band]
        else:
            shown = ["–", "", result.why_missing(name)]
        yield [metric_label(name), *shown, Cell(name, "muted")]


def _add_fault(page: Page, result: Findings) -> None:
    if "fault_start_s" not in result.metrics:
        return
    page.heading("Ride-through")
    for name, chart in fault_charts(result).items():
        page.chart(chart, name=name)
    page.table(_FIGURE_COLUMNS, _figure_rows(result, FAULT_METRICS))


def _add_events(page: Page, result: Findings) -> None:
    if not result.measurement.events:
        return
    page.heading("Events")
    charts = event_charts(result)
    for event in result.measurement.events[:_MOST_TABLES]:
        name = event.change.name
        rows = _figure_rows(result, (f"{name}.{metric}" for metric in EVENT_METRICS))
        if name in charts:
            page.chart(charts[name], name=name)
        folded = "" if name in charts else f"{name} at {event.change.at:g} s"
        page.table(_FIGURE_COLUMNS, rows, folded=folded)


def _add_spectra(page: Page, result: Findings) -> None:
    last, charts = result.measurement.windows[""], spectrum_charts(result)
    if not (last.cycles and charts):
        return
    page.heading("Spectrum and limits")
    page.text(
        f"{last.cycles.count} cycles of {last.cycles.frequency:.6g} Hz, "
        f"{format_span(last.cycles.span)}, in a rectangular window."
    )
    for verdict in last.verdicts:
        page.chart(charts.pop(verdict.key), name=verdict.key)
        page.text(f"{verdict.title}: {verdict.summary()}. Base: {verdict.base}. {verdict.caveat}")
        columns = ("Quantity", "Value (%)", "Limit (%)", "Result")
        page.table(columns, _verdict_rows(verdict), folded=f"{verdict.title}, order by order")
    for name, chart in charts.items():
        page.chart(chart, name=name)
    for quantity in sorted(last.spectra):
        _add_groups(page, last.spectra[quantity], quantity)


def _verdict_rows(verdict: Verdict) -> Iterator[list[object]]:
    for item in verdict.items:
        yield [verdict.label(item), f"{item.value:.3f}", item.limit, _tick(item.passed)]


def _add_groups(page: Page, spectrum: Spectrum, quantity: str) -> None:
    what = f"{quantity} after IEC 61000-4-7, {signal_unit(quantity)} RMS, worst phase"
    columns = {
        "Harmonic": spectrum.harmonics(),
        "Subgroup": spectrum.subgroups(),
        "Group": spectrum.groups(),
        "Interharmonic subgroup below": spectrum.interharmonic_subgroups(),
        "Interharmonic group below": spectrum.interharmonic_groups(),
    }
    worst = [[f"{value:.4f}" for value in rms.max(axis=0)] for rms in columns.values()]
    rows = zip(spectrum.orders, *worst, strict=True)
    page.table(("Order", *columns), rows, folded=f"Groups of {what}")
    centres, bands = spectrum.high_bands()
    if centres.size:
        pairs = zip(centres, bands.max(axis=0), strict=True)
        rows_above = [(f"{centre:.0f}", f"{value:.4f}") for centre, value in pairs]
        page.table(("Centre (Hz)", "200 Hz band"), rows_above, folded=f"2 to 9 kHz of {what}")

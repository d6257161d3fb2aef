"""Reports, in a real browser where there is one, and static plots."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx
from support.browser import needs_chromium, probe
from support.signals import judged, scenario, times, tone, waveforms

from lclsim.analysis.waveforms import Envelope, Recording, Waveforms
from lclsim.errors import InputError
from lclsim.report import Axis, BarChart, Cell, HeatMap, LineChart, Mark, Page, Series, z_plane
from lclsim.report.thinning import thin
from lclsim.results.charts import waveform_charts
from lclsim.results.result import evaluate

ODD_TEXT = '</script><b id="made">$\\frac$ & "Netz Süd"</b>'


def step_result():
    t = times()
    amplitude = 10 - 4 * np.exp(-np.maximum(t - 0.1, 0) / 0.003)
    rows = waveforms(t, i_grid=tone(t, amplitude, 50) + tone(t, 0.7, 350))
    events = [{"at": 0.1, "set": {"reference.p": 4900}}]
    return judged(rows, name=ODD_TEXT, events=events, expect={"thd_percent": {"max": 3}})


def gallery():
    """A page with every kind of chart."""
    frequency = np.geomspace(10, 1e4, 400)
    gain = Series(
        ODD_TEXT, frequency, np.abs(1 / (1 - (frequency / 1300) ** 2 + 0.02j)) / frequency
    )
    marks = [
        Mark("resonance", x=1300),
        Mark("limit", y=0.05, bad=True),
        Mark("band", x=30, until=90),
    ]
    poles = np.array([0.5 + 0.4j, 0.5 - 0.4j, -0.2, 1.05])
    values = np.add.outer(np.arange(1.0, 5), np.arange(6.0) ** 2)
    values[0, 0] = np.nan
    page = Page("Every chart", ODD_TEXT)
    page.verdict("warning", ODD_TEXT, [ODD_TEXT])
    page.table([ODD_TEXT, "Value"], [[Cell(ODD_TEXT, "bad"), 1.23456]])
    curves = [gain, Series("measured", frequency[::40], 1 / frequency[::40], "line+points")]
    page.chart(LineChart("Bode", Axis("Hz", log=True), Axis("A/V", log=True), curves, marks))
    page.chart(
        z_plane("Poles", [Series("poles", poles.real, poles.imag, "crosses")]),
        HeatMap(
            "Map",
            Axis("Inductance (mH)"),
            Axis("Controller"),
            Axis("THD (%)", log=True),
            np.arange(6) / 2,
            ["pi", "pr", "multivariable_fcs", "indirect_mpc"],
            values,
            values > 26,
        ),
    )
    page.chart(BarChart("Bars", Axis(""), Axis("%"), ["pi", "pr", "mpc"], [1, 6, 3], [5, 5, 5]))
    return page


_ZOOM = """
const figures = [...document.querySelectorAll("figure")];
const ranges = () => figures.slice(0, 2).map((f) => f.dataset.range.split(" ").map(Number));
const canvas = figures[0].querySelector("canvas");
const box = canvas.getBoundingClientRect();
const send = (type, x) =>
  canvas.dispatchEvent(new PointerEvent(type, { clientX: box.left + x, clientY: box.top + 99 }));
send("pointerdown", 300); send("pointermove", 400); send("pointerup", 400);
const zoomed = ranges();
send("dblclick", 400);
return { zoomed, whole: ranges(), readout: document.getElementById("readout").textContent,
  title: document.querySelector("h1").textContent, made: document.getElementById("made"),
  first: document.querySelector("main > *").textContent,
  fetched: performance.getEntriesByType("resource").length };
"""


@needs_chromium
def test_a_run_report_draws_zooms_and_keeps_text_as_text(tmp_path):
    step_result().save(tmp_path)
    coloured, seen = probe(tmp_path / "report.html", _ZOOM)
    assert len(coloured) == 10
    assert min(coloured) > 0.001
    assert seen["zoomed"][0] == seen["zoomed"][1]
    assert 0.05 < seen["zoomed"][0][0] < seen["zoomed"][0][1] < 0.15
    assert seen["whole"] == [[0, 0.4]] * 2
    assert "phase b" in seen["readout"]
    assert (seen["title"], seen["made"], seen["fetched"]) == (ODD_TEXT, None, 0)
    assert "expectation not met" in seen["first"]


@needs_chromium
def test_every_kind_of_chart_is_drawn(tmp_path):
    gallery().write(tmp_path / "page.html")
    coloured, made = probe(tmp_path / "page.html", 'return document.getElementById("made");')
    assert len(coloured) == 4
    assert min(coloured) > 0.0002
    assert made is None


_READ = """
const labels = (scale) => ticks(scale, 30).map(([, text]) => text).filter(Boolean);
const { chart, painter, x, y } = views[0];
return [labels(x), labels(y), painter.describe(chart, x, y, x.to, y.to)];
"""


@needs_chromium
def test_ticks_and_readout_agree_with_the_prefix(tmp_path):
    page, power = Page("Prefixes"), Series("P (W)", [10, 1e6], [1.2e6, 1.05e7])
    page.chart(LineChart("", Axis("f (Hz)", log=True), Axis("W", log=True), [power]))
    page.write(tmp_path / "page.html")
    _, (across, up, readout) = probe(tmp_path / "page.html", _READ)
    assert {"100", "10k", "1M"} <= set(across)
    assert {"2", "5", "10"} <= set(up)
    assert readout == ["f (Hz): 1000000", "P (MW): 10.5"]


def test_a_report_refers_to_nothing_outside_itself():
    text = gallery().html()
    assert not re.search(r'https?:|src=|href="[^#]|@import|url\(', text)
    assert '<b id="made">' not in text


def test_thinning_keeps_every_peak():
    x = np.arange(1_000_003.0)
    y = np.sin(x)
    y[[0, 777_777, -1]] = 7, -9, 8
    few_x, few_y = thin(x, y, 1000)
    assert few_x.size <= 1002
    assert {7, -9, 8} <= set(few_y)
    assert few_x[few_y.argmin()] == approx(777_777, abs=2001)


def test_a_page_of_long_curves_stays_under_five_megabytes():
    rng = np.random.default_rng(0)
    curves = [Series("", np.arange(2e5) + k, rng.normal(size=200_000)) for k in range(12)]
    page = Page("Long")
    page.chart(LineChart("Noise", Axis("x"), Axis("y"), curves))
    assert len(page.html()) < 5e6


def test_a_peak_that_only_the_envelope_saw_is_measured_and_shown():
    t, bins, last = times(100, 100), np.arange(2000) / 20, 99.79 + times(0.21)
    trace, detail = (waveforms(each, i_grid=tone(each, 10, 50)) for each in (t, last))
    high = {name: np.full(bins.size, 10.0) for name in trace}
    high["i_grid_b"][700] = 55
    low = Waveforms(bins, {name: np.full(bins.size, -10.0) for name in trace})
    recording = Recording(trace, (detail,), Envelope(low, Waveforms(bins, high)))
    result = evaluate(scenario(duration=100), recording)
    assert result.metrics["peak_current_a"] == 55
    assert result.metrics["steady_peak_current_a"] == approx(10)
    shown = waveform_charts(result)["i_grid"].series[1]
    assert shown.x[shown.y.argmax()] == approx(35, abs=0.05)


def test_static_plots_of_every_kind_keep_text_as_text(tmp_path):
    pytest.importorskip("matplotlib")
    gallery().save_charts(tmp_path, ["svg"])
    assert {path.stem for path in tmp_path.iterdir()} == {"bode", "poles", "map", "bars"}
    texts = ElementTree.parse(tmp_path / "bode.svg").getroot().itertext()
    assert ODD_TEXT in " ".join("".join(texts).split())


@pytest.mark.parametrize(("suffix", "signature"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_plot(tmp_path, suffix, signature):
    pytest.importorskip("matplotlib")
    path = tmp_path / f"plot.{suffix}"
    figure = step_result().plot(path, charts=["i_grid"], start=0.09, end=0.13)
    assert path.read_bytes().startswith(signature)
    assert figure.axes[0].get_xlim() == (0.09, 0.13)
    assert figure.axes[0].lines[0].get_ydata().max() == approx(10.7, abs=0.01)


def test_an_unknown_chart_lists_those_there_are():
    with pytest.raises(InputError, match="this result has i_grid, v_pcc"):
        step_result().plot(charts=["current"])

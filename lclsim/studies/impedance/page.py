"""The report of an impedance scan."""

import numpy as np

from lclsim.report import Axis, LineChart, Mark, Page, Series
from lclsim.report.charts import FAILED, GUIDE
from lclsim.scenario import dump_scenario
from lclsim.studies.design.conditions import GridSide
from lclsim.studies.impedance.findings import DQ_ELEMENTS, ImpedanceFindings
from lclsim.studies.impedance.grids import is_stiff
from lclsim.studies.impedance.nyquist import Nyquist
from lclsim.studies.impedance.response import Curve
from lclsim.studies.impedance.summary import TITLES, sections, verdict

__all__ = ["impedance_page"]

_MAGNITUDE = Axis("Magnitude (ohm)", log=True)
_PHASE = Axis("Phase (deg)", limits=(-190, 190))
_DQ_FREQUENCY = Axis("Frequency in the dq frame (Hz)", log=True)
_FIGURES = ("Figure", "Value")


def impedance_page(scan: ImpedanceFindings) -> Page:
    """Return the page: the verdict, the margin, both sequences, the dq matrix and the method."""
    page = Page(scan.scenario.name, f"Output impedance with {scan.scenario.controller.type}")
    tone, headline, details = verdict(scan)
    page.verdict(tone, headline, [*details, *scan.warnings])
    rows = sections(scan)
    if scan.nyquist is not None:
        page.heading("Margin against the grid")
        page.table(_FIGURES, rows["Margin against the grid"])
        page.chart(*_nyquist_charts(scan.nyquist))
    if scan.dq is not None:
        page.heading("Passivity")
        page.text("In these bands the converter feeds an oscillation instead of damping it.")
        page.table(("Impedance", "Not passive"), rows["Not passive"])
        for name, curve in scan.curves.items():
            page.heading(TITLES[name])
            (_add_matrix if name == "dq" else _add_sequence)(page, scan, TITLES[name], curve)
        page.heading("Scan")
        page.table(_FIGURES, rows["Scan"])
        curves = [
            Series(
                TITLES[name], curve.frequency, np.maximum(100 * curve.uncertainty, 1e-3), "points"
            )
            for name, curve in scan.curves.items()
        ]
        x, y = Axis("Frequency (Hz)", log=True), Axis("Standard deviation (%)", log=True)
        page.chart(LineChart("Uncertainty", x, y, curves))
    page.listing("Scenario", dump_scenario(scan.scenario))
    return page


def _nyquist_charts(margin: Nyquist) -> tuple[LineChart, LineChart]:
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    names = [f"Eigenvalue {number}" for number in (1, 2)]
    loci = [Series(name, z.real, z.imag) for name, z in zip(names, margin.loci, strict=True)]
    loci += [
        Series("", circle.real, circle.imag, "dashed", GUIDE),
        Series("-1", [-1.0], [0.0], "crosses", FAILED),
    ]
    real, imaginary = Axis("Real", limits=(-2.5, 2.5)), Axis("Imaginary", limits=(-2, 2))
    distances = [
        Series(name, margin.frequency, np.abs(1 + z))
        for name, z in zip(names, margin.loci, strict=True)
    ]
    return (
        LineChart("Nyquist plot, positive frequencies", real, imaginary, loci, equal_scales=True),
        LineChart("Distance from -1", _DQ_FREQUENCY, Axis("Distance", log=True), distances),
    )


def _bands(curve: Curve) -> list[Mark]:
    return [
        Mark("" if place else "not passive", x=low, until=high, bad=True)
        for place, (low, high) in enumerate(curve.non_passive_bands())
    ]


def _add_sequence(page: Page, scan: ImpedanceFindings, title: str, curve: Curve) -> None:
    x, frequency, bands = Axis("Frequency (Hz)", log=True), curve.frequency, _bands(curve)
    magnitude, phase = np.abs(curve.impedance), np.angle(curve.impedance, deg=True)
    magnitudes = [Series("Converter", frequency, magnitude, "line+points")]
    if not is_stiff(scan.scenario) and scan.scenario.plant is None:
        grid = GridSide.of(scan.scenario).impedance(frequency)
        magnitudes.append(Series("Grid", frequency, np.abs(grid), "dashed"))
    phases = [Series("Converter", frequency, phase, "points")]
    guides = [*bands, Mark("", y=90), Mark("", y=-90)]
    page.chart(
        LineChart(f"{title}: magnitude", x, _MAGNITUDE, magnitudes, bands, link=title),
        LineChart(f"{title}: phase", x, _PHASE, phases, guides, link=title),
    )
    header = ("Frequency (Hz)", "Magnitude (ohm)", "Phase (deg)", "Uncertainty (%)")
    table = np.column_stack((frequency, magnitude, phase, 100 * curve.uncertainty))
    page.table(header, table.tolist(), folded="All points")


def _add_matrix(page: Page, _: ImpedanceFindings, title: str, curve: Curve) -> None:
    x, frequency, bands = _DQ_FREQUENCY, curve.frequency, _bands(curve)
    elements = {f"Z{name}": curve.impedance[:, *place] for name, place in DQ_ELEMENTS.items()}
    magnitudes = [Series(name, frequency, np.abs(z), "line+points") for name, z in elements.items()]
    phases = [
        Series(name, frequency, np.angle(z, deg=True), "points") for name, z in elements.items()
    ]
    page.chart(
        LineChart(f"{title}: magnitude", x, _MAGNITUDE, magnitudes, bands, link=title),
        LineChart(f"{title}: phase", x, _PHASE, phases, bands, link=title),
    )
    index = [Series("Passivity", frequency, curve.passivity, "line+points")]
    y = Axis("Passivity index", limits=(-1.1, 1.1))
    page.chart(LineChart(f"{title}: passivity", x, y, index, [*bands, Mark("", y=0)], link=title))

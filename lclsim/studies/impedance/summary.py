"""An impedance scan in words, for the terminal and the report."""

from collections.abc import Iterator

import numpy as np

from lclsim.studies.design.conditions import GridSide
from lclsim.studies.design.hardware import grid_in_words
from lclsim.studies.frame.summary import Row, Rows, Verdict, shown
from lclsim.studies.impedance.findings import ImpedanceFindings
from lclsim.studies.impedance.grids import is_stiff
from lclsim.studies.impedance.response import Curve

__all__ = ["TITLES", "sections", "verdict"]

TITLES = {"positive": "Positive sequence", "negative": "Negative sequence", "dq": "dq matrix"}

_THIN_DISTANCE = 0.2
_SHOWN_POINTS = 8


def verdict(scan: ImpedanceFindings) -> Verdict:
    """Return the prediction for the scenario's grid, and whether a run bears it out."""
    grid, margin, run = grid_in_words(GridSide.of(scan.scenario)), scan.nyquist, scan.run
    if scan.dq is None:
        details = (
            [f"On {grid} the run is unstable: {run.outcome}."] if run and not run.stable else []
        )
        details.append("An impedance can be measured only in a steady state; see lclsim design.")
        return Verdict("bad", "Not measured: the loop is unstable on every grid tried", details)
    if is_stiff(scan.scenario):
        advice = "Give grid.inductance or grid.short_circuit_ratio for a margin against it."
        return Verdict("plain", "Measured; a stiff grid sets no margin", [advice])
    details = []
    if run is not None:
        agreement = {True: " agrees", False: " does not agree", None: ""}[scan.confirmed]
        details.append(f"A switched run on that grid{agreement}: {run.outcome}.")
    if scan.stable is None:
        reason = "the loci do not close" if margin else "it takes 12 or more impedance.points"
        return Verdict("warning", f"No prediction for {grid}: {reason}", details)
    if not scan.has_steady_state:
        return Verdict("bad", f"Unstable on {grid}, which cannot carry this current", details)
    assert margin is not None
    if not scan.stable:
        return Verdict("bad", f"Unstable on {grid}", details)
    if margin.distance < _THIN_DISTANCE:
        details.append(f"The margin is thin: expect ringing at {_frequencies(scan)}.")
    doubtful = margin.distance < _THIN_DISTANCE or scan.confirmed is False or scan.warnings
    headline = f"{'Predicted stable' if scan.confirmed is False else 'Stable'} on {grid}"
    return Verdict("warning" if doubtful else "good", headline, details)


def _frequencies(scan: ImpedanceFindings) -> str:
    assert scan.nyquist is not None
    critical, grid = scan.nyquist.critical_hz, scan.scenario.grid.frequency
    per_phase = f"{abs(critical - grid):.0f} and {critical + grid:.0f} Hz per phase"
    return f"{critical:.0f} Hz in dq ({per_phase})"


def sections(scan: ImpedanceFindings) -> dict[str, Rows]:
    """Return the figures by section, without the empty ones."""
    bands = [(TITLES[name], _bands(curve)) for name, curve in scan.curves.items()]
    found = {"Margin against the grid": list(_margin(scan)), "Not passive": bands}
    for name, curve in scan.curves.items():
        if name != "dq":
            found[TITLES[name]] = list(_samples(curve, scan.scenario.impedance.frequencies))
    found["Scan"] = list(_method(scan))
    return {title: rows for title, rows in found.items() if rows}


def _margin(scan: ImpedanceFindings) -> Iterator[Row]:
    if (margin := scan.nyquist) is None:
        return
    yield "Unstable poles", str(margin.unstable_poles)
    yield "Distance from -1", f"{margin.distance:.2f} at {_frequencies(scan)}"
    if margin.gain_margin is not None:
        edge = shown(margin.gain_margin * GridSide.of(scan.scenario).whole_inductance, "H")
        factor = f"{margin.gain_margin:.3g} times the grid impedance"
        yield "Gain margin", f"{factor}: {edge}, were the PCC voltage and current to stay"
    if margin.phase_margin_deg is not None:
        yield "Phase margin", f"{margin.phase_margin_deg:.0f} deg"


def _bands(curve: Curve) -> str:
    bands = [f"{low:.0f} to {high:.0f} Hz" for low, high in curve.non_passive_bands()]
    return "; ".join(bands) or "nowhere in the scan"


def _samples(curve: Curve, listed: tuple[float, ...]) -> Iterator[Row]:
    wanted = listed or np.geomspace(curve.frequency[0], curve.frequency[-1], _SHOWN_POINTS)
    for place in sorted({int(np.abs(curve.frequency - each).argmin()) for each in wanted}):
        value, uncertainty = curve.impedance[place], 100 * curve.uncertainty[place]
        polar = f"{shown(abs(value), 'ohm')} at {np.angle(value, deg=True):.0f} deg"
        yield shown(curve.frequency[place], "Hz"), f"{polar}, +-{uncertainty:.1f} %"


def _method(scan: ImpedanceFindings) -> Iterator[Row]:
    if scan.dq is None or scan.scanned_on is None or scan.amplitude is None:
        return
    ends = " to ".join(shown(scan.dq.frequency[end], "Hz") for end in (0, -1))
    yield "Points", f"{scan.dq.frequency.size} from {ends} in dq"
    yield (
        "Injection",
        f"up to {100 * scan.amplitude:g} % of the voltage, on {grid_in_words(scan.scanned_on)}",
    )
    median, worst = 100 * np.median(scan.dq.uncertainty), 100 * scan.dq.uncertainty.max()
    yield "Uncertainty", f"{median:.1f} % typically, {worst:.1f} % at worst"

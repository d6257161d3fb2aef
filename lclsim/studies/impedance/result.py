"""The outcome of an impedance scan, as text, JSON and files."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lclsim.report import Page
from lclsim.studies.frame.result import StudyResult
from lclsim.studies.frame.summary import sectioned
from lclsim.studies.impedance.findings import DQ_ELEMENTS, ImpedanceFindings
from lclsim.studies.impedance.page import impedance_page
from lclsim.studies.impedance.response import Curve
from lclsim.studies.impedance.summary import sections, verdict

__all__ = ["ImpedanceScan"]


@dataclass(repr=False)
class ImpedanceScan(ImpedanceFindings, StudyResult):
    """The outcome of `scan_impedance`.

    Attributes
    ----------
    positive, negative, dq : Curve or None
        Each with ``frequency``, ``impedance``, ``uncertainty``, ``passivity`` and
        ``non_passive_bands()``. None if the loop was stable on no grid.
    nyquist : Nyquist or None
        The margins against the scenario's grid, unless that is stiff or the points are too few.
    run : Trial or None
        A switched run on the scenario's grid, to set beside the prediction.
    has_steady_state : bool
        Whether that grid can carry what the references ask for.
    scanned_on : GridSide or None
        The resistance and inductance of the grid during the scan.
    amplitude : float or None
        Of the tones, over the grid voltage, before any reduction.
    """

    stem = "impedance"

    def to_json(self) -> dict[str, Any]:
        """Return what ``lclsim impedance --json`` prints."""
        margin, grid = self.nyquist, self.scanned_on
        figures = ("unstable_poles", "distance", "critical_hz", "gain_margin", "phase_margin_deg")
        return {
            "format": 1,
            "status": "unstable" if self.dq is None else "ok",
            "name": self.scenario.name,
            "controller": self.scenario.controller.type,
            "stable": self.stable,
            "confirmed": self.confirmed,
            "margin": margin and {name: getattr(margin, name) for name in figures},
            "run": self.run and self.run._asdict(),
            "scanned_on": grid and {"resistance_ohm": grid[0], "inductance_h": grid[1]},
            "amplitude": self.amplitude,
            **dict.fromkeys(("positive", "negative", "dq")),
            **{
                name: _columns(curve) | {"non_passive_hz": curve.non_passive_bands()}
                for name, curve in self.curves.items()
            },
            "warnings": self.warnings,
        }

    def _texts(self) -> dict[str, str]:
        tables = {}
        for name in ("positive", "negative", "dq"):
            # Even without points, so that no table of an earlier scan is left in the folder.
            columns = _columns(self.curves[name]) if name in self.curves else {"frequency_hz": []}
            rows = (
                ",".join(f"{x:.7g}" for x in row) for row in zip(*columns.values(), strict=True)
            )
            tables[f"impedance_{name}.csv"] = "\n".join((",".join(columns), *rows)) + "\n"
        return tables

    def __str__(self) -> str:
        return sectioned(self.scenario.name, verdict(self), sections(self), self.warnings)

    def _page(self) -> Page:
        return impedance_page(self)


def _columns(curve: Curve) -> dict[str, Any]:
    elements = {"": curve.impedance}
    if curve.impedance.ndim > 1:
        elements = {f"{name}_": curve.impedance[:, *place] for name, place in DQ_ELEMENTS.items()}
    columns = {"frequency_hz": curve.frequency}
    for prefix, values in elements.items():
        columns[f"{prefix}magnitude_ohm"] = np.abs(values)
        columns[f"{prefix}phase_deg"] = np.angle(values, deg=True)
    columns |= {"uncertainty": curve.uncertainty, "passivity": curve.passivity}
    return {name: values.tolist() for name, values in columns.items()}

"""The outcome of an impedance scan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lclsim.report import Page
from lclsim.scenario import Scenario
from lclsim.studies.design.conditions import GridSide
from lclsim.studies.design.findings import Findings, Rows, Verdict
from lclsim.studies.design.limit import Trial
from lclsim.studies.impedance.grids import is_stiff
from lclsim.studies.impedance.nyquist import Nyquist
from lclsim.studies.impedance.response import Curve, Response

__all__ = ["DQ_ELEMENTS", "ImpedanceScan"]

DQ_ELEMENTS = {"dd": (0, 0), "dq": (0, 1), "qd": (1, 0), "qq": (1, 1)}


@dataclass(repr=False)
class ImpedanceScan(Findings):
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

    scenario: Scenario
    run: Trial | None
    has_steady_state: bool
    warnings: list[str]
    positive: Curve | None = None
    negative: Curve | None = None
    dq: Curve | None = None
    nyquist: Nyquist | None = None
    scanned_on: GridSide | None = None
    amplitude: float | None = None

    def take(self, response: Response, scanned: Scenario, amplitude: float) -> None:
        """Fill in the curves."""
        self.positive, self.negative = response.sequence(1), response.sequence(-1)
        self.dq, self.scanned_on, self.amplitude = response.dq(), GridSide.of(scanned), amplitude

    @property
    def curves(self) -> dict[str, Curve]:
        """Those of `positive`, `negative` and `dq` that have points."""
        named = {"positive": self.positive, "negative": self.negative, "dq": self.dq}
        return {name: curve for name, curve in named.items() if curve and curve.frequency.size}

    @property
    def stable(self) -> bool | None:
        """The prediction for the scenario's grid; None if the scan allows none."""
        if self.dq is None:
            return None
        if not self.has_steady_state:
            return False
        if is_stiff(self.scenario):
            return True
        if self.nyquist is None or self.nyquist.unstable_poles < 0:
            return None
        return self.nyquist.unstable_poles == 0

    @property
    def confirmed(self) -> bool | None:
        """Whether the run on the scenario's grid agrees with the prediction."""
        return None if self.stable is None or self.run is None else self.stable == self.run.stable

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

    def _tables(self) -> dict[str, str]:
        tables = {}
        for name in ("positive", "negative", "dq"):
            # Even without points, so that no table of an earlier scan is left in the folder.
            columns = _columns(self.curves[name]) if name in self.curves else {"frequency_hz": []}
            rows = (
                ",".join(f"{x:.7g}" for x in row) for row in zip(*columns.values(), strict=True)
            )
            tables[f"impedance_{name}.csv"] = "\n".join((",".join(columns), *rows)) + "\n"
        return tables

    def _summary(self) -> tuple[Verdict, dict[str, Rows]]:
        from lclsim.studies.impedance.summary import sections, verdict

        return verdict(self), sections(self)

    def _page(self) -> Page:
        from lclsim.studies.impedance.page import impedance_page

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

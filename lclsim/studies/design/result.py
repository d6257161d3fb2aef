"""The outcome of a design review, as text, JSON and files."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lclsim.report import Page
from lclsim.studies.design.findings import DesignFindings
from lclsim.studies.design.limit import Limit
from lclsim.studies.design.loop import Margins
from lclsim.studies.design.page import design_page
from lclsim.studies.design.prediction import FACTORS
from lclsim.studies.design.summary import sections, verdict
from lclsim.studies.frame.result import StudyResult
from lclsim.studies.frame.summary import sectioned

__all__ = ["DesignReview"]


@dataclass(repr=False)
class DesignReview(DesignFindings, StudyResult):
    """The outcome of `review_design`. A part that does not apply is None.

    Attributes
    ----------
    resonance : Resonance
    dc_voltage : DcVoltage
    gains : dict
        The value in force of each setting that the controller can derive.
    weights : Weights
        Of `indirect_mpc`.
    observer_poles : list of complex
        Of `pr_mpc`.
    prediction_error : PredictionError
    loop : LinearLoop
        On the scenario's grid, with ``poles``, ``radius``, ``modes()`` and ``gain(frequencies)``.
    margins : Margins
    run : Trial
        The switched simulation on the scenario's grid.
    limit : Limit
        The stable range of grid inductance.
    omitted : dict
        Why there is no ``loop`` or no ``limit``.
    """

    stem = "design"

    def to_json(self) -> dict[str, Any]:
        """Return what ``lclsim design --json`` prints."""
        document: dict[str, Any] = {
            "format": 1,
            "status": "ok",
            "name": self.scenario.name,
            "controller": self.scenario.controller.type,
            "stable": self.stable,
            **(self.weights._asdict() if self.weights else {}),
            "gains": self.gains,
            "resonance": self.resonance and self.resonance._asdict(),
            "dc_voltage": self.dc_voltage._asdict(),
            "run": self.run and self.run._asdict(),
            "loop": self._loop_json(),
            "grid_inductance": self.limit and _limit_json(self.limit),
        }
        if self.observer_poles:
            document["observer_poles"] = _pairs(self.observer_poles)
        if errors := self.prediction_error:
            curves = {name: curve.tolist() for name, curve in errors.curves.items()}
            about = {"signal": errors.signal, "unit": errors.unit, "factors": FACTORS.tolist()}
            document["prediction_error"] = about | curves
        return document | {"omitted": self.omitted, "warnings": self.warnings}

    def _loop_json(self) -> dict[str, Any] | None:
        if self.loop is None:
            return None
        return {
            "stable": self.loop.stable,
            "radius": self.loop.radius,
            "pcc_voltage_v": self.loop.pcc_voltage,
            **(self.margins._asdict() if self.margins else dict.fromkeys(Margins._fields)),
            "poles": _pairs(self.loop.poles),
        }

    def __str__(self) -> str:
        return sectioned(self.scenario.name, verdict(self), sections(self), self.warnings)

    def _page(self) -> Page:
        return design_page(self)


def _pairs(poles: Iterable[complex]) -> list[list[float]]:
    return [[float(pole.real), float(pole.imag)] for pole in poles]


def _limit_json(limit: Limit) -> dict[str, Any]:
    return {
        "method": "poles" if limit.locus else "simulation",
        "largest_stable_h": limit.largest,
        "limit_reached": limit.is_reached,
        "searched_h": limit.searched,
        "ends_at_transfer_limit": limit.at_transfer_limit,
        "stable_ranges_h": limit.stable_ranges,
        "confirmed": limit.confirmed,
        "simulated_ranges_h": limit.simulated,
        "runs": [trial._asdict() for trial in limit.trials],
    }

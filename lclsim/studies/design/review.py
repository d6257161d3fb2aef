"""The design review of a scenario: filter, gains, poles, margins and the weakest stable grid."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.report import Page
from lclsim.results.folder import check_chart_output
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.simulation import nominal
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import timing_warnings
from lclsim.simulation.plant import Plant
from lclsim.studies.design import hardware
from lclsim.studies.design.averaged_plant import NotLinear
from lclsim.studies.design.conditions import ideal, operating_point
from lclsim.studies.design.findings import Findings, Rows, Verdict
from lclsim.studies.design.gains import Weights, derived_gains, disturbance_observer_poles, weights
from lclsim.studies.design.limit import ISLANDED, Grids, Limit, Progress, Trial, find_limit, try_run
from lclsim.studies.design.linearisation import Lineariser
from lclsim.studies.design.loop import LinearLoop, Margins
from lclsim.studies.design.prediction import FACTORS, PredictionError, prediction_error

__all__ = ["DesignReview", "review_design"]


@dataclass(repr=False)
class DesignReview(Findings):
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

    scenario: Scenario
    resonance: hardware.Resonance | None
    dc_voltage: hardware.DcVoltage
    gains: dict[str, float]
    weights: Weights | None
    observer_poles: list[complex] | None
    prediction_error: PredictionError | None
    warnings: list[str]
    loop: LinearLoop | None = None
    margins: Margins | None = None
    run: Trial | None = None
    limit: Limit | None = None
    omitted: dict[str, str] = field(default_factory=dict)

    @property
    def stable(self) -> bool | None:
        """Whether both the run and the poles, if there are any, find the scenario's grid stable."""
        if self.run is None:
            return None
        return self.run.stable and (self.loop is None or self.loop.stable)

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
            **(self.margins._asdict() if self.margins else dict.fromkeys(Margins._fields)),
            "poles": _pairs(self.loop.poles),
        }

    def _summary(self) -> tuple[Verdict, dict[str, Rows]]:
        from lclsim.studies.design.summary import sections, verdict

        return verdict(self), sections(self)

    def _page(self) -> Page:
        from lclsim.studies.design.page import design_page

        return design_page(self)


def review_design(
    scenario: Scenario | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    also: Iterable[str] = (),
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
) -> DesignReview:
    """Review the filter and the controller of a scenario, as it is before any event.

    Parameters
    ----------
    scenario
        A scenario, or the path of its file.
    out
        A folder for ``design.json`` and ``report.html``.
    also
        Formats in which to save each chart there too: png, svg or pdf.
    progress
        Called with the runs made and expected, if the limit has to be found by simulation.
    compiler, on_build
        As for `lclsim.run`.
    """
    scenario, formats = scenario_of(scenario), check_chart_output(out, also)
    with scenario.locating_problems():
        control = Control(scenario, on_build)
        resonance, dc_voltage = hardware.resonance(scenario), hardware.dc_voltage(scenario)
        traps = list(hardware.traps(scenario, resonance, dc_voltage))
        review = DesignReview(
            scenario=scenario,
            resonance=resonance,
            dc_voltage=dc_voltage,
            gains=derived_gains(scenario),
            weights=weights(scenario),
            observer_poles=_observer_poles(scenario),
            prediction_error=prediction_error(scenario, operating_point(scenario)),
            warnings=[*traps, *control.warnings, *timing_warnings(scenario)],
        )
        if scenario.controller.type == "playback":
            review.omitted = dict.fromkeys(("loop", "grid_inductance"), "a playback closes no loop")
        else:
            balanced = ideal(scenario)
            Plant(balanced, compiler, on_build)
            _examine_loop(review, balanced, compiler, progress)
    if out is not None:
        review.save(out, formats)
    return review


def _examine_loop(
    review: DesignReview, balanced: Scenario, compiler: str, progress: Progress | None
) -> None:
    review.run = try_run(balanced, compiler)
    if review.run.outcome == ISLANDED:
        reason = "the controller keeps the breaker open, so the grid plays no part"
        review.omitted = dict.fromkeys(("loop", "grid_inductance"), reason)
        return
    lineariser: Lineariser | None
    try:
        lineariser = Lineariser(balanced, compiler)
        review.loop = lineariser.linearise(balanced)
    except NotLinear as reason:
        lineariser, review.omitted["loop"] = None, str(reason)
    try:
        grids = Grids(balanced, review.scenario.grid.x_over_r)
        review.limit = find_limit(grids, lineariser, compiler, progress)
        # Following the steady state from a stiff grid finds it where a cold search may not.
        review.loop = review.limit.locus.get(grids.own) or review.loop
    except (KeyProblem, KeyProblems) as problem:
        review.omitted["grid_inductance"] = f"the plant cannot take other values ({problem})"
    if lineariser is not None and not (review.loop and operating_point(balanced)):
        review.loop, review.omitted["loop"] = None, "no steady state was found on this grid"
    review.margins = review.loop.margins() if review.loop else None


def _observer_poles(scenario: Scenario) -> list[complex] | None:
    controller: Any = scenario.controller
    if controller.type != "pr_mpc":
        return None
    law = controller.derived(nominal(scenario))
    gains = law["observer_gain"], law["disturbance_gain"]
    return disturbance_observer_poles(*gains, controller.sample_time).tolist()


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

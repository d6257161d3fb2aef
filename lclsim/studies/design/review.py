"""The design review of a scenario: filter, gains, poles, margins and the weakest stable grid."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.simulation import nominal
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import timing_warnings
from lclsim.simulation.plant import Plant
from lclsim.studies.design import hardware
from lclsim.studies.design.averaged_plant import NotLinear
from lclsim.studies.design.conditions import ideal, left_out, operating_point
from lclsim.studies.design.gains import derived_gains, disturbance_observer_poles, weights
from lclsim.studies.design.limit import ISLANDED, Grids, find_limit, try_run
from lclsim.studies.design.linearisation import Lineariser
from lclsim.studies.design.prediction import prediction_error
from lclsim.studies.design.result import DesignReview
from lclsim.studies.frame.progress import Progress
from lclsim.studies.frame.result import Output

__all__ = ["review_design"]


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
    scenario, output = scenario_of(scenario), Output(out, also)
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
            warnings=[*traps, *control.warnings, *timing_warnings(scenario), *left_out(scenario)],
        )
        if scenario.controller.type == "playback":
            review.omitted = dict.fromkeys(("loop", "grid_inductance"), "a playback closes no loop")
        else:
            balanced = ideal(scenario)
            Plant(balanced, compiler, on_build)
            _examine_loop(review, balanced, compiler, progress)
    return output.deliver(review)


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

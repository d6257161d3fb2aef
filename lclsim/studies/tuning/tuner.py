"""A whole tuning: the search, the check on unseen grids, and the tuned scenario."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from lclsim.errors import InputError
from lclsim.execution.jobs import Job
from lclsim.execution.pool import Pool
from lclsim.results.findings import Check
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.studies.frame.progress import Progress, run_counter
from lclsim.studies.frame.result import Output
from lclsim.studies.tuning.goal import Trial
from lclsim.studies.tuning.plan import TuningPlan
from lclsim.studies.tuning.result import Tuning
from lclsim.studies.tuning.search import Bench, best_of, search, without_result
from lclsim.studies.tuning.space import Dimension

__all__ = ["tune"]

_NEAR_AN_END = 0.02


def tune(
    scenario: Scenario | Path | str,
    *,
    out: Path | str | None = None,
    also: Iterable[str] = (),
    jobs: int | None = None,
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
    **keys: Any,
) -> Tuning:
    """Search a controller's settings for the best worst case of a metric over some grids.

    Parameters
    ----------
    scenario
        A scenario or its file.
    out, also
        A folder for `Tuning.save`, and the formats of its charts.
    jobs
        Runs at a time; by default one for each core. The result does not depend on it.
    compiler, on_build
        As for `lclsim.run`.
    progress
        Called with the runs done and their total.
    **keys
        In place of those of the `tune` section, such as ``budget=50``.

    Raises
    ------
    InputError
        If the search is ill-posed or no setting has a result. Constraints that none meets are no
        error: see `Tuning.feasible`.
    """
    scenario = scenario_of(scenario)
    if keys.keys() & {"minimise", "maximise"}:  # either takes the place of the file's aim
        keys = {"minimise": None, "maximise": None} | keys
    scenario = scenario.with_values({f"tune.{key}": value for key, value in keys.items()})
    section, goal, dimensions, searched, unseen = TuningPlan.of(scenario)
    output = Output(out, () if out is None else also)

    on_run = run_counter(progress, (section.budget + 1) * len(searched) + 2 * len(unseen))
    with Pool(jobs, compiler, on_build, section.time_limit) as pool:
        bench = Bench(pool, goal, searched, on_run)
        trials = search(bench, dimensions, section.budget, section.seed)
        best = best_of(trials)
        if len(without_result(trials)) == len(trials):
            raise InputError(f"no run has a result; the first: {trials[0].runs[0].fault}")
        lost, tried = without_result(trials[1:]), len(trials) - 1
        if lost and len(lost) == tried:
            raise InputError(f"none of the settings tried has a result; the first: {lost[0].cause}")
        checked = Bench(pool, goal, unseen, on_run).trials([{}, best.values]) if unseen else None
        tuned, dropped = _tuned_scenario(pool, scenario, best)

    warnings = [*_remarks(best, dimensions), *dropped]
    if lost:
        warnings.append(
            f"{len(lost)} of {tried} settings have no result; the first: {lost[0].cause}"
        )
    if not unseen:
        warnings.append("no grid could be held out; name some under tune.held_out")
    result = Tuning(
        scenario=tuned,
        goal=goal,
        dimensions=tuple(dimensions),
        grids=tuple(searched),
        trials=tuple(trials),
        held_out_grids=tuple(unseen),
        held_out=(checked[0], checked[1]) if checked else None,
        seed=section.seed,
        warnings=tuple(warnings),
    )
    return output.deliver(result)


def _tuned_scenario(pool: Pool, scenario: Scenario, best: Trial) -> tuple[Scenario, list[str]]:
    """Return the scenario with the best values, less the bounds that only the old ones met."""
    tuned = scenario.with_values(best.values | dict.fromkeys(("tune", "sweep", "published")))
    if not (tuned.expect and best.values):
        return tuned, []
    (outcome,) = pool.map([Job(tuned)])
    checks = [Check(name, bound, outcome.metrics.get(name)) for name, bound in tuned.expect.items()]
    # A failing `stable: true` is a warning to whoever runs the file, and must stay.
    outdated = [c for c in checks if not c.passed and outcome.stable and c.value is not None]
    if outdated:
        tuned = tuned.with_values({f"expect.{check.metric}": None for check in outdated})
    return tuned, [f"the tuned scenario leaves out a bound of `expect`: {c}" for c in outdated]


def _remarks(best: Trial, dimensions: Iterable[Dimension]) -> Iterator[str]:
    yield from dict.fromkeys(text for run in best.runs for text in run.outcome.warnings)
    if any(run.outcome.has_result and run.outcome.stable is None for run in best.runs):
        yield "the runs are too short to judge stability; lengthen `duration`"
    for dimension in dimensions:
        if dimension.choices or dimension.key not in best.values:
            continue
        value = best.values[dimension.key]
        is_low = dimension.low != 0 and value <= dimension.value_at(_NEAR_AN_END)
        if is_low or value >= dimension.value_at(1 - _NEAR_AN_END):
            yield f"{dimension.key} is at an end of its range; a wider one may do better"

"""The procedure that every controller goes through: match, tune, match again, and be judged."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lclsim.errors import InputError
from lclsim.execution.jobs import Job, Outcome, refusal
from lclsim.execution.pool import Pool
from lclsim.scenario import Scenario
from lclsim.scenario.schema.compiled_controller import CompiledSettings
from lclsim.scenario.schema.expect import Bound
from lclsim.studies.comparison.battery import Battery, Condition
from lclsim.studies.comparison.entrants import Entrant
from lclsim.studies.comparison.families import Family
from lclsim.studies.comparison.scores import Score, Standing
from lclsim.studies.comparison.switching import TOLERANCE, at_frequency
from lclsim.studies.comparison.weakest import WeakestGrid, find_weakest, lowest_ratio
from lclsim.studies.tuning.goal import Goal, Trial
from lclsim.studies.tuning.search import Bench, best_of, search, without_result
from lclsim.studies.tuning.space import Dimension, dimensions_of
from pycontrollers.controllers import ControllerSettings
from pycontrollers.errors import SetupError
from pycontrollers.units import format_quantity

__all__ = ["Referee"]

# Finite-set control switches a little faster on a weak grid than on the one it is matched on.
_HIGHEST_SHARE = 1.15
_CURRENT_LIMIT = 1.5  # times the rated current


@dataclass(frozen=True)
class Referee:
    """Holds what is the same for all controllers, and calls `on_run` after a run."""

    pool: Pool
    battery: Battery
    families: Sequence[Family]
    frequency: float
    budget: int
    seed: int
    on_run: Callable[[], None]

    @property
    def goal(self) -> Goal:
        """The battery's, and no gain may come from switching faster."""
        goal = Goal.of(self.battery.tuning)
        limit = {"switching_frequency_hz": Bound(max=_HIGHEST_SHARE * self.frequency)}
        return dataclasses.replace(goal, constraints={**goal.constraints, **limit})

    def assess(self, entrant: Entrant) -> Standing:
        """Return a controller's row. Whatever it does wrong is in the row's cells."""
        plant = self.battery.plant.with_values(
            {"controller": entrant.controller, "name": entrant.name, "description": None}
        )
        scenario = at_frequency(self.pool, _with_common_limit(plant), self.frequency)
        try:
            dimensions = dimensions_of(scenario, entrant.tuning) if self.budget else []
        except (InputError, SetupError):  # the filter is refused, as every cell will say
            dimensions = []
        tuning, tried = None, 0
        lost: list[Outcome] = []
        if dimensions:
            scenario, tuning, tried, lost = self._tuned(scenario, dimensions)
        runs = self._runs(scenario, self.battery.conditions)
        drawn = {
            family.name: _scores(family.conditions, self._runs(scenario, family.conditions))
            for family in self.families
        }
        standing = Standing(
            entrant.name,
            scenario,
            _scores(self.battery.conditions, runs),
            self._weakest(scenario),
            tuple(dimensions),
            tried,
            tuning,
            drawn=drawn,
        )
        notes = (*runs[0][1].warnings, *self._notes(standing))
        if lost and runs[0][1].has_result:
            notes += (
                f"{len(lost)} of {tried} settings have no result; the first: {lost[0].cause}",
            )
        return dataclasses.replace(standing, notes=notes)

    def _bench(self, scenario: Scenario) -> Bench:
        measured = self.goal.measured_in(scenario)
        cases = [grid.on(measured) for grid in self.battery.tuning_grids]
        return Bench(self.pool, self.goal, cases, self.on_run)

    def _tuned(
        self, scenario: Scenario, dimensions: Sequence[Dimension]
    ) -> tuple[Scenario, tuple[Trial, Trial], int, list[Outcome]]:
        trials = search(self._bench(scenario), dimensions, self.budget, self.seed)
        start, best = trials[0], best_of(trials)
        if best is not start:
            tuned = at_frequency(self.pool, scenario.with_values(best.values), self.frequency)
            if tuned.controller.sample_time != scenario.controller.sample_time:
                # The new settings switch at another rate, and must be better at the common one.
                best = best_of([start, *self._bench(tuned).trials([best.values])])
            scenario = scenario if best is start else tuned
        return scenario, (start, best), len(trials) - 1, without_result(trials[1:])

    def _runs(
        self, scenario: Scenario, conditions: Sequence[Condition]
    ) -> list[tuple[Scenario, Outcome]]:
        runs, jobs = {}, {}
        for number, condition in enumerate(conditions):
            try:
                jobs[number] = Job(condition.on(scenario).scenario)
            except InputError as error:
                runs[number] = (scenario, refusal(error))
        for number, outcome in self.pool.run(jobs.items()):
            runs[number] = (jobs[number].scenario, outcome)
            self.on_run()
        return [runs[number] for number in range(len(conditions))]

    def _weakest(self, scenario: Scenario) -> WeakestGrid:
        weak = self.battery.weak_grid
        if weak is None:
            return WeakestGrid(None, {})

        def faults_at(ratios: Sequence[float]) -> list[str]:
            changes = (weak.changes | {"grid.short_circuit_ratio": ratio} for ratio in ratios)
            runs = self._runs(scenario, [weak._replace(changes=each) for each in changes])
            return [Score.of(*run).cause for run in runs]

        if scenario.controller.type == "grid_forming":  # it gives whatever Q the power needs
            return find_weakest(faults_at, 0.0)
        return find_weakest(faults_at, lowest_ratio(weak.on(self.battery.plant).scenario))

    def _notes(self, standing: Standing) -> Iterator[str]:
        controller, figures = standing.scenario.controller, standing.figures
        wanted = format_quantity(self.frequency, "Hz")
        measured = figures["switching_frequency_hz"]
        is_off = measured is not None and abs(measured / self.frequency - 1) > TOLERANCE
        if is_off:
            yield f"it could not be brought to {wanted}, so its THD is not comparable"
        is_fixed = isinstance(controller, CompiledSettings) and not controller.modulated
        if is_fixed and (is_off or measured is None):
            remedy = "build it for another"
            if measured:
                nearer = controller.sample_time * measured / self.frequency
                remedy = f"build it for about {format_quantity(nearer, 's', 2)}"
            yield (
                f"type {controller.type} keeps its sample time, so it is not matched to the common "
                f"switching frequency; {remedy}, or choose another frequency"
            )
        carrier = self.frequency / standing.scenario.converter.switching_share
        samples = 1 / (controller.sample_time * carrier)
        if controller.modulated and abs(samples - max(round(samples), 1)) > 1e-6:
            yield (
                "its sample time is out of step with the carrier of "
                f"{format_quantity(carrier, 'Hz')}; leave controller.sample_time out, "
                "or choose another switching frequency"
            )
        if not self.budget or not any(score.metrics for score in standing.scores.values()):
            return
        if standing.tuning is None:
            group = "parameters" if controller.type == "fmu" else "settings"
            yield f"it was not tuned; give numbers under controller.{group}, or tune.vary"
        elif not standing.tuning[1].feasible:
            run = next(run for run in standing.tuning[1].runs if run.objection)
            yield f'no setting passed on every tuning grid; on "{run.grid}": {run.objection}'


def _with_common_limit(scenario: Scenario) -> Scenario:
    """Give a built-in controller the current limit of all, unless its file names one."""
    controller, rating = scenario.controller, scenario.converter.rated_power
    if not isinstance(controller, ControllerSettings) or controller.current_limit or not rating:
        return scenario
    rated_peak = math.sqrt(2 / 3) * rating / scenario.grid.voltage
    return scenario.with_values({"controller.current_limit": _CURRENT_LIMIT * rated_peak})


def _scores(
    conditions: Sequence[Condition], runs: Sequence[tuple[Scenario, Outcome]]
) -> dict[str, Score]:
    return {each.name: Score.of(*run) for each, run in zip(conditions, runs, strict=True)}

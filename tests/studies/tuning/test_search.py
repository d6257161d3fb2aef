"""The optimiser on made-up metrics whose best setting is known."""

import math
import random

import pytest
from support.plants import PLANTS

from lclsim.execution.jobs import Outcome
from lclsim.execution.pool import Pool
from lclsim.scenario.schema.tune import Tune
from lclsim.studies.tuning.goal import Goal
from lclsim.studies.tuning.grids import searched_grids
from lclsim.studies.tuning.search import Bench, best_of, search
from lclsim.studies.tuning.space import Dimension

SCENARIO = PLANTS["falkowski2020"].scenario("pi")
GRIDS = {"stiff": {}, "weak": {"grid.inductance": 1e-3}}
PLANE = [Dimension("x", "", 0.5, 0.0, 10.0), Dimension("y", "", 0.5, 0.0, 10.0)]


class Formula(Pool):
    """Stands in for the pool, and answers in an order of its own, as many workers would."""

    def __init__(self, metrics, order=0):
        self.metrics, self.random = metrics, random.Random(order)

    def run(self, jobs):
        jobs = list(jobs)
        self.random.shuffle(jobs)
        for number, (scenario, values, _) in jobs:
            is_weak = bool(scenario.grid.inductance)
            metrics = self.metrics(values.get("x", 0.5), values.get("y", 0.5), is_weak)
            yield number, Outcome("ok", {"stable": 1.0} | metrics)


def trials_of(metrics, budget=400, seed=0, order=0, dimensions=PLANE, **keys):
    section = Tune.model_validate({"grids": GRIDS, **keys})
    bench = Bench(Formula(metrics, order), Goal.of(section), searched_grids(SCENARIO, section, []))
    return search(bench, dimensions, budget, seed)


def two_bowls(x, y, is_weak):
    return {"thd_percent": math.hypot(x - (6 if is_weak else 2), y - 7), "p_ripple_w": x + y}


def test_the_worst_case_is_lowest_halfway_between_the_grids_own_optima():
    best = best_of(trials_of(two_bowls))
    assert best.values == pytest.approx({"x": 4, "y": 7}, abs=0.2)
    assert best.worst == pytest.approx(2, abs=0.03)


def test_a_constraint_moves_the_optimum_onto_its_boundary():
    best = best_of(trials_of(two_bowls, constraints={"p_ripple_w": {"max": 8}}))
    # The point of x + y = 8 that is nearest to (6, 7).
    assert best.feasible
    assert best.values == pytest.approx({"x": 3.5, "y": 4.5}, abs=0.4)
    assert best.worst == pytest.approx(5 / math.sqrt(2), abs=0.05)


def test_maximising_raises_the_lowest_case():
    def tents(x, y, is_weak):
        return {"power_factor": 20 - abs(x - (8 if is_weak else 2)) - abs(y - 1)}

    assert best_of(trials_of(tents, maximise="power_factor")).worst == pytest.approx(17, abs=0.1)


def test_a_small_stable_region_is_found_from_an_unstable_start_despite_noise():
    def island(x, y, is_weak):
        distance = math.hypot(x - 8, y - 3)
        if distance > 0.7:  # with a THD that would win if it counted
            return {"stable": 0.0, "oscillation_percent": 5 + distance, "thd_percent": 0.0}
        return {"thd_percent": 1 + distance + 0.05 * math.sin(1e4 * x * y)}

    trials = trials_of(island)
    assert not trials[0].feasible
    assert best_of(trials).values == pytest.approx({"x": 8, "y": 3}, abs=0.15)


def test_the_start_stays_if_nothing_beats_it():
    trials = trials_of(lambda x, y, _: {"thd_percent": float((x, y) != (0.5, 0.5))}, budget=40)
    assert best_of(trials) is trials[0]


def test_without_a_feasible_setting_the_nearest_miss_is_best():
    best = best_of(trials_of(two_bowls, constraints={"p_ripple_w": {"min": 30}}))
    assert not best.feasible
    assert sum(best.values.values()) > 19.5


def test_the_seed_and_not_the_order_of_answers_decides_the_search():
    def path(**options):
        return [trial.values for trial in trials_of(two_bowls, budget=40, **options)]

    assert path(order=1) == path(order=2)
    assert path(seed=1) != path(seed=2)


@pytest.mark.parametrize("budget", [1, 7, 48])
@pytest.mark.parametrize("metrics", [two_bowls, lambda *_: {"stable": 0.0}])
def test_the_budget_is_spent_exactly_and_on_different_settings(budget, metrics):
    tried = [repr(trial.values) for trial in trials_of(metrics, budget)[1:]]
    assert len(tried) == len(set(tried)) == budget


def test_a_few_choices_end_the_search_early():
    choices = [Dimension("x", "", 1, choices=(1, 4, 9))]
    trials = trials_of(two_bowls, dimensions=choices)
    assert len(trials) == 4
    assert best_of(trials).values == {"x": 4}

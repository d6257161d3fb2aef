"""Whole runs of 0.4 s from Python, with all metrics, over `floor.c` for that span."""

import pickle
import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from commands import CASE_F, CASE_P
from peers import floor_rate
from table import Row

import lclsim
from lclsim.execution.jobs import Job, run_job

DURATION = 0.4  # of both cases
RUNS = 30  # of each way in a round
TARGET = 14


def short_run(rounds: int) -> Iterator[Row]:
    scenario = lclsim.load_scenario(CASE_P)
    # Another filter each time, so that no run profits from a design made for the one before.
    inductances = (3.5e-3 + 1e-7 * k for k in count())

    def overridden() -> dict[str, float]:
        return metrics_of(lclsim.load_scenario(CASE_P, {"filter.L1": next(inductances)}))

    def as_a_worker() -> dict[str, float]:
        job = pickle.loads(pickle.dumps(Job(scenario, {"filter.L1": next(inductances)})))
        return pickle.loads(pickle.dumps(run_job(job, "auto"))).metrics

    between_rows = scenario.with_values({"grid.frequency": 59.83})
    ways = [
        ("case P from its file", "pwm", TARGET, lambda: metrics_of(CASE_P)),
        ("case P as a `Scenario`", "pwm", TARGET, lambda: metrics_of(scenario)),
        ("case P from its file with a changed value", "pwm", TARGET, overridden),
        ("case P as a study's job, with both messages", "pwm", None, as_a_worker),
        ("case P at 59.83 Hz", "pwm", TARGET, lambda: metrics_of(between_rows)),
        ("case F from its file", "fcs", None, lambda: metrics_of(CASE_F)),
    ]
    best, floors = [float("inf")] * len(ways), {"pwm": float("inf"), "fcs": float("inf")}
    for _ in range(rounds):
        for place, (_, kind, _, run) in enumerate(ways):
            best[place] = min(best[place], *(cpu_time(run) for _ in range(RUNS)))
            floors[kind] = min(floors[kind], DURATION / floor_rate(kind))
    for (name, kind, target, _), spent in zip(ways, best, strict=True):
        detail = f"{1000 * spent:.1f} ms and {1000 * floors[kind]:.2f} ms"
        what = f"A whole short run over `floor.c`: {name}"
        yield Row(what, spent / floors[kind], detail, at_most=target)


def metrics_of(scenario: lclsim.Scenario | Path) -> dict[str, float]:
    return lclsim.run(scenario).metrics


def cpu_time(run: Callable[[], dict[str, float]]) -> float:
    start = time.process_time()
    metrics = run()
    spent = time.process_time() - start
    if not (metrics.get("stable") and metrics.get("on_target")):
        raise SystemExit("a short run is unstable or off target, and so is no case")
    return spent

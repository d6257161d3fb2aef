"""Sweeps: the gain from a second core, the cost of a point beyond its run, memory and Ctrl-C."""

import tempfile
import time
from collections.abc import Iterator

from commands import CASE_F, LCLSIM, Command, Cost, cost
from responsiveness import time_to_stop
from table import Row

import lclsim

SHORT = 0.02  # simulated seconds: a short run leaves the overhead in plain view


def sweep_command(duration: float, points: int, jobs: int, folder: str) -> Command:
    command: Command = [LCLSIM, "sweep", CASE_F, "--set", f"duration={duration}"]
    command += ["--vary", f"reference.q=100..500:{points}", "--jobs", str(jobs)]
    return [*command, "--out", folder, "--overwrite"]


def sweep_cost(duration: float, points: int, jobs: int, *options: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        return cost([*sweep_command(duration, points, jobs, folder), *options])


def plain_loop(points: int) -> float:
    """Return the time of the short runs one after the other, their scenarios made beforehand."""
    base = lclsim.load_scenario(CASE_F, {"duration": SHORT})
    scenarios = [base.with_values({"reference.q": 100 + 400 * k / points}) for k in range(points)]
    lclsim.run(base)
    start = time.perf_counter()
    for scenario in scenarios:
        lclsim.run(scenario)
    return time.perf_counter() - start


def sweeps(rounds: int, points: int = 1000) -> Iterator[Row]:
    sweep_cost(SHORT, 2, 1)  # builds the plant
    walls = [
        [sweep_cost(1, points, jobs, "--strict").wall for jobs in (1, 2)] for _ in range(rounds)
    ]
    one, two = map(min, zip(*walls, strict=True))
    detail = (
        f"{points} runs of case F for 1 s, start and report included: {one:.1f} s and {two:.1f} s"
    )
    yield Row("A sweep on two cores against one", one / two, detail, at_least=1.8)

    # The difference of two sizes leaves out what a sweep costs only once.
    few = min(sweep_cost(SHORT, 2, 1).wall for _ in range(rounds))
    many = [sweep_cost(SHORT, points + 2, 1) for _ in range(rounds)]
    # A child's peak memory counts from its parent's, so this comes before the plain loop.
    small, large = many[0].megabytes, sweep_cost(SHORT, 10 * points, 1).megabytes
    swept = 1000 * (min(each.wall for each in many) - few) / points
    plain = 1000 * min(plain_loop(points) for _ in range(rounds)) / points
    detail = f"{swept:.1f} ms in a sweep and {plain:.1f} ms in a plain loop"
    yield Row("Overhead of a sweep per point, in ms", swept - plain, detail, at_most=5)

    what = f"Memory of a sweep of {10 * points} runs over one of {points}"
    yield Row(what, large / small, f"largest process: {large:.0f} and {small:.0f} MB", at_most=1.1)

    with tempfile.TemporaryDirectory() as folder:
        slowest = max(time_to_stop(sweep_command(3000, 4, 2, folder)) for _ in range(rounds))
    yield Row("From Ctrl-C to the exit of a sweep, in s", slowest, at_most=1)

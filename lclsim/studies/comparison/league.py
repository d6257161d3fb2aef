"""A whole comparison."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path

from lclsim.errors import InputError
from lclsim.errors.limits import MAX_TUNING_BUDGET
from lclsim.execution.pool import Pool
from lclsim.scenario import Scenario, load_scenario
from lclsim.studies.comparison.battery import Battery
from lclsim.studies.comparison.entrants import entrants_of
from lclsim.studies.comparison.families import DEFAULT_DRAWS, DEFAULT_SEED, drawn_families
from lclsim.studies.comparison.referee import Referee
from lclsim.studies.comparison.result import Comparison
from lclsim.studies.comparison.scores import Standing
from lclsim.studies.frame.progress import Progress
from lclsim.studies.frame.result import Output
from pycontrollers.units import format_quantity, parse_quantity

__all__ = ["compare"]

_RUNS_FOR_THE_WEAKEST_GRID = 14  # about
_MOST_DRAWS = 10_000
_PERIODS_PER_CYCLE = (8, 20_000)


def compare(
    controllers: Iterable[str | Path | Scenario] | str = (),
    *,
    plant: Scenario | Path | str | None = None,
    battery: Path | str | None = None,
    switching_frequency: float | str | None = None,
    budget: int | None = None,
    seed: int | None = None,
    draws: int | None = None,
    draw_seed: int | None = None,
    out: Path | str | None = None,
    also: Iterable[str] = (),
    jobs: int | None = None,
    time_limit: float | None = None,
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
) -> Comparison:
    """Tune controllers alike, at one switching frequency, and run them through a battery.

    Parameters
    ----------
    controllers
        Built-in types, scenarios or their files, or ``"file.py:Class"``; by default all built-in.
    plant
        A scenario or its file, whose plant takes the place of the battery's own.
    battery
        A folder like the shipped ``scenarios/benchmark``, which is the default.
    switching_frequency
        In Hz or with a unit; by default that of the plant's carrier, or else the battery's.
    budget, seed
        Settings to try for each controller, 0 for no tuning, and the seed of that search; by
        default those of the battery.
    draws, draw_seed
        Combined corners to draw, with a third as many sags and capacitor banks, and their seed.
        By default 24, or none with a `battery`.
    time_limit
        The wall time in s after which a run is stopped; by default as for the battery's tuning.
    out, also, jobs, compiler, progress, on_build
        As for `lclsim.tune`.

    Raises
    ------
    InputError
        For bad input, or if nothing at all could be run. A controller that fails is no error.
    """
    if not isinstance(plant, Scenario | None):
        plant = load_scenario(plant)
    entrants = entrants_of([controllers] if isinstance(controllers, str) else controllers)
    loaded = Battery.load(battery, plant)
    frequency = _frequency(switching_frequency, loaded.plant)
    for entrant in entrants:  # one that the bridge refuses must not end the study halfway
        loaded.plant.with_values({"controller": entrant.controller})
    budget = loaded.tuning.budget if budget is None else budget
    seed = loaded.tuning.seed if seed is None else seed
    time_limit = loaded.tuning.time_limit if time_limit is None else time_limit
    if not 0 <= budget <= MAX_TUNING_BUDGET:
        raise InputError(f"budget: {budget} is not from 0, for no tuning, to {MAX_TUNING_BUDGET}")
    if seed < 0:
        raise InputError(f"seed: {seed} is negative; give 0 or more")
    if draws is None:
        draws = DEFAULT_DRAWS if battery is None else 0
    if not 0 <= draws <= _MOST_DRAWS:
        raise InputError(f"draws: {draws} is not from 0, for none, to {_MOST_DRAWS}")
    if draw_seed is not None and not draws:
        raise InputError("draw seed: nothing is drawn; give a number of draws too")
    draw_seed = DEFAULT_SEED if draw_seed is None else draw_seed
    families = drawn_families(loaded.plant, draws, draw_seed)
    output = Output(out, () if out is None else also)

    standings: list[Standing] = []
    each = budget * len(loaded.tuning_grids) + len(loaded.conditions) + _RUNS_FOR_THE_WEAKEST_GRID
    each += sum(len(family.conditions) for family in families)
    done = 0

    def on_run() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(len(standings) + min(done / each, 1), len(entrants))

    with Pool(jobs, compiler, on_build, time_limit) as pool:
        referee = Referee(pool, loaded, families, frequency, budget, seed, on_run)
        for entrant in entrants:
            standings.append(referee.assess(entrant))
            done = 0

    scores = [score for standing in standings for score in standing.scores.values()]
    if not any(score.metrics for score in scores):
        raise InputError(f"no run has a result; the first: {scores[0].cause}")
    ranked = tuple(sorted(standings, key=lambda standing: standing.rank))
    comparison = Comparison(
        ranked, loaded, frequency, referee.goal, budget, seed, families, draw_seed
    )
    return output.deliver(comparison)


def _frequency(written: float | str | None, plant: Scenario) -> float:
    if written is None and (carrier := plant.converter.carrier_frequency):
        written = carrier * plant.converter.switching_share
    if written is None:
        raise InputError("switching frequency: the plant has no carrier_frequency; give one")
    try:
        frequency = parse_quantity(written, "Hz")
    except ValueError as error:
        raise InputError(f"switching frequency: {error}") from None
    low, high = (periods * plant.grid.frequency for periods in _PERIODS_PER_CYCLE)
    if not (math.isfinite(frequency) and low <= frequency <= high):
        raise InputError(
            f"switching frequency: {frequency:g} Hz is not from {format_quantity(low, 'Hz')} to "
            f'{format_quantity(high, "Hz")}; a plain number is in hertz, so write "10 kHz"'
        )
    return frequency

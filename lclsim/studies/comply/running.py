"""Running the tests of a code in parallel."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean
from lclsim.execution.jobs import Job, Outcome, refusal
from lclsim.execution.pool import Pool
from lclsim.scenario import Scenario, dump_scenario
from lclsim.scenario.loading import scenario_of
from lclsim.studies.comply import kinds
from lclsim.studies.comply.bench import Bench, Plan
from lclsim.studies.comply.findings import BENCH, Check, Evidence, Trial
from lclsim.studies.comply.reading import find_code, load_code, shipped_codes
from lclsim.studies.comply.result import Compliance
from lclsim.studies.comply.schema import Code, Test
from lclsim.studies.frame.progress import Progress, run_counter
from lclsim.studies.frame.result import Output
from pycontrollers.units import format_quantity

__all__ = ["comply"]

_SHORTEST_HOLD = 1.0
# Enough for volt-var and frequency-watt, whose drift hides whether a run is stable.
_MORE_TIME = 30.0


def comply(
    scenario: Scenario | str | os.PathLike[str],
    code: str | os.PathLike[str],
    *,
    only: Iterable[str] = (),
    keep_grid: bool = False,
    longest_hold: float | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    out: str | os.PathLike[str] | None = None,
    also: Iterable[str] = (),
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
) -> Compliance:
    """Run a grid code's tests on a scenario's converter and controller. It is no certificate.

    Parameters
    ----------
    scenario
        A scenario or its file. It needs `converter.rated_power`.
    code
        The name of a shipped code, or the path of a YAML file.
    only
        The names or types of the tests to run; by default all. The others are listed as not run.
    keep_grid
        Whether to keep the scenario's grid impedance in place of the code's test grid.
    longest_hold
        The time in s to which each hold of voltage or frequency is cut, for a slow controller.
    jobs, time_limit
        The runs at a time, and the wall time in s after which one is stopped.
    out, also, compiler, progress, on_build
        As for `lclsim.run`.

    Raises
    ------
    InputError
        If the scenario or the code cannot be used. A test that fails raises nothing.
    """
    scenario, path = scenario_of(scenario), find_code(code)
    rules, output = load_code(path), Output(out, also)
    if longest_hold is not None and not longest_hold >= _SHORTEST_HOLD:
        raise InputError("longest hold: is too short for a loop to settle; give 1 s or more")
    with scenario.locating_problems():
        bench = Bench.of(scenario, rules, keep_grid, longest_hold)
    skipped = _skipped(rules, bench, [only] if isinstance(only, str) else list(only))
    tests = {name: test for name, test in rules.tests.items() if name not in skipped}
    plans = {name: kinds.plan(test, bench) for name, test in tests.items()}

    with Pool(jobs, compiler, on_build, time_limit) as pool:
        carry_out = partial(_carry_out, pool, scenario, rules, bench, progress)
        runs, outcomes = carry_out(plans)
        longer = {
            name: plan._replace(duration=plan.duration + _MORE_TIME)
            for name, plan in plans.items()
            if _needs_more_time(outcomes[name])
        }
        if longer:
            later_runs, later_outcomes = carry_out(longer)
            runs, outcomes = runs | later_runs, outcomes | later_outcomes
    _refuse_if_none_began(scenario, list(outcomes.values()))

    is_shipped = path in shipped_codes().values()
    result = Compliance(
        name=scenario.name,
        converter=_converter(scenario, bench),
        code=rules,
        code_file=path,
        is_shipped=is_shipped,
        trials=tuple(
            _trial(name, rules, bench, plans[name], outcomes[name], runs.get(name))
            for name in tests
        ),
        not_run={f"{rules.tests[n].title} ({n})": why for n, why in skipped.items()}
        | rules.not_run,
        replaced=bench.replaced(scenario),
        notes=tuple(_notes(scenario, rules, bench, None if is_shipped else str(path))),
        warnings=_warnings(scenario, outcomes),
    )
    return output.deliver(result)


def _skipped(code: Code, bench: Bench, only: list[str]) -> dict[str, str]:
    """Return why tests are not run, by name."""
    tests: dict[str, Any] = code.tests
    known = [*tests, *dict.fromkeys(test.type for test in tests.values())]
    for name in only:
        if name not in known:
            hint = did_you_mean(name, known) or f"choose from {', '.join(known)}"
            raise InputError(f'only: {code.title} has no test "{name}"; {hint}')
    skipped = {}
    for name, test in tests.items():
        if only and name not in only and test.type not in only:
            skipped[name] = "not chosen"
        elif not bench.sets_power and bench.power(test) != bench.setup.power:
            skipped[name] = "it needs another power, which converter.dc_link decides"
    if len(skipped) == len(tests):
        raise InputError(
            "these tests set the power, which converter.dc_link decides; remove that section"
        )
    return skipped


def _carry_out(
    pool: Pool,
    scenario: Scenario,
    code: Code,
    bench: Bench,
    progress: Progress | None,
    plans: Mapping[str, Plan],
) -> tuple[dict[str, Scenario], dict[str, Outcome]]:
    """Return each plan's scenario, unless it is refused, and its outcome."""
    runs, outcomes = {}, {}
    # The longest first, so that the workers finish together.
    for name in sorted(plans, key=lambda each: -plans[each].duration):
        test = code.tests[name]
        try:
            values = bench.values(scenario, test, plans[name])
            runs[name] = scenario.with_values(values | {"name": test.title})
        except InputError as error:
            outcomes[name] = refusal(error)
    work = [Job(run, keep=partial(kinds.judge, code.tests[n], bench)) for n, run in runs.items()]
    outcomes |= zip(runs, pool.map(work, run_counter(progress, len(work))), strict=True)
    return runs, outcomes


def _needs_more_time(outcome: Outcome) -> bool:
    """Tell whether all that is open is the stability."""
    checks = outcome.kept.checks if outcome.kept else []
    return outcome.stable is None and [c.passed for c in checks if not c.passed] == [None]


def _refuse_if_none_began(scenario: Scenario, outcomes: list[Outcome]) -> None:
    """Take one refusal of every run for a fault of the scenario, which it is."""
    is_refused = all(outcome.status in ("invalid", "unbuilt") for outcome in outcomes)
    if is_refused and len({outcome.cause for outcome in outcomes}) == 1:
        raise InputError(f"{scenario.path or scenario.name}: {outcomes[0].cause}")


def _trial(
    name: str, code: Code, bench: Bench, plan: Plan, outcome: Outcome, run: Scenario | None
) -> Trial:
    test: Any = code.tests[name]
    unfinished = Check("The run", None, f"{outcome.status}: {outcome.cause}")
    checks, charts = outcome.kept or Evidence([unfinished], [])
    cut = f"each hold is cut to {format_quantity(bench.longest_hold, 's')}" if plan.is_cut else ""
    return Trial(
        name=name,
        title=test.title,
        kind=test.type,
        procedure=f"{plan.words} {_conditions(test, bench)}",
        source=code.sources[test.source],
        shortened="; ".join(filter(None, [test.shortened, cut])),
        checks=tuple((c, code.sources[test.source_of(c.key)] if c.key else BENCH) for c in checks),
        charts=tuple(charts),
        scenario_text=dump_scenario(run, defaults=False) if run else "",
    )


def _conditions(test: Test, bench: Bench) -> str:
    power = format_quantity(bench.power(test), "%") if bench.sets_power else "the DC link's"
    grid = f"SCR {test.short_circuit_ratio or bench.setup.short_circuit_ratio:g}"
    is_own = bench.is_on_own_grid(test)
    return f"It begins at {power} power, on {'your grid' if is_own else grid}."


def _converter(scenario: Scenario, bench: Bench) -> str:
    rating, voltage = format_quantity(bench.rated_power, "VA"), format_quantity(bench.voltage, "V")
    return f"{rating} at {voltage} and {bench.frequency:g} Hz, under {scenario.controller.type}"


def _notes(scenario: Scenario, code: Code, bench: Bench, own_file: str | None) -> Iterable[str]:
    if own_file:
        yield f"The limits and their marks are those of your file {own_file}."
    if bench.frequency != code.frequency:
        yield (
            f"The code is written for {code.frequency:g} Hz. Its frequencies are scaled to "
            f"{bench.frequency:g} Hz; its times and rates are not."
        )
    if not getattr(scenario.converter.protection, "overcurrent", None):
        yield (
            "The scenario has no converter.protection.overcurrent, so a peak above "
            f"{format_quantity(bench.setup.peak_current, '%')} of the rated one counts as a trip."
        )
    if not bench.sets_power:
        yield "The tests run at the power of your DC link, which may be less than the code's."
        if not getattr(scenario.converter.protection, "dc_overvoltage", None):
            yield "The DC voltage is not judged without converter.protection.dc_overvoltage."
    if scenario.converter.bridge == "averaged":
        yield "The bridge is averaged, so the peak currents lack the switching ripple."


def _warnings(scenario: Scenario, outcomes: Mapping[str, Outcome]) -> tuple[str, ...]:
    """Return each warning of the runs once, with the tests that gave it."""
    tests: dict[str, list[str]] = {}
    for name, outcome in outcomes.items():
        for warning in outcome.warnings:
            tests.setdefault(warning, []).append(name)
    return tuple(
        warning if len(names) == len(outcomes) else f"{', '.join(sorted(names))}: {warning}"
        for warning, names in tests.items()
        if warning not in scenario.warnings()
    )

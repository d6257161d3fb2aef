"""The report of a tuning."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

from lclsim.report import Axis, LineChart, Mark, Page, Series
from lclsim.report.charts import Style
from lclsim.scenario import dump_scenario
from lclsim.scenario.schema.metric_names import metric_label, metric_unit
from lclsim.studies.frame.axes import is_number
from lclsim.studies.frame.summary import changes_text
from lclsim.studies.tuning.findings import TuningFindings
from lclsim.studies.tuning.goal import Trial
from lclsim.studies.tuning.grids import Case
from lclsim.studies.tuning.search import best_of
from lclsim.studies.tuning.space import Dimension
from lclsim.studies.tuning.summary import grid_table, settings_table, verdict

__all__ = ["tuning_page"]

_PALE = "#b8bfc9"


def tuning_page(tuning: TuningFindings) -> Page:
    """Return the page: the verdict, before and after, and the course of the search."""
    page = Page(tuning.scenario.name, f"Tuning of {tuning.scenario.controller.type}")
    page.verdict(*verdict(tuning))
    if tuning.warnings:
        page.verdict("warning", "Warnings", tuning.warnings)
    page.heading("Settings")
    page.table(*settings_table(tuning))
    _add_grids(page, tuning, "Searched", tuning.grids, (tuning.start, tuning.best))
    if tuning.held_out:
        _add_grids(page, tuning, "Held-out", tuning.held_out_grids, tuning.held_out)

    page.heading("Search")
    failed = sum(trial.worst is None for trial in tuning.trials[1:])
    page.text(
        f"Differential evolution with seed {tuning.seed} tried {len(tuning.trials) - 1} settings. "
        f"Of these, {failed} failed on some grid and are not drawn."
    )
    charts = [
        _course(tuning),
        *(_against_constraint(tuning, name) for name in tuning.goal.metrics[1:]),
        *(_against_setting(tuning, each) for each in tuning.dimensions if not each.choices),
    ]
    for first in range(0, len(charts), 2):
        page.chart(*charts[first : first + 2])
    page.listing("Scenario", dump_scenario(tuning.scenario))
    return page


def _add_grids(
    page: Page,
    tuning: TuningFindings,
    kind: str,
    cases: Iterable[Case],
    trials: tuple[Trial, Trial],
) -> None:
    header, rows = grid_table("Grid", tuning.goal, *trials)
    page.heading(f"{kind} grids")
    described = (
        [*row, changes_text(case.scenario, case.changes)]
        for row, case in zip(rows, cases, strict=True)
    )
    page.table([*header, "Changes"], described)


def _label(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def _scatter(
    tuning: TuningFindings,
    title: str,
    x: Axis,
    positions: Sequence[float],
    curves: Sequence[Series] = (),
    marks: Sequence[Mark] = (),
) -> LineChart:
    """Return the worst case of every trial that has one, at its position."""
    placed = [
        (position, trial)
        for position, trial in zip(positions, tuning.trials, strict=True)
        if trial.worst is not None
    ]
    groups: tuple[tuple[str, list[tuple[float, Trial]], Style, int | str], ...] = (
        ("Misses a constraint", [p for p in placed if not p[1].feasible], "points", _PALE),
        ("Feasible", [p for p in placed if p[1].feasible], "points", 0),
        ("Start", [p for p in placed if p[1] is tuning.start], "crosses", 3),
        ("Best", [p for p in placed if p[1] is tuning.best], "circles", 10),
    )
    series = [
        Series(label, [at for at, _ in group], [t.worst or 0.0 for _, t in group], style, colour)
        for label, group, style, colour in groups
        if group
    ]
    metric = tuning.goal.metric
    worst = [trial.worst or 0.0 for _, trial in placed] or [0.0]
    y = Axis(_label(metric_label(metric), metric_unit(metric)), log=0 < 5 * min(worst) < max(worst))
    return LineChart(title, x, y, [*curves, *series], marks)


def _course(tuning: TuningFindings) -> LineChart:
    numbers = list(range(len(tuning.trials)))
    leaders = accumulate(tuning.trials, lambda leader, trial: best_of([leader, trial]))
    so_far = [t.worst if t.feasible and t.worst is not None else math.nan for t in leaders]
    curve = Series("Best so far", numbers, so_far, colour=2)
    return _scatter(tuning, "Worst case of each setting", Axis("Trial"), numbers, [curve])


def _against_constraint(tuning: TuningFindings, name: str) -> LineChart:
    low, high = tuning.goal.constraints[name].limits

    def most_critical(trial: Trial) -> float:
        values = (run.outcome.metrics.get(name, math.nan) for run in trial.runs)
        return max(values, key=lambda value: max(low - value, value - high))

    marks = [Mark("Limit", x=limit, bad=True) for limit in (low, high) if math.isfinite(limit)]
    x = Axis(_label(metric_label(name), metric_unit(name)))
    positions = [most_critical(trial) for trial in tuning.trials]
    return _scatter(tuning, f"Against {name}", x, positions, marks=marks)


def _against_setting(tuning: TuningFindings, dimension: Dimension) -> LineChart:
    values = (trial.values.get(dimension.key, dimension.start) for trial in tuning.trials)
    scale = 100 if dimension.unit == "%" else 1
    positions = [scale * value if is_number(value) else math.nan for value in values]
    name = dimension.key.removeprefix("controller.")
    x = Axis(_label(name, dimension.unit), log=dimension.is_log)
    return _scatter(tuning, f"Against {name}", x, positions)

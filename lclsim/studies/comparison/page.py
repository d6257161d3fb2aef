"""The report of a comparison."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from lclsim.report import Axis, Cell, HeatMap, Page
from lclsim.scenario import dump_scenario
from lclsim.studies.comparison.battery import Condition
from lclsim.studies.comparison.families import Family
from lclsim.studies.comparison.findings import ComparisonFindings
from lclsim.studies.comparison.losses import losses
from lclsim.studies.comparison.scores import Score, Standing
from lclsim.studies.comparison.summary import (
    failures,
    family_table,
    figure_text,
    league_table,
    legend,
    terms,
    weakest_text,
)
from lclsim.studies.frame.summary import changes_text
from lclsim.studies.tuning.summary import worst_text

__all__ = ["comparison_page"]


def comparison_page(comparison: ComparisonFindings) -> Page:
    """Return the page: the league table, each figure by condition, and how it was kept fair."""
    page = Page("Comparison of controllers", terms(comparison))
    best, conditions = comparison.standings[0], comparison.battery.conditions
    page.verdict(
        "plain",
        f"{best.name} leads: it works in {best.figures['working']} of {len(conditions)} conditions "
        f"and meets IEEE 1547 in {best.figures['meeting_grid_code']}",
        _shortfalls(comparison, best),
    )
    page.heading("League")
    page.table(*league_table(comparison))
    page.text(" ".join(legend(comparison)))
    if comparison.warnings:
        page.verdict("warning", "Warnings", comparison.warnings)

    for standing in comparison.standings:
        if standing is best or standing.scenario.controller.type == "passive_lq":
            _add_losses(page, comparison, standing)
    for family in comparison.families:
        _add_family(page, comparison, family)

    page.heading("Distortion")
    page.chart(_heat_map(comparison))
    page.text("THD of the grid current, and the switching frequency at which it was reached.")
    _add_matrix(page, comparison, conditions, _distortion)
    page.heading("Grid codes")
    page.text("IEEE 1547: the largest distortion over its limit, so that above 1 fails.")
    _add_matrix(page, comparison, conditions, lambda score: _code(score.ieee1547_ratio))
    _add_matrix(page, comparison, conditions, lambda s: _code(s.ieee519_ratio), "IEEE 519")
    page.heading("Transients")
    page.text("Settling time and peak grid current, the worst over each condition's events.")
    eventful = [each for each in conditions if best.scores[each.name].has_events]
    _add_matrix(page, comparison, eventful, _transient)

    if comparison.battery.weak_grid:
        page.heading("Weakest grid")
        header = ["Controller", "Lowest ratio", "Just below it", "Fails on stronger grids"]
        page.table(header, map(_weakest_row, comparison.standings))
    if failed := [[line] for each in comparison.standings for line in failures(comparison, each)]:
        page.heading("Failures")
        page.table(["Controller, condition and cause"], failed)
    if comparison.budget:
        _add_tuning(page, comparison)
    page.heading("Conditions")
    page.table(["Condition", "Description"], [[c.title, c.description] for c in conditions])
    page.listing("Scenario", dump_scenario(comparison.battery.plant))
    return page


def _shortfalls(comparison: ComparisonFindings, standing: Standing) -> Iterator[str]:
    for family in comparison.families:
        figures = standing.family_figures(family.name)
        yield (
            f"{family.title}: it works in {figures['working']} of {len(family.conditions)} and "
            f"meets IEEE 1547 in {figures['meeting_grid_code']}."
        )
    yield from failures(comparison, standing)
    scores = [(each.title, standing.scores[each.name]) for each in comparison.battery.conditions]
    for code, name in (("IEEE 1547", "ieee1547_ratio"), ("IEEE 519", "ieee519_ratio")):
        if missed := [title for title, score in scores if (getattr(score, name) or 0) > 1]:
            yield f"It misses {code} in: {'; '.join(missed)}."


def _add_losses(page: Page, comparison: ComparisonFindings, standing: Standing) -> None:
    rows = [
        [
            f"{loss.where}: {loss.what}",
            Cell(figure_text(loss.figure, loss.own), "warning"),
            figure_text(loss.figure, loss.best),
            loss.rival,
        ]
        for loss in losses(comparison, standing)
    ]
    if rows:
        page.heading(f"Where {standing.name} loses")
        page.text("Every figure in which another controller is better by more than 2 %.")
        page.table(["Figure", standing.name, "Best", "By"], rows)


def _add_family(page: Page, comparison: ComparisonFindings, family: Family) -> None:
    def row(condition: Condition) -> list[str | Cell]:
        scores = (each.drawn[family.name][condition.name] for each in comparison.standings)
        return [condition.description, *map(_drawn_cell, scores)]

    page.heading(family.title)
    page.text(f"{family.description} Figures leave out the conditions that do not work.")
    header, rows = family_table(comparison, family)
    page.table(["Controller", *header[1:]], rows)
    names = [standing.name for standing in comparison.standings]
    page.table(["Drawn", *names], map(row, family.conditions), folded="THD in each")


def _drawn_cell(score: Score) -> Cell:
    if not score.works:
        return Cell(score.status, "bad")
    thd = _unbroken(figure_text("thd_percent", score.thd_percent))
    return Cell(thd, "good" if score.meets_grid_code else "warning")


def _add_matrix(
    page: Page,
    comparison: ComparisonFindings,
    conditions: Sequence[Condition],
    cell: Callable[[Score], Cell],
    folded: str = "",
) -> None:
    def row(condition: Condition) -> list[str | Cell]:
        scores = (standing.scores[condition.name] for standing in comparison.standings)
        return [
            _unbroken(condition.title),
            *(cell(s) if s.works else Cell(s.status, "bad") for s in scores),
        ]

    header = ["Condition", *(standing.name for standing in comparison.standings)]
    page.table(header, map(row, conditions), folded=folded)


def _unbroken(*parts: str) -> str:
    """Join texts so that a line can break only between them."""
    return " ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


def _distortion(score: Score) -> Cell:
    frequency = figure_text("switching_frequency_hz", score.switching_frequency_hz)
    return Cell(_unbroken(figure_text("thd_percent", score.thd_percent), f"at {frequency}"))


def _code(ratio: float | None) -> Cell:
    if ratio is None:
        return Cell("no verdict", "muted")
    if ratio <= 1:
        return Cell(_unbroken(f"pass, {ratio:.2f}"), "good")
    return Cell(_unbroken(f"fail, {ratio:.2f}"), "warning")


def _transient(score: Score) -> Cell:
    peak = figure_text("peak_current_a", score.peak_current_a)
    if score.settling_time_s is None:
        return Cell(_unbroken("unsettled,", peak), "warning")
    return Cell(_unbroken(figure_text("settling_time_s", score.settling_time_s) + ",", peak))


def _heat_map(comparison: ComparisonFindings) -> HeatMap:
    standings, conditions = comparison.standings, comparison.battery.conditions[::-1]
    scores = [[each.scores[condition.name] for each in standings] for condition in conditions]
    return HeatMap(
        "THD by condition; crossed where the controller does not work",
        Axis(""),
        Axis(""),
        Axis("THD (%)", log=True),
        [standing.name for standing in standings],
        [condition.title for condition in conditions],
        [[score.thd_percent or math.nan for score in row] for row in scores],
        [[not score.works for score in row] for row in scores],
    )


def _weakest_row(standing: Standing) -> list[str]:
    weakest = standing.weakest_grid
    below = weakest.cause or "the search ends here"
    return [standing.name, weakest_text(standing), below, ", ".join(f"{x:g}" for x in weakest.gaps)]


def _add_tuning(page: Page, comparison: ComparisonFindings) -> None:
    battery, goal = comparison.battery, comparison.goal

    def row(standing: Standing) -> Iterable[object]:
        settings = (
            f"{each.key.removeprefix('controller.')} {each.text(standing.settings[each.key])} "
            f"({each.extent})"
            for each in standing.dimensions
        )
        worst = [_unbroken(worst_text(goal, trial)) for trial in standing.tuning or ()] or ["", ""]
        return [standing.name, standing.settings_tried, *worst, "; ".join(settings)]

    page.heading("Tuning")
    page.text(f"Each was tuned with seed {comparison.seed} for the {goal}, on these grids.")
    cases = ((grid.name, grid.on(battery.plant)) for grid in battery.tuning_grids)
    grids = [[name, changes_text(case.scenario, case.changes)] for name, case in cases]
    page.table(["Tuning grid", "Changes"], grids)
    header = ["Controller", "Tried", "Before", "After", "Settings, and what was searched"]
    page.table(header, [list(row(standing)) for standing in comparison.standings])

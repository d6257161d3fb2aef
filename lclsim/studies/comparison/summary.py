"""The league table and what goes with it, for the terminal and the report alike."""

from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from lclsim.report import Cell
from lclsim.scenario.schema.metric_names import metric_unit
from lclsim.studies.comparison.families import Family
from lclsim.studies.comparison.findings import ComparisonFindings
from lclsim.studies.comparison.scores import Standing
from lclsim.studies.frame.summary import Table, aligned
from pycontrollers.units import format_quantity

__all__ = [
    "failures",
    "family_table",
    "figure_text",
    "league_table",
    "legend",
    "summary",
    "terms",
    "weakest_text",
]


def figure_text(name: str, value: float | None) -> str:
    """Write a figure to the digits that a comparison can bear."""
    if value is None:
        return "-"
    if isinstance(value, int):
        return str(value)
    if name == "settling_time_s":
        return f"{1e3 * value:.1f} ms"
    unit = metric_unit(name)
    return f"{value:.2f} %" if unit == "%" else format_quantity(value, unit, 3)


def weakest_text(standing: Standing) -> str:
    """Write the weakest grid, with a star if a stronger one fails."""
    weakest = standing.weakest_grid
    if weakest.ratio is None:
        return "none" if weakest.faults else "-"
    return f"{weakest.ratio:.2f}" + "*" * bool(weakest.gaps)


def _count(count: int, total: int, otherwise: Literal["bad", "warning"]) -> Cell:
    return Cell(f"{count}/{total}", "good" if count == total else otherwise)


def league_table(comparison: ComparisonFindings) -> Table:
    """Return the one table, the best controller first."""
    header = ["Controller", "Works", "IEEE 1547", "Switching", "THD", "Worst THD", "Settling"]
    names = ("switching_frequency_hz", "thd_percent", "worst_thd_percent", "settling_time_s")
    total, drawn = len(comparison.battery.conditions), comparison.drawn_count
    if drawn:
        header.insert(1, "Combined")
    rows: list[list[str | Cell]] = []
    for standing in comparison.standings:
        figures = standing.figures
        rows.append(
            [
                standing.name,
                *([_count(figures["drawn_working"], drawn, "bad")] if drawn else []),
                _count(figures["working"], total, "bad"),
                _count(figures["meeting_grid_code"], total, "warning"),
                *(figure_text(name, figures[name]) for name in (*names, "peak_current_a")),
                weakest_text(standing),
                figure_text("sample_time_s", figures["sample_time_s"]),
            ]
        )
    return [*header, "Peak", "Min SCR", "Sample"], rows


def family_table(comparison: ComparisonFindings, family: Family) -> Table:
    """Return the counts and figures of one family of drawn conditions."""
    names = ("median_thd_percent", "worst_thd_percent", "peak_current_a", "median_power_w")
    total = len(family.conditions)

    def row(standing: Standing) -> list[str | Cell]:
        figures = standing.family_figures(family.name)
        return [
            standing.name,
            _count(figures["working"], total, "bad"),
            _count(figures["meeting_grid_code"], total, "warning"),
            _count(figures["meeting_ieee519"], total, "warning"),
            *(figure_text(name, figures[name]) for name in names),
        ]

    header = [family.title, "Works", "IEEE 1547", "IEEE 519", "Median THD", "Worst THD", "Peak"]
    return [*header, "Median power"], [row(standing) for standing in comparison.standings]


def terms(comparison: ComparisonFindings) -> str:
    """Say what was the same for all."""
    frequency = format_quantity(comparison.switching_frequency, "Hz")
    effort = f"{comparison.budget} settings tried for each" if comparison.budget else "untuned"
    return f"{comparison.battery.plant_name}, switching at {frequency}, {effort}"


def legend(comparison: ComparisonFindings) -> list[str]:
    """Explain the table's columns."""
    lines = [
        "Works counts the single conditions in which it is stable and delivers its power.",
        f'Switching and THD are for "{comparison.battery.conditions[0].title}", and settling is '
        "after a step of the reference.",
        "Worst THD and peak current leave out the conditions in which it does not work.",
    ]
    if comparison.families:
        lines.insert(
            1, f"Combined counts the same over those drawn with seed {comparison.draw_seed}."
        )
    if (limit := comparison.transfer_limit) is not None:
        lines.append(
            f"Min SCR is the weakest grid that works; none below {limit:.2f} takes the P and Q "
            "that are asked for."
        )
        if any(each.scenario.controller.type == "grid_forming" for each in comparison.standings):
            lines.append("grid_forming can go below that, as its Q follows from its voltage.")
    if any(standing.weakest_grid.gaps for standing in comparison.standings):
        lines.append("* It fails on a stronger grid all the same.")
    if any(standing.scenario.controller.type == "passive_lq" for standing in comparison.standings):
        lines.append(
            "passive_lq is our own: its constants were chosen with the benchmark plant and these "
            "kinds of condition in view."
        )
    return lines


def failures(comparison: ComparisonFindings, standing: Standing) -> Iterator[str]:
    """Say in which conditions a controller does not work, and why."""
    failed = [
        (standing.scores[condition.name], condition.title)
        for condition in comparison.battery.conditions
        if not standing.scores[condition.name].works
    ]
    for (status, cause), group in groupby(failed, lambda pair: (pair[0].status, pair[0].cause)):
        titles = [title for _, title in group]
        where = "every condition" if 1 < len(titles) == len(standing.scores) else "; ".join(titles)
        yield f"{standing.name} in {where}: {status}: {cause}"


def summary(comparison: ComparisonFindings) -> str:
    """Return what the terminal shows."""
    failed = [line for each in comparison.standings for line in failures(comparison, each)]
    tables = [league_table(comparison), *(family_table(comparison, f) for f in comparison.families)]
    parts = [terms(comparison), *(aligned(*each) for each in tables), "\n".join(legend(comparison))]
    return "\n\n".join([*parts, "\n".join(failed)]).rstrip()

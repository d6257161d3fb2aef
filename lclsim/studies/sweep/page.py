"""The HTML report of a sweep."""

from lclsim.report import Cell, Page
from lclsim.report.page import Tone
from lclsim.scenario import dump_scenario
from lclsim.studies.sweep.charts import Samples, charts_of, title_of
from lclsim.studies.sweep.overview import Overview, Row, kind_of, shortfalls

__all__ = ["sweep_page"]

_UNFOLDED_ROWS = 25


def sweep_page(overview: Overview) -> Page:
    """Return the report: the verdict, charts of each chosen metric, and the points."""
    plan = overview.plan
    page = Page(plan.scenario.name, plan.scenario.description)
    dimensions = [f"{len(axis.values)} values of {axis.key}" for axis in plan.axes]
    if plan.scatters:
        keys = ", ".join(scatter.key for scatter in plan.scatters)
        dimensions.append(f"{plan.draws} draws of {keys}, with seed {plan.settings.seed}")
    page.verdict(_tone(overview), overview.headline.replace("`expect`", "expectations"), dimensions)
    if warnings := overview.warnings.lines():
        page.verdict("warning", "Warnings", warnings)
    heading, *spread = overview.spread()
    if plan.scatters and spread:
        page.heading("Spread")
        page.text("Over the points that are not unstable.")
        page.table(heading, [[title_of(name), *cells] for name, *cells in spread])
    for metric, values in overview.values.items():
        page.heading(title_of(metric))
        charts = charts_of(plan, Samples(metric, values, overview.unstable))
        for first in range(0, len(charts), 2):
            page.chart(*charts[first : first + 2], name=metric)
    _add_rows(page, overview)
    page.listing("Scenario", dump_scenario(plan.scenario))
    return page


def _tone(overview: Overview) -> Tone:
    kinds, total = overview.kinds, len(overview.plan)
    if kinds["unstable"] + kinds["tripped"] + kinds["without a result"] == total:
        return "bad"
    is_good = kinds["stable"] == overview.passed == total and not overview.shortfalls
    return "good" if is_good else "warning"


def _unbroken(text: str) -> str:
    """Keep a number and its unit on one line."""
    return text.replace(" ", "\N{NO-BREAK SPACE}") if text.count(" ") == 1 else text


def _add_rows(page: Page, overview: Overview) -> None:
    def start(row: Row) -> list[object]:
        is_bad = kind_of(row) in ("unstable", "tripped", "without a result")
        is_good = row["passed"] and kind_of(row) == "stable" and not shortfalls(row)
        tone: Tone = "bad" if is_bad else "good" if is_good else "warning"
        keys = [_unbroken(text) for text in overview.key_cells(row)]
        return [row["point"], *keys, Cell(_unbroken(overview.state(row)), tone)]

    def add(title: str, last: list[str], rows: list[list[object]], total: int) -> None:
        page.heading(title)
        if total > len(rows):
            page.text(f"The first {len(rows)} of {total}; results.csv has all.")
        folded = f"Show {len(rows)} rows" if len(rows) > _UNFOLDED_ROWS else ""
        page.table(["Point", *overview.plan.units, "Outcome", *last], rows, folded=folded)

    if overview.troubled:
        causes = [[*start(row), row["cause"]] for row in overview.troubled_rows]
        add("Failures", ["Cause"], causes, overview.troubled)
    rows = [[*start(row), *overview.metric_cells(row)] for row in overview.first_rows]
    add("Points", [title_of(name) for name in overview.values], rows, len(overview.plan))

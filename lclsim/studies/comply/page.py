"""The findings of a code's tests as a report."""

from lclsim.report import Cell, Page
from lclsim.studies.comply.findings import BENCH, Check, Findings, Trial
from lclsim.studies.comply.schema import CONFIDENCE
from lclsim.studies.comply.summary import (
    TONES,
    limit_text,
    margin_text,
    overview,
    status_cell,
    value_text,
    verdict,
)

__all__ = ["page"]

_RESULTS = {
    True: Cell("pass", TONES["pass"]),
    False: Cell("fail", TONES["fail"]),
    None: Cell("not judged", TONES["not judged"]),
}


def page(found: Findings) -> Page:
    """Return the report: the overview, each test, and the sources."""
    report = Page(f"{found.name}: {found.code.title}", found.converter)
    report.verdict(*verdict(found))
    if found.code.description:
        report.text(found.code.description)
    report.table(*overview(found))
    report.text(
        "A margin is the distance from the limit, as a share of the limit. Limits are marked: "
        + "; ".join(f"{mark}, {meaning}" for mark, meaning in CONFIDENCE.items())
        + "."
    )
    if found.not_run:
        report.heading("Not run")
        report.table(["Test", "Why"], list(found.not_run.items()))
    report.heading("Your scenario")
    report.text("The converter, filter, sensors and controller are yours, with their settings.")
    report.table(["Replaced", "By"], list(found.replaced.items()))
    if found.warnings:
        report.table(["Warnings"], [[warning] for warning in found.warnings])
    for trial in found.trials:
        _add_trial(report, trial)
    report.heading("Sources")
    sources = [*found.code.sources.values(), BENCH]
    rows = [[source.text, source.confidence, CONFIDENCE[source.confidence]] for source in sources]
    report.table(["Source", "Mark", "Meaning"], rows)
    return report


def _figures(check: Check) -> tuple[str, str, str]:
    return value_text(check), limit_text(check), margin_text(check.margin)


def _add_trial(report: Page, trial: Trial) -> None:
    report.heading(trial.title)
    status, margin = status_cell(trial), margin_text(trial.margin)
    details = [trial.procedure, f"Source ({trial.source.confidence}): {trial.source.text}"]
    details += [f"Shortened: {trial.shortened}."] if trial.shortened else []
    headline = status.text.capitalize() + (f", with a margin of {margin}" if margin else "")
    report.verdict(status.tone, headline, details)
    rows = [
        [
            check.name,
            _RESULTS[check.passed],
            *(text.replace(" ", "\N{NO-BREAK SPACE}") for text in _figures(check)),
            check.note,
            source.confidence if source is BENCH else f"{source.confidence}: {source.text}",
        ]
        for check, source in trial.checks
    ]
    report.table(["Check", "Result", "Value", "Limit", "Margin", "Note", "Source"], rows)
    if trial.charts:
        report.chart(*trial.charts, name=trial.name)

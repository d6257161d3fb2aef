"""The findings of a code's tests in words and tables."""

from lclsim.report import Cell
from lclsim.report.page import Tone
from lclsim.studies.comply.findings import Check, Findings, Status, Trial
from lclsim.studies.comply.schema import CONFIDENCE
from lclsim.studies.frame.summary import Table, Verdict, aligned, sectioned
from pycontrollers.units import format_quantity

NO_CERTIFICATE = (
    "This is a simulation, and no certificate. Only an accredited test of the real converter "
    "against the standard itself shows compliance."
)
TONES: dict[Status, Tone] = {"pass": "good", "fail": "bad", "not judged": "warning"}


def verdict(found: Findings) -> Verdict:
    """Return how many tests pass, and what qualifies that."""
    counts, total = found.counts, len(found.trials)
    parts = [f"{counts['pass']} of {total} tests pass"]
    parts += [f"{counts['fail']} failed"] if counts["fail"] else []
    parts += [f"{counts['not judged']} could not be judged"] if counts["not judged"] else []
    shortened = sum(bool(trial.shortened) for trial in found.trials)
    rest = [f"{shortened} shortened"] if shortened else []
    rest += [f"{len(found.not_run)} more not run"] if found.not_run else []
    headline = f"{found.code.title}: {', '.join(parts)}" + (f" ({', '.join(rest)})" if rest else "")
    tone: Tone = "good" if found.passed else "bad" if counts["fail"] else "warning"
    return Verdict(tone, headline, [NO_CERTIFICATE, *found.notes])


def value_text(check: Check) -> str:
    return "" if check.value is None else format_quantity(round(check.value, 5) + 0, check.unit, 3)


def limit_text(check: Check) -> str:
    if check.limit is None:
        return ""
    return f"{check.bound} {format_quantity(round(check.limit, 5) + 0, check.unit, 3)}"


def margin_text(margin: float | None) -> str:
    return "" if margin is None else f"{100 * margin:+.{0 if abs(margin) > 0.1 else 1}f} %"


def check_text(check: Check) -> str:
    """Say what a check found."""
    if check.value is None:
        return f"{check.name}: {check.note}"
    return f"{check.name}: {value_text(check)}, {limit_text(check)}"


def status_cell(trial: Trial) -> Cell:
    return Cell(trial.status + (", shortened" if trial.shortened else ""), TONES[trial.status])


def overview(found: Findings) -> Table:
    """Return a row for each test, with the check that decides it and how sure that limit is."""
    rows: list[list[str | Cell]] = [
        [
            trial.title,
            status_cell(trial),
            margin_text(trial.margin),
            trial.decisive[1].confidence,
            check_text(trial.decisive[0]),
        ]
        for trial in found.trials
    ]
    return ["Test", "Result", "Margin", "Mark", "Decided by"], rows


def summary(found: Findings) -> str:
    """Return what the terminal shows."""
    sections = {
        "Shortened": [(t.title, t.shortened) for t in found.trials if t.shortened],
        "Not run": list(found.not_run.items()),
        "Replaced in your scenario": list(found.replaced.items()),
        "How sure a limit is": list(CONFIDENCE.items()),
    }
    answer = verdict(found)
    head = sectioned(found.name, answer, {}, [])
    parts = [
        sectioned("", answer._replace(details=[]), {title: rows}, []).partition("\n")[2]
        for title, rows in sections.items()
        if rows
    ]
    return "\n".join([head, "", aligned(*overview(found)), *parts])

"""A tuning in words and tables, for the terminal and the report alike."""

from collections.abc import Iterator

from lclsim.analysis.figures import format_metric
from lclsim.report import Cell
from lclsim.studies.frame.summary import Table, Verdict, aligned
from lclsim.studies.tuning.findings import TuningFindings
from lclsim.studies.tuning.goal import Goal, Run, Trial

__all__ = ["grid_table", "settings_table", "summary", "verdict", "worst_text"]


def worst_text(goal: Goal, trial: Trial) -> str:
    """Write a trial's worst case."""
    return "a failure" if trial.worst is None else format_metric(goal.metric, trial.worst)


def verdict(tuning: TuningFindings) -> Verdict:
    """Return whether the tuned settings are better, also on unseen grids."""
    goal, start, best, tried = tuning.goal, tuning.start, tuning.best, len(tuning.trials) - 1
    lines = [f"Aim: the {goal}."]
    if not tuning.feasible:
        lines += _objections("The closest, on", best)
        lines.append("Relax a constraint, widen a range, raise the budget or drop a grid.")
        if any("references" in run.fault for run in best.runs):
            lines.append("If the references cannot be met by design, raise tune.power_tolerance.")
        return Verdict(
            "bad", f"None of {tried} settings meets the constraints on every grid", lines
        )
    change = f"from {worst_text(goal, start)} to {worst_text(goal, best)}"
    headline = f"The worst case of {goal.metric} went {change}"
    if not tuning.improved:
        headline = f"None of {tried} settings beats the start, at {worst_text(goal, start)}"
    elif not start.feasible:
        lines.append("The start did not meet the constraints; the tuned settings do.")
    if tuning.held_out is None:
        return Verdict("warning", headline, lines)
    before, after = tuning.held_out
    lines.append(
        f"On {len(after.runs)} grids that the search did not see, it went from "
        f"{worst_text(goal, before)} to {worst_text(goal, after)}."
    )
    lines += _objections("Tuned, on", after)
    if is_worse := after.rank > before.rank:
        lines.append("There the start does better; add such grids to the search.")
    return Verdict("good" if after.feasible and not is_worse else "warning", headline, lines)


def _objections(opening: str, trial: Trial) -> Iterator[str]:
    return (f'{opening} "{run.grid}": {run.objection}.' for run in trial.runs if run.objection)


def settings_table(tuning: TuningFindings) -> Table:
    """Return each setting before and after."""
    rows: list[list[str | Cell]] = [
        [each.key, each.text(each.start), each.text(tuning.settings[each.key]), each.extent]
        for each in tuning.dimensions
    ]
    return ["Setting", "Before", "After", "Searched"], rows


def grid_table(title: str, goal: Goal, before: Trial, after: Trial) -> Table:
    """Return the goal's metrics before and after, with a row for each grid."""
    header = [title, *(text for name in goal.metrics for text in (name, "tuned"))]
    rows: list[list[str | Cell]] = [
        [runs[0].grid, *(_cell(run, name) for name in goal.metrics for run in runs)]
        for runs in zip(before.runs, after.runs, strict=True)
    ]
    return header, rows


def _cell(run: Run, name: str) -> Cell:
    if run.fault:
        return Cell("unstable" if run.outcome.stable is False else "fails", "bad")
    text = format_metric(name, run.outcome.metrics[name])
    if any(check.metric == name for check in run.missed):
        return Cell(f"{text} (missed)", "warning")
    return Cell(text)


def summary(tuning: TuningFindings) -> str:
    """Return what the terminal shows."""
    _, headline, lines = verdict(tuning)
    tables = [
        settings_table(tuning),
        grid_table("Searched grid", tuning.goal, tuning.start, tuning.best),
    ]
    if tuning.held_out:
        tables.append(grid_table("Held-out grid", tuning.goal, *tuning.held_out))
    opening = "\n".join([tuning.scenario.name, f"{headline}.", *lines])
    return "\n\n".join([opening, *(aligned(*table) for table in tables)])

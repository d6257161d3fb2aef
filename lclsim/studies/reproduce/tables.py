"""The rows of `lclsim reproduce` as text for a terminal, and as Markdown."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from lclsim.studies.reproduce.experiments import Experiment, count_verdicts
from lclsim.studies.reproduce.rows import Row
from lclsim.studies.reproduce.verdicts import Verdict

COLUMNS = ("Scenario", "Claim", "Published", "Obtained", "Verdict", "Reason")
_VERDICT_WIDTH = max(map(len, Verdict)) + 4


def verdict_of(row: Row) -> str:
    return f"{row.verdict} (fit)" if row.fitted else row.verdict


def totals(experiments: Sequence[Experiment]) -> str:
    counts = count_verdicts(experiments)
    parts = [f"{count} {verdict}" for verdict, count in counts.items()]
    if fits := sum(row.fitted for experiment in experiments for row in experiment.rows):
        parts[0] += f" ({fits} by a fit)"
    return ", ".join(parts)


def _row_lines(row: Row, width: int) -> Iterator[str]:
    label = f"  {verdict_of(row)}"
    for text in (row.claim, f"published: {row.published}; obtained: {row.obtained}", row.reason):
        for line in textwrap.wrap(text, max(width - _VERDICT_WIDTH, 30), break_on_hyphens=False):
            yield label.ljust(_VERDICT_WIDTH) + line
            label = ""


def as_text(experiments: Sequence[Experiment], width: int = 100) -> str:
    """Write the rows under their scenarios, then the totals and the failed expectations."""
    lines = []
    for experiment in experiments:
        lines.append(f"{experiment.paper}/{experiment.scenario}: {experiment.name}")
        lines += [f"  FAILED: {failure}" for failure in experiment.failures]
        lines += [line for row in experiment.rows for line in _row_lines(row, width)]
        lines += [""] if experiment.rows else ["  no published claim", ""]
    passed = sum(experiment.passed for experiment in experiments)
    lines.append(f"Claims: {totals(experiments)}.")
    lines.append(f"Scenarios that meet their own expect block: {passed} of {len(experiments)}.")
    return "\n".join(lines)


def _escaped(text: str) -> str:
    # An underscore inside a word is no mark-up, and names are full of them.
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def as_markdown(experiments: Sequence[Experiment]) -> str:
    """Write one table for each paper."""
    lines = []
    for paper, group in groupby(experiments, key=lambda experiment: experiment.paper):
        members = list(group)
        lines += [f"### {_escaped(paper)}", "", f"{totals(members)}.", ""]
        lines += [f"| {' | '.join(COLUMNS)} |", "|---" * len(COLUMNS) + "|"]
        for experiment in members:
            for row in experiment.rows:
                cells = row.claim, row.published, row.obtained, verdict_of(row), row.reason
                lines.append(f"| {' | '.join(map(_escaped, (experiment.scenario, *cells)))} |")
        lines.append("")
    return "\n".join(lines).rstrip()

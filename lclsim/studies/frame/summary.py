"""The parts of a summary: a verdict, labelled figures and tables, and their form in a terminal."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lclsim.report import Cell
from lclsim.report.page import Tone
from lclsim.scenario import Scenario
from lclsim.studies.frame.axes import value_text
from pycontrollers.units import format_quantity

__all__ = ["Row", "Rows", "Table", "Verdict", "aligned", "changes_text", "sectioned", "shown"]

Row = tuple[str, str]
"""A label with its value."""
Rows = list[Row]
Table = tuple[list[str], list[list[str | Cell]]]
"""A header and rows, for `aligned` and `Page.table` alike."""

_WIDTH = 100


class Verdict(NamedTuple):
    """The answer in one line, and the lines that support it."""

    tone: Tone
    headline: str
    details: list[str]


def shown(value: float, unit: str) -> str:
    """Return a quantity to three digits, or four for a frequency."""
    return format_quantity(float(f"{value:.{4 if unit == 'Hz' else 3}g}"), unit)


def changes_text(scenario: Scenario, changes: Mapping[str, Any]) -> str:
    """Write values by dotted key, in the units that they have in a scenario."""
    texts = (
        f"{key}: {value_text(value, scenario.find(key).unit)}" for key, value in changes.items()
    )
    return "; ".join(texts) or "none"


def aligned(header: Sequence[str], rows: Sequence[Sequence[str | Cell]]) -> str:
    """Write a table as indented columns of text."""
    texts = [[c if isinstance(c, str) else c.text for c in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in texts)


def sectioned(
    name: str | None, verdict: Verdict, sections: Mapping[str, Rows], warnings: Sequence[str]
) -> str:
    """Write a verdict, the figures under their titles, and the warnings."""
    lines = [f"{name}: {verdict.headline}"]
    lines += [_wrapped("  ", detail) for detail in verdict.details]
    width = max((len(label) for rows in sections.values() for label, _ in rows), default=0)
    for title, rows in sections.items():
        lines += ["", title, *(_wrapped(f"  {key:{width}}  ", text) for key, text in rows)]
    if warnings:
        lines += ["", "Warnings", *(_wrapped("  - ", warning) for warning in warnings)]
    return "\n".join(lines)


def _wrapped(start: str, text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))

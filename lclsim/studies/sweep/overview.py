"""What the report and the terminal show of a sweep, gathered in one pass over its rows."""

from collections import Counter
from typing import Any

import numpy as np

from lclsim.analysis.figures import format_metric
from lclsim.scenario.schema.metric_names import WINDOW_METRICS, is_flag
from lclsim.studies.frame.axes import value_text
from lclsim.studies.sweep.merged_warnings import MergedWarnings
from lclsim.studies.sweep.plan import Plan
from lclsim.studies.sweep.table import SweepResult

__all__ = ["Overview", "Row", "kind_of", "shortfalls"]

KINDS = ("stable", "unstable", "tripped", "blocked", "too short to judge", "without a result")

_USUAL_METRICS = ("thd_percent", "switching_frequency_hz", "p_w", "peak_current_a")
_SHORTFALLS = {
    "stable": "unstable in a window",
    "on_target": "off target",
    "ieee519_pass": "beyond a grid code",
    "ieee1547_pass": "beyond a grid code",
}
_MOST_METRICS = 8
_MOST_ROWS = 300

Row = dict[str, Any]


def kind_of(row: Row) -> str:
    """Return which of `KINDS` a row is."""
    if row["status"] not in ("ok", "diverged"):
        return "without a result"
    if kind := next((flag for flag in ("tripped", "blocked") if row.get(flag)), None):
        return kind
    return {1: "stable", 0: "unstable", None: "too short to judge"}[row["stable"]]


def shortfalls(row: Row) -> list[str]:
    """Say what a row that is not unstable misses, in its last cycles or in a window."""
    if kind_of(row) in ("unstable", "tripped", "blocked"):
        return []
    failed = {name.rpartition(".")[2] for name, value in row.items() if value == 0}
    return list(dict.fromkeys(words for flag, words in _SHORTFALLS.items() if flag in failed))


class Overview:
    """The chosen metrics of a finished sweep as arrays, and a bounded number of its rows.

    Attributes
    ----------
    kinds : Counter
        How many points are of each of `KINDS`.
    shortfalls : Counter
        How many have each of the words that `shortfalls` gives.
    passed : int
        How many meet `expect`.
    first_rows, troubled_rows : list
        The first of all rows, and of those that have a cause.
    warnings : MergedWarnings
    """

    def __init__(self, plan: Plan, result: SweepResult) -> None:
        self.plan = plan
        expected = (name for name in plan.base.expect if not is_flag(name))
        usual = list(dict.fromkeys([*_USUAL_METRICS, *expected]))[:_MOST_METRICS]
        self.values = {name: np.full(len(plan), np.nan) for name in plan.settings.metrics or usual}
        self.unstable = np.zeros(len(plan), dtype=bool)
        self.kinds: Counter[str] = Counter()
        self.shortfalls: Counter[str] = Counter()
        self.passed = self.troubled = 0
        self.first_rows: list[Row] = []
        self.troubled_rows: list[Row] = []
        self.warnings = MergedWarnings(result.warnings())
        for row in result:
            self._add(row)
        if not plan.settings.metrics:
            self.values = {name: v for name, v in self.values.items() if np.isfinite(v).any()}

    def _add(self, row: Row) -> None:
        point, kind = row["point"], kind_of(row)
        self.kinds[kind] += 1
        self.shortfalls.update(shortfalls(row))
        self.passed += row["passed"]
        self.troubled += bool(row["cause"])
        self.unstable[point] = kind == "unstable"
        for name, values in self.values.items():
            # After a trip, the last cycles say nothing of the controller.
            is_void = kind == "tripped" and name in WINDOW_METRICS and not name.startswith("peak")
            if row.get(name) is not None and not is_void:
                values[point] = row[name]
        if len(self.first_rows) < _MOST_ROWS:
            self.first_rows.append(row)
        if row["cause"] and len(self.troubled_rows) < _MOST_ROWS:
            self.troubled_rows.append(row)

    @property
    def headline(self) -> str:
        """Such as ``12 points: 10 stable, 2 unstable``."""
        counts = ", ".join(f"{self.kinds[kind]} {kind}" for kind in KINDS if self.kinds[kind])
        expected = f"; {self.passed} within `expect`" if self.plan.base.expect else ""
        short = "".join(f"; {count} {words}" for words, count in sorted(self.shortfalls.items()))
        return f"{_points(len(self.plan))}: {counts}{expected}{short}"

    def key_cells(self, row: Row) -> list[str]:
        """Return a row's swept values as text."""
        return [value_text(row[key], unit) for key, unit in self.plan.units.items()]

    def metric_cells(self, row: Row) -> list[str]:
        """Return a row's chosen metrics as text."""
        return ["" if row.get(m) is None else format_metric(m, row[m]) for m in self.values]

    def state(self, row: Row) -> str:
        """Return a word or two on how a row ended."""
        if row["status"] != "ok":
            return str(row["status"])
        if kind_of(row) == "unstable":
            return "unstable"
        return next(iter(shortfalls(row)), "ok") if row["passed"] else "misses expect"

    def spread(self) -> list[list[str]]:
        """Return a heading, and for each metric its quantiles over the points that are stable."""
        rows = [["Metric", "Lowest", "5 %", "Median", "95 %", "Highest"]]
        for name, values in self.values.items():
            if (kept := values[np.isfinite(values) & ~self.unstable]).size:
                quantiles = np.quantile(kept, [0, 0.05, 0.5, 0.95, 1], method="nearest")
                rows.append([name, *(format_metric(name, float(each)) for each in quantiles)])
        return rows


def _points(count: int) -> str:
    return "1 point" if count == 1 else f"{count} points"

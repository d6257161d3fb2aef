"""The rows of a sweep, in Python and as a CSV file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean
from lclsim.files.atomic import LockedFileError, replacing_file
from lclsim.scenario.schema.metric_names import EVENT_METRICS, RUN_METRICS, WINDOW_METRICS, is_flag
from lclsim.studies.frame.csv_table import write_csv

if TYPE_CHECKING:
    import pandas as pd

    from lclsim.execution.journal import Journal
    from lclsim.studies.sweep.plan import Plan

__all__ = ["SweepResult"]

_PLACES = {name: place for place, name in enumerate(WINDOW_METRICS | RUN_METRICS | EVENT_METRICS)}
# Also without a single result, so that whatever reads the file finds its usual columns.
_ALWAYS = ("stable", "thd_percent", "thd50_percent", "p_w", "q_var")


def _metric_order(name: str) -> tuple[int, str, int]:
    prefix, _, last = name.rpartition(".")
    return len(prefix), prefix, _PLACES.get(last, len(_PLACES))


class SweepResult:
    """The rows of a sweep in the order of its points, read from disk as they are needed.

    Iterating gives a dict for each row, with the keys in `columns`. Quantities are SI, and a
    metric that a point lacks is None.

    Attributes
    ----------
    reused : int
        How many rows were already in the folder.
    locked : LockedFileError or None
        If ``results.csv`` could not be replaced; its `beside` is the file that has the rows.
    """

    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._plan = plan
        self._journal = journal
        self.reused = len(journal)
        self.locked: LockedFileError | None = None

    def __len__(self) -> int:
        return len(self._journal)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items())
        return f"<SweepResult {self._plan.base.name!r}: {counts}>"

    @property
    def counts(self) -> dict[str, int]:
        """How many rows have each status."""
        return dict(sorted(self._journal.counts.items()))

    @property
    def columns(self) -> list[str]:
        """The headings of ``results.csv``."""
        draw = ["draw"] if self._plan.scatters else []
        keys = self._plan.values(0)
        return ["point", *draw, *keys, "status", "passed", *self._metrics(), "cause", "warnings"]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        plan, metrics = self._plan, self._metrics()
        for point, outcome in self._journal:
            yield {
                "point": point,
                **({"draw": point % plan.draws} if plan.scatters else {}),
                **plan.values(point),
                "status": outcome.status,
                "passed": outcome.passed,
                **{name: outcome.metrics.get(name) for name in metrics},
                "cause": outcome.cause,
                "warnings": "; ".join(outcome.warnings),
            }

    def warnings(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Yield each point's number and its warnings."""
        return ((point, outcome.warnings) for point, outcome in self._journal)

    def column(self, name: str) -> list[Any]:
        """Return one of `columns`."""
        if name not in self.columns:
            hint = did_you_mean(name, self.columns) or "`columns` lists those that it has"
            raise InputError(f'the sweep has no column "{name}"; {hint}')
        return [row[name] for row in self]

    def to_dataframe(self) -> pd.DataFrame:
        """Return the rows as a pandas DataFrame indexed by point."""
        try:
            import pandas as pd
        except ImportError:
            raise InputError("a DataFrame needs pandas; run: pip install pandas") from None
        frame = pd.DataFrame(iter(self), columns=self.columns).set_index("point")
        return frame.astype(dict.fromkeys(self._metrics(), float))

    def to_csv(self, path: Path | str) -> None:
        """Write the rows as in ``results.csv``, whole or not at all."""
        keys = self._plan.values(0).keys()
        flags = {"passed", *filter(is_flag, self._metrics())}

        def cell(name: str, value: Any) -> object:
            if value is None:
                return "null" if name in keys else None
            return int(value) if name in flags else value

        rows = ([cell(*item) for item in row.items()] for row in self)
        with replacing_file(path) as unfinished:
            write_csv(unfinished, self.columns, rows)

    def _metrics(self) -> list[str]:
        return sorted({*_ALWAYS, *self._journal.metric_names}, key=_metric_order)

"""What a run or a measured file gives: its findings, and the means to show and save them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.measurement import measure
from lclsim.analysis.power import without_unused_reference
from lclsim.analysis.waveforms import Recording
from lclsim.results.findings import Findings, RunFindings
from lclsim.results.summary import summary
from lclsim.scenario import Scenario

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

__all__ = ["Assessment", "Result", "evaluate"]


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Findings):
    """Waveforms and their metrics, from a measured file or, as a `Result`, from a run."""

    def to_json(self) -> dict[str, Any]:
        """Return what ``--json`` prints and ``metrics.json`` holds, as plain Python values."""
        from lclsim.results.document import to_document

        return to_document(self)

    def to_dataframe(self) -> pd.DataFrame:
        """Return the waveforms as a pandas DataFrame indexed by time."""
        return self.waveforms.to_dataframe()

    def plot(
        self,
        path: Path | str | None = None,
        *,
        charts: Sequence[str] = (),
        start: float | None = None,
        end: float | None = None,
    ) -> matplotlib.figure.Figure:
        """Draw charts of the report one above the other, with Matplotlib.

        Parameters
        ----------
        path
            A .png, .svg or .pdf file to save. Without it the figure belongs to pyplot.
        charts
            Any of ``i_grid``, ``i_conv``, ``v_pcc``, ``v_cap``, ``v_dc``, ``power``, ``tracking``,
            ``spectrum``, ``voltage_spectrum``, ``ieee519``, ``ieee1547``, ``event1`` onwards,
            ``sequence_voltages``, ``sequence_currents`` and probes such as ``probe_i_d``. By
            default the grid current, the PCC voltage, the power and the probes.
        start, end
            The part of the waveforms to show, in s.
        """
        from lclsim.report.static import plot_charts
        from lclsim.results.charts import choose_charts

        return plot_charts(choose_charts(self, charts, start, end), path)

    def save(self, folder: Path | str, also: Iterable[str] = ()) -> None:
        """Write what ``--out`` writes; `also` may name mat, comtrade, png, svg and pdf."""
        from lclsim.results.folder import write_results

        write_results(self, folder, also)

    def __str__(self) -> str:
        return summary(self)


@dataclass(frozen=True, repr=False, eq=False)
class Result(Assessment, RunFindings):
    """The outcome of a run."""


def evaluate(scenario: Scenario, recording: Recording) -> Result:
    """Measure what a run recorded."""
    conditions = Conditions.of(scenario)
    if scenario.controller.type in ("python", "c", "fmu"):
        recording = without_unused_reference(recording)
    asked = [*scenario.expect, *(claim.metric or "" for claim in scenario.published)]
    measurement = measure(recording, conditions, asked)
    return Result(scenario.name or "Unnamed scenario", recording, conditions, measurement, scenario)

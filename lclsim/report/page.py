"""One HTML page that needs no other file and no network."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from lclsim.files.atomic import write_text
from lclsim.report.charts import Chart, LineChart
from lclsim.report.encoding import encode_charts
from lclsim.report.versions import versions

if TYPE_CHECKING:
    import jinja2

Tone = Literal["good", "bad", "warning", "plain", "muted"]

_SCRIPTS = ("axes.js", "painters.js", "interaction.js")


@dataclass(frozen=True)
class Cell:
    """A table cell that stands out."""

    text: str
    tone: Tone = "plain"


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(_asset("page.html.jinja"))


def _cell(content: object) -> Cell:
    if isinstance(content, Cell):
        return content
    if isinstance(content, float):
        return Cell(f"{content:.4g}" if content == content else "")
    return Cell("" if content is None else str(content))


class Page:
    """A report, built from top to bottom. All text is shown as text, never read as HTML.

    Parameters
    ----------
    title, subtitle
        The heading of the page, and a line below it.
    """

    def __init__(self, title: str, subtitle: str = "") -> None:
        self.title = title
        self.subtitle = subtitle
        self._charts: dict[str, Chart] = {}
        self._blocks: list[dict[str, Any]] = []

    def verdict(self, tone: Tone, headline: str, details: Iterable[str] = ()) -> None:
        """Add a coloured box with the answer, and the lines that support it."""
        self._add("verdict", tone=tone, text=headline, details=list(details))

    def highlights(self, figures: Iterable[tuple[str, str | Cell]]) -> None:
        """Add a row of large figures, each a label and a value."""
        self._add("highlights", figures=[(label, _cell(value)) for label, value in figures])

    def heading(self, text: str) -> None:
        """Begin a section, which the page's menu lists."""
        self._add("heading", text=text)

    def text(self, text: str) -> None:
        """Add a paragraph."""
        self._add("text", text=text)

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[object]], *, folded: str = ""
    ) -> None:
        """Add a table of text, numbers and `Cell`, hidden behind the line `folded` if given."""
        cells = [[_cell(content) for content in row] for row in rows]
        self._add("table", header=header, rows=cells, folded=folded)

    def chart(self, *charts: Chart, name: str = "") -> None:
        """Add a chart, or several side by side. `name` replaces the title in saved files' names."""
        first = len(self._charts)
        for chart in charts:
            stem = re.sub(r"[^a-z0-9]+", "_", (name or chart.title).lower()).strip("_")[:60]
            stem = stem or "chart"
            self._charts[f"{stem}_{len(self._charts)}" if stem in self._charts else stem] = chart
        shown = [
            {"index": index, "title": chart.title, "tall": _is_tall(chart)}
            for index, chart in enumerate(charts, start=first)
        ]
        self._add("charts", charts=shown)

    def listing(self, heading: str, text: str) -> None:
        """Add a section that shows the text of a file."""
        self.heading(heading)
        self._add("code", text=text)

    def html(self) -> str:
        """Return the whole page."""
        script = "\n".join(map(_asset, _SCRIPTS))
        return _template().render(
            title=self.title,
            subtitle=self.subtitle,
            blocks=self._blocks,
            data=encode_charts(list(self._charts.values())),
            style=_asset("page.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            versions=versions(),
        )

    def write(self, path: Path | str) -> None:
        """Write the page whole or not at all."""
        write_text(path, self.html().encode(errors="replace").decode())

    def save_charts(self, folder: Path | str, formats: Iterable[str]) -> None:
        """Save each chart into a folder in each of `formats`: png, svg or pdf."""
        for suffix in formats:
            from lclsim.report.static import plot_charts

            for stem, chart in self._charts.items():
                plot_charts([chart], Path(folder) / f"{stem}.{suffix}")

    def _add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})


def _is_tall(chart: Chart) -> bool:
    return chart.equal_scales if isinstance(chart, LineChart) else hasattr(chart, "rows")

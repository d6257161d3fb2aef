"""Charts as Matplotlib figures, and as PNG, SVG and PDF files."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lclsim.errors import InputError
from lclsim.files.atomic import replacing_file
from lclsim.report import charts
from lclsim.report.charts import FAILED, GUIDE, BarChart, Chart, HeatMap, LineChart
from lclsim.report.prefixes import with_prefixes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e7ec",
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.fonttype": "none",
    "agg.path.chunksize": 5000,
}
_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashed": {"linestyle": "--"},
    "line+points": {"marker": "o", "markersize": 3.5},
    "points": {"linestyle": "", "marker": "o", "markersize": 3.5},
    "crosses": {"linestyle": "", "marker": "x", "markeredgewidth": 1.4},
    "circles": {"linestyle": "", "marker": "o", "markerfacecolor": "none"},
}
_MOST_TICKS = 12


def require_matplotlib() -> None:
    """Raise InputError if static plots cannot be made."""
    if find_spec("matplotlib") is None:
        raise InputError("PNG, SVG and PDF plots need Matplotlib; run: pip install matplotlib")


def plot_charts(all_charts: Sequence[Chart], path: Path | str | None = None) -> Figure:
    """Draw charts one above the other, and save them if there is a path.

    Without a path the figure belongs to pyplot, so that ``show()`` and notebooks display it.
    """
    require_matplotlib()
    import matplotlib
    from matplotlib.figure import Figure

    if path is not None and Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    heights = [
        4.2 if isinstance(chart, HeatMap) or getattr(chart, "equal_scales", False) else 2.3
        for chart in all_charts
    ]
    size = (7.0, sum(heights) + 0.5)
    with matplotlib.rc_context(_SETTINGS):
        if path is None:
            from matplotlib import pyplot

            figure = pyplot.figure(figsize=size, layout="constrained")
        else:
            figure = Figure(figsize=size, layout="constrained")
        grid = figure.add_gridspec(len(all_charts), height_ratios=heights)
        linked: dict[str, Axes] = {}
        for row, chart in enumerate(all_charts):
            link = getattr(chart, "link", "")
            axes = figure.add_subplot(grid[row], sharex=linked.get(link))
            if link:
                linked[link] = axes
            _draw(axes, with_prefixes(chart))
        if path is not None:
            with replacing_file(path) as unfinished:
                figure.savefig(unfinished, dpi=200)
    return figure


def _plain(text: str) -> str:
    """Keep Matplotlib from reading a user's text as a formula, or XML from refusing it."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def _draw(axes: Axes, chart: Chart) -> None:
    axes.set_title(_plain(chart.title))
    axes.set_xlabel(_plain(chart.x.label))
    axes.set_ylabel(_plain(chart.y.label))
    if isinstance(chart, HeatMap):
        _draw_heat(axes, chart)
        return
    if chart.x.log:
        axes.set_xscale("log")
    if chart.y.log:
        axes.set_yscale("log")
    axes.grid(True)
    if isinstance(chart, BarChart):
        _draw_bars(axes, chart)
    else:
        _draw_lines(axes, chart)
    if chart.x.limits:
        axes.set_xlim(chart.x.limits)
    if chart.y.limits:
        axes.set_ylim(chart.y.limits)


def _legend(axes: Axes, entries: Sequence[tuple[Any, str]]) -> None:
    if len(entries) > 1:
        handles, labels = zip(*entries, strict=True)
        # A long name would otherwise take the chart's width.
        wrapped = [textwrap.fill(_plain(label), 22, break_long_words=False) for label in labels]
        axes.legend(handles, wrapped, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_lines(axes: Axes, chart: LineChart) -> None:
    entries = []
    for position, series in enumerate(chart.series):
        width = 0.7 if np.size(series.x) > 2000 else 1.3
        colour = charts.colour_of(series, position)
        (line,) = axes.plot(series.x, series.y, color=colour, lw=width, **_STYLES[series.style])
        entries += [(line, series.label)] if series.label else []
    if chart.equal_scales:
        axes.set_aspect("equal")
    elif all(series.style in ("line", "dashed") for series in chart.series):
        axes.margins(x=0)
    if any(mark.label for mark in chart.marks):
        axes.margins(y=0.13)  # so that the labels hide no peak
    left, right = chart.x.limits or axes.get_xlim()
    backing = {"facecolor": "white", "alpha": 0.8, "edgecolor": "none", "pad": 1}
    for mark in chart.marks:
        colour = FAILED if mark.bad else GUIDE
        text: dict[str, Any] = {"color": colour, "size": 7.5, "textcoords": "offset points"}
        text |= {"bbox": backing, "annotation_clip": True}
        if mark.y is not None:
            axes.axhline(mark.y, color=colour, lw=0.8, ls="--")
            place = axes.get_yaxis_transform()
            axes.annotate(_plain(mark.label), (1, mark.y), (-2, 3), place, ha="right", **text)
        elif mark.x is not None:
            place = axes.get_xaxis_transform()
            if mark.until is None:
                axes.axvline(mark.x, color=colour, lw=0.8, ls="--")
                late = axes.transLimits.transform(axes.transScale.transform((mark.x, 1)))[0] > 0.8
                text |= {"va": "top", "ha": "right" if late else "left"}
                axes.annotate(
                    _plain(mark.label), (mark.x, 1), (-3 if late else 3, -1), place, **text
                )
            elif mark.until > left and mark.x < right:
                axes.axvspan(mark.x, mark.until, color=colour, alpha=0.09, lw=0)
                axes.annotate(_plain(mark.label), (max(mark.x, left), 0), (3, 3), place, **text)
    axes.set_xlim(left, right)
    _legend(axes, entries)


def _draw_bars(axes: Axes, chart: BarChart) -> None:
    from matplotlib.patches import Patch

    centres, room, names = charts.bar_layout(chart)
    values = np.asarray(chart.values, dtype=float)
    limits = np.asarray(np.nan if chart.limits is None else chart.limits, dtype=float)
    over = values > limits
    axes.bar(centres, values, 0.75 * room, color=np.where(over, FAILED, charts.PALETTE[0]).tolist())
    axes.margins(x=0.01)
    if chart.limits is not None:
        line = axes.hlines(limits, centres - room / 2, centres + room / 2, "black", lw=1)
        entries = [(Patch(color=charts.PALETTE[0]), "within"), (line, "limit")]
        _legend(axes, entries + ([(Patch(color=FAILED), "over")] if over.any() else []))
    if names:
        turned = sum(map(len, names)) > 70
        axes.set_xticks(centres, map(_plain, names), rotation=30 * turned)
        for label in axes.get_xticklabels() if turned else ():
            label.set_horizontalalignment("right")


def _draw_heat(axes: Axes, chart: HeatMap) -> None:
    from matplotlib import colors, patches

    values = np.asarray(chart.values, dtype=float)
    unstable = np.zeros(values.shape) if chart.unstable is None else np.asarray(chart.unstable)
    shades = colors.LinearSegmentedColormap.from_list("heat", charts.HEAT).with_extremes(bad="#ddd")
    norm = (colors.LogNorm if chart.scale.log else colors.Normalize)(*charts.heat_range(chart))
    image = axes.imshow(values, shades, norm, aspect="auto", origin="lower", interpolation="none")
    axes.figure.colorbar(image, ax=axes, label=_plain(chart.scale.label))
    look: dict[str, Any] = {"facecolor": FAILED, "edgecolor": "white", "hatch": "xx", "lw": 0}
    for row, column in np.argwhere(unstable):
        axes.add_patch(patches.Rectangle((column - 0.5, row - 0.5), 1, 1, **look))
    if unstable.any():
        key = patches.Patch(label="unstable", **look)
        axes.legend(handles=[key], loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    for axis, positions in ((axes.xaxis, chart.columns), (axes.yaxis, chart.rows)):
        stride = -(-len(positions) // _MOST_TICKS)
        names = [_plain(name) for name in charts.tick_names(positions)]
        axis.set_ticks(range(0, len(names), stride), names[::stride])

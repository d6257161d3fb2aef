"""Charts as the compact JSON that the page's script reads."""

import base64
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lclsim.report import charts
from lclsim.report.charts import BarChart, Chart, HeatMap, LineChart
from lclsim.report.prefixes import with_prefixes
from lclsim.report.thinning import thin

# What the curves of a page may take, which leaves a page under 5 MB with its tables.
_MOST_BYTES = 3_800_000
_FEWEST_POINTS = 500


class _Arrays:
    """Arrays as base64 text; equal ones, such as a shared time axis, are stored once."""

    def __init__(self) -> None:
        self.positions: dict[str, int] = {}

    def add(self, values: ArrayLike, size: int = 4) -> int:
        with np.errstate(over="ignore"):
            data = np.asarray(values, dtype=float).astype(f"<f{size}").tobytes()
        text = f"{size}{base64.b64encode(data).decode()}"
        return self.positions.setdefault(text, len(self.positions))


def encode_charts(all_charts: Sequence[Chart]) -> dict[str, Any]:
    """Describe the charts of a page, thinning long curves until they fit."""
    all_charts = [with_prefixes(chart) for chart in all_charts]
    lines = (chart for chart in all_charts if isinstance(chart, LineChart))
    most = max((np.size(series.x) for chart in lines for series in chart.series), default=0)
    most = min(most, _MOST_BYTES // 16)
    while True:
        arrays = _Arrays()
        encoded = [_encode(chart, arrays, most) for chart in all_charts]
        size = sum(map(len, arrays.positions))
        if size <= _MOST_BYTES or most <= _FEWEST_POINTS:
            colours = {"failed": charts.FAILED, "guide": charts.GUIDE, "heat": charts.HEAT}
            colours["bar"] = charts.PALETTE[0]
            return {"charts": encoded, "arrays": list(arrays.positions), "colours": colours}
        most = int(most * 0.9 * _MOST_BYTES / size)


def _encode(chart: Chart, arrays: _Arrays, most: int) -> dict[str, Any]:
    axes = {"x": _axis(chart.x), "y": _axis(chart.y)}
    if isinstance(chart, BarChart):
        centres, room, names = charts.bar_layout(chart)
        limits = np.full(centres.size, np.nan) if chart.limits is None else chart.limits
        axes["x"]["names"] = names
        bars = {"centres": centres, "values": chart.values, "limits": limits}
        stored = {name: arrays.add(values, 8) for name, values in bars.items()}
        return {"kind": "bars", "room": room, "limited": chart.limits is not None} | axes | stored
    if isinstance(chart, HeatMap):
        axes["x"] |= {"names": charts.tick_names(chart.columns), "log": False, "limits": None}
        axes["y"] |= {"names": charts.tick_names(chart.rows), "log": False, "limits": None}
        unstable = np.zeros(np.shape(chart.values)) if chart.unstable is None else chart.unstable
        return axes | {
            "kind": "heat",
            "scale": _axis(chart.scale) | {"limits": charts.heat_range(chart)},
            "values": arrays.add(chart.values),
            "unstable": arrays.add(unstable),
        }
    curves = []
    for position, series in enumerate(chart.series):
        x, y = (np.asarray(values, dtype=float).ravel() for values in (series.x, series.y))
        if x.size != y.size:
            raise ValueError(f"{chart.title}: {series.label} has {x.size} x and {y.size} y values")
        ordered = bool(np.all(np.diff(x) >= 0))
        if ordered and series.style in ("line", "dashed"):
            x, y = thin(x, y, most)
        curves.append(
            {"label": series.label, "style": series.style, "ordered": ordered}
            | {"colour": charts.colour_of(series, position)}
            | {"x": arrays.add(x, 8), "y": arrays.add(y)}
        )
    marks = [
        {"label": mark.label, "bad": bool(mark.bad)}
        | {key: _finite(getattr(mark, key)) for key in ("x", "y", "until")}
        for mark in chart.marks
    ]
    shape = {"link": chart.link, "equal": chart.equal_scales}
    return {"kind": "lines", "series": curves, "marks": marks} | axes | shape


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def _axis(axis: charts.Axis) -> dict[str, Any]:
    limits = [_finite(limit) for limit in axis.limits or (None,)]
    return asdict(axis) | {"log": bool(axis.log), "limits": None if None in limits else limits}

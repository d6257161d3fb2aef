"""Axes in MW or mH rather than in 2000000 or 0.002."""

import math
import re
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lclsim.report.charts import Axis, BarChart, Chart, HeatMap, LineChart

__all__ = ["with_prefixes"]

_UNIT = r"(?:W|var|VA|V|A|H|F|J|s|Hz|ohm)"
_LABEL = re.compile(rf"(?P<before>.*\(|)(?P<units>{_UNIT}(?:, {_UNIT})*)(?P<after>\)|)")
_PREFIXES = {-3: "n", -2: "u", -1: "m", 1: "k", 2: "M", 3: "G"}
_PLAIN = (0.05, 5000)  # values that read well as they are


def with_prefixes(chart: Chart) -> Chart:
    """Return a chart whose axes have the prefix that suits their values."""
    if isinstance(chart, HeatMap):
        scale, size = _prefixed(chart.scale, [chart.values])
        return replace(chart, scale=scale, values=_in(size, chart.values))
    if isinstance(chart, BarChart):
        y, size = _prefixed(chart.y, [chart.values])
        limits = None if chart.limits is None else _in(size, chart.limits)
        return replace(chart, y=y, values=_in(size, chart.values), limits=limits)
    return chart if chart.equal_scales else _lines(chart)


def _lines(chart: LineChart) -> LineChart:
    y, y_size = _prefixed(chart.y, [series.y for series in chart.series])
    # Charts that zoom together must agree on x.
    x, x_size = _prefixed(chart.x, [] if chart.link else [series.x for series in chart.series])
    if x_size == y_size == 1:
        return chart
    series = [
        replace(s, label=_named(s.label, y_size), x=_in(x_size, s.x), y=_in(y_size, s.y))
        for s in chart.series
    ]
    marks = [
        replace(
            m, x=m.x and m.x / x_size, until=m.until and m.until / x_size, y=m.y and m.y / y_size
        )
        for m in chart.marks
    ]
    return replace(chart, x=x, y=y, series=series, marks=marks)


def _in(size: float, values: ArrayLike) -> ArrayLike:
    return values if size == 1 else np.asarray(values, dtype=float) / size


def _named(text: str, size: float) -> str:
    """A curve may be called V or F, so only what stands in brackets is its unit."""
    return _labelled(text, size) if text.endswith(")") else text


def _labelled(text: str, size: float) -> str:
    """Put the prefix of a size on the units that end a label, if any do."""
    if size == 1 or not (label := _LABEL.fullmatch(text)):
        return text
    prefix = _PREFIXES[round(math.log10(size) / 3)]
    units = ", ".join(prefix + unit for unit in label["units"].split(", "))
    return label["before"] + units + label["after"]


def _prefixed(axis: Axis, runs: list[ArrayLike]) -> tuple[Axis, float]:
    """Return the axis with a prefix on its unit, and the size of that prefix."""
    if not _LABEL.fullmatch(axis.label) or not runs:
        return axis, 1
    sizes = [
        np.abs(np.asarray(run, dtype=float)) for run in ([axis.limits] if axis.limits else runs)
    ]
    largest = max(float(np.max(each, initial=0, where=np.isfinite(each))) for each in sizes)
    if largest == 0 or _PLAIN[0] <= largest < _PLAIN[1]:
        return axis, 1
    if axis.log and largest >= _PLAIN[1] and any(np.any(each < 1000) for each in sizes):
        return axis, 1  # its lower decades would turn into fractions
    power = math.floor(math.log10(largest) / 3)
    if power not in _PREFIXES:
        return axis, 1
    size = 1000.0**power
    limits = axis.limits and (axis.limits[0] / size, axis.limits[1] / size)
    return replace(axis, label=_labelled(axis.label, size), limits=limits), size

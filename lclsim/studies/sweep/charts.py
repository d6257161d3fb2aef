"""Curves, maps and distributions of one metric of a sweep."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lclsim.report import Axis, BarChart, Chart, HeatMap, LineChart, Mark, Series
from lclsim.report.charts import FAILED, GUIDE
from lclsim.scenario.schema.metric_names import metric_label, metric_unit
from lclsim.studies.frame import axes
from lclsim.studies.sweep.plan import Plan
from pycontrollers.units import format_quantity, parse_quantity

__all__ = ["Samples", "charts_of", "title_of"]

_MOST_CURVES = 8
_MOST_MAPS = 6
_MOST_DOTS = 2000
_MOST_SCATTER_PLOTS = 6


@dataclass(frozen=True)
class Samples:
    """A metric at every point, NaN where there is none, and which points are unstable."""

    metric: str
    values: np.ndarray
    unstable: np.ndarray

    @property
    def stable_values(self) -> np.ndarray:
        return np.where(self.unstable, np.nan, self.values)


def title_of(metric: str) -> str:
    """Return a metric's label, with its window or event."""
    prefix = metric.rpartition(".")[0]
    return f"{metric_label(metric)}, {prefix}" if prefix else metric_label(metric)


def charts_of(plan: Plan, samples: Samples) -> list[Chart]:
    """Return the charts that suit the sweep's dimensions."""
    varied = [axis for axis in plan.axes if len(axis.values) > 1]
    if not varied and plan.scatters:
        return list(_distribution(plan, samples))
    varied = varied or plan.axes[:1]
    shape = (*(len(axis.values) for axis in varied), plan.draws)
    grid = Samples(samples.metric, samples.values.reshape(shape), samples.unstable.reshape(shape))
    charts: list[Chart] = []
    if len(varied) > 1 or not varied[0].is_numeric:
        charts += _maps(varied, grid)
    if len(varied) == 1 and varied[0].is_numeric:
        charts.append(_curve(plan, varied[0], grid))
    elif len(varied) == 2 and plan.draws == 1:
        charts += _family(plan, varied, grid)
    return charts


def _scaled(label: str, unit: str | None, values: object) -> tuple[str, float]:
    """Return an axis label with the unit in which people would give the values, and its size."""
    numbers = np.abs(np.asarray(values, dtype=float))
    largest = float(numbers[np.isfinite(numbers)].max(initial=0)) or 1.0
    if not unit:
        return label, 1.0
    shown = format_quantity(largest, unit).partition(" ")[2]
    return f"{label} ({shown})", parse_quantity(f"1 {shown}", unit)


def _metric_scale(samples: Samples) -> tuple[str, float]:
    title, unit = title_of(samples.metric), metric_unit(samples.metric)
    return (f"{title} (%)", 1.0) if unit == "%" else _scaled(title, unit, samples.stable_values)


def _ticks(axis: axes.Axis) -> tuple[Axis, list[float] | list[str]]:
    if not axis.is_numeric:
        return Axis(axis.key), [axes.value_text(value, axis.unit) for value in axis.values]
    label, size = _scaled(axis.key, axis.unit, axis.values)
    return Axis(label), [value / size for value in axis.values]


def _over_draws(reduce: Callable[..., np.ndarray], values: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # no draw has a value, which gives NaN
        return reduce(values, axis=-1)


def _maps(varied: Sequence[axes.Axis], grid: Samples) -> Iterator[HeatMap]:
    first, further = varied[0], varied[2:]
    x, columns = _ticks(first)
    y, rows = _ticks(varied[1]) if len(varied) > 1 else (Axis(""), [""])
    count = math.prod(len(axis.values) for axis in further)
    merged = ["the draws"] if grid.values.shape[-1] > 1 else []
    if count > _MOST_MAPS:
        merged, further, count = [axis.key for axis in further] + merged, [], 1
    shape = (len(columns), len(rows), count, -1)
    label, size = _metric_scale(grid)
    values = _over_draws(np.nanmax, grid.stable_values.reshape(shape)) / size
    unstable = np.asarray(grid.unstable.reshape(shape).any(axis=-1))
    shown = values[np.isfinite(values) & ~unstable]
    scale = Axis(label, limits=(shown.min(), shown.max()) if shown.size else None)
    for index, chosen in enumerate(itertools.product(*(axis.values for axis in further))):
        where = [
            f"{axis.key} = {axes.value_text(value, axis.unit)}"
            for axis, value in zip(further, chosen, strict=True)
        ]
        where += [f"highest over {', '.join(merged)}"] if merged else []
        title = ", ".join([title_of(grid.metric), *where])
        yield HeatMap(
            title, x, y, scale, columns, rows, values[..., index].T, unstable[..., index].T
        )


def _curve(plan: Plan, axis: axes.Axis, grid: Samples) -> LineChart:
    curves = {"": grid.stable_values[:, 0]}
    if plan.draws > 1:
        curves = {
            "Highest draw": _over_draws(np.nanmax, grid.stable_values),
            "Median": _over_draws(np.nanmedian, grid.stable_values),
            "Lowest draw": _over_draws(np.nanmin, grid.stable_values),
        }
    return _lines(plan, axis, grid, curves)


def _family(plan: Plan, varied: Sequence[axes.Axis], grid: Samples) -> Iterator[LineChart]:
    """Yield curves along the longer axis, one for each value of the other, if those are few."""
    along = max((0, 1), key=lambda index: (varied[index].is_numeric, len(varied[index].values)))
    axis, other = varied[along], varied[1 - along]
    if axis.is_numeric and len(other.values) <= _MOST_CURVES:
        values, unstable = (np.moveaxis(a[..., 0], along, 0) for a in (grid.values, grid.unstable))
        turned = Samples(grid.metric, values, unstable)
        curves = {
            f"{other.key.rpartition('.')[2]} {axes.value_text(value, other.unit)}": curve
            for value, curve in zip(other.values, turned.stable_values.T, strict=True)
        }
        yield _lines(plan, axis, turned, curves, crosses_per_curve=True)


def _lines(
    plan: Plan,
    axis: axes.Axis,
    grid: Samples,
    curves: dict[str, np.ndarray],
    crosses_per_curve: bool = False,
) -> LineChart:
    """Draw curves, with unstable points as crosses above them so that they stretch no scale."""
    x_axis, ticks = _ticks(axis)
    order = np.argsort(ticks, kind="stable")
    x = np.asarray(ticks)[order]
    label, size = _metric_scale(grid)
    series = [
        Series(name, x, curve[order] / size, "line+points" if len(x) <= 60 else "line")
        for name, curve in curves.items()
    ]
    marks = _bounds(plan, grid, size)
    top, gap = _headroom(grid.stable_values / size, marks)
    unstable = (
        grid.unstable[order] if crosses_per_curve else grid.unstable[order].any(1, keepdims=True)
    )
    at, row = np.nonzero(unstable)
    lacking = (np.isnan(grid.values) & ~grid.unstable)[order].any(axis=1)
    series += _failures(x[at], top + gap * (1 + row / 2), x[lacking], top + gap / 2)
    return LineChart(
        title_of(grid.metric),
        Axis(x_axis.label, log=axis.is_log and x[0] > 0),
        Axis(label),
        series,
        marks,
    )


def _headroom(values: np.ndarray, marks: Sequence[Mark]) -> tuple[float, float]:
    """Return the highest value or bound, and a distance that sets a cross clearly apart from it."""
    finite = np.append(values[np.isfinite(values)], [mark.y or 0.0 for mark in marks])
    if not finite.size:
        return 0.0, 1.0
    return finite.max(), 0.12 * (np.ptp(finite) or abs(finite.max()) or 1.0)


def _failures(
    unstable: np.ndarray, heights: np.ndarray | float, lacking: np.ndarray, height: float
) -> Iterator[Series]:
    if unstable.size:
        y = np.broadcast_to(heights, unstable.shape)
        yield Series("Unstable (off the scale)", unstable, y, "crosses", FAILED)
    if lacking.size:
        yield Series("No value", lacking, np.full(lacking.shape, height), "circles", GUIDE)


def _bounds(plan: Plan, samples: Samples, size: float) -> list[Mark]:
    bound = plan.base.expect.get(samples.metric)
    limits = zip(("lowest", "highest"), bound.limits, strict=True) if bound else ()
    return [Mark(f"{side} expected", y=y / size) for side, y in limits if math.isfinite(y)]


def _distribution(plan: Plan, samples: Samples) -> Iterator[Chart]:
    title, (label, size) = title_of(samples.metric), _metric_scale(samples)
    values = samples.stable_values / size
    if (finite := values[np.isfinite(values)]).size:
        is_spread = np.ptp(finite) > 1e-9 * np.abs(finite).max()
        span = None if is_spread else (finite[0] - 0.5, finite[0] + 0.5)
        counts, edges = np.histogram(finite, min(40, math.isqrt(finite.size) + 2), span)
        centres = ((edges[:-1] + edges[1:]) / 2).tolist()
        yield BarChart(f"{title} of the stable draws", Axis(label), Axis("Draws"), centres, counts)
    marks = _bounds(plan, samples, size)
    top, gap = _headroom(values, marks)
    lacking = np.isnan(samples.values) & ~samples.unstable
    # Rare failures must not be lost among the draws that are left out.
    kinds = (np.isfinite(values), samples.unstable, lacking)
    points = [np.flatnonzero(kind)[:_MOST_DOTS] for kind in kinds]
    drawn = [[plan.values(int(point)) for point in kind] for kind in points]
    for scatter in plan.scatters[:_MOST_SCATTER_PLOTS]:
        columns = [np.array([row[scatter.key] for row in kind]) for kind in drawn]
        x_label, x_size = _scaled(scatter.key, scatter.unit, np.concatenate(columns))
        good, bad, none = (column / x_size for column in columns)
        dots = Series("", good, values[points[0]], "points")
        series = [dots, *_failures(bad, top + gap, none, top + gap / 2)]
        yield LineChart(f"{title} against {scatter.key}", Axis(x_label), Axis(label), series, marks)

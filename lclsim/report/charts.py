"""Descriptions of charts, which both the HTML page and Matplotlib can draw."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Style = Literal["line", "dashed", "line+points", "points", "crosses", "circles"]

# After Okabe and Ito, so that they differ for colour-blind readers too. None is the red of failure.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7b5ea7", "#8c6d31", "#333333",
    "#9aa832", "#17a2b8", "#d55e00", "#888888",
)  # fmt: skip
FAILED = "#c62828"
GUIDE = "#667085"
# Stops of the heat maps' scale, from low to high.
HEAT = ("#f7fcf0", "#ccebc5", "#7bccc4", "#2b8cbe", "#08306b")


@dataclass(frozen=True)
class Axis:
    """An axis: a label with the unit, and `limits` to show at first instead of all the data."""

    label: str
    log: bool = False
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Series:
    """Points or a curve; NaN leaves a gap, and an empty label leaves it out of the legend.

    `colour` is a place in the palette, so that series can share one, or a code such as `FAILED`.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Style = "line"
    colour: int | str | None = None


@dataclass(frozen=True)
class Mark:
    """A labelled line across a chart at `x` or `y`, or a shaded band from `x` to `until`."""

    label: str
    _: KW_ONLY
    x: float | None = None
    y: float | None = None
    until: float | None = None
    bad: bool = False


@dataclass(frozen=True)
class LineChart:
    """Curves and points. Charts of a page with the same `link` zoom together along x."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    link: str = ""
    equal_scales: bool = False


@dataclass(frozen=True)
class BarChart:
    """Bars at `positions`, which are numbers or names, in red where one passes its limit."""

    title: str
    x: Axis
    y: Axis
    positions: Sequence[float] | Sequence[str]
    values: ArrayLike
    limits: ArrayLike | None = None


@dataclass(frozen=True)
class HeatMap:
    """One cell for each row and column of `values`; `unstable` ones are red and crossed.

    `columns` run along x and `rows` up y. Cells are of one size, whatever their numbers or names.
    """

    title: str
    x: Axis
    y: Axis
    scale: Axis
    columns: Sequence[float] | Sequence[str]
    rows: Sequence[float] | Sequence[str]
    values: ArrayLike
    unstable: ArrayLike | None = None


Chart = LineChart | BarChart | HeatMap


def z_plane(title: str, series: Sequence[Series]) -> LineChart:
    """Return a chart of poles or zeros (x real, y imaginary) with the unit circle."""
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    everything = [*series, Series("", circle.real, circle.imag, "dashed", GUIDE)]
    return LineChart(title, Axis("Real"), Axis("Imaginary"), everything, equal_scales=True)


def colour_of(series: Series, position: int) -> str:
    colour = position if series.colour is None else series.colour
    return colour if isinstance(colour, str) else PALETTE[colour % len(PALETTE)]


def tick_names(values: Sequence[float] | Sequence[str]) -> list[str]:
    return [value if isinstance(value, str) else f"{value:.4g}" for value in values]


def bar_layout(chart: BarChart) -> tuple[np.ndarray, float, list[str] | None]:
    """Return the bars' centres, the room that each has, and their names if they have names."""
    if any(isinstance(position, str) for position in chart.positions):
        return np.arange(len(chart.positions), dtype=float), 1.0, tick_names(chart.positions)
    centres = np.asarray(chart.positions, dtype=float)
    gaps = np.diff(np.unique(centres))
    return centres, float(gaps.min()) if gaps.size else 1.0, None


def heat_range(chart: HeatMap) -> tuple[float, float]:
    """Return the ends of the colour scale, which unstable cells do not stretch."""
    values = np.asarray(chart.values, dtype=float)
    shown = np.isfinite(values) & (values > 0 if chart.scale.log else True)
    if chart.unstable is not None:
        shown &= ~np.asarray(chart.unstable, dtype=bool)
    data = (values[shown].min(), values[shown].max()) if shown.any() else (1.0, 1.0)
    low, high = map(float, chart.scale.limits or data)
    return (low, high) if high > low else (low, low + (abs(low) or 1.0))

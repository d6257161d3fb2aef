"""Self-contained HTML reports, whose charts can also be saved as PNG, SVG and PDF."""

from lclsim.report.charts import Axis, BarChart, Chart, HeatMap, LineChart, Mark, Series, z_plane
from lclsim.report.page import Cell, Page

__all__ = [
    "Axis",
    "BarChart",
    "Cell",
    "Chart",
    "HeatMap",
    "LineChart",
    "Mark",
    "Page",
    "Series",
    "z_plane",
]

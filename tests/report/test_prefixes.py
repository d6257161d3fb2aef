import numpy as np
import pytest

from lclsim.report import Axis, HeatMap, LineChart, Mark, Series
from lclsim.report.prefixes import with_prefixes


@pytest.mark.parametrize(
    ("label", "largest", "shown", "value"),
    [
        ("W, var", 2e6, "MW, Mvar", 2),
        ("Active power (W)", -8e3, "Active power (kW)", -8),
        ("grid.inductance (H)", 2e-3, "grid.inductance (mH)", 2),
        ("V", 650, "V", 650),
        ("THD (%)", 1e-3, "THD (%)", 1e-3),
        ("Grid inductance (mH)", 1e4, "Grid inductance (mH)", 1e4),
    ],
)
def test_values_marks_and_label_change_together(label, largest, shown, value):
    series = [Series(label, [0, 0.01, 0.02], [0, np.nan, largest])]
    marks = [Mark("", y=largest / 2), Mark("", x=0.01)]
    chart = with_prefixes(LineChart("", Axis("Time (s)"), Axis(label), series, marks, link="t"))
    assert (chart.x.label, chart.y.label) == ("Time (s)", shown)
    assert chart.series[0].label == (shown if "(" in label else label)
    assert chart.series[0].y[2] == pytest.approx(value)
    assert (chart.marks[0].y, chart.marks[1].x) == pytest.approx((value / 2, 0.01))


def test_a_maps_scale_and_its_limits():
    scale = Axis("Loss (W)", limits=(0, 4e4))
    chart = with_prefixes(HeatMap("", Axis(""), Axis(""), scale, [1], [1], [[3e4]]))
    assert (chart.scale, chart.values[0][0]) == (Axis("Loss (kW)", limits=(0, 40)), 30)


@pytest.mark.parametrize(
    ("values", "unit", "shown"),
    [([1e-5, 4e-3], "mHz", [0.01, 4]), ([2e3, 5e4], "kHz", [2, 50]), ([5, 5e5], "Hz", [5, 5e5])],
)
def test_a_logarithmic_axis_gets_a_prefix_that_suits_both_its_ends(values, unit, shown):
    x = Axis("Frequency (Hz)", log=True)
    chart = with_prefixes(LineChart("", x, Axis(""), [Series("", values, [1, 2])]))
    assert chart.x == Axis(f"Frequency ({unit})", log=True)
    assert chart.series[0].x == pytest.approx(shown)

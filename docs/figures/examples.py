"""Plots the examples of the manual's pages, as images/NAME_example.png. Names choose some."""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from diagram import IMAGES
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import lclsim
from pycontrollers.blocks import clarke

SCENARIOS = Path(__file__).resolve().parents[2] / "scenarios"
COLOURS = ("#0072b2", "#d55e00", "#009e73")
LABELS = {
    "i_grid": "Grid current (A)",
    "v_pcc": "PCC voltage (V)",
    "v_cap": "Capacitor (V)",
    "v_dc": "DC voltage (V)",
    "leg_a": "Leg a",
}


class Example(NamedTuple):
    scenario: str
    shown: tuple[float, float]  # in s
    charts: tuple[str, ...]
    controller: dict[str, object] | None = None


CURRENT, BOTH = ("i_grid",), ("v_pcc", "i_grid")
EXAMPLES = {
    "pi": Example("examples/events", (0.09, 0.13), ("i_grid", "power")),
    "pr": Example(
        "examples/distorted_grid", (0.36, 0.4), BOTH, {"type": "pr", "harmonics": [5, 7]}
    ),
    "passive_lq": Example("examples/distorted_grid", (0.36, 0.4), BOTH, {"type": "passive_lq"}),
    "multivariable_fcs": Example("papers/falkowski2020/distorted_gain_4", (0.26, 0.3), BOTH),
    "pr_mpc": Example("papers/geng2023/step_pr_mpc", (0.135, 0.175), CURRENT),
    "pr_fcs": Example("papers/geng2023/pr_fcs", (0.26, 0.3), ("v_cap", "i_grid")),
    "indirect_mpc": Example("papers/weights2022/step_placed", (0.04, 0.07), ("i_grid", "power")),
    "grid_current_fcs": Example("papers/guo2023/step_conventional", (0.08, 0.12), CURRENT),
    "model_free": Example("papers/guo2023/damping_off_and_on", (0.06, 0.24), CURRENT),
    "weak_grid_fcs": Example("papers/gupta2022/steps", (0, 0.4), ("i_grid", "power")),
    "direct_mpc": Example("examples/medium_voltage", (0.46, 0.5), ("leg_a", "i_grid")),
    "grid_forming": Example("examples/grid_forming", (0.1, 0.9), ("i_grid", "power")),
    "start_up": Example("examples/start_up", (0, 0.5), ("v_dc", "i_grid")),
    "ride_through": Example("examples/ride_through", (0.15, 0.5), ("v_pcc", "i_grid", "power")),
}


def draw(axes: Axes, chart: str, waves: dict[str, np.ndarray]) -> None:
    if chart == "power":
        v, i = (np.vectorize(clarke)(*(waves[f"{x}_{k}"] for k in "abc")) for x in BOTH)
        power = 1.5e-3 * v * i.conj()
        lines = {"p (kW)": power.real, "q (kvar)": power.imag}
    elif chart in waves:
        lines = {"": waves[chart]}
    else:
        lines = {phase: waves[f"{chart}_{phase}"] for phase in "abc"}
    for (label, values), colour in zip(lines.items(), COLOURS, strict=False):
        axes.plot(1e3 * waves["t"], values, color=colour, linewidth=0.9, label=label)
    if len(lines) > 1:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=1)
    axes.set(ylabel=LABELS.get(chart, "Power"), xmargin=0)
    axes.spines[["top", "right"]].set_visible(False)


def plot(name: str, example: Example) -> None:
    values: dict[str, object] = {"output.step": 1e-5}
    if example.controller:
        values["controller"] = example.controller
    result = lclsim.run(lclsim.load_scenario(SCENARIOS / f"{example.scenario}.yaml", values))
    print(name, {key: result.metrics.get(key) for key in ("thd_percent", "switching_frequency_hz")})
    table = result.to_dataframe().loc[slice(*example.shown)].reset_index()
    waves = {column: table[column].to_numpy() for column in table}
    rows = len(example.charts)
    figure = Figure(figsize=(8, 0.6 + 1.5 * rows), dpi=100, layout="constrained")
    column = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    for axes, chart in zip(column, example.charts, strict=True):
        draw(axes, chart, waves)
    column[-1].set_xlabel("Time (ms)")
    figure.align_ylabels()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    # A palette makes the file a third of the size.
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(64, Image.Quantize.MAXCOVERAGE).save(
        IMAGES / f"{name}_example.png", optimize=True
    )


for name in sys.argv[1:] or EXAMPLES:
    plot(name, EXAMPLES[name])

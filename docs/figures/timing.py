"""Draws the timing of a sample, its delay and its pulse, and that of the dead time."""

import numpy as np
from diagram import IMAGES
from matplotlib import rcParams
from matplotlib.figure import Figure

rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "timing", "font.size": 10})
BLUE, GREY = "#0072b2", "#667085"
NO_DATE = {"Date": None, "Creator": None}
DUTIES = np.array([0.35, 0.7, 0.5])

figure = Figure(figsize=(7.5, 3.8), layout="constrained")
top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=(1, 1.8, 1.4))
top.plot(range(4), [0] * 4, "o", color=GREY)
top.annotate("", (1, 0), (0, 0), arrowprops={"arrowstyle": "->", "color": BLUE, "shrinkB": 5})
top.text(0.5, 0.2, "measure, compute,\nwait one sample", ha="center", color=BLUE)
top.text(1.5, 0.2, "the command of\nsample k acts", ha="center", color=BLUE)
top.set(ylim=(-0.3, 1.2), ylabel="Samples", yticks=[])
middle.plot(np.arange(7) / 2, [1, 0] * 3 + [1], color=GREY, label="carrier")
middle.stairs(DUTIES, range(4), baseline=None, color=BLUE, label="duty ratio")
middle.set(ylabel="PWM", yticks=[0, 1])
middle.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
edges = np.ravel([(k + (1 - duty) / 2, k + (1 + duty) / 2) for k, duty in enumerate(DUTIES)])
bottom.stairs([0, 1] * 3 + [0], [0, *edges, 3], baseline=None, color=BLUE)
bottom.set(ylabel="Leg", yticks=[0, 1], ylim=(-0.2, 2.3))
bottom.annotate("", (1.5, 1.35), (0, 1.35), arrowprops={"arrowstyle": "<->", "color": GREY})
bottom.text(0.5, 1.55, "loop delay, 1.5 T", ha="center", color=GREY)
bottom.set_xticks(range(4), ["k T", "(k + 1) T", "(k + 2) T", "(k + 3) T"])
for axes in (top, middle, bottom):
    axes.axvspan(1, 2, color="#e8f1fa", zorder=0)
    axes.spines[["top", "right"]].set_visible(False)
figure.savefig(IMAGES / "timing.svg", metadata=NO_DATE)

RISE, FALL, DEAD = 1, 3, 0.35
PULSES = {
    "Leg's command": ([RISE, FALL], [0, 1, 0]),
    "Upper switch": ([RISE + DEAD, FALL], [0, 1, 0]),
    "Lower switch": ([RISE, FALL + DEAD], [1, 0, 1]),
    "Leg, current out of the bridge": ([RISE + DEAD, FALL], [0, 1, 0]),
    "Leg, current into the bridge": ([RISE, FALL + DEAD], [0, 1, 0]),
}
figure = Figure(figsize=(7.5, 2.6), layout="constrained")
axes = figure.subplots()
for row, (times, levels) in enumerate(PULSES.values()):
    axes.stairs(0.6 * np.array(levels) - 0.3 - row, [0, *times, 4.3], baseline=None, color=BLUE)
for edge in (RISE, FALL):
    axes.axvspan(edge, edge + DEAD, color="#e8f1fa", zorder=0)
axes.set_xticks([RISE + DEAD / 2, FALL + DEAD / 2], ["dead time"] * 2)
axes.set_yticks(-np.arange(len(PULSES)), PULSES)
axes.tick_params(length=0)
axes.spines[:].set_visible(False)
figure.savefig(IMAGES / "dead_time.svg", metadata=NO_DATE)

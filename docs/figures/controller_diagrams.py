"""Draws the block diagram of each controller that is one chain from reference to bridge."""

from typing import NamedTuple

from diagram import PLANT, Diagram

PITCH, WIDTH = 4.5, 3.1


class Stage(NamedTuple):
    """A box, the signal that leaves it, and what it is fed from the measurements."""

    text: str
    output: str
    measured: str = ""
    through: str = ""  # a box that the measurements pass first


REFERENCE = Stage("Current\nreference", "ig*", "e", "PLL")
RESONANT = Stage("PR and\nfeedforward", "r", "ig, e")
CHAINS = {
    "pi": [
        REFERENCE,
        Stage("PI in dq and\nfeedforward", "", "ig or ic, e"),
        Stage("Damping", "u", "ic - ig"),
        Stage("Modulation", "duties", "v_dc"),
    ],
    "pr": [
        REFERENCE,
        RESONANT,
        Stage("Damping and\nharmonics", "u", "ic, ig"),
        Stage("Modulation", "duties", "v_dc"),
    ],
    "pr_mpc": [
        REFERENCE,
        RESONANT,
        Stage("Predictive\nvoltage law", "u", "ic, vc, ig", "Prediction,\nobserver"),
        Stage("Modulation", "duties", "v_dc"),
    ],
    "pr_fcs": [
        REFERENCE,
        RESONANT._replace(output="vc*"),
        Stage(
            "Cheapest state\nwithin the limit", "state", "ic, vc, ig", "Prediction\npast the delay"
        ),
    ],
    "indirect_mpc": [
        REFERENCE,
        Stage("Steady state\nof the filter", "x*", "e"),
        Stage("One-step\noptimum K", "u", "ig, e", "Observer,\nprediction"),
        Stage("Limit and\nmodulation", "duties", "v_dc"),
    ],
    "multivariable_fcs": [
        REFERENCE,
        Stage("Steady state,\nfeedback of ig", "x*", "ig, e"),
        Stage("Cheapest of\n8 states", "state", "ic, vc, ig, e", "Prediction\npast the delay"),
    ],
    "grid_current_fcs": [
        REFERENCE,
        Stage("Least error of\nig and damping", "state", "ic, vc, ig, e", "Exact\nmodel"),
    ],
    "model_free": [
        REFERENCE,
        Stage("Least error\nof ig", "state", "ic, vc, ig", "Estimates\nF, D and H"),
    ],
    "weak_grid_fcs": [
        REFERENCE._replace(text="Power\nreference", output="S*"),
        Stage("P and Q loops,\nor synchronising", "", "ig, e"),
        Stage("Damping\nand limit", "i*", "v"),
        Stage("Nearest\nstate", "state", "i, v, ig"),
    ],
    "direct_mpc": [
        REFERENCE,
        Stage("Error from the\nsteady state", "error", "ic, vc, ig, v_pcc"),
        Stage("Cost over\nN samples", "centre"),
        Stage("Sphere\ndecoder", "legs"),
    ],
}


def draw(name: str, stages: list[Stage]) -> None:
    d = Diagram()
    boxes = [d.box(stage.text, (PITCH * k, 0), WIDTH) for k, stage in enumerate(stages)]
    end, bus = PITCH * len(stages), -4.0
    boxes.append(d.box("Delay, bridge,\nfilter and grid", (end, 0), WIDTH, PLANT))
    d.arrow((-2.9, 0), boxes[0].W)
    d.text("p, q", (-2.3, 0.35))
    for k, stage in enumerate(stages):
        x = PITCH * k
        d.arrow(boxes[k].E, boxes[k + 1].W)
        d.text(stage.output, (x + PITCH / 2, 0.35))
        if not stage.measured:
            continue
        target = boxes[k]
        if stage.through:
            target = d.box(stage.through, (x, -2.2), WIDTH)
            d.arrow(target.N, boxes[k].S)
        if k:
            d.branch((x, bus), target.S)
        else:
            d.arrow(boxes[-1].S, (end, bus), (x, bus), target.S)
        d.text(stage.measured, (x, bus - 0.4))
    d.save(name)


for name, stages in CHAINS.items():
    draw(name, stages)

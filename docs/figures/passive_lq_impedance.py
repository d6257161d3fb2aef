"""Draws the output impedance of `passive_lq` on the comparison's plant, from switched runs."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lclsim

HERE = Path(__file__).resolve().parent
# Every half order below 1.3 kHz, so that the resonators' peaks and the dips between both show.
FREQUENCIES = [10, 20, 30, 40, 45, 55, 60, *range(75, 1301, 25), 1500, 2000, 2500, 3000, 4000]

values = {
    "controller": {"type": "passive_lq"},
    "impedance": {"points": 0, "frequencies": FREQUENCIES, "amplitude": 0.003},
}
scan = lclsim.scan_impedance(
    lclsim.load_scenario(HERE.parents[1] / "scenarios/benchmark/plant.yaml", values)
)
figure = Figure(figsize=(8, 4.6), layout="constrained")
size, angle = figure.subplots(2, sharex=True)
for name, sequence in (("Positive", scan.positive), ("Negative", scan.negative)):
    style = {"marker": ".", "linewidth": 0.8, "label": f"{name} sequence"}
    size.loglog(sequence.frequency, abs(sequence.impedance), **style)
    angle.semilogx(sequence.frequency, np.angle(sequence.impedance, deg=True), **style)
    print(name, sequence.non_passive_bands())
angle.axhspan(-90, 90, color="0.93", zorder=0)
size.set_ylabel("Magnitude (ohm)")
size.legend(frameon=False, loc="upper left")
angle.set(xlabel="Frequency (Hz)", ylabel="Angle (deg); passive in grey", yticks=[-90, 0, 90])
figure.savefig(HERE.parent / "images" / "passive_lq_impedance.png", dpi=110)

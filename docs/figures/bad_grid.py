"""Draws the README's figure: three controllers, untuned, on bad_grid.yaml."""

from pathlib import Path

from matplotlib.figure import Figure

import lclsim

HERE = Path(__file__).resolve().parent
SAG, SHOWN = 0.6, (0.54, 0.8)
# The sample times make all switch near 10 kHz.
CONTROLLERS = {
    "pi": ("the usual PI", 50e-6),
    "multivariable_fcs": ("the best published one", 15e-6),
    "passive_lq": ("ours", 50e-6),
}

figure = Figure(figsize=(9, 5.4), layout="constrained")
axes = figure.subplots(len(CONTROLLERS), sharex=True, sharey=True)
for ax, (kind, (role, sample_time)) in zip(axes, CONTROLLERS.items(), strict=True):
    values = {"controller.type": kind, "controller.sample_time": sample_time}
    result = lclsim.run(lclsim.load_scenario(HERE / "bad_grid.yaml", values))
    table = result.to_dataframe().reset_index()
    table = table[table["t"].between(*SHOWN)]
    for phase, colour in zip("abc", ("#0072b2", "#d55e00", "#009e73"), strict=True):
        ax.plot(1e3 * (table["t"] - SAG), table[f"i_grid_{phase}"], color=colour, linewidth=0.9)
    thd = result.metrics["before.thd_percent"]
    ax.set_title(f"{kind}, {role}: THD {thd:.1f} % before the sag", loc="left", fontsize=11)
    ax.axvspan(0, 1e3 * (SHOWN[1] - SAG), color="0.93", zorder=0)
    ax.set_xmargin(0)
    ax.spines[["top", "right"]].set_visible(False)
    print(kind, result.metrics["before.switching_frequency_hz"], result.stable)
axes[1].set_ylabel("Grid current (A)")
axes[-1].set_xlabel("Time from a phase-to-phase sag to 50 % (ms)")
figure.savefig(HERE.parent / "images" / "bad_grid.png", dpi=130)

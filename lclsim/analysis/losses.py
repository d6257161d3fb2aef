"""The semiconductors' losses: which device carries and switches what, and the metrics."""

from collections.abc import Callable
from typing import NamedTuple

from lclsim.analysis.figures import Figures, Span
from lclsim.analysis.waveforms import Waveforms
from lclsim.scenario.schema.converter import Converter
from lclsim.scenario.schema.metric_names import LOSS_METRICS
from pycontrollers.master.weights import Weights

__all__ = ["add_losses", "loss_weights"]

_EACH_KIND = 6  # devices: an upper and a lower one in each leg
_CAUSES = ("conduction", "switching")


class _Duty(NamedTuple):
    """The paths of `Weights` on which a device conducts, and the edges at which it switches."""

    paths: tuple[str, ...]
    edges: str = ""


_DUTIES = {
    "two_level": {
        "transistor": _Duty(("forward",), "forward"),
        "diode": _Duty(("reverse",), "forward"),
    },
    "npc": {
        "transistor": _Duty(("forward",), "forward"),
        "diode": _Duty(("reverse",), "reverse"),
        "inner_transistor": _Duty(("forward", "neutral"), "reverse"),
        "inner_diode": _Duty(("reverse",)),
        "clamp_diode": _Duty(("neutral",), "forward"),
    },
    "t_type": {
        "transistor": _Duty(("forward",), "forward"),
        "diode": _Duty(("reverse",), "reverse"),
        "inner_transistor": _Duty(("neutral",), "reverse"),
        "inner_diode": _Duty(("neutral",), "forward"),
    },
}


def loss_weights(converter: Converter) -> dict[str, Weights]:
    """Return the signals to record: the energy that all devices of a kind have lost, by cause."""
    if (losses := converter.losses) is None:
        return {}
    found = {}
    for kind, duty in _DUTIES[converter.topology if converter.levels == 3 else "two_level"].items():
        family = kind.rpartition("_")[2]
        device = getattr(losses, kind) or getattr(losses, family)
        conduction = {f"{path}_charge": device.v0 for path in duty.paths}
        conduction |= {f"{path}_square": device.r for path in duty.paths}
        # A diode recovers as a transistor turns on. A transistor's energy is for both its edges.
        edges = ("on",) if family == "diode" else ("on", "off")
        each = device.energy / (len(edges) * losses.at_voltage * losses.at_current)
        switching = {f"{duty.edges}_{edge}": each for edge in edges if duty.edges}
        found[f"{kind}_conduction_energy"] = Weights(**conduction)
        found[f"{kind}_switching_energy"] = Weights(**switching)
    return found


def add_losses(
    figures: Figures, closed_rows: Waveforms, span: Span, mean_power: Callable[[], float]
) -> None:
    """Add the losses that were recorded; `mean_power` gives the active power at the PCC."""
    kinds = [kind for kind in _DUTIES["npc"] if f"{kind}_conduction_energy" in closed_rows]
    if not kinds:
        figures.omit(LOSS_METRICS, "it needs converter.losses")
        return
    lost = 0.0
    for cause in _CAUSES:
        total = 0.0
        for kind in kinds:
            energy = closed_rows[f"{kind}_{cause}_energy"]
            mean = (energy[-1] - energy[0]) / (closed_rows.t[-1] - closed_rows.t[0])
            figures.add(f"{kind}_{cause}_loss_w", mean / _EACH_KIND, span, "mean of the six")
            total += mean
        figures.add(f"{cause}_loss_w", total, span, "mean, whole bridge")
        lost += total
    if power := mean_power():
        # Exporting, the DC side gives the losses as well. Importing, it gets that much less.
        share = power / (power + lost) if power > 0 else max(1 + lost / power, 0.0)
        figures.add("efficiency_percent", 100 * share, span, "of the semiconductors alone")
    figures.omit(["efficiency_percent"], "no power flows")
    figures.omit(LOSS_METRICS, "this bridge has no such device")

"""Running the exported C in the loop, beside the kernel in double precision."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lclsim.results.result import Result, evaluate
from lclsim.scenario import Scenario
from lclsim.simulation.preparation import PreparedScenario
from pycontrollers.kernel import Kernel

__all__ = ["SCATTER_RUNS", "Proof", "prove", "run_with"]

SCATTER_RUNS = 8
_NUDGE = 1e-4  # of the current sensors' gain: enough to change a decision, and no metric
_SIGMAS = 4  # for the difference of two runs, with a deviation from so few
_SHARE_OF_THD, _POINTS = 0.02, 0.02
_CURRENT_PERCENT = 0.5
_QUANTITIES = {"i_grid": "A", "i_conv": "A", "v_pcc": "V", "v_dc": "V"}


@dataclass(frozen=True)
class ThdPair:
    """One THD of the grid current, in percent. `scatter` is the kernel's standard deviation."""

    metric: str
    kernel: float
    firmware: float | None
    scatter: float | None

    @property
    def allowed(self) -> float:
        """The difference that is accepted, in points."""
        return max(_SHARE_OF_THD * self.kernel, _POINTS, _SIGMAS * (self.scatter or 0))

    @property
    def agrees(self) -> bool:
        """Whether the two are within that."""
        return self.firmware is not None and abs(self.firmware - self.kernel) <= self.allowed


@dataclass(frozen=True)
class Difference:
    """Between two runs' waveforms, over all phases and the whole run."""

    quantity: str
    unit: str
    rms: float
    largest: float
    percent: float
    """`rms` in percent of the waveform's own."""


@dataclass(frozen=True)
class Proof:
    """How the C differs from the kernel in the same loop."""

    kernel: Result
    firmware: Result
    thd: tuple[ThdPair, ...]
    differences: tuple[Difference, ...]
    allowed_current_percent: float

    @property
    def faults(self) -> list[str]:
        """Why the export is not proven; empty if it is."""
        for name, run in (("kernel", self.kernel), ("C", self.firmware)):
            if run.divergence:
                return [f"the run with the {name} diverged: {run.divergence}"]
        found = [
            f"{pair.metric} is {'missing' if pair.firmware is None else f'{pair.firmware:.3f} %'} "
            f"with the C and {pair.kernel:.3f} % with the kernel, more than "
            f"{pair.allowed:.3f} points apart"
            for pair in self.thd
            if not pair.agrees
        ]
        if not self.thd:
            found.append(f"there is no THD to compare: {self.kernel.why_missing('thd_percent')}")
        found += [
            f"the grid currents differ by {each.percent:.3g} % RMS, more than "
            f"{self.allowed_current_percent:.3g} %"
            for each in self.differences
            if each.quantity == "i_grid" and each.percent > self.allowed_current_percent
        ]
        if self.kernel.stable is False:
            found.append("the loop is unstable with the kernel itself")
        elif self.firmware.stable is False:
            found.append("the loop is unstable with the C")
        return found


def prove(
    scenario: Scenario,
    firmware: Kernel,
    compiler: str,
    on_run: Callable[[], None],
    on_build: Callable[[str], None] | None,
) -> Proof:
    """Run a scenario with its own kernel and with `firmware` in its place."""

    def run(variant: Scenario, kernel: Kernel | None = None) -> Result:
        result = run_with(variant, kernel, compiler, on_build)
        on_run()
        return result

    original, exported = run(scenario), run(scenario, firmware)
    # Any rounding leads a finite-set controller to another sequence of states, as good as its own.
    nudges = () if scenario.controller.modulated else range(1, SCATTER_RUNS + 1)
    metrics, allowed = [original.metrics], _CURRENT_PERCENT
    for n in nudges:
        other = run(_nudged(scenario, (-1) ** n * n * _NUDGE))
        metrics.append(other.metrics)
        current = [d.percent for d in _differences(original, other) if d.quantity == "i_grid"]
        allowed = max([allowed, *(1.5 * percent for percent in current)])
    thd = tuple(
        ThdPair(name, value, exported.metrics.get(name), _deviation([m.get(name) for m in metrics]))
        for name, value in original.metrics.items()
        if name.rpartition(".")[2] == "thd_percent"
    )
    return Proof(original, exported, thd, _differences(original, exported), allowed)


def run_with(
    scenario: Scenario,
    kernel: Kernel | None,
    compiler: str = "auto",
    on_build: Callable[[str], None] | None = None,
) -> Result:
    """Run a scenario, with any `kernel` in the place of its own."""
    with PreparedScenario(scenario, compiler, on_build) as prepared:
        if kernel:
            prepared.use_kernel(kernel)
        master = prepared.start()
        master.run()
        return evaluate(scenario, prepared.recording(master))


def _nudged(scenario: Scenario, share: float) -> Scenario:
    gains = {}
    for name in ("i_grid", "i_conv"):
        given = getattr(getattr(scenario.sensors, name), "gain", (1.0,) * 3)
        gains[f"sensors.{name}.gain"] = [gain * (1 + share) for gain in given]
    return scenario.with_values(gains)


def _deviation(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.stdev(known) if len(known) > 1 else None


def _differences(first: Result, second: Result) -> tuple[Difference, ...]:
    if first.divergence or second.divergence:
        return ()
    found = []
    for quantity, unit in _QUANTITIES.items():
        traces = first.waveforms, second.waveforms
        if quantity in traces[0] or traces[0].has_phases(quantity):
            a, b = (w[quantity] if quantity in w else w.phases(quantity) for w in traces)
            rms, size = (float(np.sqrt(np.mean(np.square(x)))) for x in (a - b, a))
            percent = 100 * rms / size if size else 0.0
            found.append(Difference(quantity, unit, rms, float(np.abs(a - b).max()), percent))
    return tuple(found)

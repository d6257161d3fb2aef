"""The course of a scan: find a grid to measure on, sweep, refine, and judge."""

import math
import os
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.scenario.pulses import pulses_reach_pcc
from lclsim.simulation.preparation import PreparedScenario
from lclsim.studies.design.conditions import left_out, steady
from lclsim.studies.design.hardware import resonance
from lclsim.studies.design.limit import OFF_TARGET, try_run
from lclsim.studies.frame.progress import Progress
from lclsim.studies.frame.result import Output
from lclsim.studies.frame.summary import shown
from lclsim.studies.impedance import grids
from lclsim.studies.impedance.injection import Injector, Point
from lclsim.studies.impedance.nyquist import Nyquist, nyquist
from lclsim.studies.impedance.response import Response
from lclsim.studies.impedance.result import ImpedanceScan
from lclsim.studies.impedance.tones import Tone, Tones

__all__ = ["scan_impedance"]

_FEWEST_POINTS = 12  # for a Nyquist plot
_ROUGH = 0.3
_POINTS_AT_CRITICAL = 3
_RUN_SECONDS = 1.5
_NOISY = 0.2


def scan_impedance(
    scenario: Scenario | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    also: Iterable[str] = (),
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
) -> ImpedanceScan:
    """Measure the converter's output impedance, as the scenario is before any event.

    Parameters
    ----------
    scenario
        A scenario, or the path of its file. Its `impedance` section shapes the scan.
    out
        A folder for ``impedance.json``, a CSV table for each curve, and ``report.html``.
    also
        Formats in which to save each chart there too: png, svg or pdf.
    progress
        Called with the frequencies measured so far, and the most that there will be.
    compiler, on_build
        As for `lclsim.run`.

    Returns
    -------
    ImpedanceScan
        Without curves if the loop is unstable on every grid that was tried.
    """
    scenario, output = scenario_of(scenario), Output(out, also)
    with scenario.locating_problems():
        base = steady(scenario)
        PreparedScenario(base, compiler, on_build).close()
        scan = _scan(scenario, base, compiler, progress)
    return output.deliver(scan)


class _Sweep:
    """The points measured so far."""

    def __init__(
        self, injector: Injector, grid: float, most: int, progress: Progress | None
    ) -> None:
        self._injector, self._grid, self._most, self._progress = injector, grid, most, progress
        self.points: dict[Fraction, Point | None] = {}

    def add(self, tone: Tone) -> bool:
        """Measure a tone unless it is known; tell whether it was new."""
        if tone.order in self.points:
            return False
        self.points[tone.order] = self._injector.measure(tone)
        if self._progress is not None:
            self._progress(min(len(self.points), self._most), self._most)
        return True

    def response(self) -> Response:
        return Response(filter(None, self.points.values()), self._grid)

    def smooth(self, tones: Tones, count: int) -> None:
        """Halve up to `count` intervals, those over which the admittance changes most first."""
        for _ in range(count):
            response = self.response()
            roughness, ends = response.roughness(), response.frequency
            rough = [place for place in np.argsort(-roughness) if roughness[place] > _ROUGH]
            middles = (tones.near(math.sqrt(ends[place] * ends[place + 1])) for place in rough)
            if not any(map(self.add, middles)):
                return


def _scan(
    scenario: Scenario, base: Scenario, compiler: str, progress: Progress | None
) -> ImpedanceScan:
    settings, tones = scenario.impedance, Tones(base, scenario.impedance)
    has_loop = base.controller.type != "playback"
    run = try_run(base, compiler, _RUN_SECONDS) if has_loop else None
    scan = ImpedanceScan(scenario, run, grids.has_steady_state(base), _omissions(scenario))
    for candidate in grids.candidates(base):
        trial = run if candidate is base or not has_loop else try_run(candidate, compiler)
        if trial is None or trial.stable:
            injector = Injector(candidate, settings, tones, compiler)
            if injector.baseline is not None:
                break
    else:
        return scan
    if injector.breaker_opened:
        raise KeyProblem(
            "breaker",
            "the controller holds it open, so the grid does not see the converter; choose "
            "settings with which it connects, or a longer impedance.settling_time",
        )

    if trial is not None and trial.outcome.startswith(OFF_TARGET):
        missed = trial.outcome.removeprefix(OFF_TARGET)
        scan.warnings.append(f"the impedance is that of a loop that rests off target: {missed}")
    if pulses_reach_pcc(candidate):
        scan.warnings.append(
            "behind an L filter the bridge's pulses reach the PCC, and may bias the voltage that "
            "the scan reads; confirm the result with converter.bridge: averaged"
        )

    planned = [*tones.sweep(), *tones.listed()]
    sweep = _Sweep(injector, base.grid.frequency, len(planned) + settings.points, progress)
    for tone in planned:
        sweep.add(tone)
    if settings.points >= _FEWEST_POINTS and sweep.response().frequency.size > 2:
        sweep.smooth(tones, settings.points - _POINTS_AT_CRITICAL)
        if not grids.is_stiff(base):
            scan.nyquist = _judge(sweep, tones, (base, candidate), compiler, scan.warnings)
    if sweep.response().frequency.size:
        scan.take(sweep.response(), candidate, injector.amplitude)
    scan.warnings += _doubts(scan, sweep, tones)
    return scan


def _judge(
    sweep: _Sweep, tones: Tones, both: tuple[Scenario, Scenario], compiler: str, warnings: list[str]
) -> Nyquist:
    """Apply the criterion, and measure again where the loci come closest to -1."""
    own, scanned = (grids.grid_impedance(each, compiler, warnings) for each in both)
    found = nyquist(sweep.response(), own, scanned)
    for _ in range(_POINTS_AT_CRITICAL):
        if sweep.add(tones.near(found.critical_hz)):
            found = nyquist(sweep.response(), own, scanned)
    return found


def _omissions(scenario: Scenario) -> list[str]:
    found = left_out(scenario)
    if scenario.grid.recording is not None:
        found.append("grid.recording: the scan uses a pure sine of the nominal voltage instead")
    resistances, inductances = scenario.grid.impedance(scenario.converter.rated_power)
    if len(set(resistances)) > 1 or len(set(inductances)) > 1:
        found.append("grid: the phases' impedances differ, and the margin is that for their mean")
    return found


def _doubts(scan: ImpedanceScan, sweep: _Sweep, tones: Tones) -> list[str]:
    found, scenario = [], scan.scenario
    if lost := [order for order, point in sweep.points.items() if point is None]:
        where = ", ".join(shown(float(order * scenario.grid.frequency), "Hz") for order in lost)
        found.append(f"the tone made the run diverge at {where} in dq; lower impedance.amplitude")
    if scan.dq is not None and (noisy := int(np.sum(scan.dq.uncertainty > _NOISY))):
        found.append(
            f"{noisy} of {scan.dq.frequency.size} points are uncertain by more than "
            f"{100 * _NOISY:.0f} %; try a longer impedance.window or impedance.settling_time, or "
            "another impedance.amplitude"
        )
    if scan.nyquist is not None and (ringing := grids.cable_resonance(scenario)) > tones.highest:
        found.append(
            f"cable: it resonates at about {shown(ringing, 'Hz')}, of which the margin knows "
            "nothing; raise impedance.highest, or see the poles of lclsim design"
        )
    resonant = resonance(scenario)
    too_low = resonant and (resonant.frequency_hz or 0) > tones.highest
    if scan.nyquist is not None and (too_low or scenario.impedance.lowest > 5):
        found.append(
            "the margin knows nothing beyond the frequencies scanned, which should reach from "
            "below the PLL's bandwidth to above the resonance; see impedance.lowest and highest"
        )
    return found

"""The grids of a scan: the scenario's, and a stiffer one on which the loop is stable."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from lclsim.scenario import Scenario
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.studies.design.averaged_plant import AveragedPlant, NotLinear
from lclsim.studies.design.conditions import (
    GridSide,
    OperatingPoint,
    ideal,
    operating_point,
    peak_voltage,
    with_grid,
)
from lclsim.studies.impedance.nyquist import GridImpedance

__all__ = ["cable_resonance", "candidates", "grid_impedance", "has_steady_state", "is_stiff"]


def is_stiff(scenario: Scenario) -> bool:
    """Tell whether there is no impedance between the PCC and the source."""
    side = GridSide.of(scenario)
    return not side.whole_resistance and not side.whole_inductance


def cable_resonance(scenario: Scenario) -> float:
    """Return the lowest frequency in Hz at which the cable makes the impedance peak, or 0."""
    if scenario.cable is None:
        return 0.0
    frequencies = np.geomspace(scenario.grid.frequency, 1e8, 20000)
    falling = np.diff(GridSide.of(scenario).series(frequencies).imag) < 0
    return float(frequencies[falling.argmax() if falling.any() else -1])


def has_steady_state(scenario: Scenario) -> bool:
    """Tell whether the grid can carry what the references ask for."""
    return scenario.controller.type == "playback" or _load_flow(scenario)[1] is not None


def _load_flow(scenario: Scenario) -> tuple[float, OperatingPoint | None]:
    source = peak_voltage(scenario) * fmean(each_phase(scenario.grid.phase_scale))
    return source, operating_point(scenario, source) if source else None


def candidates(scenario: Scenario) -> Iterator[Scenario]:
    """Yield the scenarios to scan on, the best first.

    A stiff grid gives the least noise and the shortest transients, but a capacitor at the PCC
    cannot lie across it. The source is set so that the PCC voltage stays the scenario's.
    """
    if is_stiff(scenario):
        yield scenario
        return
    lcl, side = scenario.filter, GridSide.of(scenario)
    may_be_stiff = scenario.plant is None and (lcl.L2 + side.feeder.leakage > 0 or lcl.C == 0)
    source, point = _load_flow(scenario)
    for share in (0, 1, 0.25) if may_be_stiff else (1, 0.25, 0.05):
        if share == 1:
            yield scenario
            continue
        stiffer = with_grid(scenario, share * side.resistance, share * side.inductance)
        if share == 0:  # its resonances would drown the tones near them
            stiffer = stiffer.with_values({"cable": None})
        if point is not None and scenario.controller.type != "playback":
            needed = GridSide.of(stiffer).source_voltage(
                scenario.grid.frequency, point.v_pcc, point.i_grid
            )
            scales = [abs(needed) / source * each for each in each_phase(scenario.grid.phase_scale)]
            stiffer = stiffer.with_values({"grid.phase_scale": scales})
        yield stiffer


def grid_impedance(scenario: Scenario, compiler: str, warnings: list[str]) -> GridImpedance:
    """Return what the converter sees beyond the PCC, which in a user's plant only its FMU knows."""
    if scenario.plant is not None:
        try:
            return AveragedPlant(ideal(scenario), compiler).grid_impedance
        except NotLinear as reason:
            warning = f"the margin counts only `grid` and `load` beyond the PCC, because {reason}"
            warnings += [warning] * (warning not in warnings)
    return GridSide.of(scenario).impedance

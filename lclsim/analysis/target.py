"""The one judgement of whether a converter delivers what it is asked for.

`aims` says what is asked. A control mode whose target is not the plain reference adds a branch
there, and the verdict, its words and every study follow.
"""

import math
from typing import NamedTuple

import numpy as np

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.faults import Fault
from lclsim.analysis.figures import Figures, format_metric
from lclsim.analysis.forming import droops
from lclsim.analysis.fourier import Cycles
from lclsim.analysis.operation import Operation
from lclsim.analysis.supported import Support
from lclsim.scenario import Scenario
from lclsim.scenario.timeline import scenario_at, timeline_of
from pycontrollers.controllers import ControllerSettings

NAMES = ("on_target", "target_error_percent")
_PEAK_PER_LINE_RMS = math.sqrt(2 / 3)
# The controllers' default current limit, over the rated current.
_OVERLOAD = 1.5
_AT_A_LIMIT = 0.97
_WORDS = {
    "p_w": "P",
    "q_var": "Q",
    "i_d_a": "i_d",
    "i_q_a": "i_q",
    "negative_current_a": "the negative-sequence current",
    "dc_voltage_v": "the DC voltage",
    "capacitor_voltage_v": "the capacitor voltage",
    "inner_voltage_v": "the voltage that it forms",
}


class Aim(NamedTuple):
    """A metric's value as asked for and as obtained, and the size that their gap is a share of."""

    metric: str
    wanted: float
    obtained: float
    base: float

    @property
    def error(self) -> float:
        return (self.obtained - self.wanted) / self.base

    def __str__(self) -> str:
        obtained, wanted = (format_metric(self.metric, x) for x in (self.obtained, self.wanted))
        return f"{_WORDS.get(self.metric, self.metric)} is {obtained} instead of {wanted}"


def aims(now: Scenario, point: Operation, rating: float) -> list[Aim] | str:
    """Return what is asked of the converter at an instant, or why nothing is. `rating` is in VA."""
    wanted, peak = now.reference, _PEAK_PER_LINE_RMS * now.grid.voltage
    if now.controller.type == "playback":
        return "a playback follows no reference"
    if point.blocked and now.converter.enabled is False:
        return "the scenario blocks the bridge"
    if point.islanded and getattr(now.controller, "mode", "") in ("standalone", "wait"):
        return [Aim("capacitor_voltage_v", peak, abs(point.phasor("v_cap")), peak)]
    if point.islanded and not (_demand(now) or wanted.v_dc):
        return "the breaker is open, and the references ask for nothing"

    rated_current = rating / (1.5 * peak)
    if wanted.v_dc is not None:
        # On the link's energy, since a few per cent of its voltage are the whole margin.
        active = Aim("dc_voltage_v", wanted.v_dc, point.dc_voltage, wanted.v_dc / 2)
    elif wanted.i_d is not None:
        active = Aim("i_d_a", wanted.i_d, point.current_dq.real, rated_current)
    else:
        active = Aim("p_w", wanted.p, point.power.real, rating)
    if wanted.i_q is not None:
        return [active, Aim("i_q_a", wanted.i_q, point.current_dq.imag, rated_current)]
    return [active, Aim("q_var", wanted.q, point.power.imag, rating)]


def forming_aims(
    first: Scenario, now: Scenario, point: Operation, rating: float
) -> list[Aim] | str:
    """Return what its droops ask of a grid-forming converter, on a grid or in an island."""
    if point.blocked:
        return aims(now, point, rating)
    found = droops(first, now, point, rating)
    if isinstance(found, str):
        return found
    peak = _PEAK_PER_LINE_RMS * first.grid.voltage
    return [
        Aim("p_w", found.wanted_power, found.power, rating),
        # Twice the tolerance, since no loop makes up for the bridge's own errors.
        Aim("inner_voltage_v", found.wanted_voltage, found.voltage, 2 * peak),
    ]


def supported_aims(support: Support, rating: float) -> list[Aim] | str:
    """Return what is asked of a converter that supports the grid."""
    now, point = support.now, support.point
    plain = aims(now.model_copy(update={"reference": support.reference(rating)}), point, rating)
    if isinstance(plain, str) or point.islanded or point.blocked or not support.disturbance > 0.5:
        return plain
    wanted, obtained, negative = support.fault_currents()
    rated_current = rating / (1.5 * _PEAK_PER_LINE_RMS * support.first.grid.voltage)
    in_fault = [
        Aim("i_d_a", wanted.real, obtained.real, rated_current),
        Aim("i_q_a", wanted.imag, obtained.imag, rated_current),
        Aim("negative_current_a", negative, abs(point.phasor("i_grid", 1)), rated_current),
    ]
    # Near the dead band, it depends on the transient whether the support has begun.
    return min(plain, in_fault, key=_error) if support.disturbance < 1.5 else in_fault


def add_target(
    figures: Figures, point: Operation, conditions: Conditions, faults: list[Fault]
) -> None:
    """Add `on_target` and its error, over cycles in which no event begins and no ramp ends."""
    scenario, cycles = conditions.scenario, point.cycles
    assert scenario is not None
    states = [segment.first for segment in timeline_of(scenario).segments]
    largest = max(map(_demand, states))
    is_asked = largest or any(state.reference.v_dc for state in states)
    if not (is_asked or isinstance(scenario.controller, ControllerSettings)):
        figures.omit(NAMES, "the scenario gives this controller no reference")
        return
    rating = math.sqrt(3) * scenario.grid.voltage * conditions.current_scale
    if not conditions.rated_current:
        rating = max(rating, largest, abs(point.power))

    def asked(point: Operation) -> list[Aim] | str:
        # A ramp's value in the middle is its mean.
        now = scenario_at(scenario, sum(point.cycles.span) / 2)
        if now.controller.type == "grid_forming":
            return forming_aims(scenario, now, point, rating)
        support = Support.of(scenario, now, point, faults)
        return supported_aims(support, rating) if support else aims(now, point, rating)

    found, tolerance, remarks = asked(point), conditions.settings.target_tolerance, []
    if isinstance(found, str) or not math.isfinite(error := _error(found)):
        figures.omit(NAMES, found if isinstance(found, str) else "its signals were not recorded")
        return
    if error > tolerance and cycles.count > 1:
        # A slow loop may arrive within the cycles.
        late = Operation(Cycles(cycles.closed_rows, cycles.frequency, max(cycles.count // 4, 1)))
        if not isinstance(latest := asked(late), str) and _error(latest) < 0.9 * error:
            point, found, error = late, latest, _error(latest)
            remarks = ["still approaching it"]
    span = point.cycles.span
    figures.add("target_error_percent", 100 * error, span, "from the references, over the rating")
    if error <= tolerance:
        figures.add("on_target", True, span, f"within {100 * tolerance:g} % of the rating")
        return
    now = scenario_at(scenario, sum(span) / 2)
    limit = _OVERLOAD * (scenario.converter.rated_power or largest)
    causes = _causes(now, point, limit / (1.5 * _PEAK_PER_LINE_RMS * scenario.grid.voltage))
    if now.controller.type == "grid_forming" and not point.blocked:
        causes = _forming_causes(scenario, now, point, rating)
    text = " and ".join(str(aim) for aim in found if abs(aim.error) > tolerance / len(found))
    figures.add("on_target", False, span, ", ".join([text, *(causes or remarks)]))


def _error(found: list[Aim]) -> float:
    return math.hypot(*(aim.error for aim in found))


def _demand(now: Scenario, peak_voltage: float | None = None) -> float:
    """Return the apparent power that the references name, in VA."""
    wanted = now.reference
    per_ampere = 1.5 * (peak_voltage or _PEAK_PER_LINE_RMS * now.grid.voltage)
    active = wanted.p if wanted.i_d is None else per_ampere * wanted.i_d
    return math.hypot(active, wanted.q if wanted.i_q is None else per_ampere * wanted.i_q)


def _forming_causes(first: Scenario, now: Scenario, point: Operation, rating: float) -> list[str]:
    found, causes = droops(first, now, point, rating), []
    if not isinstance(found, str) and found.current_limit:
        causes.append(f"at the current limit of {format_metric('limit_a', found.current_limit)}")
    elif point.islanded and getattr(now.controller, "connect", False):
        causes.append("while it tries to connect")
    elif now.converter.dead_time and not now.converter.dead_time_compensation:
        causes.append("with a dead time that is not compensated")
    return causes + _at_voltage_limit(now, point)


def _at_voltage_limit(now: Scenario, point: Operation) -> list[str]:
    if not point.modulation_depth(now) > _AT_A_LIMIT:
        return []
    return [f"at the voltage limit of {format_metric('dc_voltage_v', point.dc_voltage)} DC"]


def _causes(now: Scenario, point: Operation, default_limit: float) -> list[str]:
    if point.blocked:
        return ["as the bridge is blocked"]
    if point.islanded:
        return ["as the breaker is open"]
    causes, rows = [], point.cycles.rows
    own = getattr(now.controller, "settings", {}).get("current_limit")
    limit = getattr(now.controller, "current_limit", own) or default_limit
    aimed = abs(point.phasor("i_grid"))
    if "i_ref_alpha" in rows and "i_ref_beta" in rows:
        aimed = float(np.hypot(rows["i_ref_alpha"], rows["i_ref_beta"]).max())
        # A built-in controller aims lower than asked only at a limit, which may be one of its own.
        is_full = getattr(now.controller, "soft_start", math.inf) < point.cycles.span[0]
        asked = _demand(now, abs(point.phasor("v_pcc")))
        if is_full and 1.5 * aimed * abs(point.phasor("v_pcc")) < _AT_A_LIMIT * asked:
            limit = aimed
    if isinstance(limit, int | float) and _AT_A_LIMIT * limit < aimed < limit / _AT_A_LIMIT:
        causes.append(f"at the current limit of {format_metric('limit_a', limit)}")
    return causes + _at_voltage_limit(now, point)

"""The steady conditions under which a loop is examined, and its fundamental's load flow."""

import math
from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from lclsim.analysis.forming import DroopLaw
from lclsim.scenario import Scenario
from lclsim.scenario.circuit import Circuit
from lclsim.scenario.network import Feeder
from lclsim.scenario.schema.grid import WAVEFORM_KEYS
from lclsim.simulation import nominal
from pycontrollers.controllers import ControllerSettings

__all__ = [
    "GridSide",
    "OperatingPoint",
    "ideal",
    "left_out",
    "operating_point",
    "peak_voltage",
    "steady",
    "with_grid",
]

_CIRCUIT_AND_CONTROL = (
    "name", "description", "duration", "start", "converter", "filter", "grid", "breaker", "load",
    "transformer", "cable", "plant", "sensors", "controller", "reference",
)  # fmt: skip
_NOT_WHILE_RUNNING = (
    "converter.protection", "converter.precharge", "converter.dc_link.chopper",
    "converter.dc_link.start_voltage",
)  # fmt: skip
_OF_REAL_SWITCHES = (
    "converter.dead_time", "converter.dead_time_compensation", "converter.minimum_pulse",
    "converter.neutral_point", "converter.losses",
)  # fmt: skip
# A gentle start keeps a loop that is stable for small signals out of the voltage limit.
_SOFT_START = 0.05
_NEWTON_STEPS = 12


class GridSide(NamedTuple):
    """What lies beyond the filter, as the mean of the phases.

    `resistance` and `inductance` are those of the section `grid`, which lies behind the `feeder`.
    """

    resistance: float
    inductance: float
    load_conductance: float
    load_inductance: float = 0.0
    feeder: Feeder = Feeder()

    @classmethod
    def of(cls, scenario: Scenario) -> "GridSide":
        resistances, inductances = scenario.grid.impedance(scenario.converter.rated_power)
        conductance = inductance = 0.0
        if (load := scenario.load) and load.connected:
            ohms, henries = load.impedance(scenario.grid)
            conductance, inductance = fmean(1 / each for each in ohms), fmean(henries)
        feeder = Feeder.of(scenario)
        return cls(fmean(resistances), fmean(inductances), conductance, inductance, feeder)

    @property
    def whole_resistance(self) -> float:
        """All that is in series between the PCC and the source."""
        return self.resistance + self.feeder.resistance

    @property
    def whole_inductance(self) -> float:
        """All that is in series between the PCC and the source."""
        return self.inductance + self.feeder.inductance

    def series(self, frequency: Any) -> Any:
        """Return the impedance between PCC and source at a signed frequency in Hz."""
        return self.feeder.impedance(frequency, self._grid(frequency))

    def impedance(self, frequency: Any) -> Any:
        """Return the impedance that the converter sees, with the local load in parallel."""
        return self.series(frequency) / (1 + self.series(frequency) * self._load(frequency))

    def source_voltage(self, frequency: float, v_pcc: Any, i_grid: Any) -> Any:
        """Return the phasor of the source that goes with these at the PCC."""
        exported = i_grid - self._load(frequency) * v_pcc
        voltage, current = self.feeder.far_end(frequency, v_pcc, exported)
        return voltage - self._grid(frequency) * current

    def _grid(self, frequency: Any) -> Any:
        return self.resistance + 1j * math.tau * frequency * self.inductance

    def _load(self, frequency: Any) -> Any:
        reactance = math.tau * frequency * self.load_inductance
        return self.load_conductance / (1 + 1j * reactance * self.load_conductance)


class OperatingPoint(NamedTuple):
    """Peak phasors of the fundamental, with the PCC voltage on the real axis."""

    v_pcc: float
    i_grid: complex
    v_cap: complex
    i_conv: complex
    v_conv: complex


def peak_voltage(scenario: Scenario) -> float:
    """Return the nominal peak phase voltage."""
    return math.sqrt(2 / 3) * scenario.grid.voltage


def left_out(scenario: Scenario) -> list[str]:
    """Say which parts of the converter `steady` does without, if any."""
    keys = ", ".join(_idle_keys(scenario))
    found = [f"{keys}: left out, as this study is of the running converter"] if keys else []
    if scenario.fault is not None and scenario.fault.applied:
        found.append("fault: left out, as this study is of the grid without a fault")
    return found


def _idle_keys(scenario: Scenario) -> list[str]:
    blocked = ["converter.enabled"] * (scenario.converter.enabled is False)
    return blocked + [key for key in _NOT_WHILE_RUNNING if scenario.value(key) is not None]


def steady(scenario: Scenario) -> Scenario:
    """Return a scenario as it is before any event, on a synthetic source, with nothing to check."""
    values: dict[str, Any] = {
        name: None for name in scenario.model_fields_set if name not in _CIRCUIT_AND_CONTROL
    }
    # Controllers take their limits from a rating that the events may have implied.
    values |= {"converter.rated_power": nominal(scenario).rated_power, "grid.recording": None}
    values["controller.sample_time"] = scenario.controller.sample_time  # which may follow from it
    values["analysis"] = {"oscillation_limit": scenario.analysis.oscillation_limit}
    if scenario.breaker is not None:
        values["breaker.closed"] = True
    values |= dict.fromkeys(_idle_keys(scenario))
    if Circuit.of(scenario).blocking:  # a user's controller may work the gates
        is_built_in = isinstance(scenario.controller, ControllerSettings)
        values["converter.enabled"] = None if is_built_in else True
    if getattr(scenario.controller, "soft_start", None) is not None:
        values["controller.soft_start"] = _SOFT_START
    return scenario.with_values(values | {"start": None})


def ideal(scenario: Scenario) -> Scenario:
    """Return `steady` with equal phases, a pure sine, ideal switches and no sensor errors."""
    base, side = steady(scenario), GridSide.of(scenario)
    values: dict[str, Any] = {f"grid.{key}": None for key in WAVEFORM_KEYS}
    filters = {name: {"bandwidth": corner} for name, corner in base.sensors.bandwidths.items()}
    values |= {"sensors": filters or None} | dict.fromkeys(_OF_REAL_SWITCHES)
    if base.controller.modulated:  # the mean voltages of three levels are those of two
        values |= dict.fromkeys(("converter.levels", "converter.topology"))
    if base.load is not None and side.load_conductance:
        values["load.resistance"] = 1 / side.load_conductance
        values["load.inductance"] = side.load_inductance
    if base.controller.modulated and base.plant is None:
        values["breaker"] = None  # closed, it adds nothing but a pole too fast to resolve
    if base.reference.v_dc is None and base.plant is None:
        values["converter.dc_link"] = None  # left to itself, it would have no steady state
    elif (
        (link := base.converter.dc_link) and (link.pv or link.source_power) and base.reference.v_dc
    ):
        # The plant's matrices hold the slope that these have at the start.
        values["converter.dc_link.start_voltage"] = base.reference.v_dc
    return with_grid(base.with_values(values), side.resistance, side.inductance)


def with_grid(scenario: Scenario, resistance: float, inductance: float) -> Scenario:
    """Return a scenario with another grid impedance, in whichever way its own was given."""
    return scenario.with_values(
        {
            "grid.short_circuit_ratio": None,
            "grid.x_over_r": None,
            "grid.resistance": float(resistance),
            "grid.inductance": float(inductance),
        }
    )


def operating_point(
    scenario: Scenario, source: float | None = None, first: Scenario | None = None
) -> OperatingPoint | None:
    """Return the state that meets the references, or None if the grid cannot carry them.

    `source` is the peak voltage behind the grid impedance; by default the nominal one. `first` is
    the scenario before its events, from which a grid-forming converter has its set points.
    """
    from scipy.optimize import brentq

    source = source or peak_voltage(scenario)
    side, frequency = GridSide.of(scenario), scenario.grid.frequency
    current: Callable[[Any], Any] = partial(_following_current, scenario)
    if scenario.controller.type == "grid_forming":
        first = first or scenario
        law = DroopLaw(first, scenario, nominal(first).rated_power)
        current = partial(_forming_current, scenario, law)

    def excess(v_pcc: Any) -> Any:
        return abs(side.source_voltage(frequency, v_pcc, current(v_pcc))) - source

    # Of the two voltages that carry a power, converters work at the higher.
    voltages = source * np.linspace(0.05, 3, 600)
    rising = np.flatnonzero(np.diff(np.sign(excess(voltages))) > 0)
    if not rising.size:
        return None
    v_pcc = float(brentq(excess, voltages[rising[-1]], voltages[rising[-1] + 1]))
    return _through_filter(scenario, v_pcc, complex(current(v_pcc)))


def _through_filter(scenario: Scenario, v_pcc: Any, i_grid: Any) -> OperatingPoint:
    lcl, s = scenario.filter, 1j * math.tau * scenario.grid.frequency
    v_branch = v_pcc + (lcl.R2 + s * lcl.L2) * i_grid
    v_cap = v_branch / (1 + s * lcl.C * lcl.Rc)
    i_conv = i_grid + s * lcl.C * v_cap
    return OperatingPoint(v_pcc, i_grid, v_cap, i_conv, v_branch + (lcl.R1 + s * lcl.L1) * i_conv)


def _following_current(scenario: Scenario, v_pcc: Any) -> Any:
    wanted, link = scenario.reference, scenario.converter.dc_link
    power = wanted.p
    if wanted.v_dc is not None and link is not None:
        power = link.power(wanted.v_dc)
    active = power / (1.5 * v_pcc) if wanted.i_d is None else wanted.i_d
    reactive = -wanted.q / (1.5 * v_pcc) if wanted.i_q is None else wanted.i_q
    return active + 1j * reactive


def _forming_current(scenario: Scenario, law: DroopLaw, v_pcc: Any) -> Any:
    """Return the current that lies on both droops, or NaN where there is none."""

    def misses(i_grid: Any) -> tuple[Any, Any]:
        power = 1.5 * v_pcc * np.conj(i_grid)
        phasors = v_pcc, i_grid, _through_filter(scenario, v_pcc, i_grid).i_conv
        p, voltage, inner = law.place(scenario.grid.frequency, power, *phasors, islanded=False)
        return p - power.real, inner - voltage

    limit, sustained = law.design["current_limit"], law.design["sustained_current"]
    current, nudge = 0j * v_pcc, 1e-6j * limit
    for _ in range(_NEWTON_STEPS):
        active = current.real + misses(current)[0] / (1.5 * v_pcc)
        current = np.clip(active, -sustained, sustained) + 1j * current.imag  # the power gives way
        surplus = misses(current)[1]
        current -= nudge * surplus / (misses(current + nudge)[1] - surplus)
    # In a swell, the current limit keeps the converter from holding its voltage.
    limited = current.real + 1j * np.minimum(current.imag, limit)
    return np.where(abs(surplus) < 1e-6 * v_pcc, limited, np.nan)

"""The user's converter and controller on the test grid, and what that replaces."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.pulses import unlocked_step
from lclsim.scenario.writing import written_form
from lclsim.studies.comply.schema import Code, Setup, Test
from pycontrollers.units import format_quantity

__all__ = ["START", "TAIL", "Bench", "Plan", "event"]

START = 0.3
"""When each disturbance begins, in s."""
TAIL = 1.0
"""For how long a run goes on after the time allowed for recovery, to show that it is stable."""
_MOST_ROWS = 500_000

# What would keep a run from beginning at its operating point, or measure it in another way.
_LEFT_OUT = {
    "events": "each test has its own",
    "load": "the converter is tested alone",
    "fault": "each test has its own disturbance",
    "transformer": "the tests apply at the PCC; --keep-grid keeps it",
    "cable": "the tests apply at the PCC; --keep-grid keeps it",
    "converter.precharge": "each test begins at the operating point",
    "converter.dc_link.start_voltage": "each test begins at the operating point",
    "converter.neutral_point.start_difference": "each test begins at the operating point",
    "analysis": "the code says how to measure",
    "output": "the report has charts of its own",
    "expect": "the code's limits take its place",
    "published": "it belongs to `lclsim reproduce`",
    "sweep": "only the scenario's own values are tested",
    "tune": "only the scenario's own settings are tested",
}


class Plan(NamedTuple):
    """A test's run: what happens in words, its events and length, and other values by key."""

    words: str
    events: list[dict[str, Any]]
    duration: float
    values: dict[str, Any] | None = None
    is_cut: bool = False


def event(at: float, values: dict[str, Any], ramp: float = 0.0) -> dict[str, Any]:
    """Return an event, whose times count from `START`."""
    return {"at": round(START + at, 9), "set": values, "ramp": round(ramp, 9)}


@dataclass(frozen=True)
class Bench:
    """The ratings and the setup that all tests share.

    Attributes
    ----------
    frequency_scale
        The scenario's nominal frequency over the code's.
    longest_hold
        The time in s to which a test cuts each of its holds.
    sets_power
        False with a DC link, whose sources and loads decide the power.
    """

    setup: Setup
    rated_power: float
    voltage: float
    frequency: float
    frequency_scale: float
    longest_hold: float
    sets_power: bool
    keeps_grid: bool

    @classmethod
    def of(cls, scenario: Scenario, code: Code, keep_grid: bool, longest: float | None) -> Self:
        """Return the bench for a scenario, or raise KeyProblem if it cannot be tested."""
        if scenario.controller.type == "playback":
            raise KeyProblem("controller.type", "a playback cannot answer a test; use a controller")
        if scenario.plant and scenario.plant.fmu:
            raise KeyProblem(
                "plant.fmu", "has a grid of its own, which the tests cannot set; use plant.model"
            )
        if not (rating := scenario.converter.rated_power):
            raise KeyProblem(
                "converter.rated_power",
                'is missing, and a code\'s limits are shares of it; add it, such as "10 kVA"',
            )
        grid = scenario.grid
        return cls(
            code.setup,
            rating,
            grid.voltage,
            grid.frequency,
            grid.frequency / code.frequency,
            longest or math.inf,
            scenario.converter.dc_link is None,
            keep_grid,
        )

    @property
    def period(self) -> float:
        return 1 / self.frequency

    @property
    def peak_voltage(self) -> float:
        return math.sqrt(2 / 3) * self.voltage

    @property
    def peak_current(self) -> float:
        return math.sqrt(2 / 3) * self.rated_power / self.voltage

    def power(self, test: Test) -> float:
        """Return the share of the rating at which a test begins."""
        return self.setup.power if test.power is None else test.power

    def is_on_own_grid(self, test: Test | None) -> bool:
        """Tell whether a test, or any that names no grid, runs behind the user's impedance."""
        return self.keeps_grid and not (test and test.short_circuit_ratio)

    def values(self, scenario: Scenario, test: Test, plan: Plan) -> dict[str, Any]:
        """Return what turns the user's scenario into a test's."""
        values: dict[str, Any] = dict.fromkeys(self._left_out(scenario, test))
        values |= dict.fromkeys(self._switched_off(scenario), True)
        values |= {"start": "steady", "duration": round(plan.duration, 9), "events": plan.events}
        values["grid"] = self._grid(scenario, test)
        # A user's controller may read only the form of reference that its scenario gives.
        reference, power = scenario.reference, self.power(test)
        if self.sets_power and reference.i_d is None:
            values["reference.p"] = power * self.rated_power
        elif self.sets_power:
            values["reference.i_d"] = power * self.peak_current
        values["reference.q" if reference.i_q is None else "reference.i_q"] = 0.0
        values["output.step"] = self._row_step(scenario, plan.duration)
        return values | (plan.values or {})

    def replaced(self, scenario: Scenario) -> dict[str, str]:
        """Say, by key, what the tests put in the place of the scenario's own values."""
        setup, own = self.setup, written_form(scenario.grid, defaults=False)
        kept = self._grid(scenario) if self.keeps_grid else ("voltage", "frequency")
        gone = ", ".join(key for key in own if key not in kept)
        behind = f"SCR {setup.short_circuit_ratio:g} and X/R {setup.x_over_r:g}"
        power = f"{format_quantity(setup.power, '%')} of the rating unless a test says otherwise"
        found = {
            "grid": f"a clean source behind {'your impedance' if self.keeps_grid else behind}"
            + " unless a test says otherwise"
            + (f", in place of your {gone}" if gone else ""),
            "reference": "no reactive power; the active power is "
            + (power if self.sets_power else "what your DC link gives, in every test"),
            "start, duration": "each test begins at the operating point, and has its own length",
        }
        found |= {key: f"left out, as {_LEFT_OUT[key]}" for key in self._left_out(scenario)}
        return found | dict.fromkeys(self._switched_off(scenario), "true from the start")

    def _row_step(self, scenario: Scenario, duration: float) -> float | None:
        """Return a time between rows at which one-cycle values are right; None for the default."""
        sample, converter = scenario.controller.sample_time, scenario.converter
        if scenario.filter.C:
            is_long = duration > 1e4 * self.period  # which by default has too few rows in a cycle
            return sample * max(self.period / 14 // sample, 1) if is_long else None
        # Behind an L filter the PCC voltage is pulsed, so the rows must fall all over the carrier.
        carrier = 2 * sample if converter.pwm_update == "double" else sample
        carrier = 1 / converter.carrier_frequency if converter.carrier_frequency else carrier
        return unlocked_step(max(duration / _MOST_ROWS, self.period / 600), carrier)

    def _grid(self, scenario: Scenario, test: Test | None = None) -> dict[str, Any]:
        grid: dict[str, Any] = {"voltage": self.voltage, "frequency": self.frequency}
        if self.is_on_own_grid(test):
            own = written_form(scenario.grid, defaults=False)
            keys = ("inductance", "resistance", "short_circuit_ratio", "x_over_r")
            return grid | {key: own[key] for key in keys if key in own}
        ratio = (test and test.short_circuit_ratio) or self.setup.short_circuit_ratio
        return grid | {"short_circuit_ratio": ratio, "x_over_r": self.setup.x_over_r}

    def _left_out(self, scenario: Scenario, test: Test | None = None) -> list[str]:
        given = written_form(scenario, defaults=False)

        def is_given(key: str) -> bool:
            value = given
            for part in key.split("."):
                value = (value or {}).get(part)
            return bool(value) or value == 0

        kept = ("transformer", "cable") if self.is_on_own_grid(test) else ()
        return [key for key in _LEFT_OUT if is_given(key) and key not in kept]

    @staticmethod
    def _switched_off(scenario: Scenario) -> list[str]:
        """Return the switches that would keep the converter from the grid."""
        keys = ["converter.enabled", *(["breaker.closed"] if scenario.breaker else [])]
        return [key for key in keys if scenario.value(key) is False]

"""The runs that claims ask for, each made once."""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean
from lclsim.results.findings import Check
from lclsim.scenario import Scenario
from lclsim.scenario.schema.metric_names import metric_problem
from lclsim.simulation import nominal, run
from pycontrollers.controllers import ControllerSettings

DESIGN_PREFIX = "design."
IMPEDANCE_PREFIX = "impedance."
_LEAST_PHASE = f"{IMPEDANCE_PREFIX}least_phase_deg"


class NoFigure(Exception):
    """A run cannot give the metric that a claim is about; the message says why."""


@dataclass(frozen=True)
class Outcome:
    """What is kept of a run: everything but its waveforms."""

    metrics: dict[str, float]
    missing: dict[str, str]
    stability: str
    checks: tuple[Check, ...]
    passed: bool


def _flattened(value: Any, name: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, Mapping | list):
        for key, member in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _flattened(member, f"{name}.{key}")
    elif isinstance(value, int | float):
        yield name, float(value)


def _design_figures(scenario: Scenario) -> dict[str, float]:
    controller = scenario.controller
    if not isinstance(controller, ControllerSettings):
        return {}
    return dict(_flattened(controller.derived(nominal(scenario)), "design"))


def figure_problem(scenario: Scenario, metric: str) -> str | None:
    """Say why a scenario has no figure of this name, if it has none; nothing is run."""
    if metric.startswith(DESIGN_PREFIX):
        if not isinstance(scenario.controller, ControllerSettings):
            return "only a built-in controller has design figures; name a metric"
        if metric in (figures := _design_figures(scenario)):
            return None
        hint = did_you_mean(metric, figures) or "its page lists those that it has"
        return f'the design of {scenario.controller.type} has no "{metric}"; {hint}'
    if metric == _LEAST_PHASE:
        return None
    if metric.startswith(IMPEDANCE_PREFIX):
        return f'an impedance scan gives no "{metric}"; it gives {_LEAST_PHASE}'
    return metric_problem(metric, scenario.analysis.windows, len(scenario.events))


def _least_phase(scenario: Scenario, compiler: str) -> float:
    from lclsim.studies.impedance import scan_impedance

    curve = scan_impedance(scenario, compiler=compiler).curves.get("positive")
    if curve is None:
        raise NoFigure("the loop is unstable, so its impedance cannot be measured")
    return min(math.degrees(cmath.phase(impedance)) for impedance in curve.impedance)


class Runs:
    """Runs scenarios on demand, and remembers them, since many claims share a run."""

    def __init__(
        self, compiler: str = "auto", on_build: Callable[[str], None] | None = None
    ) -> None:
        self._compiler = compiler
        self._on_build = on_build
        self._outcomes: dict[str, Outcome] = {}

    def outcome(self, scenario: Scenario, metric: str | None = None) -> Outcome:
        """Run a scenario, unless an equal one has been run."""
        # A single harmonic is only measured when something names it.
        if metric and "harmonic_" in metric and metric not in scenario.expect:
            order = int(metric.rpartition("harmonic_")[2].partition("_")[0])
            orders = sorted({*scenario.analysis.harmonics, order})
            scenario = scenario.with_values({"analysis.harmonics": orders})
        identity = repr(scenario)
        if identity not in self._outcomes:
            result = run(scenario, compiler=self._compiler, on_build=self._on_build)
            stable = result.figures.get("stable")
            stability = stable.band if stable else ""
            if result.divergence:
                stability = f"the run diverges at {result.divergence.time:.3g} s"
            self._outcomes[identity] = Outcome(
                metrics=result.metrics,
                missing=result.measurement.figures.missing,
                stability=stability,
                checks=result.checks,
                passed=result.passed,
            )
        return self._outcomes[identity]

    def figure(self, scenario: Scenario, metric: str, key: str) -> float:
        """Return a metric or a design figure; `key` is where the scenario file names it."""
        if problem := figure_problem(scenario, metric):
            raise KeyProblem(key, problem)
        if metric.startswith(DESIGN_PREFIX):
            if not math.isfinite(figure := _design_figures(scenario)[metric]):
                raise NoFigure("the design gives no finite value")
            return figure
        if metric == _LEAST_PHASE:
            return _least_phase(scenario, self._compiler)
        outcome = self.outcome(scenario, metric)
        if metric not in outcome.metrics:
            raise NoFigure(outcome.missing.get(metric, "the run does not give it"))
        return outcome.metrics[metric]

"""The points of a sweep, each made from its number when it is needed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from lclsim.errors import InputError, KeyProblem, KeyProblems
from lclsim.errors.limits import MAX_SWEEP_POINTS
from lclsim.execution.jobs import Job
from lclsim.scenario import Scenario
from lclsim.scenario.schema.keys import Found
from lclsim.scenario.schema.metric_names import harmonic_order, metric_problem
from lclsim.scenario.schema.sweep import Sweep
from lclsim.studies.frame.axes import Axis, Scatter, is_number
from pycontrollers.controllers import FilterModel

__all__ = ["Plan"]

_NO_BEARING = (
    "format",
    "extends",
    "name",
    "description",
    "published",
    "sweep",
    "tune",
    "impedance",
)
_MOST_TRIED = 8


class Plan:
    """Every combination of the varied values, the last key changing fastest, times the draws.

    Attributes
    ----------
    scenario : Scenario
        As given, with its `sweep` section.
    base : Scenario
        What the points' values are applied to.
    axes : list of Axis
    scatters : list of Scatter
    draws : int
        1 without tolerances.

    Raises
    ------
    InputError
        For unknown keys and metrics, unusable ranges and tolerances, and too many points.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.settings = settings = scenario.sweep or Sweep()
        self.base = _without_sweep(scenario, settings)
        self.axes: list[Axis] = []
        self.scatters: list[Scatter] = []
        self.draws = settings.draws if settings.tolerances else 1
        self._centres: dict[str, Any] = {}
        self._problems: list[KeyProblem] = []
        self._read_axes()
        self._read_tolerances()
        self._check_whole()
        if self._problems:
            with scenario.locating_problems():
                raise KeyProblems(self._problems)
        self._believed = self._believed_keys()

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values of each axis, and then of the draws."""
        return (*(len(axis.values) for axis in self.axes), self.draws)

    @property
    def units(self) -> dict[str, str | None]:
        """The varied and toleranced keys, with their units."""
        return {a.key: a.unit for a in self.axes} | {s.key: s.unit for s in self.scatters}

    def values(self, point: int) -> dict[str, Any]:
        """Return all that a point changes in the base, by dotted key."""
        rest, draw = divmod(point, self.draws)
        backwards = []
        for axis in reversed(self.axes):
            rest, index = divmod(rest, len(axis.values))
            backwards.append((axis.key, axis.values[index]))
        values = dict(reversed(backwards))
        centres = self._centres | values
        for scatter in self.scatters:
            values[scatter.key] = scatter.drawn(centres[scatter.key], self.settings.seed, draw)
        return values | {believed: centres[key] for key, believed in self._believed.items()}

    def job(self, point: int) -> Job:
        return Job(self.base, self.values(point))

    def warnings(self) -> list[str]:
        """Return likely slips among the listed values, such as 2 for 2 mH."""
        found: list[str] = []
        for axis in self.axes:
            # Of a long list or a range, the ends tell whether the unit is right.
            ends = (axis.values[0], axis.values[-1])
            for value in axis.values if len(axis.values) <= _MOST_TRIED else ends:
                with suppress(InputError):
                    found += self.base.with_values({axis.key: value}).warnings()
        known = self.base.warnings()
        return [warning for warning in dict.fromkeys(found) if warning not in known]

    @contextmanager
    def _noting(self, where: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self._problems.append(KeyProblem(where, getattr(error, "message", str(error))))

    def _find(self, key: str) -> Found:
        """Look a key up, also under each controller if the controller is varied."""
        try:
            found = self.base.find(key)
        except KeyProblem:
            for axis in self.axes:
                for value in axis.values if axis.key in ("controller", "controller.type") else ():
                    with suppress(InputError):
                        return self.base.with_values({axis.key: value}).find(key)
            raise
        if found.key.partition(".")[0] in _NO_BEARING:
            raise ValueError("has no bearing on a run, so there is nothing to sweep")
        return found

    def _read_axes(self) -> None:
        vary = self.settings.vary
        places: dict[str, int] = {}
        # The controller first, since its type decides which keys there are.
        for key in sorted(vary, key=lambda k: k.lower() not in ("controller", "controller.type")):
            with self._noting(f"sweep.vary.{key}"):
                found = self._find(_dotted(key))
                if found.key in places:
                    raise ValueError(f"{found.key} is varied twice; join the values in one list")
                self.axes.append(Axis.of(found, vary[key]))
                places[found.key] = list(vary).index(key)
        self.axes.sort(key=lambda axis: places[axis.key])
        for index, axis in enumerate(self.axes):
            for inner in self.axes[:index]:
                if inner.key.startswith(f"{axis.key}.") and inner.key != "controller.type":
                    message = f"would replace {inner.key}; name it before that key"
                    self._problems.append(KeyProblem(f"sweep.vary.{axis.key}", message))

    def _read_tolerances(self) -> None:
        varied = {axis.key: axis for axis in self.axes}
        for key, tolerance in self.settings.tolerances.items():
            with self._noting(f"sweep.tolerances.{key}"):
                found = self._find(_dotted(key))
                scatter = Scatter.of(found, tolerance)
                if found.key in self._centres:
                    raise ValueError(f"{found.key} has two tolerances; remove one")
                if outer := next((k for k in varied if found.key.startswith(f"{k}.")), None):
                    raise ValueError(f"has no one value, since all of {outer} is varied")
                centres = varied[found.key].values if found.key in varied else [found.value]
                _check_centres(found, scatter, centres)
                self.scatters.append(scatter)
                self._centres[found.key] = found.value

    def _check_whole(self) -> None:
        settings, base = self.settings, self.base
        if not (settings.vary or settings.tolerances):
            remedy = "add --vary KEY=V1,V2,... or a `sweep` section with `vary` or `tolerances`"
            self._problems.append(KeyProblem("", f"there is nothing to sweep; {remedy}"))
        elif (
            not settings.tolerances and "draws" in settings.model_fields_set and settings.draws > 1
        ):
            message = "there is nothing to draw; add `tolerances`, or vary sensors.seed for noise"
            self._problems.append(KeyProblem("sweep.draws", message))
        if math.prod(self.shape) > MAX_SWEEP_POINTS:
            sizes = " x ".join(str(size) for size in self.shape if size > 1)
            message = f"has {sizes} points and the limit is {MAX_SWEEP_POINTS:,}; use fewer values"
            self._problems.append(KeyProblem("sweep", message))
        for index, metric in enumerate(settings.metrics):
            if problem := metric_problem(metric, base.analysis.windows, len(base.events)):
                self._problems.append(KeyProblem(f"sweep.metrics.{index}", problem))

    def _believed_keys(self) -> dict[str, str]:
        """Return the controller's key for each filter part whose deviation it must not know."""
        model = getattr(self.base.controller, "model", None)
        keys = {
            f"filter.{name}": f"controller.model.{name}"
            for name in FilterModel.model_fields
            if model is not None and getattr(model, name) is None
        }
        return {
            key: believed
            for key, believed in keys.items()
            if key in self._centres and not {believed, "controller.model"} & self.units.keys()
        }


def _dotted(key: str) -> str:
    """Read ``harmonics[0]`` as ``--set`` does; brackets belong to the names of a user's model."""
    is_models = key.lower().startswith(("plant.", "controller.parameters."))
    return key if is_models else key.replace("[", ".").replace("]", "")


def _check_centres(key: Found, scatter: Scatter, centres: Any) -> None:
    if isinstance(centres[0], tuple) and len(centres[0]) == 3:
        raise ValueError(f"has a value for each phase; name one, as in {key.key}.a")
    if not all(map(is_number, centres)):
        raise ValueError("has no number to scatter around; give it one in the scenario")
    if scatter.is_relative and not any(centres):
        raise ValueError("is zero, and so is any share of it; give the tolerance as an amount")


def _without_sweep(scenario: Scenario, settings: Sweep) -> Scenario:
    changes: dict[str, Any] = {"sweep": None}
    # A single harmonic is only measured when something names it.
    orders = {order for name in settings.metrics if (order := harmonic_order(name))}
    if orders - set(scenario.analysis.harmonics):
        changes["analysis.harmonics"] = sorted({*orders, *scenario.analysis.harmonics})
    return scenario.with_values(changes)

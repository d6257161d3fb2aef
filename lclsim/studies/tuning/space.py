"""The settings that a search may change, each laid out over the interval from 0 to 1."""

import math
from dataclasses import dataclass
from typing import Any

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.scenario import Scenario
from lclsim.scenario.schema.compiled_controller import CSettings, FmuSettings
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.scenario.schema.shapes import Key, keys_of
from lclsim.scenario.schema.tune import Interval, Tune
from lclsim.simulation import nominal
from lclsim.studies.frame.axes import is_number, value_text
from pycontrollers.controllers import ControllerSettings
from pycontrollers.units import parse_quantity

__all__ = ["Dimension", "dimensions_of"]

_DEFAULT_FACTOR = 3.0
_DIGITS = 3
_FEWEST_STEPS = 100
_USERS_OWN = ("controller.settings.", "controller.parameters.")


@dataclass(frozen=True)
class Dimension:
    """A dotted key with its value at the start, and either a range or choices."""

    key: str
    unit: str | None
    start: Any
    low: float = 0.0
    high: float = 1.0
    is_log: bool = False
    is_whole: bool = False
    choices: tuple[Any, ...] = ()

    def value_at(self, position: float) -> Any:
        """Return the value as it will stand in the tuned file, which is then what was run."""
        if self.choices:
            return self.choices[min(int(position * len(self.choices)), len(self.choices) - 1)]
        if self.is_log:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + position * (self.high - self.low)
        if self.is_whole:
            return min(max(round(value), math.ceil(self.low)), math.floor(self.high))
        # A narrow range needs more digits.
        steps = _FEWEST_STEPS * abs(value) / (self.high - self.low)
        digits = max(_DIGITS, math.ceil(math.log10(max(steps, 1))))
        return min(max(float(f"{value:.{digits}g}"), self.low), self.high)

    @property
    def start_position(self) -> float:
        """Where the start lies, or the nearest end; the middle if that is not known."""
        if self.choices:
            if self.start not in self.choices:
                return 0.5
            return (self.choices.index(self.start) + 0.5) / len(self.choices)
        if not is_number(self.start):
            return 0.5
        value = min(max(self.start, self.low), self.high)
        if self.is_log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def text(self, value: Any) -> str:
        """Write a value with the key's unit."""
        if value is None:
            return "default" if self.key.startswith(_USERS_OWN) else "derived"
        return value_text(float(f"{value:.5g}") if is_number(value) else value, self.unit)

    @property
    def extent(self) -> str:
        """The range or the choices, in words."""
        if self.choices:
            return " or ".join(map(self.text, self.choices))
        return " to ".join(self.text(self.value_at(end)) for end in (0, 1)) + ", log" * self.is_log


def dimensions_of(scenario: Scenario, section: Tune) -> list[Dimension]:
    """Return those of `vary`, or else the controller's main settings, of which it may have none."""
    if not section.vary:
        found = (_around_start(scenario, key) for key in _main_keys(scenario))
        return [dimension for dimension in found if dimension]
    dimensions: dict[str, Dimension] = {}
    problems = []
    for key, written in section.vary.items():
        try:
            dimension = _as_written(scenario, key, written)
            if dimensions.setdefault(dimension.key, dimension) is not dimension:
                raise ValueError(f"is {dimension.key} again; give each key once")
        except ValueError as error:
            problems.append(KeyProblem(f"tune.vary.{key}", getattr(error, "message", str(error))))
    if problems:
        raise KeyProblems(problems)
    return list(dimensions.values())


def _main_keys(scenario: Scenario) -> list[str]:
    controller = scenario.controller
    if isinstance(controller, FmuSettings):
        return [f"controller.parameters.{name}" for name in controller.parameters]
    if isinstance(controller, PythonSettings | CSettings):
        return [f"controller.settings.{name}" for name in controller.settings]
    return [f"controller.{name}" for name in getattr(controller, "main_settings", ())]


def _declaration(scenario: Scenario, key: str) -> Key | None:
    return keys_of(type(scenario.controller)).get(key.removeprefix("controller."))


def _present_value(scenario: Scenario, key: str) -> Any:
    controller = scenario.controller
    if isinstance(controller, ControllerSettings) and _declaration(scenario, key):
        return controller.in_effect(key.removeprefix("controller."), nominal(scenario))
    return scenario.value(key)


def _is_whole(scenario: Scenario, key: str) -> bool:
    if declared := _declaration(scenario, key):
        return int in declared.shape.scalars
    # To a user's controller, `gain: 6` is as much a real number as `gain: 6.0`.
    return type(scenario.value(key)) is int and not key.startswith("controller.settings.")


def _around_start(scenario: Scenario, key: str) -> Dimension | None:
    """Return a third to three times the present value, or a share's whole range."""
    unit, start = scenario.find(key).unit, _present_value(scenario, key)
    controller, declared = scenario.controller, _declaration(scenario, key)
    if declared and isinstance(controller, ControllerSettings):
        choices = controller.tuning_choices(declared.attribute) or declared.shape.choices
        if choices:
            return Dimension(key, unit, start, choices=choices)
    if isinstance(start, bool):
        return Dimension(key, unit, start, choices=(False, True))
    least, most = _allowed(declared)
    if (least, most) == (0, 1):
        return Dimension(key, unit, start, 0.0, 1.0)
    if not is_number(start) or not math.isfinite(start) or start == 0:
        return None
    low, high = sorted(float(f"{start * _DEFAULT_FACTOR**sign:.{_DIGITS}g}") for sign in (-1, 1))
    low, high = max(low, least), min(high, most)
    return Dimension(key, unit, start, low, high, low > 0, _is_whole(scenario, key))


def _allowed(declared: Key | None) -> tuple[float, float]:
    limits = declared.field.metadata if declared else ()
    return (
        max((limit.ge for limit in limits if hasattr(limit, "ge")), default=-math.inf),
        min((limit.le for limit in limits if hasattr(limit, "le")), default=math.inf),
    )


def _as_written(scenario: Scenario, written_key: str, written: Any) -> Dimension:
    key, _, unit, _ = scenario.find(written_key)
    if key == "controller.type":
        raise ValueError("is no setting; `lclsim compare` sets controllers against each other")
    start = _present_value(scenario, key)
    if not isinstance(written, Interval):
        choices = tuple(_accepted(scenario, key, choice) for choice in written)
        return Dimension(key, unit, start, choices=choices)
    if written.start is None:
        if around := _around_start(scenario, key):
            return around
        raise ValueError("has no present value to search around; give its range")
    low, high = (float(parse_quantity(end, unit or "")) for end in (written.start, written.to))
    is_log, is_whole = written.spacing == "log", _is_whole(scenario, key)
    if low >= high:
        raise ValueError(f"{written.start} is not below {written.to}; give the lower end first")
    if is_log and low <= 0:
        raise ValueError("a log range must start above 0")
    dimension = Dimension(key, unit, start, low, high, is_log, is_whole)
    for end in (0.0, 1.0):
        _accepted(scenario, key, dimension.value_at(end))
    return dimension


def _accepted(scenario: Scenario, key: str, value: Any) -> Any:
    """Return a value in SI units, or raise ValueError if the key cannot take it."""
    try:
        return scenario.with_values({key: value}).value(key)
    except ValueError as error:
        # A fault elsewhere may go away with another varied key, as with weights that come in pairs.
        for problem in getattr(error, "problems", ()):
            if f"{problem.key}.".startswith(f"{key}."):
                raise ValueError(f"cannot be {value_text(value)}: {problem.message}") from None
    return value

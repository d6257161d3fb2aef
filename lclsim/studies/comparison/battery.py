"""A folder of conditions, read as changes to one plant."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from lclsim.errors import InputError, KeyProblem
from lclsim.scenario import Scenario, load_scenario
from lclsim.scenario.schema.tune import Tune
from lclsim.scenario.shipped import shipped_folder
from lclsim.studies.comparison.transfer import Transfer, differences
from lclsim.studies.tuning.goal import Goal, bare
from lclsim.studies.tuning.grids import Case, searched_grids

__all__ = ["Battery", "Condition", "plant_file"]

_PLANT, _TUNING = "plant.yaml", "tuning.yaml"


def plant_file(folder: Path | str | None) -> Path:
    """Return the plant's file of a battery, by default of the shipped one."""
    shipped = shipped_folder() / "benchmark"
    folder = shipped if folder is None else Path(folder)
    if not (folder / _PLANT).is_file():
        raise InputError(f"{folder}: has no {_PLANT}; a battery is a folder like {shipped}")
    return folder / _PLANT


class Condition(NamedTuple):
    """A name for programs, a title and a description for people, and changes by dotted key."""

    name: str
    title: str
    description: str
    changes: dict[str, Any]

    def on(self, scenario: Scenario) -> Case:
        """Return a scenario in this condition. What its controller believes already, stays."""
        if (model := getattr(scenario.controller, "model", None)) is None:  # C or an FMU
            believed = {key for key in self.changes if key.startswith("controller.model.")}
        else:
            believed = {f"controller.model.{name}" for name, x in model if x is not None}
        changes = {key: value for key, value in self.changes.items() if key not in believed}
        return Case(self.name, changes, scenario.with_values(changes))


@dataclass(frozen=True)
class Battery:
    """The conditions that controllers are judged in, and those that they are tuned on."""

    plant: Scenario
    plant_name: str
    conditions: tuple[Condition, ...]
    tuning: Tune
    tuning_grids: tuple[Condition, ...]
    warnings: tuple[str, ...]

    @classmethod
    def load(cls, folder: Path | str | None, plant: Scenario | None) -> Self:
        """Read a battery, and carry it over to the plant of a scenario if one is given."""
        own_file = plant_file(folder)
        own = load_scenario(own_file)
        plant = plant or own
        with plant.locating_problems():
            transfer, unused = Transfer.onto(bare(own), plant)
        files = [p for p in own_file.parent.glob("*.yaml") if p.name not in (_PLANT, _TUNING)]
        if not files:
            raise InputError(
                f"{own_file.parent}: has no conditions; add files that extend {_PLANT}"
            )
        conditions = [_condition(path, transfer) for path in sorted(files)]
        if len({condition.name for condition in conditions}) < len(conditions):
            raise InputError(
                f"{own_file.parent}: two files differ only in their number; rename one"
            )
        tuning, grids = _tuning(own_file.with_name(_TUNING), transfer)
        ignored = f"only the plant is taken from the scenario, and not {', '.join(unused)}"
        warnings = (ignored,) if unused else ()
        return cls(transfer.target, plant.name, tuple(conditions), tuning, grids, warnings)

    @property
    def weak_grid(self) -> Condition | None:
        """The condition with the lowest short-circuit ratio, which the weakest grid is found in."""
        key = "grid.short_circuit_ratio"
        weak = [condition for condition in self.conditions if condition.changes.get(key)]
        return min(weak, key=lambda condition: condition.changes[key], default=None)


def _changes(scenario: Scenario, transfer: Transfer) -> dict[str, Any]:
    changes = dict(differences(transfer.source, scenario))
    for key in changes:
        if key.startswith("controller") and not key.startswith("controller.model."):
            raise KeyProblem(key, f"a condition is for all controllers; leave it as in {_PLANT}")
    changes = transfer.changes(changes)
    transfer.target.with_values(changes)  # a fault here is no controller's
    return changes


def _condition(path: Path, transfer: Transfer) -> Condition:
    scenario = load_scenario(path)
    with scenario.locating_problems():
        changes = _changes(scenario, transfer)
    name = re.sub(r"^\d+_(?=.)", "", path.stem)
    return Condition(name, scenario.name, scenario.description, changes)


def _tuning(path: Path, transfer: Transfer) -> tuple[Tune, tuple[Condition, ...]]:
    if not path.is_file():
        raise InputError(f"{path}: is missing; its `tune` section says what to tune for")
    scenario = load_scenario(path)
    section = scenario.tune or Tune()
    with scenario.locating_problems():
        cases = searched_grids(bare(scenario), section, [])
        Goal.of(section).check_names(cases)
        grids = [Condition(c.name, c.name, "", _changes(c.scenario, transfer)) for c in cases]
    return section, tuple(grids)

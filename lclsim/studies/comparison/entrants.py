"""The controllers of a comparison, as users name them."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, match_name
from lclsim.scenario import Scenario, load_scenario
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.scenario.schema.sections import AnyController
from lclsim.scenario.schema.tune import Tune
from lclsim.studies.tuning.space import dimensions_of
from pycontrollers.controllers import BUILT_IN

__all__ = ["Entrant", "entrants_of"]


class Entrant(NamedTuple):
    """A controller, and the section whose `vary` says which of its settings to tune."""

    name: str
    controller: AnyController
    tuning: Tune


def entrants_of(controllers: Iterable[str | Path | Scenario]) -> list[Entrant]:
    """Return the named controllers, or all that follow the grid, under names that differ."""
    entrants: dict[str, Entrant] = {}
    followers = [name for name, kind in BUILT_IN.items() if kind.grid_following]
    for written in list(controllers) or followers:
        entrant = _entrant(written)
        name, number = entrant.name, 1
        while name.casefold() in entrants:  # the names become those of files
            number += 1
            name = f"{entrant.name}_{number}"
        entrants[name.casefold()] = entrant._replace(name=name)
    return list(entrants.values())


def _entrant(written: str | Path | Scenario) -> Entrant:
    if isinstance(written, Scenario):
        return _from_scenario(written)
    text = str(written)
    if kind := match_name(text, BUILT_IN):
        return Entrant(kind, BUILT_IN[kind].model_validate({}), Tune())
    place, _, class_name = text.rpartition(":")
    if place and class_name.isidentifier():
        try:
            controller = PythonSettings.model_validate({"class": text})
        except ValueError:
            raise InputError(f"{place}: no such file") from None
        return Entrant(class_name, controller, Tune())
    if text.lower().endswith(".py"):
        raise InputError(f"{text}: name the class too, as in {text}:MyController")
    if Path(text).suffix or Path(text).is_file():
        return _from_scenario(load_scenario(text))
    hint = did_you_mean(text, BUILT_IN) or (
        f"choose from {', '.join(BUILT_IN)}, or give a scenario file or FILE.py:CLASS"
    )
    raise InputError(f'there is no controller "{text}"; {hint}')


def _from_scenario(scenario: Scenario) -> Entrant:
    where, tuning = scenario.path or scenario.name, scenario.tune or Tune()
    if scenario.controller.type == "playback":
        raise InputError(f"{where}: playback controls nothing, so it cannot be compared")
    with scenario.locating_problems():
        keys = [each.key for each in dimensions_of(scenario, tuning)] if tuning.vary else []
    for key in keys:
        if not key.startswith("controller.") or key == "controller.sample_time":
            raise InputError(
                f"{where}: tune.vary has {key}, which the comparison sets for all; remove it"
            )
    name = scenario.path.stem if scenario.path else scenario.controller.type
    return Entrant(name, scenario.controller, tuning)

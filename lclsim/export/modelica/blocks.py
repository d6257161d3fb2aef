"""What the Modelica block of a controller consists of, taken from the controller's settings."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fmu_build.export.control import Value
from lclsim.errors import KeyProblem
from lclsim.export.relay import offered_probes, recipe_of
from lclsim.export.settings import class_settings, kernel_settings
from lclsim.scenario import Scenario
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.simulation.control import Control
from pycontrollers.controllers import BUILT_IN
from pycontrollers.kernel import Probe

__all__ = ["Block", "built_in_blocks", "capitalised", "own_block"]

_ANY_PLANT = {
    "converter": {"dc_voltage": 650},
    "filter": {"L1": 3.4e-3, "C": 20e-6, "L2": 1.8e-3},
    "grid": {"voltage": 400},
}


@dataclass(frozen=True)
class Block:
    """One controller.

    Attributes
    ----------
    settings : sequence of Value
        What its compiled code takes, in order, with the defaults of the block's parameters.
    kernel : Path or None
        The kernel's source.
    recipe : dict or None
        For a plain Python class: what `lclsim.modelica.embedded` needs to make the object.
    grid_following : bool or None
        Of a built-in controller, which decides the set points that it can follow.
    """

    name: str
    label: str
    summary: str
    modulated: bool
    sample_time: float
    delay: int
    settings: Sequence[Value]
    kernel: Path | None
    probes: Sequence[Probe]
    recipe: dict[str, Any] | None = None
    filter_kinds: tuple[str, ...] = ()
    three_level: bool = False
    grid_following: bool | None = None

    @property
    def library(self) -> str:
        """The name of its binary, and the prefix of the functions in that."""
        return f"GridConverter{self.name}"


def capitalised(name: str) -> str:
    """Return ``PrMpc`` for ``pr_mpc``."""
    return "".join(word[:1].upper() + word[1:] for word in re.findall("[A-Za-z0-9]+", name))


def built_in_blocks() -> list[Block]:
    """Return a block for each built-in controller."""
    blocks = []
    for kind, settings in sorted(BUILT_IN.items()):
        scenario = Scenario.model_validate({**_ANY_PLANT, "controller": {"type": kind}})
        summary = (settings.__doc__ or kind).partition("\n")[0].rstrip(".")
        block = _block(scenario, Control(scenario), kind, summary)
        kinds, follows = settings.filter_kinds, settings.grid_following
        blocks.append(replace(block, filter_kinds=kinds, grid_following=follows))
    return blocks


def own_block(scenario: Scenario, on_build: Callable[[str], None] | None = None) -> Block:
    """Return the block of a user's kernel or class, with the scenario's values as defaults."""
    section = scenario.controller
    if section.type in ("c", "fmu"):
        raise KeyProblem(
            "controller.type",
            f"{section.type} cannot become a block; Modelica tools import FMUs and call C by "
            "themselves",
        )
    if not isinstance(section, PythonSettings):
        remedy = (
            "use a table of your Modelica tool"
            if section.type == "playback"
            else f"its block Controllers.{capitalised(section.type)} is written without a scenario"
        )
        raise KeyProblem("controller.type", f"{section.type} is not your own controller; {remedy}")
    control = Control(scenario, on_build)
    if section.source is not None:
        return _block(scenario, control, section.source.stem, f"The kernel {section.source.name}")
    name = (section.class_name or "").rpartition(":")[2]
    block = _block(scenario, control, name, f"The class {name}; needs Python")
    recipe = recipe_of(scenario, block.probes) | {
        "parameters": [setting.name for setting in block.settings]
    }
    timing = [Value("sample_time", math.nan), Value("delay", math.nan)]
    return replace(block, settings=[*timing, *block.settings], recipe=recipe)


def _block(scenario: Scenario, control: Control, label: str, summary: str) -> Block:
    describe = kernel_settings if control.kernel else class_settings
    name = capitalised(label)
    return Block(
        name=name if name[:1].isalpha() else f"Controller{name}",
        label=label,
        summary=summary,
        modulated=scenario.controller.modulated,
        sample_time=scenario.controller.sample_time,
        delay=scenario.converter.delay,
        settings=describe(scenario, control.settings(scenario)),
        kernel=control.kernel.source if control.kernel else None,
        probes=offered_probes(control.new_controller()),
        three_level=getattr(scenario.controller, "three_level", False),
    )

"""Carrying a battery's conditions over to another plant, in per unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.writing import written_form
from lclsim.simulation import nominal
from pycontrollers.units import parse_quantity

__all__ = ["Transfer", "differences"]

# What makes up a plant; the rest of a scenario is the battery's to say.
_PLANT_KEYS = (
    *("converter.dc_voltage", "converter.rated_power", "converter.dead_time", "converter.delay"),
    *("converter.carrier_frequency", "filter", "grid.voltage", "grid.frequency", "plant"),
    *("converter.levels", "converter.modulation", "converter.minimum_pulse"),
    "converter.dead_time_compensation",
    *("sensors", "analysis.ieee519", "analysis.ieee1547"),
    *("analysis.rated_current", "analysis.demand_current"),
)
_NO_PART_OF_A_RUN = ("name", "description", "expect", "published", "sweep", "tune", "impedance")


def differences(old: BaseModel, new: BaseModel, at: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the dotted keys in which a scenario or section differs from another, with values."""
    for name, value in new:
        before = getattr(old, name)
        if value == before or (not at and name in _NO_PART_OF_A_RUN):
            continue
        if isinstance(value, BaseModel) and type(value) is type(before):
            yield from differences(before, value, f"{at}{name}.")
        else:
            yield at + name, written_form(value, defaults=False)


def _is_of_the_plant(key: str) -> bool:
    return any(f"{key}.".startswith(f"{part}.") for part in _PLANT_KEYS)


@dataclass(frozen=True)
class Transfer:
    """From the battery's own plant, `source`, to the one compared on, `target`."""

    source: Scenario
    target: Scenario

    @classmethod
    def onto(cls, source: Scenario, plant: Scenario) -> tuple[Self, list[str]]:
        """Return the transfer to a scenario's plant, and the scenario's keys that are not used."""
        if plant.plant and plant.plant.fmu:
            raise KeyProblem(
                "plant.fmu",
                "has a grid of its own, which the battery cannot change; use plant.model instead",
            )
        rating = nominal(plant).rated_power
        if rating is None:
            raise KeyProblem("converter.rated_power", "is the base of the conditions; give it")
        changed = dict(differences(source, plant))
        kept = {k: plant.value(k) for k in changed if _is_of_the_plant(k)}
        kept["converter.rated_power"] = rating
        if plant.converter.carrier_frequency is None:
            kept.pop("converter.carrier_frequency", None)
        resized = source.with_values(kept)
        references = cls(source, resized).scaled("reference", dict(source.reference))
        ignored = ("controller", "duration", "reference")
        unused = [k for k in changed if not _is_of_the_plant(k) and not k.startswith(ignored)]
        return cls(source, resized.with_values({"reference": references})), unused

    def changes(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return changes to the source by dotted key as changes to the target."""
        return {key: self.scaled(key, value) for key, value in changes.items()}

    def scaled(self, key: str, value: Any) -> Any:
        """Return the value of a key, of whatever depth, that means the same on the target."""
        if key == "events":
            return [{**event, "set": self.changes(event["set"])} for event in value]
        if isinstance(value, Mapping):
            return {name: self.scaled(f"{key}.{name}", inner) for name, inner in value.items()}
        if isinstance(value, list | tuple):
            is_per_phase = not any(isinstance(item, Mapping) for item in value)
            return [self.scaled(key, item) for item in value] if is_per_phase else value
        key, _, unit, _ = self.source.find(key)
        factor = self._factor(key, unit)
        if value is None or factor == 1:
            return value
        return float(f"{factor * parse_quantity(value, unit or ''):.12g}")

    def _factor(self, key: str, unit: str | None) -> float:
        def ratio(key: str) -> float:
            new, old = (each_phase(side.value(key))[0] for side in (self.target, self.source))
            return new / old if old else 1.0

        if key.startswith(("filter.", "controller.model.")):
            return ratio(f"filter.{key.rpartition('.')[2]}")
        if key in ("grid.frequency", "converter.dc_voltage"):
            return ratio(key)
        power, voltage = ratio("converter.rated_power"), ratio("grid.voltage")
        impedance = voltage**2 / power
        return {
            **dict.fromkeys(("W", "var", "VA"), power),
            "V": voltage,
            "A": power / voltage,
            "ohm": impedance,
            "H": impedance / ratio("grid.frequency"),
            "F": 1 / (impedance * ratio("grid.frequency")),
        }.get(unit or "", 1.0)

"""The scenario's keys that `plant.parameter_names` passes to parameters of a user's plant."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.links import Link
from lclsim.scenario.schema.plant import OwnPlant
from lclsim.simulation.plant.parameters import Assignment

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["NamedKeys"]

_AT = "plant.parameter_names"
# The library's parameters for keys that share an assignment's key with others, or may lack it.
_PARAMETERS = {
    "grid.inductance": "gridImpedance.L",
    "grid.resistance": "gridImpedance.R",
    "grid.negative_sequence.magnitude": "grid.negativeMagnitude",
    "grid.negative_sequence.phase": "grid.negativePhase",
    "grid.sag.residual": "grid.sagResidual",
    "grid.sag.phase_jump": "grid.sagPhaseJump",
}


class NamedKeys:
    """Reads the keys from the scenario at any instant, so that events and sweeps reach the plant.

    Attributes
    ----------
    targets : dict
        For each parameter that is set: the key, the phase (None for all) and the link.
    """

    def __init__(self, scenario: "Scenario", own: OwnPlant, variables: Mapping[str, Any]) -> None:
        self._initial = scenario
        self.targets: dict[str, tuple[str, int | None, Link]] = {}
        for written, links in own.parameter_names.items():
            try:
                key = scenario.find(written).key
            except KeyProblem as problem:
                raise KeyProblem(f"{_AT}.{written}", problem.message) from None
            for link in links:
                if link.name is None:
                    raise KeyProblem(f"{_AT}.{written}", "give the name of your plant's parameter")
                for name, phase in _elements(link.name, variables):
                    if name in self.targets or name in own.parameters:
                        other = (
                            self.targets[name][0] if name in self.targets else "plant.parameters"
                        )
                        raise KeyProblem(
                            f"{_AT}.{written}", f"{other} sets {name} too; use only one of the two"
                        )
                    self.targets[name] = key, phase, link
        self._keys = {key for key, _, _ in self.targets.values()}
        self._parameters = {_PARAMETERS.get(key) for key in self._keys}

    def covers(self, assignment: Assignment) -> bool:
        """Tell whether a value for the library's plant reaches the user's under another name."""
        array = assignment.parameter.partition("[")[0]
        if array in _PARAMETERS.values():
            return array in self._parameters
        return assignment.key in self._keys

    def values(self, now: "Scenario") -> dict[str, float]:
        """Return the parameters, with the events so far in `now`."""
        values = {}
        for name, (key, phase, link) in self.targets.items():
            phases = self._phases(now, key)
            if phase is None and len(set(phases)) > 1:
                raise KeyProblem(
                    key, f"differs between the phases, but {name} is one value; map it to an array"
                )
            values[name] = link.scale * phases[phase or 0] + link.offset
        return values

    def _phases(self, now: "Scenario", key: str) -> tuple[float, ...]:
        if key in ("grid.resistance", "grid.inductance"):  # a short-circuit ratio gives them too
            pair = now.grid.impedance(self._initial.converter.rated_power, self._initial.grid)
            return tuple(pair[key == "grid.inductance"])
        value = now.value(key)
        phases = value if isinstance(value, tuple) else (value,) * 3
        if len(phases) != 3 or not all(isinstance(each, int | float) for each in phases):
            cause = "has no value" if value is None else "is not a number"
            raise KeyProblem(f"{_AT}.{key}", f"{key} {cause}; map a key that holds a number")
        return tuple(map(float, phases))


def _elements(name: str, variables: Mapping[str, Any]) -> Iterator[tuple[str, int | None]]:
    """Yield the scalars of a parameter. Those of an array of three are the phases."""
    pattern = re.compile(rf"{re.escape(name)}\[[\d,]+\]")
    elements = [each for each in variables if pattern.fullmatch(each)]
    phases = [f"{name}[{phase}]" for phase in (1, 2, 3)]
    if set(elements) == set(phases):
        yield from zip(phases, range(3), strict=True)
    else:
        yield from ((each, None) for each in elements or [name])

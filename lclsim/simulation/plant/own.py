"""A user's own model or FMU: building it, and matching a scenario's values to its parameters."""

from collections.abc import Callable, Container, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fmu_build import ModelSpec
from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.circuit import Circuit
from lclsim.scenario.schema.plant import OwnPlant
from lclsim.simulation.plant.named_keys import NamedKeys
from lclsim.simulation.plant.parameters import Assignment
from pycontrollers.master.fmu import Fmu, read_fmu

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["OwnParameters", "own_model"]

# Controllers and the analysis read these too, so they are of use without a matching parameter.
_NOMINAL_KEYS = (
    "filter.",
    "converter.dc_voltage",
    "converter.dc_link.capacitance",
    "grid.voltage",
    "grid.frequency",
)


def own_model(own: OwnPlant, circuit: Circuit, build: Callable[[ModelSpec], Path]) -> ModelSpec:
    """Return the user's model, in the variant that the scenario needs if it extends our plants."""
    assert own.model is not None
    written = ModelSpec(own.model, own.files, own.structure)
    if not circuit.grid_side() and not circuit.filter():
        return written
    # The variables of the model as written tell what it is made of, without parsing it again.
    variables = read_fmu(build(written)).variables
    structure: dict[str, int | bool] = {}
    if _extends_ours(variables):
        structure |= circuit.grid_side()
        if f"grid.harmonicOrder[{circuit.harmonic_slots}]" in variables:
            structure.pop("grid.nHarmonics", None)
    if "filter.inductor1.L" in variables:
        structure |= {f"filter.{name}": value for name, value in circuit.filter().items()}
    return ModelSpec(own.model, own.files, structure | own.structure)


def _extends_ours(variables: Container[str]) -> bool:
    return "synchronised" in variables and "gridImpedance.R[1]" in variables


class OwnParameters:
    """Passes values on where the names match, and accounts for each one that cannot be."""

    def __init__(self, fmu: Fmu, scenario: "Scenario", initial: Iterable[Assignment]) -> None:
        own = scenario.plant
        assert own is not None
        self._named = NamedKeys(scenario, own, fmu.variables)
        self._fmu = fmu
        self._initial = {each.parameter: each for each in initial}
        self._given = frozenset([*own.parameters, *self._named.targets])
        self._check_given(own)
        for name, (key, _, _) in self._named.targets.items():
            self._check_settable(name, f"plant.parameter_names.{key}", own)
        self._named.values(scenario)
        lost = [
            each
            for each in self._initial.values()
            if each.value != each.neutral and not self._is_passed_on(each)
        ]
        refused = [each for each in lost if not each.key.startswith(_NOMINAL_KEYS)]
        if refused:
            raise KeyProblems(self._unreachable(each) for each in _first_of_each_key(refused))
        self.warnings = list(self._replaced_defaults())
        if scenario.converter.levels == 3 and not _extends_ours(fmu.variables):
            self.warnings.append(
                "converter.levels: your plant is given 0.5 for a leg at the neutral point, and "
                "must have such a level; to be balanced, it also needs the outputs v_dc_upper and "
                "v_dc_lower"
            )
        if lost:
            keys = ", ".join(each.key for each in _first_of_each_key(lost))
            self.warnings.append(
                f"{keys}: used by the controller and the analysis only, not by your plant; "
                "name its parameters under plant.parameter_names, or give its values under "
                "plant.parameters"
            )

    def values(self, assigned: Iterable[Assignment], now: "Scenario") -> dict[str, float]:
        """Return the FMU's parameters, refusing a change that would not reach it."""
        own = now.plant
        assert own is not None
        self._check_given(own)
        if twice := own.parameters.keys() & self._named.targets.keys():
            key = self._named.targets[min(twice)][0]
            raise KeyProblem(f"plant.parameters.{min(twice)}", f"follows {key}; change that key")
        values = {}
        for each in assigned:
            if self._reaches(each.parameter):
                values[each.parameter] = each.value
            elif each.value != self._initial[each.parameter].value and not self._named.covers(each):
                raise self._unreachable(each)
        return values | self._named.values(now) | own.parameters

    def _is_passed_on(self, assignment: Assignment) -> bool:
        return self._reaches(assignment.parameter) or self._named.covers(assignment)

    def _reaches(self, name: str) -> bool:
        return name not in self._given and _is_settable(self._fmu.variables.get(name))

    def _unreachable(self, assignment: Assignment) -> KeyProblem:
        name = assignment.parameter
        if name in self._named.targets:
            cause = f"{name} follows {self._named.targets[name][0]}; use only one of the two"
        elif name in self._given:
            cause = f"plant.parameters already sets {name}; use only one of the two"
        elif name in self._fmu.variables:
            cause = f"your plant calculates {name}; set what it depends on under plant.parameters"
        else:
            cause = (
                f"your plant has no parameter {name}; name the one that it has under "
                "plant.parameter_names, or remove this key and use plant.parameters"
            )
        return KeyProblem(assignment.key, f"would have no effect, because {cause}")

    def _check_given(self, own: OwnPlant) -> None:
        for name in own.parameters:
            self._check_settable(name, f"plant.parameters.{name}", own)

    def _check_settable(self, name: str, key: str, own: OwnPlant) -> None:
        variables = self._fmu.variables
        # A model's other types may decide its structure, which a ready FMU's no longer can.
        types = ("Real",) if own.fmu is None else ("Real", "Integer", "Boolean", "Enumeration")
        if _is_settable(variables.get(name), types):
            return
        subject = "" if key.endswith(name) else f"{name} "
        if name not in variables:
            known = [each for each in variables if _is_settable(variables[each], types)]
            hint = did_you_mean(name, known) or f"it has {', '.join(known[:20]) or 'none'}"
            message = (
                f"your plant has no {'parameter ' + name if subject else 'such parameter'}; {hint}"
            )
        elif variables[name].type in types:
            message = f"{subject}cannot be set, as your plant calculates it; set what it depends on"
        elif own.fmu is None:
            message = f"{subject}is not a Real; set it in the model, or under plant.structure"
        else:
            message = f"{subject}is not a plain number; set it before exporting the FMU"
        raise KeyProblem(key, message)

    def _replaced_defaults(self) -> Iterator[str]:
        replaced = [
            each
            for each in self._initial.values()
            if each.value == each.neutral
            and self._reaches(each.parameter)
            and float(self._fmu.variables[each.parameter].start) != each.value
        ]
        for each in _first_of_each_key(replaced):
            start = float(self._fmu.variables[each.parameter].start)
            yield (
                f"{each.key}: its default replaces your plant's {each.parameter} = {start:g} with "
                f"{each.value:g}; to keep the plant's value, give it in the scenario"
            )


def _is_settable(variable: Any, types: tuple[str, ...] = ("Real",)) -> bool:
    return (
        variable is not None
        and variable.type in types
        and variable.causality != "structuralParameter"
        and variable.variability != "constant"
        and variable.start is not None
    )


def _first_of_each_key(assigned: Iterable[Assignment]) -> Iterable[Assignment]:
    first: dict[str, Assignment] = {}
    for each in assigned:
        first.setdefault(each.key, each)
    return first.values()

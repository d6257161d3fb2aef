"""Finding signals among an FMU's variables, by a scenario's map or else by their usual names."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.links import Link
from pycontrollers.master.channels import UNCONVERTED, Conversion
from pycontrollers.master.fmu import Fmu

__all__ = ["FoundSignals", "SignalMap"]


class FoundSignals(NamedTuple):
    """The FMU's name for each signal, empty for a constant, and the conversions."""

    names: dict[str, str]
    conversions: dict[str, Conversion]


@dataclass(frozen=True)
class SignalMap:
    """The signals that one kind of FMU may have.

    Attributes
    ----------
    key, owner : str
        For messages: where a scenario has the map, and what the FMU is.
    groups : mapping
        The scalars of each connector, such as ``i_grid_a..c`` under ``i_grid``.
    inputs : container of str
        The scalars that the FMU receives.
    types : sequence of str
        Those that a variable may have.
    """

    key: str
    owner: str
    groups: Mapping[str, Sequence[str]]
    inputs: Container[str] = field(repr=False)
    types: Sequence[str] = ("Real",)

    def find(
        self, fmu: Fmu, mapped: Mapping[str, str | Link], needed: Container[str]
    ) -> FoundSignals:
        """Return the groups that are `needed` or mapped, and the others that the FMU has.

        A signal is looked for under its mapped name, or else under the library's (``i_grid[1]``)
        and under its own (``i_grid_a``).
        """
        found, problems = FoundSignals({}, {}), []
        for group, members in self.groups.items():
            own, faults = FoundSignals({}, {}), []
            for signal in members:
                key = next((name for name in (signal, group) if name in mapped), "")
                link = Link.model_validate(mapped.get(key, {}))
                try:
                    own.names[signal] = self._variable(fmu, group, signal, key, link)
                except KeyProblem as problem:
                    # A traceback would tie the callers' frames, and so a whole run, into a cycle.
                    faults.append(problem.with_traceback(None))
                if (conversion := _conversion(link)) != UNCONVERTED:
                    own.conversions[signal] = conversion
            if group in needed or mapped.keys() & {group, *members}:
                problems += faults or self._shared_inputs(found.names, own.names)
            elif faults or not self._are_connectors(fmu, own.names):
                continue
            found.names.update(own.names)
            found.conversions.update(own.conversions)
        if problems:
            raise KeyProblems({str(each): each for each in problems}.values())
        return found

    def _causality(self, signal: str) -> str:
        return "input" if signal in self.inputs else "output"

    def _variable(self, fmu: Fmu, group: str, signal: str, key: str, link: Link) -> str:
        place, members = f"{self.key}.{key}".rstrip("."), self.groups[group]
        if link.constant is not None:
            if signal in self.inputs:
                raise KeyProblem(
                    place,
                    f"drives {self.owner}, so it cannot be a constant; name a variable",
                )
            return ""
        element = f"[{members.index(signal) + 1}]" if len(members) > 1 else ""
        if link.name is None:
            tried = [group + element, signal]
        else:
            tried = [link.name if key == signal else link.name + element]
        name = next((each for each in tried if each in fmu.variables), None)
        if name is None:
            raise KeyProblem(place, self._missing(fmu, signal, tried[0], link.name is not None))
        variable, causality = fmu.variables[name], self._causality(signal)
        is_undrivable = causality == "input" and variable.causality != "input"
        if variable.type not in self.types or is_undrivable:
            raise KeyProblem(
                place,
                f'"{name}" of {self.owner} has type {variable.type} and causality '
                f"{variable.causality}; map {signal} to a Real {causality}",
            )
        return name

    def _missing(self, fmu: Fmu, signal: str, name: str, is_mapped: bool) -> str:
        causality = self._causality(signal)
        offered = [each.name for each in fmu.variables.values() if each.causality == causality]
        listed = ", ".join(offered[:16]) + ", ..." * (len(offered) > 16)
        choice = f"its {causality}s are {listed}" if offered else f"it has no {causality}s"
        if is_mapped:
            hint = did_you_mean(name, offered) or choice
            return f'{self.owner} has no "{name}" for {signal}; {hint}'
        return f'{self.owner} has no "{name}"; map {signal} here to one of its variables ({choice})'

    def _shared_inputs(self, before: Mapping[str, str], new: Mapping[str, str]) -> list[KeyProblem]:
        driver: dict[str, str] = {}
        return [
            KeyProblem(self.key, f'{driver[name]} and {signal} both drive "{name}"; change one')
            for signal, name in {**before, **new}.items()
            if signal in self.inputs and driver.setdefault(name, signal) != signal and signal in new
        ]

    def _are_connectors(self, fmu: Fmu, names: Mapping[str, str]) -> bool:
        """A parameter or an inner variable may bear the name of an optional signal by chance."""
        return all(
            fmu.variables[name].causality == self._causality(signal)
            for signal, name in names.items()
        )


def _conversion(link: Link) -> Conversion:
    if link.constant is None:
        return Conversion(link.scale, link.offset)
    return Conversion(0.0, link.constant)

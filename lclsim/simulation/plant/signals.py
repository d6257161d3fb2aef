"""Finding the signals that the master needs among an FMU's variables."""

from collections.abc import Container, Mapping

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.plant import SIGNAL_GROUPS
from pycontrollers.master.fmu import Fmu
from pycontrollers.master.signals import BREAKER, DEFAULT_SIGNALS, HELD, LEGS

__all__ = ["find_signals"]


def find_signals(fmu: Fmu, mapped: Mapping[str, str], needs_breaker: bool) -> dict[str, str]:
    """Return the FMU's name for each signal; the breaker and optional ones if it has them.

    A signal is looked for under its mapped name, or else under the library's (``i_grid[1]``) and
    under its own (``i_grid_a``).
    """
    found: dict[str, str] = {}
    problems = []
    for group, members in SIGNAL_GROUPS.items():
        names, absent = {}, []
        for index, signal in enumerate(members, 1):
            element = f"[{index}]" if len(members) > 1 else ""
            key = next((name for name in (signal, group) if name in mapped), None)
            if key is None:
                tried = [group + element, signal]
            else:
                tried = [mapped[key] if key == signal else mapped[key] + element]
            if name := _first_in(tried, fmu.variables):
                names[signal] = name
            else:
                absent.append((signal, tried[0], key))
        is_needed = members[0] in DEFAULT_SIGNALS or (group == BREAKER and needs_breaker)
        if is_needed or mapped.keys() & {group, *members}:
            problems += [_missing(fmu, *each) for each in absent]
        elif absent or not (group == BREAKER or _are_connectors(fmu, names)):
            continue
        found |= names
    if problems:
        raise KeyProblems(problems)
    return found


def _causality(signal: str) -> str:
    return "input" if signal in (*LEGS, BREAKER, *HELD) else "output"


def _are_connectors(fmu: Fmu, names: Mapping[str, str]) -> bool:
    """A parameter or an inner variable may bear the name of an optional signal by chance."""
    return all(
        (fmu.variables[name].type, fmu.variables[name].causality) == ("Real", _causality(signal))
        for signal, name in names.items()
    )


def _first_in(names: list[str], variables: Container[str]) -> str | None:
    return next((name for name in names if name in variables), None)


def _missing(fmu: Fmu, signal: str, name: str, key: str | None) -> KeyProblem:
    causality = _causality(signal)
    offered = [each.name for each in fmu.variables.values() if each.causality == causality]
    listed = ", ".join(offered[:16]) + ", ..." * (len(offered) > 16)
    choice = f"its {causality}s are {listed}" if offered else f"it has no {causality}s"
    if key is None:
        return KeyProblem(
            "plant.signals",
            f'the plant has no "{name}"; map {signal} here to one of its variables ({choice})',
        )
    hint = did_you_mean(name, offered) or choice
    return KeyProblem(f"plant.signals.{key}", f'the plant has no "{name}" for {signal}; {hint}')

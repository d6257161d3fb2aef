"""Finding the signals that the master needs among an FMU's variables."""

from collections.abc import Container, Mapping

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.plant import SIGNAL_GROUPS
from pycontrollers.master.fmu import Fmu

__all__ = ["find_signals"]


def find_signals(fmu: Fmu, mapped: Mapping[str, str], needs_breaker: bool) -> dict[str, str]:
    """Return the FMU's name for each signal; `breaker_closed` only if the FMU has it.

    A signal is looked for under its mapped name, or else under the library's (``i_grid[1]``) and
    under its own (``i_grid_a``).
    """
    found, problems = {}, []
    for group, members in SIGNAL_GROUPS.items():
        for index, signal in enumerate(members, 1):
            element = f"[{index}]" if len(members) > 1 else ""
            key = next((name for name in (signal, group) if name in mapped), None)
            if key is None:
                names = [group + element, signal]
            else:
                names = [mapped[key] if key == signal else mapped[key] + element]
            if name := _first_in(names, fmu.variables):
                found[signal] = name
            elif key is not None or signal != "breaker_closed" or needs_breaker:
                problems.append(_missing(fmu, signal, names[0], key))
    if problems:
        raise KeyProblems(problems)
    return found


def _first_in(names: list[str], variables: Container[str]) -> str | None:
    return next((name for name in names if name in variables), None)


def _missing(fmu: Fmu, signal: str, name: str, key: str | None) -> KeyProblem:
    causality = "input" if signal.startswith(("leg", "breaker")) else "output"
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

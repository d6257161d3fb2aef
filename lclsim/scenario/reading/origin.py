"""Where each key of a scenario was written, so that a message can point there."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lclsim.errors import InputError, KeyProblem, KeyProblems

__all__ = ["Origin", "Place", "ScenarioError"]

_MOST_PROBLEMS = 50


class Place(NamedTuple):
    """A line of a file, or with no line a file as a whole or an option such as ``--set``."""

    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source


class ScenarioError(InputError):
    """Faults in a scenario, whose message already names their files and lines."""

    def __init__(self, message: str, problems: tuple[KeyProblem, ...] = ()) -> None:
        super().__init__(message)
        self.problems = problems


@dataclass(frozen=True)
class Origin:
    """The file of a scenario and the place of each dotted key. It is no part of its value."""

    path: Path | None = field(default=None, compare=False)
    places: dict[str, Place] = field(default_factory=dict, compare=False)
    notes: tuple[KeyProblem, ...] = field(default=(), compare=False)

    def place(self, key: str) -> Place:
        """Return the place of a key, or else that of the nearest section around it."""
        while key and key not in self.places:
            key = key.rpartition(".")[0]
        return self.places.get(key, Place(str(self.path or "")))

    def describe(self, problem: KeyProblem) -> str:
        """Return ``file:line: key: message``."""
        return f"{self.place(problem.key)}: {problem}".removeprefix(": ")

    def error(self, problems: Iterable[KeyProblem] | KeyProblem | KeyProblems) -> ScenarioError:
        """Return one error that lists the problems in the order of their lines."""
        if isinstance(problems, KeyProblem | KeyProblems):
            problems = problems.problems if isinstance(problems, KeyProblems) else [problems]
        ordered = tuple(sorted(problems, key=lambda problem: self.place(problem.key)))
        lines = list(dict.fromkeys(map(self.describe, ordered)))
        if len(lines) > _MOST_PROBLEMS:
            lines[_MOST_PROBLEMS:] = [f"... and {len(lines) - _MOST_PROBLEMS} more"]
        return ScenarioError("\n".join(lines), ordered)

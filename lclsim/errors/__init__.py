"""The errors that this package raises for bad input."""

from collections.abc import Iterable

__all__ = ["InputError", "KeyProblem", "KeyProblems"]


# A ValueError, so that pydantic collects one raised in a validator along with the other errors.
class InputError(ValueError):
    """A file, option or value cannot be used; the message names place, cause and remedy."""


class KeyProblem(InputError):
    """A fault in one key of a scenario, to which loading and the commands add file and line.

    Parameters
    ----------
    key
        Dotted, such as ``"grid.harmonics.0.order"``. Inside a section's validator it may
        also be relative to that section.
    message
        The cause and the remedy.
    """

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key
        self.message = message

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class KeyProblems(InputError):
    """Several faults in a scenario, reported together, one a line."""

    def __init__(self, problems: Iterable[KeyProblem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

"""Places in Modelica source, and the errors that name them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fmu_build.errors import ModelError, UnsolvableError

USE_OPENMODELICA = "use OpenModelica (--compiler openmodelica)"
OR_OPENMODELICA = f"correct the model, or if it is valid Modelica {USE_OPENMODELICA}"


@dataclass(frozen=True)
class Place:
    """A line of a Modelica file."""

    path: Path
    line: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line}"

    @property
    def brief(self) -> str:
        """The place without its folder, for messages that travel inside an FMU."""
        return f"{self.path.name}:{self.line}"


class Fault(Exception):
    """Something wrong with a model, found where its place is not known."""


class Unsupported(Fault):
    """Legal Modelica outside the subset; the argument is a noun phrase."""

    def __init__(self, construct: str) -> None:
        super().__init__(
            f"the built-in compiler does not support {construct}; rewrite it, or {USE_OPENMODELICA}"
        )


class NeedsSolver(Unsupported):
    """A construct that flattening by OpenModelica would leave as it is, such as an event."""


# What an operation raises for operands that it is not defined for.
_WRONG_OPERANDS = (LookupError, TypeError, ValueError, ArithmeticError, NotImplementedError)


def error_at(place: Place, fault: Fault | str) -> ModelError:
    """Return the error to raise for a fault."""
    return (UnsolvableError if isinstance(fault, NeedsSolver) else ModelError)(f"{place}: {fault}")


@contextmanager
def located(place: Place) -> Iterator[None]:
    """Give the faults inside a place."""
    try:
        yield
    except Fault as fault:
        raise error_at(place, fault) from None
    except _WRONG_OPERANDS as error:
        cause = "an operand has the wrong type or size, or no value"
        raise error_at(place, f"{cause}; {OR_OPENMODELICA}") from error

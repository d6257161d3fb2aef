"""Places in Modelica source, and the errors that name them."""

from dataclasses import dataclass
from pathlib import Path

from fmu_build.errors import ModelError

USE_OPENMODELICA = "use OpenModelica (--compiler openmodelica)"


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


# What evaluating a construct raises when rumoca hands it over in a form that we do not know.
UNFORESEEN = (LookupError, TypeError, ValueError, ArithmeticError, NotImplementedError)


def error_at(place: Place, fault: Fault | str) -> ModelError:
    """Return the error to raise for a fault."""
    return ModelError(f"{place}: {fault}")

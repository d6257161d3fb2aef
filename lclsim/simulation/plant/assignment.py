"""A value of a scenario on its way to a parameter of the plant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

__all__ = ["Assignment", "per_phase"]


class Assignment(NamedTuple):
    """A value for one parameter. At `neutral`, the scenario's key asks for nothing."""

    key: str
    parameter: str
    value: float
    neutral: float | None = None


def per_phase(
    key: str, array: str, values: Sequence[float], neutral: float | None
) -> Iterator[Assignment]:
    """Yield the elements of an array parameter."""
    for phase, value in enumerate(values, 1):
        yield Assignment(key, f"{array}[{phase}]", value, neutral)

"""A value of a scenario on its way to a parameter of the plant."""

from typing import NamedTuple

__all__ = ["Assignment"]


class Assignment(NamedTuple):
    """A value for one parameter. At `neutral`, the scenario's key asks for nothing."""

    key: str
    parameter: str
    value: float
    neutral: float | None = None

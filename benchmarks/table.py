"""A row of the benchmark's table."""

from typing import NamedTuple


class Row(NamedTuple):
    """A measured value with its target, if it has one, and the figures behind it."""

    what: str
    value: float
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return not too_low and (self.at_most is None or self.value <= self.at_most)

    def __str__(self) -> str:
        target = ""
        if self.at_least is not None:
            target = f"at least {self.at_least:g}"
        elif self.at_most is not None:
            target = f"at most {self.at_most:g}"
        missed = "" if self.met else " (**missed**)"
        return f"| {self.what} | {self.value:.3g}{missed} | {target} | {self.detail} |"


HEADING = "| Measure | Result | Target | From |\n|---|---|---|---|"

"""The warnings of many points, with those that differ only in their figures as one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

__all__ = ["MergedWarnings"]

_MOST_KINDS = 10
# With its unit, whose prefix changes with its size. The digit in "L1" is part of a name.
_FIGURE = re.compile(
    r"(?<![\w.])[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?(?: ?[pnuµmkMG]?(?:Hz|VA|var|ohm|[sVAWHFΩ])\b)?"
)


@dataclass
class _Kind:
    text: str
    first_point: int
    count: int = 0
    varies: bool = False

    def __str__(self) -> str:
        if self.varies:
            others = f"{self.count} points in all, with other figures"
            return f"{self.text} (point {self.first_point}; {others})"
        return f"{self.text} ({self.count} point{'s' * (self.count > 1)})"


class MergedWarnings:
    """The first few kinds of warning, each with its first text and its number of points."""

    def __init__(self, by_point: Iterable[tuple[int, Iterable[str]]]) -> None:
        self._kinds: dict[str, _Kind] = {}
        self._has_more = False
        for point, texts in by_point:
            for form, text in {_FIGURE.sub("#", text): text for text in texts}.items():
                if form not in self._kinds and len(self._kinds) == _MOST_KINDS:
                    self._has_more = True
                    continue
                kind = self._kinds.setdefault(form, _Kind(text, point))
                kind.count += 1
                kind.varies |= text != kind.text

    def lines(self, told: Iterable[str] = ()) -> list[str]:
        """Return a line for each kind, the commonest first, without those that were `told`."""
        known = set(told)
        kinds = [kind for kind in self._kinds.values() if kind.varies or kind.text not in known]
        lines = [str(kind) for kind in sorted(kinds, key=lambda kind: -kind.count)]
        return lines + ["results.csv has further warnings"] * self._has_more

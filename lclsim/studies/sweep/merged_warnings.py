"""The warnings of many points, with those that differ only in their figures as one."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

__all__ = ["MergedWarnings"]

_MOST_KINDS = 10
_MOST_TEXTS = 1000
# With its unit, whose prefix changes with its size. The digit in "L1" is part of a name.
_FIGURE = re.compile(
    r"(?<![\w.])[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?(?: ?[pnuµmkMG]?(?:Hz|VA|var|ohm|[sVAWHFΩ])\b)?"
)


@dataclass
class _Kind:
    text: str
    first_point: int
    count: int = 0
    texts: set[str] = field(default_factory=set)

    def __str__(self) -> str:
        if len(self.texts) > 1:
            others = f"{self.count} points in all, whose figures are in results.csv"
            return f"{self.text} (point {self.first_point}; {others})"
        return f"{self.text} ({self.count} point{'s' * (self.count > 1)})"


class MergedWarnings:
    """The first few kinds of warning, each with its first text and its number of points."""

    def __init__(self, by_point: Iterable[tuple[int, Iterable[str]]]) -> None:
        self._kinds: dict[tuple[str, int], _Kind] = {}
        self._has_more = False
        for point, texts in by_point:
            # Two warnings of one point are about two things, even if only a figure tells so.
            seen: Counter[str] = Counter()
            for text in dict.fromkeys(texts):
                form = _FIGURE.sub("#", text)
                seen[form] += 1
                if (form, seen[form]) not in self._kinds and len(self._kinds) == _MOST_KINDS:
                    self._has_more = True
                    continue
                kind = self._kinds.setdefault((form, seen[form]), _Kind(text, point))
                kind.count += 1
                if len(kind.texts) < _MOST_TEXTS:
                    kind.texts.add(text)

    def lines(self, told: Iterable[str] = ()) -> list[str]:
        """Return a line for each kind, the commonest first, without those that were `told`."""
        known = set(told)
        kinds = [kind for kind in self._kinds.values() if not kind.texts <= known]
        lines = [str(kind) for kind in sorted(kinds, key=lambda kind: -kind.count)]
        return lines + ["results.csv has further warnings"] * self._has_more

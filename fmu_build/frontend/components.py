"""Gives the flat model's variables back their hierarchy, so that records can be used whole."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from fmu_build.frontend.values import Value, from_elements

_PART = re.compile(r"('(?:\\.|[^'\\])*'|\w+)(?:\[([\d, ]*)\])?")

# For each member of a component, the full name of each of its elements by subscripts.
_Members = dict[str, dict[tuple[int, ...], str]]


def name_parts(name: str) -> list[str]:
    """Return the identifiers in a flat name, without subscripts."""
    return [part[1] for part in _PART.finditer(name)]


class Hierarchy:
    """The components and arrays of components that flat names such as ``h[2].a`` imply."""

    def __init__(self, names: Iterable[str], variable: Callable[[str], Value]) -> None:
        self._variable = variable
        self._members: dict[str, _Members] = {}
        for name in names:
            owner = ""
            for part in _PART.finditer(name):
                subscripts = tuple(map(int, part[2].split(","))) if part[2] else ()
                elements = self._members.setdefault(owner, {}).setdefault(part[1], {})
                owner = elements[subscripts] = name[: part.end()]

    def find(self, name: str) -> Value | None:
        """Return the component or array of components with this name."""
        if name in self._members:
            return from_elements([_Component(self, name)], ())
        owner, _, member = name.rpartition(".")
        return self.member(owner, member) if member in self.members(owner) else None

    def members(self, owner: str) -> _Members:
        """Return what a component holds."""
        return self._members.get(owner, {})

    def member(self, owner: str, name: str) -> Value:
        """Return a variable, component or array of components inside a component."""
        elements = self._members[owner][name]
        if () in elements and elements[()] not in self._members:
            return self._variable(elements[()])
        parts = [_Component(self, elements[subscripts]) for subscripts in sorted(elements)]
        return from_elements(parts, max(elements))


class _Component(Mapping[str, Value]):
    """A record value whose fields are evaluated only when they are read."""

    def __init__(self, hierarchy: Hierarchy, name: str) -> None:
        self._hierarchy = hierarchy
        self._name = name

    def __getitem__(self, field: str) -> Value:
        return self._hierarchy.member(self._name, field)

    def __iter__(self) -> Iterator[str]:
        return iter(self._hierarchy.members(self._name))

    def __len__(self) -> int:
        return len(self._hierarchy.members(self._name))

"""The values of a scenario before validation, built up layer by layer.

A layer is a file, on top of the one that it extends, or a group of changes by dotted key.
"""

import re
from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any, Self

from pydantic import BaseModel

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import fold, match_name
from lclsim.scenario.reading.nodes import Node, Pairs
from lclsim.scenario.reading.origin import Origin, Place
from lclsim.scenario.schema.keys import FREE, is_list_access, join, opened, split, step_into
from lclsim.scenario.schema.shapes import Shape, keys_of, shape_of

__all__ = ["Draft"]

# Keys that say the same thing in other ways. A later layer's choice takes the place of the others.
_REPLACES = {
    "reference.p": ("i_d", "v_dc"),
    "reference.i_d": ("p", "v_dc"),
    "reference.v_dc": ("p", "i_d"),
    "reference.q": ("i_q",),
    "reference.i_q": ("q",),
    "grid.short_circuit_ratio": ("inductance", "resistance"),
    "grid.inductance": ("short_circuit_ratio", "x_over_r"),
    "load.power": ("resistance", "inductance"),
    "load.resistance": ("power", "power_factor"),
    "fault.residual": ("resistance", "inductance", "ground_resistance"),
    "fault.resistance": ("residual",),
    "plant.fmu": ("model", "files", "structure"),
    "plant.model": ("fmu",),
}
# Also between built-in and users' controllers, which have no base in common.
_MEANT_ALIKE = ("type", "sample_time", "model")


def _type_first(pairs: Iterable[tuple[str, Node]]) -> list[tuple[str, Node]]:
    """Order entries so that the keys of a section are read once its type is known."""
    return sorted(pairs, key=lambda pair: fold(split(pair[0])[-1]) != "type")


def _shared_keys(old: type[BaseModel], new: type[BaseModel]) -> set[str]:
    """Return the keys that two sections inherit from one base, and so mean the same by."""
    bases = [base for base in old.__mro__ if issubclass(new, base) and issubclass(base, BaseModel)]
    return {*keys_of(bases[0]), *_MEANT_ALIKE} & keys_of(new).keys()


def _copied(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _copied(inner) for name, inner in value.items()}
    return list(map(_copied, value)) if isinstance(value, list) else value


class Draft:
    """Values under the schema's own spellings, with their places and the faults found so far.

    Attributes
    ----------
    given
        The keys of the latest layer.
    is_retyped
        Whether a layer has given a section another `type`.
    """

    def __init__(self, section: type[BaseModel], values: Any, origin: Origin) -> None:
        self._root = shape_of(section)
        self.values: dict[str, Any] = opened(values, self._root)
        self.places = dict(origin.places)
        self.notes = list(origin.notes)
        self.problems: list[KeyProblem] = []
        self._path = origin.path
        self.given: dict[str, Place] = {}
        self.is_retyped = False
        self._is_file = False

    @property
    def origin(self) -> Origin:
        """The places and notes so far."""
        return Origin(self._path, self.places, tuple(self.notes))

    def copy(self) -> Self:
        """Return a draft that can be changed without changing this one."""
        twin = copy(self)
        twin.values = _copied(self.values)
        twin.places, twin.given = self.places.copy(), self.given.copy()
        twin.notes, twin.problems = self.notes.copy(), self.problems.copy()
        return twin

    def merge(self, file: Node) -> None:
        """Lay a file on top: sections merge key by key, and lists and other values replace."""
        self.given, self._is_file = {}, True
        self.values = self._value(self.values, self._root, "", file)

    def change(self, changes: Iterable[tuple[str, Node]]) -> None:
        """Replace the value of each dotted key."""
        self.given, self._is_file = {}, False
        for key, node in _type_first(changes):
            self.values = self._put(self.values, self._root, "", self._parts(key), node)

    @staticmethod
    def _parts(key: str) -> list[str]:
        # `harmonics[0]` is `harmonics.0`, except in the names of a user's model.
        if "[" in key and not key.lower().startswith("plant.") and ".plant." not in key:
            key = re.sub(r"\[(\d+)\]", r".\1", key)
        return split(key)

    def _refuse(self, problem: KeyProblem, node: Node) -> None:
        self.places[problem.key] = node.place
        self.problems.append(problem)

    def _put(self, old: Any, shape: Shape, at: str, parts: Sequence[str], node: Node) -> Any:
        """Return the value of the key `at` with `node` put at `parts` below it."""
        content = opened(old, shape, is_list_access(shape, parts[0]))
        try:
            step = step_into(self._root, shape, content, at, parts)
        except KeyProblem as problem:
            self._refuse(problem, node)
            return old
        name = step.name
        if at == "expect":
            window, dot, metric = name.rpartition(".")
            name = window + dot + metric.lower()
        key = join(at, name)
        is_list = isinstance(content, list)
        inner = (content[name] if name < len(content) else None) if is_list else content.get(name)
        if step.rest:
            self.places.setdefault(key, node.place)
            if inner is None and step.key:
                inner = step.key.default
            value = self._put(inner, step.shape, key, step.rest, node)
        else:
            # A bound in `expect` is one statement: half of an inherited one would mislead.
            merges = self._is_file and step.key is not None and not isinstance(inner, list | None)
            if not self._record(key, node, replaces=not merges):
                return old
            value = self._value(inner if merges else None, step.shape, key, node)
            if name == "type" and len(shape.sections) > 1:
                self._change_type(content, shape, at, value)
            if value is not None and key in _REPLACES:
                self._drop(content, at, _REPLACES[key], f"{key} takes its place")

        if is_list:
            content[name : name + 1] = [] if value is None and not shape.length else [value]
        elif value is not None or (step.key.keeps_null if step.key else step.shape.is_free):
            content[name] = value
        else:
            content.pop(name, None)
        return content

    def _record(self, key: str, node: Node, replaces: bool) -> bool:
        """Note where a key is given, and tell whether it is the first time in this file."""
        first = self.given.get(key)
        if first and self._is_file:
            self._refuse(KeyProblem(key, f"is also given in line {first.line}; remove one"), node)
            return False
        if replaces and key in self.places and not isinstance(node.value, float | int):
            self.places = {k: v for k, v in self.places.items() if not k.startswith(key + ".")}
        self.given[key] = self.places[key] = node.place
        return True

    def _value(self, old: Any, shape: Shape, key: str, node: Node) -> Any:
        """Return a node as plain values, merged into `old` if both are mappings."""
        if isinstance(node.value, Pairs):
            if shape.item and shape.item.sections and not (shape.sections or shape.entry):
                return self._value(None, shape, key, Node([node], node.place))  # a list of one
            if not (shape.sections or shape.entry):
                shape = FREE
            content = {} if isinstance(old, list | tuple) else opened(old, shape)
            for name, child in _type_first(node.value) if shape.sections else node.value:
                parts = [name] if shape.entry or shape.is_free else self._parts(name)
                content = self._put(content, shape, key, parts, child)
            return content
        if isinstance(node.value, list):
            items = []
            for index, child in enumerate(node.value):
                self.places[join(key, index)] = child.place
                items.append(self._value(None, shape.item or FREE, join(key, index), child))
            return items
        if len(shape.sections) > 1 and isinstance(node.value, str):  # `controller: pi`
            return self._put(old, shape, key, ["type"], node)
        return node.value if shape.is_free else shape.choose(node.value, node.text)

    def _change_type(self, content: dict[str, Any], shape: Shape, at: str, kind: Any) -> None:
        """Keep only the settings that mean the same to a section's new type."""
        old, new = shape.section(content), shape.section({"type": kind})
        if old and new and old is not new:
            self.is_retyped = True
            own = content.keys() - _shared_keys(old, new)
            name = match_name(str(kind), shape.sections)
            self._drop(content, at, sorted(own), f"it belongs to {content['type']}, not to {name}")

    def _drop(self, content: dict[str, Any], at: str, names: Iterable[str], why: str) -> None:
        """Remove keys that came from earlier layers."""
        for name in names:
            key = join(at, name)
            if key not in self.given and content.pop(name, None) and not self._is_file:
                self.notes.append(KeyProblem(key, f"is left out, as {why}"))

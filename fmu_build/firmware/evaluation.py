"""Evaluating operands from left to right as Python does, where C would pick any order."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fmu_build.firmware.analysis import CType, Node, kind
from fmu_build.firmware.declarations import Declarations
from fmu_build.firmware.effects import Effects, bare
from fmu_build.firmware.library import OWN_NAMES
from fmu_build.firmware.text import identifier

# How tightly C binds
CHOICE, OR, AND, BITS, COMPARISON, SUM, PRODUCT, UNARY, ATOM = range(9)


class Code(NamedTuple):
    """An expression in C."""

    text: str
    level: int = ATOM

    def at(self, level: int) -> str:
        """Return the text, in parentheses if it binds less tightly than `level`."""
        return self.text if self.level >= level else f"({self.text})"


class Evaluation(ABC):
    """The names of one function, and the temporaries that keep its order of evaluation.

    Attributes
    ----------
    before : list of str
        Statements that must precede the one whose expressions were last translated.
    """

    def __init__(
        self, function: Node, functions: Mapping[str, Node], types: Declarations, helpers: set[str]
    ) -> None:
        self.types, self.effects = types, Effects(function, functions)
        self.before: list[str] = []
        self._functions, self._helpers = functions, helpers
        self._taken = {*OWN_NAMES, *(each.entry.name for each in functions.values())}
        self.variables: dict[str, str] = {}
        for name in (names := function.local_scope.entries):
            others = {*names, *self.variables.values()} - {name}
            self.variables[name] = identifier(name, OWN_NAMES | others)
        self._taken.update(self.variables.values())
        self._writers: set[str] = set()
        self._bound: dict[int, Code] = {}
        self._sequence: list[str] | None = None

    def fresh(self, wish: str) -> str:
        """Return a name for a variable that the source does not have."""
        numbered = (wish if n == 1 else f"{wish}_{n}" for n in range(1, len(self._taken) + 2))
        name = identifier(next(each for each in numbered if each not in self._taken), self._taken)
        self._taken.add(name)
        return name

    def kept(self, code: Code, node: Node, wish: str = "") -> Code:
        """Evaluate an expression now, and return the variable that holds it."""
        node = bare(node)
        named = node.function if kind(node) == "SimpleCallNode" else node
        label = getattr(named, "attribute", None) or getattr(named, "name", None) or "first"
        name = self.fresh(wish or f"{label}_value")
        of = node.type.element_ptr_type() if node.type.is_array else node.type
        declared = self.types.declare(of, name, node.pos)
        if self._sequence is None:
            self.before.append(f"{declared} = {code.text};")
        else:
            self.before.append(f"{declared};")
            self._sequence.append(f"{name} = {code.text}")
        return Code(name)

    @contextmanager
    def _conditional(self) -> Iterator[list[str]]:
        outer, self._sequence = self._sequence, []
        yield self._sequence
        self._sequence = outer

    def later(self, translate: Callable[[Node], Code], node: Node) -> Code:
        """Translate what may be evaluated once, never or often, so nothing moves before it."""
        with self._conditional() as steps:
            code = translate(node)
        return Code(f"({', '.join([*steps, code.text])})") if steps else code

    def in_order(self, nodes: Sequence[Node], to: Sequence[CType] = ()) -> list[Code]:
        """Translate operands. C picks their order, so those for which it matters are kept."""
        exposed = [n for n, node in enumerate(nodes) if self._is_exposed(node)]
        codes = []
        for n, node in enumerate(nodes):
            code = self.value(node)
            is_disturbed = any(map(self.effects.writes, nodes[n + 1 :]))
            if n in exposed[:-1] and (is_disturbed or self._still_writes(code)):
                code = self.kept(code, node)
            codes.append(self.converted(code, node, to[n]) if to else code)
        return codes

    def _still_writes(self, code: Code) -> bool:
        """Tell whether a call with an effect is left in the C, rather than kept before it."""
        return not self._writers.isdisjoint(re.findall(r"\w+(?=\()", code.text))

    def _is_exposed(self, node: Node) -> bool:
        is_address = node.type.is_array or kind(bare(node)) == "AmpersandNode"
        return self.effects.writes(node) or (not is_address and self.effects.touches_memory(node))

    def converted(self, code: Code, node: Node, to: CType) -> Code:
        """Make a real number complex where that is expected."""
        if to.is_complex and not node.type.is_complex:
            return self.helper("c_of", code, Code("0"))
        return code

    def helper(self, name: str, *arguments: Code) -> Code:
        """Call one of the library's own functions."""
        self._helpers.add(name)
        return call(name, arguments)

    @abstractmethod
    def value(self, node: Node) -> Code:
        """Translate an expression."""


def call(name: str, arguments: Sequence[Code]) -> Code:
    """Return the call of a function."""
    return Code(f"{name}({', '.join(argument.text for argument in arguments)})")

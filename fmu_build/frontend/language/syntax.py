"""The syntax tree of Modelica. Nodes are equal if they read the same, wherever they stand."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from fmu_build.frontend.diagnostics import Place


@dataclass(frozen=True)
class Node:
    """Anything that stands on a line of a file."""

    place: Place = field(compare=False)


Subscripts = tuple[Node | None, ...]  # None is a colon
Iterators = tuple[tuple[str, Node | None], ...]  # None is a range that is left to be deduced


@dataclass(frozen=True)
class Literal(Node):
    """A number, truth value or text."""

    value: bool | int | float | str


class Part(NamedTuple):
    """One identifier of a dotted name."""

    name: str
    subscripts: Subscripts = ()


@dataclass(frozen=True)
class Reference(Node):
    """A dotted name; a global one begins with a dot."""

    parts: tuple[Part, ...]
    is_global: bool = False

    def __str__(self) -> str:
        return ".".join(part.name for part in self.parts)


@dataclass(frozen=True)
class Operation(Node):
    """An operator by its sign, or one of ``if``, ``:``, ``{}``, ``[,]``, ``[;]`` and ``end``."""

    operator: str
    operands: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Targets(Node):
    """The left side of ``(a, , b) = f(x)``."""

    elements: tuple[Node | None, ...]


@dataclass(frozen=True)
class Call(Node):
    """A call, or with `is_partial` a function that is passed on with some inputs given."""

    function: Reference
    arguments: tuple[Node, ...]
    named: tuple[tuple[str, Node], ...]
    is_partial: bool = False


@dataclass(frozen=True)
class Comprehension(Node):
    """``element for i in range``, in braces or as the argument of a reduction."""

    element: Node
    iterators: Iterators


@dataclass(frozen=True)
class Equality(Node):
    """An equation or an assignment."""

    left: Node
    right: Node


@dataclass(frozen=True)
class If(Node):
    """An if-equation or if-statement; an ``elseif`` is an `If` in `otherwise`."""

    condition: Node
    then: tuple[Node, ...]
    otherwise: tuple[Node, ...]


@dataclass(frozen=True)
class For(Node):
    """A for-equation or for-statement."""

    iterators: Iterators
    body: tuple[Node, ...]


@dataclass(frozen=True)
class While(Node):
    """A while-statement."""

    condition: Node
    body: tuple[Node, ...]


@dataclass(frozen=True)
class Jump(Node):
    """``break`` or ``return``."""

    word: str


@dataclass(frozen=True)
class Refused(Node):
    """A construct outside the subset. It is an error only in a model that uses it."""

    construct: str


@dataclass(frozen=True)
class Modification(Node):
    """``(arguments) = value``, or a redeclaration. ``a.b = 1`` is held as ``a(b = 1)``."""

    arguments: tuple[tuple[str, "Modification"], ...] = ()
    value: Node | None = None
    element: "Element | None" = None
    is_each: bool = False
    is_final: bool = False


@dataclass(frozen=True)
class Element(Node):
    """What the declarations of components and of classes have in common."""

    name: str
    prefixes: frozenset[str]  # with "protected", and "evaluate" for that annotation
    modification: Modification
    type_name: Reference | None = None  # of a component, or the base of a short class
    dimensions: Subscripts = ()
    constraint: Modification | None = None  # that of `constrainedby`
    constraining_type: Reference | None = None
    description: str = field(default="", compare=False)


@dataclass(frozen=True)
class Component(Element):
    """The declaration of a variable or of an instance of a class."""

    condition: Node | None = None


@dataclass(frozen=True)
class Extends(Node):
    """An extends-clause. That of ``model extends M`` has no name of a base."""

    base: Reference | None
    modification: Modification
    is_protected: bool = False


@dataclass
class Contents:
    """What stands between a class's name and its ``end``."""

    elements: list[Element | Extends] = field(default_factory=list)
    imports: list[tuple[str, Reference]] = field(default_factory=list)  # "*" names a wildcard
    equations: list[Node] = field(default_factory=list)
    initial_equations: list[Node] = field(default_factory=list)
    algorithms: list[tuple[Node, ...]] = field(default_factory=list)
    initial_algorithms: list[tuple[Node, ...]] = field(default_factory=list)
    external: str | None = None  # the language
    external_call: Node | None = None


@dataclass(frozen=True)
class ClassDefinition(Element):
    """A class of any kind."""

    kind: str = "type"
    full_name: str = field(default="", compare=False)
    contents: Contents = field(default_factory=Contents)
    literals: tuple[str, ...] | None = None  # of an enumeration


def descendants(tree: object) -> Iterator[Node]:
    """Yield the nodes of an expression, an equation or a tuple of them."""
    if isinstance(tree, Node):
        yield tree
        tree = tuple(getattr(tree, each.name) for each in fields(tree))
    if isinstance(tree, tuple):
        for child in tree:
            yield from descendants(child)

"""Instantiates classes: lookup, inheritance, modification and redeclaration.

This follows chapters 5 and 7 of the specification. Modifications are never merged into one. Each
element keeps all that reach it as layers, outermost first, and each layer keeps the scope in which
it was written. So the first value wins, and every name in every layer can be checked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise
from typing import Any

from fmu_build.errors import ModelError
from fmu_build.frontend.diagnostics import OR_OPENMODELICA, Place, Unsupported, error_at
from fmu_build.frontend.language.library import PLAIN_TYPES, Library
from fmu_build.frontend.language.syntax import (
    ClassDefinition,
    Component,
    Element,
    Extends,
    Modification,
    Node,
    Part,
    Reference,
)

VARIABILITIES = frozenset({"discrete", "parameter", "constant"})
CAUSALITIES = frozenset({"input", "output"})

# A redeclaration that has no prefix of a group keeps that of the declaration which it replaces.
_PREFIX_GROUPS = (VARIABILITIES, CAUSALITIES, {"flow", "stream"}, {"inner", "outer"}, {"evaluate"})

Subscripts = tuple[tuple[int, int], ...]  # position from zero, and size
Dimension = tuple[Node | None, "Body"]


@dataclass(frozen=True, eq=False)
class Layer:
    """A modification on its way to the element that it modifies."""

    modification: Modification
    body: "Body"  # where its names are looked up
    outer: Subscripts = ()  # select from its value, for the arrays that it has passed through
    own: Subscripts = ()  # of the element that it has reached
    whole: "Layer | None" = None  # the value of a record, of which this is the field `field_name`
    field_name: str = ""

    @property
    def has_value(self) -> bool:
        """Whether it binds the element."""
        return bool(self.modification.value or self.whole)

    def inside(self, name: str) -> Iterator["Layer"]:
        """Yield what it says about an element of the class that it modifies."""
        if self.has_value:
            yield Layer(
                Modification(self.modification.place), self.body, whole=self, field_name=name
            )
        for modified, inner in self.modification.arguments:
            if modified == name:
                yield Layer(inner, self.body, self.outer + (() if inner.is_each else self.own))


def layers_inside(layers: Sequence[Layer], name: str) -> list[Layer]:
    """Return the layers for an element or attribute, none of which may override a final one."""
    inner = [each for layer in layers for each in layer.inside(name)]
    _respect_final(inner, name)
    return inner


def _respect_final(layers: Sequence[Layer], name: str) -> None:
    written = [layer.modification for layer in layers if not layer.whole]
    for later in written[1:]:
        if later.is_final or (later.element and "final" in later.element.prefixes):
            cause = f"{name} is final ({later.place.brief}) and cannot be modified"
            raise error_at(written[0].place, f"{cause}; remove this modifier")


@dataclass(frozen=True, eq=False)
class Type:
    """A class with the short class definitions that lead to it taken apart."""

    definition: ClassDefinition
    enclosing: "Body"
    layers: tuple[tuple[Layer, int], ...] = ()  # each with the first dimension that it spans
    dimensions: tuple[Dimension, ...] = ()
    prefixes: frozenset[str] = frozenset()  # with the kinds of class
    replaced: "Member | None" = None  # what `model extends M` extends

    @property
    def is_plain(self) -> bool:
        """Whether it is a predefined type or an enumeration."""
        definition = self.definition
        is_predefined = not definition.full_name and definition.name in PLAIN_TYPES
        return is_predefined or definition.literals is not None

    def layers_at(self, subscripts: Subscripts = ()) -> list[Layer]:
        """Return the layers of one element of an array."""
        return [replace(layer, own=subscripts[first:]) for layer, first in self.layers]


@dataclass(eq=False)
class Member:
    """A component or class in an instance."""

    original: Element
    declared_in: "Body"
    modifiers: list[Layer]
    is_protected: bool

    @property
    def name(self) -> str:
        """Its identifier."""
        return self.original.name

    @property
    def owner(self) -> "Instance":
        """The instance that holds it."""
        return self.declared_in.instance

    @property
    def is_class(self) -> bool:
        """Whether it is a class and not a component."""
        return isinstance(self.original, ClassDefinition)

    @property
    def full_name(self) -> str:
        """Its name in the flat model."""
        return f"{self.owner.name}.{self.name}" if self.owner.name else self.name

    @cached_property
    def _chain(self) -> list[Layer]:
        own = Layer(Modification(self.original.place, element=self.original), self.declared_in)
        chain = [*self.modifiers, own]
        _respect_final(chain, self.name)
        return chain

    @cached_property
    def declarations(self) -> list[tuple[Element, Layer]]:
        """Its redeclarations, outermost first, and then the original."""
        found = [(e, layer) for layer in self._chain if (e := layer.modification.element)]
        for (new, _), (old, _) in pairwise(found):
            if isinstance(new, Component) != isinstance(old, Component):
                raise error_at(new.place, f"{self.name} cannot change between class and component")
            keeps_type = new.type_name and new.type_name == old.type_name
            if "replaceable" not in old.prefixes and not keeps_type:
                cause = (
                    f"{self.name} cannot be redeclared; make it replaceable at {old.place.brief}"
                )
                raise error_at(new.place, cause)
        return found

    @property
    def declaration(self) -> Element:
        """The declaration that holds."""
        return self.declarations[0][0]

    @cached_property
    def prefixes(self) -> frozenset[str]:
        """Those of its declaration, and "final" if a modifier says so."""
        prefixes = self.declaration.prefixes
        for element, _ in self.declarations[1:]:
            for group in _PREFIX_GROUPS:
                if not prefixes & group:
                    prefixes |= element.prefixes & group
        is_final = any(layer.modification.is_final for layer in self.modifiers)
        return prefixes | {"final"} if is_final else prefixes

    @cached_property
    def type(self) -> Type:
        """The class that it is, or is an instance of, with all that modifies it."""
        declaration, source = self.declarations[0]
        # A component keeps the dimensions of the one that it replaces, and a class does not.
        sized = (pair for pair in self.declarations if pair[0].dimensions or self.is_class)
        written, at = next(sized, (declaration, source))
        dimensions = tuple((size, at.body) for size in written.dimensions)
        chain, prefixes, replaced = self._chain, self.prefixes, None
        if "extends" in prefixes and declaration is self.original:
            replaced = self.declared_in.inherited(self.name)
        elif "extends" in prefixes:
            after = chain.index(source) + 1
            replaced = replace(self, modifiers=self.modifiers[after:])
            chain = chain[:after]
        layers = tuple((layer, 0) for layer in self._layers(chain))
        if isinstance(declaration, ClassDefinition):
            prefixes |= {declaration.kind}
            if not declaration.type_name:
                return Type(declaration, source.body, layers, (), prefixes, replaced)
        assert declaration.type_name
        base = source.body.find_class(declaration.type_name).type
        passed_on = base.prefixes - {"final", "inner", "outer", "protected", "replaceable"}
        return replace(
            base,
            layers=layers + tuple((each, first + len(dimensions)) for each, first in base.layers),
            dimensions=dimensions + base.dimensions,
            prefixes=prefixes | passed_on,
        )

    @property
    def own_layers(self) -> Iterator[Layer]:
        """Those that modify it, without those that its class brings along."""
        return self._layers(self._chain)

    def _layers(self, chain: list[Layer]) -> Iterator[Layer]:
        """Of a replaced declaration, only the modifiers of its constraining type stay (7.3.2)."""
        for layer in chain:
            element = layer.modification.element
            if element is None:
                yield layer
                continue
            constrains = element is self.original and element.constraint is None
            for kept in (
                element.modification if element is self.declaration or constrains else None,
                element.constraint,
            ):
                if kept and (kept.value or kept.arguments):
                    yield replace(layer, modification=kept)

    @cached_property
    def as_package(self) -> "Instance":
        """The instance of a class in which its constants and classes are looked up."""
        # Known before it is filled, since a package may extend a class that it holds.
        self.__dict__["as_package"] = package = Instance(self.full_name, self.owner)
        return package.fill(self.type)

    @cached_property
    def target(self) -> "Member":
        """What its name stands for: itself, or the inner element if it is outer."""
        if "outer" not in self.prefixes:
            return self
        if "inner" not in self.prefixes and (self.modifiers or self.original.modification.value):
            raise error_at(self.original.place, f"{self.name} is outer; modify the inner one")
        instance = self.owner.parent
        while instance:
            inner = instance.members.get(self.name)
            if inner and "inner" in inner.prefixes:
                return inner
            instance = instance.parent
        raise error_at(self.original.place, Unsupported(f"the outer {self.name} without an inner"))


@dataclass(eq=False)
class Instance:
    """A model, component, package or function call, with all that it inherits."""

    name: str
    parent: "Instance | None"
    member: Member | None = None  # the component that it is, or is an element of
    is_in_model: bool = False
    call_condition: Any = None  # in a function call: the condition under which it is made
    members: dict[str, Member] = field(default_factory=dict)
    bodies: list["Body"] = field(default_factory=list)  # its own class first

    def fill(self, of: Type, subscripts: Subscripts = ()) -> "Instance":
        """Give it the elements of a class."""
        layers = of.layers_at(subscripts)
        Body(of.definition, of.enclosing, self, layers, of.enclosing.library).expand(of, layers)
        return self

    def find(self, name: str) -> Member | None:
        """Return an element."""
        return self.bodies[0].element(name)

    @cached_property
    def components(self) -> dict[str, Member]:
        """Its components in the order of their declarations."""
        return {name: self.members[name] for name in self.bodies[0].component_names()}


@dataclass(eq=False)
class Body:
    """The text of one class as part of an instance. This is the scope of the names in it."""

    definition: ClassDefinition
    enclosing: "Body | None"  # None for the top level
    instance: Instance
    layers: list[Layer]
    library: Library
    is_protected: bool = False
    _own: dict[str, Member | None] = field(default_factory=dict)
    _bases: list["Body"] = field(default_factory=list)

    def expand(self, of: Type, fresh: Sequence[Layer]) -> None:
        """Add the elements to the instance. The `fresh` layers are those meant for this class."""
        self.instance.bodies.append(self)
        elements = self.definition.contents.elements
        redeclared = []
        for element in elements:
            if isinstance(element, Element) and "redeclare" in element.prefixes:
                redeclared.append((element.name, Modification(element.place, element=element)))
            elif isinstance(element, Element):
                self._add(element)
        redeclarations = Layer(Modification(self.definition.place, tuple(redeclared)), self)
        clauses = [element for element in elements if isinstance(element, Extends)]
        for clause in clauses:
            self._inherit(clause, of, [*self.layers, redeclarations])
        for name, redeclaration in redeclared:
            if not self.inherited(name):
                raise error_at(redeclaration.place, f"no {name} is inherited; remove `redeclare`")
        for layer in fresh:
            self._check_names(layer)

    def _add(self, element: Element) -> Member:
        name = element.name
        if self._own.get(name):
            raise error_at(element.place, f"{name} is declared twice; rename one")
        modifiers = [each for layer in self.layers for each in layer.inside(name)]
        if isinstance(element, ClassDefinition):
            modifiers = [layer for layer in modifiers if not layer.whole]
        member = Member(
            element, self, modifiers, self.is_protected or "protected" in element.prefixes
        )
        if "extends" in element.prefixes:  # without `redeclare`, the base class keeps its own
            self._own[name] = member
            return member
        first = self._own[name] = self.instance.members.setdefault(name, member)
        if first is not member and _wording(first) != _wording(member):
            cause = f"{name} is also declared at {first.original.place.brief}, and differently"
            raise error_at(element.place, f"{cause}; rename one, or modify the inherited one")
        return first

    def _inherit(self, clause: Extends, of: Type, outer: list[Layer]) -> None:
        member = self.find_class(clause.base, inherited=False) if clause.base else of.replaced
        if member is None:
            raise error_at(clause.place, f"no {self.definition.name} is inherited; check the name")
        base = member.type
        if base.is_plain or base.dimensions or base.prefixes & CAUSALITIES:
            raise error_at(clause.place, Unsupported(f"extending {member.name} in this way"))
        fresh = [Layer(clause.modification, self), *base.layers_at()]
        hidden = self.is_protected or clause.is_protected
        body = Body(
            base.definition, base.enclosing, self.instance, outer + fresh, self.library, hidden
        )
        self._bases.append(body)
        body.expand(base, fresh)

    def _check_names(self, layer: Layer) -> None:
        for name, modification in layer.modification.arguments:
            if self.element(name) is None:
                cause = f"{self.definition.name} has no {name} to modify"
                raise error_at(
                    modification.place, f"{cause}; {advice(name, self.instance.members)}"
                )

    def component_names(self) -> Iterator[str]:
        """Yield the names of its components, inherited ones where the extends-clause stands."""
        bases = iter(self._bases)
        for element in self.definition.contents.elements:
            if isinstance(element, Extends):
                yield from next(bases).component_names()
            elif isinstance(element, Component) and "redeclare" not in element.prefixes:
                yield element.name

    def element(self, name: str, inherited: bool = True) -> Member | None:
        """Return an element of this class."""
        if name not in self._own:
            package = self.definition.full_name
            stored = self.library.find(package, name) if package or not self.enclosing else None
            self._own[name] = self._add(stored) if stored else None
        return self._own[name] or (self.inherited(name) if inherited else None)

    def inherited(self, name: str) -> Member | None:
        """Return an element of a base class."""
        return next((found for base in self._bases if (found := base.element(name))), None)

    @property
    def top(self) -> "Body":
        """The top level."""
        return self.enclosing.top if self.enclosing else self

    def lookup(self, name: str, inherited: bool = True) -> Member | None:
        """Return what an identifier means here (5.3.1)."""
        if found := self.element(name, inherited) or self._imported(name):
            return found
        if "encapsulated" in self.definition.prefixes:
            found = self.top.element(name)
            return found if found and found.type.is_plain and not found.type.layers else None
        return self.enclosing.lookup(name) if self.enclosing else None

    def _imported(self, name: str) -> Member | None:
        imports = self.definition.contents.imports
        found = [(path, self.top.resolve(path)[0]) for alias, path in imports if alias == name]
        for path in [] if found else [path for alias, path in imports if alias == "*"]:
            member = self.top.find_class(path).as_package.find(name)
            found += [(path, member)] if member and not member.is_protected else []
        if len({member for _, member in found}) > 1:
            raise error_at(found[1][0].place, f"{name} is imported twice; remove one import")
        return found[0][1] if found else None

    def resolve(self, name: Reference, inherited: bool = True) -> tuple[Member, tuple[Part, ...]]:
        """Follow a name through classes. Return the member and the parts from its own on."""
        parts = name.parts
        member = (self.top if name.is_global else self).lookup(parts[0].name, inherited)
        while member and member.is_class and len(parts) > 1 and not member.target.type.is_plain:
            parts = parts[1:]
            member = member.target.as_package.find(parts[0].name)
            if member and member.is_protected:
                raise error_at(name.place, f"{name} is protected; make it public")
        if member is None:
            raise self._unknown(name, parts)
        return member, parts

    def find_class(self, name: Reference, inherited: bool = True) -> Member:
        """Return the class that a name stands for."""
        member, parts = self.resolve(name, inherited)
        if not member.is_class or len(parts) > 1:
            raise error_at(name.place, f"{name} is not a class; {OR_OPENMODELICA}")
        return member.target

    def _unknown(self, name: Reference, parts: tuple[Part, ...]) -> ModelError:
        missing = parts[0].name
        if missing in ("Modelica", "ModelicaServices", "Complex") and self.library.advice:
            return error_at(name.place, f"{name} is not found. {self.library.advice}")
        return error_at(name.place, f"{name} is not declared; {OR_OPENMODELICA}")


def top_level(library: Library, place: Place) -> Instance:
    """Return the nameless package that holds the libraries."""
    top = Instance("", None)
    nameless = ClassDefinition(place, "", frozenset(), Modification(place))
    top.bodies.append(Body(nameless, None, top, [], library))
    return top


def advice(name: str, known: Sequence[str] | dict[str, Member]) -> str:
    """Return the remedy for a misspelt name."""
    by_lower_case = {each.lower(): each for each in known}
    similar = get_close_matches(name.lower(), by_lower_case, n=1)
    return f"did you mean {by_lower_case[similar[0]]}?" if similar else "check the name"


def _wording(member: Member) -> list[object]:
    """Return what must agree if an element is inherited twice."""
    return [member.original, *(layer.modification for layer in member.modifiers)]

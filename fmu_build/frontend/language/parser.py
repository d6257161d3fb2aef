"""Parses classes and declarations (appendix A.2.1 to A.2.5 of the specification)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from fmu_build.frontend.diagnostics import error_at
from fmu_build.frontend.language.clauses import ClauseParser
from fmu_build.frontend.language.syntax import (
    ClassDefinition,
    Component,
    Contents,
    Element,
    Equality,
    Extends,
    Modification,
    Part,
    Reference,
    Refused,
)
from fmu_build.sources import Source

CLASS_KINDS = ("class", "model", "record", "block", "connector", "type", "package", "function")

_CLASS_PREFIXES = ("encapsulated", "partial", "expandable", "pure", "impure", "operator")
_TYPE_PREFIXES = (("flow", "stream"), ("discrete", "parameter", "constant"), ("input", "output"))

_Element = TypeVar("_Element", bound=Element)


def parse(source: Source) -> list[ClassDefinition]:
    """Return the classes that a file defines."""
    return _Parser(source).file()


class _Parser(ClauseParser):
    def file(self) -> list[ClassDefinition]:
        within = ""
        if self.accept("within"):
            within = "" if self.current == ";" else str(self.reference(subscripted=False))
            self.expect(";")
        classes = []
        while self.current:
            classes.append(self._class(self._words_of("final"), within))
            self.expect(";")
        return classes

    def _words_of(self, *words: str) -> frozenset[str]:
        found = set()
        while word := self.accept(*words):
            found.add(word)
        return frozenset(found)

    def _class(self, prefixes: frozenset[str], within: str) -> ClassDefinition:
        place = self.place
        prefixes |= self._words_of(*_CLASS_PREFIXES)
        kind = self.accept(*CLASS_KINDS) or ("package" if "operator" in prefixes else "")
        if not kind:
            raise self.expected("a class, such as `model`")
        extends_itself = self.accept("extends")
        name = self.identifier()
        full_name = f"{within}.{name}" if within else name
        head = ClassDefinition(
            place, name, prefixes, Modification(place), kind=kind, full_name=full_name
        )
        if extends_itself:
            head.contents.elements.append(Extends(place, None, self._modification()))
            head = replace(head, prefixes=prefixes | {"extends"})
        elif self.accept("="):
            return self._described(self._short_class(head))
        self.description()
        self._composition(head.contents, full_name)
        self.expect("end", name)
        return _shortened(head)

    def _short_class(self, head: ClassDefinition) -> ClassDefinition:
        if self.accept("enumeration"):
            self.expect("(")
            is_empty = self.accept(":") or self.current == ")"
            literals = () if is_empty else self.listed(self._literal)
            self.expect(")")
            return replace(head, literals=literals)
        prefixes = head.prefixes | self._words_of("input", "output")
        base, dimensions = self.reference(subscripted=False), self.subscripts()
        return replace(
            head,
            prefixes=prefixes,
            type_name=base,
            dimensions=dimensions,
            modification=self._modification(),
        )

    def _literal(self) -> str:
        name = self.identifier()
        self.description()
        self.annotation()
        return name

    def _described(self, element: _Element) -> _Element:
        description = self.description() or element.description
        prefixes = element.prefixes | ({"evaluate"} if self.annotation() else set())
        return replace(element, description=description, prefixes=prefixes)

    def _composition(self, contents: Contents, within: str) -> None:
        visibility: frozenset[str] = frozenset()
        while self.current != "end":
            initial = self.accept("initial")
            if self.accept("equation"):
                equations = contents.initial_equations if initial else contents.equations
                equations += self.block("=")
            elif self.accept("algorithm"):
                algorithms = contents.initial_algorithms if initial else contents.algorithms
                algorithms.append(self.block(":="))
            elif initial:
                raise self.expected("`equation` or `algorithm`")
            elif word := self.accept("public", "protected"):
                visibility = frozenset({word} - {"public"})
            else:
                self._entry(contents, visibility, within)
                self.expect(";")

    def _entry(self, contents: Contents, visibility: frozenset[str], within: str) -> None:
        place = self.place
        if self.accept("import"):
            contents.imports += self._imports()
            self.description()
        elif self.accept("extends"):
            base = self.reference(subscripted=False)
            contents.elements.append(Extends(place, base, self._modification(), bool(visibility)))
        elif self.accept("external"):
            contents.external = self.string() if self.at_string() else "C"
            if self.current not in (";", "annotation"):
                call = self.expression()
                assigns = self.accept("=")
                contents.external_call = (
                    Equality(place, call, self.expression()) if assigns else call
                )
        elif self.current != "annotation":
            prefixes = self._words_of("redeclare", "final", "inner", "outer", "replaceable")
            contents.elements += self._elements(visibility | prefixes, within, several=True)
        self.annotation()

    def _imports(self) -> list[tuple[str, Reference]]:
        place = self.place
        if self.following == "=":
            alias = self.identifier()
            self.expect("=")
            return [(alias, self.reference(subscripted=False))]
        self.accept(".")
        path = [Part(self.identifier())]
        while self.accept(".") and self.at_identifier():
            path.append(Part(self.identifier()))
        if self.accept(".*", "*"):
            return [("*", Reference(place, tuple(path)))]
        if not self.accept("{"):
            return [(path[-1].name, Reference(place, tuple(path)))]
        names = self.listed(self.identifier)
        self.expect("}")
        return [(name, Reference(place, (*path, Part(name)))) for name in names]

    def _elements(self, prefixes: frozenset[str], within: str, several: bool) -> list[Element]:
        elements: list[Element]
        if self.current in CLASS_KINDS or self.current in _CLASS_PREFIXES:
            elements = [self._class(prefixes, within)]
        else:
            prefixes |= {word for group in _TYPE_PREFIXES if (word := self.accept(*group))}
            type_name, shared = self.reference(subscripted=False), self.subscripts()
            elements = []
            while not elements or (several and self.accept(",")):
                place, name, dimensions = self.place, self.identifier(), self.subscripts() + shared
                if name in ("connect", "der"):  # keywords, though they are parsed as functions
                    raise error_at(place, f"{name} is a keyword of Modelica; rename it")
                modification = self._modification()
                condition = self.expression() if self.accept("if") else None
                component = Component(
                    place, name, prefixes, modification, type_name, dimensions, condition=condition
                )
                elements.append(self._described(component))
        if "replaceable" in prefixes and self.accept("constrainedby"):
            limit, constraint = self.reference(subscripted=False), self._modification()
            elements = [
                self._described(replace(e, constraint=constraint, constraining_type=limit))
                for e in elements
            ]
        return elements

    def _modification(self) -> Modification:
        place = self.place
        arguments: tuple[tuple[str, Modification], ...] = ()
        if self.accept("("):
            arguments = self.listed(self._modifier) if self.current != ")" else ()
            self.expect(")")
        value = None
        if self.accept("=", ":="):
            value = Refused(place, "`= break`") if self.accept("break") else self.expression()
        modification = Modification(place, arguments, value)
        if len(arguments) > 1:
            _refuse_repeats(modification)
        return modification

    def _modifier(self) -> tuple[str, Modification]:
        place = self.place
        words = self._words_of("redeclare", "each", "final", "replaceable")
        is_each = "each" in words
        if words & {"redeclare", "replaceable"}:
            (element,) = self._elements(words - {"each"}, "(redeclared)", several=False)
            return element.name, Modification(place, element=element, is_each=is_each)
        first, *inner = self.listed(self.identifier, ".")
        modification = replace(self._modification(), place=place, is_final="final" in words)
        self.description()
        for name in reversed(inner):
            modification = Modification(place, ((name, modification),))
        return first, replace(modification, is_each=is_each)


def _refuse_repeats(modification: Modification) -> None:
    given = list(_given_names(modification, ""))
    for name in given:
        if given.count(name) > 1:
            raise error_at(modification.place, f"{name} is modified twice; remove one")


def _given_names(modification: Modification, prefix: str) -> Iterator[str]:
    for name, inner in modification.arguments:
        if inner.value or inner.element:
            yield prefix + name
        yield from _given_names(inner, f"{prefix}{name}.")


def _shortened(definition: ClassDefinition) -> ClassDefinition:
    """Read ``type T extends Real; end T`` as ``type T = Real``."""
    contents = definition.contents
    if len(contents.elements) != 1 or contents.imports or "encapsulated" in definition.prefixes:
        return definition
    (only,) = contents.elements
    if not isinstance(only, Extends) or not only.base or contents != Contents([only]):
        return definition
    is_plain_connector = definition.kind == "connector" and not only.modification.arguments
    if definition.kind != "type" and not is_plain_connector:
        return definition
    return replace(
        definition, type_name=only.base, modification=only.modification, contents=Contents()
    )

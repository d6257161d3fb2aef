"""Evaluates Modelica expressions to values."""

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.diagnostics import Fault, Place, Unsupported, located
from fmu_build.frontend.language import syntax
from fmu_build.frontend.language.instances import Body, Instance, Member, advice
from fmu_build.frontend.language.syntax import Call, Node, Operation, Part, Reference
from fmu_build.frontend.values import Scalar, Value, elementwise, scalar


class Model(Protocol):
    """What expressions need from the model that they stand in."""

    time: Scalar

    def value(self, member: Member) -> Value:
        """Return a component."""

    def shape(self, member: Member) -> tuple[int, ...]:
        """Return the sizes of a component."""

    def size(self, member: Member, axis: int) -> int:
        """Return one size of a component."""

    def settle(self, element: Scalar) -> Scalar:
        """Return a number for an expression in parameters, which then cannot be set."""

    def has_started(self, start_time: Scalar, place: Place) -> bool:
        """Tell whether a time is not after zero, and if so see to it that this stays true."""

    def derivative(self, element: Scalar) -> Scalar:
        """Differentiate with respect to time."""

    def previous(self, element: Scalar) -> Scalar:
        """Return the value before an event."""

    def call(self, call: Call, scope: "Scope") -> list[Value]:
        """Return the outputs of a function call."""

    def require(self, condition: Scalar, message: str, place: Place) -> None:
        """Record an assertion."""


class Fields(Mapping[str, Value]):
    """An instance as a record value. Its fields are evaluated only when they are read."""

    def __init__(self, model: Model, instance: Instance) -> None:
        self._model = model
        self.instance = instance

    def __getitem__(self, name: str) -> Value:
        return self._model.value(self.instance.components[name].target)

    def __iter__(self) -> Iterator[str]:
        return iter(self.instance.components)

    def __len__(self) -> int:
        return len(self.instance.components)

    def member(self, name: str) -> Member:
        """Return an element that is reached with a dot."""
        member = self.instance.find(name)
        if member is None:
            remedy = advice(name, self.instance.members)
            raise Fault(f"{self.instance.name} has no {name}; {remedy}")
        return member.target


@dataclass(frozen=True)
class Function:
    """A function as a value, with the inputs that are given already."""

    member: Member
    given: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Scope:
    """Where an expression is evaluated."""

    model: Model
    body: Body
    names: ChainMap[str, Value] = field(default_factory=ChainMap)  # indices, assigned variables
    active: Scalar = True  # the condition under which this branch counts
    end: int | None = None  # the size of the dimension that is being subscripted

    def when(self, condition: Scalar) -> "Scope":
        """Return the scope of a branch."""
        return replace(self, active=values.both(self.active, condition))

    def loop(self, iterators: syntax.Iterators, inside: object) -> Iterator["Scope"]:
        """Yield the scope of each pass through nested loops around the syntax `inside`."""
        if not iterators:
            yield self
            return
        name, limits = iterators[0]
        steps = self.settled(limits) if limits else self._deduced_range(name, inside)
        if steps.ndim != 1:
            raise Fault(f"the range of {name} must be a vector")
        for element in steps:
            inner = replace(self, names=self.names.new_child({name: scalar(element)}))
            yield from inner.loop(iterators[1:], inside)

    def _deduced_range(self, index: str, inside: object) -> Value:
        sizes = {
            self.evaluate(replace(n, parts=(Part(n.parts[0].name),))).shape[axis]
            for n in syntax.descendants(inside)
            if isinstance(n, Reference)
            for axis, subscript in enumerate(n.parts[0].subscripts)
            if subscript == Reference(n.place, (Part(index),))
        }
        if len(sizes) != 1:
            raise Unsupported(f"this loop without a range for {index}")
        return _counting(sizes.pop())

    def settled(self, expression: Node) -> Value:
        """Return the value of an expression that decides the structure of the model."""
        return elementwise(self.model.settle, self.evaluate(expression))

    def condition(self, expression: Node) -> Scalar:
        """Return a single truth value."""
        value = self.evaluate(expression)
        if value.ndim or not values.is_truth(element := values.simplest(value.item())):
            raise Fault("a condition must be one Boolean value")
        return element

    def evaluate(self, node: Node) -> Value:
        """Return the value of an expression; a fault in it becomes an error with its place."""
        if isinstance(node, syntax.Literal):
            return scalar(node.value)
        with located(node.place):
            match node:
                case Reference():
                    return self._reference(node)
                case Operation():
                    return self._operation(node)
                case syntax.Comprehension():
                    return self._comprehension(node.element, node.iterators)
                case Call():
                    for output in self.model.call(node, self):
                        return output
                    raise Fault(f"{node.function} has no output")
                case syntax.Refused():
                    raise Unsupported(node.construct)
            raise Fault("a list in parentheses can only receive the outputs of a function")

    def select(self, value: Value, subscripts: syntax.Subscripts, skipped: int = 0) -> Value:
        """Apply subscripts to the dimensions after the first `skipped`."""
        if not subscripts:
            return value
        sizes = (*value.shape[skipped:], *[0] * len(subscripts))
        chosen = [
            replace(self, end=size).settled(subscript) if subscript else None
            for subscript, size in zip(subscripts, sizes, strict=False)
        ]
        return values.select(value, [*[None] * skipped, *chosen])

    def is_local(self, name: Reference) -> bool:
        """Tell whether a name begins with a loop index or a variable of an algorithm."""
        return not name.is_global and name.parts[0].name in self.names

    def resolve(self, name: Reference) -> tuple[Member, tuple[Part, ...]]:
        """Return the member that a name begins with, and the parts from its own on."""
        member, parts = self.body.resolve(name)
        is_own = member.owner is self.body.instance and len(parts) == len(name.parts)
        if not (is_own or member.is_class or "constant" in member.prefixes):
            raise Fault(f"{name} is outside this class and no constant; pass it in as a parameter")
        return member.target, parts

    def _reference(self, name: Reference) -> Value:
        if self.is_local(name):
            value, parts = self.names[name.parts[0].name], name.parts
        elif name.parts == (Part("time"),) and not self.body.element("time"):
            if not self.body.instance.is_in_model:
                raise Fault("time is known only in a model; pass it in as an input")
            return scalar(self.model.time)
        else:
            member, parts = self.resolve(name)
            if member.is_class:
                return _class_as_value(member, parts[1:])
            value = self.model.value(member)
        value = self.select(value, parts[0].subscripts)
        for part in parts[1:]:
            value = self.select(self._field(value, part.name), part.subscripts, value.ndim)
        return value

    def _field(self, records: Value, name: str) -> Value:
        """Return a field of a record, or the array of that field over an array of records."""
        if records.ndim:
            return values.stack([self._field(records[i, ...], name) for i in range(len(records))])
        record = records.item()
        if isinstance(record, Fields):
            if (member := record.member(name)).is_class:
                raise Fault(f"{member.full_name} is a class and has no value")
            return self.model.value(member)
        if not isinstance(record, Mapping) or name not in record:
            raise Fault(f"there is no field {name} here; check the name")
        return record[name]

    def _operation(self, node: Operation) -> Value:
        match node.operator, node.operands:
            case "if", (test, if_true, if_false):
                condition = self.condition(test)
                if values.is_known(condition):  # the other branch need not even be valid
                    return self.evaluate(if_true if condition else if_false)
                a = self.when(condition).evaluate(if_true)
                b = self.when(values.negation(condition)).evaluate(if_false)
                if a.shape == b.shape:
                    return elementwise(values.choose, scalar(condition), a, b)
                if not values.is_known(condition := self.model.settle(condition)):
                    raise Fault("the branches have different sizes; make them agree")
                return a if condition else b
            case "end", _:
                if self.end is None:
                    raise Fault("`end` stands outside a subscript")
                return scalar(self.end)
            case ":", limits:
                return _range(*(self.settled(limit).item() for limit in limits))
            case "{}", elements:
                return values.stack([self.evaluate(element) for element in elements])
            case "[,]" | "[;]", elements:
                blocks = [self.evaluate(element) for element in elements]
                rank = max(2, *(block.ndim for block in blocks))
                axis = int(node.operator == "[,]")
                return np.concatenate([values.promote(block, rank) for block in blocks], axis)
            case sign, (operand,):
                return values.unary(sign, self.evaluate(operand))
            case "<", (Reference() as now, Reference() as start) if self._has_started(now, start):
                return scalar(False)
        return self._binary(node)

    def _has_started(self, now: Reference, start: Reference) -> bool:
        """Recognise the Standard Library's ``time < startTime``, which makes a source nonlinear."""
        in_library = self.body.definition.full_name.startswith("Modelica.")
        is_flattened = str(start).endswith(".signalSource.startTime'")
        return (
            str(now) == "time"
            and (is_flattened or (in_library and str(start) == "startTime"))
            and self.model.has_started(self.evaluate(start).item(), start.place)
        )

    def _binary(self, node: Operation) -> Value:
        chain = [node]  # a sum of many terms is a deep tree
        while isinstance(left := chain[-1].operands[0], Operation) and (
            left.operator in ("+", "-") and len(left.operands) == 2
        ):
            chain.append(left)
        value = self.evaluate(left)
        for link in reversed(chain):
            value = values.binary(link.operator, value, self.evaluate(link.operands[1]))
        return value

    def _comprehension(self, element: Node, iterators: syntax.Iterators) -> Value:
        if not iterators:
            return self.evaluate(element)
        passes = self.loop(iterators[-1:], element)  # the last iterator gives the first dimension
        return values.stack([scope._comprehension(element, iterators[:-1]) for scope in passes])


def _counting(count: int) -> Value:
    return values.from_elements(range(1, count + 1), [count])


def _class_as_value(member: Member, rest: tuple[Part, ...]) -> Value:
    """Return a function, an enumeration's literal, or all values of a type as a range."""
    definition = member.type.definition
    literals = definition.literals
    if literals is not None and not rest:
        return _counting(len(literals))
    if literals and len(rest) == 1 and rest[0].name in literals:
        return scalar(literals.index(rest[0].name) + 1)
    if rest:
        raise Fault(f"{member.name} has no {rest[0].name}; {advice(rest[0].name, literals or ())}")
    if definition.kind == "function":
        return scalar(Function(member))
    if member.type.is_plain and definition.name == "Boolean":
        return _range(False, True)
    raise Fault(f"{member.name} is a class and has no value")


def _range(*limits: Scalar) -> Value:
    if not all(map(values.is_known, limits)):
        raise Unsupported("a range that depends on a variable")
    start, step, end = limits if len(limits) == 3 else (limits[0], 1, limits[1])
    count = max(0, math.floor((end - start) / step + 1e-12) + 1)
    if count > values.MAX_ELEMENTS:
        raise Unsupported(f"ranges of more than {values.MAX_ELEMENTS} elements")
    kind = bool if isinstance(start, bool) else lambda number: number
    return values.from_elements([kind(start + i * step) for i in range(count)], [count])

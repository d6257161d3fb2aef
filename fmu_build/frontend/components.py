"""The sizes, conditions and values of components. Each is worked out when it is first needed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.diagnostics import OR_OPENMODELICA, Fault, Unsupported, located
from fmu_build.frontend.expressions import Fields, Scope
from fmu_build.frontend.functions import Caller, call_function
from fmu_build.frontend.language.instances import (
    Body,
    Instance,
    Layer,
    Member,
    Subscripts,
    advice,
    layers_inside,
)
from fmu_build.frontend.language.legality import check_component
from fmu_build.frontend.language.syntax import Call, Component, Node, Reference
from fmu_build.frontend.values import Scalar, Value

MAX_SCALARS = 20_000

_COMMON = ("quantity", "start", "fixed")
_BOUNDED = (*_COMMON, "min", "max")
_ATTRIBUTES = {
    "Real": (*_BOUNDED, "unit", "displayUnit", "nominal", "unbounded", "stateSelect"),
    "Boolean": _COMMON,
    "String": _COMMON,
}


def enclosing_members(member: Member) -> list[Member]:
    """Return a component and those that it is part of, innermost first."""
    outer = member.owner.member
    return [member, *(enclosing_members(outer) if outer else ())]


def has_prefix(member: Member, *words: str) -> bool:
    """Tell whether a component, or one that it is part of, has any of some prefixes."""
    return any(not each.type.prefixes.isdisjoint(words) for each in enclosing_members(member))


def type_name(member: Member) -> str:
    """Return the predefined type of a variable. An enumeration counts as Integer."""
    definition = member.type.definition
    return definition.name if definition.literals is None else "Integer"


def binding_of(member: Member) -> Layer | None:
    """Return the layer that gives a component its value."""
    return next((layer for layer, _ in member.type.layers if layer.has_value), None)


def check_attributes(member: Member) -> None:
    """Refuse a modifier of a variable that is none of its attributes."""
    known = _ATTRIBUTES.get(type_name(member), _BOUNDED)
    for layer, _ in member.type.layers:
        for name, modification in layer.modification.arguments:
            with located(modification.place):
                if name not in known or modification.arguments or modification.element:
                    cause = f"{member.full_name} has no attribute {name} to modify in this way"
                    raise Fault(f"{cause}; {advice(name, known)}")


class Components(Caller, ABC):
    """Evaluates the components of a model, of packages and of function calls."""

    def __init__(self) -> None:
        self._values: dict[Member, Value] = {}
        self._shapes: dict[Member, tuple[int, ...]] = {}
        self._present: dict[Member, bool] = {}
        self._written: dict[tuple[int, Body], Value] = {}
        self._in_progress: set[tuple[Member, str]] = set()
        self._scalars = 0

    @abstractmethod
    def declare(self, member: Member) -> list[Scalar]:
        """Return the elements of a variable or parameter of the model."""

    def scope(self, body: Body) -> Scope:
        """Return the scope of the declarations and equations of a class."""
        condition = body.instance.call_condition
        return Scope(self, body, active=True if condition is None else condition)

    def call(self, call: Call, scope: Scope) -> list[Value]:
        """Return the outputs of a function call."""
        return call_function(self, call, scope)

    def give(self, member: Member, value: Value) -> None:
        """Give an input of a call its value."""
        self._values[member] = value

    @contextmanager
    def _working_out(self, member: Member, aspect: str) -> Iterator[None]:
        with located(member.declaration.place):
            if (member, aspect) in self._in_progress:
                raise Fault(
                    f"the {aspect} of {member.full_name} depends on itself; break the cycle"
                )
            self._in_progress.add((member, aspect))
            yield
            self._in_progress.remove((member, aspect))

    def is_present(self, member: Member) -> bool:
        """Tell whether a component has no condition, or a true one."""
        declared = member.original
        if not isinstance(declared, Component) or declared.condition is None:
            return True
        if member not in self._present:
            with self._working_out(member, "condition"):
                condition = self.settle(
                    self.scope(member.declared_in).condition(declared.condition)
                )
                if not values.is_known(condition):
                    raise Fault(f"the condition of {member.name} may only depend on parameters")
                self._present[member] = bool(condition)
        return self._present[member]

    def shape(self, member: Member) -> tuple[int, ...]:
        """Return the sizes of a component."""
        if member not in self._shapes:
            with self._working_out(member, "size"):
                shape = tuple(
                    self.size(member, axis) for axis in range(len(member.type.dimensions))
                )
                if member.owner.is_in_model and (member.type.is_plain or shape):
                    self._scalars += math.prod(shape)
                if max(self._scalars, math.prod(shape)) > MAX_SCALARS:
                    raise Unsupported(f"more than {MAX_SCALARS} variables and parameters")
                self._shapes[member] = shape
        return self._shapes[member]

    def size(self, member: Member, axis: int) -> int:
        """Return one size of a component, counted from zero. It may depend on the others."""
        if member in self._shapes:
            return self._shapes[member][axis]
        with self._working_out(member, f"size {axis + 1}"):
            return self._size(member, axis, *member.type.dimensions[axis])

    def _size(self, member: Member, axis: int, written: Node | None, body: Body) -> int:
        if written is None:
            rank = len(member.type.dimensions)
            value = self._values.get(member)
            if value is None and (binding := binding_of(member)):
                value = self.bound(binding)
            if value is not None and (value.ndim == rank or not value.size):
                return (*value.shape, *[0] * rank)[axis]
            if value is None and member.owner.call_condition is not None:
                return 0
            raise Fault(
                f"the size of {member.name} is open; give it a value of {rank} dimension(s)"
            )
        scope = self.scope(body)
        if isinstance(written, Reference) and (named := scope.resolve(written))[0].is_class:
            literals = named[0].type.definition.literals
            if literals is None or len(named[1]) > 1:
                raise Unsupported(f"arrays with the dimension {written}")
            return len(literals)
        size = values.whole_number(scope.settled(written).item(), "an array size")
        if size < 0:
            raise Fault(f"{member.full_name} has the size {size}; it must not be negative")
        return size

    def subscripts(self, member: Member) -> list[Subscripts]:
        """Return those of each element of a component, in row-major order."""
        shape = self.shape(member)
        return [tuple(zip(index, shape, strict=True)) for index in np.ndindex(*shape)]

    def value(self, member: Member) -> Value:
        """Return a component."""
        if member not in self._values:
            if not self.is_present(member):
                raise Fault(f"{member.full_name} is used, but its condition is false")
            with self._working_out(member, "value"):
                self._values[member] = values.from_elements(
                    self._elements(member), self.shape(member)
                )
        return self._values[member]

    def _elements(self, member: Member) -> list[Scalar]:
        in_call = member.owner.call_condition is not None
        if member.type.is_plain:
            check_attributes(member)
            if member.owner.is_in_model:
                return self.declare(member)
        elif not in_call or member.type.definition.kind != "function":
            records = [Fields(self, self._instance(member, s)) for s in self.subscripts(member)]
            return [dict(record) for record in records] if in_call else list(records)
        if (elements := self.binding(member)) is not None:
            return elements
        if not in_call:
            raise Fault(f"the constant {member.full_name} has no value; give it one")
        return [None] * math.prod(self.shape(member))

    def _instance(self, member: Member, subscripts: Subscripts) -> Instance:
        owner, of = member.owner, member.type
        if "expandable" in of.prefixes:
            raise Unsupported("expandable connectors")
        if "partial" in of.definition.prefixes or of.definition.kind in ("package", "function"):
            what = "partial" if "partial" in of.definition.prefixes else f"a {of.definition.kind}"
            raise Fault(f"{member.full_name} is a {of.definition.name}, which is {what}")
        name = element_name(member, subscripts)
        instance = Instance(name, owner, member, owner.is_in_model, owner.call_condition)
        check_component(member, instance.fill(of, subscripts))
        return instance

    def binding(self, member: Member) -> list[Scalar] | None:
        """Return the elements of the value that a variable is declared with, if any."""
        layer, shape = binding_of(member), self.shape(member)
        if layer is None:
            return None
        with located(layer.modification.place):
            value = self.bound(layer)
            if value.shape != shape and (value.size or math.prod(shape)):
                raise _size_fault(member.full_name, shape, value.shape)
            return [values.simplest(element) for element in value.flat]

    def attribute(self, member: Member, name: str) -> list[tuple[Scalar, Layer | None]]:
        """Return an attribute for each element of a variable, with the layer that gives it."""
        subscripts = self.subscripts(member)
        if not any(name in dict(each.modification.arguments) for each, _ in member.type.layers):
            return [(None, None)] * len(subscripts)
        found: list[tuple[Scalar, Layer | None]] = []
        for each in subscripts:
            layers = layers_inside(member.type.layers_at(each), name)
            layer = next((layer for layer in layers if layer.modification.value), None)
            if layer is None:
                found.append((None, None))
                continue
            with located(layer.modification.place):
                if (value := self.bound(layer)).ndim:
                    raise _size_fault(f"the {name} of {member.full_name}", (), value.shape)
                found.append((values.simplest(value.item()), layer))
        return found

    def bound(self, layer: Layer) -> Value:
        """Return what a layer gives to the component that it has reached."""
        if whole := layer.whole:
            record = _element(self.bound(whole), whole.own).item()
            if layer.field_name not in record:
                raise Fault(f"this value has no field {layer.field_name}")
            return record[layer.field_name]
        expression = layer.modification.value
        assert expression
        key = (id(expression), layer.body)
        if key not in self._written:
            self._written[key] = self.scope(layer.body).evaluate(expression)
        value = self._written[key]
        # A scalar can only be meant for each element, even if `each` is left out.
        return _element(value, layer.outer) if value.ndim else value


def element_name(member: Member, subscripts: Subscripts) -> str:
    """Return the flat name of one element of a component."""
    index = ",".join(str(position + 1) for position, _ in subscripts)
    return f"{member.full_name}[{index}]" if index else member.full_name


def _element(value: Value, subscripts: Subscripts) -> Value:
    sizes = tuple(size for _, size in subscripts)
    if value.shape[: len(sizes)] != sizes:
        raise _size_fault("the array that is modified", sizes, value.shape)
    for position, _ in subscripts:
        value = value[position, ...]
    return value


def _size_fault(subject: str, wanted: tuple[int, ...], given: tuple[int, ...]) -> Fault:
    return Fault(
        f"{subject} has the dimensions {list(wanted)}, but its value has {list(given)}; "
        f"{OR_OPENMODELICA}"
    )

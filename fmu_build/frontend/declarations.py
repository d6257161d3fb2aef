"""Turns the components of a model into the parameters, inputs and variables of a system."""

import math
from collections.abc import Iterator

import casadi as ca

from fmu_build.frontend import graph, values
from fmu_build.frontend.components import (
    Components,
    binding_of,
    element_name,
    enclosing_members,
    has_prefix,
    type_name,
)
from fmu_build.frontend.diagnostics import Fault, Place, Unsupported, error_at, located
from fmu_build.frontend.language.instances import CAUSALITIES, Instance, Layer, Member
from fmu_build.frontend.system import Check, Equation, Quantity, System, column, symbols
from fmu_build.frontend.values import Scalar

_DEFAULT_STATE_SELECT = 3  # the position of StateSelect.default
_DEPTH_OF_TYPES = 1000  # a start value in a type yields to any in a component


class Declarations(Components):
    """The named values of a model, and the parameters that have decided its structure."""

    def __init__(self, system: System) -> None:
        super().__init__()
        self.system = system
        self.time = system.time
        self.checks = system.checks  # where assertions go
        self.quantities: dict[Member, list[Quantity]] = {}
        self.instances: list[Instance] = []  # each after its components
        self.declared: list[Member] = []  # variables and parameters, in the order of the text
        self.absent: list[Member] = []  # components whose condition is false
        self._settable: dict[int, Quantity] = {}
        self._unknowns: dict[int, Quantity] = {}
        self._found_at_start: set[int] = set()
        self._discrete: dict[int, tuple[Member, int]] = {}  # by symbol: which element it is
        self._previous: dict[int, Scalar] = {}
        self._structural: set[Quantity] = set()

    def declare_all(self, model: Instance) -> None:
        """Add every declaration to the system, with its binding, start values and bounds."""
        for member in self._variables_in(model):
            self.declared.append(member)
            with located(member.declaration.place):
                self._complete(member)

    def _variables_in(self, instance: Instance) -> Iterator[Member]:
        # A class's own components come before inherited ones, and so are preferred as states.
        members = instance.components.values()
        for member in sorted(members, key=lambda each: instance.bodies.index(each.declared_in)):
            is_only_outer = member.target is not member and "inner" not in member.prefixes
            if is_only_outer:
                continue
            if not self.is_present(member):
                self.absent.append(member)
                continue
            elements = self.value(member).flat
            if member.type.is_plain:
                yield member
            else:
                for element in elements:
                    yield from self._variables_in(element.instance)
        self.instances.append(instance)

    def finish(self) -> None:
        """Put in the values of the parameters that decided structure, and restore the order."""
        system = self.system
        system.fix_parameters(self._structural)
        listed = (q for member in self.declared for q in self.quantities[member])
        order = {quantity: i for i, quantity in enumerate(listed)}
        for quantities in (system.parameters, system.inputs, system.variables):
            quantities.sort(key=lambda quantity: order.get(quantity, len(order)))
        system.calculated.sort(key=lambda pair: order[pair[0]])

    def depends_on_parameters_only(self, element: Scalar) -> bool:
        """Tell whether an expression is a number once the settable parameters are."""
        return values.is_known(element) or graph.symbol_keys(element) <= self._settable.keys()

    def _by_default(self, element: Scalar) -> tuple[Scalar, list[Quantity]]:
        """Return an expression at the parameters' defaults if it is then a number, and those."""
        if values.is_known(element) or not self.depends_on_parameters_only(element):
            return element, []
        used = [self._settable[key] for key in graph.symbol_keys(element)]
        number = ca.substitute(element, symbols(used), column([q.start for q in used]))
        return float(ca.evalf(number)), used

    def settle(self, element: Scalar) -> Scalar:
        """Return a number for an expression in parameters, which then cannot be set."""
        element, used = self._by_default(element)
        self._structural.update(used)
        return element

    def has_started(self, start_time: Scalar, place: Place) -> bool:
        """Tell whether a time is not after zero, and if so see to it that this stays true."""
        default, _ = self._by_default(start_time)
        if not values.is_known(default) or default > 0:
            return False
        message = (
            f"{place.brief}: this source begins at {default:g} s, and the run starts before that; "
            "give it an earlier startTime, by whole periods"
        )
        self.system.initial_checks.append(Check(self.time >= self.settle(start_time), message))
        return True

    def derivative(self, element: Scalar) -> Scalar:
        """Differentiate with respect to time."""
        expression = ca.SX(element)
        keys = graph.symbol_keys(expression) - self._settable.keys()
        keys -= {self.time.element_hash(), *graph.keys(q.symbol for q in self.system.inputs)}
        if not all(key in self._unknowns and not self._unknowns[key].is_discrete for key in keys):
            raise Unsupported("der() of a derivative, an Integer or a Boolean")
        if variable := self._unknowns.get(expression.element_hash()):
            return self.system.derivative_of(variable).symbol
        return self.system.time_derivative(expression)

    def previous(self, element: Scalar) -> Scalar:
        """Return pre() of a Boolean or Integer variable."""
        key = None if values.is_known(element) else element.element_hash()
        if key not in self._discrete:
            raise Unsupported("pre() of anything but a Boolean or Integer variable")
        member, index = self._discrete[key]
        if key not in self._previous:
            variable = self.quantities[member][index]
            name, (start, layer) = f"pre({variable.name})", self.attribute(member, "start")[index]
            start = self.settle(start) if layer else int(bool(member.type.definition.literals))
            if not values.is_known(start):
                raise Unsupported(f"{name}, if its start value is not known before the start")
            held = Quantity(name, variable.place, ca.SX.sym(name), ca.SX(start))
            held.description = variable.description
            self.system.discretes.append((held, element))
            is_boolean = type_name(member) == "Boolean"
            self._previous[key] = held.symbol > 0.5 if is_boolean else held.symbol
        return self._previous[key]

    def require(self, condition: Scalar, message: str, place: Place) -> None:
        """Record an assertion."""
        condition = values.simplest(condition)
        if not values.is_known(condition):
            self.checks.append(Check(condition, f"{place.brief}: {message}"))
        elif not condition:
            raise error_at(place, message)

    def declare(self, member: Member) -> list[Scalar]:
        """Return the elements of a variable or parameter of the model."""
        if has_prefix(member, "stream"):
            raise Unsupported("stream variables")
        declaration, kind = member.declaration, type_name(member)
        names = [element_name(member, subscripts) for subscripts in self.subscripts(member)]
        self.quantities[member] = quantities = [
            Quantity(
                name,
                declaration.place,
                ca.SX.sym(name),
                ca.SX(0),
                description=declaration.description or member.original.description,
                is_discrete=kind != "Real",
                is_in_connector=has_prefix(member, "connector"),
            )
            for name in names
        ]
        for quantity, (unit, _) in zip(quantities, self.attribute(member, "unit"), strict=True):
            quantity.unit = str(unit or "")
        if self._is_known_before_start(member):
            return self._parameter(member)
        if kind == "String":
            raise Unsupported("String variables")
        if _is_port(member, "input") and not binding_of(member):
            self.system.inputs += quantities
            return [q.symbol > 0.5 if kind == "Boolean" else q.symbol for q in quantities]
        self.system.variables += quantities
        self._unknowns |= {q.symbol.element_hash(): q for q in quantities}
        if has_prefix(member, "parameter"):
            self._found_at_start.update(graph.keys(q.symbol for q in quantities))
        elif kind != "Real":
            self._discrete |= {
                q.symbol.element_hash(): (member, i) for i, q in enumerate(quantities)
            }
        return [quantity.symbol for quantity in quantities]

    def _is_known_before_start(self, member: Member) -> bool:
        if has_prefix(member, "constant"):
            return True
        return has_prefix(member, "parameter") and all(self._fixed(member, True))

    def _fixed(self, member: Member, default: bool) -> list[bool]:
        flags = [self.settle(v) if at else default for v, at in self.attribute(member, "fixed")]
        if not all(values.is_known(flag) and values.is_truth(flag) for flag in flags):
            raise Fault(f"`fixed` of {member.full_name} must be true or false before the start")
        return [bool(flag) for flag in flags]

    def _require_unvarying(self, element: Scalar, subject: str) -> None:
        if not values.is_known(element):
            others = graph.symbol_keys(element) - self._settable.keys() - self._found_at_start
            if others:
                raise Fault(f"{subject} depends on a variable; it may only depend on parameters")

    def _parameter(self, member: Member) -> list[Scalar]:
        kind = type_name(member)
        elements = self.binding(member)
        if elements is None:
            default = {"Boolean": False, "String": ""}.get(kind, 0)
            if member.type.definition.literals:
                default = 1
            elements = [v if at else default for v, at in self.attribute(member, "start")]
            self.system.unvalued += self.quantities[member]
        for element in elements:
            self._require_unvarying(element, f"the value of {member.full_name}")
        elements = [_as_type(element, kind, member.full_name) for element in elements]
        if kind != "Real" or has_prefix(member, "constant"):
            return elements
        is_public = not any(each.is_protected for each in enclosing_members(member))
        settable = is_public and not has_prefix(member, "final", "evaluate")
        for i, quantity in enumerate(self.quantities[member]):
            if settable and values.is_known(elements[i]):
                quantity.start = ca.SX(elements[i])
                elements[i] = quantity.symbol
                self.system.parameters.append(quantity)
                self._settable[quantity.symbol.element_hash()] = quantity
            elif is_public and self.depends_on_parameters_only(elements[i]):
                self.system.calculated.append((quantity, ca.SX(elements[i])))
        return elements

    def _complete(self, member: Member) -> None:
        """Add the parts of a declaration that may refer to the declared name itself."""
        quantities, system = self.quantities[member], self.system
        is_parameter = self._is_known_before_start(member)
        self._add_bounds(member, is_parameter)
        if member.type.definition.name == "Integer":
            self._require_whole(member)
        if is_parameter:
            return
        self._add_hints(member)
        if _is_port(member, "output"):
            system.outputs += [(quantity, quantity.symbol) for quantity in quantities]
        found_at_start = has_prefix(member, "parameter")
        if found_at_start:  # a parameter with fixed = false is a state that stands still
            system.equations += [
                Equation(system.derivative_of(q).symbol, q.place) for q in quantities
            ]
        if (binding := self.binding(member)) is not None:
            target = system.initial_equations if found_at_start else system.equations
            for q, bound in zip(quantities, binding, strict=True):
                target.append(
                    Equation(q.symbol - _as_type(bound, type_name(member), q.name), q.place)
                )
            if found_at_start:
                return
        for q, is_fixed in zip(quantities, self._fixed(member, False), strict=True):
            if is_fixed and not q.is_discrete and q not in system.inputs:
                system.initial_equations.append(Equation(q.symbol - q.start, q.place, q.name))

    def _require_whole(self, member: Member) -> None:
        """Expressions carry no types, so a quotient could pass for an Integer."""
        for q, element in zip(self.quantities[member], self.binding(member) or (), strict=False):
            if not values.is_known(element):
                message = f"{q.name} is an Integer, but its value is not; round it with integer()"
                self.require(ca.floor(element) == element, message, q.place)

    def _add_hints(self, member: Member) -> None:
        attributes = (self.attribute(member, name) for name in ("start", "nominal", "stateSelect"))
        for q, (start, layer), (nominal, _), (choice, _) in zip(
            self.quantities[member], *attributes, strict=True
        ):
            if layer:
                self._require_unvarying(start, f"the start value of {q.name}")
                q.start, q.start_depth = ca.SX(start), _depth(layer)
            if nominal is not None and values.is_known(size := self._by_default(nominal)[0]):
                q.nominal = abs(size) if 0 < abs(size) < math.inf else None
            if choice is not None:
                position = values.whole_number(self.settle(choice), "stateSelect")
                q.state_preference = position - _DEFAULT_STATE_SELECT

    def _add_bounds(self, member: Member, is_parameter: bool) -> None:
        for key, attribute, word in (("min", "minimum", "least"), ("max", "maximum", "most")):
            for q, element, (bound, layer) in zip(
                self.quantities[member],
                self.value(member).flat,
                self.attribute(member, key),
                strict=True,
            ):
                if layer is None:
                    continue
                known = values.is_known(bound)
                if known and math.isfinite(bound):
                    setattr(q, attribute, float(bound))
                if is_parameter:
                    limit = f"{bound:g} {q.unit}".strip() if known else f"its declared {attribute}"
                    holds = element >= bound if key == "min" else element <= bound
                    self.require(holds, f"{q.name} must be at {word} {limit}", q.place)


def _is_port(member: Member, causality: str) -> bool:
    """Tell whether a variable is an input or output of the whole model."""
    members = enclosing_members(member)
    if not has_prefix(member, causality) or any(each.is_protected for each in members):
        return False
    return not members[-1].type.prefixes.isdisjoint({"connector", *CAUSALITIES})


def _depth(layer: Layer) -> int:
    instance = layer.body.instance
    if not instance.is_in_model:
        return _DEPTH_OF_TYPES
    return len(enclosing_members(instance.member)) if instance.member else 0


def _as_type(element: Scalar, kind: str, name: str) -> Scalar:
    """Return a known value as one of a predefined type."""
    if not values.is_known(element):
        return element
    is_number = isinstance(element, int | float) and not isinstance(element, bool)
    if kind == "Boolean" and values.is_truth(element):
        return bool(element)
    if kind == "Integer" and is_number and float(element).is_integer():
        return int(element)
    if (kind == "Real" and is_number) or (kind == "String" and isinstance(element, str)):
        return element
    raise Fault(f"{name} is of the type {kind}, but its value is not")

"""Turns the flat model's declarations into the parameters, inputs and variables of a system."""

import math
from collections import ChainMap
from collections.abc import Iterator

import casadi as ca
import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.components import Hierarchy, name_parts
from fmu_build.frontend.diagnostics import Fault, Unsupported, error_at
from fmu_build.frontend.expressions import Scope
from fmu_build.frontend.flatten import FlatModel, Json
from fmu_build.frontend.functions import call_function
from fmu_build.frontend.structural import structural_parameters
from fmu_build.frontend.system import Check, Equation, Quantity, System
from fmu_build.frontend.values import Scalar, Value

_STATE_PREFERENCE = {"Never": -2, "Avoid": -1, "Default": 0, "Prefer": 1, "Always": 2}


class Declarations:
    """The named values of a model. Each is made when first used, so order does not matter."""

    def __init__(self, flat: FlatModel, system: System) -> None:
        self.flat = flat
        self.system = system
        self.scope = Scope(self, ChainMap())
        self.checks = system.checks  # where assertions go
        self._declared: dict[str, Json] = flat.data["variables"]
        self._structural = structural_parameters(flat)
        self._hierarchy = Hierarchy(self._declared, self._value)
        self._values: dict[str, Value] = {"time": values.scalar(system.time)}
        self._in_progress: set[str] = set()
        self._quantities: dict[str, list[Quantity]] = {}
        self._discrete: dict[int, tuple[Json, int]] = {}  # by symbol: declaration and element
        self._previous: dict[int, Scalar] = {}

    def declare_all(self) -> None:
        """Add every declaration to the system, with its binding, start values and bounds."""
        for name, declared in self._declared.items():
            try:
                self._value(name)
                self._complete(declared)
            except Fault as fault:
                raise error_at(self.flat.place(declared["source_span"]), fault) from None
        order = {q: i for i, name in enumerate(self._declared) for q in self._quantities[name]}
        for quantities in (self.system.parameters, self.system.inputs, self.system.variables):
            quantities.sort(key=lambda quantity: order.get(quantity, len(order)))

    def lookup(self, name: str) -> Value | None:
        """Return a variable, component or enumeration literal by its full name."""
        if name in self._declared or name in self._values:
            return self._value(name)
        if (ordinal := self.flat.data["enum_literal_ordinals"].get(name)) is not None:
            return values.scalar(ordinal)
        return self._hierarchy.find(name)

    def derivative(self, element: Scalar) -> Scalar:
        """Differentiate with respect to time."""
        return self.system.time_derivative(ca.SX(element))

    def previous(self, element: Scalar) -> Scalar:
        """Return pre() of a Boolean or Integer variable."""
        key = None if values.is_known(element) else element.element_hash()
        if key not in self._discrete:
            raise Unsupported("pre() of anything but a Boolean or Integer variable")
        declared, index = self._discrete[key]
        if key not in self._previous:
            variable = self._quantities[declared["name"]][index]
            name, start = f"pre({variable.name})", self._attribute(declared, "start", 0)[index]
            if not values.is_known(start):
                raise Unsupported(f"{name}, if its start value depends on a Real parameter")
            held = Quantity(name, variable.place, ca.SX.sym(name), ca.SX(start))
            held.description = variable.description
            self.system.discretes.append((held, element))
            is_boolean = self.flat.data["variable_type_names"][declared["name"]] == "Boolean"
            self._previous[key] = held.symbol > 0.5 if is_boolean else held.symbol
        return self._previous[key]

    def call(self, call: Json, scope: Scope) -> list[Value]:
        """Return the outputs of a function call."""
        return call_function(call, scope)

    def require(self, condition: Scalar, message: str, span: Json) -> None:
        """Record an assertion."""
        condition = values.simplest(condition)
        if not values.is_known(condition):
            self.checks.append(Check(condition, f"{self.flat.place(span).brief}: {message}"))
        elif not condition:
            raise error_at(self.flat.place(span), message)

    def _value(self, name: str) -> Value:
        if name not in self._values:
            if name in self._in_progress:
                raise Fault(f"the value of {name} depends on itself; break the cycle")
            self._in_progress.add(name)
            declared = self._declared[name]
            self._quantities[name] = list(self._new_quantities(declared))
            make = self._parameter if _is_parameter(declared) else self._variable
            self._values[name] = values.from_elements(make(declared), declared["dims"])
        return self._values[name]

    def _new_quantities(self, declared: Json) -> Iterator[Quantity]:
        place = self.flat.place(declared["source_span"])
        for index in np.ndindex(*declared["dims"]):
            subscripts = f"[{','.join(str(i + 1) for i in index)}]" if index else ""
            name = declared["name"] + subscripts
            yield Quantity(
                name,
                place,
                ca.SX.sym(name),
                ca.SX(0),
                unit=declared["unit"] or "",
                description=declared["description"] or "",
                state_preference=_STATE_PREFERENCE[declared["state_select"]],
            )

    def _attribute(self, declared: Json, key: str, default: Scalar = None) -> list[Scalar]:
        """Return a binding or attribute for each element of a declaration."""
        if not math.prod(declared["dims"]):
            return []
        value = self.scope.evaluate(declared[key]) if declared[key] else values.scalar(default)
        try:
            elements = np.broadcast_to(value, declared["dims"]).flat
        except ValueError:
            raise Fault(
                f"{declared['name']} has size {declared['dims']} but its {key} has size "
                f"{list(value.shape)}; make them agree"
            ) from None
        return [values.simplest(element) for element in elements]

    def _parameter(self, declared: Json) -> list[Scalar]:
        name = declared["name"]
        elements = self._attribute(declared, "binding" if declared["binding"] else "start", 0)
        if declared["is_discrete_type"] or "Constant" in declared["variability"]:
            return elements
        settable = not (
            declared["evaluate"]
            or declared["is_protected"]
            or self.flat.data["variable_final_flags"].get(name)
            or name in self._structural
        )
        for i, quantity in enumerate(self._quantities[name]):
            if settable and values.is_known(elements[i]):
                quantity.start = ca.SX(elements[i])
                elements[i] = quantity.symbol
                self.system.parameters.append(quantity)
            elif not declared["is_protected"]:
                self.system.calculated.append((quantity, ca.SX(elements[i])))
        return elements

    def _variable(self, declared: Json) -> list[Scalar]:
        quantities = self._quantities[declared["name"]]
        if self._is_port(declared, "Input") and not declared["binding"]:
            self.system.inputs += quantities
            if self.flat.data["variable_type_names"][declared["name"]] == "Boolean":
                return [quantity.symbol > 0.5 for quantity in quantities]
        else:
            self.system.variables += quantities
            if declared["is_discrete_type"]:
                for index, quantity in enumerate(quantities):
                    self._discrete[quantity.symbol.element_hash()] = declared, index
        return [quantity.symbol for quantity in quantities]

    def _is_port(self, declared: Json, causality: str) -> bool:
        outermost, *inner = name_parts(declared["name"])
        data = self.flat.data
        visible = not inner or outermost in data["top_level_connectors"]
        if causality == "Input" and outermost in data["top_level_input_components"]:
            return True
        return visible and causality in declared["causality"] and not declared["is_protected"]

    def _complete(self, declared: Json) -> None:
        """Add the parts of a declaration that may refer to the declared name itself."""
        quantities = self._quantities[declared["name"]]
        self._add_bounds(declared)
        if _is_parameter(declared):
            return
        if self.flat.data["variable_type_names"][declared["name"]] == "String":
            raise Unsupported("String variables")
        for quantity, start in zip(quantities, self._attribute(declared, "start", 0), strict=True):
            quantity.start = ca.SX(start)
        if self._is_port(declared, "Output"):
            self.system.outputs += [(quantity, quantity.symbol) for quantity in quantities]
        found_at_start = "Parameter" in declared["variability"]
        if found_at_start:  # a parameter with fixed = false is a state that stands still
            self.system.equations += [
                Equation(self.system.derivative_of(q).symbol, q.place) for q in quantities
            ]
        if declared["binding"]:
            target = self.system.initial_equations if found_at_start else self.system.equations
            for q, bound in zip(quantities, self._attribute(declared, "binding"), strict=True):
                target.append(Equation(q.symbol - bound, q.place))
        fixed = np.resize(declared["fixed"] or [False], len(quantities))
        for q, is_fixed in zip(quantities, fixed, strict=True):
            if is_fixed and not declared["is_discrete_type"] and q not in self.system.inputs:
                self.system.initial_equations.append(Equation(q.symbol - q.start, q.place, q.name))

    def _add_bounds(self, declared: Json) -> None:
        name = declared["name"]
        for key, attribute, word in (("min", "minimum", "least"), ("max", "maximum", "most")):
            if not declared[key]:
                continue
            bounds = self._attribute(declared, key)
            for q, element, bound in zip(
                self._quantities[name], self._values[name].flat, bounds, strict=True
            ):
                known = values.is_known(bound)
                if known and math.isfinite(bound):
                    setattr(q, attribute, float(bound))
                if _is_parameter(declared):
                    limit = f"{bound:g} {q.unit}".strip() if known else f"its declared {attribute}"
                    holds = element >= bound if key == "min" else element <= bound
                    message = f"{q.name} must be at {word} {limit}"
                    self.require(holds, message, declared["source_span"])


def _is_parameter(declared: Json) -> bool:
    """Tell whether a declaration's value is known before initialisation."""
    if "Parameter" in declared["variability"]:
        return all(declared["fixed"] or ())
    return "Constant" in declared["variability"]

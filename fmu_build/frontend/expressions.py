"""Evaluates the expressions of rumoca's flat model to values."""

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.diagnostics import UNFORESEEN, Fault, Unsupported, error_at
from fmu_build.frontend.flatten import FlatModel, Json
from fmu_build.frontend.operators import BUILT_IN_FUNCTIONS
from fmu_build.frontend.values import Scalar, Value, elementwise, scalar

_WARNING_LEVEL = 1  # AssertionLevel.warning


class Model(Protocol):
    """What expressions need from the model that they stand in."""

    flat: FlatModel

    def lookup(self, name: str) -> Value | None:
        """Return a variable, component or enumeration literal by its full name."""

    def derivative(self, element: Scalar) -> Scalar:
        """Differentiate with respect to time."""

    def previous(self, element: Scalar) -> Scalar:
        """Return the value before an event."""

    def call(self, call: Json, scope: "Scope") -> list[Value]:
        """Return the outputs of a function call."""

    def require(self, condition: Scalar, message: str, span: Json) -> None:
        """Record an assertion."""


@dataclass(frozen=True)
class Scope:
    """Where an expression is evaluated."""

    model: Model
    names: ChainMap[str, Value]  # loop indices and a function's variables
    active: Scalar = True  # the condition under which this branch counts

    def when(self, condition: Scalar) -> "Scope":
        """Return the scope of a branch."""
        return replace(self, active=values.both(self.active, condition))

    def loop(self, indices: Sequence[Json]) -> Iterator["Scope"]:
        """Yield the scope of each pass through nested loops."""
        if not indices:
            yield self
            return
        name = indices[0].get("ident") or indices[0]["name"]
        for element in self.evaluate(indices[0]["range"]):
            inner = replace(self, names=self.names.new_child({name: scalar(element)}))
            yield from inner.loop(indices[1:])

    def evaluate(self, expression: Json) -> Value:
        """Return the value of an expression; a fault in it becomes an error with its place."""
        ((kind, node),) = expression.items()
        try:
            return self._evaluate(kind, node)
        except Fault as fault:
            raise error_at(self.model.flat.place(node.get("span")), fault) from None
        except UNFORESEEN as error:
            place = self.model.flat.place(node.get("span"))
            raise error_at(place, Unsupported("this expression")) from error

    def assert_that(self, condition: Json, message: Json, level: Json | None, span: Json) -> None:
        """Handle a call of assert. One of warning level is dropped."""
        if level is None or self.evaluate(level).item() != _WARNING_LEVEL:
            holds = values.either(values.negation(self.active), self.evaluate(condition).item())
            self.model.require(holds, self.evaluate(message).item(), span)

    def subscripts(self, nodes: Sequence[Json]) -> list[Value | None]:
        """Evaluate subscripts; None stands for a colon."""
        return [self._subscript(node) for node in nodes]

    def _subscript(self, node: Json) -> Value | None:
        if "Index" in node:
            return scalar(node["Index"]["value"])
        return self.evaluate(node["Expr"]["expr"]) if "Expr" in node else None

    def _evaluate(self, kind: str, node: Json) -> Value:
        match kind:
            case "Literal":
                return scalar(next(iter(node["value"].values())))
            case "VarRef":
                return values.select(self._named(node["name"]), self.subscripts(node["subscripts"]))
            case "Index":
                base = self.evaluate(node["base"])
                return values.select(base, self.subscripts(node["subscripts"]))
            case "FieldAccess":
                return _field(self.evaluate(node["base"]), node["field"])
            case "Unary":
                return values.unary(node["op"], self.evaluate(node["rhs"]))
            case "Binary":
                return self._binary(node)
            case "If":
                return self._if(node["branches"], node["else_branch"])
            case "Array":
                return self._array(node)
            case "Range":
                return self._range(node)
            case "ArrayComprehension":
                return self._comprehension(node["expr"], node["indices"])
            case "BuiltinCall":
                return self._built_in(node["function"], node["args"])
            case "FunctionCall":
                return self.model.call(node, self)[0]
            case "StringConversion":
                element = self.evaluate(node["value"]).item()
                return scalar(str(element) if values.is_known(element) else "...")
        raise Unsupported(f"this kind of expression ({kind})")

    def _find(self, name: str) -> Value | None:
        return self.names[name] if name in self.names else self.model.lookup(name)

    def _named(self, reference: Json) -> Value:
        if (value := self._find(reference["name"])) is not None:
            return value
        parts = (reference.get("component_ref") or {}).get("parts")
        if not parts or (value := self._find(parts[0]["ident"])) is None:
            raise Unsupported(f"this reference to {reference['name']}")
        value = values.select(value, self.subscripts(parts[0]["subs"]))
        for part in parts[1:]:
            outer: list[Value | None] = [None] * value.ndim
            value = values.select(
                _field(value, part["ident"]), outer + self.subscripts(part["subs"])
            )
        return value

    def _binary(self, node: Json) -> Value:
        if "Tuple" in node["lhs"]:  # the equation (a, b) = f(x)
            outputs = self.model.call(node["rhs"]["FunctionCall"], self)
            residuals = [
                leaf
                for target, output in zip(node["lhs"]["Tuple"]["elements"], outputs, strict=False)
                if "Empty" not in target
                for leaf in values.leaves(values.binary("Sub", self.evaluate(target), output))
            ]
            return values.from_elements(residuals, [len(residuals)])
        return values.binary(node["op"], self.evaluate(node["lhs"]), self.evaluate(node["rhs"]))

    def _if(self, branches: Sequence[Sequence[Json]], otherwise: Json) -> Value:
        if not branches:
            return self.evaluate(otherwise)
        (test, result), *others = branches
        condition = values.simplest(self.evaluate(test).item())
        if values.is_known(condition):  # the other branch need not even be valid
            return self.evaluate(result) if condition else self._if(others, otherwise)
        if_true = self.when(condition).evaluate(result)
        if_false = self.when(values.negation(condition))._if(others, otherwise)
        return elementwise(values.choose, scalar(condition), if_true, if_false)

    def _array(self, node: Json) -> Value:
        elements = [self.evaluate(element) for element in node["elements"]]
        if node["kind"] == "Array":
            return values.stack(elements)
        dimensions = max(2, *(element.ndim for element in elements))
        axis = 0 if node["kind"] == "Vertical" else 1
        return np.concatenate([values.promote(element, dimensions) for element in elements], axis)

    def _range(self, node: Json) -> Value:
        start, step, end = (
            values.simplest(self.evaluate(node[part]).item()) if node[part] else 1
            for part in ("start", "step", "end")
        )
        if not all(map(values.is_known, (start, step, end))):
            raise Unsupported("a range that depends on a variable or a Real parameter")
        count = max(0, math.floor((end - start) / step + 1e-12) + 1)
        return values.from_elements([start + i * step for i in range(count)], [count])

    def _comprehension(self, element: Json, indices: Sequence[Json]) -> Value:
        if not indices:
            return self.evaluate(element)
        # The last iterator gives the first dimension.
        passes = self.loop(indices[-1:])
        return values.stack([scope._comprehension(element, indices[:-1]) for scope in passes])

    def _built_in(self, name: str, arguments: Sequence[Json]) -> Value:
        if name == "Der":
            return elementwise(self.model.derivative, self.evaluate(arguments[0]))
        if name == "Pre":
            return elementwise(self.model.previous, self.evaluate(arguments[0]))
        if name not in BUILT_IN_FUNCTIONS:
            raise Unsupported(f"{name[0].lower()}{name[1:]}()")
        return BUILT_IN_FUNCTIONS[name](*(self.evaluate(argument) for argument in arguments))


def _field(records: Value, name: str) -> Value:
    """Return a field of a record, or the array of that field over an array of records."""
    if records.ndim:
        return values.stack([_field(records[i, ...], name) for i in range(len(records))])
    record = records.item()
    if not isinstance(record, Mapping) or name not in record:
        raise Unsupported(f"this reference to {name}")
    return record[name]

"""Modelica values and operators.

A value is a NumPy array of objects, with no dimensions for a scalar. Its elements are Python
numbers or text when they are known while compiling, CasADi expressions when they are not, and
mappings from field name to value for records.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import casadi as ca
import numpy as np

from fmu_build.frontend.diagnostics import OR_OPENMODELICA, Fault, Unsupported

Scalar = Any
Value = np.ndarray

MAX_ELEMENTS = 1_000_000


class Wording(str):
    """Text that is good for a message, but is not exactly what Modelica prescribes."""


def scalar(element: Scalar) -> Value:
    """Wrap one element. CasADi would intercept NumPy's own conversions."""
    value = np.empty((), dtype=object)
    value[()] = element
    return value


def from_elements(elements: Sequence[Scalar], shape: Sequence[int]) -> Value:
    """Arrange elements in row-major order."""
    value = np.empty(len(elements), dtype=object)
    for i, element in enumerate(elements):
        value[i] = element
    return value.reshape(shape)


def stack(values: Sequence[Value]) -> Value:
    """Join values of one shape along a new first dimension."""
    return np.stack(values) if values else np.empty(0, dtype=object)


def elementwise(function: Callable[..., Scalar], *values: Value) -> Value:
    """Apply a function to corresponding elements; a scalar goes with every element."""
    shapes = {value.shape for value in values if value.ndim}
    if not shapes:
        return scalar(function(*(value.item() for value in values)))
    if len(shapes) > 1:
        raise Fault(f"array sizes differ: {' and '.join(str(list(s)) for s in sorted(shapes))}")
    shape = shapes.pop()
    columns = [np.broadcast_to(value, shape).flat for value in values]
    return from_elements([function(*row) for row in zip(*columns, strict=True)], shape)


def is_known(element: Scalar) -> bool:
    """Tell whether an element is known while compiling."""
    return not isinstance(element, ca.SX)


def is_truth(element: Scalar) -> bool:
    """Tell whether an element can be a Boolean. CasADi folds a relation to 0.0 or 1.0."""
    return isinstance(element, bool | ca.SX) or (isinstance(element, float) and element in (0, 1))


def simplest(element: Scalar) -> Scalar:
    """Return a constant expression as a number."""
    return float(element) if not is_known(element) and element.is_constant() else element


def whole_number(element: Scalar, role: str) -> int:
    """Return a size, subscript or loop limit, which must be known while compiling."""
    element = simplest(element)
    if not is_known(element):
        raise Unsupported(f"{role} that depends on a variable")
    if isinstance(element, bool) or element != int(element):
        raise Fault(f"{role} must be a whole number, not {str(element).lower()}")
    return int(element)


def numeric(function: Callable[..., ca.SX]) -> Callable[..., Scalar]:
    """Let a CasADi function work on numbers too, with C's results outside its domain."""
    return lambda *elements: simplest(function(*(ca.SX(element) for element in elements)))


def choose(condition: Scalar, if_true: Scalar, if_false: Scalar) -> Scalar:
    """Return one of two elements."""
    if is_known(condition):
        return if_true if condition else if_false
    if if_true is if_false:
        return if_true
    if isinstance(if_true, str):
        return Wording(if_true)
    if isinstance(if_true, Mapping):
        return {
            field: elementwise(choose, scalar(condition), value, if_false[field])
            for field, value in if_true.items()
        }
    return ca.if_else(condition, if_true, if_false)


def both(a: Scalar, b: Scalar) -> Scalar:
    """Logical and."""
    if is_known(a) or is_known(b):
        known, other = (a, b) if is_known(a) else (b, a)
        return other if known else False
    return ca.logic_and(a, b)


def negation(a: Scalar) -> Scalar:
    """Logical not."""
    return not a if is_known(a) else ca.logic_not(a)


def either(a: Scalar, b: Scalar) -> Scalar:
    """Logical or."""
    if is_known(a) or is_known(b):
        known, other = (a, b) if is_known(a) else (b, a)
        return True if known else other
    return ca.logic_or(a, b)


def leaves(value: Value) -> list[Scalar]:
    """Return the elements of a value, with those of records' fields in place of the records."""
    found = []
    for element in value.flat:
        if isinstance(element, Mapping):
            found += [leaf for field in element.values() for leaf in leaves(field)]
        else:
            found.append(element)
    return found


def total(elements: Sequence[Scalar]) -> Scalar:
    """Add up elements."""
    return reduce(operator.add, elements, 0)


def matrix_product(a: Value, b: Value) -> Value:
    """Modelica's ``*``: scaling, or the product of vectors and matrices."""
    if not a.ndim or not b.ndim:
        return elementwise(operator.mul, a, b)
    if a.shape[-1] != b.shape[0]:
        raise Fault(f"arrays of sizes {list(a.shape)} and {list(b.shape)} cannot be multiplied")
    rows, columns = (a if a.ndim == 2 else [a]), (b.T if b.ndim == 2 else [b])
    products = [
        total([x * y for x, y in zip(row, column, strict=True)])
        for row in rows
        for column in columns
    ]
    return from_elements(products, a.shape[:-1] + b.shape[1:])


def _power(base: Value, exponent: Value) -> Value:
    if not base.ndim:
        return elementwise(_ELEMENTWISE["^"], base, exponent)
    if (count := whole_number(exponent.item(), "a matrix power")) < 0:
        raise Fault("the power of a matrix cannot be negative")
    factors = [base] * count
    return reduce(matrix_product, factors, np.identity(len(base), dtype=int).astype(object))


def _add(a: Scalar, b: Scalar) -> Scalar:
    return Wording(a + b) if isinstance(a, Wording) or isinstance(b, Wording) else a + b


def _compare(relation: Callable[[Scalar, Scalar], Scalar], a: Scalar, b: Scalar) -> Scalar:
    if any(isinstance(side, Wording | Mapping) or side is None for side in (a, b)):
        raise Unsupported("this comparison")
    return relation(a, b)


_RELATIONS = {
    "==": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ELEMENTWISE: dict[str, Callable[[Scalar, Scalar], Scalar]] = {
    "+": _add,
    "-": operator.sub,
    "*": operator.mul,
    "/": numeric(operator.truediv),
    "^": numeric(operator.pow),
    "and": both,
    "or": either,
    **{sign: partial(_compare, relation) for sign, relation in _RELATIONS.items()},
}


def binary(sign: str, a: Value, b: Value) -> Value:
    """Apply a binary operator."""
    if sign == "*":
        return matrix_product(a, b)
    if sign == "^":
        return _power(a, b)
    if sign == "/" and b.ndim > 1:
        raise Fault("nothing can be divided by a matrix; write ./ to divide by each element")
    return elementwise(_ELEMENTWISE[sign.lstrip(".")], a, b)


def unary(sign: str, a: Value) -> Value:
    """Apply a unary operator."""
    return a if sign == "+" else elementwise(negation if sign == "not" else operator.neg, a)


def residuals(left: Value, right: Value) -> list[Scalar]:
    """Return the differences between the sides of an equation, for records field by field."""
    if left.shape != right.shape and (left.size or right.size):
        raise Fault(
            f"the two sides have the dimensions {list(left.shape)} and {list(right.shape)}; "
            f"{OR_OPENMODELICA}"
        )
    found = []
    for a, b in zip(left.flat, right.flat, strict=True):
        if not isinstance(a, Mapping):
            found.append(a - b)
        elif a.keys() == b.keys():
            # A record's parameters and constants are the same on both sides, and no unknowns.
            fields = [each for name in a for each in residuals(a[name], b[name])]
            found += [each for each in fields if not ca.SX(each).is_zero()]
        else:
            raise Fault("the records on the two sides have different fields")
    return found


def promote(value: Value, dimensions: int) -> Value:
    """Append dimensions of size one, as concatenation with brackets does."""
    return value.reshape(value.shape + (1,) * (dimensions - value.ndim))


def select(value: Value, subscripts: Sequence[Value | None]) -> Value:
    """Apply subscripts that count from one; None stands for a colon."""
    if len(subscripts) > value.ndim:
        raise Fault(f"{len(subscripts)} subscripts are given for {value.ndim} dimensions")
    for axis, subscript in reversed(list(enumerate(subscripts))):
        if subscript is None:
            continue
        positions = [whole_number(element, "a subscript") for element in subscript.flat]
        for position in positions:
            if not 1 <= position <= value.shape[axis]:
                raise Fault(f"the subscript {position} is outside 1 to {value.shape[axis]}")
        value = value.take(np.array(positions, dtype=int) - 1, axis)
        value = value.reshape(value.shape[:axis] + subscript.shape + value.shape[axis + 1 :])
    return value

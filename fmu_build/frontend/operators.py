"""Modelica's built-in functions on values."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce

import casadi as ca
import numpy as np

from fmu_build.frontend.diagnostics import Fault, Unsupported
from fmu_build.frontend.values import (
    MAX_ELEMENTS,
    Scalar,
    Value,
    Wording,
    choose,
    elementwise,
    from_elements,
    is_known,
    matrix_product,
    numeric,
    promote,
    scalar,
    select,
    stack,
    total,
    whole_number,
)


def _truncate(x: ca.SX) -> ca.SX:
    return ca.if_else(x < 0, ca.ceil(x), ca.floor(x))


_ON_ELEMENTS: dict[str, Callable[..., ca.SX]] = {
    "abs": ca.fabs,
    "sign": ca.sign,
    "sqrt": ca.sqrt,
    "floor": ca.floor,
    "ceil": ca.ceil,
    "integer": ca.floor,
    "div": lambda x, y: _truncate(x / y),
    "mod": lambda x, y: x - ca.floor(x / y) * y,
    "rem": lambda x, y: x - _truncate(x / y) * y,
    "sin": ca.sin,
    "cos": ca.cos,
    "tan": ca.tan,
    "asin": ca.asin,
    "acos": ca.acos,
    "atan": ca.atan,
    "atan2": ca.atan2,
    "sinh": ca.sinh,
    "cosh": ca.cosh,
    "tanh": ca.tanh,
    "exp": ca.exp,
    "log": ca.log,
    "log10": ca.log10,
    "semiLinear": lambda x, above, below: x * choose(x >= 0, above, below),
}


def _size(value: Value) -> int:
    return whole_number(value.item(), "an array size")


def _fill(value: Value, *sizes: Value) -> Value:
    shape = (*map(_size, sizes), *value.shape)
    if math.prod(shape) > MAX_ELEMENTS:
        raise Unsupported(f"arrays of more than {MAX_ELEMENTS} elements")
    return np.broadcast_to(value, shape).copy()


def _text(value: Value, *_: Value, **__: Value) -> Value:
    return scalar(Wording(value.item() if is_known(value.item()) else "..."))


def _symmetric(matrix: Value) -> Value:
    upper = [matrix[min(i, j), max(i, j)] for i, j in np.ndindex(matrix.shape)]
    return from_elements(upper, matrix.shape)


def _extreme(function: Callable[..., ca.SX], empty: float, *values: Value) -> Value:
    if len(values) > 1 and any(value.ndim for value in values):
        raise Fault(
            "min() and max() take one array, or scalars; for each element, write "
            "{max(x[k], 0) for k in 1:size(x, 1)}"
        )
    elements = [element for value in values for element in value.flat]
    return scalar(reduce(numeric(function), elements) if elements else empty)


def _sizes(value: Value, dimension: Value | None = None) -> Value:
    if dimension is None:
        return from_elements(value.shape, [value.ndim])
    return select(_sizes(value), [dimension])


def _diagonal(vector: Value) -> Value:
    n = len(vector)
    return from_elements([vector[i] if i == j else 0 for i in range(n) for j in range(n)], (n, n))


def _linspace(first: Value, last: Value, count: Value) -> Value:
    a, b, n = first.item(), last.item(), _size(count)
    return from_elements([a + (b - a) * (i / (n - 1)) for i in range(n)], [n])


def _skew(vector: Value) -> Value:
    x, y, z = vector
    elements: list[Scalar] = [0, -z, y, z, 0, -x, -y, x, 0]
    return from_elements(elements, (3, 3))


# The arguments that decide the size of the result.
SIZE_ARGUMENTS = {
    **dict.fromkeys(("zeros", "ones", "identity"), slice(None)),
    **dict.fromkeys(("fill", "size"), slice(1, None)),
    "linspace": slice(2, None),
    "cat": slice(1),
}

BUILT_IN_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(elementwise, numeric(function)) for name, function in _ON_ELEMENTS.items()},
    "noEvent": lambda value: value,
    "smooth": lambda p, expr: expr,
    "homotopy": lambda actual, simplified: actual,
    "min": partial(_extreme, ca.fmin, float("inf")),
    "max": partial(_extreme, ca.fmax, float("-inf")),
    "sum": lambda value: scalar(total(list(value.flat))),
    "product": lambda value: scalar(reduce(operator.mul, value.flat, 1)),
    "ndims": lambda value: scalar(value.ndim),
    "size": _sizes,
    "symmetric": _symmetric,
    "array": lambda *elements: stack(elements),
    "Integer": lambda value: value,
    "pure": lambda value: value,
    "String": _text,
    "getInstanceName": lambda: scalar(Wording("the model")),
    "scalar": lambda value: value.reshape(()),
    "vector": lambda value: value.reshape(-1),
    "matrix": lambda value: value.reshape(promote(value, 2).shape[:2]),
    "identity": lambda n: _diagonal(_fill(scalar(1), n)),
    "diagonal": _diagonal,
    "zeros": partial(_fill, scalar(0)),
    "ones": partial(_fill, scalar(1)),
    "fill": _fill,
    "linspace": _linspace,
    "transpose": lambda matrix: matrix.swapaxes(0, 1),
    "outerProduct": lambda a, b: matrix_product(promote(a, 2), promote(b, 2).T),
    "skew": _skew,
    "cross": lambda a, b: matrix_product(_skew(a), b),
    "cat": lambda axis, *values: np.concatenate(values, _size(axis) - 1),
}

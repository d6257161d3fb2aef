"""Modelica's built-in functions, by rumoca's names for them."""

import operator
from collections.abc import Callable
from functools import partial, reduce

import casadi as ca
import numpy as np

from fmu_build.frontend.values import (
    Scalar,
    Value,
    choose,
    elementwise,
    from_elements,
    matrix_product,
    numeric,
    promote,
    scalar,
    total,
    whole_number,
)


def _truncate(x: ca.SX) -> ca.SX:
    return ca.if_else(x < 0, ca.ceil(x), ca.floor(x))


_ON_ELEMENTS: dict[str, Callable[..., ca.SX]] = {
    "Abs": ca.fabs,
    "Sign": ca.sign,
    "Sqrt": ca.sqrt,
    "Floor": ca.floor,
    "Ceil": ca.ceil,
    "Integer": ca.floor,
    "Div": lambda x, y: _truncate(x / y),
    "Mod": lambda x, y: x - ca.floor(x / y) * y,
    "Rem": lambda x, y: x - _truncate(x / y) * y,
    "Sin": ca.sin,
    "Cos": ca.cos,
    "Tan": ca.tan,
    "Asin": ca.asin,
    "Acos": ca.acos,
    "Atan": ca.atan,
    "Atan2": ca.atan2,
    "Sinh": ca.sinh,
    "Cosh": ca.cosh,
    "Tanh": ca.tanh,
    "Exp": ca.exp,
    "Log": ca.log,
    "Log10": ca.log10,
    "SemiLinear": lambda x, above, below: x * choose(x >= 0, above, below),
}


def _size(value: Value) -> int:
    return whole_number(value.item(), "an array size")


def _fill(value: Value, *sizes: Value) -> Value:
    return np.broadcast_to(value, (*map(_size, sizes), *value.shape)).copy()


def _extreme(function: Callable[..., ca.SX], empty: float, *values: Value) -> Value:
    elements = [element for value in values for element in value.flat]
    return scalar(reduce(numeric(function), elements) if elements else empty)


def _sizes(value: Value, dimension: Value | None = None) -> Value:
    if dimension is None:
        return from_elements(value.shape, [value.ndim])
    return scalar(value.shape[_size(dimension) - 1])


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


BUILT_IN_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(elementwise, numeric(function)) for name, function in _ON_ELEMENTS.items()},
    "NoEvent": lambda value: value,
    "Smooth": lambda order, value: value,
    "Homotopy": lambda actual, simplified: actual,
    "Min": partial(_extreme, ca.fmin, float("inf")),
    "Max": partial(_extreme, ca.fmax, float("-inf")),
    "Sum": lambda value: scalar(total(list(value.flat))),
    "Product": lambda value: scalar(reduce(operator.mul, value.flat, 1)),
    "Ndims": lambda value: scalar(value.ndim),
    "Size": _sizes,
    "Scalar": lambda value: value.reshape(()),
    "Vector": lambda value: value.reshape(-1),
    "Matrix": lambda value: value.reshape(promote(value, 2).shape[:2]),
    "Identity": lambda n: _diagonal(_fill(scalar(1), n)),
    "Diagonal": _diagonal,
    "Zeros": partial(_fill, scalar(0)),
    "Ones": partial(_fill, scalar(1)),
    "Fill": _fill,
    "Linspace": _linspace,
    "Transpose": lambda matrix: matrix.swapaxes(0, 1),
    "OuterProduct": lambda a, b: matrix_product(promote(a, 2), promote(b, 2).T),
    "Skew": _skew,
    "Cross": lambda a, b: matrix_product(_skew(a), b),
    "Cat": lambda axis, *values: np.concatenate(values, _size(axis) - 1),
}

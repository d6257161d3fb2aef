"""Questions about CasADi expression graphs that CasADi does not answer itself."""

from collections.abc import Collection, Iterable
from typing import NamedTuple, cast

import casadi as ca
import numpy as np

CONSTANT, AFFINE, NONLINEAR = 0, 1, 2

_SUMS = (ca.OP_ADD, ca.OP_SUB, ca.OP_NEG, ca.OP_TWICE)


class Node(NamedTuple):
    """One operation; `key` and `operands` are CasADi's identities of nodes."""

    key: int
    operation: int
    operands: tuple[int, ...]
    expression: ca.SX


def scalars(matrix: ca.SX) -> list[ca.SX]:
    """Return the stored entries of a matrix, column by column."""
    return cast(list[ca.SX], matrix.nonzeros())  # CasADi's stubs name a type that Python lacks


def symbol_keys(expressions: ca.SX) -> set[int]:
    """Return the identities of the symbols in expressions."""
    return set(keys(ca.symvar(expressions)))


def keys(expressions: Iterable[ca.SX]) -> list[int]:
    """Return the identities of scalar expressions."""
    return [expression.element_hash() for expression in expressions]


def walk(roots: Iterable[ca.SX], seen: set[int] | None = None) -> list[Node]:
    """Return the nodes under scalar expressions, operands first, except those already `seen`."""
    seen = set() if seen is None else seen
    ordered: list[Node] = []
    pending: list[tuple[int, ca.SX | Node]] = [(r.element_hash(), r) for r in roots]
    pending.reverse()
    while pending:  # no recursion: a sum of many terms is a deep graph
        key, item = pending.pop()
        if isinstance(item, Node):
            ordered.append(item)
        elif key not in seen:
            seen.add(key)
            operation = item.op()
            count = 0 if operation in (ca.OP_CONST, ca.OP_PARAMETER) else item.n_dep()
            operands = [item.dep(i) for i in range(count)]
            node = Node(key, operation, tuple(keys(operands)), item)
            pending += [(key, node), *reversed(list(zip(node.operands, operands, strict=True)))]
    return ordered


def rebuild(nodes: list[Node], replacements: dict[int, ca.SX]) -> dict[int, ca.SX]:
    """Replace inner nodes, and return the new form of every node that this changes."""
    old = {node.key: node.expression for node in nodes}
    new = dict(replacements)
    for key, operation, operands, _ in nodes:
        if key not in new and any(operand in new for operand in operands):
            make = ca.SX.unary if len(operands) == 1 else ca.SX.binary
            new[key] = make(operation, *(new.get(operand, old[operand]) for operand in operands))
    return new


def degrees(nodes: Iterable[Node], varying: Collection[int]) -> dict[int, int]:
    """Classify each node as CONSTANT, AFFINE or NONLINEAR in the nodes named by `varying`.

    A constant Jacobian would not prove linearity: that of ``sign(x)`` is zero.
    """
    degree: dict[int, int] = {}
    for key, operation, operands, _ in nodes:
        of = [degree[operand] for operand in operands]
        if key in varying:
            degree[key] = AFFINE
        elif not any(of):
            degree[key] = CONSTANT
        elif operation in _SUMS:
            degree[key] = max(of)
        elif operation == ca.OP_MUL:
            degree[key] = min(sum(of), NONLINEAR)
        elif operation == ca.OP_DIV and not of[1]:
            degree[key] = of[0]
        elif operation == ca.OP_IF_ELSE_ZERO and not of[0]:
            degree[key] = of[1]
        else:
            degree[key] = NONLINEAR
    return degree


def is_affine(expressions: ca.SX, variables: ca.SX) -> bool:
    """Tell whether expressions are jointly affine in some symbols."""
    varying = symbol_keys(variables)
    if others := [s for s in ca.symvar(expressions) if s.element_hash() not in varying]:
        # Walking in Python is slow, so CasADi first cuts away what does not involve them.
        expressions = ca.extract_parametric(expressions, ca.vcat(others))[0]
    roots = scalars(expressions)
    degree = degrees(walk(roots), varying)
    return all(degree[key] <= AFFINE for key in keys(roots))


def highest_order(expressions: ca.SX, variables: ca.SX) -> list[int]:
    """Estimate for each variable whether expressions are CONSTANT, AFFINE or NONLINEAR in it."""
    if expressions.is_empty() or variables.is_empty():
        return [CONSTANT] * variables.numel()
    first, second = (ca.which_depends(expressions, variables, order, False) for order in (1, 2))
    return [a + b for a, b in zip(first, second, strict=True)]


def jacobian(expressions: ca.SX, variables: ca.SX) -> ca.SX:
    """Differentiate forwards; reverse mode lets the 1/0 of a branch not taken spoil the result."""
    return ca.jacobian(expressions, variables, {"allow_reverse": False})


def typical_value(matrix: ca.SX, parameters: ca.SX) -> np.ndarray:
    """Return numbers that have the rank which a matrix has for general values of its symbols.

    It is summed over several points, so that each branch of an if-expression contributes.
    """
    fixed = symbol_keys(parameters)
    free = ca.symvar(matrix)
    varies = np.array([key not in fixed for key in keys(free)], dtype=bool)
    evaluate = ca.Function("typical", [ca.vertcat(ca.SX(0, 1), *free)], [matrix])
    random = np.random.default_rng(0)
    point = random.uniform(0.6, 1.4, len(free))
    total = np.zeros(matrix.shape)
    for scale in (1.0, 0.3, -1.0, 3.0):
        point[varies] = scale * random.uniform(0.6, 1.4, varies.sum())
        sample = evaluate(point).full()
        unusable = ~(np.abs(sample) < 1e6)
        sample[unusable] = random.uniform(0.6, 1.4, unusable.sum())
        total += random.uniform(0.6, 1.4) * sample
    return total


def independent_rows(matrix: np.ndarray) -> list[int]:
    """Return the rows that are not combinations of earlier ones."""
    # Columns are scaled alike, or a capacitance written as 1e-12 would count as rounding.
    sizes = np.abs(matrix).max(axis=0, initial=0)
    matrix = matrix / np.where(sizes > 0, sizes, 1)
    basis = np.zeros((0, matrix.shape[1]))
    chosen = []
    for i, row in enumerate(matrix):
        rest = row - row @ basis.T @ basis
        rest -= rest @ basis.T @ basis  # a second pass removes the rounding of the first
        if (length := np.linalg.norm(rest)) > 1e-9 * np.linalg.norm(row):
            basis = np.vstack([basis, rest / length])
            chosen.append(i)
    return chosen

"""Turns sorted equations into explicit expressions and a few steps that run numerically."""

from dataclasses import dataclass, field, replace

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.diagnostics import Unsupported, error_at
from fmu_build.frontend.sorting import Block, listing, sort_into_blocks, unbalanced
from fmu_build.frontend.system import Check, Equation, Quantity, column, residuals, symbols

MAX_NEWTON_UNKNOWNS = 30

# A number far from one is a small resistance or the like, and a bad pivot.
_PIVOT_RANGE = (0.05, 20.0)


@dataclass(frozen=True, eq=False)
class Step:
    """Equations that are solved at run time.

    A linear step solves ``matrix * unknowns = vector``. For a Newton step `vector` is the residual
    and `matrix` its Jacobian, both in terms of the unknowns. The matrix is stored row by row.
    """

    by_newton: bool
    unknowns: list[ca.SX]
    matrix: list[ca.SX]
    vector: list[ca.SX]
    guess: list[ca.SX]
    failure: str
    switches: int = 0  # the Booleans and Integers among the unknowns of its block

    @property
    def operands(self) -> list[ca.SX]:
        """All expressions that the step evaluates."""
        return [*self.matrix, *self.vector, *self.guess]


@dataclass(frozen=True)
class Program:
    """Steps, then checks, then results; each may use the unknowns of the steps before it."""

    results: list[ca.SX]
    steps: list[Step] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    @property
    def expressions(self) -> list[ca.SX]:
        """Everything that the program evaluates."""
        operands = [operand for step in self.steps for operand in step.operands]
        return [*operands, *(check.condition for check in self.checks), *self.results]

    def with_expressions(self, expressions: list[ca.SX]) -> "Program":
        """Return the program with equivalents in place of its `expressions`."""
        supply = iter(expressions)

        def take(old: list[ca.SX]) -> list[ca.SX]:
            return [next(supply) for _ in old]

        steps = [
            replace(
                step, matrix=take(step.matrix), vector=take(step.vector), guess=take(step.guess)
            )
            for step in self.steps
        ]
        checks = [replace(check, condition=next(supply)) for check in self.checks]
        return Program(take(self.results), steps, checks)


class Solution:
    """The unknowns of a balanced set of equations, in terms of everything else."""

    def __init__(self, equations: list[Equation], unknowns: list[Quantity], given: ca.SX) -> None:
        """Solve the equations. Division is explicit where only the symbols `given` take part."""
        self._given = graph.symbol_keys(given)
        self._steps: list[Step] = []
        self._explicit: dict[int, ca.SX] = {}
        for block in sort_into_blocks(equations, unknowns):
            if block.surplus:
                raise unbalanced(block)
            self._solve(block)

    def program(self, results: list[ca.SX], checks: list[Check]) -> Program:
        """Return the program that computes results and makes checks, without needless steps."""
        outline = Program(results, [], checks)
        outline = outline.with_expressions(graph.scalars(self._expand(column(outline.expressions))))
        needed = graph.symbol_keys(column(outline.expressions))
        steps = []
        for step in reversed(self._steps):
            if needed.intersection(graph.keys(step.unknowns)):
                steps.append(step)
                needed |= graph.symbol_keys(column(step.operands))
        return replace(outline, steps=steps[::-1])

    def _expand(self, expressions: ca.SX) -> ca.SX:
        used = [s for s in ca.symvar(expressions) if s.element_hash() in self._explicit]
        known = [self._explicit[key] for key in graph.keys(used)]
        return ca.substitute(expressions, column(used), column(known)) if used else expressions

    def _solve(self, block: Block) -> None:
        remaining, unknowns, torn = _tear(residuals(block.equations), block.unknowns)
        if unknowns:
            self._solve_together(self._expand(remaining), unknowns, block)
        for symbol, value in reversed(torn):
            self._explicit[symbol.element_hash()] = self._expand(value)

    def _solve_together(self, expressions: ca.SX, unknowns: list[Quantity], block: Block) -> None:
        variables = symbols(unknowns)
        matrix = graph.jacobian(expressions, variables)
        place, names = block.equations[0].place, listing(block.unknowns)
        entries = graph.scalars(ca.densify(matrix.T))
        affine = graph.is_affine(expressions, variables)
        if not _is_regular(matrix):
            remedy = (
                "look for a circuit without a ground, or ideal sources in a loop"
                if affine
                else "write them as explicit assignments"
            )
            raise error_at(place, f"the equations do not determine {names}; {remedy}")
        if not affine:
            if len(unknowns) > MAX_NEWTON_UNKNOWNS:
                construct = f"more than {MAX_NEWTON_UNKNOWNS} coupled nonlinear equations ({names})"
                raise error_at(place, Unsupported(construct))
            failure = (
                f"{place.brief}: Newton's method found no solution for {names}; "
                "check that one exists and give start values near it"
            )
            vector, guess = expressions, [unknown.start for unknown in unknowns]
        else:
            failure = (
                f"{place.brief}: the equations for {names} are singular at these values; "
                "look for an inductance, capacitance or resistance of zero"
            )
            vector, guess = -_at_zero(expressions, variables), []
        if (
            affine
            and len(unknowns) == 1
            and graph.symbol_keys(ca.vertcat(matrix, vector)) <= self._given
        ):
            # Kept visible, so that an angle such as time / period is recognised.
            self._explicit[variables.element_hash()] = vector / entries[0]
        else:
            self._steps.append(
                Step(
                    not affine,
                    graph.scalars(variables),
                    entries,
                    graph.scalars(vector),
                    guess,
                    failure,
                    sum(unknown.is_discrete for unknown in block.unknowns),
                )
            )


def _is_regular(matrix: ca.SX) -> bool:
    """Tell whether a square matrix can be inverted for general values of its symbols."""
    if matrix.is_scalar():  # it may be zero at all the sampled points, and not at those that count
        return not matrix.is_zero()
    return len(graph.independent_rows(graph.typical_value(matrix, ca.SX(0, 1)))) == matrix.size1()


def _at_zero(expressions: ca.SX, variables: ca.SX) -> ca.SX:
    return ca.densify(ca.substitute(expressions, variables, ca.SX.zeros(variables.shape)))


def _tear(
    expressions: ca.SX, unknowns: list[Quantity]
) -> tuple[ca.SX, list[Quantity], list[tuple[ca.SX, ca.SX]]]:
    """Eliminate unknowns that have a number for a coefficient, which can never be zero.

    Returns the remaining residuals and unknowns, and each eliminated symbol with its value.
    """
    unknowns = list(unknowns)
    torn = []
    while unknowns and (pivot := _find_pivot(expressions, unknowns)):
        row, position, coefficient = pivot
        symbol = unknowns.pop(position).symbol
        value = _at_zero(expressions[row], symbol) * (-1 / coefficient)
        others = [e for i, e in enumerate(graph.scalars(expressions)) if i != row]
        expressions = ca.substitute(column(others), symbol, value)
        torn.append((symbol, value))
    return expressions, unknowns, torn


def _find_pivot(expressions: ca.SX, unknowns: list[Quantity]) -> tuple[int, int, float] | None:
    matrix = graph.jacobian(expressions, symbols(unknowns))
    rows, columns = matrix.sparsity().get_triplet()
    pivots = [
        (row, col, float(entry))
        for row, col, entry in zip(rows, columns, graph.scalars(matrix), strict=True)
        if entry.is_constant() and _PIVOT_RANGE[0] <= abs(float(entry)) <= _PIVOT_RANGE[1]
    ]
    # Newton's method does best on unknowns that have a guess or stand inside the nonlinearity.
    # Among the others, cause the least fill-in.
    orders = graph.highest_order(expressions, symbols(unknowns))
    pivots.sort(
        key=lambda p: (
            not unknowns[p[1]].start.is_zero(),
            orders[p[1]],
            (rows.count(p[0]) - 1) * (columns.count(p[1]) - 1),
        )
    )
    affine = (p for p in pivots if graph.is_affine(expressions[p[0]], unknowns[p[1]].symbol))
    return next(affine, None)

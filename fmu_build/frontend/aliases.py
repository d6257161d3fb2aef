"""Removes the variables that are fixed linear combinations of others.

This is Gaussian elimination on the equations with numbers for coefficients: those of connections,
Kirchhoff's laws and coordinate transforms. It also merges the states of inductors in series and of
capacitors in parallel, and since no parameter takes part, it holds for every parameter value.
"""

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.diagnostics import error_at
from fmu_build.frontend.system import Equation, Quantity, System, column, residuals, symbols
from fmu_build.frontend.values import total

_Row = dict[Quantity, float]

_CANCELLED = 1e-12  # of the terms that were added


def remove_aliases(system: System) -> None:
    """Eliminate what can be eliminated, in place."""
    derivatives = {variable.derivative for variable in system.variables}
    candidates = [variable for variable in system.variables if variable not in derivatives]
    rows = _numeric_rows(system, candidates)
    position = {variable: i for i, variable in enumerate(candidates)}
    others = [equation for i, equation in enumerate(system.equations) if i not in rows]
    # Keeping what the other equations use keeps them simple and gives Newton natural unknowns.
    use = dict(
        zip(candidates, graph.highest_order(residuals(others), symbols(candidates)), strict=True)
    )

    def importance(variable: Quantity) -> tuple[int, ...]:
        is_state = variable.derivative is not None
        preference = variable.state_preference if is_state else 0
        has_guess = not variable.start.is_zero()
        depth = variable.name.count(".")
        return (is_state, preference, has_guess, use[variable], -depth, -position[variable])

    solved: dict[Quantity, _Row] = {}
    repeated = []
    for i, row in sorted(rows.items(), key=lambda item: len(item[1])):
        row = _substitute(row, solved)
        if not row:
            repeated.append(system.equations[i])
            continue
        pivot = min(row, key=importance)
        definition = {pivot: {v: -c / row[pivot] for v, c in row.items() if v is not pivot}}
        for variable, other in solved.items():
            if pivot in other:
                solved[variable] = _substitute(other, definition)
        solved |= definition
    system.equations = others
    _hand_over_attributes(solved)
    _apply(system, solved)
    if repeated:
        _drop_floating_potentials(system, solved, repeated)


def _drop_floating_potentials(
    system: System, solved: dict[Quantity, _Row], repeated: list[Equation]
) -> None:
    """Remove the potentials that nothing reads, as the zero sequence of an unconnected shunt."""
    read = [equation.residual for equation in system.equations + system.initial_equations]
    read += [check.condition for check in system.checks + system.initial_checks]
    read += [value for _, value in system.outputs + system.discretes]
    used = graph.symbol_keys(column(read))
    in_sums = {variable for row in solved.values() if len(row) > 1 for variable in row}
    floating = [
        variable
        for variable in system.variables
        if variable.is_in_connector and not variable.derivative and variable not in in_sums
        if variable.symbol.element_hash() not in used
    ]
    if len(floating) != len(repeated):
        raise error_at(
            repeated[0].place,
            "this equation follows from the others, so some variable has none; look for a "
            "circuit without a ground, or a repeated equation",
        )
    system.variables = [variable for variable in system.variables if variable not in floating]


def _numeric_rows(system: System, candidates: list[Quantity]) -> dict[int, _Row]:
    """Return the coefficients of the equations that are numeric combinations of `candidates`."""
    by_key = {variable.symbol.element_hash(): variable for variable in candidates}
    plain = [
        i
        for i, equation in enumerate(system.equations)
        if all(key in by_key for key in graph.keys(ca.symvar(equation.residual)))
    ]
    degree = graph.degrees(graph.walk(system.equations[i].residual for i in plain), by_key)
    affine = [
        i for i in plain if degree[system.equations[i].residual.element_hash()] == graph.AFFINE
    ]
    expressions, variables = residuals([system.equations[i] for i in affine]), symbols(candidates)
    evaluate = ca.Function("rows", [variables], [expressions, ca.jacobian(expressions, variables)])
    offsets, matrix = evaluate(0)
    rows: dict[int, _Row] = {i: {} for i in affine}
    for row, col, value in zip(*matrix.sparsity().get_triplet(), matrix.nonzeros(), strict=True):
        if value:
            rows[affine[row]][candidates[col]] = value
    return {i: rows[i] for i, offset in zip(affine, offsets.elements(), strict=True) if not offset}


def _substitute(row: _Row, solved: dict[Quantity, _Row]) -> _Row:
    terms: dict[Quantity, list[float]] = {}
    for variable, coefficient in row.items():
        for other, factor in solved.get(variable, {variable: 1.0}).items():
            terms.setdefault(other, []).append(coefficient * factor)
    return {
        variable: sum(parts)
        for variable, parts in terms.items()
        if abs(sum(parts)) > _CANCELLED * max(map(abs, parts))
    }


def _apply(system: System, solved: dict[Quantity, _Row]) -> None:
    # A state is only ever expressed by states, because they are eliminated last.
    for variable, row in list(solved.items()):
        if variable.derivative:
            solved[variable.derivative] = {system.derivative_of(v): c for v, c in row.items()}
    old = symbols(list(solved))
    new = column([total([c * v.symbol for v, c in row.items()]) for row in solved.values()])
    system.substitute(old, new)
    system.variables = [variable for variable in system.variables if variable not in solved]
    system.states = [state for state in system.states if state not in solved]


def _hand_over_attributes(solved: dict[Quantity, _Row]) -> None:
    """Of a variable and its aliases, the start value given nearest the top holds (8.6.2)."""
    for alias, row in solved.items():
        if len(row) == 1:
            ((kept, factor),) = row.items()
            # Zero is a start value for a state, but as a guess it is often singular.
            counts = kept.derivative or not alias.start.is_zero()
            if counts and alias.start_depth < kept.start_depth:
                kept.start, kept.start_depth = alias.start / factor, alias.start_depth
            if alias.nominal and not kept.nominal:
                kept.nominal = alias.nominal / abs(factor)

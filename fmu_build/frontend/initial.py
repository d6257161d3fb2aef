"""Works out the states at the start, from initial equations and start values."""

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.solving import Program, Solution
from fmu_build.frontend.system import Check, Equation, System, residuals, symbols

_AGREEMENT = 1e-6


def initial_program(system: System) -> Program:
    """Return the program whose results are the states.

    States that nothing determines take their start values. Conditions beyond the needed ones, such
    as fixed currents in both of two series inductors, become checks that they agree.
    """
    fallbacks = [Equation(state.symbol - state.start, state.place) for state in system.states]
    candidates = [*system.equations, *system.initial_equations, *fallbacks]
    slopes = graph.jacobian(residuals(candidates), symbols(system.variables))
    independent = graph.independent_rows(graph.typical_value(slopes, symbols(system.parameters)))
    conditions = [candidates[i] for i in independent if i >= len(system.equations)]
    conditions = conditions[: len(system.states)]

    checks = [
        _agreement(equation, system)
        for equation in system.initial_equations
        if equation not in conditions
    ]
    given = ca.vertcat(system.time, symbols(system.parameters))
    solution = Solution([*system.equations, *conditions], system.variables, given)
    return solution.program(
        [state.symbol for state in system.states], checks + system.initial_checks
    )


def _agreement(equation: Equation, system: System) -> Check:
    used = graph.symbol_keys(equation.residual)
    variables = [v for v in system.variables if v.symbol.element_hash() in used]
    size = 1 + sum(ca.fabs(symbol) for symbol in ca.symvar(equation.residual))
    if (nominal := max((v.nominal or 1 for v in variables), default=1)) < 1:
        size = nominal + ca.norm_1(symbols(variables))
    subject = f"the start value of {equation.subject}" if equation.subject else "this equation"
    return Check(
        ca.fabs(equation.residual) <= _AGREEMENT * size,
        f"{equation.place.brief}: {subject} contradicts the other initial conditions; "
        "make them agree, or remove one",
    )

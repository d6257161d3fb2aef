"""Index reduction by dummy derivatives (Mattsson and Söderlind, 1993).

Equations that tie states to each other or to time are differentiated, and for each such constraint
one state becomes an ordinary unknown.
"""

import casadi as ca
import numpy as np

from fmu_build.frontend import graph
from fmu_build.frontend.diagnostics import Fault, error_at
from fmu_build.frontend.sorting import Block, sort_into_blocks, unbalanced
from fmu_build.frontend.system import Equation, Quantity, System, residuals, symbols


def reduce_index(system: System) -> None:
    """Change the system in place until its equations determine all unknowns from the states."""
    differentiated: set[Equation] = set()
    while True:  # each pass takes at least one state away
        blocks = sort_into_blocks(system.equations, system.unknowns)
        lacking = [block for block in blocks if block.surplus < 0]
        crowded = [block for block in blocks if block.surplus > 0]
        if not lacking and not crowded:
            return
        if not lacking or not crowded:
            raise unbalanced((lacking or crowded)[0])
        if sum(block.surplus for block in blocks) < 0:
            raise unbalanced(lacking[0])
        dummies = _choose_dummies(system, crowded[0])
        system.states = [state for state in system.states if state not in dummies]
        for equation in crowded[0].equations:
            if equation not in differentiated:
                differentiated.add(equation)
                system.equations.append(_differentiate(system, equation))


def _differentiate(system: System, equation: Equation) -> Equation:
    try:
        return Equation(system.time_derivative(equation.residual), equation.place)
    except Fault as fault:
        raise error_at(equation.place, fault) from None


def _choose_dummies(system: System, block: Block) -> list[Quantity]:
    """Return the states that the surplus equations of a block shall determine."""
    expressions = residuals(block.equations)
    slopes = graph.jacobian(expressions, symbols(system.states))

    def reluctance(i: int) -> tuple[int, ...]:
        # Solving for a state with numbers for coefficients cannot divide by zero.
        state = system.states[i]
        return (state.state_preference, not slopes[:, i].is_constant(), -i)

    order = sorted(range(len(system.states)), key=reluctance)
    matrix = ca.horzcat(graph.jacobian(expressions, symbols(block.unknowns)), slopes[:, order])
    numbers = graph.typical_value(matrix, symbols(system.parameters))
    first_state = len(block.unknowns)
    independent = graph.independent_rows(np.transpose(numbers))
    dummies = [system.states[order[i - first_state]] for i in independent if i >= first_state]
    if len(dummies) < block.surplus:
        raise unbalanced(block)
    return dummies[: block.surplus]

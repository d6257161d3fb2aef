"""Evaluates a model's programs with numbers, as the generated C will."""

from collections.abc import Mapping, Sequence

import casadi as ca
import numpy as np

from fmu_build.errors import UnsolvableError
from fmu_build.frontend import graph
from fmu_build.frontend.ode import Ode
from fmu_build.frontend.solving import Program, Step
from fmu_build.frontend.system import column

Numbers = dict[int, float]  # by the identity of a symbol

_MOST_EVALUATIONS = 400  # as in newton.h


def numbers_at_start(
    ode: Ode, parameters: Sequence[float], inputs: Sequence[float], checked: bool = True
) -> Numbers:
    """Return time, parameters, inputs and states, or raise UnsolvableError."""
    given = [ode.time, *(quantity.symbol for quantity in ode.settable + ode.inputs + ode.discretes)]
    held = [float(quantity.start) for quantity in ode.discretes]
    known = dict(zip(graph.keys(given), (0.0, *parameters, *inputs, *held), strict=True))
    for program, targets in (
        (ode.parameter_program, [q.symbol for q in ode.calculated] + ode.hidden),
        (ode.initial, [state.symbol for state in ode.states]),
    ):
        known.update(zip(graph.keys(targets), run(program, known, checked), strict=True))
    return known


def run(program: Program, known: Mapping[int, float], checked: bool = True) -> list[float]:
    """Return the results of a program. Raise UnsolvableError if a step, or a check, fails."""
    numbers = dict(known)
    for step in program.steps:
        numbers.update(zip(graph.keys(step.unknowns), _solve(step, numbers), strict=True))
    for check in program.checks if checked else ():
        if not _Evaluator([check.condition])(numbers)[0]:
            raise UnsolvableError(check.message)
    return list(_Evaluator(program.results)(numbers))


class _Evaluator:
    def __init__(self, expressions: list[ca.SX]) -> None:
        stacked = column(expressions)
        free = ca.symvar(stacked)
        self._keys = graph.keys(free)
        self._function = ca.Function("trial", [column(free)], [stacked])

    def __call__(self, numbers: Numbers) -> np.ndarray:
        return self._function([numbers[key] for key in self._keys]).full().ravel()


def _solve(step: Step, numbers: Numbers) -> np.ndarray:
    size, evaluate = len(step.unknowns), _Evaluator(step.matrix + step.vector)

    def linearised(point: Sequence[float]) -> tuple[float, np.ndarray | None]:
        """Return the squared vector, and the solution of the linear equations if they have one."""
        entries = evaluate(numbers | dict(zip(graph.keys(step.unknowns), point, strict=False)))
        matrix, vector = entries[:-size].reshape(size, size), entries[-size:]
        try:
            solution = np.linalg.solve(matrix, vector)
        except np.linalg.LinAlgError:
            return vector @ vector, None
        return vector @ vector, solution if np.isfinite(solution).all() else None

    with np.errstate(all="ignore"):
        if not step.by_newton:
            if (solution := linearised(())[1]) is not None:
                return solution
            raise UnsolvableError(step.failure)
        z, least = _Evaluator(step.guess)(numbers), np.inf
        change: np.ndarray = np.zeros(size)
        for evaluation in range(_MOST_EVALUATIONS):
            error, solution = linearised(list(z))
            if error == 0:
                return z
            if solution is not None and (abs(solution) <= 1e-10 * (abs(z) + 1e-3)).all():
                return z - solution
            if solution is not None and error < least:
                least, change = error, -solution
                z = z + change
            elif evaluation == 0:
                change = 0.01 * (abs(z) + 1 + np.arange(size))
                z = z + change
            else:
                change = change / 2
                z = z - change
    raise UnsolvableError(step.failure)

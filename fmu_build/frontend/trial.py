"""Evaluates a model's programs with numbers, as the generated C will, to see if it can start."""

from collections.abc import Mapping, Sequence

import casadi as ca
import numpy as np

from fmu_build.errors import UnsolvableError
from fmu_build.frontend import graph
from fmu_build.frontend.diagnostics import USE_OPENMODELICA, Unsupported
from fmu_build.frontend.ode import Ode
from fmu_build.frontend.solving import Program, Step
from fmu_build.frontend.system import column

Numbers = dict[int, float]  # by the identity of a symbol

_MOST_EVALUATIONS = 400  # as in newton.h
_SCALES = (0.0, 1.0, -1.0, 0.1, 10.0, 300.0, -300.0)  # of the departures from the start values


class _StepFailed(UnsolvableError):
    def __init__(self, step: Step) -> None:
        super().__init__(step.failure)
        self.step = step


def check_solvable(ode: Ode, parameters: Sequence[float], inputs: Sequence[float]) -> None:
    """Raise UnsolvableError now for a model that could only fail when it runs.

    Its values may yet be set, so a start counts as singular only if it is with other values too.
    Newton's method cannot be relied on for several ideal switches that decide each other. One
    alone must be solvable at every point that is tried.
    """
    steps = ode.initial.steps + ode.dynamics.steps
    switched = [step for step in steps if step.switches and step.by_newton]
    for step in switched:
        if step.switches > 1:
            raise _ideal_switches(step)
    random = np.random.default_rng(0)
    failures = []
    for scale in _SCALES if steps else ():
        values = [(v or 1e-3) * random.uniform(1, 1.1) if scale else v for v in parameters]
        signals = [value + scale * random.uniform(0.5, 1) for value in inputs]
        try:
            known = numbers_at_start(ode, values, signals, checked=False)
            run_dynamics(ode, known)
            if not switched:
                return
            for state in ode.states:
                known[state.symbol.element_hash()] += scale * random.uniform(-1, 1)
            run_dynamics(ode, known)
        except _StepFailed as failure:
            if scale and failure.step in switched:
                raise _ideal_switches(failure.step) from None
            failures.append(failure)
    if len(failures) == len(_SCALES):
        raise UnsolvableError(f"{failures[0]}, or {USE_OPENMODELICA}")


def _ideal_switches(step: Step) -> UnsolvableError:
    place = step.failure.partition(": ")[0]
    return UnsolvableError(f"{place}: {Unsupported('these ideal diodes or switches')}")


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


def run_dynamics(ode: Ode, known: Mapping[int, float]) -> list[float]:
    """Return the derivatives, then the outputs."""
    numbers = dict(known)
    for wave, angle in zip(
        ode.waves, run(Program([w.angle for w in ode.waves]), known), strict=True
    ):
        numbers[wave.cosine.element_hash()] = np.cos(angle)
        numbers[wave.sine.element_hash()] = np.sin(angle)
    return run(ode.dynamics, numbers)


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
            raise _StepFailed(step)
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
    raise _StepFailed(step)

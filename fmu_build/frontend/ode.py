"""A model in the shape that the C runtime expects: ordered variables and explicit programs."""

from dataclasses import dataclass

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.events import split_relations
from fmu_build.frontend.initial import initial_program
from fmu_build.frontend.linearity import Wave, linear_form
from fmu_build.frontend.solving import Program, Solution
from fmu_build.frontend.system import Check, Quantity, System, column, symbols


@dataclass(frozen=True)
class Ode:
    """An explicit model. The lists are in the order of the FMU's value references."""

    time: ca.SX
    inputs: list[Quantity]  # mode inputs last
    discretes: list[Quantity]  # each pre(x), which the runtime holds like a further mode input
    outputs: list[Quantity]
    states: list[Quantity]  # clocks last
    settable: list[Quantity]
    calculated: list[Quantity]
    hidden: list[ca.SX]  # parts of the dynamics that change only when a parameter does
    parameter_program: Program  # gives `calculated`, then `hidden`
    initial: Program  # gives the states
    dynamics: Program  # gives derivatives, then outputs, then event indicators
    indicators: list[ca.SX]  # the symbols that stand for them in `update`
    update: Program  # gives the new values of the discretes
    assertions: Program
    is_linear: bool
    mode_input_count: int
    clock_count: int
    waves: list[Wave]


def make_explicit(system: System) -> Ode:
    """Solve a system whose index has been reduced."""
    parameters = symbols(system.parameters)
    solution = Solution(system.equations, system.unknowns, ca.vertcat(system.time, parameters))
    derivatives = [system.derivative_of(state).symbol for state in system.states]
    continuous = derivatives + [value for _, value in system.outputs]
    dynamics = solution.program(continuous + [value for _, value in system.discretes], [])
    indicators, signs, new_values = split_relations(system, dynamics.results[len(continuous) :])
    dynamics = Program(dynamics.results[: len(continuous)] + indicators, dynamics.steps)

    form = linear_form(system, dynamics)
    clocks, mode_inputs = (form.clocks, form.mode_inputs) if form else ([], [])
    dynamics = form.program if form else dynamics
    slope = dict(zip(system.states, dynamics.results, strict=False))
    system.states.sort(key=lambda state: state in clocks)
    results = [slope[state] for state in system.states] + dynamics.results[len(slope) :]
    dynamics, hidden, hidden_values = _hoist(Program(results, dynamics.steps), parameters)

    # Solved first, since a variable may be no more than a parameter, as a fixed temperature is.
    solved_checks = solution.program([], system.checks).checks
    on_parameters, on_variables = _split_checks(solved_checks, parameters)
    calculated_values = [value for _, value in system.calculated]
    return Ode(
        time=system.time,
        inputs=sorted(system.inputs, key=lambda signal: signal in mode_inputs),
        discretes=[quantity for quantity, _ in system.discretes],
        outputs=[quantity for quantity, _ in system.outputs],
        states=system.states,
        settable=system.parameters,
        calculated=[quantity for quantity, _ in system.calculated],
        hidden=hidden,
        parameter_program=_shared(Program(calculated_values + hidden_values, [], on_parameters)),
        initial=_shared(initial_program(system)),
        dynamics=dynamics,
        indicators=signs,
        update=Program(new_values),
        assertions=_shared(solution.program([], on_variables)),
        is_linear=form is not None,
        mode_input_count=len(mode_inputs),
        clock_count=len(clocks),
        waves=form.waves if form else [],
    )


def _shared(program: Program) -> Program:
    """Compute equal subexpressions once."""
    return program.with_expressions(graph.scalars(ca.cse(column(program.expressions))))


def _hoist(program: Program, parameters: ca.SX) -> tuple[Program, list[ca.SX], list[ca.SX]]:
    """Replace what depends on parameters only by new symbols; return those and their values."""
    expressions = column(_shared(program).expressions)
    expressions, hidden, values = ca.extract_parametric(expressions, parameters)
    return program.with_expressions(graph.scalars(expressions)), hidden, values


def _split_checks(checks: list[Check], parameters: ca.SX) -> tuple[list[Check], list[Check]]:
    known = graph.symbol_keys(parameters)
    early = [check for check in checks if graph.symbol_keys(check.condition) <= known]
    return early, [check for check in checks if check not in early]

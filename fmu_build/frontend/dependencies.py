"""Finds the variables from which each output of a model is computed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import casadi as ca

from fmu_build.description import Variable
from fmu_build.frontend import graph
from fmu_build.frontend.ode import Ode
from fmu_build.frontend.solving import Program

Knowns = frozenset[int]
"""Value references."""


def with_dependencies(variables: Sequence[Variable], ode: Ode) -> tuple[Variable, ...]:
    """Return the variables of a model's FMU, each output with what it depends on."""

    def having(causality: str) -> list[int]:
        return [each.reference for each in variables if each.causality == causality]

    def keyed(symbols: Iterable[ca.SX], knowns: Iterable[Knowns]) -> dict[int, Knowns]:
        return dict(zip(graph.keys(symbols), knowns, strict=True))

    def alone(references: Iterable[int]) -> list[Knowns]:
        return [frozenset([reference]) for reference in references]

    given = keyed(
        [ode.time, *(quantity.symbol for quantity in ode.inputs + ode.settable)],
        alone(having("independent") + having("input") + having("parameter")),
    )
    derived = [quantity.symbol for quantity in ode.calculated] + ode.hidden
    given |= keyed(derived, _sources(ode.parameter_program, given))

    discretes = [quantity.symbol for quantity in ode.discretes]
    given |= keyed(discretes, [frozenset()] * len(discretes))

    def of_outputs(of_states: Iterable[Knowns]) -> list[Knowns]:
        known = given | keyed((state.symbol for state in ode.states), of_states)
        angles = _sources(Program([wave.angle for wave in ode.waves]), known)
        known |= keyed((wave.cosine for wave in ode.waves), angles)
        known |= keyed((wave.sine for wave in ode.waves), angles)
        while True:  # an event settles before outputs are read, and one switch may move another
            results = _sources(ode.dynamics, known)[len(ode.states) :]
            known |= keyed(ode.indicators, results[len(ode.outputs) :])
            decided = keyed(discretes, _sources(ode.update, known))
            if all(decided[key] <= known[key] for key in decided):
                return results[: len(ode.outputs)]
            known |= {key: decided[key] | known[key] for key in decided}

    states = [each.derivative_of for each in variables if each.derivative_of is not None]
    running = dict(zip(having("output"), of_outputs(alone(states)), strict=True))
    initial = dict(zip(having("output"), of_outputs(_sources(ode.initial, given)), strict=True))
    return tuple(
        replace(
            each,
            depends_on=tuple(sorted(running[each.reference])),
            initially_depends_on=tuple(sorted(initial[each.reference])),
        )
        if each.causality == "output"
        else each
        for each in variables
    )


def _sources(program: Program, given: dict[int, Knowns]) -> list[Knowns]:
    """Return the knowns behind each result. All unknowns of a step depend on all that it reads."""
    known = dict(given)

    def behind(expression: ca.SX) -> Knowns:
        return frozenset().union(*(known[key] for key in graph.symbol_keys(expression)))

    for step in program.steps:
        unknowns = graph.keys(step.unknowns)
        known |= dict.fromkeys(unknowns, frozenset())
        known |= dict.fromkeys(unknowns, behind(ca.vertcat(*step.matrix, *step.vector)))
    return [behind(result) for result in program.results]

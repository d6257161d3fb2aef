"""Recognises models that the runtime can step exactly.

Such a model is affine in its states, its linear inputs and the cosines and sines of its waves, as
long as parameters and mode inputs stay the same. A wave is an angle that grows uniformly with time
or with clocks: states whose derivative depends on parameters only.
"""

from dataclasses import dataclass

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.solving import Program
from fmu_build.frontend.system import Quantity, System, column, symbols


@dataclass(frozen=True)
class Wave:
    """An angle, its rate of change, and the symbols that stand for its cosine and sine."""

    angle: ca.SX
    rate: ca.SX
    cosine: ca.SX
    sine: ca.SX


@dataclass(frozen=True)
class LinearForm:
    """The dynamics in terms of waves, and the roles of states and inputs."""

    program: Program
    waves: list[Wave]
    clocks: list[Quantity]
    mode_inputs: list[Quantity]


def linear_form(system: System, dynamics: Program) -> LinearForm | None:
    """Return the linear form, if any, of a program whose first results are the derivatives."""
    if any(step.by_newton for step in dynamics.steps):
        return None
    parameters = graph.symbol_keys(symbols(system.parameters))
    rates = {
        state: derivative
        for state, derivative in zip(system.states, dynamics.results, strict=False)
        if graph.symbol_keys(derivative) <= parameters
    }
    program, waves = _extract_waves(system, dynamics, rates)
    angles = column([wave.angle for wave in waves])
    clocks = [state for state in rates if ca.depends_on(angles, state.symbol)]
    if ca.depends_on(column(program.expressions), ca.vertcat(system.time, symbols(clocks))):
        return None

    nodes = graph.walk(program.expressions)
    varying = set(graph.keys(state.symbol for state in system.states))
    varying.update(graph.keys(symbol for wave in waves for symbol in (wave.cosine, wave.sine)))
    if not _is_affine(program, nodes, varying):
        return None
    mode_inputs = []
    for signal in system.inputs:
        if _is_affine(program, nodes, varying | {signal.symbol.element_hash()}):
            varying.add(signal.symbol.element_hash())
        else:
            mode_inputs.append(signal)
    return LinearForm(program, waves, clocks, mode_inputs)


def _is_affine(program: Program, nodes: list[graph.Node], varying: set[int]) -> bool:
    varying = set(varying)
    while True:  # the solution of a step varies if its right-hand side does
        degree = graph.degrees(nodes, varying)
        count = len(varying)
        for step in program.steps:
            if any(degree[key] for key in graph.keys(step.vector)):
                varying.update(graph.keys(step.unknowns))
        if len(varying) == count:
            break
    matrices = graph.keys(entry for step in program.steps for entry in step.matrix)
    return not any(degree[key] for key in matrices) and all(
        degree[key] <= graph.AFFINE for key in graph.keys(program.expressions)
    )


def _extract_waves(
    system: System, program: Program, rates: dict[Quantity, ca.SX]
) -> tuple[Program, list[Wave]]:
    """Replace each sine and cosine of a uniformly growing angle by symbols."""
    clocks = ca.vertcat(system.time, symbols(list(rates)))
    nodes = graph.walk(program.expressions)
    parameters = graph.symbol_keys(symbols(system.parameters))
    clock_keys = graph.symbol_keys(clocks)
    others = {n.key for n in nodes if n.operation == ca.OP_PARAMETER} - parameters - clock_keys
    in_clocks, in_others = graph.degrees(nodes, clock_keys), graph.degrees(nodes, others)
    periodic = [
        node
        for node in nodes
        if node.operation in (ca.OP_SIN, ca.OP_COS)
        and in_clocks[node.operands[0]] == graph.AFFINE
        and not in_others[node.key]
    ]
    if not periodic:
        return program, []
    arguments = column([node.expression.dep(0) for node in periodic])
    slopes = ca.cse(ca.densify(graph.jacobian(arguments, clocks)))
    phases = graph.scalars(ca.substitute(arguments, clocks, ca.SX.zeros(clocks.shape)))
    clock_rates = column([ca.SX(1), *rates.values()])

    # Angles that differ by a constant phase share a wave, as the three phases of a harmonic do.
    waves: dict[tuple[int, ...], Wave] = {}
    replacements = {}
    for node, slope, phase in zip(periodic, ca.vertsplit(slopes), phases, strict=True):
        identity = tuple(graph.keys(graph.scalars(slope)))
        if identity not in waves:
            angle, rate = ca.mtimes(slope, clocks), ca.mtimes(slope, clock_rates)
            waves[identity] = Wave(angle, rate, ca.SX.sym("cosine"), ca.SX.sym("sine"))
        cosine, sine = waves[identity].cosine, waves[identity].sine
        if node.operation == ca.OP_COS:
            replacements[node.key] = cosine * ca.cos(phase) - sine * ca.sin(phase)
        else:
            replacements[node.key] = sine * ca.cos(phase) + cosine * ca.sin(phase)
    rebuilt = graph.rebuild(nodes, replacements)
    expressions = [rebuilt.get(e.element_hash(), e) for e in program.expressions]
    return program.with_expressions(expressions), list(waves.values())

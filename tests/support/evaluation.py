"""Evaluates a Modelica model at its start, without the C compiler."""

from fmu_build.frontend import explicit_model, trial
from fmu_build.frontend.interface import start_values


def values_at_start(spec, settings=None, flattener=None):
    """Return outputs, states and their derivatives by name, with all assertions checked."""
    ode = explicit_model(spec, flattener=flattener)
    known = trial.numbers_at_start(ode, *start_values(ode, settings or {}))
    trial.run(ode.assertions, known)
    names = [f"der({state.name})" for state in ode.states] + [each.name for each in ode.outputs]
    states = {state.name: known[state.symbol.element_hash()] for state in ode.states}
    return states | dict(zip(names, trial.run_dynamics(ode, known), strict=False))

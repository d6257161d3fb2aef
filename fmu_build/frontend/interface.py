"""Lists the variables of a model's FMU, with the value references that the C runtime uses."""

import math
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

import casadi as ca

from fmu_build.description import Causality, Variability, Variable
from fmu_build.errors import BuildError
from fmu_build.frontend.dependencies import with_dependencies
from fmu_build.frontend.diagnostics import error_at
from fmu_build.frontend.ode import Ode
from fmu_build.frontend.system import Quantity, column, symbols


def start_values(ode: Ode, defaults: Mapping[str, float]) -> tuple[list[float], list[float]]:
    """Return the start values of the settable parameters and of the inputs."""
    names = [quantity.name for quantity in ode.settable + ode.inputs]
    for name in defaults.keys() - names:
        similar = get_close_matches(name, names, n=1)
        remedy = f"did you mean {similar[0]}?" if similar else "remove it"
        raise BuildError(f"{name} is not a parameter that can be set in this model; {remedy}")
    parameters = [float(defaults.get(q.name, q.start)) for q in ode.settable]
    starts = column([signal.start for signal in ode.inputs])
    declared = ca.Function("starts", [symbols(ode.settable)], [starts])(parameters).elements()
    inputs = [float(defaults.get(q.name, v)) for q, v in zip(ode.inputs, declared, strict=True)]
    for quantity, value in zip(ode.settable + ode.inputs, parameters + inputs, strict=True):
        if not math.isfinite(value):
            raise error_at(quantity.place, f"{quantity.name} is {value}; give it a finite value")
    return parameters, inputs


def fmu_variables(
    ode: Ode, parameter_starts: Sequence[float], input_starts: Sequence[float]
) -> tuple[Variable, ...]:
    """Return inputs, discretes, outputs, states, derivatives, parameters, time and indicators."""
    variables: list[Variable] = []

    def add(
        quantity: Quantity,
        causality: Causality,
        variability: Variability = "continuous",
        start: float | None = None,
        name: str = "",
    ) -> None:
        variables.append(
            Variable(
                name or quantity.name,
                len(variables),
                causality,
                variability,
                start,
                quantity.unit,
                quantity.description,
                quantity.minimum,
                quantity.maximum,
                nominal=quantity.nominal,
            )
        )

    for signal, start in zip(ode.inputs, input_starts, strict=True):
        add(signal, "input", start=start)
    for held in ode.discretes:
        add(held, "local", "discrete", name=held.name.removeprefix("pre(")[:-1] + ".held")
    for output in ode.outputs:
        add(output, "output")
    first_state = len(variables)
    for state in ode.states:
        add(state, "local", name=f"{state.name}.state" if state in ode.outputs else "")
    for state, listed in zip(ode.states, variables[first_state:], strict=True):
        unit = state.derivative.unit if state.derivative else ""
        name, reference = f"der({listed.name})", len(variables)
        variables.append(
            Variable(name, reference, "local", unit=unit, derivative_of=listed.reference)
        )
    for parameter, start in zip(ode.settable, parameter_starts, strict=True):
        add(parameter, "parameter", "tunable", start)
    for parameter in ode.calculated:
        add(parameter, "calculatedParameter", "tunable")
    time = len(variables) + len(ode.hidden)
    variables.append(Variable("time", time, "independent", unit="s"))
    for i in range(1, len(ode.indicators) + 1):
        variables.append(Variable(f"_indicator[{i}]", time + i, "local", is_indicator=True))
    return with_dependencies(variables, ode)

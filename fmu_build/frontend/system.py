"""A model as scalar equations between CasADi symbols."""

import math
from collections.abc import Container
from dataclasses import dataclass, field, replace

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.diagnostics import Place, Unsupported


@dataclass(eq=False)
class Quantity:
    """A named real scalar: an unknown, an input or a parameter."""

    name: str
    place: Place
    symbol: ca.SX
    start: ca.SX  # a parameter's default, an input's first value, an unknown's guess
    unit: str = ""
    description: str = ""
    minimum: float | None = None
    maximum: float | None = None
    state_preference: int = 0  # from -2 for StateSelect.never to 2 for StateSelect.always
    start_depth: float = math.inf  # how deep in the model the start value is given, if at all
    nominal: float | None = None
    is_discrete: bool = False
    is_in_connector: bool = False
    derivative: "Quantity | None" = None


@dataclass(frozen=True, eq=False)
class Equation:
    """An expression that is zero."""

    residual: ca.SX
    place: Place
    subject: str = ""  # the variable, if this is its fixed start value


@dataclass(frozen=True, eq=False)
class Check:
    """A condition that must hold while the FMU runs."""

    condition: ca.SX
    message: str


@dataclass(eq=False)
class System:
    """Differential-algebraic equations, which the compiler's stages transform in place."""

    home: Place
    time: ca.SX = field(default_factory=lambda: ca.SX.sym("time"))
    parameters: list[Quantity] = field(default_factory=list)  # the settable ones
    calculated: list[tuple[Quantity, ca.SX]] = field(default_factory=list)
    inputs: list[Quantity] = field(default_factory=list)
    outputs: list[tuple[Quantity, ca.SX]] = field(default_factory=list)
    discretes: list[tuple[Quantity, ca.SX]] = field(default_factory=list)  # pre(x), and x
    variables: list[Quantity] = field(default_factory=list)  # derivatives included
    states: list[Quantity] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    initial_equations: list[Equation] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    initial_checks: list[Check] = field(default_factory=list)
    unvalued: list[Quantity] = field(default_factory=list)  # parameters declared without a value
    dormant: list[str] = field(default_factory=list)  # faults in components that are absent
    refusal: str = ""  # why OpenModelica had to flatten the model

    @property
    def unknowns(self) -> list[Quantity]:
        """The variables that the equations determine once the states are given."""
        states = set(self.states)
        return [variable for variable in self.variables if variable not in states]

    def derivative_of(self, variable: Quantity) -> Quantity:
        """Return the derivative of a variable, which is added when first asked for."""
        if variable.derivative is None:
            name = f"der({variable.name})"
            unit = {"": "", "1": "1/s"}.get(variable.unit, f"{variable.unit}/s")
            if "/" in variable.unit:
                unit = f"({variable.unit})/s"
            variable.derivative = Quantity(name, variable.place, ca.SX.sym(name), ca.SX(0), unit)
            self.variables.append(variable.derivative)
        return variable.derivative

    def substitute(self, old: ca.SX, new: ca.SX) -> None:
        """Replace symbols in all equations, checks and results."""

        def rewrite(expressions: list[ca.SX]) -> list[ca.SX]:
            return graph.scalars(ca.substitute(column(expressions), old, new))

        for equations in (self.equations, self.initial_equations):
            pairs = zip(equations, rewrite([e.residual for e in equations]), strict=True)
            equations[:] = [replace(equation, residual=r) for equation, r in pairs]
        for checks in (self.checks, self.initial_checks):
            conditions = rewrite([check.condition for check in checks])
            checks[:] = [replace(c, condition=r) for c, r in zip(checks, conditions, strict=True)]
        for results in (self.outputs, self.calculated, self.discretes):
            rewritten = rewrite([value for _, value in results])
            results[:] = [(q, r) for (q, _), r in zip(results, rewritten, strict=True)]
        quantities = self.variables + self.inputs
        for quantity, start in zip(quantities, rewrite([q.start for q in quantities]), strict=True):
            quantity.start = start

    def fix_parameters(self, chosen: Container[Quantity]) -> None:
        """Put in the default values of some parameters, which then cannot be set."""
        if fixed := [q for q in self.parameters if q in chosen]:
            self.substitute(symbols(fixed), column([q.start for q in fixed]))
            self.parameters = [q for q in self.parameters if q not in chosen]
            self.calculated += [(q, q.start) for q in fixed]

    def time_derivative(self, expression: ca.SX) -> ca.SX:
        """Differentiate an expression with respect to time."""
        used = {symbol.element_hash() for symbol in ca.symvar(expression)}
        for signal in self.inputs:
            if signal.symbol.element_hash() in used:
                raise Unsupported(
                    f"equations that need the derivative of the input {signal.name}, as those of "
                    "a capacitor directly across the bridge do"
                )
        varying = [v for v in self.variables if v.symbol.element_hash() in used]
        rates = symbols([self.derivative_of(variable) for variable in varying])
        return ca.jtimes(expression, ca.vertcat(self.time, symbols(varying)), ca.vertcat(1, rates))


def column(expressions: list[ca.SX]) -> ca.SX:
    """Stack scalar expressions, also none."""
    return ca.densify(ca.vertcat(ca.SX(0, 1), *expressions))


def symbols(quantities: list[Quantity]) -> ca.SX:
    """Stack the symbols of quantities."""
    return column([quantity.symbol for quantity in quantities])


def residuals(equations: list[Equation]) -> ca.SX:
    """Stack the residuals of equations."""
    return column([equation.residual for equation in equations])

"""Lowers a flat model to scalar equations."""

import math
from collections import ChainMap
from collections.abc import Iterator
from itertools import product

import casadi as ca

from fmu_build.frontend import values
from fmu_build.frontend.declarations import Declarations
from fmu_build.frontend.diagnostics import Place, Unsupported, error_at
from fmu_build.frontend.expressions import Scope
from fmu_build.frontend.flatten import FlatModel, Json
from fmu_build.frontend.system import Equation, System
from fmu_build.frontend.text import line_of

MAX_SCALARS = 20_000

_UNSUPPORTED_SECTIONS = {
    "when_chains": "when-equations",
    "algorithms": "algorithm sections outside functions",
    "initial_algorithms": "algorithm sections outside functions",
}


def lower(flat: FlatModel) -> System:
    """Return the scalar equations of a model. Every differentiated variable starts as a state."""
    _refuse_unsupported(flat)
    try:
        return _lower(flat)
    except RecursionError:
        construct = "recursion of unknown depth, or expressions nested hundreds of levels deep"
        raise error_at(flat.home, Unsupported(construct)) from None


def _lower(flat: FlatModel) -> System:
    system = System(flat.home)
    model = Declarations(flat, system)
    model.declare_all()
    system.equations += _section(model, "")
    system.states = [variable for variable in system.variables if variable.derivative]

    model.checks = system.initial_checks
    known = len(system.variables)
    system.initial_equations += _section(model, "initial_")
    for derivative in system.variables[known:]:
        construct = f"{derivative.name} in an initial equation but in no other"
        raise error_at(derivative.place, Unsupported(construct))
    return system


def _refuse_unsupported(flat: FlatModel) -> None:
    for section, construct in _UNSUPPORTED_SECTIONS.items():
        for item in flat.data[section]:
            raise error_at(flat.place(item["span"]), Unsupported(construct))
    for source in flat.sources_in_use().values():  # rumoca drops this call without a word
        if "terminate" in source.text and (line := line_of(source.text, "terminate", "(")):
            raise error_at(Place(source.path, line), Unsupported("terminate()"))
    if (
        sum(math.prod(variable["dims"]) for variable in flat.data["variables"].values())
        > MAX_SCALARS
    ):
        raise error_at(flat.home, Unsupported(f"more than {MAX_SCALARS} variables and parameters"))


def _section(model: Declarations, prefix: str) -> list[Equation]:
    data = model.flat.data
    for item in data[f"{prefix}assert_equations"]:
        model.scope.assert_that(item["condition"], item["message"], item["level"], item["span"])
    listed = data[f"{prefix}equations"]
    bodies = [(item["residual"], model.scope) for item in listed]
    for family in data[f"{prefix}structured_equations"]:
        # Of such a for-equation only the first passes are written out; the rest read der(x) = 0.
        if not family["interiors_materialized"]:
            for i, body in enumerate(_passes(family, model), family["first_equation_index"]):
                bodies[i] = body
    return [
        Equation(ca.SX(residual), model.flat.place(item["span"]))
        for item, (body, scope) in zip(listed, bodies, strict=True)
        for residual in values.leaves(scope.evaluate(body))
    ]


def _passes(family: Json, model: Declarations) -> Iterator[tuple[Json, Scope]]:
    binders = family["domain"]["binders"]
    ranges = [
        range(b["lower"], b["upper"] + (1 if b["step"] > 0 else -1), b["step"]) for b in binders
    ]
    for point in product(*ranges):
        names = {b["display_name"]: values.scalar(i) for b, i in zip(binders, point, strict=True)}
        for body in family["template"]["body"]:
            yield body, Scope(model, ChainMap(names))

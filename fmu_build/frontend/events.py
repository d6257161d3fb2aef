"""State events: Boolean and Integer variables whose earlier value, ``pre(x)``, the model uses.

Between events each ``pre(x)`` is constant, like a mode input. The relations that decide the new
values become indicators, at whose changes of sign the runtime stops and updates them.
"""

import casadi as ca

from fmu_build.frontend import graph
from fmu_build.frontend.diagnostics import Unsupported, error_at
from fmu_build.frontend.system import System, column, symbols

MAX_INDICATORS = 64  # the runtime works them all out at every step


def split_relations(
    system: System, new_values: list[ca.SX]
) -> tuple[list[ca.SX], list[ca.SX], list[ca.SX]]:
    """Return the indicators, a symbol for each, and the new values in terms of those symbols."""
    new_values = graph.scalars(ca.cse(column(new_values)))
    steady = graph.symbol_keys(symbols(system.parameters + [q for q, _ in system.discretes]))
    nodes = graph.walk(new_values)
    moving = {node.key for node in nodes if node.operation == ca.OP_PARAMETER} - steady
    degree = graph.degrees(nodes, moving)

    found, replacements = [], {}
    for node in nodes:
        if node.operation in (ca.OP_LT, ca.OP_LE) and degree[node.key]:
            left, right, symbol = node.expression.dep(0), node.expression.dep(1), ca.SX.sym("g")
            is_strict = node.operation == ca.OP_LT
            found.append((right - left if is_strict else left - right, symbol))
            replacements[node.key] = symbol > 0 if is_strict else symbol <= 0
    rebuilt = graph.rebuild(nodes, replacements)
    logic = [rebuilt.get(value.element_hash(), value) for value in new_values]

    for (previous, _), value in zip(system.discretes, logic, strict=True):
        if graph.symbol_keys(value) & moving:
            construct = (
                f"{previous.name}, unless <, <=, > and >= alone decide the variable and the "
                "quantities that they compare depend on its pre() only"
            )
            raise error_at(previous.place, Unsupported(construct))
    used = graph.symbol_keys(column(logic))  # a relation inside another is part of that one
    found = [pair for pair in found if pair[1].element_hash() in used]
    if len(found) > MAX_INDICATORS:
        raise error_at(system.home, Unsupported(f"more than {MAX_INDICATORS} event conditions"))
    return [indicator for indicator, _ in found], [symbol for _, symbol in found], logic

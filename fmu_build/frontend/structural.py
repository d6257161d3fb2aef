"""Finds the Real parameters that have shaped the flat model, and so must not change at run time.

rumoca decides array sizes, conditional components and some if-equations while it flattens. It
lists only part of the parameters that it read for this; the others are found in the source text.
"""

from collections.abc import Iterator
from typing import Any

from fmu_build.frontend.flatten import FlatModel, Json
from fmu_build.frontend.text import names_in_conditions


def structural_parameters(flat: FlatModel) -> set[str]:
    """Return the names of the parameters that decide structure, and of those they depend on."""
    parameters = {
        name: variable
        for name, variable in flat.data["variables"].items()
        if "Parameter" in variable["variability"]
    }
    pending = [
        next((name for name in names if name in parameters), "")  # innermost scope first
        for selection in flat.data.get("parameter_branch_selections", ())
        for names in selection["references"]
    ]
    pending += _named_in_conditions(flat, parameters)
    found: set[str] = set()
    while pending:
        name = pending.pop()
        if name in parameters and name not in found:
            found.add(name)
            pending += _references(parameters[name]["binding"])
    return found


def _named_in_conditions(flat: FlatModel, parameters: dict[str, Json]) -> Iterator[str]:
    by_word: dict[str, list[Json]] = {}
    for name, variable in parameters.items():
        by_word.setdefault(name.rpartition(".")[2], []).append(variable)
    for file, source in flat.sources_in_use().items():
        of_components, of_clauses = names_in_conditions(source.text)
        for word in of_components | of_clauses:
            namesakes = by_word.get(word, [])
            declared_here = [v for v in namesakes if v["source_span"]["source"] == file]
            for variable in declared_here or namesakes:  # else it is inherited or a component's
                # If-equations on other parameters are either listed or kept for run time.
                final = (
                    variable["evaluate"] or variable["name"] in flat.data["variable_final_flags"]
                )
                if word in of_components or final:
                    yield variable["name"]


def _references(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        if "VarRef" in node:
            yield node["VarRef"]["name"]["name"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _references(child)

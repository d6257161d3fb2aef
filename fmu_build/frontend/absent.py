"""Finds misspelt names in the modifiers of components whose condition is false.

Such a component is dropped, so the model runs rightly until the condition changes. Nothing is
evaluated here, since sizes and values need make no sense for it.
"""

from collections.abc import Iterable, Iterator, Sequence

from fmu_build.errors import ModelError
from fmu_build.frontend.components import check_attributes
from fmu_build.frontend.diagnostics import Fault, error_at
from fmu_build.frontend.language.instances import Body, Instance, Layer, Member, advice
from fmu_build.frontend.language.syntax import Call, Comprehension, Reference, descendants

__all__ = ["faults_in_absent"]


def faults_in_absent(members: Iterable[Member]) -> list[str]:
    """Return the first fault of each component, with its place."""
    found: dict[str, str] = {}
    for member in members:
        try:
            _check(member, list(member.own_layers))
        except (ModelError, Fault) as error:
            found.setdefault(str(error), f"{error} (in {member.full_name})")
    return list(found.values())


def _check(member: Member, layers: Sequence[Layer]) -> None:
    for layer in layers:
        _check_value(layer)
    names = {name: None for layer in layers for name, _ in layer.modification.arguments}
    if not names:
        return
    if member.type.is_plain:
        check_attributes(member)
        for name in names:
            for layer in _inside(layers, name):
                _check_value(layer)
        return
    instance = Instance(member.full_name, member.owner, member).fill(member.type)
    for name in names:
        if inner := instance.find(name):
            _check(inner, list(_inside(layers, name)))


def _inside(layers: Sequence[Layer], name: str) -> Iterator[Layer]:
    return (inner for layer in layers for inner in layer.inside(name))


def _check_value(layer: Layer) -> None:
    """See that the first part of each name in it is declared."""
    nodes = list(descendants(layer.modification.value))
    functions = {node.function for node in nodes if isinstance(node, Call)}
    loops = (node for node in nodes if isinstance(node, Comprehension))
    implicit = {"time", *(name for loop in loops for name, _ in loop.iterators)}
    for node in nodes:
        if isinstance(node, Reference) and node not in functions:
            _check_name(node, layer.body, implicit)


def _check_name(name: Reference, body: Body, implicit: set[str]) -> None:
    first = name.parts[0].name
    if first not in implicit and not (body.top if name.is_global else body).lookup(first):
        raise error_at(
            name.place, f"{first} is not declared; {advice(first, body.instance.members)}"
        )

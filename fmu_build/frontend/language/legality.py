"""Refuses what could be instantiated, but goes against the will of a class's author."""

from fmu_build.frontend.diagnostics import error_at
from fmu_build.frontend.language.instances import Instance, Member


def check_component(member: Member, instance: Instance) -> None:
    """Check one instance of a component against its modifiers and the types that constrain it."""
    for layer in member.own_layers:
        for name, modification in layer.modification.arguments:
            if (inner := instance.find(name)) and inner.is_protected:
                cause = f"{name} is protected ({inner.original.place.brief}) and cannot be modified"
                raise error_at(modification.place, f"{cause}; make it public, or extend its class")
    _check_fit(member, instance)
    declaration, source = member.declarations[0]
    if declaration.type_name:
        _check_fit(source.body.find_class(declaration.type_name), instance)


def _check_fit(member: Member, instance: Instance) -> None:
    """See that an instance has every public component of the constraining type (7.3.2)."""
    original = member.original
    limit = original.constraining_type or (len(member.declarations) > 1 and original.type_name)
    if not limit or (wanted := member.declared_in.find_class(limit)).type.is_plain:
        return
    for name, part in wanted.as_package.components.items():
        found = instance.find(name)
        if not part.is_protected and (found is None or found.is_protected):
            raise error_at(
                member.declaration.place,
                f"{instance.bodies[0].definition.name} does not fit {member.name}, as it lacks the "
                f"{name} of {limit}; add that, or name a common base class with `constrainedby` at "
                f"{original.place.brief}",
            )

"""Turns connect-equations into equations (section 9.2 of the specification)."""

from collections.abc import Iterator
from typing import NamedTuple

import casadi as ca
import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.components import enclosing_members, has_prefix, type_name
from fmu_build.frontend.declarations import Declarations
from fmu_build.frontend.diagnostics import Fault, Place, Unsupported, error_at
from fmu_build.frontend.expressions import Fields, Scope
from fmu_build.frontend.language.instances import Member
from fmu_build.frontend.language.syntax import Call, Node, Part, Reference
from fmu_build.frontend.system import Equation
from fmu_build.frontend.values import Scalar, Value


class _Slot(NamedTuple):
    """One element of a component, in row-major order."""

    member: Member
    position: int


_End = tuple[_Slot, bool]  # true if its connector is seen from within the class that declares it


def _is_source(slot: _Slot, is_outside: bool) -> bool:
    """Tell whether it is a component's output, or a public input of the class itself (9.3)."""
    parts = [each for each in enclosing_members(slot.member) if has_prefix(each, "connector")]
    if is_outside and parts[-1].is_protected:
        return False
    return any(("input" if is_outside else "output") in each.type.prefixes for each in parts)


class Connections:
    """The sets of variables that connect-equations join."""

    def __init__(self, model: Declarations) -> None:
        self._model = model
        self._sets: dict[_End, list[_End]] = {}
        self._places: dict[_End, Place] = {}

    def connect(self, call: Call, scope: Scope) -> None:
        """Join two connectors, or two arrays of them. One that is absent joins nothing."""
        if len(call.arguments) != 2 or call.named:
            raise Fault("connect() takes two connectors")
        (a, a_is_outside), (b, b_is_outside) = (self._side(n, scope) for n in call.arguments)
        if a is None or b is None:
            return
        for first, second in self._pairs(a, b):
            if has_prefix(first.member, "parameter", "constant"):
                agree = self._element(first) == self._element(second)
                names = f"{first.member.full_name} and {second.member.full_name}"
                self._model.require(agree, f"{names} are connected and must be equal", call.place)
            else:
                self._join((first, a_is_outside), (second, b_is_outside), call.place)

    def _side(self, name: Node, scope: Scope) -> tuple[Value | None, bool]:
        """Return the slots that an argument names, and whether they are outside connectors."""
        member = None
        if isinstance(name, Reference) and not name.is_global and not scope.is_local(name):
            member = scope.body.element(name.parts[0].name)
        if not isinstance(name, Reference) or member is None or member.is_class:
            subject = name if isinstance(name, Reference) else "an expression"
            raise Fault(f"{subject} is not a connector of this class; check the name")
        is_outside = "connector" in member.type.prefixes
        if is_outside and member.target is not member:
            raise Unsupported("connections to an outer connector")
        return self._slots(member.target, name.parts, scope), is_outside

    def _all_slots(self, member: Member) -> Value:
        value = self._model.value(member)
        return values.from_elements([_Slot(member, i) for i in range(value.size)], value.shape)

    def _slots(self, member: Member, parts: tuple[Part, ...], scope: Scope) -> Value | None:
        if not self._model.is_present(member):
            return None
        slots = scope.select(self._all_slots(member), parts[0].subscripts)
        if len(parts) == 1:
            if not has_prefix(member, "connector"):
                raise Fault(f"{member.full_name} is not a connector")
            return slots
        if member.type.is_plain:
            raise Fault(f"{member.full_name} has no {parts[1].name}")
        members = [self._element(slot).member(parts[1].name) for slot in slots.flat]
        if any(
            each.owner is not self._element(s).instance
            for each, s in zip(members, slots.flat, strict=True)
        ):
            raise Unsupported("connections to an outer connector")
        inner = [self._slots(each, parts[1:], scope) for each in members]
        present = [each for each in inner if each is not None]
        if inner and not present:
            return None
        if len(present) < len(inner):
            raise Unsupported("connecting an array of which only some connectors are present")
        return np.stack(present).reshape(slots.shape + present[0].shape) if present else slots

    def _element(self, slot: _Slot) -> Scalar:
        return self._model.value(slot.member).flat[slot.position]

    def _pairs(self, a: Value, b: Value) -> Iterator[tuple[_Slot, _Slot]]:
        """Yield the scalar variables that correspond to each other."""
        if a.shape != b.shape and (a.size or b.size):
            raise Fault(f"the sizes {list(a.shape)} and {list(b.shape)} cannot be connected")
        for first, second in zip(a.flat, b.flat, strict=True):
            if self._character(first) != self._character(second):
                names = f"{first.member.full_name} and {second.member.full_name}"
                raise Fault(f"{names} do not match; connect connectors of one kind")
            if first.member.type.is_plain:
                yield first, second
                continue
            others = self._parts(self._element(second))
            for name, part in self._parts(self._element(first)).items():
                yield from self._pairs(self._all_slots(part), self._all_slots(others[name]))

    def _parts(self, connector: Fields) -> dict[str, Member]:
        if connector.instance.find("equalityConstraint"):
            raise Unsupported("overconstrained connectors")
        components = connector.instance.components.items()
        return {name: m.target for name, m in components if self._model.is_present(m)}

    def _character(self, slot: _Slot) -> object:
        """Return what must be the same on both sides."""
        member = slot.member
        if not member.type.is_plain:
            return self._parts(self._element(slot)).keys()
        is_fixed = has_prefix(member, "parameter", "constant")
        return type_name(member), has_prefix(member, "flow"), is_fixed

    def _join(self, a: _End, b: _End, place: Place) -> None:
        for end in (a, b):
            self._sets.setdefault(end, [end])
            self._places.setdefault(end, place)
        kept, merged = self._sets[a], self._sets[b]
        if kept is not merged:
            kept += merged
            self._sets |= dict.fromkeys(merged, kept)

    def equations(self) -> Iterator[Equation]:
        """Yield equal potentials, flows that add up to zero, and zero for unconnected flows."""
        for ends in {id(ends): ends for ends in self._sets.values()}.values():
            first = ends[0][0]
            if has_prefix(first.member, "flow"):
                flows = [-self._element(s) if outside else self._element(s) for s, outside in ends]
                yield Equation(ca.SX(values.total(flows)), self._places[ends[0]])
                continue
            if len(sources := [end for end in ends if _is_source(*end)]) > 1:
                names = " and ".join(slot.member.full_name for slot, _ in sources[:2])
                cause = f"{names} are connected, and each gives the signal its value"
                raise error_at(self._places[sources[1]], f"{cause}; connect an output to an input")
            for end in ends[1:]:
                residual = self._element(first) - self._element(end[0])
                yield Equation(ca.SX(residual), self._places[end])
        for member in self._model.declared:
            if has_prefix(member, "flow") and has_prefix(member, "connector"):
                for slot in self._all_slots(member).flat:
                    if (slot, False) not in self._sets:
                        yield Equation(ca.SX(self._element(slot)), member.declaration.place)

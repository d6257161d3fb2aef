"""Runs statements on expressions instead of numbers.

Loops are unrolled. Both sides of a branch run, and an assignment takes effect under the condition
that leads to it, so the results are plain expressions that can be differentiated.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.diagnostics import Fault, NeedsSolver, Unsupported, located
from fmu_build.frontend.expressions import Scope
from fmu_build.frontend.language import syntax
from fmu_build.frontend.language.syntax import Node, Part, Reference
from fmu_build.frontend.values import Scalar, Value, elementwise, scalar

_MAX_WHILE_PASSES = 1000


def sides(equality: syntax.Equality, scope: Scope) -> Iterator[tuple[Node, Value]]:
    """Yield the left side with the value of the right, or each target with its output."""
    if not isinstance(equality.left, syntax.Targets):
        yield equality.left, scope.evaluate(equality.right)
        return
    targets, call = equality.left.elements, equality.right
    outputs = scope.model.call(call, scope) if isinstance(call, syntax.Call) else []
    if len(outputs) < len(targets):
        raise Fault(f"the right side must be a function with {len(targets)} outputs")
    yield from ((target, value) for target, value in zip(targets, outputs, strict=False) if target)


def assigned_names(statements: Sequence[Node]) -> Iterator[Reference]:
    """Yield the targets of all assignments."""
    for node in syntax.descendants(tuple(statements)):
        if isinstance(node, syntax.Equality):
            left = node.left
            targets = left.elements if isinstance(left, syntax.Targets) else (left,)
            yield from (target for target in targets if isinstance(target, Reference))


def always_assigns(statements: Sequence[Node], name: str) -> bool:
    """Tell whether the text alone shows that every branch assigns to a variable."""
    return any(
        always_assigns(node.then, name) and always_assigns(node.otherwise, name)
        if isinstance(node, syntax.If)
        else always_assigns(node.body, name)
        if isinstance(node, syntax.For | syntax.While)
        else any(target.parts[0].name == name for target in assigned_names([node]))
        for node in statements
    )


class Algorithm:
    """One run through statements, which may assign to `variables`."""

    def __init__(self, variables: dict[str, Value], resizable: Collection[str] = ()) -> None:
        self._variables = variables
        self._resizable = resizable  # declared with a colon for a size
        self.assigned: dict[str, Scalar] = {}  # the condition under which a variable has been
        self._returned: Scalar = False
        self._left_loop: Scalar = False

    def run(self, statements: Sequence[Node], scope: Scope, reached: Scalar = True) -> None:
        """Run statements under the condition `reached`."""
        for statement in statements:
            guard = self._still_running(reached)
            if values.is_known(guard) and not guard:
                return
            with located(statement.place):
                self._execute(statement, scope, guard)

    def _still_running(self, reached: Scalar) -> Scalar:
        return values.both(reached, values.negation(values.either(self._returned, self._left_loop)))

    def _execute(self, node: Node, scope: Scope, guard: Scalar) -> None:
        here = scope.when(guard)
        match node:
            case syntax.Equality():
                for target, value in sides(node, here):
                    self._assign(target, value, here, guard)
            case syntax.Call():
                scope.model.call(node, here)
            case syntax.If():
                condition = here.condition(node.condition)
                self.run(node.then, scope, values.both(guard, condition))
                self.run(node.otherwise, scope, values.both(guard, values.negation(condition)))
            case syntax.For() | syntax.While():
                outer, self._left_loop = self._left_loop, False
                if isinstance(node, syntax.While):
                    self._while(node, scope, guard)
                else:
                    for inner in scope.loop(node.iterators, node.body):
                        self.run(node.body, inner, guard)
                self._left_loop = outer
            case syntax.Jump(word="break"):
                self._left_loop = values.either(self._left_loop, guard)
            case syntax.Jump():
                self._returned = values.either(self._returned, guard)
            case syntax.Refused():
                raise NeedsSolver(node.construct)

    def _while(self, loop: syntax.While, scope: Scope, guard: Scalar) -> None:
        for _ in range(_MAX_WHILE_PASSES):
            condition = scope.model.settle(self._still_running(scope.condition(loop.condition)))
            if not values.is_known(condition):
                break
            if not condition:
                return
            self.run(loop.body, scope, guard)
        raise Unsupported("a while loop whose number of passes is not known while compiling")

    def _assign(self, target: Node, value: Value, scope: Scope, guard: Scalar) -> None:
        name = target.parts[0].name if isinstance(target, Reference) else ""
        old = self._variables.get(name)
        if not isinstance(target, Reference) or old is None or scope.names[name] is not old:
            raise Fault("only an output or a protected variable can be assigned to")
        self.assigned[name] = values.either(self.assigned.get(name, False), guard)
        is_whole = name in self._resizable and target.parts == (Part(name),)
        if is_whole and old.ndim == value.ndim and (values.is_known(guard) or not old.size):
            self._variables[name] = value
        else:
            self._variables[name] = _updated(old, target.parts, value, scope, guard)


def _updated(old: Value, parts: Sequence[Part], new: Value, scope: Scope, guard: Scalar) -> Value:
    """Return a copy of `old` in which what `parts` selects has become `new`."""
    chosen = scope.select(np.arange(old.size).reshape(old.shape), parts[0].subscripts)
    elements = list(old.flat)
    if len(parts) > 1:
        record, field = elements[chosen.item()], parts[1].name
        changed = _updated(record[field], parts[1:], new, scope, guard)
        elements[chosen.item()] = {**record, field: changed}
    elif chosen.shape != new.shape and (chosen.size or new.size):
        raise Fault(f"a value of size {list(new.shape)} is assigned to {list(chosen.shape)}")
    else:
        for i, element in zip(chosen.flat, new.flat, strict=True):
            elements[i] = _merge(guard, element, elements[i])
    return values.from_elements(elements, old.shape)


def _merge(guard: Scalar, new: Scalar, old: Scalar) -> Scalar:
    if isinstance(old, Mapping) and not values.is_known(guard):
        return {f: elementwise(_merge, scalar(guard), new[f], value) for f, value in old.items()}
    return new if old is None else values.choose(guard, new, old)

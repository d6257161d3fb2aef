"""Lowers the equation and algorithm sections of a model to scalar equations."""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import replace

import casadi as ca

from fmu_build.frontend import values
from fmu_build.frontend.algorithms import Algorithm, assigned_names, sides
from fmu_build.frontend.components import has_prefix
from fmu_build.frontend.connections import Connections
from fmu_build.frontend.declarations import Declarations
from fmu_build.frontend.diagnostics import Fault, NeedsSolver, Unsupported, error_at, located
from fmu_build.frontend.expressions import Scope
from fmu_build.frontend.language import syntax
from fmu_build.frontend.language.instances import Body
from fmu_build.frontend.language.syntax import Node
from fmu_build.frontend.system import Equation


class Sections:
    """The ordinary sections of a model if `connections` is given, and else the initial ones."""

    def __init__(self, model: Declarations, connections: Connections | None) -> None:
        self._model = model
        self._connections = connections

    def equations(self) -> Iterator[Equation]:
        """Yield the equations of all instances."""
        for instance in self._model.instances:
            # A class that is inherited along two ways counts once.
            for body in {id(b.definition): b for b in reversed(instance.bodies)}.values():
                contents = body.definition.contents
                if contents.external is not None:
                    raise error_at(body.definition.place, "only a function can be external")
                listed, algorithms = contents.equations, contents.algorithms
                if self._connections is None:
                    listed, algorithms = contents.initial_equations, contents.initial_algorithms
                yield from self._lower(listed, self._model.scope(body))
                for statements in algorithms:
                    yield from self._algorithm(statements, body)

    def _lower(self, nodes: Sequence[Node], scope: Scope) -> list[Equation]:
        equations: list[Equation] = []
        for node in nodes:
            with located(node.place):
                equations += self._lower_one(node, scope)
        return equations

    def _lower_one(self, node: Node, scope: Scope) -> Iterator[Equation]:
        match node:
            case syntax.Equality():
                for left, right in sides(node, scope):
                    for residual in values.residuals(scope.evaluate(left), right):
                        yield Equation(ca.SX(residual), node.place)
            case syntax.For():
                for inner in scope.loop(node.iterators, node.body):
                    yield from self._lower(node.body, inner)
            case syntax.If():
                yield from self._if(node, scope)
            case syntax.Call() if str(node.function) == "connect":
                if self._connections is None or not values.is_known(scope.active):
                    raise Fault("a connection cannot be initial, or depend on a variable")
                self._connections.connect(node, scope)
            case syntax.Call():
                self._model.call(node, scope)
            case syntax.Refused():
                raise NeedsSolver(node.construct)

    def _if(self, node: syntax.If, scope: Scope) -> list[Equation]:
        condition = scope.condition(node.condition)
        if _outline((node,), scope.body) is None:
            condition = self._model.settle(condition)
        if values.is_known(condition):
            return self._lower(node.then if condition else node.otherwise, scope)
        then = self._lower(node.then, scope.when(condition))
        otherwise = self._lower(node.otherwise, scope.when(values.negation(condition)))
        if len(then) != len(otherwise):
            raise Fault(
                f"the branches have {len(then)} and {len(otherwise)} equations; under a condition "
                "that can change, they must have equally many"
            )
        return [
            Equation(values.choose(condition, a.residual, b.residual), a.place)
            for a, b in zip(then, otherwise, strict=True)
        ]

    def _algorithm(self, statements: Sequence[Node], body: Body) -> Iterator[Equation]:
        """Yield one equation for each variable that the statements assign to (11.1.2)."""
        model, earlier = self._model, ca.SX.sym("pre")
        members, variables = {}, {}
        for target in assigned_names(statements):
            name = target.parts[0].name
            member = body.element(name)
            if not member or member.is_class or not member.target.type.is_plain:
                raise error_at(target.place, Unsupported(f"assigning to {target} in a model"))
            members[name] = member = member.target
            is_discrete = has_prefix(member, "discrete")
            starts = [
                earlier if is_discrete or q.is_discrete else q.start
                for q in model.quantities[member]
            ]
            variables[name] = values.from_elements(starts, model.shape(member))
        Algorithm(variables).run(statements, replace(model.scope(body), names=ChainMap(variables)))
        for name, member in members.items():
            for residual in values.residuals(model.value(member), variables[name]):
                if _can_depend_on(ca.SX(residual), earlier):
                    construct = f"an algorithm that may leave {name} at its earlier value"
                    raise error_at(statements[0].place, Unsupported(construct))
                yield Equation(ca.SX(residual), statements[0].place)
        if any(_can_depend_on(check.condition, earlier) for check in model.checks):
            raise error_at(statements[0].place, Unsupported("reading a variable's earlier value"))


def _can_depend_on(expression: ca.SX, symbol: ca.SX) -> bool:
    return any(ca.is_equal(each, symbol) for each in ca.symvar(expression))


def _is_unknown(node: Node, body: Body) -> bool:
    if isinstance(node, syntax.Call):
        return str(node.function) == "der"
    member = body.element(node.parts[0].name) if isinstance(node, syntax.Reference) else None
    return bool(member and not member.is_class and not has_prefix(member, "parameter", "constant"))


def _outline(nodes: Sequence[Node], body: Body) -> list[object] | None:
    """Return the unknowns of each equation, or None if that depends on a branch.

    A condition on parameters can stay open at run time only if it leaves the structure alone.
    """
    outline: list[object] = []
    for node in nodes:
        inner: list[object] | None = []
        match node:
            case syntax.Equality():
                inner = [{each for each in syntax.descendants(node) if _is_unknown(each, body)}]
            case syntax.For():
                inner = _outline(node.body, body)
                inner = [node.iterators, *inner] if inner else inner
            case syntax.If():
                inner = _outline(node.then, body)
                inner = inner if inner == _outline(node.otherwise, body) else None
            case syntax.Call() if str(node.function) != "connect":
                pass
            case _:
                inner = None
        if inner is None:
            return None
        outline += inner
    return outline

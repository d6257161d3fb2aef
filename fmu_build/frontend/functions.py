"""Calls of built-in functions, of record constructors and of functions, which are inlined."""

from collections import ChainMap
from functools import partial, reduce
from typing import Protocol

import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.algorithms import Algorithm, always_assigns
from fmu_build.frontend.diagnostics import Fault, NeedsSolver, Unsupported
from fmu_build.frontend.expressions import Fields, Function, Model, Scope
from fmu_build.frontend.language.instances import Instance, Member, advice
from fmu_build.frontend.language.syntax import Call, Comprehension, Equality, Node, Reference
from fmu_build.frontend.operators import BUILT_IN_FUNCTIONS, SIZE_ARGUMENTS
from fmu_build.frontend.values import Scalar, Value, elementwise, scalar

_WARNING_LEVEL = 1  # AssertionLevel.warning
_EVENTS = ("edge", "change", "reinit", "sample", "initial", "terminal", "terminate")
_DELAYS = ("delay", "spatialDistribution")
_OF_CONNECTIONS = ("cardinality", "inStream", "actualStream", "connect")
_CLOCKS = ("Clock", "previous", "hold", "subSample", "superSample", "interval")
_BUILT_IN = {
    *BUILT_IN_FUNCTIONS,
    "der",
    "pre",
    "assert",
    *_EVENTS,
    *_DELAYS,
    *_OF_CONNECTIONS,
    *_CLOCKS,
}


class Caller(Model, Protocol):
    """What a call needs from the model."""

    def give(self, member: Member, value: Value) -> None:
        """Give an input of a call its value."""


def call_function(model: Caller, call: Call, scope: Scope) -> list[Value]:
    """Return the outputs of a call."""
    if _is_built_in(call.function, scope):
        return _built_in(call, scope)
    function = _function(call.function, scope)
    given = dict(function.given)
    frame = _frame(function.member, scope.active)
    inputs = _inputs(frame)
    free = [name for name in inputs if name not in given]
    if len(call.arguments) > len(free):
        raise Fault(f"{call.function} takes {len(free)} inputs, not {len(call.arguments)}")
    for name, argument in (*zip(free, call.arguments, strict=False), *call.named):
        if name not in inputs:
            raise Fault(f"{call.function} has no input {name}; {advice(name, inputs)}")
        if name in given:
            raise Fault(f"the input {name} of {call.function} is given twice")
        given[name] = scope.evaluate(argument)
    if call.is_partial:
        return [scalar(Function(function.member, given))]
    return _apply(model, function.member, frame, given)


def _is_built_in(name: Reference, scope: Scope) -> bool:
    if str(name) not in _BUILT_IN:
        return False
    member = (scope.body.top if name.is_global else scope.body).lookup(str(name))
    return member is None or member.type.is_plain


def _function(name: Reference, scope: Scope) -> Function:
    if scope.is_local(name):
        found = scope.evaluate(name).item()
    else:
        member, parts = scope.resolve(name)
        while len(parts) > 1 and not member.type.is_plain:  # a function in a component
            if member.is_class:
                fields = Fields(scope.model, member.as_package)
            else:
                fields = scope.select(scope.model.value(member), parts[0].subscripts).item()
            member, parts = fields.member(parts[1].name), parts[1:]
        found = Function(member) if member.is_class else scope.model.value(member).item()
    if not isinstance(found, Function):
        raise Fault(f"{name} is not a function")
    return found


def _frame(function: Member, active: Scalar) -> Instance:
    """Return a fresh instance for one call."""
    definition = function.type.definition
    if definition.kind not in ("function", "record") or function.type.dimensions:
        raise Unsupported(f"calling {function.name}, which is a {definition.kind}")
    if "partial" in definition.prefixes:
        raise Fault(f"{function.name} is partial and cannot be called; redeclare it")
    frame = Instance(function.name, function.owner, call_condition=active).fill(function.type)
    if frame.find("'constructor'"):
        raise Unsupported(f"operator records such as {function.name}")
    return frame


def _inputs(frame: Instance) -> dict[str, Member]:
    if frame.bodies[0].definition.kind == "function":
        return {name: m for name, m in frame.components.items() if "input" in m.type.prefixes}
    return {
        name: member
        for name, member in frame.components.items()
        if not member.is_protected
        and not (member.prefixes & {"constant", "final"} and _is_bound(member))
    }


def _is_bound(member: Member) -> bool:
    return any(layer.has_value for layer, _ in member.type.layers)


def _apply(
    model: Caller, function: Member, frame: Instance, given: dict[str, Value]
) -> list[Value]:
    inputs = _inputs(frame)
    # An argument with a dimension too many calls the function once per element.
    spread = {n: v for n, v in given.items() if v.ndim > len(inputs[n].type.dimensions)}
    if spread:
        if len({len(value) for value in spread.values()}) > 1:
            raise Fault(f"the arrays given to {function.name} differ in size")
        results = [
            _apply(
                model,
                function,
                _frame(function, frame.call_condition),
                given | {name: value[i, ...] for name, value in spread.items()},
            )[0]
            for i in range(len(next(iter(spread.values()))))
        ]
        return [values.stack(results)]

    for name, value in given.items():
        model.give(inputs[name], value)
    for name, member in inputs.items():
        if name in given and given[name].shape != model.shape(member) and given[name].size:
            sizes = f"{list(model.shape(member))}, not {list(given[name].shape)}"
            raise Fault(f"the input {name} of {function.name} has the size {sizes}")
        if name not in given and not _is_bound(member) and _lacks_value(model.value(member)):
            raise Fault(f"{function.name} needs its input {name}")
    variables = {name: model.value(member) for name, member in frame.components.items()}
    if function.type.definition.kind == "record":
        return [scalar(variables)]
    constants = {name: variables.pop(name) for name in inputs}
    _run(model, frame, variables, constants)
    for name, value in (constants | variables).items():
        if frame.components[name].type.definition.name == "Integer" and any(
            isinstance(element, float) and not element.is_integer() for element in value.flat
        ):
            raise Fault(f"{name} of {function.name} is an Integer, but its value is not")
    outputs = [variables[n] for n, m in frame.components.items() if "output" in m.type.prefixes]
    if any(map(_lacks_value, outputs)):
        raise Fault(f"the function {function.name} leaves an output without a value")
    return outputs


def _lacks_value(value: Value) -> bool:
    return any(leaf is None for leaf in values.leaves(value))


def _run(
    model: Model, frame: Instance, variables: dict[str, Value], inputs: dict[str, Value]
) -> None:
    resizable = [
        name
        for name in variables
        if any(size is None for size, _ in frame.components[name].type.dimensions)
    ]
    parts = [(body, body.definition.contents) for body in frame.bodies]
    if sum(len(c.algorithms) + (c.external is not None) for _, c in parts) > 1 or any(
        c.equations or c.initial_equations or c.initial_algorithms for _, c in parts
    ):
        raise Fault(f"the function {frame.name} may have one algorithm section and no equations")
    for body, contents in parts:
        # An inherited algorithm does not see what a derived function declares.
        hidden = [name for name in frame.components if not body.element(name)]
        own = {name: variables.pop(name) for name in hidden if name in variables}
        visible = {name: value for name, value in inputs.items() if name not in hidden}
        scope = Scope(model, body, ChainMap(variables, visible), frame.call_condition)
        for statements in contents.algorithms:
            _run_statements(statements, scope, variables, resizable)
        if contents.external is not None:
            call = contents.external_call
            if contents.external != "builtin" or not isinstance(call, Equality):
                raise Unsupported(f"external functions such as {frame.name}")
            if not isinstance(call.right, Call) or str(call.right.function) not in _BUILT_IN:
                raise Unsupported(f"the built-in function of {frame.name}")
            variables[str(call.left)] = _built_in(call.right, scope)[0]
        variables |= own


def _run_statements(
    statements: tuple[Node, ...], scope: Scope, variables: dict[str, Value], resizable: list[str]
) -> None:
    """Run them, and see that no output is left with the value of a branch that is not taken."""
    frame = scope.body.instance
    empty = [name for name, value in variables.items() if _lacks_value(value)]
    algorithm = Algorithm(variables, resizable)
    algorithm.run(statements, scope)
    for name in empty:
        member = frame.components[name]
        is_output = "output" in member.type.prefixes
        if is_output and name in algorithm.assigned and not always_assigns(statements, name):
            holds = values.either(values.negation(scope.active), algorithm.assigned[name])
            message = f"{frame.name} leaves its output {name} without a value; add an else-branch"
            scope.model.require(holds, message, member.declaration.place)


def _built_in(call: Call, scope: Scope) -> list[Value]:
    name, arguments = str(call.function), call.arguments
    if name == "assert":
        _assert(scope, call, *arguments, **dict(call.named))
        return []
    if name in ("der", "pre"):
        (operand,) = (*arguments, *(value for _, value in call.named))
        operator = scope.model.derivative if name == "der" else scope.model.previous
        return [elementwise(operator, scope.evaluate(operand))]
    if name not in BUILT_IN_FUNCTIONS:
        raise (Unsupported if name in _OF_CONNECTIONS else NeedsSolver)(f"{name}()")
    if len(arguments) == 1 and isinstance(first := arguments[0], Comprehension):
        if name == "array":
            return [scope.evaluate(first)]
        if name in ("sum", "product"):
            return [_reduction(name, first, scope)]
    if name == "size" and (member := _plain_name(arguments[0], scope)):
        # Its value, and its other sizes, may depend on this size.
        axes = scope.select(np.arange(len(member.type.dimensions)), arguments[1:])
        return [elementwise(partial(scope.model.size, member), axes)]
    given = [scope.evaluate(argument) for argument in arguments]
    if sizing := SIZE_ARGUMENTS.get(name):
        given[sizing] = [elementwise(scope.model.settle, value) for value in given[sizing]]
    named = {keyword: scope.evaluate(argument) for keyword, argument in call.named}
    return [BUILT_IN_FUNCTIONS[name](*given, **named)]


def _plain_name(node: Node, scope: Scope) -> Member | None:
    if not isinstance(node, Reference) or scope.is_local(node):
        return None
    member, parts = scope.resolve(node)
    return None if member.is_class or len(parts) > 1 or parts[0].subscripts else member


def _reduction(name: str, terms: Comprehension, scope: Scope) -> Value:
    """Add or multiply the passes, each of which may be an array."""
    passes = scope.loop(terms.iterators[::-1], terms.element)
    operands = [inner.evaluate(terms.element) for inner in passes]
    sign, neutral = (".+", 0) if name == "sum" else (".*", 1)
    return reduce(partial(values.binary, sign), operands, scalar(neutral))


def _assert(
    scope: Scope, call: Call, condition: Node, message: Node, level: Node | None = None
) -> None:
    holds = values.either(values.negation(scope.active), scope.condition(condition))
    if level:
        is_warning = values.simplest(scope.evaluate(level).item() == _WARNING_LEVEL)
        holds = values.either(is_warning, holds)
    if not values.is_known(holds) or not holds:
        # Functions in the message must not assert anything while the condition holds.
        text = scope.when(False).evaluate(message).item()
        if not isinstance(text, str):
            raise Fault("the message of an assertion must be a text")
        scope.model.require(holds, text, call.place)

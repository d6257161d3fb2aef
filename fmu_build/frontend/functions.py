"""Inlines calls of Modelica functions by running their algorithm on expressions.

Loops are unrolled. Both sides of a branch run, and an assignment takes effect under the condition
that leads to it, so the outputs are plain expressions that can be differentiated.
"""

from collections import ChainMap
from collections.abc import Sequence

import numpy as np

from fmu_build.frontend import values
from fmu_build.frontend.diagnostics import UNFORESEEN, Fault, Unsupported, error_at
from fmu_build.frontend.expressions import Scope
from fmu_build.frontend.flatten import Json
from fmu_build.frontend.values import Scalar, Value, elementwise, scalar

_MAX_WHILE_PASSES = 1000


def call_function(call: Json, caller: Scope) -> list[Value]:
    """Return the outputs of a call of a function or record constructor."""
    name = call["name"]["name"]
    function = caller.model.flat.data["functions"].get(name)
    if function is None or function.get("external"):
        raise Unsupported(f"external functions such as {name}")
    return _apply(function, [caller.evaluate(argument) for argument in call["args"]], caller)


def _apply(function: Json, arguments: Sequence[Value], caller: Scope) -> list[Value]:
    given = list(zip(function["inputs"], arguments, strict=False))
    # An argument with a dimension too many calls the function once per element.
    extra = [value.ndim > len(declared["shape_expr"]) for declared, value in given]
    if any(extra):
        results = [
            _apply(
                function,
                [a[i, ...] if e else a for a, e in zip(arguments, extra, strict=True)],
                caller,
            )[0]
            for i in range(len(arguments[extra.index(True)]))
        ]
        return [values.stack(results)]

    variables = {declared["name"]: value for declared, value in given}
    scope = Scope(caller.model, ChainMap(variables), caller.active)
    for declared in (*function["inputs"][len(given) :], *function["outputs"], *function["locals"]):
        variables[declared["name"]] = _initial_value(declared, scope)
    if function["is_constructor"]:
        return [scalar(variables)]
    _Algorithm(variables).run(function["body"], scope, True)
    outputs = [variables[declared["name"]] for declared in function["outputs"]]
    if any(leaf is None for output in outputs for leaf in values.leaves(output)):
        raise Fault(f"the function {function['name']} leaves an output without a value")
    return outputs


def _initial_value(declared: Json, scope: Scope) -> Value:
    if declared["default"]:
        return scope.evaluate(declared["default"])
    shape = [
        0 if size is None else values.whole_number(size.item(), "an array size")
        for size in scope.subscripts(declared["shape_expr"])
    ]
    return np.full(shape, _unassigned(declared, scope), dtype=object)


def _unassigned(declared: Json, scope: Scope) -> Value:
    record = scope.model.flat.data["record_types"].get(str(declared.get("type_def_id")))
    if record is None:
        return scalar(None)
    fields = {
        field["name"]: np.full(field.get("dims") or (), _unassigned(field, scope), dtype=object)
        for field in record["fields"]
    }
    return scalar(fields)


class _Algorithm:
    """One run through a function's statements."""

    def __init__(self, variables: dict[str, Value]) -> None:
        self.variables = variables
        self.returned: Scalar = False
        self.left_loop: Scalar = False

    def run(self, statements: Sequence[Json], scope: Scope, reached: Scalar) -> None:
        for statement in statements:
            guard = self._still_running(reached)
            if values.is_known(guard) and not guard:
                return
            ((kind, node),) = statement.items()
            try:
                self._execute(kind, node, scope, guard)
            except Fault as fault:
                raise error_at(scope.model.flat.place(node.get("span")), fault) from None
            except UNFORESEEN as error:
                place = scope.model.flat.place(node.get("span"))
                raise error_at(place, Unsupported("this statement")) from error

    def _still_running(self, reached: Scalar) -> Scalar:
        return values.both(reached, values.negation(values.either(self.returned, self.left_loop)))

    def _execute(self, kind: str, node: Json, scope: Scope, guard: Scalar) -> None:
        here = scope.when(guard)
        match kind:
            case "Assignment":
                self._assign(node["comp"], here.evaluate(node["value"]), scope, guard)
            case "FunctionCall":
                outputs = scope.model.call({"name": node["comp"], "args": node["args"]}, here)
                for target, output in zip(node["outputs"], outputs, strict=False):
                    if target:
                        self._assign(target, output, scope, guard)
            case "If":
                for block in node["cond_blocks"]:
                    condition = values.simplest(scope.when(guard).evaluate(block["cond"]).item())
                    self.run(block["stmts"], scope, values.both(guard, condition))
                    guard = values.both(guard, values.negation(condition))
                    if values.is_known(guard) and not guard:
                        return
                self.run(node["else_block"] or [], scope, guard)
            case "For" | "While":
                outer, self.left_loop = self.left_loop, False
                if kind == "While":
                    self._while(node["block"], scope, guard)
                else:
                    for inner in scope.loop(node["indices"]):
                        self.run(node["equations"], inner, guard)
                self.left_loop = outer
            case "Break":
                self.left_loop = values.either(self.left_loop, guard)
            case "Return":
                self.returned = values.either(self.returned, guard)
            case "Assert":
                here.assert_that(node["condition"], node["message"], node["level"], node["span"])
            case "Empty":
                pass
            case _:
                raise Unsupported(f"{kind.lower()} statements")

    def _while(self, block: Json, scope: Scope, guard: Scalar) -> None:
        for _ in range(_MAX_WHILE_PASSES):
            condition = values.simplest(self._still_running(scope.evaluate(block["cond"]).item()))
            if not values.is_known(condition):
                break
            if not condition:
                return
            self.run(block["stmts"], scope, guard)
        raise Unsupported("a while loop whose number of passes is not known while compiling")

    def _assign(self, target: Json, value: Value, scope: Scope, guard: Scalar) -> None:
        name = target["parts"][0]["ident"]
        self.variables[name] = _updated(self.variables[name], target["parts"], value, scope, guard)


def _updated(old: Value, parts: Sequence[Json], new: Value, scope: Scope, guard: Scalar) -> Value:
    """Return a copy of `old` in which what `parts` selects has become `new`."""
    if not old.size and not parts[0]["subs"]:  # declared with a colon for its size
        return new
    positions = np.arange(old.size).reshape(old.shape)
    chosen = values.select(positions, scope.subscripts(parts[0]["subs"]))
    elements = list(old.flat)
    if len(parts) > 1:
        record, field = elements[chosen.item()], parts[1]["ident"]
        changed = _updated(record[field], parts[1:], new, scope, guard)
        elements[chosen.item()] = {**record, field: changed}
    else:
        previous = values.from_elements([elements[i] for i in chosen.flat], chosen.shape)
        merged = elementwise(_merge, scalar(guard), new, previous)
        for i, element in zip(chosen.flat, merged.flat, strict=True):
            elements[i] = element
    return values.from_elements(elements, old.shape)


def _merge(guard: Scalar, new: Scalar, old: Scalar) -> Scalar:
    if isinstance(old, dict):
        return {f: elementwise(_merge, scalar(guard), new[f], value) for f, value in old.items()}
    return new if old is None else values.choose(guard, new, old)

"""A kernel's function as C, statement by statement, with its comments."""

import inspect
from collections.abc import Iterator, Mapping

from fmu_build.firmware.analysis import Node, kind, refusal, walk
from fmu_build.firmware.declarations import Declarations
from fmu_build.firmware.effects import assigns, bare, mentions, path, targets
from fmu_build.firmware.evaluation import SUM, UNARY, Code
from fmu_build.firmware.expressions import SUBSET, Expressions
from fmu_build.firmware.scopes import bodies, defines, flattened, is_contained
from fmu_build.firmware.text import INDENT, comment, with_remark, wrapped

_SIMPLE_OPERATORS = ("+", "-", "*", "/", "&", "|", "^", "<<", ">>")


class Function:
    """Translates one function. Each variable is declared where it is first needed."""

    def __init__(
        self, node: Node, functions: Mapping[str, Node], types: Declarations, helpers: set[str]
    ) -> None:
        self._node, self._types = node, types
        self._c = Expressions(node, functions, types, helpers)
        self._effects = self._c.effects
        self._entries = node.local_scope.entries
        self._source = types.source(node.pos[0].filename)
        self._line = node.pos[1]  # up to which the comments have been taken
        self._undeclared: set[str] = set()

    def text(self) -> str:
        """Return the definition."""
        node, names = self._node, [argument.name for argument in self._node.type.args]
        _refuse_python_division(node)
        parameters = ", ".join(map(self._declared, names)) or "void"
        called = self._types.file_name(node.entry.cname, node.entry.name)
        head = self._types.declare(node.type.return_type, f"{called}({parameters})", node.pos)
        about = f"{self._source.above(node.pos[1])}\n{inspect.cleandoc(node.doc or '')}"
        unused = [name for name in names if not self._is_read(name)]
        lines = [*comment(about), *wrapped(f"static inline {head}", ""), "{"]
        lines += [f"{INDENT}(void){self._c.variables[name]};" for name in unused]
        lines += self._block(node.body, self._entries.keys() - names, INDENT)
        last = flattened(node.body)[-1:]
        if not node.type.return_type.is_void and not _always_returns(last):
            raise refusal(node.pos, "a function that may end without a value", "add a return")
        return "\n".join([*lines, "}"])

    def _declared(self, name: str) -> str:
        entry = self._entries[name]
        return self._types.declare(entry.type, self._c.variables[name], entry.pos)

    def _is_read(self, name: str, within: list[Node] | None = None) -> bool:
        statements = within or [self._node.body]
        roots = (path(target) for each in statements for target in targets(each))
        writes = sum(
            getattr(steps[-1], "name", None) == name and not any(s.type.is_ptr for s in steps[1:])
            for steps in roots
        )
        return sum(mentions(each, name) for each in statements) > writes

    def _block(self, body: Node, names: set[str], indent: str) -> list[str]:
        statements = flattened(body)
        lines: list[str] = []
        users = {name: [s for s in statements if mentions(s, name)] for name in sorted(names)}
        inner = {
            name
            for name in names - self._effects.shared
            if all(is_contained(name, user) for user in users[name])
        }
        for statement in statements:
            first, last = _extent(statement)
            if lines and first > self._line and self._source.follows_a_gap(first):
                lines.append("")
            lines += self._comments(first, indent)
            new = [n for n, found in users.items() if n not in inner and found[:1] == [statement]]
            self._undeclared = {name for name in new if defines(statement, name)}
            for name in sorted({*new} - self._undeclared):
                is_number = self._entries[name].type.is_int or self._entries[name].type.is_float
                lines.append(f"{indent}{self._declared(name)}{' = 0' * is_number};")
            if bodies(statement):
                lines += self._compound(statement, inner, indent)
            else:
                remark = self._source.between(max(first, self._line + 1), last)
                self._line = max(self._line, last)
                for code in self._simple(statement):
                    lines += self._preceded(code, remark, indent)
                    remark = ""
            unread = (name for name in new if not self._is_read(name, statements))
            lines += [f"{indent}(void){self._c.variables[name]};" for name in unread]
        return lines

    def _comments(self, line: int, indent: str) -> list[str]:
        text, self._line = self._source.between(self._line + 1, line - 1), max(self._line, line - 1)
        return comment(text, indent)

    def _preceded(self, code: str, remark: str, indent: str) -> list[str]:
        before, self._c.before = self._c.before, []
        lines = [line for each in before for line in wrapped(each, indent)]
        return lines + with_remark(code, remark, indent)

    def _simple(self, node: Node) -> Iterator[str]:
        match kind(node):
            case "SingleAssignmentNode":
                yield from self._assignment(node.lhs, node.rhs)
            case "ParallelAssignmentNode":
                yield from self._at_once(node)
            case "CascadedAssignmentNode":
                value, code = bare(node.rhs), self._c.value(node.rhs)
                is_plain = kind(path(value)[-1]) == "NameNode" or _is_constant(value)
                is_plain = is_plain and not self._effects.writes(value)
                if not is_plain or any(self._effects.may_change(t, value) for t in node.lhs_list):
                    code = self._c.kept(code, value, "value")
                for target in node.lhs_list:
                    yield from self._assignment(target, value, code)
            case "InPlaceAssignmentNode":
                yield self._update(node)
            case "ExprStatNode":
                is_call = kind(bare(node.expr)) == "SimpleCallNode"
                code = self._c.value(node.expr)
                is_needed = is_call and self._effects.writes(node.expr)
                yield f"{code.text};" if is_needed else f"(void){code.at(UNARY)};"
            case "ReturnStatNode" if node.value is None:
                yield "return;"
            case "ReturnStatNode":
                result = self._node.type.return_type
                yield f"return {self._c.in_order([node.value], [result])[0].text};"
            case "BreakStatNode" | "ContinueStatNode":
                yield f"{kind(node).removesuffix('StatNode').lower()};"
            case other:
                raise refusal(node.pos, f"this statement ({other.removesuffix('Node')})", SUBSET)

    def _assignment(self, target: Node, value: Node, code: Code | None = None) -> Iterator[str]:
        if kind(target) == "SliceIndexNode" or target.type.is_array:
            yield from self._array_assignment(target, bare(value))
            return
        code = code or self._c.value(value)
        if self._moves(target, value):
            code = self._c.kept(code, value)
        code = self._c.converted(code, value, target.type)
        if kind(target) == "NameNode" and target.name in self._undeclared:
            self._undeclared.remove(target.name)
            yield f"{self._declared(target.name)} = {code.text};"
        else:
            yield f"{self._c.value(target).text} = {code.text};"

    def _moves(self, target: Node, value: Node) -> bool:
        """Tell whether evaluating a value could change an index of its target."""
        indices = (step.index for step in path(target) if kind(step) == "IndexNode")
        return self._effects.writes(value) and any(map(self._effects.touches_memory, indices))

    def _array_assignment(self, target: Node, value: Node) -> Iterator[str]:
        is_part = kind(target) == "SliceIndexNode" and (target.start or target.stop)
        array = target.base if kind(target) == "SliceIndexNode" else target
        items = getattr(value, "args", None) if kind(value) in ("CArrayNode", "ListNode") else None
        is_copy = items is None and value.type.is_array and value.type.same_as(array.type)
        is_list = items is not None and not getattr(value, "mult_factor", None)
        if is_part or not array.type.is_array or not (is_copy or is_list):
            raise refusal(target.pos, "this assignment to an array", "write a loop")
        name = self._c.value(array).text
        if items is None:
            yield f"memmove({name}, {self._c.value(value).text}, sizeof {name});"
            return
        codes = self._c.in_order(items, [array.type.base_type] * len(items))
        if any(self._effects.may_change(array, item) for item in items):
            codes = [self._c.kept(c, i, "item") for c, i in zip(codes, items, strict=True)]
        yield from (f"{name}[{n}] = {code.text};" for n, code in enumerate(codes))

    def _at_once(self, node: Node) -> Iterator[str]:
        """Translate ``a, b = x, y``, where no assignment may disturb a later value."""
        if any(kind(each) != "SingleAssignmentNode" for each in node.stats):
            raise refusal(node.pos, "a chain of assignments to tuples", "write two statements")
        pairs = [(each.lhs, each.rhs) for each in node.stats]
        is_tangled = any(
            self._effects.may_change(target, value) or self._effects.writes(value)
            for n, (target, _) in enumerate(pairs)
            for _, value in pairs[n + 1 :]
        )
        codes: list[Code | None] = [None] * len(pairs)
        for n, (target, value) in enumerate(pairs if is_tangled else ()):
            named = (getattr(s, "attribute", None) or getattr(s, "name", "") for s in path(target))
            wish = f"new_{next(filter(None, named))}"
            codes[n] = self._c.kept(self._c.value(value), value, wish)
        for (target, value), code in zip(pairs, codes, strict=True):
            yield from self._assignment(target, value, code)

    def _update(self, node: Node) -> str:
        target, operator = node.lhs, node.operator
        if self._effects.writes(target) or self._moves(target, node.rhs):
            raise refusal(node.pos, "an index with an effect", "assign the call first")
        is_ordered = self._effects.writes(node.rhs) and self._effects.touches_memory(target)
        name = self._c.value(target).text
        if operator in _SIMPLE_OPERATORS and not target.type.is_complex and not is_ordered:
            return f"{name} {operator}= {self._c.value(node.rhs).text};"
        return f"{name} = {self._c.arithmetic(operator, target, node.rhs, target.type).text};"

    def _compound(self, node: Node, inner: set[str], indent: str) -> list[str]:
        if kind(node) != "IfStatNode" and node.else_clause is not None:
            raise refusal(node.pos, "a loop with `else`", "set a flag before the `break`")
        first: list[str] = []
        if kind(node) == "IfStatNode":
            heads = []
            for n, clause in enumerate(node.if_clauses):
                test = clause.condition
                code = self._c.later(self._c.condition, test) if n else self._c.condition(test)
                heads.append(f"{'} else ' * bool(n)}if ({code.text}) {{")
            heads += ["} else {"] * (node.else_clause is not None)
        elif kind(node) == "WhileStatNode":
            test = node.condition and self._c.later(self._c.condition, node.condition).text
            heads = [f"while ({test or 1}) {{"]
        else:
            head, first = self._counting(node, node.target.name in inner)
            heads, inner = [head], inner - {node.target.name}
        lines = []
        for head, body in zip(heads, bodies(node), strict=True):
            lines += self._preceded(head, "", indent)
            lines += [f"{indent}{INDENT}{line}" for line in first]
            lines += self._block(body, inner, indent + INDENT)
        return [*lines, f"{indent}}}"]

    def _counting(self, node: Node, is_own: bool) -> tuple[str, list[str]]:
        """Return the head of a loop over a range, and any statements that open its body."""
        start, stop, step = self._range(node)
        name, entry = node.target.name, self._entries[node.target.name]
        variable, first = self._c.variables[name], []
        counter = variable
        # Python neither lets the body change the count, nor steps past the last value.
        if not is_own or assigns(node.body, name):
            counter = self._c.fresh(f"{variable}_count")
            first = [f"{self._declared(name) if is_own else variable} = {counter};"]
            first += [f"(void){variable};"] * (is_own and not self._is_read(name, [node.body]))
        *begin, end = self._c.in_order([start, stop] if start else [stop])
        head = f"{self._types.declare(entry.type, counter, entry.pos)} = "
        head += begin[0].text if begin else "0"
        named = (each.name for each in walk(stop) if kind(each) == "NameNode")
        is_same_sign = bool(stop.type.signed) == bool(entry.type.signed)
        if (
            self._effects.touches_memory(stop)
            or any(assigns(node, each) for each in named)
            or not (is_same_sign or stop.is_literal)
        ):
            bound = self._c.fresh(f"{variable}_end")
            head, end = f"{head}, {bound} = {end.text}", Code(bound)
        if step < 0 and not entry.type.signed:
            raise refusal(node.pos, "counting down without a sign", "use a cython.int")
        sign = "+" if step > 0 else "-"
        advance = sign * 2 if abs(step) == 1 else f" {sign}= {abs(step)}"
        test = f"{counter} {'<' if step > 0 else '>'} {end.at(SUM)}"
        return f"for ({head}; {test}; {counter}{advance}) {{", first

    def _range(self, node: Node) -> tuple[Node | None, Node, int]:
        call = bare(node.iterator.sequence)
        is_range = getattr(getattr(call, "function", None), "name", None) == "range"
        if not is_range or kind(node.target) != "NameNode" or not node.target.type.is_int:
            raise refusal(node.pos, "this loop", "count an integer with `for i in range(...)`")
        given = call.args if call.args is not None else call.arg_tuple.args
        limits = [_as_integer(argument) for argument in given]
        step = limits[2].constant_result if len(limits) == 3 else 1
        if not isinstance(step, int) or not step:
            raise refusal(node.pos, "a range whose step is not a plain number", "use `while`")
        return (None, limits[0], 1) if len(limits) == 1 else (limits[0], limits[1], step)


def _refuse_python_division(function: Node) -> None:
    """The C always divides as C does, which rounds negative numbers the other way."""
    blocks = (each for each in walk(function.body) if kind(each) == "CompilerDirectivesNode")
    for node, scope in [(function, function.local_scope), *((each, each) for each in blocks)]:
        divides = any(getattr(each, "operator", None) in ("//", "%") for each in walk(node))
        if divides and not scope.directives["cdivision"]:
            raise refusal(node.pos, "Python's division", "remove cython.cdivision(False)")


def _as_integer(node: Node) -> Node:
    """Undo the conversion to Python's integers, which Cython itself undoes only later."""
    node = bare(node)
    if kind(node) == "IntNode" and node.type.is_pyobject:
        return type(node)(node.pos, value=node.value, constant_result=node.constant_result)
    return bare(node.arg) if kind(node) == "CoerceToPyTypeNode" else node


def _is_constant(node: Node) -> bool:
    return all(kind(each) != "NameNode" for each in walk(node))


def _extent(statement: Node) -> tuple[int, int]:
    lines = [each.pos[1] for each in walk(statement) if each.pos[0] == statement.pos[0]]
    return min(lines), max(lines)


def _always_returns(statements: list[Node]) -> bool:
    last: Node = statements[-1] if statements else None
    if kind(last) == "IfStatNode" and last.else_clause is not None:
        return all(_always_returns(flattened(body)) for body in bodies(last))
    return kind(last) == "ReturnStatNode" or (kind(last) == "WhileStatNode" and not last.condition)

"""Prints a program as the body of a C function."""

from collections.abc import Mapping, Sequence

import casadi as ca

from fmu_build.c_text import c_number
from fmu_build.frontend import graph
from fmu_build.frontend.solving import Program, Step

# CasADi prints these as calls of helpers of its own.
_SPELLINGS = {ca.OP_SQ: "{0} * {0}", ca.OP_SIGN: "({0} > 0) - ({0} < 0)"}


class Messages:
    """Numbers the reasons for which the generated functions fail, from one."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = {}

    def code(self, text: str) -> int:
        """Return the number of a message."""
        return self.codes.setdefault(text, len(self.codes) + 1)


def c_statements(
    program: Program, targets: Sequence[str], names: Mapping[int, str], messages: Messages
) -> list[str]:
    """Return C statements that assign a program's results to `targets`.

    `names` holds the C expression for each symbol that is given. A failed step or check returns
    the number of its message.
    """
    printer = _Printer(names, messages)
    for step in program.steps:
        printer.solve(step)
    for check in program.checks:
        (condition,) = printer.compute([check.condition])
        printer.line(f"if (!{condition}) return {messages.code(check.message)};")
    for target, result in zip(targets, program.results, strict=True):
        (value,) = printer.compute([result])
        printer.line(f"{target} = {value};")
    return printer.lines


class _Printer:
    def __init__(self, names: Mapping[int, str], messages: Messages) -> None:
        self.lines: list[str] = []
        self._names = dict(names)
        self._seen = set(names)
        self._messages = messages
        self._spellings = dict(_SPELLINGS)
        self._indent = ""

    def line(self, text: str) -> None:
        self.lines.append(self._indent + text)

    def compute(self, expressions: list[ca.SX]) -> list[str]:
        """Print what the expressions still need, and return their names."""
        for node in graph.walk(expressions, self._seen):
            if node.operation == ca.OP_CONST:
                self._names[node.key] = c_number(float(node.expression))
                continue
            operands = [self._names[operand] for operand in node.operands]
            name = self._names[node.key] = f"v{len(self.lines)}"
            self.line(f"const double {name} = {self._spelling(node).format(*operands)};")
        return [self._names[key] for key in graph.keys(expressions)]

    def _spelling(self, node: graph.Node) -> str:
        if node.operation not in self._spellings:
            slots = ["{0}", "{1}"][: len(node.operands)]
            self._spellings[node.operation] = ca.print_operator(node.expression, slots)
        return self._spellings[node.operation]

    def solve(self, step: Step) -> None:
        size, name = len(step.unknowns), f"z{len(self.lines)}"
        failure = f"return {self._messages.code(step.failure)};"
        for i, key in enumerate(graph.keys(step.unknowns)):
            self._names[key] = f"{name}[{i}]"
            self._seen.add(key)
        if step.by_newton:
            self._newton(step, name, failure)
        elif size == 1:
            coefficient, value = self.compute(step.operands)
            self.line(f"if ({coefficient} == 0) {failure}")
            self.line(f"const double {name}[] = {{{value} / {coefficient}}};")
        else:
            self._array(f"{name}_matrix", step.matrix)
            self._array(name, step.vector)
            self.line(f"if (solve_linear({size}, {name}_matrix, {name})) {failure}")

    def _array(self, name: str, elements: list[ca.SX]) -> None:
        self.line(f"double {name}[] = {{{', '.join(self.compute(elements))}}};")

    def _newton(self, step: Step, name: str, failure: str) -> None:
        nodes = graph.walk(step.operands)
        degree = graph.degrees(nodes, set(graph.keys(step.unknowns)))
        self.compute([node.expression for node in nodes if not degree[node.key]])
        self._array(name, step.guess)
        self.line("for (Newton newton = {0};;) {")
        outside = set(self._seen)
        self._indent = "    "
        self._array("jacobian", step.matrix)
        self._array("residual", step.vector)
        arguments = f"&newton, {len(step.unknowns)}, {name}, jacobian, residual"
        self.line(f"const int progress = newton_advance({arguments});")
        self.line("if (progress == NEWTON_CONVERGED) break;")
        self.line(f"if (progress == NEWTON_FAILED) {failure}")
        self._indent = ""
        self._seen = outside  # what the loop computed is out of scope, and out of date
        self.line("}")

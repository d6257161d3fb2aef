"""What a piece of a kernel reads and writes, for the order of its evaluation."""

from collections.abc import Iterator, Mapping

from fmu_build.firmware.analysis import Node, children, kind, walk
from fmu_build.firmware.library import MATH, TESTS

_WRAPPERS = ("CoerceToTempNode", "ProxyNode", "CloneNode", "BoolBinopResultNode")
_STEPS = {"AttributeNode": "obj", "IndexNode": "base", "SliceIndexNode": "base"}


def bare(node: Node) -> Node:
    """Return an expression without the wrappers that only manage Cython's temporaries."""
    while kind(node) in _WRAPPERS:
        node = node.arg
    return node


def path(node: Node) -> list[Node]:
    """Return the steps of an access such as ``c.each[i].gain``, from the last to the first."""
    steps = [bare(node)]
    while kind(steps[-1]) in _STEPS:
        steps.append(bare(getattr(steps[-1], _STEPS[kind(steps[-1])])))
    return steps


def targets(node: Node) -> Iterator[Node]:
    """Yield all that is assigned to in a statement."""
    for each in walk(node):
        match kind(each):
            case "SingleAssignmentNode" | "InPlaceAssignmentNode":
                yield each.lhs
            case "CascadedAssignmentNode":
                yield from each.lhs_list
            case "ForInStatNode":
                yield each.target


def mentions(node: Node, name: str) -> int:
    """Count how often a variable is named."""
    return sum(kind(each) == "NameNode" and each.name == name for each in walk(node))


def assigns(node: Node, name: str) -> bool:
    """Tell whether a variable, or a part of it, is assigned to."""
    return any(getattr(path(target)[-1], "name", None) == name for target in targets(node))


def callee(node: Node) -> str | None:
    """Return Cython's C name of the function that a node calls."""
    entry = kind(node) == "SimpleCallNode" and getattr(node.function, "entry", None)
    return entry.cname if entry else None


def is_through_pointer(node: Node) -> bool:
    """Tell whether an access leaves the function's own variables."""
    return any(step.type.is_ptr for step in path(node)[1:])


class Effects:
    """The effects within one function."""

    def __init__(self, function: Node, functions: Mapping[str, Node]) -> None:
        self._functions = functions
        nodes = list(walk(function.body))
        roots = (
            path(node.operand)[-1]
            for node in nodes
            if kind(node) == "AmpersandNode" and not is_through_pointer(node.operand)
        )
        self.shared = {root.name for root in roots if kind(root) == "NameNode"}
        """The variables that a pointer may lead to."""
        for node in nodes:
            if getattr(getattr(node, "type", None), "is_array", False):
                root = path(node)[-1]
                if kind(root) == "NameNode" and not is_through_pointer(node):
                    self.shared.add(root.name)

    def writes(self, node: Node) -> bool:
        """Tell whether an expression calls a function that changes anything."""
        return any(self.is_writer(name) for name in map(callee, walk(node)) if name)

    def is_writer(self, name: str) -> bool:
        """Tell whether a function changes anything."""
        if name not in self._functions:
            is_plain = name.removesuffix("f") in MATH | TESTS or name in MATH | TESTS
            return name.startswith(("modf", "frexp", "mem")) or not (is_plain or _is_abs(name))
        body = self._functions[name].body
        return any(map(is_through_pointer, targets(body))) or self.writes(body)

    def touches_memory(self, node: Node) -> bool:
        """Tell whether an expression's value could depend on such a call."""
        if kind(bare(node)) == "AmpersandNode" and kind(bare(node).operand) == "NameNode":
            return False
        return any(self._is_memory(each) or _passes_pointer(each) for each in walk(node))

    def _is_memory(self, node: Node) -> bool:
        if kind(node) == "NameNode":
            return node.name in self.shared
        return kind(node) in _STEPS and node.type is not None and is_through_pointer(node)

    def may_change(self, target: Node, value: Node) -> bool:
        """Tell whether assigning to `target` could change an expression."""
        written = path(target)
        is_exposed = any(map(self._is_memory, written))
        if is_exposed and any(map(_passes_pointer, walk(value))):
            return True
        for read in _accesses(value):
            if _names(written)[0] in _names(read) or _names(read)[0] in _names(written):
                return True
            is_vague = any(_is_anonymous(s) or s[0].type.is_struct for s in (written, read))
            if is_vague and is_exposed and any(map(self._is_memory, read)):
                return True
        return False


def _is_abs(name: str) -> bool:
    return "abs" in name or "conj" in name


def _passes_pointer(node: Node) -> bool:
    arguments = (node.args or ()) if kind(node) == "SimpleCallNode" else ()
    return any(argument.type.is_ptr or argument.type.is_array for argument in arguments)


def _accesses(node: Node) -> Iterator[list[Node]]:
    if kind(node) != "NameNode" and kind(node) not in _STEPS:
        for child in children(node):
            yield from _accesses(child)
        return
    steps = path(node)
    yield steps
    for step in steps:
        if kind(step) == "IndexNode":
            yield from _accesses(step.index)
    if kind(steps[-1]) != "NameNode":
        yield from _accesses(steps[-1])


def _names(steps: list[Node]) -> list[str]:
    found = (getattr(step, "attribute", None) or getattr(step, "name", None) for step in steps)
    return [name for name in found if name] or [""]


def _is_anonymous(steps: list[Node]) -> bool:
    """Tell whether an access such as ``p[0]`` hides which member it reaches."""
    return any(kind(step) == "IndexNode" and step.base.type.is_ptr for step in steps)

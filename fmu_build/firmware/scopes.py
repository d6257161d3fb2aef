"""How deep in a function's blocks a variable can be declared, which Python does not say."""

from fmu_build.firmware.analysis import Node, kind
from fmu_build.firmware.effects import mentions

_NOTHING = ("PassStatNode", "CVarDefNode")


def flattened(body: Node) -> list[Node]:
    """Return the statements of a block."""
    if kind(body) == "StatListNode":
        return [statement for each in body.stats for statement in flattened(each)]
    if kind(body) in ("CompilerDirectivesNode", "GILStatNode"):
        return flattened(body.body)
    return [] if kind(body) in _NOTHING else [body]


def bodies(statement: Node) -> list[Node]:
    """Return the blocks of an `if` or a loop, and none for any other statement."""
    if kind(statement) == "IfStatNode":
        blocks = [*(clause.body for clause in statement.if_clauses), statement.else_clause]
        return [block for block in blocks if block is not None]
    return [statement.body] if kind(statement) in ("ForInStatNode", "WhileStatNode") else []


def defines(statement: Node, name: str) -> bool:
    """Tell whether a statement gives a whole variable a value, and does not read it."""
    match kind(statement):
        case "SingleAssignmentNode":
            assigned = [statement.lhs]
        case "CascadedAssignmentNode":
            assigned = statement.lhs_list
        case "ParallelAssignmentNode":
            assigned = [getattr(each, "lhs", None) for each in statement.stats]
        case _:
            return False
    is_target = any(
        kind(t) == "NameNode" and t.name == name and not t.type.is_array for t in assigned
    )
    return is_target and mentions(statement, name) == 1


def is_contained(name: str, statement: Node) -> bool:
    """Tell whether each block of a statement sets a variable before it reads it."""
    blocks = bodies(statement)
    outside = mentions(statement, name) - sum(mentions(block, name) for block in blocks)
    if kind(statement) == "ForInStatNode" and getattr(statement.target, "name", None) == name:
        return outside == 1
    return bool(blocks) and not outside and all(_sets_first(name, block) for block in blocks)


def _sets_first(name: str, block: Node) -> bool:
    users = [statement for statement in flattened(block) if mentions(statement, name)]
    return all(is_contained(name, user) for user in users) or defines(users[0], name)

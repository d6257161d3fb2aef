"""YAML 1.2 text as a tree of values that know their lines."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from lclsim.errors.limits import MAX_NESTING, MAX_YAML_VALUES
from lclsim.scenario.reading.origin import Place, ScenarioError
from lclsim.scenario.schema.paths import WrittenText

__all__ = ["Node", "Pairs", "node_from_text", "node_from_value", "parse_yaml"]

# The core schema of YAML 1.2: 1e-3 is a number, and no, off and 1:30 are text.
_CONSTANTS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_OTHER_BASE = re.compile(r"0o[0-7]{1,30}|0x[0-9a-fA-F]{1,30}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_CORE_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ["str", "int", "float", "bool", "null", "seq", "map"]
}

_SYNTAX_REMEDIES = {
    "'\\t'": "indent with spaces, not tabs",
    "'`'": "remove the lines with ``` that came with the pasted text",
    "mapping values are not allowed": 'check the indentation, or put text with ": " in quotes',
    "expected ',' or": "close the bracket, or add the missing comma",
    "could not find expected ':'": 'write "key: value", with a space after the colon',
    "escape": "put a Windows path in single quotes, or write it with /",
    "end of stream": "close the quote or bracket",
    "cannot start any token": "put the value in quotes",
}


class Pairs(list[tuple[str, "Node"]]):
    """The entries of a mapping in the order written, duplicates included."""


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A scalar, a list of nodes or `Pairs`. A value in a mapping has the place of its key."""

    value: Any
    place: Place
    text: str | None = None  # as typed, so that a name such as 1.10 can stay text


def _scalar(text: str, is_plain: bool, place: Place, folder: Path | None) -> Node:
    value: Any
    if is_plain and text in _CONSTANTS:
        value = _CONSTANTS[text]
    elif is_plain and _INTEGER.fullmatch(text):
        value = int(text)
    elif is_plain and _OTHER_BASE.fullmatch(text):
        value = int(text, 0)
    elif is_plain and _FLOAT.fullmatch(text):
        value = float(text)
    else:
        is_in_curly_quotes = is_plain and len(text) > 1 and text[0] in "“„‘" and text[-1] in "”“’"
        value = WrittenText(text[1:-1] if is_in_curly_quotes else text)
        value.folder = folder
    return Node(value, place, text)


class _Composer:
    """Builds nodes from the parser's events, and stops at the limits before memory is spent."""

    def __init__(self, events: Iterator[Any], source: str, folder: Path | None) -> None:
        self.events = events
        self.source = source
        self.folder = folder
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.count = 0
        self.deepest = 0

    def place(self, event: Any) -> Place:
        return Place(self.source, event.start_mark.line + 1 if self.folder else 0)

    def refuse(self, event: Any, message: str) -> NoReturn:
        raise ScenarioError(f"{self.place(event)}: {message}")

    def document(self) -> Node:
        found = Node(None, Place(self.source))
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                node = self.node(next(self.events), 0)
                if found.value is not None and node.value is not None:
                    self.refuse(event, "a second document starts here; keep one scenario per file")
                found = found if node.value is None else node
        return found

    def spend(self, event: Any, values: int, depth: int) -> None:
        self.count += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_NESTING:
            self.refuse(event, f"is nested deeper than the limit of {MAX_NESTING} levels")
        if self.count > MAX_YAML_VALUES:
            self.refuse(
                event, f"has more than the limit of {MAX_YAML_VALUES} values, counting aliases"
            )

    def node(self, event: Any, depth: int) -> Node:
        kind = type(event).__name__
        if kind == "AliasEvent":
            if event.anchor not in self.anchors:
                self.refuse(event, f"*{event.anchor} needs a complete &{event.anchor} above it")
            node, size, height = self.anchors[event.anchor]
            self.spend(event, size, depth + height)
            return node
        if event.tag and event.tag not in _CORE_TAGS:
            self.refuse(event, f"the tag {event.tag} has no meaning in a scenario; remove it")
        count_before, deepest_before, self.deepest = self.count, self.deepest, depth
        self.spend(event, 1, depth)
        if kind == "ScalarEvent":
            is_plain = not event.tag.endswith(":str") if event.tag else not event.style
            node = _scalar(event.value, is_plain, self.place(event), self.folder)
        else:
            children = []
            while not type(child := next(self.events)).__name__.endswith("EndEvent"):
                children.append((child, self.node(child, depth + 1)))
            is_mapping = kind == "MappingStartEvent"
            node = Node((self.pairs if is_mapping else self.items)(children), self.place(event))
        if event.anchor:
            self.anchors[event.anchor] = node, self.count - count_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return node

    def items(self, children: list[tuple[Any, Node]]) -> list[Node]:
        events = [event for event, _ in children]
        joined = [pair for pair in pairwise(events) if _is_split_number(*pair)]
        # [1,1,1] is plain YAML, but [0,5, 1, 1] separates in two ways.
        if joined and any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairwise(events)):
            first, second = (event.value for event in joined[0])
            self.refuse(
                joined[0][0],
                f'"{first},{second}" in a list may be one number or two; '
                f'write "{first}.{second}" or "{first}, {second}"',
            )
        return [node for _, node in children]

    def pairs(self, children: list[tuple[Any, Node]]) -> Pairs:
        pairs, merged = Pairs(), Pairs()
        for index in range(0, len(children), 2):
            (event, key), (_, value) = children[index : index + 2]
            if key.text is None:
                self.refuse(event, "a key must be a name, not a list or a mapping")
            if key.text == "<<":
                is_list = type(value.value) is list
                for each in value.value if is_list else [value]:
                    if not isinstance(each.value, Pairs):
                        self.refuse(event, "<< takes the alias of a mapping")
                    merged += [pair for pair in each.value if pair[0] not in dict(merged)]
            elif pairs and value.text == "" and _is_split_number(children[index - 1][0], event):
                # In {L1: 3,4 mH}, YAML sees a value 3 and a key "4 mH" with nothing after it.
                name, whole = pairs.pop()
                pairs.append((name, Node(f"{whole.text},{key.text}", whole.place)))
            else:
                pairs.append((key.text.strip(), Node(value.value, key.place, value.text)))
        own = dict(pairs)
        return Pairs([pair for pair in merged if pair[0] not in own] + pairs)


def _is_split_number(before: Any, after: Any) -> bool:
    """Tell whether two events are digits on both sides of a comma, with no space between."""
    return (
        after.start_mark.index == before.end_mark.index + 1
        and re.fullmatch(r"[-+−]?\d[\d. ]*", getattr(before, "value", "")) is not None
        and getattr(after, "value", "")[:1].isdigit()
    )


@lru_cache(maxsize=16)
def parse_yaml(text: str, source: str, folder: Path | None) -> Node:
    """Parse one document. `folder` is that of its file, or None for text from an option.

    The same text gives the same nodes, which must not be changed.
    """
    from ruamel.yaml import YAML, YAMLError

    # Text pasted from a web page or a PDF has these in place of spaces.
    text = re.sub("[\xa0\u2007\u2009\u202f]", " ", text).replace("\u200b", "")
    try:
        return _Composer(iter(YAML(typ="safe", pure=True).parse(text)), source, folder).document()
    except AssertionError:  # how the parser refuses a %YAML line with an unknown version
        raise ScenarioError(f"{source}:1: only YAML 1.2 is read; remove the %YAML line") from None
    except YAMLError as error:
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        mark, start = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        if start and "block" not in (getattr(error, "context", None) or ""):
            line = start.line + 1  # where the unfinished bracket, quote or key began
        remedy = next(
            (remedy for sign, remedy in _SYNTAX_REMEDIES.items() if sign in cause),
            "check the indentation and the brackets",
        )
        place = Place(source, line if folder else 0)
        raise ScenarioError(f"{place}: not valid YAML ({cause}); {remedy}") from None


def node_from_text(text: str, source: str) -> Node:
    """Read the value of an option: a YAML list, mapping or quoted text, or else one scalar."""
    text = text.strip()
    if text.startswith(("[", "{", '"', "'")):
        return parse_yaml(text, source, None)
    return _scalar(text, True, Place(source), None)


def node_from_value(value: Any, place: Place) -> Node:
    """Wrap a value from Python."""
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, Mapping):
        return Node(Pairs((str(k), node_from_value(v, place)) for k, v in value.items()), place)
    if isinstance(value, list | tuple):
        return Node([node_from_value(item, place) for item in value], place)
    return Node(value, place)

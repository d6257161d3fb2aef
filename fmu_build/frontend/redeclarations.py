"""Finds the redeclarations that rumoca drops without a word.

In `extends Base(redeclare T x)` it replaces x only if Base itself declares it, and not if Base
inherits it. The flat model does not show this, so it is read from the text.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from fmu_build.frontend.diagnostics import USE_OPENMODELICA, Place, error_at
from fmu_build.frontend.text import tokens
from fmu_build.sources import Source

_CLASS_WORDS = ("model", "block", "class")
_AFTER_NAME = ("(", ")", ",", "=", ";", "constrainedby", "annotation", "if")


def check_redeclarations(used: Iterable[Source], sources: Sequence[Source]) -> None:
    """Refuse a redeclaration in the `used` sources that would have no effect."""
    for source in used:
        if "redeclare" not in source.text:
            continue
        found = tokens(source.text)
        for index, base, name in _redeclared_in_extends([token[0] for token in found]):
            if not any(name in _replaceable_in(base, each.text) for each in sources):
                line = source.text.count("\n", 0, found[index].start()) + 1
                raise error_at(
                    Place(source.path, line),
                    f"{name} cannot be redeclared here, because {base} only inherits it; extend "
                    f"the class that declares it, or {USE_OPENMODELICA}",
                )


def _redeclared_in_extends(words: list[str]) -> Iterator[tuple[int, str, str]]:
    """Yield the position, the base class and the component of each."""
    base, depth = None, 0
    for index, word in enumerate(words):
        depth += (word == "(") - (word == ")")
        if word == "extends":
            base = _last_name(words, index)
        elif word == ";":
            base = None
        elif word == "redeclare" and base and depth == 1:
            yield index, base, _last_name(words, index)


def _replaceable_in(name: str, text: str) -> Iterator[str]:
    """Yield what the classes of that name in a text declare as replaceable."""
    words = [token[0] for token in tokens(text)] if name in text else []
    inside = False
    for index, word in enumerate(words):
        if word == name and words[index - 1] in (*_CLASS_WORDS, "end"):
            inside = words[index - 1] != "end"
        elif inside and word == "replaceable":
            yield _last_name(words, index)


def _last_name(words: list[str], start: int) -> str:
    """Return the name that the clause beginning at `start` is about."""
    clause = takewhile(lambda word: word not in _AFTER_NAME and word[0] != '"', words[start:])
    name, brackets = "", 0
    for word in clause:
        brackets += (word == "[") - (word == "]")
        name = word if not brackets and word != "]" else name
    return name

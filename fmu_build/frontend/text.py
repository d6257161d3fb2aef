"""Token-level reading of Modelica text, for what rumoca's flat model does not tell."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|(?P<token>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S)""", re.DOTALL
)
_SECTIONS = ("equation", "algorithm")
_BEFORE_IF_EXPRESSION = ("(", "[", "{", ",", "=", ":", "in", "if", "elseif")
_BEFORE_IF_CLAUSE = (";", "then", "else", "loop", *_SECTIONS)


def tokens(text: str) -> list[re.Match[str]]:
    """Return the words, strings and single signs of a text, without comments."""
    return [match for match in _TOKEN.finditer(text) if match["token"]]


def line_of(text: str, *words: str) -> int | None:
    """Return the first line on which the given tokens follow each other."""
    found = tokens(text)
    for i, token in enumerate(found):
        if tuple(following[0] for following in found[i : i + len(words)]) == words:
            return text.count("\n", 0, token.start()) + 1
    return None


def declaration_prefixes(preceding_text: str) -> list[str]:
    """Return the tokens of the unfinished declaration with which a text ends, last first."""
    words = (token[0] for token in reversed(tokens(preceding_text)))
    return list(takewhile(lambda word: word != ";", words))


def names_in_conditions(text: str) -> tuple[set[str], set[str]]:
    """Return the words in the conditions of conditional components, and in those of if-clauses."""
    words = [token[0] for token in tokens(text)]
    of_components: set[str] = set()
    of_clauses: set[str] = set()
    for start in _clause_conditions(words):
        of_clauses.update(_words_until(words, start, "then"))
    for i, word in enumerate(words):
        if word == "if" and words[i - 1] not in ("end", *_BEFORE_IF_EXPRESSION, *_BEFORE_IF_CLAUSE):
            of_components.update(_words_until(words, i + 1, ";", "annotation"))
    return of_components, of_clauses


def _clause_conditions(words: list[str]) -> Iterator[int]:
    """Yield where the conditions of if-equations and if-statements start."""
    at_start = False  # of an equation or statement, as against inside an expression
    in_header = False  # between the `if` and `then` of a clause
    for i, word in enumerate(words):
        if at_start and word in ("if", "elseif"):
            yield i + 1
            at_start, in_header = False, True
        elif word == "then" and in_header:
            at_start, in_header = True, False
        else:
            at_start = word in (";", "loop", *_SECTIONS) or (at_start and word == "else")


def _words_until(words: list[str], start: int, *ends: str) -> Iterator[str]:
    return takewhile(lambda word: word not in ends, words[start:])


def shield_for_equations(text: str) -> str:
    """Wrap the body of each for-equation in ``if true then``, keeping the line numbers.

    rumoca crashes on a reduction such as ``sum(... for ...)`` that stands directly in a
    for-equation, but not on one inside an if-equation.
    """
    found = tokens(text)
    pieces = []
    copied = 0
    section = ""
    for token, following in pairwise(found):
        if token[0] in _SECTIONS:
            section = token[0]
        elif section == "equation" and token[0] == "loop":
            pieces += [text[copied : token.end()], " if true then"]
            copied = token.end()
        elif section == "equation" and (token[0], following[0]) == ("end", "for"):
            pieces += [text[copied : token.start()], "end if; "]
            copied = token.start()
    return "".join(pieces) + text[copied:]

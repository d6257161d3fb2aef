"""Splits Modelica text into tokens, and steps through them."""

import re
from bisect import bisect_left

from fmu_build.errors import ModelError
from fmu_build.frontend.diagnostics import OR_OPENMODELICA, Place, error_at
from fmu_build.sources import Source

_TOKEN = re.compile(
    r"""\s+|//[^\n]*|/\*.*?\*/|(
        [A-Za-z_]\w* | "[^"\\]*(?:\\.[^"\\]*)*" | '[^'\\]*(?:\\.[^'\\]*)*'
        | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)? | \.[-+*/^] | [<>=:]= | <> | \S)""",
    re.DOTALL | re.VERBOSE | re.ASCII,
)
_KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        """algorithm and annotation block break class connector constant constrainedby discrete each
        else elseif elsewhen encapsulated end enumeration equation expandable extends external false
        final flow for function if import impure in initial inner input loop model not operator or
        outer output package parameter partial protected public pure record redeclare replaceable
        return stream then true type when while within""",
    )
)
_ESCAPES = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))


class Tokens:
    """A cursor in a file. Past the last token, `current` is empty."""

    def __init__(self, source: Source) -> None:
        found = [match for match in _TOKEN.finditer(source.text) if match.lastindex]
        self._words = [match[1] for match in found] + ["", ""]
        self._offsets = [match.start() for match in found] + [len(source.text.rstrip())]
        self._line_ends = [match.start() for match in re.finditer("\n", source.text)]
        self._path = source.path
        self._position = 0
        self.current = self._words[0]

    @property
    def following(self) -> str:
        """The token after the current one."""
        return self._words[self._position + 1]

    @property
    def place(self) -> Place:
        """Where the current token stands."""
        return Place(self._path, bisect_left(self._line_ends, self._offsets[self._position]) + 1)

    def advance(self) -> str:
        """Return the current token and go on to the next."""
        if not (word := self.current):
            raise self.expected("more text")
        self._position += 1
        self.current = self._words[self._position]
        return word

    def accept(self, *words: str) -> str:
        """Take the current token if it is one of these; otherwise return nothing."""
        return self.advance() if self.current in words else ""

    def expect(self, *words: str) -> None:
        """Take these tokens, one after the other."""
        for word in words:
            if not self.accept(word):
                raise self.expected(f"`{word}`")

    def expected(self, what: str) -> ModelError:
        """Return the error for finding something else here."""
        found = f"`{self.current[:40]}`" if self.current else "the end of the file"
        return error_at(
            self.place, f"syntax error: expected {what}, not {found}; {OR_OPENMODELICA}"
        )

    def at_identifier(self) -> bool:
        """Tell whether the current token is a name."""
        word = self.current
        is_word = word.isascii() and word.isidentifier() and word not in _KEYWORDS
        return is_word or (len(word) > 2 and word[0] == "'")

    def identifier(self) -> str:
        """Take a name."""
        if not self.at_identifier():
            raise self.expected("a name")
        return self.advance()

    def at_string(self) -> bool:
        """Tell whether the current token is a text in quotes."""
        return len(self.current) > 1 and self.current[0] == '"'

    def string(self) -> str:
        """Take a text in quotes."""
        if not self.at_string():
            raise self.expected("a text in quotes")
        return re.sub(r"\\(.)", lambda sign: _ESCAPES.get(sign[1], sign[1]), self.advance()[1:-1])

    def description(self) -> str:
        """Take the text that describes a declaration, if there is one."""
        text = self.string() if self.at_string() else ""
        while text and self.accept("+"):
            text += self.string()
        return text

    def annotation(self) -> bool:
        """Pass over an annotation, if there is one, and tell whether it has ``Evaluate = true``."""
        if not self.accept("annotation"):
            return False
        self.expect("(")
        depth, evaluate = 1, False
        while depth:
            word = self.advance()
            depth += (word == "(") - (word == ")")
            if word == "Evaluate" and depth == 1:
                evaluate = (self.current, self.following) == ("=", "true")
        return evaluate

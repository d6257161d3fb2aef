"""C as text: names that C allows, the source's comments, and lines that fit the page."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable
from pathlib import Path

WIDTH = 100
INDENT = "    "

# C's keywords, and the macros and types of the headers that the library includes
_RESERVED = re.compile(
    r"auto|case|char|const|default|do|double|enum|extern|float|goto|inline|int|long|register"
    r"|restrict|short|signed|sizeof|static|struct|switch|typedef|union|unsigned|void|volatile"
    r"|asm|bool|true|false|typeof|linux|unix|errno|NULL|NAN|INFINITY|HUGE_VALF?|PI|Real|Complex"
    r"|is(nan|inf|finite|normal)|signbit|size_t|ptrdiff_t|M_[A-Z0-9_]+|FP_[A-Z]+|CONTROLLER_\w+"
)
_STRING_OR_COMMENT = re.compile(
    r'"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|\'(?:\\.|[^\'\\\n])*\'|#(.*)'
)
_FOR_TOOLS = re.compile(r"added in translation$|(fmt|type|cython|noqa|no-cython-lint)(:|$)")
# Where a long line is best broken, from first choice to last
_BREAKS = (r"(?<=;) ", r"(?<=,) ", r" (?=[?:] )", r" (?=\|\| )", r" (?=&& )", r" (?=[<>=!]=? )")
_BREAKS_IN_SUMS = (r" (?=[-+] )", r" (?=[*/] )")


def identifier(name: str, taken: Iterable[str] = ()) -> str:
    """Return a name as it is, unless C or one of `taken` has it, or it is not ASCII."""
    name = "".join(
        letter if letter.isascii() else unicodedata.name(letter).split()[-1].lower()
        for letter in name
    )
    others = set(taken)
    while _RESERVED.fullmatch(name) or name in others:
        name = f"{name}_" if not name.startswith(("M_", "CONTROLLER_")) else f"k{name}"
    return name


def inert(text: str) -> str:
    """Return text that cannot end a comment, start another, or join the next line."""
    text = re.sub(r"\?(?=\?)", "? ", text).replace("\\", "/")
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)", " ", text)
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def comment(text: str, indent: str = "") -> list[str]:
    """Return the lines of a C comment, with the text's own line breaks."""
    room = WIDTH - len(indent) - 3
    lines = [
        piece
        for line in inert(text).strip().split("\n")
        for piece in textwrap.wrap(line, room, subsequent_indent="  " * (line[:2] == "- ")) or [""]
    ]
    marked = [f"{indent}{' *' if n else '/*'} {line}".rstrip() for n, line in enumerate(lines)]
    is_full = len(marked[-1]) + 3 > WIDTH
    closed = [*marked, f"{indent} */"] if is_full else [*marked[:-1], f"{marked[-1]} */"]
    return closed if text.strip() else []


def with_remark(code: str, remark: str, indent: str) -> list[str]:
    """Return a statement with a comment after it, or above it if there is no room."""
    beside = f"{indent}{code}  /* {inert(remark)} */"
    if remark and len(beside) <= WIDTH and "\n" not in remark:
        return [beside]
    return [*comment(remark, indent), *wrapped(code, indent)]


def wrapped(code: str, indent: str, width: int = WIDTH) -> list[str]:
    """Break a line of C at its outermost commas and operators."""
    if len(indent) + len(code) <= width:
        return [indent + code]
    outer, depth, groups = "", 0, []
    for place, letter in enumerate(code):
        depth -= letter in ")]}"
        outer += "_" if depth else letter
        if depth == 0 and letter in "([{":
            groups.append([place, len(code)])
        elif depth == 0 and letter in ")]}":
            groups[-1][1] = place
        depth += letter in "([{"
    for pattern in (*_BREAKS, *_BREAKS_IN_SUMS):
        cuts = [m.start() for m in re.finditer(pattern, outer) if outer[m.end() :][:2] != "= "]
        if cuts:
            pieces = [code[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, None], strict=True)]
            is_list = pattern in _BREAKS[:2]
            return _filled(pieces, indent if is_list else indent + INDENT, indent, width)
    start, end = max(groups, key=lambda group: group[1] - group[0], default=(0, len(code)))
    if end - start < 2 or end == len(code):
        return [indent + code]
    inner = wrapped(code[start + 1 : end], indent + INDENT, width - (len(code) - end))
    return [indent + code[: start + 1], *inner[:-1], inner[-1] + code[end:]]


def _filled(pieces: list[str], indent: str, first: str, width: int) -> list[str]:
    lines = wrapped(pieces[0], first, width)
    is_open = len(lines) == 1
    for piece in pieces[1:]:
        if is_open and len(lines[-1]) + 1 + len(piece) <= width:
            lines[-1] += f" {piece}"
        else:
            more = wrapped(piece, indent, width)
            lines, is_open = lines + more, len(more) == 1
    return lines


class SourceFile:
    """The comments and blank lines of a kernel or block, by line number."""

    def __init__(self, path: str) -> None:
        text = Path(path).read_text(encoding="utf-8-sig")
        self._lines = ["", *text.split("\n")]
        self._comments = {
            text.count("\n", 0, found.start()) + 1: found[1].strip()
            for found in _STRING_OR_COMMENT.finditer(text)
            if found[1] and not _FOR_TOOLS.search(found[1].strip()) and found[1].strip()
        }

    def between(self, first: int, last: int) -> str:
        """Return the comments on these lines."""
        return "\n".join(self._comments[n] for n in range(first, last + 1) if n in self._comments)

    def beside(self, line: int) -> str:
        """Return the comment after the code on a line."""
        return self._comments.get(line, "")

    def above(self, line: int) -> str:
        """Return the comment lines that lead up to a line."""
        return self.between(self._lead(line), line - 1)

    def follows_a_gap(self, line: int) -> bool:
        """Tell whether a blank line comes before a line and its comments."""
        return not self._lines[self._lead(line) - 1].strip()

    def _lead(self, line: int) -> int:
        while self._lines[line - 1].lstrip().startswith(("#", "@")):
            line -= 1
        return line

    def opening(self) -> str:
        """Return the comment at the top of the file."""
        end = next(n for n, line in enumerate(self._lines) if n and not line.startswith("#"))
        return self.between(1, end - 1)

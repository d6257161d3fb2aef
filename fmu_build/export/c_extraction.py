"""Cuts the functions that need no Python out of a C file that Cython wrote.

The preprocessor resolves Cython's own macros and conditions, with no header included. What is left
is split into top-level declarations, of which those that some root refers to are kept.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fmu_build.errors import BuildError
from fmu_build.toolchain import run_compiler

_INCLUDE = re.compile(r"^[ \t]*#[ \t]*include\b.*", re.MULTILINE)
_OWN_INCLUDES = re.compile(r"/\* Early includes \*/\n((?:#include.*\n)*)")
_LITERAL = r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
_PUNCTUATION = re.compile(_LITERAL + r"|[;{}]")
_WORD = re.compile(_LITERAL + r"|\b([A-Za-z_]\w*)")
_PYTHON_API = re.compile(r"_?Py(?!_ssize_t$)[A-Z_]\w*")
# Without -undef the result would suit only the compiler and system that made it.
_OPTIONS = ("-E", "-P", "-undef", "-DCYTHON_CCOMPLEX=0")
_FROM_PYTHON_H = ("-DPy_PYTHON_H", "-DPY_VERSION_HEX=0x030B0000", "-DPY_LONG_LONG=long long")


def preprocess(generated: Path) -> str:
    """Return the includes that the Cython source asked for, then the file free of macros."""
    text = generated.read_text(encoding="utf-8")
    bare = generated.with_suffix(".bare.c")
    bare.write_text(_INCLUDE.sub("", text), encoding="utf-8")
    expanded = run_compiler([*_OPTIONS, *_FROM_PYTHON_H, str(bare)], generated.name)
    includes = _OWN_INCLUDES.search(text)
    return (includes[1] if includes else "") + re.sub(r"(?m)^[ \t]*#.*\n", "", expanded)


def extract(text: str, roots: Iterable[str], origin: Path) -> list[str]:
    """Return the includes and declarations of preprocessed `text` that `roots` need, in order.

    Raises
    ------
    BuildError
        If one of them calls Python.
    """
    declarations = list(_declarations(_INCLUDE.sub("", text)))
    declaring: dict[str, list[int]] = {}
    for index, declaration in enumerate(declarations):
        for name in _declared_names(declaration):
            declaring.setdefault(name, []).append(index)
    waiting, kept = list(roots), set()
    for name in waiting:
        for index in declaring.pop(name, ()):
            words = _WORD.findall(declarations[index])
            if python := next(filter(_PYTHON_API.fullmatch, words), None):
                raise BuildError(
                    f"{origin}: {readable(name)} needs Python ({python}), so it cannot be "
                    "exported; write every function without decorators, and use no Python "
                    "object in it"
                )
            kept.add(index)
            waiting += words
    return _INCLUDE.findall(text) + [readable(declarations[index]) for index in sorted(kept)]


def _declarations(text: str) -> Iterator[str]:
    start = depth = 0
    is_function = False
    for match in _PUNCTUATION.finditer(text):
        mark = match[0]
        if mark == "{" and depth == 0:
            is_function = text[start : match.start()].rstrip().endswith(")")
        depth += (mark == "{") - (mark == "}")
        if depth == 0 and (mark == ";" or (mark == "}" and is_function)):
            yield text[start : match.end()].strip()
            start = match.end()


def _declared_names(declaration: str) -> list[str]:
    head, brace, _ = declaration.partition("{")
    if brace and re.match(r"(typedef\s+)?enum\b", head):
        return re.findall(r"(?:[,{}]|\benum\b)\s*(\w+)", declaration)
    if brace and head.startswith("typedef"):
        head = declaration.rpartition("}")[2]
    name = re.search(r"\(\s*\*\s*(\w+)\s*\)\s*\(|(\w+)\s*(?:\((?!\s*\*)|[\[=;]|$)", head)
    return [name[1] or name[2]] if name else []


def readable(code: str) -> str:
    """Undo Cython's mangling: ``loop_Timing`` is `Timing` of loop.pxd, ``v_x`` the variable x."""
    code = re.sub(r"\b__pyx_[eft]_(\d+[A-Za-z_]\w*)", _module_and_name, code)
    return re.sub(r"\b__pyx_(?=v_|t_\d|r\b|L\d)", "", code).replace("Py_ssize_t", "ptrdiff_t")


def _module_and_name(match: re.Match[str]) -> str:
    """Each package and module is preceded by the length of its name."""
    module, rest = "", match[1]
    while length := re.match(r"\d+", rest):
        end = length.end() + int(length[0])
        module, rest = rest[length.end() : end], rest[end + 1 :]
    return f"{module}_{rest}"

"""How a kernel's source becomes C, alike for the wheel, a user's kernel and an exported FMU.

`setup.py` runs this file before anything is installed, so it imports nothing of the project.
"""

import ast
import re
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# Cython's own complex arithmetic is inlined; C99's calls a helper for every product.
C_OPTIONS = ("-DCYTHON_CCOMPLEX=0", "-O2", "-g0", "-fno-math-errno")

_DECORATORS = ("cfunc", "inline", "nogil", "exceptval(check=False)")
_ADDED = "  # added in translation"
_COPY_SUFFIX = ".decorated.py"
_PLACE_IN_COPY = re.compile(rf"^(warning: |)(.*{re.escape(_COPY_SUFFIX)}):(\d+):", re.MULTILINE)


def directives(checked: bool = False) -> dict[str, int]:
    """Cython's directives for all compiled code.

    Give them to the compiler itself: in a file's header they would not reach the inlined blocks,
    whose division checks would then call Python.
    """
    return {
        "language_level": 3,
        "boundscheck": checked,
        "initializedcheck": checked,
        "wraparound": False,
        "cdivision": not checked,
    }


def built_in_sources() -> list[Path]:
    """The source files of the built-in kernels."""
    return sorted((PACKAGE / "kernels").glob("[!_]*.py"))


def write_unit(source: Path, unit: Path) -> Path:
    """Write the Cython file `unit`, which joins a kernel's source to the shared entry points.

    The unit includes a copy of the source in which every plain function is a C function that
    cannot use Python. Pass Cython's messages about it through `in_terms_of_source`.
    """
    text = source.read_text(encoding="utf-8-sig")
    statements = ast.parse(text, str(source)).body
    functions = {node.name: node for node in statements if isinstance(node, ast.FunctionDef)}
    copy = unit.with_suffix(_COPY_SUFFIX).resolve()
    _write(copy, f"# {source.resolve()}{_ADDED}\n{_decorated(text, list(functions.values()))}")

    probe = functions.get("probe") if "Probes" in defined_names(statements) else None
    resting = (
        "rest.pxi" if "rest" in functions and _is_like_start(functions["rest"]) else "no_rest.pxi"
    )
    entries = (resting, "entry.pxi", "probes.pxi" if probe else "no_probes.pxi")
    included = (copy, *(PACKAGE / "kernels" / name for name in entries))
    lines = ["# cython: infer_types=True, cpow=True", "import cython"]
    lines += [f"include {path.as_posix()!r}" for path in included]
    lines += [f"_PROBE_DOCSTRING = {(probe and ast.get_docstring(probe)) or ''!a}"]
    _write(unit, "\n".join(lines) + "\n")
    return unit


def _is_like_start(function: ast.FunctionDef) -> bool:
    # A kernel's own helper may bear the name of an optional entry point by chance.
    arguments = function.args.args
    return len(arguments) == 2 and "Measurements" in ast.unparse(arguments[1])


def defined_names(statements: list[ast.stmt]) -> set[str]:
    """The functions and structs among a kernel's top-level statements."""
    names = set()
    for node in statements:
        match node:
            case ast.FunctionDef(name=name):
                names.add(name)
            case ast.Assign([ast.Name(name)], ast.Call(ast.Attribute(attr="struct"))):
                names.add(name)
    return names


def in_terms_of_source(messages: str) -> str:
    """Cython's messages with the kernel's own file and lines in place of the copy's."""

    def original(place: re.Match[str]) -> str:
        lines = Path(place[2]).read_text(encoding="utf-8").split("\n")
        source = lines[0].removeprefix("# ").removesuffix(_ADDED)
        line = 1 + sum(not text.endswith(_ADDED) for text in lines[: int(place[3]) - 1])
        return f"{place[1]}{source}:{line}:"

    lines = _PLACE_IN_COPY.sub(original, messages).splitlines(keepends=True)
    return "".join(line for line in lines if _ADDED not in line)


def _decorated(text: str, functions: list[ast.FunctionDef]) -> str:
    # A kernel that decorates its own entry points is compiled as written.
    if any(function.name == "step" and function.decorator_list for function in functions):
        return text
    lines = text.split("\n")
    decorators = "".join(f"@cython.{name}{_ADDED}\n" for name in _DECORATORS)
    for function in functions:
        if not function.decorator_list:
            lines[function.lineno - 1] = decorators + lines[function.lineno - 1]
    return "\n".join(lines)


def _write(path: Path, text: str) -> None:
    # An unchanged file keeps its date, so that nothing is rebuilt.
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

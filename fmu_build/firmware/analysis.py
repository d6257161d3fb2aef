"""A kernel and its blocks as Cython's typed syntax trees.

Cython's own pipeline runs up to the point where every expression has its type, and stops before
loops and temporaries are lowered. So the C means what the compiled kernel means.
"""

import contextlib
import io
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from Cython.Compiler import Errors, Main, Options, Pipeline

from fmu_build.errors import BuildError
from pycontrollers.translation import PACKAGE, directives, in_terms_of_source, write_unit

Node = Any
"""Of Cython's syntax tree."""
CType = Any
"""One of Cython's types."""

_ONE_AT_A_TIME = threading.Lock()  # Cython's compiler has global state


@dataclass(frozen=True)
class Analysed:
    """The C functions of a kernel and of all that it cimports, by their names in Cython's C."""

    scope: Any
    blocks: tuple[Any, ...]
    functions: dict[str, Node]
    rests: bool


def analyse(source: Path, scratch: Path) -> Analysed:
    """Parse and type a kernel. The trees refer to a copy of it in `scratch`."""
    unit = write_unit(source, scratch / "firmware_unit.pyx")
    lines = unit.read_text(encoding="utf-8").splitlines()
    rests = any(line.endswith("/rest.pxi'") for line in lines)
    # The simulator's entry points come after the kernel, and would only cost time.
    own = next(number for number, line in enumerate(lines) if line.startswith("include"))
    unit.write_text("\n".join(lines[: own + 1]) + "\n", encoding="utf-8")
    options = Options.CompilationOptions(
        Options.default_options,
        include_path=[str(PACKAGE.parent), str(source.resolve().parent)],
        compiler_directives=directives(),
    )
    messages = io.StringIO()
    with _ONE_AT_A_TIME, contextlib.redirect_stderr(messages):
        context = _Context.from_options(options)
        Errors.init_thread()
        Errors.open_listing_file(None)
        described = Main.CompilationSource(Main.FileSourceDescriptor(str(unit)), unit.stem, "")
        stages = [Pipeline.parse_stage_factory(context), *_typing_stages(context, "pyx")]
        error, tree = Pipeline.run_pipeline(stages, described)
        has_failed = error is not None or Errors.get_errors_count()
    if has_failed:
        text = in_terms_of_source(messages.getvalue()).strip()
        raise BuildError(f"{source}: Cython cannot compile this kernel:\n{text}")
    trees = [*(block for block, _ in context.pxds.values()), tree]
    found = (node for each in trees for node in walk(each) if kind(node) == "CFuncDefNode")
    scopes = tuple(scope for _, scope in context.pxds.values())
    return Analysed(tree.scope, scopes, {node.entry.cname: node for node in found}, rests)


class _Context(Main.Context):
    def process_pxd(self, source: Any, scope: Any, name: str) -> tuple[Any, Any]:
        parsing = Pipeline.parse_pxd_stage_factory(self, scope, name)
        error, tree = Pipeline.run_pipeline([parsing, *_typing_stages(self, "pxd")], source)
        return error, (tree, scope)


def _typing_stages(context: Any, mode: str) -> list[Any]:
    stages = Pipeline.create_pipeline(context, mode)
    return stages[: [kind(stage) for stage in stages].index("AnalyseExpressionsTransform") + 1]


def kind(node: Node) -> str:
    """Return the name of a node's class."""
    return type(node).__name__


def children(node: Node) -> Iterator[Node]:
    """Yield the nodes directly below one."""
    for name in node.child_attrs or ():
        found = getattr(node, name, None)
        yield from (c for c in (found if isinstance(found, list) else [found]) if c is not None)


def walk(node: Node) -> Iterator[Node]:
    """Yield a node and all below it."""
    yield node
    for child in children(node):
        yield from walk(child)


def refusal(position: tuple[Any, int, int], what: str, remedy: str) -> BuildError:
    """Return the error for something that has no translation, with its file and line."""
    place = in_terms_of_source(f"{position[0].filename}:{position[1]}:")
    return BuildError(f"{place} {what} cannot be translated to firmware; {remedy}")

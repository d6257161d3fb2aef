"""A kernel and its design as the files of a C library."""

import ast
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import jinja2
import numpy as np

from fmu_build.c_text import c_string
from fmu_build.firmware.analysis import Analysed, Node, analyse, kind, refusal, walk
from fmu_build.firmware.declarations import INPUTS, INTERFACE, Declarations
from fmu_build.firmware.effects import bare, callee
from fmu_build.firmware.library import helper_definitions
from fmu_build.firmware.statements import Function
from fmu_build.firmware.text import INDENT, comment, identifier
from pycontrollers.kernel import Kernel
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES
from pycontrollers.translation import PACKAGE

__all__ = ["C_OPTIONS", "Library", "Precision", "Setting", "render", "translate"]

C_OPTIONS = ("-std=c99", "-O2", "-ffp-contract=off", "-fno-math-errno")
"""With which sums and products round alike on every processor."""

Precision = Literal["single", "double"]
_TABLES = dict(zip(INTERFACE, (MEASUREMENTS, REFERENCES, COMMAND), strict=True))


@dataclass(frozen=True)
class Setting:
    """What a library is made for, beyond the kernel's own settings."""

    title: str
    sample_time: float
    delay: int
    modulated: bool
    precision: Precision = "single"
    notes: Sequence[str] = ()
    """What the library leaves out, for its header."""
    levels: int = 2

    @property
    def real(self) -> type[np.floating]:
        """The C type ``Real``."""
        return np.float32 if self.precision == "single" else np.float64


@dataclass(frozen=True)
class Library:
    """A controller in C.

    Attributes
    ----------
    files : dict of str
        The text of each by its name.
    reads : frozenset of str
        The measurements that the code uses.
    counts_on_time : bool
        Whether it needs more of the measurement ``t`` than its sign.
    """

    setting: Setting
    files: dict[str, str] = field(repr=False)
    reads: frozenset[str]
    counts_on_time: bool

    def write(self, folder: Path) -> list[Path]:
        """Write the files, and return those to compile."""
        for name, text in self.files.items():
            (folder / name).write_text(text, encoding="utf-8")
        return [folder / name for name in self.files if name.endswith(".c")]


def translate(kernel: Kernel, settings: Mapping[str, float], setting: Setting) -> Library:
    """Translate what runs in a sample, and freeze the design that `settings` give.

    Raises
    ------
    BuildError
        With file and line, for whatever has no translation.
    """
    with tempfile.TemporaryDirectory(prefix="lclsim-") as scratch:
        analysed = analyse(kernel.source, Path(scratch))
        entries = ["start", *["rest"] * analysed.rests, "step", *["probe"] * bool(kernel.probes)]
        roots = {name: analysed.scope.lookup(name).cname for name in entries}
        used = _used_functions(analysed, list(roots.values()))
        types = Declarations(used, _constants(analysed), setting.precision == "single")
        names = {name: types.file_name(cname, name) for name, cname in roots.items()}
        if kernel.probes:
            types.keep_whole(analysed.scope.lookup("Probes").type)
        parts = _structs(analysed, types)
        parts["design"] = _design(analysed, types, kernel.configured(settings))
        public = dict(types.constants)
        parts |= _code(analysed, used, types, kernel.source)
        parts["own_structs"] = [types.definition(n) for n in types.structs if n not in parts["all"]]
        parts["own_constants"] = {n: v for n, v in types.constants.items() if n not in public}
    probes = [(identifier(p.name), *map(c_string, p[1:])) for p in kernel.probes]
    values = parts | {"names": names, "probes": probes, "constants": public, "setting": setting}
    values |= {"copied": types.changed_inputs, "number": types.number, "kernel": kernel.source.name}
    files = ("controller.h", "controller.c", "controller_design.c")
    reads = {member for struct, member in types.touched if struct == "Measurements"}
    return Library(
        setting,
        {name: render(name, **values) for name in files},
        frozenset(reads | ({"enabled"} if analysed.rests else set())),
        any(map(_counts_on_time, used)),
    )


def render(name: str, **values: Any) -> str:
    """Return the file of this name from its template."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["comment"] = lambda text: "\n".join(comment(text))
    return templates.get_template(f"{name}.jinja").render(**values)


def _used_functions(analysed: Analysed, roots: list[str]) -> list[Node]:
    """Return the functions that the entry points reach, each after those that it calls."""
    found: dict[str, Node] = {}

    def visit(name: str, callers: tuple[str, ...]) -> None:
        function = analysed.functions[name]
        for node in walk(function.body):
            if (called := callee(node)) in (*callers, name):
                raise refusal(node.pos, "recursion, whose stack has no bound,", "write a loop")
            if called in analysed.functions and called not in found:
                visit(called, (*callers, name))
        found[name] = function

    for root in roots:
        visit(root, ())
    # A file cimports only those that were analysed before it, and the kernel comes last.
    files = list(dict.fromkeys(node.pos[0].filename for node in analysed.functions.values()))
    return sorted(found.values(), key=lambda node: files.index(node.pos[0].filename))


def _constants(analysed: Analysed) -> dict[str, Any]:
    scopes = (analysed.scope, *analysed.blocks)
    return {entry.cname: entry for scope in scopes for entry in scope.entries.values()}


def _structs(analysed: Analysed, types: Declarations) -> dict[str, Any]:
    """Return the header's structs."""
    step = analysed.functions[analysed.scope.lookup("step").cname]
    controller, *others = (argument.type.base_type for argument in step.type.args)
    for struct in (*others, controller):
        types.declare(struct, "", step.pos)
    interface = {}
    for name, table in _TABLES.items():
        remarks = {}
        for signal in table:
            is_used = (name, signal.name) in types.touched
            is_used |= signal.name == "enabled" and analysed.rests
            unused = " (not read)" if name in INPUTS else " (not set)"
            unit = f"[{signal.unit}] " if signal.unit else ""
            remarks[signal.name] = f"{unit}{signal.description}{unused * (not is_used)}"
        interface[name] = types.definition(name, remarks)
    own = [types.definition(name) for name in types.structs if name not in INTERFACE]
    return {"interface": interface, "structs": own, "all": {*types.structs}}


def _design(analysed: Analysed, types: Declarations, values: Mapping[str, Any]) -> list[str]:
    """Return the statements that give a zeroed controller its design."""
    tables, statements = [], []
    for member in types.members(analysed.scope.lookup("Controller").type):
        name = identifier(member.name)
        lines = types.initialiser(member.type, values[member.name], member.name, INDENT)
        if not lines:
            continue
        if member.type.is_array or member.type.is_struct:
            declared = types.declare(member.type, f"designed_{name}", member.pos)
            tables.append(f"static const {declared} = " + "\n".join(lines) + ";")
            statements.append(f"memcpy(&c->{name}, &designed_{name}, sizeof c->{name});")
        else:
            statements.append(f"c->{name} = {'(Complex)' * member.type.is_complex}{lines[0]};")
    return [*tables, "memset(c, 0, sizeof *c);", *statements]


def _code(
    analysed: Analysed, used: list[Node], types: Declarations, source: Path
) -> dict[str, Any]:
    helpers: set[str] = set()
    texts, file = [], None
    for function in used:
        if function.pos[0].filename != file:
            file = function.pos[0].filename
            texts.append("\n".join(comment(_heading(Path(file), types, source))))
        texts.append(Function(function, analysed.functions, types, helpers).text())
    definitions = helper_definitions(helpers, types.suffix)
    return {"functions": texts, "helpers": definitions, "has_pi": "PI" in helpers}


def _heading(file: Path, types: Declarations, source: Path) -> str:
    if file.suffix == ".pxd":
        name = f"blocks/{file.name}" if file.is_relative_to(PACKAGE) else file.name
        about = types.source(str(file)).opening()
    else:
        name = source.name
        about = ast.get_docstring(ast.parse(source.read_text(encoding="utf-8-sig"))) or ""
    return f"{f'==== {name} ':=<90}\n{about}"


def _counts_on_time(function: Node) -> bool:
    def is_time(node: Node) -> bool:
        is_member = kind(node) == "AttributeNode" and node.attribute == "t"
        return is_member and "Measurements" in str(node.obj.type)

    nodes = list(walk(function.body))
    signs = sum(
        is_time(bare(node.operand1)) and bare(node.operand2).constant_result == 0
        for node in nodes
        if kind(node) == "PrimaryCmpNode" and node.cascade is None
    )
    return sum(map(is_time, nodes)) > signs

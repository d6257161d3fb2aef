"""Types, structs and numbers in the C of one precision."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from fmu_build.errors import BuildError
from fmu_build.firmware.analysis import CType, Node, kind, refusal, walk
from fmu_build.firmware.effects import bare, callee, path, targets
from fmu_build.firmware.library import FILE_NAMES, MEMORY
from fmu_build.firmware.text import INDENT, SourceFile, comment, identifier, with_remark, wrapped

INPUTS = ("Measurements", "References")
INTERFACE = (*INPUTS, "Command")
_INTEGERS = {"bint": "int", "Py_ssize_t": "ptrdiff_t", "PY_LONG_LONG": "long long"}
_USE_DOUBLE = "scale it, or export with --precision double"


class Declarations:
    """Names the types that some functions use, and keeps only the members that they touch.

    Attributes
    ----------
    touched : set of (str, str)
        Each struct and member that the functions name, by the struct's own name.
    changed_inputs : set of str
        Those of `INPUTS` that the functions may write to.
    """

    def __init__(
        self, functions: Iterable[Node], constants: Mapping[str, Any], single: bool
    ) -> None:
        self.suffix = "f" if single else ""
        self.source = cache(SourceFile)
        self.structs: dict[str, CType] = {}
        """By C name, each after those that it contains."""
        self.constants: dict[str, int] = {}
        self.touched: set[tuple[str, str]] = set()
        self.changed_inputs: set[str] = set()
        self._enums = constants
        self._names: dict[str, str] = {}
        self._whole = {*INTERFACE}
        for function in functions:
            self._survey(function.body)

    def _survey(self, body: Node) -> None:
        exposed = list(targets(body))
        for node in walk(body):
            if kind(node) == "AttributeNode" and (owner := _struct_of(node.obj.type)):
                self.touched.add((owner.name, node.attribute))
            elif kind(node) == "DictNode" and node.type.is_struct:
                self._whole.add(node.type.name)
            elif kind(node) == "AmpersandNode":
                exposed.append(member := node.operand)
                # A pointer to a number may be indexed on to the members after it.
                if kind(member) == "AttributeNode" and member.type.is_numeric:
                    self._whole.add(getattr(_struct_of(member.obj.type), "name", ""))
            elif (kind(node) == "TypecastNode" and node.type.is_ptr) or callee(node) in MEMORY:
                # Its bytes may be taken for something else's.
                for operand in getattr(node, "args", None) or (node, node.operand):
                    self.keep_whole(bare(operand).type)
        for access in exposed:
            owners = (_struct_of(step.type) for step in path(access)[1:] if step.type.is_ptr)
            self.changed_inputs.update(o.name for o in owners if o and o.name in INPUTS)

    def keep_whole(self, of: CType) -> None:
        """Keep all members of the structs that a type holds or points to."""
        while of.is_array:
            of = of.base_type
        if struct := _struct_of(of):
            self._whole.add(struct.name)
            for member in struct.scope.var_entries:
                if not member.type.is_ptr:
                    self.keep_whole(member.type)

    def file_name(self, cython_name: str, name: str) -> str:
        """Return the C name of a function, struct or constant, which no other has."""
        if cython_name not in self._names:
            self._names[cython_name] = identifier(name, FILE_NAMES | {*self._names.values()})
        return self._names[cython_name]

    def constant(self, entry: Any) -> str:
        """Return the name of a member of an enum."""
        value = entry.enum_int_value
        if value is None:
            value = getattr(entry.value_node, "constant_result", None)
        if not isinstance(value, int):
            raise refusal(entry.pos, f"the constant {entry.name}", "give it a plain number")
        self.constants[name := self.file_name(entry.cname, entry.name)] = value
        return name

    def declare(self, of: CType, name: str, position: Any) -> str:
        """Return the declaration of a name, or of none for a cast."""
        of, qualifier = _resolved(of), "const " * of.is_const
        if of.is_array:
            size = re.sub(r"__pyx_e_\w+", lambda m: self.constant(self._enums[m[0]]), str(of.size))
            size = re.sub(r"^\(([^()]*)\)$", r"\1", size).replace("None", "")
            name = f"({name})" if name.startswith("*") else name
            return self.declare(of.base_type, f"{name}[{size}]", position)
        if of.is_ptr:
            target = of.base_type
            is_input = _resolved(target).is_struct and _resolved(target).name in INPUTS
            is_kept = is_input and not target.is_const and target.name not in self.changed_inputs
            return "const " * is_kept + self.declare(target, f"*{name}", position)
        return f"{qualifier}{self._base(of, position)} {name}".rstrip()

    def _base(self, of: CType, position: Any) -> str:
        if of.is_complex:
            return "Complex"
        if of.is_float:
            return "Real"
        if of.is_void:
            return "void"
        if of.is_enum:
            return "int"
        if of.is_int:
            spelt = str(of.empty_declaration_code())
            return re.sub(r"\w+", lambda word: _INTEGERS.get(word[0], word[0]), spelt)
        if not of.is_struct or of.scope is None:
            raise refusal(position, f"the type {of}", "use numbers, arrays, structs and pointers")
        name = self.file_name(of.cname, of.name)
        if name not in self.structs:
            for member in self.members(of):
                if _holds_pointer(member.type) and _struct_of(member.type) is of:
                    raise refusal(member.pos, "a struct that points to its kind", "use an index")
                self.declare(member.type, "", member.pos)
            self.structs[name] = of
        return name

    def members(self, struct: CType) -> list[Any]:
        """Return the members that a struct keeps."""
        every = list(struct.scope.var_entries)
        if struct.name in self._whole:
            return every
        return [m for m in every if (struct.name, m.name) in self.touched] or every[:1]

    def definition(self, name: str, remarks: Mapping[str, str] | None = None) -> str:
        """Return the typedef of a struct, with its source's comments or else with `remarks`."""
        struct = self.structs[name]
        file, line, _ = struct.entry.pos
        source = self.source(file.filename)
        lines = [] if remarks else comment(source.above(line))
        lines.append("typedef struct {")
        kept, heading = self.members(struct), ""
        for member in struct.scope.var_entries:
            is_new_line, line = member.pos[1] != line, member.pos[1]
            heading = (is_new_line and source.above(line)) or heading
            if member in kept:
                code = f"{self.declare(member.type, identifier(member.name), member.pos)};"
                remark = remarks[member.name] if remarks else source.beside(line) * is_new_line
                lines += [*comment(heading, INDENT), *with_remark(code, remark, INDENT)]
                heading = ""
        return "\n".join([*lines, f"}} {name};"])

    def number(self, value: float) -> str:
        """Return the shortest literal for a value in this precision, which must hold it."""
        return c_real(value, bool(self.suffix))

    def literal(self, value: float, position: Any) -> str:
        """Return a number of the source, refusing one that would turn into 0 or infinity."""
        if not self._holds(value):
            raise refusal(position, f"{value:g}, which is beyond single precision,", _USE_DOUBLE)
        return self.number(value)

    def _holds(self, value: float) -> bool:
        limits = np.finfo(np.float32)
        is_special = value == 0 or not math.isfinite(value)
        return (
            not self.suffix or is_special or float(limits.tiny) <= abs(value) <= float(limits.max)
        )

    def initialiser(self, of: CType, value: Any, name: str, indent: str) -> list[str]:
        """Return the lines that give the member `name` a value of the design; none for zero."""
        of = _resolved(of)
        if of.is_struct:
            parts = [
                (f".{identifier(m.name)} = ", m.type, value[m.name], f"{name}.{m.name}")
                for m in self.members(of)
            ]
        elif of.is_array:
            parts = [("", of.base_type, each, f"{name}[{n}]") for n, each in enumerate(value)]
        else:
            return [self._scalar(of, value, name)] if value else []
        inner = indent + INDENT
        found = [(label, self.initialiser(t, v, n, inner)) for label, t, v, n in parts]
        while found and not found[-1][1]:
            found.pop()
        if of.is_array:  # its gaps need a value
            zero = _zero(of.base_type, self)
            found = [(label, lines or [zero]) for label, lines in found]
        items = [[label + lines[0], *lines[1:]] for label, lines in found if lines]
        if not items:
            return []
        if of.is_array and _resolved(of.base_type).is_numeric:
            row = ", ".join(item[0] for item in items)
            is_short = len(row) + len(indent) < 70
            body = [] if is_short else wrapped(row, indent + INDENT)
            return [f"{{{row}}}"] if is_short else ["{", *body, f"{indent}}}"]
        blocks = ("\n".join(item).join((indent + INDENT, ",")) for item in items)
        return ["{", *"\n".join(blocks).split("\n"), f"{indent}}}"]

    def _scalar(self, of: CType, value: Any, name: str) -> str:
        if of.is_complex:
            parts = (self._scalar(of.real_type, part, name) for part in (value.real, value.imag))
            return f"{{{', '.join(parts)}}}"
        if not of.is_float:
            return f"{int(value)}{'u' * (not of.signed)}"
        if not self._holds(value) and abs(value) > 1:
            raise BuildError(
                f"the design gives {name} = {value:g}, beyond single precision; {_USE_DOUBLE}"
            )
        return self.number(value)


def c_real(value: float, single: bool) -> str:
    """Return the shortest literal of the type ``Real`` for a value."""
    if not math.isfinite(value):
        text = "NAN" if math.isnan(value) else "INFINITY"
        return "-" * bool(value < 0) + "(Real)" * (not single) + text
    return f"{np.float32(value)!s}f" if single else repr(float(value))


def _resolved(of: CType) -> CType:
    while of.is_typedef or of.is_cv_qualified:
        of = of.typedef_base_type if of.is_typedef else of.cv_base_type
    return of


def _struct_of(of: CType | None) -> CType | None:
    """Return the struct that a type is or points to."""
    if of is None:
        return None
    of = _resolved(_resolved(of).base_type if of.is_ptr else of)
    return of if of.is_struct and not of.is_complex else None


def _holds_pointer(of: CType) -> bool:
    return bool(of.is_ptr or (of.is_array and _holds_pointer(of.base_type)))


def _zero(of: CType, declarations: Declarations) -> str:
    of = _resolved(of)
    if of.is_array:
        return f"{{{_zero(of.base_type, declarations)}}}"
    if of.is_complex:
        return "{0, 0}"
    if of.is_struct:
        first = declarations.members(of)[0]
        return f"{{.{identifier(first.name)} = {_zero(first.type, declarations)}}}"
    return "0"

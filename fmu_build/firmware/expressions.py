"""A kernel's expressions as C."""

from Cython.Compiler.PyrexTypes import c_long_type

from fmu_build.firmware.analysis import CType, Node, kind, refusal
from fmu_build.firmware.effects import bare, callee
from fmu_build.firmware.evaluation import (
    AND,
    ATOM,
    BITS,
    CHOICE,
    COMPARISON,
    OR,
    PRODUCT,
    SUM,
    UNARY,
    Code,
    Evaluation,
    call,
)
from fmu_build.firmware.library import CONSTANTS, MATH, MEMORY, TESTS
from fmu_build.firmware.text import identifier

_LEVELS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "%": PRODUCT}
_COMPLEX = {"+": "c_add", "-": "c_sub", "*": "c_mul", "/": "c_div"}
_BINARY = ("AddNode", "SubNode", "MulNode", "DivNode", "ModNode", "PowNode", "IntBinopNode")
SUBSET = "see the subset in docs/firmware.md"


class Expressions(Evaluation):
    """Translates the expressions of one function."""

    def condition(self, node: Node) -> Code:
        """Translate an expression of which only the truth matters."""
        node = bare(node)
        if kind(node) == "CoerceToBooleanNode":
            return self.condition(node.arg)
        if kind(node) == "BoolBinopNode":
            symbol, level = ("&&", AND) if node.operator == "and" else ("||", OR)
            sides = self.condition(node.operand1), self.later(self.condition, node.operand2)
            texts = (side.text if side.level == level else side.at(BITS) for side in sides)
            return Code(f" {symbol} ".join(texts), level)
        return self._truth(self.value(node), node.type)

    def _truth(self, code: Code, of: CType) -> Code:
        if of.is_complex:
            zero = self.helper("c_of", Code("0"), Code("0"))
            return Code(f"!{self.helper('c_equal', code, zero).text}", UNARY)
        if str(of) == "bint" and code.level not in (CHOICE, PRODUCT):
            return code
        return Code(f"{code.at(SUM)} != 0", COMPARISON)

    def value(self, node: Node) -> Code:
        """Translate an expression."""
        node = bare(node)
        if node.type is not None and node.type.is_pyobject:
            raise refusal(node.pos, "a Python object", SUBSET)
        match kind(node):
            case "IntNode":
                digits = str(node.value).lower().replace("_", "")
                text = digits if "x" in digits else str(node.constant_result)
                return _signed(text + node.unsigned + node.longness)
            case "FloatNode":
                return _signed(self.types.literal(float(node.value), node.pos))
            case "BoolNode":
                return Code(str(int(node.value)))
            case "NullNode":
                return Code("NULL")
            case "ImagNode":
                imag = self.types.literal(float(node.value), node.pos)
                return self.helper("c_of", Code("0"), Code(imag))
            case "NameNode":
                return self._name(node)
            case "ResultRefNode":
                return self._bound[id(node)]
            case "AttributeNode" if node.obj.type.is_numeric and not node.obj.type.is_complex:
                return self.value(node.obj) if node.attribute == "real" else Code("0")
            case "AttributeNode":
                arrow = "->" if node.obj.type.is_ptr else "."
                return Code(f"{self.value(node.obj).at(ATOM)}{arrow}{identifier(node.attribute)}")
            case "IndexNode":
                base, index = self.in_order([node.base, node.index])
                return Code(f"{base.at(ATOM)}[{index.text}]")
            case "AmpersandNode" | "UnaryMinusNode" | "UnaryPlusNode" | "TildeNode":
                operand = self.value(node.operand)
                if node.type.is_complex:
                    return self.helper("c_neg", operand) if node.operator == "-" else operand
                return Code(node.operator + operand.at(ATOM), UNARY)
            case "NotNode":
                return Code(f"!{self.condition(node.operand).at(ATOM)}", UNARY)
            case "CoerceToBooleanNode":
                return self.condition(node)
            case "CoerceToComplexNode":
                return self.converted(self.value(node.arg), node.arg, node.type)
            case "TypecastNode":
                return self._cast(node)
            case "SizeofTypeNode" | "SizeofVarNode":
                of = getattr(node, "arg_type", None) or node.operand.type
                return Code(f"sizeof({self.types.declare(of, '', node.pos)})")
            case "PrimaryCmpNode":
                return self._comparison(node)
            case "BoolBinopNode":
                return self._either(node)
            case "CondExprNode":
                return self._choice(node)
            case "EvalWithTempExprNode":
                return self._with_temporary(node)
            case "SimpleCallNode":
                code = self._function_call(node)
                if self.effects.is_writer(callee(node) or ""):
                    self._writers.add(code.text.partition("(")[0])
                return code
            case "DictNode" if node.type.is_struct:
                return self._struct(node)
            case name if name in (*_BINARY, "BitwiseOrNode"):
                return self.arithmetic(node.operator, node.operand1, node.operand2, node.type)
        raise refusal(node.pos, f"this expression ({kind(node).removesuffix('Node')})", SUBSET)

    def _name(self, node: Node) -> Code:
        entry = node.entry
        if node.name in self.variables:
            return Code(self.variables[node.name])
        if entry.cname == "M_PI":
            self._helpers.add("PI")
            return Code("PI")
        if entry.cname in CONSTANTS:
            return _signed(self.types.number(CONSTANTS[entry.cname]))
        if entry.is_const and entry.type.is_int | entry.type.is_enum:
            return Code(self.types.constant(entry))
        raise refusal(node.pos, f"{node.name}, which is no local variable,", SUBSET)

    def _cast(self, node: Node) -> Code:
        if str(node.type) == "bint":
            return Code(f"{self.value(node.operand).at(SUM)} != 0", COMPARISON)
        operand = self.value(node.operand)
        if node.type.is_complex:
            return self.converted(operand, node.operand, node.type)
        return Code(f"({self.types.declare(node.type, '', node.pos)}){operand.at(UNARY)}", UNARY)

    def arithmetic(self, operator: str, left: Node, right: Node, result: CType) -> Code:
        """Translate an operation, with C's division and remainder as in the compiled kernel."""
        if result.is_complex:
            return self._complex(operator, left, right)
        a, b = self.in_order([left, right])
        if result.is_float and not (left.type.is_float or right.type.is_float):
            a = Code(f"(Real){a.at(UNARY)}", UNARY)
        if operator == "**":
            if not result.is_float:
                raise refusal(left.pos, "a power of integers", "multiply, or shift")
            is_square = bare(right).constant_result == 2
            return self.helper("square_of", a) if is_square else self._math("pow", a, b)
        if result.is_float and operator == "%":
            return self._math("fmod", a, b)
        symbol = "/" if operator == "//" else operator
        if symbol not in _LEVELS:
            return Code(f"{a.at(UNARY)} {symbol} {b.at(UNARY)}", BITS)
        level = _LEVELS[symbol]
        code = Code(f"{a.at(level)} {symbol} {b.at(level + 1)}", level)
        return self._math("floor", code) if result.is_float and operator == "//" else code

    def _complex(self, operator: str, left: Node, right: Node) -> Code:
        sides = [bare(left), bare(right)]
        sides = [side.arg if kind(side) == "CoerceToComplexNode" else side for side in sides]
        codes = self.in_order(sides)
        is_real = [not side.type.is_complex for side in sides]
        if operator == "*" and sum(is_real) == 1:
            return self.helper("c_scale", *(codes if is_real[0] else codes[::-1]))
        a, b = (
            self.helper("c_of", code, Code("0")) if real else code
            for code, real in zip(codes, is_real, strict=True)
        )
        if operator in _COMPLEX:
            return self.helper(_COMPLEX[operator], a, b)
        power = bare(sides[1]).constant_result
        if operator == "**" and isinstance(power, int | float) and power in range(1, 65):
            return self.helper("c_power", a, Code(str(int(power))))
        raise refusal(left.pos, f"this complex {operator}", "use products, or a whole power")

    def _math(self, name: str, *arguments: Code) -> Code:
        return call(name + self.types.suffix, arguments)

    def _comparison(self, node: Node) -> Code:
        links = [node]
        while links[-1].cascade is not None:
            links.append(links[-1].cascade)
        operands = [node.operand1, *(link.operand2 for link in links)]
        if len(links) > 1 and any(map(self.effects.writes, operands[1:])):
            raise refusal(node.pos, "a chain of comparisons with effects", "assign the call first")
        codes, texts = self.in_order(operands), []
        for n, link in enumerate(links):
            (left, right), (a, b) = operands[n : n + 2], codes[n : n + 2]
            operator = {"is": "==", "is_not": "!="}.get(link.operator, link.operator)
            if operator in ("in", "not_in"):
                raise refusal(node.pos, "a search with `in`", "write a loop")
            if left.type.is_complex or right.type.is_complex:
                a, b = self.converted(a, left, right.type), self.converted(b, right, left.type)
                texts.append("!" * (operator == "!=") + self.helper("c_equal", a, b).text)
            else:
                is_negated = a.text.startswith("!")
                texts.append(f"{a.at(ATOM if is_negated else SUM)} {operator} {b.at(SUM)}")
        return Code(" && ".join(texts), AND if len(texts) > 1 else COMPARISON)

    def _either(self, node: Node) -> Code:
        """Translate `and` or `or` for its value, which is that of an operand."""
        first, second = bare(node.operand1), bare(node.operand2)
        if str(node.type) == "bint":
            return self.condition(node)
        a = self.value(first)
        a = self.kept(a, first) if self.effects.writes(first) else a
        test, a = self._truth(a, first.type), self.converted(a, first, node.type)
        b = self.converted(self.later(self.value, second), second, node.type)
        return _conditional(test, *((a, b) if node.operator == "or" else (b, a)))

    def _choice(self, node: Node) -> Code:
        test = getattr(node, "condition", None) or node.test
        if self._is_extremum(node) and (node.type.is_float or _fits_long(node.type)):
            name = "min" if bare(test).operator == "<" else "max"
            sides = (self.value(side) for side in (node.false_val, node.true_val))
            return self.helper(f"{name}_{'real' if node.type.is_float else 'int'}", *sides)
        condition = self.condition(test)
        yes, no = (
            self.converted(self.later(self.value, side), side, node.type)
            for side in (node.true_val, node.false_val)
        )
        return _conditional(condition, yes, no)

    @staticmethod
    def _is_extremum(node: Node) -> bool:
        """Cython has written `min` and `max` as choices between temporaries."""
        sides = (node.true_val, node.false_val) if kind(node) == "CondExprNode" else ()
        inner = (bare(s).operand if kind(bare(s)) == "TypecastNode" else bare(s) for s in sides)
        return bool(sides) and all(kind(bare(side)) == "ResultRefNode" for side in inner)

    def _with_temporary(self, node: Node) -> Code:
        code = self.value(first := node.temp_expression)
        rest = node.subexpression
        if self._still_writes(code) or (self._is_exposed(first) and self.effects.writes(rest)):
            code = self.kept(code, first)
        self._bound[id(node.lazy_temp)] = code
        return self.value(rest)

    def _function_call(self, node: Node) -> Code:
        name, arguments = callee(node) or "", node.args
        if name.startswith("__Pyx_c_conj"):
            return self.helper("c_conj", self.value(node.self))
        if name in self._functions:
            function = self._functions[name]
            expected = [argument.type for argument in function.type.args]
            if len(expected) != len(arguments) or function.type.optional_arg_count:
                raise refusal(function.pos, "an argument with a default", "always pass it")
            codes = self.in_order(arguments, expected)
            return call(self.types.file_name(name, function.entry.name), codes)
        codes = self.in_order(arguments or ())
        if name.startswith("__Pyx_c_abs"):
            return self.helper("c_abs", *codes)
        if getattr(node.function, "name", None) in ("abs", "labs") and node.type.is_int:
            if node.type.rank > c_long_type.rank:
                raise refusal(node.pos, "abs of an integer of 64 bits", "write -n if n < 0 else n")
            return self.helper("abs_int", *codes)
        if name in MATH or name.removesuffix("f") in MATH:
            return self._math(name if name in MATH else name[:-1], *codes)
        if name in TESTS:
            is_real = arguments[0].type.is_float
            return call(name, codes if is_real else [Code(f"(Real){codes[0].at(UNARY)}")])
        if name in MEMORY and "sizeof(" in codes[-1].text:
            return call(name, codes)
        if name in MEMORY:
            raise refusal(node.pos, f"{name} with a plain number of bytes", "use cython.sizeof")
        called = getattr(node.function, "name", "this function")
        raise refusal(node.pos, f"the call of {called}", SUBSET)

    def _struct(self, node: Node) -> Code:
        members = {member.name: member.type for member in node.type.scope.var_entries}
        names = [str(item.key.value) for item in node.key_value_pairs]
        if any(members[name].is_array for name in names):
            raise refusal(node.pos, "an array among a struct's values", "assign it by itself")
        values = [item.value for item in node.key_value_pairs]
        codes = self.in_order(values, [members[name] for name in names])
        labels = (
            [""] * len(names) if names == [*members] else [f".{identifier(n)} = " for n in names]
        )
        items = ", ".join(label + code.text for label, code in zip(labels, codes, strict=True))
        return Code(f"({self.types.declare(node.type, '', node.pos)}){{{items}}}")


def _fits_long(of: CType) -> bool:
    """Tell whether a ``long`` stands in for an integer type, also where it has 32 bits."""
    return bool(of.signed and of.rank <= c_long_type.rank)


def _signed(text: str) -> Code:
    return Code(text, UNARY if text.startswith(("-", "(")) else ATOM)


def _conditional(test: Code, yes: Code, no: Code) -> Code:
    condition = test.text if test.level in (OR, AND, COMPARISON) else test.at(UNARY)
    return Code(f"{condition} ? {yes.at(OR)} : {no.text}", CHOICE)

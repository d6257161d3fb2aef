"""Parses expressions, equations and statements (appendix A.2.6 and A.2.7 of the specification)."""

from collections.abc import Callable
from typing import TypeVar

from fmu_build.frontend.language import syntax
from fmu_build.frontend.language.syntax import Node, Operation, Part, Reference
from fmu_build.frontend.language.tokens import Tokens

_Item = TypeVar("_Item")

_OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _POWER = range(7)
_PRECEDENCE = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "<>"), _RELATION),
    **dict.fromkeys(("+", "-", ".+", ".-"), _SUM),
    **dict.fromkeys(("*", "/", ".*", "./"), _PRODUCT),
    **dict.fromkeys(("^", ".^"), _POWER),
}
_BLOCK_ENDS = {
    *("end", "else", "elseif", "elsewhen", "equation", "algorithm", "initial"),
    *("public", "protected", "external", "annotation"),
}


class ClauseParser(Tokens):
    """The part of the grammar that holds no declarations."""

    def listed(self, item: Callable[[], _Item], separator: str = ",") -> tuple[_Item, ...]:
        """Take one or more items."""
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return tuple(items)

    def expression(self) -> Node:
        """Take an expression."""
        place = self.place
        if self.accept("if"):
            return self._if_expression()
        limits = self.listed(lambda: self._operation(_OR), ":")
        if len(limits) > 3:
            raise self.expected("a range of two or three parts")
        return Operation(place, ":", limits) if len(limits) > 1 else limits[0]

    def _if_expression(self) -> Node:
        condition = self.expression()
        self.expect("then")
        result = self.expression()
        if self.accept("elseif"):
            otherwise = self._if_expression()
        else:
            self.expect("else")
            otherwise = self.expression()
        return Operation(condition.place, "if", (condition, result, otherwise))

    def _operation(self, lowest: int) -> Node:
        place = self.place
        left: Node
        if lowest <= _NOT and self.accept("not"):
            left = Operation(place, "not", (self._operation(_RELATION),))
        elif lowest <= _POWER and (sign := self.accept("+", "-", ".+", ".-")):
            left = Operation(place, sign[-1], (self._operation(max(lowest, _PRODUCT)),))
        else:
            left = self._primary()
        while (level := _PRECEDENCE.get(self.current, -1)) >= lowest:
            left = Operation(place, self.advance(), (left, self._operation(level + 1)))
            if level in (_RELATION, _POWER) and _PRECEDENCE.get(self.current) == level:
                raise self.expected("parentheses that say which comes first")
        return left

    def _primary(self) -> Node:
        place, word = self.place, self.current
        if self.at_identifier() or word == ".":
            name = self.reference()
            return self._call(name) if self.current == "(" else name
        if word.isascii() and word.lstrip(".")[:1].isdigit():
            self.advance()
            return syntax.Literal(place, int(word) if word.isdigit() else float(word))
        if self.at_string():
            return syntax.Literal(place, self.string())
        if self.accept("true", "false"):
            return syntax.Literal(place, word == "true")
        if self.accept("initial", "pure"):
            return self._call(Reference(place, (Part(word),)))
        if self.accept("end"):
            return Operation(place, "end")
        if self.accept("("):
            return self._parenthesised()
        if self.accept("["):
            rows = self.listed(lambda: Operation(place, "[,]", self.listed(self.expression)), ";")
            self.expect("]")
            return Operation(place, "[;]", rows)
        if not self.accept("{"):
            raise self.expected("an expression")
        elements = self.listed(self.expression) if self.current != "}" else ()
        array: Node = Operation(place, "{}", elements)
        if len(elements) == 1 and self.accept("for"):
            array = syntax.Comprehension(place, elements[0], self._iterators())
        self.expect("}")
        return array

    def _parenthesised(self) -> Node:
        place = self.place
        elements = self.listed(lambda: None if self.current in (",", ")") else self.expression())
        self.expect(")")
        if self.current == "[":
            self.subscripts()
            return syntax.Refused(place, "subscripts after parentheses")
        return (
            elements[0] if len(elements) == 1 and elements[0] else syntax.Targets(place, elements)
        )

    def reference(self, subscripted: bool = True) -> Reference:
        """Take a dotted name."""
        place, is_global = self.place, bool(self.accept("."))
        parts = self.listed(
            lambda: Part(self.identifier(), self.subscripts() if subscripted else ()), "."
        )
        return Reference(place, parts, is_global)

    def subscripts(self) -> syntax.Subscripts:
        """Take subscripts or dimensions, if there are any."""
        if not self.accept("["):
            return ()
        found = self.listed(lambda: None if self.accept(":") else self.expression())
        self.expect("]")
        return found

    def _call(self, function: Reference, is_partial: bool = False) -> syntax.Call:
        arguments: list[Node] = []
        named: list[tuple[str, Node]] = []
        self.expect("(")
        while not self.accept(")"):
            if arguments or named:
                self.expect(",")
            if named or self.following == "=":
                name = self.identifier()
                self.expect("=")
                named.append((name, self._argument()))
            else:
                arguments.append(self._argument())
        return syntax.Call(function.place, function, tuple(arguments), tuple(named), is_partial)

    def _argument(self) -> Node:
        if self.accept("function"):
            return self._call(self.reference(), is_partial=True)
        value = self.expression()
        if self.accept("for"):
            return syntax.Comprehension(value.place, value, self._iterators())
        return value

    def _iterators(self) -> syntax.Iterators:
        return self.listed(
            lambda: (self.identifier(), self.expression() if self.accept("in") else None)
        )

    def block(self, sign: str) -> tuple[Node, ...]:
        """Take equations if `sign` is ``=``, and statements if it is ``:=``."""
        clauses = []
        while self.current not in _BLOCK_ENDS:
            clauses.append(self._clause(sign))
            self.description()
            self.annotation()
            self.expect(";")
        return tuple(clauses)

    def _clause(self, sign: str) -> Node:
        place = self.place
        clause: Node
        match word := self.accept("if", "for", "when", *(("while",) if sign == ":=" else ())):
            case "if":
                clause = self._if_clause(sign)
            case "for":
                clause = syntax.For(place, self._iterators(), self._after("loop", sign))
            case "while":
                clause = syntax.While(place, self.expression(), self._after("loop", sign))
            case "when":
                self.listed(lambda: (self.expression(), self._after("then", sign)), "elsewhen")
                clause = syntax.Refused(place, "when-clauses")
            case _:
                return self._simple_clause(sign)
        self.expect("end", word)
        return clause

    def _simple_clause(self, sign: str) -> Node:
        place = self.place
        if sign == ":=" and (word := self.accept("break", "return")):
            return syntax.Jump(place, word)
        left = self.expression()
        if isinstance(left, syntax.Call) and self.current != sign:
            return left
        self.expect(sign)
        return syntax.Equality(place, left, self.expression())

    def _if_clause(self, sign: str) -> Node:
        condition, then = self.expression(), self._after("then", sign)
        otherwise: tuple[Node, ...] = ()
        if self.accept("elseif"):
            otherwise = (self._if_clause(sign),)
        elif self.accept("else"):
            otherwise = self.block(sign)
        return syntax.If(condition.place, condition, then, otherwise)

    def _after(self, word: str, sign: str) -> tuple[Node, ...]:
        self.expect(word)
        return self.block(sign)

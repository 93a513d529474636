"""SPARQL's expressions and aggregates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TypeAlias

from rulec.expr.library import FUNCTIONS, suggestion
from rulec.expr.parsing.source import MAX_NESTING, MAX_OPERATORS, ParseNode, kind
from rulec.expr.parsing.terms import TermReader
from rulec.expr.tree import Aggregate, Call, Exists, Expression, Variable
from rulec.rdf.terms import iri

# Where aggregates are allowed, each is replaced by a variable and noted here. None where they are not.
Aggregates: TypeAlias = dict[Aggregate, Variable] | None

AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_CONSTANTS = ("IRI", "PREFIXED", "string", "NUMBER", "SIGNED_NUMBER", "TRUE", "FALSE")
_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}
_KEYWORDS = [*(name for name in FUNCTIONS if name.isidentifier() and name != "IN"), *AGGREGATES, *_SYNONYMS]


class ExpressionReader(TermReader, ABC):
    operators = 0
    fewer_operators = "VALUES can list any number of alternatives"

    @abstractmethod
    def group(self, syntax: ParseNode) -> object:
        """The pattern of an EXISTS."""

    def expression(self, syntax: ParseNode, aggregates: Aggregates = None) -> Expression:
        def each(parts: list[ParseNode]) -> tuple[Expression, ...]:
            return tuple([self.expression(part, aggregates) for part in parts])

        # IRIs and plain strings are free: a long list of them is one test of ids.
        self.operators += kind(syntax) not in ("IRI", "PREFIXED", "string") or len(getattr(syntax, "children", "")) > 1
        if self.operators > MAX_OPERATORS:
            message = f"the expressions have more than {MAX_OPERATORS:,} operators and operands"
            raise self.source.error(message, syntax, self.fewer_operators)
        match kind(syntax):
            case "expression":
                return Call("||", each(syntax.children))
            case "conjunction":
                return Call("&&", each(syntax.children))
            case "relation":
                left, sign, right = syntax.children
                return _negated(sign == "!=", Call("=" if sign == "!=" else str(sign), each([left, right])))
            case "membership":
                needle, negation, *members = syntax.children
                tested = self.expression(needle, aggregates)
                # Any number of constants are one list in SQL, so they do not count.
                listed = [self.node(m) if kind(m) in _CONSTANTS else self.expression(m, aggregates) for m in members]
                return _negated(negation is not None, Call("IN", (tested, *listed)))
            case "sum" | "product" | "signed_product":
                return self._arithmetic(syntax, aggregates)
            case "unary":
                sign, operand = syntax.children
                return Call(str(sign), each([operand]))
            case "exists":
                negation, group = syntax.children
                return _negated(negation is not None, Exists(self.group(group)))
            case "call":
                return self._call(syntax, aggregates)
        return self.node(syntax)

    def _arithmetic(self, syntax: ParseNode, aggregates: Aggregates) -> Expression:
        if len(syntax.children) > 2 * MAX_NESTING:
            raise self.source.error(f"more than {MAX_NESTING} arithmetic operators in a row", syntax)
        parts = iter(syntax.children)
        result = self.expression(next(parts), aggregates)
        for part in parts:
            sign, operand = ("+", part) if kind(part) == "signed_product" else (str(part), next(parts))
            result = Call(sign, (result, self.expression(operand, aggregates)))
        return result

    def _call(self, syntax: ParseNode, aggregates: Aggregates) -> Expression:
        head, distinct, listed, separator = syntax.children
        name = self._function_name(head, len(listed.children))
        star = listed.children == ["*"]
        if star and name != "COUNT":
            raise self.source.error("only COUNT takes *", listed)
        if separator is not None and name != "GROUP_CONCAT":
            raise self.source.error("only GROUP_CONCAT takes a SEPARATOR", separator)
        if name in AGGREGATES:
            if aggregates is None:
                hint = "aggregates belong in SELECT, HAVING and ORDER BY, and do not nest"
                raise self.source.error(f"{name} cannot be used here", head, hint)
            argument = None if star else self.expression(listed.children[0])
            between = " " if separator is None else self.string(separator)
            return aggregates.setdefault(Aggregate(name, argument, distinct is not None, between), self.fresh())
        if distinct is not None and kind(head) == "NAME":
            raise self.source.error("only an aggregate takes DISTINCT", distinct)
        arguments = [self.expression(part, aggregates) for part in listed.children]
        if name == "BOUND" and kind(listed.children[0]) != "VAR":
            raise self.source.error("BOUND takes a variable", listed)
        if name == "IRI" and self.base is not None:
            arguments.append(iri(self.base))
        return Call(name, tuple(arguments), self.source.place(head))

    def _function_name(self, head: ParseNode, arity: int) -> str:
        name: str = head.upper() if kind(head) == "NAME" else self.term(head).lexical
        if kind(head) == "NAME" and name not in _KEYWORDS:
            raise self.source.error(f"unknown function {head}", head, suggestion(name, _KEYWORDS))
        # An unknown IRI is good syntax. It is refused when it is translated.
        arities = FUNCTIONS[name].arities if name in FUNCTIONS else (1,) if name in _KEYWORDS else ()
        if arities and arity not in arities:
            wanted = " or ".join(map(str, arities))
            raise self.source.error(f"{name} takes {wanted} argument{'s' * (wanted != '1')}, not {arity}", head)
        return _SYNONYMS.get(name, name)


def _negated(negate: bool, expression: Expression) -> Expression:
    return Call("!", (expression,)) if negate else expression

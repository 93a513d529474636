"""The tree of an expression."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, is_dataclass, replace
from enum import StrEnum
from functools import cache
from typing import Any, TypeAlias, TypeVar

from rulec.diagnostics import Position
from rulec.rdf.terms import Term


@dataclass(frozen=True, order=True)
class Variable:
    name: str

    def __str__(self) -> str:
        return self.name

    @property
    def hidden(self) -> bool:
        """Whether it stands for a blank node or an intermediate result, under a name that no user can write."""
        return self.name.startswith(("_:", "#"))


Node: TypeAlias = Variable | Term


@dataclass(frozen=True)
class Call:
    """An operator by its sign, a built-in function by its name in capitals, a cast by its datatype, or a ValueTest."""

    function: str
    arguments: tuple[Expression, ...]
    position: Position | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Exists:
    pattern: Any  # of the language around the expression


Expression: TypeAlias = Variable | Term | Call | Exists


@dataclass(frozen=True)
class Filter:
    """Keeps the solutions for which the expression is true, and not false or an error."""

    expression: Expression

    @property
    def variables(self) -> frozenset[str]:
        return frozenset(variable.name for variable in find(self.expression, Variable))


@dataclass(frozen=True)
class Aggregate:
    function: str
    argument: Expression | None  # None for COUNT(*)
    distinct: bool = False
    separator: str = " "


class ValueTest(StrEnum):
    """OWL's operators on the values of literals. The spaces keep their names out of reach of a query.

    They are not SPARQL's: to OWL, the integer 1 and the double 1 differ, and so does one instant in two time zones.
    """

    SAME = "same value"  # both are well-typed literals of supported datatypes, with one value
    DIFFERENT = "different value"  # likewise, with two
    INSIDE = "in datatype"  # the first is such a literal, and the supported datatype on the right holds its value
    OUTSIDE = "outside datatype"  # the first is a literal of a supported datatype, and the other one does not hold it
    SUPPORTED = "supported datatype"  # of one operand
    MEETS = "meets facet"  # the first is a literal within the facet and its limit, such as xsd:minInclusive 18
    FAILS = "fails facet"  # the facet applies to that literal, and rules it out


class Skolem(StrEnum):
    """What BNODE and UUID are in a rule: functions of a match, so that every run makes the same term.

    The arguments are a string that names the call, and then the terms of the match. No query can write these names.
    """

    BLANK = "skolem node"
    NAMED_BLANK = "named skolem node"  # BNODE's own argument comes first
    UUID = "skolem uuid"
    STRUUID = "skolem struuid"


def literal_operands(expression: Expression) -> tuple[Expression, ...]:
    """Some operands that have to be literals for the expression to be true."""
    match expression:
        case Call(ValueTest.SAME | ValueTest.DIFFERENT, operands):
            return operands
        case Call(ValueTest.INSIDE | ValueTest.OUTSIDE, operands):
            return operands[:1]
        case Call(ValueTest.MEETS | ValueTest.FAILS, (tested, _, limit)):
            return tested, limit
    return ()


def datatype_operands(expression: Expression) -> tuple[Expression, ...]:
    """Some operands that have to be supported datatypes for the expression to be true."""
    match expression:
        case Call(ValueTest.INSIDE | ValueTest.OUTSIDE, operands):
            return operands[1:]
    return ()


def conjuncts(expression: Expression) -> list[Expression]:
    """The parts that all have to be true."""
    if isinstance(expression, Call) and expression.function == "&&":
        return [test for part in expression.arguments for test in conjuncts(part)]
    return [expression]


def substitute(expression: Expression, replacement: Callable[[Variable], Expression]) -> Expression:
    """Replaces the variables, in the order written. The expression has no EXISTS, as none in a rule has."""
    assert not isinstance(expression, Exists)
    if isinstance(expression, Call):
        return replace(expression, arguments=tuple(substitute(part, replacement) for part in expression.arguments))
    return replacement(expression) if isinstance(expression, Variable) else expression


_Found = TypeVar("_Found")


def find(root: object, kind: type[_Found]) -> Iterator[_Found]:
    """Every part of `root`, in any tuples and dataclasses, that is a `kind`, in the order written."""
    stack = [root]
    while stack:
        part: Any = stack.pop()
        if isinstance(part, kind):
            yield part
        if parts := _parts_of(part.__class__):
            stack.extend(reversed(parts(part)))


@cache
def _parts_of(kind: type) -> Callable[[Any], Any] | None:
    if issubclass(kind, Term | Variable | Position):
        return None
    if issubclass(kind, tuple | list):
        return lambda items: items
    return (lambda node: vars(node).values()) if is_dataclass(kind) else None

"""An SQL expression that yields an RDF term, with what is known of that term before the query runs.

An error, or an unbound variable, is a NULL lexical form. Every function of values must pass that on.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import wraps
from typing import Any, TypeVar, cast

from rulec.expr.types import RESOURCES, tag_of, type_of
from rulec.rdf.terms import XSD, Term
from rulec.sql.build import FALSE, NULL, TRUE, all_of, case, quote


class Form(Enum):
    ID = auto()  # an id in the dictionary
    ROW = auto()  # the alias of a joined dictionary row, with the columns lexical, tag and value_type
    STRUCT = auto()  # a struct of those three
    TEXT = auto()  # the lexical form alone: tag and value_type are static
    NATIVE = auto()  # a BOOLEAN or an integer, standing for its canonical lexical form


_NAME = re.compile(r'[a-z]\w*(\.(\w+|"[^"]*"))*')


@dataclass(frozen=True)
class Value:
    sql: str
    form: Form
    types: frozenset[str]  # those it may be in; none if it is always an error
    nullable: bool = True
    static_tag: str | None = None
    constant: Term | None = None
    decoder: Callable[[], Value] | None = None  # for an ID: joins the dictionary, when that turns out to be needed
    has_owl_value: bool = False  # for a ROW: whether it also has the column owl_value

    @property
    def atomic(self) -> bool:
        """Whether the SQL may be repeated."""
        return self.constant is not None or not self.types or _NAME.fullmatch(self.sql) is not None

    @property
    def is_volatile(self) -> bool:
        """Whether two copies of the SQL might differ."""
        return "random()" in self.sql or "uuid()" in self.sql

    @property
    def lexical(self) -> str:
        if self.form is Form.NATIVE:
            return quote(self.constant.lexical) if self.constant else f"CAST({self.sql} AS VARCHAR)"
        return self.sql if self.form is Form.TEXT else self._field("lexical")

    @property
    def tag(self) -> str:
        return self._field("tag") if self.static_tag is None else quote(self.static_tag)

    @property
    def value_type(self) -> str:
        return quote(min(self.types)) if len(self.types) == 1 else self._field("value_type")

    @property
    def bound(self) -> str:
        if not self.nullable or not self.types:
            return TRUE if self.types else FALSE
        return f"({self.lexical if self.form in (Form.ROW, Form.STRUCT) else self.sql} IS NOT NULL)"

    def _field(self, name: str) -> str:
        return f"{self.sql}.{name}" if self.atomic else f"({self.sql}).{name}"

    def is_(self, types: str | Iterable[str]) -> str:
        """Whether the term is in one of the types. For an error the answer may be anything."""
        possible = self.types & ({types} if isinstance(types, str) else set(types))
        if not possible or possible == self.types:
            return TRUE if possible else FALSE
        if len(possible) == 1:
            return f"({self.value_type} = {quote(min(possible))})"
        return f"({self.value_type} IN ({', '.join(map(quote, sorted(possible)))}))"

    def with_lexical(self, lexical: str, types: frozenset[str] | None = None) -> Value:
        """A term with this one's tag. `types` narrows what that may be."""
        types = self.types & (types or self.types)
        if not types:
            return ERROR
        if self.static_tag is not None or types == {"string"}:
            return text(lexical, min(types), self.static_tag)
        return struct(lexical, self.tag, self.value_type, types)

    def decoded(self) -> Value:
        if self.form is not Form.ID:
            return self
        assert self.decoder is not None
        return self.decoder()


ERROR = Value("CAST(NULL AS VARCHAR)", Form.TEXT, frozenset(), static_tag="string")


def boolean(sql: str, *, nullable: bool = True) -> Value:
    return ERROR if sql == NULL else Value(sql, Form.NATIVE, frozenset({"boolean"}), nullable, XSD + "boolean")


def integer(sql: str, *, nullable: bool = True) -> Value:
    return ERROR if sql == NULL else Value(sql, Form.NATIVE, frozenset({"integer"}), nullable, XSD + "integer")


def text(lexical: str, value_type: str = "string", tag: str | None = None) -> Value:
    """A term of one type, by default with the tag that goes with it."""
    tag = tag or (value_type if value_type in RESOURCES or value_type == "string" else XSD + value_type)
    return ERROR if lexical == NULL else Value(lexical, Form.TEXT, frozenset({value_type}), static_tag=tag)


def struct(lexical: str, tag: str, value_type: str, types: frozenset[str]) -> Value:
    return Value(f"{{lexical: {lexical}, tag: {tag}, value_type: {value_type}}}", Form.STRUCT, types)


def constant(term: Term) -> Value:
    if term.datatype == XSD + "boolean" and term.lexical in (TRUE, FALSE):
        value = boolean(term.lexical)
    elif term.datatype == XSD + "integer" and re.fullmatch("0|-?[1-9][0-9]{0,17}", term.lexical):
        value = integer(f"({term.lexical})" if term.lexical.startswith("-") else term.lexical)
    else:
        value = text(quote(term.lexical), type_of(term), tag_of(term))
    return replace(value, nullable=False, constant=term)


_depth = ContextVar("_depth", default=0)
_LONGEST_INLINED = 300


def let(values: Sequence[Value], body: Callable[..., Value]) -> Value:
    """Gives `body` the values decoded and safe to repeat, so that SQL grows linearly with an expression's nesting.

    `body` must use no compound SQL but what it is given: DuckDB allows no subquery in a lambda, and plans its body
    twice. It also copies the operands of IN, `nullif` and its other macros, so only short ones are written in place.
    """
    given = [value.decoded() for value in values]
    if not all(value.types for value in given):
        return ERROR
    depth = _depth.get() + 1
    names = {index: f"v{depth}_{index}" for index, value in enumerate(given) if not value.atomic}
    reset = _depth.set(depth)
    try:
        result = body(*(replace(v, sql=names[i]) if i in names else v for i, v in enumerate(given)))
        if not names or not result.types:
            return result
        simple = "lambda " not in result.sql and "try(" not in result.sql
        short = all(len(given[index].sql) <= _LONGEST_INLINED or result.sql == name for index, name in names.items())
        if simple and short and all(result.sql.count(name) <= 1 for name in names.values()):
            return body(*given)
    finally:
        _depth.reset(reset)
    result = _packed(result) if result.form is Form.ROW else result
    arguments = ", ".join(given[index].sql for index in names)
    return replace(result, sql=f"invoke(lambda {', '.join(names.values())}: {result.sql}, {arguments})", constant=None)


def let_leniently(values: Sequence[Value], body: Callable[..., Value]) -> Value:
    """`let` for a body that need not fail when one of the values does."""

    def with_errors(*atoms: Value) -> Value:
        remaining = iter(atoms)
        return body(*(next(remaining) if value.types else value for value in values))

    return let([value for value in values if value.types], with_errors)


_Function = TypeVar("_Function", bound=Callable[..., Value])


def strict(function: _Function) -> _Function:
    """Applies `let` to a function's positional arguments."""

    @wraps(function)
    def bound(*values: Value, **options: Any) -> Value:
        return let(values, lambda *atoms: function(*atoms, **options))

    return cast(_Function, bound)


def with_sql(expressions: Sequence[str], body: Callable[..., str]) -> str:
    """`let` for plain SQL."""
    return let([*map(text, expressions)], lambda *values: text(body(*(value.sql for value in values)))).sql


def choose(*branches: tuple[str, Value]) -> Value:
    """The value of the first branch whose condition holds, else an error."""
    live = [(condition, value) for condition, value in branches if condition != FALSE]
    conditions = [condition for condition, _ in live]
    live = live[: conditions.index(TRUE) + 1] if TRUE in conditions else live
    if live and live[0][0] == TRUE:
        return live[0][1]
    results = [value for _, value in live if value.types]
    if not results:
        return ERROR
    if not _alike(results):
        live = [(condition, _packed(value.decoded())) for condition, value in live]
    sql = case(*((condition, value.sql if value.types else NULL) for condition, value in live))
    merged = _merged(sql, [value for _, value in live if value.types], nullable=True)
    return replace(merged, decoder=lambda: choose(*((condition, value.decoded()) for condition, value in live)))


def when(condition: str, value: Value) -> Value:
    return choose((condition, value))


def passing_errors(value: Value, *arguments: Value) -> Value:
    """For a result that reads only the tags or types of these arguments, and so would not fail with them."""
    return when(all_of(*(argument.bound for argument in arguments)), value)


def unify(values: Sequence[Value]) -> list[Value]:
    """The values in one form, in which equal terms are equal SQL values and an error is NULL."""
    if _alike(values) and values[0].form is not Form.STRUCT:
        return list(values)
    return [as_struct(value) for value in values]


def either(values: Sequence[Value], sql: str, *, nullable: bool = False) -> Value:
    """What is known of `sql`, which yields one of the unified values or, if `nullable`, NULL."""
    return _merged(sql, values, nullable or any(value.nullable for value in values))


def coalesce(*values: Value) -> Value:
    possible = [value for value in values if value.types]
    last = next((index for index, value in enumerate(possible) if not value.nullable), len(possible))
    possible = possible[: last + 1]
    if len(possible) <= 1:
        return possible[0] if possible else ERROR
    unified = unify(possible)
    merged = _merged(f"coalesce({', '.join(value.sql for value in unified)})", unified, possible[-1].nullable)
    return replace(merged, decoder=lambda: coalesce(*(value.decoded() for value in possible)))


def as_struct(value: Value) -> Value:
    """The term as a struct that is NULL for an error."""
    if value.form is Form.STRUCT and value.atomic:
        return value
    return replace(let([value], lambda atom: when(atom.bound, _packed(atom))), nullable=value.nullable)


def _packed(value: Value) -> Value:
    if value.form is Form.STRUCT or not value.types:
        return value
    return replace(struct(value.lexical, value.tag, value.value_type, value.types), nullable=value.nullable)


def _alike(values: Sequence[Value]) -> bool:
    static = values[0].form in (Form.TEXT, Form.NATIVE)
    shapes = {(value.form, value.static_tag, value.types if static else None) for value in values}
    return len(shapes) == 1 and values[0].form is not Form.ROW


def _merged(sql: str, values: Sequence[Value], nullable: bool) -> Value:
    types = frozenset().union(*(value.types for value in values))
    return Value(sql, values[0].form, types, nullable, values[0].static_tag)

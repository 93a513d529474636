"""An expression to SQL."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn, assert_never

from rulec.diagnostics import Error
from rulec.expr import equality
from rulec.expr.functions import numbers
from rulec.expr.functions.comparisons import truth
from rulec.expr.library import FUNCTIONS, suggestion
from rulec.expr.tree import Call, Exists, Expression, Variable, find
from rulec.expr.types import ANY, RESOURCES, STRINGS, UNKNOWN
from rulec.expr.values import Form, Value, boolean, constant, when
from rulec.rdf.terms import Term
from rulec.sql.build import all_of, any_of

# Bound to a text that is unique to each solution, wherever BNODE needs one.
SOLUTION = Variable("#solution")


def _only_in_queries(_: object) -> NoReturn:
    raise Error("EXISTS cannot be used here")


@dataclass(frozen=True)
class Scope:
    """Where an expression stands."""

    variable: Callable[[Variable], Value]
    exists: Callable[[Any], str] = _only_in_queries
    id_of: Callable[[Term], str] | None = None  # with this, variables that are ids can be compared undecoded

    def condition(self, expression: Expression) -> str:
        return truth(self._loose(expression))

    def value(self, expression: Expression) -> Value:
        result = self._loose(expression)
        return numbers.canonical(result) if _is_arithmetic(expression) else result

    def _loose(self, expression: Expression) -> Value:
        """Like `value`, but a computed number may have any lexical form: for those who want only its value."""
        match expression:
            case Variable():
                return self.variable(expression)
            case Term():
                return constant(expression)
            case Exists(pattern):
                return boolean(self.exists(pattern), nullable=False)
            case Call():
                return self._call(expression)
        assert_never(expression)

    def _call(self, call: Call) -> Value:
        name, arguments = call.function, call.arguments
        if _is_arithmetic(call):
            return when(self._reads_ids(arguments), _apply(call, list(map(self._loose, arguments))))
        if name in ("<", "<=", ">", ">="):
            return _apply(call, list(map(self._loose, arguments)))
        if name in ("=", "IN"):
            return self._is_among(*map(self._loose, arguments))
        values = list(map(self.value, arguments))
        if name == "SAMETERM":
            values = [self._stored_like(*values), self._stored_like(*reversed(values))]
        if name == "BNODE" and values:
            values = [self.variable(SOLUTION), *values]
        return _apply(call, values)

    def _reads_ids(self, operands: tuple[Expression, ...]) -> str:
        """Always true. Without it DuckDB may compute on the whole dictionary first, where any term might overflow."""
        variables = dict.fromkeys(find([operand for operand in operands if not _is_arithmetic(operand)], Variable))
        values = map(self.variable, variables)
        return all_of(*(f"{value.sql} IS DISTINCT FROM 0" for value in values if value.form is Form.ID))

    def _is_among(self, needle: Value, *members: Value) -> Value:
        if len(members) == 1 and needle.constant:
            needle, members = members[0], (needle,)
        if needle.form is not Form.ID or self.id_of is None:
            return equality.equals_any(needle, *members)
        # An IRI or a string equals no term but itself, so its id will do.
        plain = {
            member.constant: member for member in members if member.constant and member.types <= RESOURCES | STRINGS
        }
        tests = [f"({needle.sql} IN ({', '.join(map(self.id_of, plain))}))"] if plain else []
        others = [member for member in members if member.constant not in plain]
        # But a string and a literal of unknown value compare as an error, which one string is enough to show.
        others += [member for member in plain.values() if member.types == {"string"} and needle.types & UNKNOWN][:1]
        return boolean(any_of(*tests, truth(equality.equals_any(needle, *others))))

    def _stored_like(self, value: Value, other: Value) -> Value:
        """A constant as an id, if that spares decoding `other`."""
        if value.constant and other.form is Form.ID and self.id_of:
            return replace(value, sql=self.id_of(value.constant), form=Form.ID, static_tag=None, constant=None)
        return value


def condition_on_entries(
    expression: Expression, aliases: Mapping[str, str], types: frozenset[str] = ANY, *, with_owl_values: bool = False
) -> str:
    return scope_of_entries(aliases, types, with_owl_values=with_owl_values).condition(expression)


def scope_of_entries(aliases: Mapping[str, str], types: frozenset[str], *, with_owl_values: bool = False) -> Scope:
    """For variables that each stand for a row with the `entry_columns`, given by its alias."""

    def entry(variable: Variable) -> Value:
        return Value(aliases[variable.name], Form.ROW, types, nullable=False, has_owl_value=with_owl_values)

    return Scope(entry)


def _is_arithmetic(expression: Expression) -> bool:
    return (
        isinstance(expression, Call) and expression.function in FUNCTIONS and FUNCTIONS[expression.function].arithmetic
    )


def _apply(call: Call, values: list[Value]) -> Value:
    if call.function not in FUNCTIONS:
        raise Error(f"the function <{call.function}> is not supported", call.position, suggestion(call.function))
    try:
        return FUNCTIONS[call.function].sql(*values)
    except Error as failure:
        [found] = failure.diagnostics
        raise Error(found.message, call.position, found.hint) from None

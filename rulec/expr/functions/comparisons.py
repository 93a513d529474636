"""Truth, equality and order of terms (sections 15.1, 17.2 and 17.3)."""

from __future__ import annotations

from rulec.expr.functions import datetimes, durations
from rulec.expr.functions.numbers import DECIMAL, PROMOTIONS, number
from rulec.expr.types import DATES, EXACT, LITERALS, NUMBERS, RESOURCES, STRINGS, TIMES, UNKNOWN
from rulec.expr.values import Form, Value, boolean, passing_errors, strict, unify, with_sql
from rulec.sql.build import FALSE, NULL, TRUE, all_of, any_of, case, negation

_UNKNOWN_TRUTH = "CAST(NULL AS BOOLEAN)"


def boolean_of(value: Value) -> str:
    return value.sql if value.form is Form.NATIVE else f"({value.lexical} IN ('true', '1'))"


def truth(value: Value) -> str:
    """The effective boolean value, NULL for an error."""
    result = _effective_boolean(value)
    return result.sql if result.types else _UNKNOWN_TRUTH


@strict
def _effective_boolean(value: Value) -> Value:
    return boolean(
        case(
            (value.is_("boolean"), boolean_of(value)),
            (value.is_(STRINGS), f"({value.lexical} <> '')"),
            (value.is_(EXACT), f"regexp_matches({value.lexical}, '[1-9]')"),
            (value.is_(NUMBERS), f"({number(value, 'double')} NOT IN (0, 'NaN'))"),
            (all_of(value.is_("malformed"), value.bound), FALSE),
        )
    )


def same_term(left: Value, right: Value) -> Value:
    if not left.types or not right.types:
        return boolean(NULL)
    left, right = unify([left, right])
    return boolean(f"({left.sql} = {right.sql})", nullable=left.nullable or right.nullable)


def equal(left: Value, right: Value) -> Value:
    """SPARQL's `=`. OWL's equality of values is another operator."""
    if left.types <= RESOURCES or right.types <= RESOURCES:
        return same_term(left, right)
    return _equal_values(left, right)


@strict
def _equal_values(left: Value, right: Value) -> Value:
    def either_is(types: frozenset[str]) -> str:
        return any_of(left.is_(types), right.is_(types))

    same = f"({left.lexical} = {right.lexical} AND {left.tag} = {right.tag})"
    # Literals whose values are unknown may or may not be equal, unless they are the same term.
    undecided = all_of(either_is(UNKNOWN), negation(either_is(RESOURCES | {"langString"})))
    result = case(*_by_value(left, right, "="), (undecided, f"nullif({same}, false)"), (TRUE, same))
    return passing_errors(boolean(result), left, right)


@strict
def ordered(left: Value, right: Value, *, sign: str) -> Value:
    return boolean(case(*_by_value(left, right, sign)))


def _by_value(left: Value, right: Value, sign: str) -> list[tuple[str, str]]:
    def both(types: str | frozenset[str] | set[str]) -> str:
        return all_of(left.is_(types), right.is_(types))

    def floating(value_type: str) -> tuple[str, str]:
        def compared(a: str, b: str) -> str:
            # To DuckDB NaN is a number like any other. Here it makes every comparison false, but hides no error.
            return f"if(isnan({a}) OR isnan({b}), nullif({a} + {b} IS NULL, true), {a} {sign} {b})"

        possible = value_type in left.types | right.types
        sql = with_sql([number(left, value_type), number(right, value_type)], compared)
        return both(PROMOTIONS[value_type]) if possible else FALSE, sql

    return [
        (both(EXACT), _exact(left, right, sign)),
        floating("float"),
        floating("double"),
        (both("string"), f"({left.lexical} {sign} {right.lexical})"),
        (both("boolean"), f"({boolean_of(left)} {sign} {boolean_of(right)})"),
        (any_of(*map(both, sorted(TIMES))), f"({datetimes.instant(left)} {sign} {datetimes.instant(right)})"),
        (both("duration"), durations.compared(left, right, sign)),
    ]


def _exact(left: Value, right: Value, sign: str) -> str:
    """Integers and decimals of any length. Their doubles decide, unless those are equal."""
    if left.form is right.form is Form.NATIVE:
        return f"({left.sql} {sign} {right.sql})"
    places = f"length({left.lexical} || {right.lexical})::INTEGER"
    a, b = (f"CAST({value.lexical} AS DOUBLE)" for value in (left, right))
    x, y = (_scaled(value.lexical, places) for value in (left, right))
    return case((f"{a} <> {b}", f"{a} {sign} {b}"), (TRUE, f"{x} {sign} {y}"))


def _scaled(lexical: str, places: str) -> str:
    return f"CAST(split_part({lexical}, '.', 1) || rpad(split_part({lexical}, '.', 2), {places}, '0') AS BIGNUM)"


_TIME_RANKS = [DATES, {"gYear", "gYearMonth"}, {"gMonth", "gMonthDay"}, {"gDay"}, {"time"}, {"duration"}]
_RANKS = [{"blank"}, {"iri"}, NUMBERS, {"boolean"}, *_TIME_RANKS, LITERALS]


def sort_keys(value: Value, *, descending: bool = False) -> list[str]:
    """The arguments of create_sort_key that order an atomic value as ORDER BY does. Equal values tie."""
    value = value.decoded()
    if value.form is Form.NATIVE:
        keys = [value.sql]
    else:
        ranks = [(value.is_(types), str(rank)) for rank, types in enumerate(_RANKS)]
        by_text = value.is_(RESOURCES | STRINGS | UNKNOWN)
        keys = [
            case(*ranks) if len(value.types) > 1 else NULL,
            case((value.is_(NUMBERS), number(value, "double"))),
            # These two part the long numbers that share a double.
            case((value.is_(NUMBERS), f"TRY_CAST({value.lexical} AS {DECIMAL})")),
            case((value.is_(NUMBERS), f"TRY_CAST({value.lexical} AS HUGEINT)")),
            case((value.is_("boolean"), boolean_of(value))),
            case((value.is_(TIMES), datetimes.instant(value)), (value.is_("duration"), durations.mean_length(value))),
            case((by_text, value.lexical)),
            case((by_text, value.tag)) if value.static_tag is None else NULL,
        ]
        keys[0] = keys[0] if keys[0] == NULL else case((value.bound, keys[0]))
    direction = "'DESC NULLS LAST'" if descending else "'ASC NULLS FIRST'"
    return [f"{key}, {direction}" for key in keys if key != NULL]

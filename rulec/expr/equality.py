"""SPARQL's `=` among many terms: IN with its lists, and the keys that let a join on `=` use a hash table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from rulec.expr.functions import datetimes, durations
from rulec.expr.functions.comparisons import boolean_of, equal, truth
from rulec.expr.functions.numbers import PROMOTIONS, number, trimmed_decimal
from rulec.expr.types import EXACT, NUMBERS, TEMPORAL, TIMES
from rulec.expr.values import Value, boolean, integer, let, let_leniently, text, when
from rulec.sql.build import FALSE, TRUE, all_of, any_of, case, quote

_MOST_COMPARED = 3  # more constants of one type are a list
_BY_VALUE = NUMBERS | TEMPORAL | {"boolean"}

# The types of term that can equal a list's members, and what such a term then shares with one of them.
_Reading = tuple[frozenset[str], Callable[[Value], str]]


def equals_any(needle: Value, *members: Value) -> Value:
    """`=` and IN."""
    if len(members) <= 1:
        return boolean(truth(equal(needle, *members)) if members else FALSE)
    by_type: dict[str, list[Value]] = defaultdict(list)
    for member in (member for member in members if member.constant):
        by_type[min(member.types)].append(member)
    listed = [alike for alike in by_type.values() if len(alike) > _MOST_COMPARED]
    # Whether a comparison is an error depends on the types alone, so one member of a list is enough to show it.
    compared = [member for member in members if not member.constant]
    compared += [member for alike in by_type.values() for member in (alike[:1] if alike in listed else alike)]
    searches = [search for alike in listed for search in _searches(needle, alike)]

    def any_equal(atom: Value, *others: Value) -> Value:
        return boolean(any_of(*(truth(equal(atom, other)) for other in others)))

    def among(value: Value, *others: Value) -> Value:
        found = [
            f"coalesce(list_contains({keys.sql}, {_key(value, *reading)}), false)"
            for (reading, _), keys in zip(searches, others[len(compared) :], strict=True)
        ]
        operands = [value, *others[: len(compared)]]
        return boolean(
            any_of(*found, truth(any_equal(*operands) if value.atomic else let_leniently(operands, any_equal)))
        )

    # DuckDB hashes a list only outside a lambda, which is worth writing the needle again, unless that could nest.
    arguments = [needle, *compared, *(text(keys) for _, keys in searches)]
    is_repeatable = not needle.is_volatile and "list_contains(" not in needle.sql
    return boolean(truth(among(*arguments) if is_repeatable else let_leniently(arguments, among)))


def _key(value: Value, types: frozenset[str], key: Callable[[Value], str]) -> str:
    return let([value], lambda atom: when(atom.is_(types), text(key(atom)))).sql


def _searches(needle: Value, members: Sequence[Value]) -> Iterator[tuple[_Reading, str]]:
    """For constants of one type: each way to read the needle, with the list in which to look for it."""
    [value_type] = members[0].types
    terms = [member.constant for member in members if member.constant]
    if value_type not in _BY_VALUE:
        if value_type in needle.types:
            spellings = (f"{member.static_tag} {term.lexical}" for member, term in zip(members, terms, strict=True))
            yield (members[0].types, lambda term: f"({term.tag} || ' ' || {term.lexical})"), _list(spellings)
        return
    lexicals = [term.lexical for term in terms if term.lexical != "NaN"]
    for types, key in _readings(value_type):
        if lexicals and types & needle.types:
            yield (types, key), f"list_transform({_list(lexicals)}, lambda member: {key(text('member', value_type))})"


def _readings(value_type: str) -> list[_Reading]:
    if value_type in NUMBERS:
        # Two numbers are compared in the wider of their types.
        widths = {"float": PROMOTIONS["float"] if value_type == "float" else frozenset({"float"})}
        widths = {"double": NUMBERS} if value_type == "double" else {**widths, "double": frozenset({"double"})}
        floating: list[_Reading] = [(types, partial(number, value_type=width)) for width, types in widths.items()]
        return [(EXACT, _digits), *floating] if value_type in EXACT else floating
    return [(frozenset({value_type}), _VALUES[value_type])]


def _list(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(quote, dict.fromkeys(texts)))}]"


def _digits(value: Value) -> str:
    """One spelling for each integer or decimal, however long. Zero has no digit, and so no sign."""
    return rf"regexp_replace({trimmed_decimal(value.lexical)}, '^[-+]?0*$|^(?:\+|(-))?0*', '\1')"


def _length(duration: Value) -> str:
    return f"concat({durations.months(duration)}, ' ', {durations.seconds(duration)})"


_VALUES = {**dict.fromkeys(sorted(TIMES), datetimes.instant), "boolean": boolean_of, "duration": _length}


def join_keys(left: Value, right: Value) -> tuple[Value, Value]:
    """A hash of `left`, and one of `right` in each of a few rows. Equal terms have one in common."""
    # An exact number equals the float that it rounds to, and may be a step away from the one that its double does.
    is_rounded = any("float" in one.types and other.types & EXACT for one, other in ((left, right), (right, left)))
    has_numbers = left.types & NUMBERS and right.types & NUMBERS

    def hashed(value: Value) -> Value:
        keys = [(value.is_(NUMBERS) if has_numbers else FALSE, number(value, "float" if is_rounded else "double"))]
        keys += [(value.is_(t), f"try({key(value)})") for t, key in _VALUES.items() if t in left.types & right.types]
        hashes = ((condition, f"hash({key})") for condition, key in (*keys, (TRUE, value.lexical)))
        return when(value.bound, integer(case(*hashes)))

    def with_neighbours(value: Value) -> Value:
        own = number(value, "float")
        near = ", ".join([f"hash({own})", *(f"hash(nextafter({own}, '{end}'::FLOAT))" for end in ("-inf", "inf"))])
        numeric = all_of(value.bound, value.is_(NUMBERS))
        return integer(case((numeric, f"list_distinct([{near}])"), (TRUE, f"[{hashed(value).sql}]")))

    offered = integer(f"unnest({let([right], with_neighbours).sql})") if is_rounded else let([right], hashed)
    return let([left], hashed), offered

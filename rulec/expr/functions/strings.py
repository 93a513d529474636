"""The functions on strings (section 17.4.3), but for regular expressions."""

from __future__ import annotations

from rulec.expr.functions.numbers import number
from rulec.expr.types import NUMBERS, STRINGS
from rulec.expr.values import Value, boolean, choose, integer, strict, text, when, with_sql
from rulec.sql.build import TRUE, all_of, any_of, case


def like(value: Value, lexical: str) -> Value:
    """A string with the language of `value`, which must be a string too."""
    return when(value.is_(STRINGS), value.with_lexical(lexical, STRINGS))


@strict
def length(value: Value) -> Value:
    return when(value.is_(STRINGS), integer(f"length({value.lexical})"))


@strict
def encode_for_uri(value: Value) -> Value:
    return when(value.is_(STRINGS), text(f"url_encode({value.lexical})"))


@strict
def substring(value: Value, *bounds: Value) -> Value:
    """XPath keeps the characters at positions from start up to start + length, whatever their signs."""

    def cut(start: str, size: str = "'INF'::DOUBLE") -> str:
        def clamped(position: str) -> str:
            return f"CAST(least(greatest({position}, 1), coalesce(length({value.lexical}), 0) + 1) AS INTEGER)"

        kept = f"substr(left({value.lexical}, {clamped(f'{start} + {size}')} - 1), {clamped(start)})"
        return case((f"isnan({start} + {size})", f"left({value.lexical}, 0)"), (f"{start} + {size} IS NOT NULL", kept))

    lexical = with_sql([f"floor({number(bound, 'double')} + 0.5)" for bound in bounds], cut)
    return when(all_of(*(bound.is_(NUMBERS) for bound in bounds)), like(value, lexical))


def _compatible(left: Value, right: Value) -> str:
    same_language = all_of(right.is_("langString"), f"{left.tag} = {right.tag}")
    return all_of(left.is_(STRINGS), any_of(right.is_("string"), same_language))


@strict
def has_part(whole: Value, part: Value, *, function: str) -> Value:
    return when(_compatible(whole, part), boolean(f"{function}({whole.lexical}, {part.lexical})"))


@strict
def beside(whole: Value, part: Value, *, after: bool) -> Value:
    place = f"strpos({whole.lexical}, {part.lexical})"
    kept = (
        f"substr({whole.lexical}, {place} + length({part.lexical}))" if after else f"left({whole.lexical}, {place} - 1)"
    )
    found = choose((f"{place} = 0", text("''")), (TRUE, whole.with_lexical(kept, STRINGS)))
    return when(_compatible(whole, part), found)


@strict
def concatenation(*parts: Value) -> Value:
    if not parts:
        return text("''")
    joined = f"concat({', '.join(part.lexical for part in parts)})"
    one_language = all_of(
        *(part.is_("langString") for part in parts), *(f"{p.tag} = {parts[0].tag}" for p in parts[1:])
    )
    result = choose((one_language, parts[0].with_lexical(joined, STRINGS)), (TRUE, text(joined)))
    return when(all_of(*(all_of(part.bound, part.is_(STRINGS)) for part in parts)), result)


@strict
def language_matches(language: Value, wanted: Value) -> Value:
    tag, range_ = f"lower({language.lexical})", f"lower({wanted.lexical})"
    matches = f"if({range_} = '*', {tag} <> '', starts_with({tag} || '-', {range_} || '-'))"
    return when(all_of(language.is_("string"), wanted.is_("string")), boolean(matches))

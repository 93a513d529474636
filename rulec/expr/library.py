"""Every operator and function, by the name that a `Call` has. The parser and the translator both read this table."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from rulec.expr import equality
from rulec.expr.extensions import graphdb, jena, xpath_math
from rulec.expr.functions import (
    casing,
    comparisons,
    datetimes,
    durations,
    facets,
    hashes,
    numbers,
    owl,
    regex,
    skolem,
    strings,
    terms,
)
from rulec.expr.functions.casts import CASTS
from rulec.expr.functions.comparisons import truth
from rulec.expr.tree import Skolem, ValueTest
from rulec.expr.types import NUMBERS
from rulec.expr.values import Value, boolean, choose, coalesce, let, let_leniently, text
from rulec.sql.build import all_of, any_of, negation


class Function(NamedTuple):
    sql: Callable[..., Value]
    arities: tuple[int, ...] = (1,)  # empty for any number of arguments
    # Arithmetic takes and gives numbers in whatever form DuckDB prints them. Only a final result is made canonical.
    arithmetic: bool = False


def _if(condition: Value, then: Value, otherwise: Value) -> Value:
    """SQL's CASE has no third way for an error, so either the test is written twice, or the branches go in a lambda.

    DuckDB plans a lambda twice too. Doubling the shorter part keeps a nest of any shape from growing exponentially.
    """

    def chosen(test: Value, *branches: Value) -> Value:
        return choose((test.sql, branches[0]), (negation(test.sql), branches[1]))

    test, branches = boolean(truth(condition)), [then.decoded(), otherwise.decoded()]
    inside = "".join(branch.sql for branch in branches)
    if len(test.sql) >= len(inside) and "EXISTS" not in inside:
        return let([test], lambda atom: chosen(atom, *branches))
    if len(test.sql) >= len(inside) or test.is_volatile:
        return let_leniently([test, *branches], chosen)  # which computes both branches
    return chosen(test, *branches)


def _signed(*operands: Value, sign: str) -> Value:
    if len(operands) == 2:
        return durations.add(*operands, sign=sign)
    return numbers.mapped(*operands, template="(-{0})" if sign == "-" else "{0}")


def _rounding(template: str) -> Function:
    return Function(partial(numbers.mapped, template=template, keeps_integers=True), arithmetic=True)


def _math(template: str) -> Function:
    return Function(partial(xpath_math.of_doubles, template=template), (template.count("{}"),), arithmetic=True)


def _for_units(name: str, sql: Callable[..., Value], units: Iterable[str], arity: int = 1) -> dict[str, Function]:
    return {
        graphdb.NAMESPACE + name.format(unit=unit, Unit=unit.title()): Function(partial(sql, unit=unit), (arity,))
        for unit in units
    }


FUNCTIONS: dict[str, Function] = {
    "||": Function(lambda *values: boolean(any_of(*map(truth, values))), ()),
    "&&": Function(lambda *values: boolean(all_of(*map(truth, values))), ()),
    "!": Function(lambda value: boolean(negation(truth(value)))),
    "=": Function(equality.equals_any, (2,)),
    "IN": Function(equality.equals_any, ()),
    **{sign: Function(partial(comparisons.ordered, sign=sign), (2,)) for sign in ("<", "<=", ">", ">=")},
    "SAMETERM": Function(comparisons.same_term, (2,)),
    ValueTest.SAME: Function(partial(owl.compare_values, sign="="), (2,)),
    ValueTest.DIFFERENT: Function(partial(owl.compare_values, sign="<>"), (2,)),
    ValueTest.INSIDE: Function(owl.in_datatype, (2,)),
    ValueTest.OUTSIDE: Function(owl.outside_datatype, (2,)),
    ValueTest.SUPPORTED: Function(owl.supported_datatype, (1,)),
    ValueTest.MEETS: Function(facets.meets, (3,)),
    ValueTest.FAILS: Function(partial(facets.meets, wanted=False), (3,)),
    "BOUND": Function(lambda value: boolean(value.bound, nullable=False)),
    "IF": Function(_if, (3,)),
    "COALESCE": Function(coalesce, ()),
    # Numbers
    **{sign: Function(partial(_signed, sign=sign), (1, 2), arithmetic=True) for sign in "+-"},
    "*": Function(numbers.multiply, (2,), arithmetic=True),
    "/": Function(numbers.divide, (2,), arithmetic=True),
    "ABS": Function(partial(numbers.mapped, template="abs({0})"), arithmetic=True),
    "CEIL": _rounding("ceil({0})"),
    "FLOOR": _rounding("floor({0})"),
    "ROUND": _rounding("if({0} - floor({0}) < 0.5, floor({0}), ceil({0}))"),  # XPath rounds a half up, DuckDB outwards
    "RAND": Function(lambda: numbers.loose("random()", "double"), (0,), arithmetic=True),
    # Terms
    "ISIRI": Function(partial(terms.is_kind, kind="iri")),
    "ISBLANK": Function(partial(terms.is_kind, kind="blank")),
    "ISLITERAL": Function(partial(terms.is_kind, kind="literal")),
    "ISNUMERIC": Function(partial(terms.is_in, types=NUMBERS)),
    "STR": Function(terms.string_of),
    "LANG": Function(terms.language),
    "DATATYPE": Function(terms.datatype),
    "IRI": Function(terms.to_iri),
    "BNODE": Function(terms.fresh_blank, (0, 1)),
    "STRDT": Function(terms.with_datatype, (2,)),
    "STRLANG": Function(terms.with_language, (2,)),
    "UUID": Function(lambda: text(f"('urn:uuid:' || {terms.UUID.sql})", "iri"), (0,)),
    "STRUUID": Function(lambda: terms.UUID, (0,)),
    Skolem.BLANK: Function(skolem.blank_node, ()),
    Skolem.NAMED_BLANK: Function(skolem.named_blank_node, ()),
    Skolem.UUID: Function(partial(skolem.uuid, as_iri=True), ()),
    Skolem.STRUUID: Function(partial(skolem.uuid, as_iri=False), ()),
    # Strings
    "STRLEN": Function(strings.length),
    "SUBSTR": Function(strings.substring, (2, 3)),
    "UCASE": Function(casing.upper_case),
    "LCASE": Function(casing.lower_case),
    "STRSTARTS": Function(partial(strings.has_part, function="starts_with"), (2,)),
    "STRENDS": Function(partial(strings.has_part, function="ends_with"), (2,)),
    "CONTAINS": Function(partial(strings.has_part, function="contains"), (2,)),
    "STRBEFORE": Function(partial(strings.beside, after=False), (2,)),
    "STRAFTER": Function(partial(strings.beside, after=True), (2,)),
    "ENCODE_FOR_URI": Function(strings.encode_for_uri),
    "CONCAT": Function(strings.concatenation, ()),
    "LANGMATCHES": Function(strings.language_matches, (2,)),
    "REGEX": Function(regex.matches, (2, 3)),
    "REPLACE": Function(regex.replace, (3, 4)),
    **{
        name: Function(partial(hashes.digest, name=name.lower()))
        for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")
    },
    # Dates and times
    "NOW": Function(lambda: datetimes.NOW, (0,)),
    "YEAR": Function(partial(datetimes.field, name="year")),
    "MONTH": Function(partial(datetimes.field, name="month")),
    "DAY": Function(partial(datetimes.field, name="day")),
    "HOURS": Function(partial(datetimes.field, name="hour")),
    "MINUTES": Function(partial(datetimes.field, name="minute")),
    "SECONDS": Function(datetimes.seconds),
    "TIMEZONE": Function(datetimes.timezone),
    "TZ": Function(datetimes.timezone_text),
    **{datatype: Function(cast) for datatype, cast in CASTS.items()},
    # Extensions
    **{namespace + "localname": Function(jena.local_name) for namespace in jena.NAMESPACES},
    **{namespace + "namespace": Function(jena.namespace) for namespace in jena.NAMESPACES},
    **{xpath_math.NAMESPACE + name: _math(template) for name, template in xpath_math.TEMPLATES.items()},
    xpath_math.NAMESPACE + "pow": Function(xpath_math.power, (2,), arithmetic=True),
    **_for_units("{unit}-from-duration", graphdb.part, graphdb.PARTS),
    **_for_units("as{Unit}", graphdb.length, graphdb.MILLISECONDS),
    **_for_units("{unit}Between", graphdb.between, graphdb.MILLISECONDS, arity=2),
}


def suggestion(unknown: str, keywords: Iterable[str] = ()) -> str | None:
    """A hint that names the function, or one of the further keywords, whose name is nearest but for its namespace."""

    def local(name: str) -> str:
        return re.split("[#/:]", name)[-1].lower()

    def likeness(a: str, b: str) -> float:
        return difflib.SequenceMatcher(None, a[-200:], b).ratio()

    names = [name for name in [*FUNCTIONS, *keywords] if (name.isupper() and name != "IN") or name.startswith("http:")]
    best = max(names, key=lambda name: (likeness(local(unknown), local(name)), likeness(unknown, name)))
    if likeness(local(unknown), local(best)) < 0.7:
        return None
    return f"did you mean <{best}>?" if ":" in best else f"did you mean {best}?"

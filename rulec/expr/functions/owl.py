"""OWL's operators on literals, for the datatypes of OWL 2 RL and XML Schema's other time types.

They read only lexical forms and tags. A value is the text `space:form`: the name of one of the disjoint value spaces,
and a canonical form.
"""

from __future__ import annotations

from collections.abc import Mapping

from rulec.expr.types import ANY
from rulec.expr.values import Form, Value, boolean, strict
from rulec.rdf.datatypes import DATATYPES
from rulec.rdf.terms import OWL, RDF, RDFS, XSD
from rulec.sql.build import FALSE, NULL, all_of, any_of, case, negation, one_of, quote

_LEXICAL_FORMS = {iri: datatype.lexical_space for iri, datatype in DATATYPES.items()}
_VALUES = {
    **{iri: f"{space}:({lexical if derived else '.*'})" for iri, (lexical, _, space, derived) in DATATYPES.items()},
    XSD + "dayTimeDuration": "duration:-?0M.*",
    XSD + "yearMonthDuration": "duration:.*M0S",
    # These have values, but no lexical forms of their own.
    RDF + "langString": "tagged:.*",
    OWL + "real": "decimal:.*",
    RDFS + "Literal": ".*",
}


def _floating(space: str) -> str:
    """A number too large or too small for its datatype is ill-typed, not rounded to infinity or zero."""
    number = f"TRY_CAST($lexical AS {space})"
    return f"""CASE WHEN NOT regexp_matches($lexical, '^[^eE]*[1-9]')
    OR abs({number}) NOT IN (0, CAST('inf' AS {space})) THEN '{space}:' || CAST({number} AS TEXT) END"""


def _sum_of(units: Mapping[str, int]) -> str:
    """The parts of a duration that the patterns find, each times its unit, as text."""
    part = "{1} * coalesce(TRY_CAST(regexp_extract($lexical, '{0}', 1) AS BIGINT), 0)"
    return f"CAST({' + '.join(part.format(*unit) for unit in units.items())} AS TEXT)"


_FRACTION = "rtrim(rtrim(regexp_extract($lexical, '([.][0-9]+)', 1), '0'), '.')"
_ZONE = "regexp_replace(regexp_extract($lexical, '(Z|[+-]..:..)$', 1), '.00:00', 'Z', 'g')"
_MONTHS = _sum_of({"([0-9]+)Y": 12, "^[^T]*?([0-9]+)M": 1})
_SECONDS = _sum_of({"([0-9]+)D": 86400, "([0-9]+)H": 3600, "T.*?([0-9]+)M": 60, "[THM]([0-9]+)[.0-9]*S": 1})

_CANONICAL = {
    "decimal": """CASE WHEN regexp_matches($lexical, '^-.*[1-9]') THEN 'decimal:-0' ELSE 'decimal:0' END
    || ltrim(CASE WHEN $lexical LIKE '%.%' THEN rtrim(rtrim($lexical, '0'), '.') ELSE $lexical END, '+-0')""",
    "float": _floating("float"),
    "double": _floating("double"),
    "string": "'string:' || $lexical",
    "boolean": "CASE WHEN $lexical IN ('true', '1') THEN 'boolean:1' ELSE 'boolean:0' END",
    "hex": "'hex:' || upper($lexical)",
    "base64": "'base64:' || replace($lexical, ' ', '')",
    "uri": "'uri:' || $lexical",
    # OWL 2 keeps the offset: one instant in two time zones is two values.
    "time": f"""'time:' || coalesce(
        CASE WHEN $lexical LIKE '____-__-__T24%'
            THEN CAST(TRY_CAST(left($lexical, 10) AS DATE) + 1 AS TEXT) || 'T00:00:00' END,
        regexp_extract($lexical, '^(.*T.{{8}})', 1))
    || {_FRACTION} || {_ZONE}""",
    "calendar": f"""'calendar:' || replace(regexp_extract($lexical, '^(.*?)([.][0-9]+)?(Z|[+-]..:..)?$', 1),
        '24:00:00', '00:00:00') || {_FRACTION} || {_ZONE}""",
    "duration": f"""CASE WHEN regexp_matches($lexical, '^-.*[1-9]') THEN 'duration:-' ELSE 'duration:' END
    || {_MONTHS} || 'M' || {_SECONDS} || {_FRACTION} || 'S'""",
    "xml": "'xml:' || $lexical",
    "(string|tagged)": """CASE WHEN $lexical LIKE '%@' THEN 'string:' || left($lexical, length($lexical) - 1)
    ELSE 'tagged:' || regexp_extract($lexical, '(?s)^(.*@)', 1) || lower(regexp_extract($lexical, '([^@]*)$', 1))
    END""",
}


@strict
def compare_values(left: Value, right: Value, *, sign: str) -> Value:
    return boolean(f"(({value_of(left)}) {sign} ({value_of(right)}))")


@strict
def in_datatype(term: Value, datatype: Value) -> Value:
    return boolean(all_of(f"{datatype.tag} = 'iri'", contains(datatype, value_of(term))))


@strict
def outside_datatype(term: Value, datatype: Value) -> Value:
    known = all_of(supported(term), f"{datatype.tag} = 'iri'", is_supported(datatype.lexical))
    return boolean(all_of(known, negation(contains(datatype, value_of(term)))))


@strict
def supported_datatype(datatype: Value) -> Value:
    return boolean(all_of(f"{datatype.tag} = 'iri'", is_supported(datatype.lexical)))


def value_of(term: Value) -> str:
    """Text that is equal exactly for equal values. NULL for all but well-typed literals of supported datatypes."""
    if term.has_owl_value:
        return f"{term.sql}.owl_value"
    lexical, tag = term.lexical, term.tag
    forms = _possible(_LEXICAL_FORMS, term.static_tag)
    branches = [
        (f"{tag} = 'string'", f"'string:' || {lexical}"),
        (f"starts_with({tag}, '@')", f"'tagged:' || {lexical} || {tag}"),
        (negation(_matches(tag, lexical, forms)), NULL),
    ]
    for space, canonical in _CANONICAL.items():
        datatypes = [quote(iri) for iri in forms if DATATYPES[iri].value_space == space]
        branches.append((one_of(tag, datatypes), canonical.replace("$lexical", lexical)))
    return case(*branches)


def value_of_entry(alias: str) -> str:
    """`value_of` a row that has the columns `lexical` and `tag`."""
    return value_of(Value(alias, Form.ROW, ANY))


def contains(datatype: Value, value: str) -> str:
    """Whether the value space of the datatype, an IRI, has the value. False for a NULL value."""
    patterns = _possible(_VALUES, datatype.constant and datatype.constant.lexical)
    return f"coalesce({_matches(datatype.lexical, f'({value})', patterns)}, false)"


def supported(term: Value) -> str:
    """Whether the term is a literal whose datatype's values are understood."""
    return any_of(f"{term.tag} = 'string'", f"starts_with({term.tag}, '@')", is_supported(term.tag))


def is_supported(datatype_iri: str) -> str:
    return one_of(datatype_iri, list(map(quote, _VALUES)))


def _possible(patterns: Mapping[str, str], known: str | None) -> dict[str, str]:
    """A datatype that is known beforehand keeps the SQL short."""
    return {iri: pattern for iri, pattern in patterns.items() if known in (None, iri)}


def _matches(datatype: str, text: str, patterns: Mapping[str, str]) -> str:
    """Whether the text matches its datatype's pattern. One regular expression, so the text is computed once."""
    by_namespace: dict[str, list[str]] = {}
    for iri, pattern in patterns.items():
        namespace, name = iri.split("#")
        by_namespace.setdefault(namespace.replace(".", "[.]"), []).append(f"{name} ({pattern})")
    choices = "|".join(f"{namespace}#({'|'.join(names)})" for namespace, names in by_namespace.items())
    whole = quote(rf"(?s)\A({choices})\z")
    return f"regexp_matches({datatype} || ' ' || {text}, {whole})" if patterns else FALSE

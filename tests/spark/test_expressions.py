"""Each function of the library has DuckDB's value on Spark, or is refused."""

import re
from contextlib import suppress

import duckdb
import pytest

import rulec
from rulec.backends.spark.dialect import LACKS, require_computable, require_printable, to_spark
from rulec.common.progress import silent
from rulec.expr.extensions import graphdb, xpath_math
from rulec.expr.functions.casts import CASTS
from rulec.expr.functions.time_casts import CONVERSIONS
from rulec.expr.library import FUNCTIONS
from rulec.expr.parsing.source import SourceText
from rulec.expr.translate import Scope
from rulec.expr.tree import Call, Exists, Skolem, ValueTest, Variable, find
from rulec.expr.types import ANY, entry_columns
from rulec.expr.values import Form, Value, as_struct
from rulec.plan.logical.strata import make_plan
from rulec.rdf.ids import id_range
from rulec.rdf.terms import XSD, Term, blank, iri
from rulec.rules.model import Atom, Filter, Rule, Ruleset
from rulec.sparql.requests import parse_query
from rulec.sql.build import quote, select, values
from tests.query.stores import PREFIXES
from tests.query.test_expressions import BIG, CASES
from tests.query.test_extensions import EXTENSIONS
from tests.spark.test_closures import spread_out

pytestmark = pytest.mark.spark

A, B = Variable("a"), Variable("b")


def parsed(text):
    query = parse_query(SourceText(f"{PREFIXES}{EXTENSIONS}ASK {{ FILTER(COALESCE({text})) }}", "test"), {})
    return next(find(query, Call)).arguments[0]


def terms(listed):
    return list(parsed(f"COALESCE({listed})").arguments)


def typed(datatype, lexicals):
    return [Term("literal", lexical, XSD + datatype) for lexical in lexicals.split()]


OTHERS = [
    blank("b"),
    *terms("""true, false, "1"^^xsd:boolean, "yes"^^xsd:boolean, :a, xsd:integer, xsd:string, rdf:langString,
        "a"^^:t, "300"^^xsd:byte, "1.6"^^xsd:integer, "1\\n"^^xsd:integer, "1d"^^xsd:double, "a"^^xsd:token,
        "0aFF"^^xsd:hexBinary, "a\\n@EN"^^rdf:PlainLiteral, "2001-02-29"^^xsd:date, "", "a", "a"@en, 2"""),
]
NUMBERS = [
    *typed("integer", "0 -0 1 +007 -3 17 1000000007"),
    *typed("decimal", "0.0 1. .5 -0.5 2.5 -2.5 0.7 -1000.000000001 123456789.123456789 0.0000010000000000005"),
    *typed("double", "0 -0 1 -0.5 2.5 0.1 0.49999999999999994 1e-7 2e23 -1.7e308 5e-324 1e400 INF -INF NaN"),
    *typed("float", "0.1 -2.5 16777217 3e38 1e39 +INF NaN"),
    *typed("byte", "-5"),
]
HUGE = [
    *typed("integer", f"{BIG}{BIG}0 +{BIG}{BIG}1 -{BIG}{BIG}0 -0{BIG}{BIG}1 {'9' * 40} 1{'0' * 40} {'9' * 400}"),
    *typed("decimal", f"-0.1 -0.10000000000000000000001 {BIG}{BIG}0.5 0.{'0' * 400}1 -0.{'0' * 400}1"),
]
TEXTS = terms(r'''"abc", "ABC"@en, "b"@en, "b"@fr, "en-GB", "EN", "*", "abc\n", "a\rc", "a\u2028c", "a\u000Bc", "a c",
    "it's \\ ${x} {0} %~+/", "e\u0301😀", "\uFFFD", "😀", "straße", "ΟΔΟΣ", "İi", "\u0131", "ﬁᾳǆ", "é٣", "É", "\u0000",
    " true ", "12", "-1.5", "x:a", " 2000-01-01", "2000-01-01T00:00:00Z", "ΔΣ.\u0301 Σ ΔΣΣ'Δ", "a\nﬃ\n"''')
IRIS = terms(":a1, :1, <x:12-a.b>, <x:a/>, <x:a%20b>, <x:%C3%A9>, <x:😀/é😀>, <mailto:me>, <mailto:a@b.c>")
TIMES = [
    *typed("dateTime", "2011-01-10T14:45:13.815-05:00 2011-01-10T19:45:13.815Z 1999-12-31T24:00:00"),
    *typed("dateTime", "2000-01-01T00:00:00-00:30 2000-01-01T00:00:00.0000001Z 2021-03-14T02:30:00"),
    *typed("dateTime", "1582-10-10T00:00:00+14:00 -0044-03-15T12:00:00Z 0000-02-29T00:00:00 99999-01-01T00:00:00"),
    *typed("date", "2000-01-01 2000-10-31-05:00 1969-12-31Z -0001-12-31 123456-01-01"),
    *typed("time", "24:00:00 21:30:00+10:30 06:00:00.5-05:00"),
    *typed("gYear", "1999 -0044 2000+05:30"),
    *typed("gYearMonth", "1999-05 2000-01Z"),
    *typed("gMonth", "--05 --12+00:00"),
    *typed("gMonthDay", "--02-29 --12-31-05:00"),
    *typed("gDay", "---01 ---31Z"),
    *typed("duration", "P1Y P365D P1M P30D -P1Y2M3DT1H15M0.2S PT0S P99999Y P"),
    *typed("dayTimeDuration", "PT24H PT0.000000001S -P25DT4H29M58.999S"),
    *typed("yearMonthDuration", "P12M"),
]

PATTERNS = [
    *(f'"{pattern}"' for pattern in ("c$", "^a.c$", r"a\\sc", r"a[^\\s]c", r"^\\w+\\d$", r"[$^]", "^.$", r"c\n|\\\\")),
    *(f'"{pattern}", "i"' for pattern in ("^abc$", "é", "^i", "^[a-z]+$", "^[^a-z]", "οδος", "\u0131")),
    *('"a.c", "s"', '"a b", "x"', '"${X}", "qi"'),
]
# The terms that ?a and ?b each range over, and the expressions.
TOPICS = {
    "logic": (
        OTHERS + NUMBERS[::3],
        """!?a; ?a && ?b; ?a || ?b; BOUND(?a); IF(?a, ?b, "no"); COALESCE(LANG(?a), ?b); sameTerm(?a, ?b);
        sameTerm(STR(?a), ?b); isIRI(?a); isBlank(?a); isLiteral(?a); isNumeric(?a); STR(?a); DATATYPE(?a);
        xsd:boolean(?a); isIRI(?a) = isBlank(?b); IF(isNumeric(?a), ?a, STRLEN(?a))""",
    ),
    "comparisons": (
        OTHERS + NUMBERS + HUGE + TEXTS + TIMES,
        """?a = ?b; ?a < ?b; ?a >= ?b; ?a > 17; ?a <= "b"; ?a != 0.5; ?a IN (1, "a", :a, true, 2.5e0);
        ?a IN (0, 1, 17, -3, -0.5, 0.7, 2.50, 1.0, 0e0, 1e-1, 2e23, 1e400, "a", "b", "abc", "", "P1D"^^xsd:duration,
            "P1Y"^^xsd:duration, "P30D"^^xsd:duration, "PT0S"^^xsd:duration);
        ?a < "2000-01-01T00:00:00Z"^^xsd:dateTime""",
    ),
    "numbers": (
        OTHERS[::4] + NUMBERS,
        """?a + ?b; ?a - ?b; ?a * ?b; ?a / ?b; -?a; +?a; ABS(?a); CEIL(?a); FLOOR(?a); ROUND(?a);
        COALESCE(?a * 2, 0) > ?b; ABS(?a / 3) = 1; math:sqrt(?a); math:pi(); STR(?a * 1.609); sameTerm(?a, ?b * 2)""",
    ),
    "casts of numbers": (
        OTHERS + NUMBERS + HUGE + TIMES[::4] + terms('" 12 ", "-1.50", "2e23", "-INF", "16777217"'),
        ";".join(f"<{datatype}>(?a)" for datatype in CASTS if datatype.removeprefix(XSD) not in CONVERSIONS),
    ),
    "strings": (
        OTHERS + TEXTS,
        """STRLEN(?a); UCASE(?a); LCASE(?a); STRSTARTS(?a, ?b); STRENDS(?a, ?b); CONTAINS(?a, ?b); STRBEFORE(?a, ?b);
        STRAFTER(?a, ?b); ENCODE_FOR_URI(?a); CONCAT(?a, ?b); LANGMATCHES(?a, ?b); MD5(?a); SHA1(?a); SHA256(?a);
        IRI(?a); STRLANG(?a, ?b); STRDT(?a, ?b); STRDT(?a, xsd:decimal) < 0; xsd:boolean(?a); xsd:date(?a);
        xsd:dateTime(?a); STRLEN(UCASE(CONCAT(STR(?a), "\\n"))) + 1; REPLACE(?a, "[a-c]$|😀", "-");
        REPLACE(?a, "B|I", "", "i");"""
        + ";".join(f"REGEX(?a, {pattern})" for pattern in PATTERNS),
    ),
    "substrings": (NUMBERS + TEXTS[:2] + TEXTS[13:14], 'SUBSTR(?a, ?b); SUBSTR("1😀345", ?a, ?b)'),
    "times": (
        OTHERS[::4] + TIMES,
        """YEAR(?a); MONTH(?a); DAY(?a); HOURS(?a); MINUTES(?a); SECONDS(?a); TIMEZONE(?a); TZ(?a); xsd:date(?a);
        xsd:dateTime(?a); ?a + ?b; ?a - ?b""",
    ),
    "casts of times": (
        OTHERS[::4] + TIMES + terms('"24:00:00.0-00:00", " -0000 ", "--05", "P14M", "PT36H", "P0Y1D"'),
        ";".join(f"xsd:{name}(?a)" for name in CONVERSIONS),
    ),
    "extensions": (
        OTHERS[::4] + IRIS + TIMES,
        "afn:localname(?a); afn:namespace(?a); old:localname(?a); old:namespace(?a);"
        + ";".join(f"ofn:{unit}-from-duration(?a)" for unit in graphdb.PARTS)
        + "".join(f"; ofn:as{unit.title()}(?a); ofn:{unit}Between(?a, ?b)" for unit in graphdb.MILLISECONDS),
    ),
}
FACETS = {ValueTest.MEETS: iri(XSD + "minInclusive"), ValueTest.FAILS: iri(XSD + "maxLength")}
VALUE_TESTS = {str(test): Call(test, (A, FACETS[test], B) if test in FACETS else (A, B)) for test in ValueTest}
VALUE_TESTS[str(ValueTest.SUPPORTED)] = Call(ValueTest.SUPPORTED, (B,))
SKOLEMS = {str(name): Call(name, (A, Term("literal", "seed"), B)) for name in Skolem}
REFUSED = {
    **{name: f"{name}()" for name in ("RAND", "UUID", "STRUUID", "BNODE", "NOW")},
    **{name: f"{name}(?a)" for name in ("SHA384", "SHA512")},
    **{
        name: f"math:{name.partition('#')[2]}({', '.join(['?a'] * FUNCTIONS[name].arities[0])})"
        for name in LACKS
        if name.startswith(xpath_math.NAMESPACE)
    },
    "REGEX with variables": "regex(?a, ?b)",
    "REPLACE with variables": 'REPLACE(?a, "a", ?b)',
    "patterns": 'REGEX(?a, "^a", "m")',
    "REPLACE with $ or \\": 'REPLACE(?a, "(a)", "$1")',
}


def expressions_of(topic):
    return {text.strip(): parsed(text) for text in TOPICS[topic][1].split(";")}


def assert_alike(spark, table, expressions):
    """Computes every expression for every pair of the terms, in one statement for each engine."""
    from rulec.backends.spark.workspace import Workspace

    scope = Scope(lambda variable: Value(variable.name, Form.ROW, ANY, nullable=False))
    columns = {f"e{n}": as_struct(scope.value(expression)).sql for n, expression in enumerate(expressions.values())}
    rows = [[n, id_range(term.kind)[0], *map(quote, term[1:])] for n, term in enumerate(table)]
    listed = f"({values(rows)}) AS listed (n, id, lexical, datatype, lang)"
    entries = select(["n", *entry_columns(".value_type")], listed)
    pairs = [] if B in find([*expressions.values()], Variable) else ["b.n = 0"]
    query = select({"i": "a.n", "j": "b.n", **columns}, "entries AS a CROSS JOIN entries AS b", where=pairs)
    with duckdb.connect() as database:
        expected = database.execute(f"CREATE TABLE entries AS {entries}; {query}").fetchall()
    with Workspace(spark) as workspace:
        workspace.prepare(0, one_task=True)
        workspace.checkpoint(workspace.spark.sql(to_spark(entries))).frame.createTempView("entries")
        found = {row[:2]: row[2:] for row in workspace.spark.sql(to_spark(query)).collect()}
    differences = {}
    for i, j, *wanted in expected:
        for text, theirs, ours in zip(expressions, wanted, found[i, j], strict=True):
            if (theirs and tuple(theirs.values())) != ours:
                differences.setdefault(text, []).append(f"{table[i]}, {table[j]}: {theirs} but {ours}")
    assert not differences, "\n".join(f"{text} for {case}" for text, cases in differences.items() for case in cases[:4])


def test_every_function_has_a_case():
    cases = [case for named in (VALUE_TESTS, SKOLEMS, *map(expressions_of, TOPICS)) for case in named.values()]
    assert {call.function for call in find(cases, Call)} == FUNCTIONS.keys() - LACKS.keys()
    assert {*REFUSED, "IRI with a base"} == LACKS.keys()


@pytest.mark.parametrize("topic", TOPICS)
def test_variables(spark, topic):
    for expression in expressions_of(topic).values():
        require_printable(expression)
    assert_alike(spark, TOPICS[topic][0], expressions_of(topic))


def test_value_tests(spark):
    assert_alike(spark, OTHERS + NUMBERS + HUGE[:4] + TIMES[:10], VALUE_TESTS)


def test_skolem_terms(spark):
    assert_alike(spark, OTHERS + TEXTS, SKOLEMS)


def test_constants(spark):
    """The cases of the specifications, less those that are refused."""
    cases = {text: parsed(text) for topic in CASES.values() for text in topic}
    accepted = {}
    for text, expression in cases.items():
        if not any(find(expression, Variable | Exists)):
            with suppress(rulec.Error):
                require_printable(expression)
                accepted[text] = expression
    assert len(accepted) > 80
    assert_alike(spark, OTHERS[:1], accepted)


@pytest.mark.parametrize("lack", REFUSED)
def test_lacks_are_refused_as_written(lack):
    written = REFUSED[lack].partition("(")[0]
    with pytest.raises(rulec.Error, match=f"Spark cannot compute {written}.*: {re.escape(LACKS[lack])}") as refusal:
        require_printable(parsed(f"!isIRI({REFUSED[lack]})"))
    place = refusal.value.diagnostics[0].position
    assert place.text[place.column - 1 :].startswith(REFUSED[lack])


def test_a_call_without_a_position_is_named():
    with pytest.raises(rulec.Error, match="Spark cannot compute IRI with a base"):
        require_printable(Call("IRI", (A, iri("http://example.org/"))))


@pytest.mark.parametrize("pattern", [r"\\ba", "a(?i)b", "[[:alpha:]]", "[a&&b]", "[]a]"])
def test_patterns_that_java_reads_differently(pattern):
    with pytest.raises(rulec.Error, match="Spark cannot compute REGEX: Java differs"):
        require_printable(parsed(f'REGEX(?a, "{pattern}")'))


@pytest.mark.parametrize("sql", ["reverse(a)", "round(a)", "a[1]", "a[2:]", "try(a)", "error('a')", "a::UHUGEINT"])
def test_unknown_sql_is_refused(sql):
    with pytest.raises(rulec.Error, match="has no translation for Spark"):
        to_spark(sql)


def plan_with(*filters, guards=()):
    x, y = Variable("x"), Variable("y")
    body = (Atom(x, iri("x:age"), A), Atom(y, iri("x:age"), B), *(Filter(parsed(text)) for text in filters))
    head = Atom(x, iri("x:minds"), y, guards=tuple(Filter(parsed(text)) for text in guards))
    return make_plan(Ruleset("ages", (), (), (Rule("minding", body, (head,)),)))


@pytest.mark.parametrize("large", [False, True])
def test_a_closure_with_filters(spark, large, monkeypatch):
    from rulec.backends.spark.closure import close
    from rulec.backends.spark.reading import read_frame
    from rulec.backends.spark.workspace import Workspace

    if large:
        spread_out(monkeypatch)
    ages = {"ann": "18", "bob": "17.0", "cy": "4e1", "di": '"old"', "ed": "3"}
    rows = [map(quote, (f"<x:{name}>", "<x:age>", str(parsed(age)))) for name, age in ages.items()]
    # It would overflow, if the filter were computed for the whole dictionary.
    rows.append(map(quote, ("<x:far>", "<x:size>", str(parsed(BIG + BIG)))))
    triples = spark.sql(to_spark(f"SELECT * FROM ({values(rows)}) AS t (s, p, o)"))
    plan = plan_with("?a > 17", "?b * 2 < 35", "?a / ?b > 2")
    with Workspace(spark) as workspace:
        closure = close(workspace, read_frame(workspace, triples), plan, silent, limit=None).triples
        inferred = {(row.s, row.o) for row in closure.where("inferred").collect()}
    assert inferred == {("x:ann", "x:ed"), ("x:cy", "x:bob"), ("x:cy", "x:ed")}


@pytest.mark.parametrize("plan", [plan_with("RAND() < ?a"), plan_with(guards=["RAND() < ?a"])])
def test_filters_and_guards_are_checked(plan):
    with pytest.raises(rulec.Error, match="Spark cannot compute RAND"):
        require_computable(plan.ruleset)

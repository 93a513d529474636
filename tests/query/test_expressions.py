"""Values of expressions. The expected ones are from SPARQL 1.1, XPath Functions and Operators, and Python."""

import hashlib
from urllib.parse import urljoin

import pytest

import rulec
from tests.query.stores import PREFIXES, answers, store_of

ERROR = "-"
BIG = "123456789012345678901234567890"
MOMENT = '"2011-01-10T14:45:13.815-05:00"^^xsd:dateTime'

CASES = {
    "arithmetic": {
        "1 / 0": ERROR,
        "1.5 / 0.0": ERROR,
        "1e0 / 0": '"INF"^^xsd:double',
        "0e0 / 0": '"NaN"^^xsd:double',
        "7 / 2": "3.5",
        "-1 / 3": "-0.333333333333333333",
        "1000000 / 0.7": "1428571.428571428571428571",
        "0.1 + 0.2": "0.3",
        "123456789.123456789 * -1000.000000001": "-123456789123.580245789123456789",
        f"{BIG} + 1": "123456789012345678901234567891",
        "9007199254740993 * 1000": "9007199254740993000",
        "2 -1 * 3": "-1",
        "1 + 1e0": "2.0E0",
        "1e-7 * 1": "1.0E-7",
        "-12.5e2 - 0": "-1.25E3",
        '"0.1"^^xsd:float + 1': '"1.1E0"^^xsd:float',
        '"5"^^xsd:byte + "5"^^xsd:int': "10",
        '"300"^^xsd:byte + 1': ERROR,
        '"1.6"^^xsd:integer + 1': ERROR,
        '"1" + 1': ERROR,
        "ROUND(-2.5)": '"-2"^^xsd:decimal',
        "ROUND(2.5e0)": "3.0E0",
        "ROUND(0.49999999999999994e0)": "0.0E0",
    },
    "comparison": {
        '"NaN"^^xsd:double = "NaN"^^xsd:double': "false",
        '"NaN"^^xsd:double != "NaN"^^xsd:double': "true",
        '"NaN"^^xsd:double > 1': "false",
        '"INF"^^xsd:double >= "INF"^^xsd:float': "true",
        f"{BIG}{BIG}1 > {BIG}{BIG}0": "true",
        "-0.10000000000000000000001 < -0.1": "true",
        "01 = 1.0": "true",
        "sameTerm(01, 1)": "false",
        '0.1 = "0.1"^^xsd:float': "true",
        '0.1e0 = "0.1"^^xsd:float': "false",
        '"B" < "a"': "true",
        '"a" < 1': ERROR,
        '"a"^^:t = "b"^^:t': ERROR,
        '"a"^^xsd:string = "a"': "true",
        '"a"@EN = "a"@en': "true",
        f'{MOMENT} = "2011-01-10T19:45:13.815Z"^^xsd:dateTime': "true",
        '"2000-01-01T00:00:00-00:30"^^xsd:dateTime > "2000-01-01T00:29:00Z"^^xsd:dateTime': "true",
        '"2000-01-01T00:00:00.0000001Z"^^xsd:dateTime > "2000-01-01T00:00:00Z"^^xsd:dateTime': "true",
        '"2001-02-29"^^xsd:date < "2002-01-01"^^xsd:date': ERROR,
    },
    "logic": {
        "1 / 0 || true": "true",
        "1 / 0 && false": "false",
        "!(1 / 0)": ERROR,
        '!"yes"^^xsd:boolean': "true",
        "IF(1 / 0, 1, 2)": ERROR,
        "IF(true, 1, 1 / 0)": "1",
        "IF(STRLEN('a') = 1, EXISTS { ?s ?p ?o }, 'no')": "true",
        "COALESCE(?unbound, 1 / 0, 'a')": '"a"',
        "2 IN (1 / 0, 2)": "true",
        "1 + 1 IN (?unbound, 2)": "true",
        "2 NOT IN (3, 1 / 0)": ERROR,
        "2 IN ()": "false",
        "rdf:nil IN ()": "false",
        "isLiteral(1 / 0)": ERROR,
    },
    "strings": {
        'SUBSTR("12345", -3, 5)': '"1"',
        'SUBSTR("12345", 0)': '"12345"',
        'SUBSTR("12345", 1.5, 2.6)': '"234"',
        'SUBSTR("12345", 5, -3)': '""',
        'SUBSTR("12345", 1, -1)': '""',
        'SUBSTR("12345", 1, 1 / 0)': ERROR,
        'UCASE("straße"@de)': '"STRASSE"@de',
        'STRLEN("e\\u0301😀")': "3",
        'CONCAT("a"@en, "b"@en)': '"ab"@en',
        'CONCAT("a"@en, "b")': '"ab"',
        'CONCAT("a", STR(1 / 0))': ERROR,
        'CONTAINS("a"@en, "a"@fr)': ERROR,
        'STR("it\'s -- /* \\n")': '"it\'s -- /* \\n"',
        'REGEX("é٣", "^\\\\w\\\\d$")': "true",
        'REGEX("ab", "a b", "x")': "true",
        'REGEX("a.b", CONCAT("A", "."), "iq")': "true",
        'REGEX("a", CONCAT("(", ""))': ERROR,
        'REPLACE("abc", "(b)", "[$1\\\\$$2]")': '"a[b$]c"',
        'REPLACE("abc", "x*", "-")': ERROR,
        'REPLACE("abc", "b", "$")': ERROR,
        'REPLACE("a.c"@en, ".", "$1", "q")': '"a$1c"@en',
        'STRLANG("a", "not a tag")': ERROR,
        'STRDT("5", IRI(CONCAT(STR(xsd:), "int"))) + 1': "6",
        'IRI("has space")': ERROR,
    },
    "casts": {
        'xsd:integer("1.6")': ERROR,
        'xsd:integer("1_000")': ERROR,
        'xsd:integer("0x10")': ERROR,
        'xsd:integer(" +007 ")': "7",
        "xsd:integer(-1.6)": "-1",
        "xsd:integer(-0.6)": "0",
        "xsd:integer(1e25)": "10000000000000000000000000",
        'xsd:integer("INF"^^xsd:double)': ERROR,
        "xsd:decimal(-1.5e-7)": "-0.00000015",
        'xsd:boolean("yes")': ERROR,
        'xsd:boolean("0")': "false",
        'xsd:double("1")': "1.0E0",
        "xsd:float(true)": '"1.0E0"^^xsd:float',
        "xsd:string(1e7)": '"1.0E7"',
        "xsd:string(1.50)": '"1.5"',
        "xsd:byte(128)": ERROR,
        'xsd:int("12")': '"12"^^xsd:int',
        f"xsd:date({MOMENT})": '"2011-01-10-05:00"^^xsd:date',
    },
    "moments": {
        f"HOURS({MOMENT})": "14",
        f"SECONDS({MOMENT})": "13.815",
        f"TIMEZONE({MOMENT})": '"-PT5H"^^xsd:dayTimeDuration',
        'TIMEZONE("2000-01-01T00:00:00+05:30"^^xsd:dateTime)': '"PT5H30M"^^xsd:dayTimeDuration',
        'TIMEZONE("2000-01-01T00:00:00"^^xsd:dateTime)': ERROR,
        'YEAR("1999-12-31T24:00:00"^^xsd:dateTime)': "2000",
        "NOW() = NOW() && YEAR(NOW()) > 2020": "true",
        'YEAR("1999"^^xsd:gYear) + MONTH("1999-05"^^xsd:gYearMonth) + HOURS("13:20:00-05:00"^^xsd:time)': "2017",
        'MONTH("1999"^^xsd:gYear)': ERROR,
        '"0999"^^xsd:gYear < "1000"^^xsd:gYear && "-0044"^^xsd:gYear != "0044"^^xsd:gYear': "true",
        '"1999"^^xsd:gYear < "2000-01-01"^^xsd:date': ERROR,
        '"21:30:00+10:30"^^xsd:time = "06:00:00-05:00"^^xsd:time': "true",
        '"23:59:59"^^xsd:time < "24:00:00"^^xsd:time': "false",
    },
    "durations": {
        '"P1Y"^^xsd:duration = "P12M"^^xsd:yearMonthDuration': "true",
        '"PT24H"^^xsd:duration = "P1D"^^xsd:duration': "true",
        '"P1Y"^^xsd:duration = "P365D"^^xsd:duration': "false",
        '"P1Y"^^xsd:duration > "P364D"^^xsd:duration': "true",
        '"P1M"^^xsd:duration > "P30D"^^xsd:duration': ERROR,
        '"PT1M"^^xsd:duration < "P1M"^^xsd:duration': "true",
        '"P"^^xsd:duration < "P1M"^^xsd:duration': ERROR,
        '"2000-10-30T06:12:00-05:00"^^xsd:dateTime - "1999-11-28T09:00:00Z"^^xsd:dateTime': (
            '"P337DT2H12M"^^xsd:dayTimeDuration'
        ),
        '"1999-11-28"^^xsd:date - "2000-10-30"^^xsd:date': '"-P337D"^^xsd:dayTimeDuration',
        "NOW() - NOW()": '"PT0S"^^xsd:dayTimeDuration',
        f'{MOMENT} + "P1Y2M3DT1H15M0.2S"^^xsd:duration': '"2012-03-13T16:00:14.015-05:00"^^xsd:dateTime',
        '"2000-10-31-05:00"^^xsd:date - "P1Y1M"^^xsd:yearMonthDuration': '"1999-09-30-05:00"^^xsd:date',
        '"P2DT2H30M"^^xsd:dayTimeDuration + "2004-10-30Z"^^xsd:date': '"2004-11-01Z"^^xsd:date',
        '"P2DT12H"^^xsd:dayTimeDuration - "P1DT10H30M"^^xsd:dayTimeDuration': '"P1DT1H30M"^^xsd:dayTimeDuration',
        '"P2Y11M"^^xsd:yearMonthDuration - "P3Y3M"^^xsd:yearMonthDuration': '"-P4M"^^xsd:yearMonthDuration',
        '"P1M"^^xsd:duration + "P1D"^^xsd:duration': ERROR,
        '"P1D"^^xsd:duration - NOW()': ERROR,
        "NOW() + 1": ERROR,
    },
}


@pytest.fixture(scope="module")
def store():
    with store_of(f':a :p 1 . :far :q {BIG}{BIG}, "(" .') as opened:
        yield opened


@pytest.mark.parametrize("topic", CASES)
def test_values(store, topic):
    found = {text: answers(store, f"SELECT ({text} AS ?v) {{}}")[0] for text in CASES[topic]}
    assert found == CASES[topic]


def test_stored_literals_are_checked_as_constants_are():
    valid = ['"+1"^^xsd:int', '"1."^^xsd:decimal', '"-INF"^^xsd:float', '"0"^^xsd:nonPositiveInteger', f"{BIG}{BIG}"]
    invalid = [
        '"1_0"^^xsd:integer',
        '"1e1"^^xsd:decimal',
        '"inf"^^xsd:double',
        '"-1"^^xsd:unsignedByte',
        '" 1"^^xsd:long',
    ]
    with store_of(f":a :valid {', '.join(valid)} ; :invalid {', '.join(invalid)} .") as store:
        assert answers(store, "SELECT ?p (COUNT(*) AS ?n) { :a ?p ?o FILTER isNumeric(?o) } GROUP BY ?p") == [
            ":valid 5"
        ]
        constants = " && ".join([f"isNumeric({text})" for text in valid] + [f"!isNumeric({text})" for text in invalid])
        assert store.query(f"{PREFIXES} ASK {{ FILTER({constants}) }}")


@pytest.mark.parametrize("name", ["sha384", "sha512"])
def test_long_hashes_across_block_boundaries(store, name):
    texts = ["", "é" * 55 + "a", "a" * 112, "b" * 128, "c" * 300]
    listed = " ".join(f'"{text}"' for text in texts)
    found = store.query(f"SELECT ?text ({name}(?text) AS ?hash) {{ VALUES ?text {{ {listed} }} }}")
    assert dict(found.strings()) == {text: hashlib.new(name, text.encode()).hexdigest() for text in texts}


def test_computed_iris_resolve_as_in_rfc_3986(store):
    base = "http://a/b/c/d;p?q"
    references = ["g", "./g", "g/", "/g", "//g", "?y", "g?y#s", "#s", ".", "..", "../../../g", "g/../h", "g?y/../x"]
    listed = " ".join(f'"{text}"' for text in references)
    found = store.query(f"SELECT ?text (IRI(?text) AS ?iri) {{ VALUES ?text {{ {listed} }} }}", base=base)
    assert dict(found.strings()) == {text: urljoin(base, text) for text in references}


@pytest.mark.parametrize("draw", ["FILTER(RAND() < 0.5)", "BIND(RAND() AS ?r) FILTER(?r < 0.5)"])
def test_a_random_filter_draws_for_each_solution(store, draw):
    rows = " ".join(map(str, range(200)))
    assert 0 < len(answers(store, f"SELECT ?n {{ :a :p ?o VALUES ?n {{ {rows} }} :a :p ?again {draw} }}")) < 200


def test_stored_times_and_numbers_in_one_subtraction():
    data = """:a :from 1 ; :to 3.5 . :b :from "2020-02-01"^^xsd:date ; :to "2020-03-01"^^xsd:date .
    :c :from "2020-02-01"^^xsd:date ; :to "2020-02-04"^^xsd:date . :d :from 1 ; :to "2020-03-01"^^xsd:date ."""
    spans = "?s :from ?from ; :to ?to BIND(?to - ?from AS ?span)"
    with store_of(data) as store:
        in_order = ["-", "2.5", '"P3D"^^xsd:dayTimeDuration', '"P29D"^^xsd:dayTimeDuration']
        assert answers(store, f"SELECT ?span {{ {spans} }} ORDER BY ?span") == in_order
        assert answers(store, f'SELECT ?s {{ {spans} FILTER(?span > "P7D"^^xsd:duration) }}') == [":b"]


def test_a_random_condition_is_drawn_once(store):
    rows = " ".join(map(str, range(100)))
    assert set(answers(store, f"SELECT (IF(RAND() < 0.5, 1, 2) AS ?v) {{ VALUES ?n {{ {rows} }} }}")) == {"1", "2"}


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (f"{BIG} * {BIG}", "a number is out of range"),
        (f"{BIG} + 0.5", "a number is out of range"),
        ('REGEX("aa", "(a)\\\\1")', "back-references"),
        ('REGEX("aa", CONCAT("(a)", "\\\\1"))', "not supported"),
        ('REGEX("a", "[a-z-[b]]")', "subtracting"),
        ('REGEX("a", "a", "g")', "flag 'g'"),
        ('REGEX("a", "(")', "missing"),
        (":mine(1)", "<http://example.org/mine> is not supported"),
    ],
)
def test_what_cannot_be_computed_fails_aloud(store, expression, message):
    with pytest.raises(rulec.Error, match=message):
        store.query(f"{PREFIXES} SELECT ({expression} AS ?v) {{}}")


def test_a_number_that_no_solution_holds_cannot_fail_a_query(store):
    assert answers(store, "SELECT ?s { ?s :p ?o FILTER(?o * 2 > 1) }") == [":a"]
    assert answers(store, "SELECT ?d { ?s :p ?o BIND(?o * 2 AS ?d) FILTER(?d > 1) }") == ["2"]
    assert answers(store, "SELECT ?o { :a :p ?n OPTIONAL { :a :p ?o FILTER(?o * 2 > 1) } }") == ["1"]


@pytest.mark.parametrize("layer", ["ABS(1 + {})", "IF({}, 1, 'a')", "UCASE(STR({}))", "COALESCE({} * 2, ?s)"])
def test_sql_grows_linearly_with_nesting(store, layer):
    def size(depth):
        expression = "?o"
        for _ in range(depth):
            expression = layer.format(expression)
        return len(store.query(f"{PREFIXES} SELECT ({expression} AS ?v) {{ ?s ?p ?o }}", stream=True).sql)

    assert size(24) - size(16) <= 1.1 * (size(16) - size(8))

"""Joins on equal values, long lists and anchored paths: their answers, and that no plan tries every pair."""

import json
import random

import pyoxigraph as ox
import pytest

from tests.query.random_queries import LITERALS, NODES, PREDICATES, Queries, random_trig
from tests.query.stores import PREFIXES, answers, parse_trig, store_of, written
from tests.query.test_against_oxigraph import FIRST_SEED, SEEDS, comparable

# The terms in one line are equal, by XSD's values and SPARQL's promotions, and differ from those of all other lines.
EQUAL = [
    ["0", "-0.0", "+00", "'-0'^^xsd:double", "'0'^^xsd:float", "'.0'^^xsd:decimal"],
    ["10", "10.0", "1e1", "'010'^^xsd:byte", "'10'^^xsd:float"],
    ["-10", "-010.00"],
    ["0.5", "+.50", "5e-1"],
    ["100000000000000000001", "100000000000000000001.0"],
    ["100000000000000000002"],
    ["16777217.000000000001", "'16777218'^^xsd:float"],  # by way of its double, it would round to the float below
    ["'INF'^^xsd:double", "'INF'^^xsd:float"],
    ["true", "'1'^^xsd:boolean"],
    ["'2020-01-01T00:00:00Z'^^xsd:dateTime", "'2019-12-31T23:00:00.0-01:00'^^xsd:dateTime"],
    ["'2020-01-01'^^xsd:date", "'2020-01-01Z'^^xsd:date"],
    ["'P1D'^^xsd:duration", "'PT24H'^^xsd:dayTimeDuration"],
    ["'P1Y'^^xsd:duration", "'P12M'^^xsd:yearMonthDuration"],
    *([term] for term in ("'10'", "'10'@en", "'10'@de", "'10'^^:unit", "'ten'^^xsd:integer", ":ten")),
]
NAN = ["'NaN'^^xsd:double", "'NaN'^^xsd:float"]
TERMS = [(term, line) for line, terms in enumerate(EQUAL) for term in terms] + [(term, None) for term in NAN]
PAIRS = sorted(
    f":a{i} :b{j}"
    for i, (_, one) in enumerate(TERMS)
    for j, (_, other) in enumerate(TERMS)
    if one is not None and one == other
)


@pytest.fixture(scope="module")
def dirty():
    with store_of(" ".join(f":a{n} :p {term} . :b{n} :q {term} ." for n, (term, _) in enumerate(TERMS))) as store:
        yield store


def operators(store, query):
    """Each operator of the plan that ran, with the rows that it gave."""

    def walk(node):
        yield node.get("type"), node.get("intermediate_rows", 0)
        for child in node.get("children", []):
            yield from walk(child)

    sql = store.query(PREFIXES + query, stream=True).sql
    [(_, plan)] = store.sql(f"EXPLAIN (ANALYZE, FORMAT JSON) {sql}").fetchall()
    return [found for root in json.loads(plan)["operator"] for found in walk(root)]


@pytest.mark.parametrize(
    "pattern",
    ["?a :p ?x . ?b :q ?y FILTER(?x = ?y)", "?a :p ?x OPTIONAL { ?b :q ?y FILTER(?y = ?x) } FILTER(BOUND(?b))"],
)
def test_a_join_on_values_finds_every_spelling(dirty, pattern):
    assert answers(dirty, f"SELECT ?a ?b {{ {pattern} }}") == PAIRS


def test_a_join_without_floats_tells_long_numbers_apart():
    with store_of(":a :p 9007199254740993, -0.0 . :b :q 9007199254740992, 09007199254740993, 0e0 .") as store:
        found = answers(store, "SELECT (STR(?y) AS ?z) { :a :p ?x . :b :q ?y FILTER(?x = ?y) }")
    assert found == ['"09007199254740993"', '"0e0"']


@pytest.mark.parametrize("needle", ["?x", "COALESCE(?unbound, ?x, 1 / 0)", "IF(RAND() < 2, ?x, 0)"])
@pytest.mark.parametrize("half", [0, 1])
def test_a_list_finds_every_spelling(dirty, needle, half):
    chosen = [terms[-1 - half * (len(terms) > 1)] for terms in EQUAL[half::2]]
    padding = ["7", "7.5", "7e0", "'7'^^xsd:float", "'7'", "'7'@en", "'P7D'^^xsd:duration", "'0007-07-07'^^xsd:date"]
    listed = ", ".join([*chosen, *NAN, *(padding + [term for term in chosen if "^^" in term]) * 4])
    found = answers(dirty, f"SELECT ?a {{ ?a :p ?x FILTER({needle} IN ({listed})) }}")
    assert found == sorted(f":a{n}" for n, (_, line) in enumerate(TERMS) if line is not None and line % 2 == half)


def test_a_list_keeps_the_errors_of_its_comparisons():
    with store_of(":a :p 1, 9, 'x'@en, 'u'^^:t, 'z'^^:t, :b .") as store:

        def outside(listed):
            return answers(store, f"SELECT ?x {{ ?a :p ?x FILTER(?x NOT IN ({listed})) }}")

        assert outside("1, 2, 3, 4, 5") == ['"x"@en', "9", ":b"]
        assert outside("'u'^^:t, 'v'^^:t, 'w'^^:t, 'x'^^:t") == ['"x"@en', ":b"]
        assert outside("1, 2, 3, 4, 5, ?unbound") == []


def test_thousands_of_constants_are_one_list():
    with store_of(":a :p 7 . :b :p 7000 .") as store:
        result = store.query(PREFIXES + f"SELECT ?s {{ ?s :p ?x FILTER(?x IN ({', '.join(map(str, range(2500)))})) }}")
        assert [row.s[-1] for row in result] == ["a"]
        assert len(result.sql) < 2500 * 12


SIZE = 300
A, B, SAME = "?a :name ?x .", "?b :title ?y .", "FILTER(STR(?x) = STR(?y))"
KEYED_A, KEYED_B = A + " BIND(STR(?x) AS ?k)", B + " BIND(STR(?y) AS ?k)"
PATH = "?s (:next|^:next)* ?o"


@pytest.fixture(scope="module")
def larger():
    names = (f":a{n} :name '{n}'@en ; :in :all . :b{n} :title '{n + SIZE - 10}' ; :of :all ." for n in range(SIZE))
    tree = (f":c{n} :next :c{n // 4} ." for n in range(1, SIZE))
    with store_of(" ".join([*names, *tree])) as store:
        yield store


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        (f"{A} {B} {SAME}", 10),
        (f"{{ {A} {B} ?a :in ?c . ?b :of ?c }} FILTER(sameTerm(STR(?x), ?y) && ?a != ?b)", 10),
        (f"{A} {B} BIND(STR(?x) AS ?k) BIND(LCASE(?y) AS ?l) FILTER(?k = ?l)", 10),
        (f"{{ {KEYED_A} }} {{ {KEYED_B} }}", 10),
        (f"{KEYED_A} OPTIONAL {{ {KEYED_B} }}", SIZE),
        (f"{A} OPTIONAL {{ {B} {SAME} }}", SIZE),
        (f"{A} FILTER NOT EXISTS {{ {B} {SAME} }}", SIZE - 10),
        (f"{KEYED_A} BIND(?k AS ?l) MINUS {{ {KEYED_B} BIND(?k AS ?l) }}", SIZE - 10),
        (f"{PATH} VALUES ?s {{ :c7 }}", SIZE),
        (f"{{ SELECT * {{ {PATH} }} }} FILTER(?o IN (:c7, :absent))", SIZE),
        (f"?s :next ?t OPTIONAL {{ {PATH} }} FILTER(sameTerm(?s, :c7))", SIZE),
        (f"?s :next ?t OPTIONAL {{ {PATH} FILTER(?o = :c7) }}", SIZE - 1),
        (f"?t :next ?s . {PATH} FILTER(?t = :c7 || ?t = :c8)", 2 * SIZE),
    ],
)
def test_no_operator_sees_every_pair(larger, pattern, rows):
    query = f"SELECT * {{ {pattern} }}"
    assert len(larger.query(PREFIXES + query)) == rows
    found = operators(larger, query)
    assert SIZE <= max(count for _, count in found) < 10 * SIZE
    assert not {"BLOCKWISE_NL_JOIN", "NESTED_LOOP_JOIN"} & {name for name, _ in found}


class Narrowed(Queries):
    """Groups that end in equations and constants, and whose patterns often share no variable."""

    def triple(self, paths):
        if self.rng.random() < 0.4:
            return super().triple(paths)
        subject, object_ = self.pick(("?x", "?y"), ("?z", "?X"))
        return f"{subject} {self.pick(*PREDICATES)}{self.pick('*', '+', '') * paths} {object_} ."

    def condition(self, depth):
        def side():
            return self.pick("{}", "{}", "{}", "STR({})", "({} + 1)", "COALESCE({}, 1)").format(self.variable())

        def constants():
            return ", ".join(self.rng.choices([*NODES, *LITERALS[:3], "2.0", "7"], k=self.pick(1, 2, 12)))

        return self.pick(
            lambda: f"({side()} = {side()})",
            lambda: f"({side()} = {side()})",
            lambda: f"sameTerm({side()}, {side()})",
            lambda: f"({self.variable()} IN ({constants()}))",
            lambda: f"({self.variable()} = {self.pick(*NODES, '2.0')})",
            lambda: f"(?n{self.names} = {side()})",
        )

    def group(self, depth, *, paths, within=()):
        group = super().group(depth, paths=paths, within=within)
        values = f"VALUES {self.variable()} {{ {' '.join(self.rng.sample(NODES, 2))} }}" * ("exists" not in within)
        return group[:-1] + self.pick(f"FILTER({self.condition(0)})", f"FILTER({self.condition(0)})", values, "") + "}"


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS // 2))
def test_random_queries(seed):
    trig, queries, reference = random_trig(random.Random(seed)), Narrowed(seed), ox.Store()
    reference.extend(parse_trig(trig))
    with store_of(trig) as store:
        for number in range(20):
            query = PREFIXES + queries.select(1 + number % 4 // 3, paths=number % 2 == 0)
            expected = comparable(reference.query(query).serialize(format=ox.QueryResultsFormat.JSON))
            assert comparable(written(store.query(query, union_default_graph=False), "json")) == expected, (query, trig)

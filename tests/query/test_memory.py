"""Queries whose patterns are matched in Python, and what a store remembers between queries."""

import random
import threading

import duckdb
import pyoxigraph as ox
import pytest

import rulec
from rulec.query.execution import Snapshot
from tests.query.random_queries import NODES, Queries, random_trig
from tests.query.stores import PREFIXES, answers, parse_trig, store_of, written
from tests.query.test_against_oxigraph import FIRST_SEED, SEEDS, comparable

pytestmark = pytest.mark.filterwarnings("ignore::rulec.RulecWarning")

SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
SAME = "<http://www.w3.org/2002/07/owl#sameAs>"


@pytest.fixture(autouse=True)
def eagerly(queries_in_sql, monkeypatch):
    monkeypatch.setattr("rulec.query.memory.edges.FIRST_READ", 1)


@pytest.fixture
def statements(monkeypatch):
    """Those that answer a query."""
    ran, batches = [], Snapshot.batches
    monkeypatch.setattr(Snapshot, "batches", lambda self, sql: ran.append(sql) or batches(self, sql))
    return ran


class Anchored(Queries):
    """Patterns that mostly start from a constant."""

    def triple(self, paths):
        subject, object_ = (
            self.pick(*NODES, "?x", "?x", "?y"),
            self.pick(*["?x", "?y", "?z"] * 2, ":a", ":b" if paths else "1"),
        )
        return f"{subject} {self.path(self.pick(1, 2) * paths * self.pick(0, 1))} {object_} ."

    def group(self, depth, *, paths, within=()):
        def plain():
            return f"{{ {self.triple(paths)} {self.pick('', lambda: self.triple(paths))} }}"

        parts = [plain, lambda: f"OPTIONAL {plain()}", lambda: f"{plain()} UNION {plain()}", lambda: self.triple(paths)]
        parts.append(lambda: f"VALUES (?x ?z) {{ (:b UNDEF) ({self.pick(*NODES)} {self.pick(*NODES, '7')}) }}")
        last = self.pick("", "", lambda: f"FILTER({self.condition(1)})", lambda: f"BIND({self.expression(1)} AS ?n)")
        first = f"{self.pick(*NODES)} {self.pick(':p', ':q')} ?x ."
        return f"{{ {first} {' '.join(self.pick(*parts) for _ in range(self.pick(1, 2, 3)))} {last} }}"


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS // 2))
def test_random_queries(seed, statements):
    quads, queries, reference = parse_trig(trig := random_trig(random.Random(seed))), Anchored(seed), ox.Store()
    reference.extend(ox.Quad(*quad.triple) for quad in quads)
    with store_of(trig) as store:
        for number in range(40):
            query = PREFIXES + queries.select(0, paths=number % 2 == 0)
            expected = comparable(reference.query(query).serialize(format=ox.QueryResultsFormat.JSON))
            assert comparable(written(store.query(query), "json")) == expected, (query, trig)
    assert sum("_rulec.closure" in sql for sql in statements) < 20


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?o { :a (:p|:p)/:q ?o }", ['"01"^^xsd:byte'] * 2),
        ("SELECT ?o { :a (:p|:p)+ ?o }", [":a", ":b"]),
        ("SELECT ?o { :a :p ?m OPTIONAL { ?m :absent ?o } }", ["-"]),
        ("SELECT ?o { :a :p/:q ?o FILTER(?o = 1.0) }", ['"01"^^xsd:byte']),
        ("SELECT ?o { :a :p* ?o } ORDER BY DESC(?o) LIMIT 1", [":b"]),
        ("SELECT (COUNT(*) AS ?n) { :absent :p ?o }", ["0"]),
        ("SELECT ?s { ?s :p ?o } VALUES ?o { :b :absent }", [":a"]),
    ],
)
def test_no_triple_is_read_by_sql(statements, query, expected):
    with store_of(":a :p :b . :g { :b :p :a ; :q '01'^^xsd:byte }") as store:
        assert answers(store, query) == expected
    assert not any("_rulec.closure" in sql for sql in statements)


def test_what_is_declined_is_still_answered(monkeypatch):
    with store_of(":a :p :b, :c . :g { :a :p :d } :e :q :f .") as store:
        assert answers(store, "SELECT ?o { :a :p ?o }", union_default_graph=False) == [":b", ":c"]
        assert answers(store, "SELECT ?o FROM :g { :a :p ?o }") == [":d"]
        assert answers(store, "SELECT ?o { :absent :p* ?o }") == [":absent"]
        assert answers(store, "SELECT ?o { VALUES ?s { :absent :e } ?s :p* ?o }") == [":e"]
        monkeypatch.setattr("rulec.query.memory.matching.MOST_STEPS", 4)
        assert answers(store, "SELECT ?o { :a :p ?o }") == [":b", ":c", ":d"]


def test_a_result_is_like_any_other(statements):
    with store_of(":a :p 1, 2 ; :q [] .") as store:
        result = store.query(PREFIXES + "SELECT ?o ?b ?none { :a :p ?o ; :q ?b }")
        assert store.query(PREFIXES + "ASK { :a :p 1 }") and not store.query(PREFIXES + "ASK { :a :p 3 }")
        assert len(store.sql(result.sql).fetchall()) == len(result) == 2
    assert not statements
    assert sorted(result.df()["o"]) == [1, 2]
    assert [(type(row.b).__name__, row.none) for row in result] == [("BNode", None)] * 2
    assert "_rulec.closure" in result.sql


def test_every_kind_of_write_shows(tmp_path):
    def classes():
        return answers(store, "SELECT ?c { :a a ?c FILTER(?c != <http://www.w3.org/2000/01/rdf-schema#Resource>) }")

    with rulec.connect(tmp_path / "kb.duckdb", threads=1) as store, rulec.connect(tmp_path / "kb.duckdb") as second:
        store.update(f"{PREFIXES} INSERT DATA {{ :a a :A . :b a :C . :A {SUBCLASS} :B . :a {SAME} :b }}")
        assert classes() == [":A"]
        (rules := tmp_path / "r.rq").write_text(f"CONSTRUCT {{ ?x a ?d }} {{ ?x a ?c . ?c {SUBCLASS} ?d }}")
        with duckdb.connect(tmp_path / "kb.duckdb") as foreign:
            foreign.execute(rulec.compile(rules))
        assert classes() == [":A", ":B"]
        second.materialize("sameas")
        assert classes() == [":A", ":C"]
        store.update(f"{PREFIXES} DELETE DATA {{ :a {SAME} :b }}")
        assert classes() == [":A"]
        store.sql("DELETE FROM _rulec.explicit")
        assert classes() == []


def test_readers_see_whole_states_and_never_an_earlier_one():
    def read():
        while not done.is_set():
            before = committed[-1]
            seen.append((before, answers(store, "SELECT ?x ?y { :a :p ?x ; :q ?y }")))

    done, committed, seen = threading.Event(), [0], []
    with store_of(":a :p 0 ; :q 0 .") as store:
        readers = [threading.Thread(target=read) for _ in range(2)]
        for reader in readers:
            reader.start()
        try:
            for n in range(1, 5):
                store.update(f"{PREFIXES} DELETE WHERE {{ :a ?p ?o }} ; INSERT DATA {{ :a :p {n} ; :q {n} }}")
                committed.append(n)
        finally:
            done.set()
            for reader in readers:
                reader.join()
    assert seen and all(found in ([f"{n} {n}"] for n in range(before, 5)) for before, found in seen)

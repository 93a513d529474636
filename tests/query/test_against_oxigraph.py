"""Random queries on random graphs give what pyoxigraph gives."""

import io
import os
import random

import pyoxigraph as ox
import pytest

import rulec
from rulec.rdf.terms import OWL
from tests.query import w3c
from tests.query.random_queries import NODES, PREDICATES, Queries, random_trig
from tests.query.stores import EX, PREFIXES, fill, parse_trig, store_of, written

FIRST_SEED = int(os.environ.get("RULEC_FIRST_SEED", "0"))
SEEDS = int(os.environ.get("RULEC_SEEDS", "4"))
QUERIES_PER_GRAPH = 15


def comparable(content):
    _, rows = w3c.read_solutions(content, "json")
    return w3c.canonical_rows([{name: w3c.by_value(term) for name, term in row.items()} for row in rows], ordered=False)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_random_queries(seed, monkeypatch):
    if seed % 2:  # so that rulec orders the joins itself
        monkeypatch.setattr("rulec.query.catalog.LARGE_TRIPLES", 0)
    trig = random_trig(random.Random(seed))
    reference = ox.Store()
    reference.extend(parse_trig(trig))
    queries = Queries(seed)
    answered = 0
    with store_of(trig) as store:
        for number in range(QUERIES_PER_GRAPH):
            query = PREFIXES + queries.select(2, paths=number % 3 == 0)
            expected = comparable(reference.query(query).serialize(format=ox.QueryResultsFormat.JSON))
            assert comparable(written(store.query(query, union_default_graph=False), "json")) == expected, (query, trig)
            answered += bool(expected)
    assert answered >= 3


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS // 2))
def test_random_queries_under_equality(seed, monkeypatch, tmp_path):
    """Classes of things, of predicates, and of a literal with an IRI, which makes generalised triples."""
    if seed % 2:
        monkeypatch.setattr("rulec.query.catalog.LARGE_TRIPLES", 0)
        monkeypatch.setattr("rulec.query.memory.state._MOST_MERGED", 0)
    rng = random.Random(seed)
    pairs = [rng.sample(NODES, 2), rng.sample(PREDICATES, 2), (":e", rng.choice(NODES)), (rng.choice(NODES), '"x"')]
    trig = random_trig(rng) + "".join(f"{one} <{OWL}sameAs> {other} ." for one, other in pairs)
    queries, reference, closure = Queries(seed), ox.Store(), io.BytesIO()
    (tmp_path / "data.trig").write_text(PREFIXES + trig)
    with rulec.connect(threads=1) as store:
        store.load(tmp_path / "data.trig")
        store.materialize("sameas")
        assert store.sql("FROM _rulec.same").fetchall()
        store.export(closure, format="nt")
        reference.load(closure.getvalue(), ox.RdfFormat.N_TRIPLES)
        reference.extend(quad for quad in parse_trig(trig) if quad.graph_name != ox.DefaultGraph())
        fixed = [
            "?s ?p ?o",
            "?x ?p ?x",
            ":e :p ?o . ?s :q :e",
            '"x" ?p ?o',
            '?s ?p "x" . ?o ?p ?s',
            ":e ?p :e . :a :s :b",
        ]
        drawn = [queries.select(1, paths=number % 3 == 0) for number in range(QUERIES_PER_GRAPH)]
        for query in [*(f"SELECT * {{ {pattern} }}" for pattern in fixed), *drawn]:
            expected = comparable(reference.query(PREFIXES + query).serialize(format=ox.QueryResultsFormat.JSON))
            assert comparable(written(store.query(PREFIXES + query), "json")) == expected, (query, trig)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS // 2))
def test_one_name_for_each_thing_undoes_the_use_of_aliases(seed):
    rng = random.Random(seed)
    quads = parse_trig(random_trig(rng))
    same_as, reference = ox.NamedNode(OWL + "sameAs"), ox.Store()
    names = [ox.NamedNode(EX + name[1:]) for name in (*rng.sample(NODES, 2), rng.choice(PREDICATES))]
    aliases = {name: [ox.NamedNode(f"{name.value}_{n}") for n in range(2)] for name in names}
    disguised = [
        ox.Quad(*(rng.choice(aliases.get(term, [term])) for term in q.triple), q.graph_name) for q in quads * 2
    ]
    disguised += [ox.Quad(alias, same_as, name) for name in names for alias in aliases[name]]
    reference.extend([*quads, *(ox.Quad(*q.triple) for q in quads), *(ox.Quad(name, same_as, name) for name in names)])
    queries = Queries(seed)
    with fill(store_of(), disguised) as store:
        store.materialize("sameas", disable=["equality"] * (seed % 2))
        for number in range(QUERIES_PER_GRAPH // 2):
            query = PREFIXES + queries.select(1, paths=number % 3 == 0)
            expected = comparable(reference.query(query).serialize(format=ox.QueryResultsFormat.JSON))
            switched = query.replace("{", "FROM <http://www.ontotext.com/disable-sameAs> {", 1)
            assert comparable(written(store.query(switched), "json")) == expected, switched

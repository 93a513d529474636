"""Random queries on random graphs give what pyoxigraph gives."""

import os
import random

import pyoxigraph as ox
import pytest

from tests.query import w3c
from tests.query.random_queries import Queries, random_trig
from tests.query.stores import PREFIXES, parse_trig, store_of, written

FIRST_SEED = int(os.environ.get("RULEC_FIRST_SEED", "0"))
SEEDS = int(os.environ.get("RULEC_SEEDS", "4"))
QUERIES_PER_GRAPH = 15


def comparable(content):
    _, rows = w3c.read_solutions(content, "json")
    return w3c.canonical_rows([{name: w3c.by_value(term) for name, term in row.items()} for row in rows], ordered=False)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_random_queries(seed, monkeypatch):
    if seed % 2:  # so that rulec orders the joins itself
        monkeypatch.setattr("rulec.query.vocabulary.LARGE_TRIPLES", 0)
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

"""Removal where things have several names. RULEC_SEEDS=first:last runs other seeds."""

import random

import pytest

from rulec import rules
from tests import naive
from tests.engine.random_rules import NODES
from tests.engine.random_shapes import EQUALITY, TRANSITIVE
from tests.engine.support import closure, data_file, facts, materialized, pie, treat_by_seed, unlabelled
from tests.engine.test_random_rules import seeds
from tests.proofs.equalities import SAME, ruleset_with_equality, triples_with_equality
from tests.proofs.support import verify

RULES = [*EQUALITY, TRANSITIVE, "x :q y => x :type :A", "k :key x, k :key y [Constraint x != y] => x :is y"]


@pytest.mark.parametrize(
    ("data", "gone"),
    [
        ("a is b, a q c", "a q c"),
        ("a is b, b q c", "b q c"),
        ("a is b, a q c, b q c", "a q c"),
        ("a is b, a q c, b q c", "b q c"),
        ("k key a, k key b, a q c", "a q c"),
        ("a is b, m p a, b p n, n p o", "b p n"),
        ("a is b, b is c, c is a, a q d", "b is c"),
        ("q is also, a also c", "a also c"),
    ],
)
def test_a_class_that_cannot_split_is_no_reason_to_start_afresh(data, gone, tmp_path, regime, in_place):
    with materialized(tmp_path, pie(*RULES), facts(data)) as store:
        in_place()
        store.remove(data_file(tmp_path, facts(gone)))
        assert closure(store) == naive.closure(rules.parse(pie(*RULES)), facts(data) - facts(gone))
        verify(store)


@pytest.mark.parametrize(
    ("data", "gone"),
    [
        ("a is b, a q c", "a is b"),
        ("k key a, k key b, a q c", "k key b"),
        ("k key a, k key b, k is a, k q c", "k is a"),
    ],
)
def test_a_class_splits(data, gone, tmp_path, regime):
    with materialized(tmp_path, pie(*RULES), facts(data)) as store:
        store.remove(data_file(tmp_path, facts(gone)))
        assert closure(store) == naive.closure(rules.parse(pie(*RULES)), facts(data) - facts(gone))


@pytest.mark.parametrize("seed", seeds(4))
def test_removing_all_but_the_links_one_by_one(seed, tmp_path, monkeypatch):
    """The links come late, so that the stored facts have outdated names."""
    treat_by_seed(monkeypatch, seed)
    rng, text, triples = random.Random(seed), ruleset_with_equality(seed + 70_000), triples_with_equality(seed)
    links = {triple for triple in triples if triple[1] == SAME}
    with materialized(tmp_path, text, triples - links) as store:
        for link in sorted(links, key=str):
            store.load(data_file(tmp_path, {link}))
        entailed = [
            t for t in sorted(closure(store), key=str) if t[0] in NODES and t[2] in NODES and t[1].kind == "iri"
        ]
        triples |= set(rng.sample(entailed, 2))
        store.load(data_file(tmp_path, triples))
        others = sorted(triples - links, key=str)
        for number, gone in enumerate(rng.sample(others, min(6, len(others)))):
            store.remove(data_file(tmp_path, {gone}))
            triples -= {gone}
            assert unlabelled(closure(store)) == unlabelled(naive.closure(rules.parse(text), triples))
            if number == seed % 6:
                verify(store, implied=5)

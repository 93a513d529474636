"""Each algorithm against the naive evaluator, with its proofs and updates. RULEC_SEEDS=first:last runs other seeds."""

import random

import pytest

from rulec import rules
from rulec.engine.shapes import recursion
from tests import naive
from tests.engine.random_shapes import FAMILIES, case
from tests.engine.support import closure, data_file, facts, materialized, pie, treat_as_large, treat_as_mixed
from tests.engine.test_random_rules import seeds
from tests.proofs.support import verify


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("optimisation", FAMILIES)
def test_the_closure_is_the_least_fixpoint_on_and_off(optimisation, seed, tmp_path, monkeypatch):
    (treat_as_mixed if seed % 4 == 3 else treat_as_large)(monkeypatch)
    rng, (text, triples) = random.Random(seed), case(optimisation, seed)
    ruleset, first = rules.parse(text), triples - set(rng.sample(sorted(triples, key=str), 3))
    with materialized(tmp_path, text, first) as store:
        assert closure(store) == naive.closure(ruleset, first)
        store.load(data_file(tmp_path, triples))
        assert closure(store) == naive.closure(ruleset, triples)
        if seed % 3 == 0:
            verify(store, implied=5)
        for gone in rng.sample(sorted(triples, key=str), 2):
            store.remove(data_file(tmp_path, {gone}))
            triples -= {gone}
            assert closure(store) == (expected := naive.closure(ruleset, triples))
        store.materialize(disable=[optimisation])
        assert closure(store) == expected


@pytest.mark.parametrize("seed", seeds(4))
def test_a_recursion_without_room_for_the_known_facts(seed, tmp_path, monkeypatch):
    treat_as_large(monkeypatch)
    monkeypatch.setattr(recursion, "_MEMORY_LIMIT", f"SELECT {(32 + 4 * seed) * recursion._BYTES_PER_ROW}")
    text, triples = pie("n :r x, x :p y => n :r y"), case("recursion", seed)[1] | facts("n0 r n0, n0 r n5, n13 p n0")
    with materialized(tmp_path, text, triples) as store:
        assert closure(store) == naive.closure(rules.parse(text), triples)
        verify(store)

import random

import pytest

import rulec
from rulec.engine.incremental import retraction
from rulec.rdf.terms import OWL, RDF, RDFS, iri
from tests.engine.support import closure, data_file, facts, materialized, pie


def test_a_long_cascade_of_deletions_gives_way_to_a_fresh_run(tmp_path, monkeypatch, statements):
    monkeypatch.setattr(retraction, "_FEWEST_ROUNDS", 2)
    chain = facts(", ".join(f"n{i} next n{i + 1}" for i in range(300)))
    with materialized(tmp_path, pie("x :is :On, x :next y => y :is :On"), chain | facts("n0 is On")) as store:
        store.remove(data_file(tmp_path, facts("n0 is On")))
        assert closure(store) == chain
    assert len(statements) < 100


def test_a_cycle_does_not_support_itself(tmp_path, in_place):
    rules = pie("x :a y => x :b y", "x :b y => x :c y", "x :c y => x :b y")
    with materialized(tmp_path, rules, facts("s a o, t a o")) as store:
        in_place()
        store.remove(data_file(tmp_path, facts("s a o")))
        assert closure(store) == facts("t a o, t b o, t c o")


def test_a_removed_triple_that_still_follows_stays_as_inferred(tmp_path, in_place):
    with materialized(tmp_path, pie("x :a y => x :b y", "x :b y => y :c x"), facts("s a o, s b o")) as store:
        in_place()
        assert store.remove(data_file(tmp_path, facts("s b o, o c s"))) == 1
        rows = store.sql("SELECT p[20:], inferred FROM triples ORDER BY p").fetchall()
        assert rows == [("a", False), ("b", True), ("c", True)]


def test_a_match_of_two_removed_triples_is_retracted(tmp_path, in_place):
    with materialized(tmp_path, pie("x :a y, y :b z => x :c z"), facts("s a m, m b o")) as store:
        in_place()
        store.remove(data_file(tmp_path, facts("s a m, m b o")))
        assert closure(store) == set()


def test_facts_with_other_support_are_not_even_rewritten(tmp_path, in_place):
    rules = pie("x p y => p :used :yes", "p :used :yes, x p y => x :active :yes")
    with materialized(tmp_path, rules, facts("a likes b, c likes d")) as store:
        in_place()
        before = set(store.sql("FROM _rulec.inferred").fetchall())
        store.remove(data_file(tmp_path, facts("a likes b")))
        assert facts("a active yes, likes used yes") & closure(store) == facts("likes used yes")
        assert len(before - set(store.sql("FROM _rulec.inferred").fetchall())) == 1


def test_a_fresh_node_goes_with_its_support_and_comes_back_the_same(tmp_path, in_place):
    with materialized(
        tmp_path, pie("x :owns y => x :has deed, deed :kind :Deed"), facts("a owns h, a owns g")
    ) as store:
        in_place()
        before = closure(store)
        assert len(before) == 4
        store.remove(data_file(tmp_path, facts("a owns h")))
        assert closure(store) == before - facts("a owns h")
        store.remove(data_file(tmp_path, facts("a owns g")))
        assert closure(store) == set()
        store.load(data_file(tmp_path, facts("a owns g, a owns h")))
        assert closure(store) == before


def test_runaway_creation_names_its_rule(tmp_path):
    rules = pie("x :a y => x :b y", "x :b y => y :b next")
    with pytest.raises(rulec.Error, match=r"(?s)rule r1 creates blank nodes without end.*32 deep"):
        materialized(tmp_path, rules, facts("s a o")).__enter__()


def test_rule_text_stays_text(tmp_path):
    nasty = "'); DROP TABLE _rulec.terms; -- /* $1"
    rules = f"Rules {{\nId: it's;--\nx <http://example.org/p> X\n-----\nx <urn:it's;--> \"{nasty}\"\n}}"
    with materialized(tmp_path, rules, facts("a p b")) as store:
        assert store.sql("SELECT p, o FROM triples WHERE o_kind = 'literal'").fetchall() == [("urn:it's;--", nasty)]


OWL_DATA = """
A sub B, B sub C, C equivalentClass D, p subp q, q inverseOf r, q domain A, r range D, t type TransitiveProperty,
t type SymmetricProperty, f type FunctionalProperty, R onProperty p, R someValuesFrom C, R sub E, H onProperty t,
H hasValue c, I intersectionOf l1, l1 first A, l1 rest l2, l2 first E, l2 rest l3, l3 first B, l3 rest nil,
s propertyChainAxiom m1, m1 first p, m1 rest m2, m2 first t, m2 rest nil,
a p b, b p c, c t d, d t e, a f d, a f g, b type B, e type H, g p a, c sameAs h"""
VOCABULARY = {"sub": RDFS + "subClassOf", "subp": RDFS + "subPropertyOf"}
VOCABULARY |= {name: RDFS + name for name in ("domain", "range")} | {
    n: RDF + n for n in ("type", "first", "rest", "nil")
}


@pytest.mark.filterwarnings("ignore::rulec.RulecWarning")
@pytest.mark.parametrize(("seed", "regime"), [(0, "mixed"), (1, "python"), (1, "sql")], indirect=["regime"])
def test_owl2_rl_updates_leave_what_a_fresh_run_would(seed, regime, tmp_path):
    def term(local):
        name = local.lexical.rsplit("/", 1)[1]
        return local if len(name) < 3 else iri(VOCABULARY.get(name, OWL + name))

    rng, everything = random.Random(seed), sorted({tuple(map(term, triple)) for triple in facts(OWL_DATA)})
    triples = {triple for triple in everything if seed % 2 or triple[1].lexical[-2:] not in ("/f", "As")}
    with rulec.connect(threads=1) as store:
        store.materialize("owl2-rl", sources=data_file(tmp_path, triples))
        for _ in range(3):
            gone, added = rng.sample(sorted(triples), 2), rng.sample(sorted(set(everything) - triples or everything), 1)
            store.remove(data_file(tmp_path, gone))
            store.load(data_file(tmp_path, added))
            triples = triples.difference(gone).union(added)
            with rulec.connect(threads=1) as fresh:
                fresh.materialize("owl2-rl", sources=data_file(tmp_path, triples))
                assert closure(store) == closure(fresh)

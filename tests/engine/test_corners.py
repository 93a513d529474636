"""Combinations and sizes that random rules seldom reach."""

from rulec import rules
from tests import naive
from tests.engine.support import closure, data_file, facts, materialized, pie, treat_as_large

EQUALITY = (
    "x :same y => y :same x",
    "x :same y, x p z => y p z",
    "p :same q, x p z => x q z",
    "x p z, y :same z => x p y",
)
HIDDEN = "[Context <http://example.org/hidden>]"


def expected(text, triples):
    return naive.closure(rules.parse(text), triples)


def test_a_class_splits_when_its_rule_names_a_term_that_was_merged_later(tmp_path, regime):
    text = pie(*EQUALITY, "k :type :C, k :key x, k :key y [Constraint x != y] => x :same y")
    with materialized(tmp_path, text, facts("k type C, k key a, k key b, p same q")) as store:
        store.load(data_file(tmp_path, facts("p same key")))
        store.remove(data_file(tmp_path, facts("k type C")))
        assert closure(store) == expected(text, facts("k key a, k key b, p same q, p same key"))


def test_a_class_splits_when_its_rule_reads_the_members_from_a_context(tmp_path, regime):
    text = pie(
        *EQUALITY,
        f"k :key x => k :key x {HIDDEN}",
        f"k :type :C, k :key x {HIDDEN}, k :key y {HIDDEN}, x :type :D, y :type :D [Constraint x != y] => x :same y",
    )
    kept = facts("k key a, k key b, a type D, b type D")
    with materialized(tmp_path, text, kept | facts("k type C")) as store:
        store.remove(data_file(tmp_path, facts("k type C")))
        assert closure(store) == expected(text, kept)


def test_equating_with_an_empty_side_of_a_product_concludes_nothing(tmp_path, monkeypatch):
    treat_as_large(monkeypatch)
    text = pie(*EQUALITY, "x :type :A, y :r y => x :same y")
    triples = facts("a type A, b type A, c type A, a r b, b r c, c r d")
    with materialized(tmp_path, text, triples) as store:
        assert store.stats()["inferred"] == 0
        assert closure(store) == triples


def test_hundreds_of_predicates_are_symmetric_and_transitive(tmp_path, regime):
    text = pie("p :type :T, x p y, y p z => x p z", "p :type :S, x p y => y p x")
    triples = facts("q type S, a q b, " + ", ".join(f"p{i} type T, p{i} type S, a p{i} b" for i in range(600)))
    with materialized(tmp_path, text, triples) as store:
        assert closure(store) == expected(text, triples)

"""Small steps in Python: when they are taken, when they give way to SQL, and that their copies stay true."""

import pytest

import rulec
from rulec import rules
from rulec.backends.duckdb import DuckBackend
from rulec.plan.physical import tuning
from tests import naive
from tests.engine.support import closure, data_file, facts, materialized, pie

REACH = "x :type :Reached, x :next y => y :type :Reached"
INHERIT = "x :type c, c :sub d => x :type d"


def joins(statements):
    return [sql for sql in statements if " JOIN " in sql]


def chain(length):
    return facts("n0 type Reached, " + ", ".join(f"n{i} next n{i + 1}" for i in range(length)))


def reached(length):
    return facts(", ".join(f"n{i} type Reached" for i in range(length + 1)))


def test_a_deep_recursion_takes_a_few_statements(tmp_path, statements):
    with materialized(tmp_path, pie(REACH), chain(300)) as store:
        assert closure(store) == chain(300) | reached(300)
    assert len(statements) < 10


def test_switched_off_each_round_is_a_statement(tmp_path, statements):
    with materialized(tmp_path, pie(REACH), chain(20), disable=["local", "recursion"]) as store:
        assert closure(store) == chain(20) | reached(20)
    assert len(joins(statements)) >= 20


def test_a_large_predicate_is_read_once_its_statements_have_cost_as_much(tmp_path, statements, monkeypatch):
    monkeypatch.setattr(tuning, "SMALL", 10)
    monkeypatch.setattr(tuning, "READ_PER_STATEMENT", 50)
    with materialized(tmp_path, pie(REACH), chain(300), disable=["recursion"]) as store:
        assert closure(store) == chain(300) | reached(300)
    assert len(joins(statements)) == 300 // 50 - 1


def test_a_predicate_too_large_to_hold_is_never_read(tmp_path, statements, monkeypatch):
    for name, size in {"SMALL": 10, "READ_PER_STATEMENT": 10, "CACHED": 40}.items():
        monkeypatch.setattr(tuning, name, size)
    with materialized(tmp_path, pie(REACH), chain(30), disable=["recursion"]) as store:
        assert closure(store) == chain(30) | reached(30)
    assert len(joins(statements)) >= 30


def test_a_small_class_of_a_large_predicate_is_enough(tmp_path, statements, monkeypatch):
    for name, size in {"SMALL": 10, "READ_PER_STATEMENT": 10, "CACHED": 40}.items():
        monkeypatch.setattr(tuning, name, size)
    triples = facts("a type Cat, b type Cat, b type Pet, Cat sub Pet, " + ", ".join(f"n{i} type X" for i in range(99)))
    with materialized(tmp_path, pie(INHERIT), triples) as store:
        assert closure(store) == triples | facts("a type Pet")
    assert not joins(statements)


def test_a_product_goes_to_sql(tmp_path, statements):
    triples = facts(", ".join(f"n{i} type A" for i in range(400)))
    with materialized(tmp_path, pie("x :type :A, y :type :A => x :meets y"), triples) as store:
        assert store.stats()["inferred"] == 400 * 400
    assert joins(statements)


def test_a_round_that_grows_large_leaves_its_other_rules_to_sql(tmp_path, statements, monkeypatch):
    monkeypatch.setattr(tuning, "MEMORY_FACTS", 5)
    text = pie(*(f"x :next y, y :next z => x :p{i} z" for i in range(6)))
    with materialized(tmp_path, text, chain(4)) as store:
        assert closure(store) == naive.closure(rules.parse(text), chain(4))
    assert len(joins(statements)) == 1


def test_a_closure_that_python_gives_up_on_is_finished_in_sql(tmp_path, statements, monkeypatch):
    monkeypatch.setattr(tuning, "MEMORY_FACTS", 100)
    with materialized(tmp_path, pie("x :next y, y :next z => x :next z"), chain(40)) as store:
        pairs = facts(", ".join(f"n{a} next n{b}" for b in range(41) for a in range(b)))
        assert closure(store) == chain(40) | pairs
    assert joins(statements)
    assert any("unnest(string_split" in sql for sql in statements)


def test_what_was_removed_matches_no_longer(tmp_path):
    text = pie(INHERIT, "x p y, x :type :Audited => p :type :Used", "x p y, p :type :Rare => p :seen :yes")
    with materialized(tmp_path, text, facts("a type Cat, Cat sub Pet, b type Dog, b likes a")) as store:
        store.remove(data_file(tmp_path, facts("Cat sub Pet, b likes a")))
        store.load(data_file(tmp_path, facts("c type Cat, b type Audited, likes type Rare")))
        kept = facts("a type Cat, b type Dog, c type Cat, b type Audited, likes type Rare")
        assert closure(store) == kept | facts("type type Used")


def test_a_predicate_that_lost_its_last_triple_is_not_in_use(tmp_path):
    with materialized(tmp_path, pie("k :is :on, x p y => p :used k"), facts("a likes b")) as store:
        store.remove(data_file(tmp_path, facts("a likes b")))
        store.load(data_file(tmp_path, facts("k is on")))
        assert closure(store) == facts("k is on, is used k, used used k")


def test_a_removed_fact_can_be_derived_again(tmp_path):
    with materialized(tmp_path, pie(INHERIT), facts("a type Cat, Cat sub Pet")) as store:
        store.remove(data_file(tmp_path, facts("a type Cat")))
        store.load(data_file(tmp_path, facts("a type Cat")))
        assert closure(store) == facts("a type Cat, Cat sub Pet, a type Pet")


def test_facts_that_wait_to_be_written_go_with_a_failed_transaction(tmp_path):
    with materialized(tmp_path, pie(REACH), chain(3)) as store:
        with pytest.raises(rulec.Error, match="more triples than the 10 allowed"):
            store.materialize(max_inferred=10, sources=data_file(tmp_path, chain(30)))
        store.load(data_file(tmp_path, facts("n3 next n4")))
        assert closure(store) == chain(4) | reached(4)


def test_the_profile_credits_each_triple_to_one_rule(tmp_path):
    text = pie("x :a y => x :c y", "x :b y => x :c y", "x :c y => y :d x")
    with materialized(tmp_path, text, facts("s a o, s b o, t b o")) as store:
        triples = {cost.rule: cost.triples for cost in store.materialize(profile=True).profile}
    assert (triples["r0"] + triples["r1"], triples["r2"]) == (2, 2)


@pytest.mark.parametrize(
    "body",
    [
        "x x x => x :r x",
        "x p x => p :r x",
        "x :p y, y y z => x :r z",
        "x :p y, y p x => x p x",
        "x :p y, z :q z => z x y",
        "x :p y, x :p z [Constraint y != z][Constraint z != :b] => y :r z",
        "x p y [Constraint p != :p], y q :a => :k q p",
        "x :p y, u :q v [Constraint x != v] => :k :r :k",
    ],
)
def test_repeated_variables_and_constants_anywhere(body, tmp_path, regime):
    triples = facts("p p p, a p a, a p b, a p q, q q a, b q a, c q c, b p q, q p c")
    with materialized(tmp_path, pie(body), triples) as store:
        assert closure(store) == naive.closure(rules.parse(pie(body)), triples)


def test_many_transitive_predicates_are_closed_together(tmp_path, statements):
    edges = ", ".join(f"p{i} type T, a p{i} b, b p{i} c" for i in range(200))
    with materialized(tmp_path, pie("p :type :T, x p y, y p z => x p z"), facts(edges)) as store:
        assert closure(store) == facts(edges) | facts(", ".join(f"a p{i} c" for i in range(200)))
    assert len(statements) < 10


def test_a_write_holds_a_bounded_number_of_steps(tmp_path, monkeypatch):
    sizes, write = [], DuckBackend.write
    monkeypatch.setattr(DuckBackend, "write", lambda *given: sizes.append(len(given[2])) or write(*given))
    with materialized(tmp_path, pie(REACH), chain(2_500), disable=["recursion"]) as store:
        assert closure(store) == chain(2_500) | reached(2_500)
    assert sizes == [1_000, 1_000, 500]

"""Transitivity, components and equality on graphs whose closure is known by reasoning."""

import random

import pytest

from rulec import rules
from rulec.engine.shapes import edges, paths
from tests import naive
from tests.engine.random_shapes import EQUALITY
from tests.engine.support import closure, data_file, facts, materialized, pie, treat_as_large

TRANSITIVE, SYMMETRIC = "x :p y, y :p z => x :p z", "x :p y => y :p x"


def links(pairs, predicate="p"):
    return facts(",".join(f"n{a} {predicate} n{b}" for a, b in pairs))


def stored_rows(store):
    return store.sql("SELECT count(*) FROM _rulec.inferred").fetchall()[0][0]


def steps(store):
    return int(store._database.meta("clock"))


def test_a_chain_closes_in_a_logarithmic_number_of_steps(tmp_path, regime):
    with materialized(tmp_path, pie(TRANSITIVE), links((i, i + 1) for i in range(200))) as store:
        assert closure(store) == links((a, b) for b in range(201) for a in range(b))
        assert steps(store) < 15


@pytest.mark.parametrize("seed", range(4))
def test_paths_equal_reachability_as_edges_come_and_go(seed, tmp_path, regime):
    rng, symmetric, loops = random.Random(seed), seed >= 4, seed % 3 > 0
    edges = {(i, i + 1) for i in range(40) if rng.random() < 0.95} | {
        (rng.randrange(40), rng.randrange(40)) for _ in "123"
    }
    bodies = [TRANSITIVE if loops else "x :p y, y :p z [Constraint x != z] => x :p z", *[SYMMETRIC] * symmetric]

    def reachable():
        pairs = edges | {(b, a) for a, b in edges if symmetric}
        for middle in range(41):
            pairs |= {(a, d) for a, b in pairs if b == middle for c, d in pairs if c == middle}
        return links(pair for pair in pairs if loops or pair[0] != pair[1] or pair in edges)

    with materialized(tmp_path, pie(*bodies), links(edges)) as store:
        for _ in range(2):
            assert closure(store) == reachable()
            gone = set(rng.sample(sorted(edges), 2))
            store.remove(data_file(tmp_path, links(gone)))
            edges -= gone
            assert closure(store) == reachable()
            added = {(rng.randrange(40), rng.randrange(40)) for _ in "12"}
            store.load(data_file(tmp_path, links(added)))
            edges |= added
        assert closure(store) == reachable()


@pytest.mark.parametrize("cycle", [False, True])
def test_edges_that_arrive_closed_are_thinned_out(cycle, tmp_path, monkeypatch):
    treat_as_large(monkeypatch)
    left = []
    monkeypatch.setattr(paths, "reduce_edges", lambda *given: left.append(edges.reduce_edges(*given)) or left[-1])
    closed = [(a, b) for a in range(30) for b in range(30) if cycle or a < b]
    with materialized(tmp_path, pie(TRANSITIVE), links([*closed, (29, 30), (31, 0)])) as store:
        assert closure(store) == links([*closed, *((a, 30) for a in range(30)), *((31, b) for b in range(31))])
    assert left[0] < 4 * 30


def test_loading_a_pair_that_a_component_has_changes_nothing(tmp_path):
    with materialized(tmp_path, pie(TRANSITIVE, SYMMETRIC), links([(0, 1), (1, 2), (2, 3)])) as store:
        store.load(data_file(tmp_path, links([(3, 0), (2, 0)])))
        assert closure(store) == links((a, b) for a in range(4) for b in range(4))


@pytest.mark.parametrize("cause", ["a chain of names", "a shared key"])
def test_a_class_takes_linear_space(cause, tmp_path, regime):
    names = 400
    triples = links(((i, i + names) for i in range(names)), "has")
    if cause == "a shared key":
        triples |= links(((i, "key") for i in range(names)), "id")
    else:
        triples |= links(((i, i + 1) for i in range(names - 1)), "is")
    with materialized(tmp_path, pie(*EQUALITY, "x :id k, y :id k [Constraint x != y] => x :is y"), triples) as store:
        counts = dict(store.sql("SELECT p[20:], count(*) FROM triples GROUP BY p").fetchall())
        assert (counts["is"], counts["has"]) == (names * names, names * names)
        assert stored_rows(store) < 5 * names


@pytest.mark.parametrize(
    ("bodies", "data"),
    [
        # Each merge causes the next.
        (["x :f y, x :f z => y :is z"], "a is b, a f a1, b f b1, a1 f a2, b1 f b2, a2 f a3, b2 f b3, a3 says hi"),
        # A constant of a rule loses its place as representative, as predicate and as object.
        (["x :kind :Cat => x :eats :fish"], "tom sort Puss, Puss is Kitty, Kitty is Cat, sort is type, type is kind"),
        # Equality itself gets another name.
        ([], "same is alike, alike is is, a same b, b says hi"),
        # A constraint holds between two names of one thing.
        (["x :knows y [Constraint x != y] => x :social :yes"], "a knows a, a is b, c knows c"),
        (["x :p y, y :p z [Constraint x != z] => x :p z"], "a p b, b p a, a is c, d p e, e p d"),
        # A context is not closed under equality.
        (["x :p y => x :mark y [Context :c]", "x :other y [Context :c] => x :leak y"], "a p b, mark is other"),
        # A merge turns a path into the only edge.
        ([TRANSITIVE, "x :go y, a :p :b => x :p y"], "a p m, m p b, m is a, c go a"),
    ],
)
def test_representatives_give_what_substitution_gives(bodies, data, tmp_path, regime):
    text = pie(*EQUALITY, *bodies)
    with materialized(tmp_path, text, facts(data)) as store:
        assert closure(store) == naive.closure(rules.parse(text), facts(data))
        assert store.sql("FROM _rulec.same").fetchall()


def test_a_class_splits_when_its_link_goes(tmp_path):
    with materialized(tmp_path, pie(*EQUALITY), facts("a is b, b is c, a says hi")) as store:
        assert facts("c says hi") <= closure(store)
        store.remove(data_file(tmp_path, facts("b is c")))
        assert closure(store) == facts("a is a, a is b, b is a, b is b, a says hi, b says hi")

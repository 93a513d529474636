"""The checker refuses each kind of wrong proof."""

import pytest

from tests.proofs.checker import term_of
from tests.proofs.support import checker_for

ANN, BOB, CAT, SIBLING = (f"<http://example.org/{name}>" for name in ("ann", "bob", "cat", "sibling"))


def check(store, proof, checker=None):
    (checker or checker_for(store)).check(proof, tuple(map(term_of, proof["steps"][-1]["triple"])))


@pytest.mark.parametrize(
    ("step", "change", "complaint"),
    [
        (-1, {"kind": "explicit"}, "not explicit"),
        (-1, {"kind": "axiom"}, "not an axiom"),
        (-1, {"rule": "parent"}, "no such rule"),
        (-1, {"line": 15}, "no such rule"),
        (-1, {"premises": [0, 2, 5]}, "a cycle"),
        (-1, {"premises": [0, 4, 2]}, "other premises"),
        (-1, {"triple": [ANN, SIBLING, CAT]}, "another conclusion"),
        (1, {"triple": [ANN, SIBLING, BOB]}, "not explicit"),
    ],
)
def test_a_changed_step(family, step, change, complaint):
    proof = family.explain(ANN, "ex:ancestor", CAT).to_json()
    check(family, proof)
    proof["steps"][step] |= change
    with pytest.raises(AssertionError, match=complaint):
        check(family, proof)


def test_a_broken_constraint(family):
    proof = family.explain(ANN, "ex:ancestor", BOB).to_json()
    binding = {"x": ANN, "y": ANN, "m": BOB}
    proof["steps"][-1] |= {"rule": "sibling", "line": 21, "triple": [ANN, SIBLING, ANN], "binding": binding}
    proof["steps"][-1]["premises"] = [0, 0]
    with pytest.raises(AssertionError, match="a condition fails"):
        check(family, proof)


@pytest.mark.parametrize(("node", "complaint"), [(BOB, "not a fresh node"), ("_:other", "two nodes for one match")])
def test_a_wrong_fresh_node(family, node, complaint):
    [(label,)] = family.sql("SELECT o FROM triples WHERE p LIKE '%born'").fetchall()
    checker, proof = checker_for(family), family.explain(ANN, "ex:born", label).to_json()
    check(family, proof, checker)
    proof["steps"][-1]["triple"][2] = proof["steps"][-1]["binding"]["event"] = node
    with pytest.raises(AssertionError, match=complaint):
        check(family, proof, checker)

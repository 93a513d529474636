"""The rules of owl2-el and owl2-ql against a chase that shares nothing with them.

clingo runs the rules here, since it closes a tiny graph ten times sooner. test_cases.py runs them in DuckDB.
"""

import random
from contextlib import suppress
from dataclasses import replace
from functools import cache

import pytest

from rulec.expr.tree import Filter
from rulec.plan.logical.strata import make_plan
from rulec.plan.logical.told import is_copy, is_shortcut
from rulec.rdf.terms import OWL, RDF, RDFS, iri
from rulec.rules import load
from rulec.rules.model import TOLD, Atom, Rule
from tests.owl import chase
from tests.owl.ontologies import CLASSES, INDIVIDUALS, ROLES, named, random_el, random_ql, to_triples
from tests.owl.support import EX

clingo_peer = pytest.importorskip("rulec.bench.systems.clingo")

GENERATORS = {"owl2-el": random_el, "owl2-ql": random_ql}
CLASH = (iri(EX + "clash"),) * 3


@cache
def runnable(name):
    """Consistency rules conclude CLASH. The only literal is the `true` of hasSelf, which needs no Test."""
    ruleset = load(name)
    rules = [replace(rule, body=rule.premises) if rule.name == "self-restriction" else rule for rule in ruleset.rules]
    rules = [
        rule
        for rule in rules
        if not (rule.maximum or any(isinstance(condition, Filter) for condition in rule.conditions))
    ]
    rules = [replace(r, consistency=False, conclusions=(Atom(*CLASH),)) if r.consistency else r for r in rules]
    # As for a large terminology: with the plan's clauses about told triples, which alone do not read the closure back.
    clauses = make_plan(ruleset).clauses
    told = [c for c in clauses if any(atom.context == TOLD for atom in (c.head, *c.premises)) and not is_copy(c)]
    replaced = {clause.rule.name for clause in told if clause.head.context != TOLD}
    rules = [rule for rule in rules if rule.name not in replaced]
    rules += [Rule(c.rule.name, (*c.premises, *c.conditions), (c.head,)) for c in told if not is_shortcut(c)]
    return replace(ruleset, rules=tuple(rules))


def closure_of(name, triples):
    ruleset = runnable(name)
    told = (Atom(*triple, TOLD) for triple in triples)
    return clingo_peer.closure(replace(ruleset, axioms=(*ruleset.axioms, *told)), triples)


def chased(generate, rng):
    """An ontology, its facts, and its hierarchy if it is consistent."""
    while True:
        axioms = generate(rng)
        with suppress(chase.TooLarge):
            facts = chase.facts(axioms)
            return axioms, facts, facts and {name: chase.superclasses(axioms, name) for name in CLASSES}


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("rules", GENERATORS)
def test_against_the_chase(rules, seed):
    axioms, expected, hierarchy = chased(GENERATORS[rules], random.Random(seed))
    closure = closure_of(rules, to_triples(axioms, EX))
    assert (CLASH in closure) == (expected is None)
    if expected is None:
        return

    def holds(s, p, o):
        return (named(s, EX), iri(p), named(o, EX)) in closure

    pairs = [(x, y) for x in INDIVIDUALS for y in INDIVIDUALS]
    found = {("member", x, c) for x in INDIVIDUALS for c in CLASSES if holds(x, RDF + "type", c)}
    found |= {("edge", x, role, y) for x, y in pairs for role in ROLES if holds(x, EX + role, y)}
    found |= {("same", x, y) for x, y in pairs if x != y and holds(x, OWL + "sameAs", y)}
    assert found == expected

    # With owl:oneOf the hierarchy is only promised to be sound.
    for name, entailed in hierarchy.items():
        supers = {other for other in [*CLASSES, "Nothing"] if holds(name, RDFS + "subClassOf", other)}
        assert supers <= entailed if "'one'" in str(axioms) else supers == entailed

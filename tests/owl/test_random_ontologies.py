"""owl2-el and owl2-ql against a chase that shares nothing with them."""

import itertools
import random

import pytest

from rulec.terms import OWL, RDF, RDFS, iri
from tests.owl import chase
from tests.owl.ontologies import CLASSES, INDIVIDUALS, ROLES, named, random_el, random_ql, to_triples
from tests.owl.support import EX, outcome, renamed

GENERATORS = {"owl2-el": random_el, "owl2-ql": random_ql}


def is_local(axioms):
    """Whether the ontology says nothing about everything, so that it can share a store with others."""

    def is_universal(c):
        return c == "Thing" or (c[0] == "and" and all(map(is_universal, c[1:])))

    return not any(kind == "Reflexive" or (kind == "subclass" and is_universal(first)) for kind, first, *_ in axioms)


def compare(rules, ontologies):
    """Closes the ontologies in one store, each in a namespace of its own."""
    spaces = {f"{EX}{number}/": axioms for number, axioms in enumerate(ontologies)}
    graph = set().union(*(renamed(to_triples(axioms, EX), EX, space) for space, axioms in spaces.items()))
    closure, violations = outcome(graph, rules)
    for space, axioms in spaces.items():
        expected = chase.facts(axioms)
        assert bool(violations) == (expected is None), axioms
        if expected is None:
            continue

        def holds(s, p, o, space=space):
            return (named(s, space), iri(p), named(o, space)) in closure

        pairs = [(x, y) for x in INDIVIDUALS for y in INDIVIDUALS]
        found = {("member", x, c) for x in INDIVIDUALS for c in CLASSES if holds(x, RDF + "type", c)}
        found |= {("edge", x, role, y) for x, y in pairs for role in ROLES if holds(x, space + role, y)}
        found |= {("same", x, y) for x, y in pairs if x != y and holds(x, OWL + "sameAs", y)}
        assert found == expected, axioms

        for name in CLASSES:
            supers = {other for other in [*CLASSES, "Nothing"] if holds(name, RDFS + "subClassOf", other)}
            entailed = chase.superclasses(axioms, name)
            assert supers <= entailed if "'one'" in str(axioms) else supers == entailed, (name, axioms)


def drawn(rules, wanted, how_many):
    rng = random.Random(rules)
    ontologies = iter(lambda: GENERATORS[rules](rng), None)
    return list(itertools.islice(filter(wanted, ontologies), how_many))


@pytest.mark.parametrize("rules", GENERATORS)
def test_consistent_ontologies(rules):
    compare(rules, drawn(rules, lambda axioms: is_local(axioms) and chase.facts(axioms) is not None, 12))


@pytest.mark.parametrize("rules", GENERATORS)
@pytest.mark.parametrize("consistent", [True, False])
def test_ontologies_that_speak_of_everything(rules, consistent):
    def wanted(axioms):
        return "Reflexive" in str(axioms) and consistent == (chase.facts(axioms) is not None)

    compare(rules, drawn(rules, wanted, 1))

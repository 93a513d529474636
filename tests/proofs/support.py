"""Explains many triples of one store, and has each proof checked."""

from rulec import rules
from rulec.engine.proofs.explainer import Explainer
from rulec.store.dictionary import decode
from tests.engine.support import closure
from tests.proofs.checker import Checker


def checker_for(store):
    rows = store.sql("SELECT s, p, o FROM _rulec.explicit").fetchall()
    terms = decode(store._database, (term for row in rows for term in row))
    explicit = {tuple(terms[term] for term in row) for row in rows}
    return Checker(rules.restore(store._database.meta("ruleset")), explicit)


def verify(store, rng=None, most=None):
    """Checks the proofs of the inferred triples, or of a sample, and returns them."""
    checker, explainer = checker_for(store), Explainer(store._maintainer)
    triples = sorted(closure(store) - checker.explicit, key=str)
    if most is not None and len(triples) > most:
        triples = rng.sample(triples, most)
    proofs = [explainer.explain(*triple).to_json() for triple in triples]
    for triple, proof in zip(triples, proofs, strict=True):
        checker.check(proof, triple)
    return proofs

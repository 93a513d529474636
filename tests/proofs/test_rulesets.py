"""Proofs under the built-in rulesets."""

import warnings

import pytest

import rulec
from tests.proofs.support import checker_for, verify

ONTOLOGY = """
@prefix : <http://example.org/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .

:Student rdfs:subClassOf :Person . :Person rdfs:subClassOf :Agent ; owl:sameAs :Human ; owl:disjointWith :Place .
:Person owl:hasKey (:born :city) .
:Parent owl:equivalentClass [ owl:intersectionOf (:Person [ owl:onProperty :child ; owl:someValuesFrom :Person ]) ] .
:Student rdfs:subClassOf [ owl:onProperty :attends ; owl:someValuesFrom :Course ] .
:attends rdfs:domain :Learner .
:child rdfs:subPropertyOf :descendant ; owl:inverseOf :parent ; rdfs:range :Person ; owl:sameAs :kid .
:descendant a owl:TransitiveProperty .
:relative a owl:TransitiveProperty, owl:SymmetricProperty . :parent rdfs:subPropertyOf :relative .
:grandchild owl:propertyChainAxiom (:child :child) .
:mail a owl:InverseFunctionalProperty .

:ann a :Student ; :child :bob ; :mail "a@x" .
:anna :mail "a@x" ; :kid :cat ; a :Place .
:bob :child :dan ; :born 1990 ; :city :rome .
:dan a :Place .
:rob a :Human ; :born "01990"^^xsd:integer ; :city :rome .
"""


@pytest.fixture
def store():
    with rulec.connect(threads=1) as store, warnings.catch_warnings():
        warnings.simplefilter("ignore", rulec.RulecWarning)
        yield store


@pytest.mark.parametrize("ruleset", ["rdfs", "l2", "owl-horst", "owl-max", "owl2-rl", "owl2-el", "owl2-ql"])
def test_a_sample_under_each_ruleset(store, ruleset, tmp_path):
    (tmp_path / "data.ttl").write_text(ONTOLOGY)
    store.materialize(ruleset, sources=[tmp_path / "data.ttl"])
    assert len(verify(store, stored=25, implied=10)) >= 25
    violations = store.check(limit=2)
    assert violations or not ruleset.startswith("owl2")
    for violation in violations:
        checker_for(store).check(store.explain(violation).to_json())

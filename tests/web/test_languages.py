"""Each profile's RDF stays within its language, by grammars taken from the specifications and not from rulec."""

import re
from collections import defaultdict

import pyoxigraph
import pytest

from rulec.bench.web.reading import shipped_profiles
from tests.web.webs import configured, ontology_text, select, store_of

# A production is an RDF property of an expression's node (or a bare name), with the productions of what it points at.
# C, P and D are a named class, object property and data property; T is a datatype, I an individual and L a literal.
# "[x]" is a list of x, "[x]1" a list of one, "N" a positive number and "1" the number one.
SHARED = "PE = P | inverseOf:P"
OWL1_PROPERTIES = """
    axiom = P subPropertyOf P | P domain C | D domain C | P range C | D range T | P equivalentProperty P
    axiom = P inverseOf P | P type TransitiveProperty | P type SymmetricProperty
"""
OWL1_FUNCTIONS = "axiom = P type FunctionalProperty | P type InverseFunctionalProperty"
OWL2_SHARED = """
    axiom = P domain C | D domain C | P range C | D range DR
    DR = T | intersectionOf:[DR]
"""
GRAMMARS = {
    "rdfs": "axiom = C subClassOf C | P subPropertyOf P | P domain C | D domain C | P range C | D range T",
    "owl-lite": f"""{OWL1_PROPERTIES}{OWL1_FUNCTIONS}
        axiom = C subClassOf R | C equivalentClass R | C intersectionOf [R]
        R = C | onProperty:P,someValuesFrom:C | onProperty:P,allValuesFrom:C
        R = onProperty:D,someValuesFrom:T | onProperty:D,allValuesFrom:T
        R = onProperty:P,minCardinality:1 | onProperty:P,maxCardinality:1 | onProperty:P,cardinality:1
    """,
    "owl-dl": f"""{OWL1_PROPERTIES}{OWL1_FUNCTIONS}
        axiom = E subClassOf E | E equivalentClass E | E disjointWith E | C intersectionOf [E] | D range DR
        E = C | intersectionOf:[E] | unionOf:[E] | complementOf:E | oneOf:[I]
        E = onProperty:P,someValuesFrom:E | onProperty:P,allValuesFrom:E | onProperty:P,hasValue:I
        E = onProperty:D,someValuesFrom:DR | onProperty:D,allValuesFrom:DR | onProperty:D,hasValue:L
        E = onProperty:P,minCardinality:N | onProperty:P,maxCardinality:N | onProperty:P,cardinality:N
        DR = T | oneOf:[L]
    """,
    "dhl": f"""{OWL1_PROPERTIES}
        axiom = Body subClassOf Head | Both equivalentClass Both | C intersectionOf [Both]
        Both = C | intersectionOf:[Both]
        Body = C | intersectionOf:[Body] | unionOf:[Body] | onProperty:P,someValuesFrom:Body
        Head = C | intersectionOf:[Head] | onProperty:P,allValuesFrom:Head
    """,
    "owl2-el": f"""{OWL2_SHARED}
        axiom = E subClassOf E | E equivalentClass E | E disjointWith E | E hasKey [Key]
        axiom = P subPropertyOf P | P equivalentProperty P | P propertyChainAxiom [P]
        axiom = P type TransitiveProperty | P type ReflexiveProperty
        E = C | intersectionOf:[E] | oneOf:[I]1 | onProperty:P,someValuesFrom:E | onProperty:P,hasValue:I
        E = onProperty:P,hasSelf:true | onProperty:D,someValuesFrom:DR | onProperty:D,hasValue:L
        DR = oneOf:[L]1
        Key = P | D
    """,
    "owl2-ql": f"""{OWL2_SHARED}
        axiom = Sub subClassOf Super | Sub equivalentClass Sub | Sub disjointWith Sub
        axiom = PE subPropertyOf PE | PE equivalentProperty PE | P inverseOf P
        axiom = PE propertyDisjointWith PE | D propertyDisjointWith D
        axiom = P type SymmetricProperty | P type AsymmetricProperty | P type ReflexiveProperty
        Sub = C | onProperty:PE,someValuesFrom:Thing | onProperty:D,someValuesFrom:DR
        Super = C | intersectionOf:[Super] | complementOf:Sub
        Super = onProperty:PE,someValuesFrom:C | onProperty:D,someValuesFrom:DR
    """,
    "owl2-rl": f"""{OWL2_SHARED}{OWL1_PROPERTIES}{OWL1_FUNCTIONS}
        axiom = Sub subClassOf Super | Equal equivalentClass Equal | Sub disjointWith Sub | Sub hasKey [Key]
        axiom = PE subPropertyOf PE | PE equivalentProperty PE | P propertyChainAxiom [P]
        axiom = PE propertyDisjointWith PE | D propertyDisjointWith D
        axiom = P type IrreflexiveProperty | P type AsymmetricProperty
        Equal = C | intersectionOf:[Equal] | onProperty:PE,hasValue:I | onProperty:D,hasValue:L
        Sub = C | intersectionOf:[Sub] | unionOf:[Sub] | oneOf:[I] | onProperty:PE,hasValue:I | onProperty:D,hasValue:L
        Sub = onProperty:PE,someValuesFrom:Sub | onProperty:D,someValuesFrom:DR
        Super = C | intersectionOf:[Super] | complementOf:Sub | onProperty:PE,hasValue:I | onProperty:D,hasValue:L
        Super = onProperty:PE,allValuesFrom:Super | onProperty:D,allValuesFrom:DR | onProperty:PE,maxCardinality:1
        Super = onProperty:PE,maxQualifiedCardinality:1,onClass:Sub
        Super = onProperty:D,maxQualifiedCardinality:1,onDataRange:DR
        Key = P | D
    """,
}
LEAVES = {
    "C": r"<.*/o\d+#C\d+>",
    "P": r"<.*/o\d+#p\d+>",
    "D": r"<.*/o\d+#d\d+>",
    "I": r"<.*/id/i\d+>",
    "T": r"<.*XMLSchema#(string|token|integer|decimal|dateTime|dateTimeStamp)>",
    "L": r'".*',
    "N": r'"[1-9]"\^\^<.*#nonNegativeInteger>',
    "1": r'"1"\^\^<.*#nonNegativeInteger>',
    "true": r'"true"\^\^<.*#boolean>',
}
DECLARATIONS = {"Class", "Property", "ObjectProperty", "DatatypeProperty", "Ontology"}
EXPRESSION_TYPES = {"Restriction", "Datatype", "DataRange"}
AXIOMS_ON_EXPRESSIONS = {
    *("subClassOf", "equivalentClass", "disjointWith", "hasKey"),
    *("subPropertyOf", "equivalentProperty", "propertyDisjointWith"),
}


def local(term):
    return term.rpartition("#")[2].rstrip(">")


class Checker:
    def __init__(self, grammar, turtle):
        self.productions = defaultdict(list)
        for line in filter(str.strip, f"{SHARED}\n{grammar}".splitlines()):
            name, alternatives = line.strip().split(" = ")
            self.productions[name] += alternatives.split(" | ")
        self.axioms, self.nodes = [], defaultdict(dict)
        for quad in pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE):
            s, p, o = str(quad.subject), local(str(quad.predicate)), str(quad.object)
            if p == "type" and local(o) in DECLARATIONS | EXPRESSION_TYPES:
                continue
            if s.startswith("_:") and p not in AXIOMS_ON_EXPRESSIONS:
                self.nodes[s][p] = o
            else:
                self.axioms.append((s, p, o))

    def refused(self):
        forms = [form.split() for form in self.productions["axiom"]]
        return [
            (s, p, o)
            for s, p, o in self.axioms
            if not any(p == verb and self.matches(s, left) and self.matches(o, right) for left, verb, right in forms)
        ]

    def matches(self, node, production):
        if production.startswith("["):
            member, _, length = production[1:].partition("]")
            members = list(self.members(node))
            is_set = len(set(members)) == len(members)
            return is_set and length in ("", str(len(members))) and all(self.matches(each, member) for each in members)
        if ":" in production:
            wanted = dict(part.split(":") for part in production.split(","))
            found = self.nodes.get(node, {})
            return found.keys() == wanted.keys() and all(self.matches(found[key], wanted[key]) for key in wanted)
        if production in self.productions:
            return any(self.matches(node, alternative) for alternative in self.productions[production])
        return bool(re.fullmatch(LEAVES.get(production, f"<.*owl#{production}>"), node))

    def members(self, node):
        while local(node) != "nil":
            yield self.nodes[node]["first"]
            node = self.nodes[node]["rest"]


def large_ontologies(profile):
    return ontology_text(configured(f"3-10-{profile}", ontologies={"axioms": 400, "depth": 3}, mappings={"axioms": 40}))


@pytest.mark.parametrize(("profile", "language"), [*((name, name) for name in GRAMMARS), ("swrc", "owl-dl")])
def test_a_profile_produces_only_what_its_language_allows(profile, language):
    checker = Checker(GRAMMARS[language], large_ontologies(profile))
    assert len(checker.axioms) == 3 * 400 + 3 * 2 * 40
    assert checker.refused() == []


@pytest.mark.parametrize(
    ("profile", "language"),
    [("dhl", "rdfs"), ("owl-dl", "owl-lite"), ("owl2-rl", "dhl"), ("owl2-ql", "owl2-el"), ("owl2-el", "owl2-rl")],
)
def test_the_grammars_tell_the_languages_apart(profile, language):
    assert Checker(GRAMMARS[language], large_ontologies(profile)).refused()


def test_rdfs_ontologies_use_no_owl_term():
    assert re.findall(r"owl:\w+", large_ontologies("rdfs")) == []


def test_every_shipped_profile_has_a_grammar_here():
    assert set(shipped_profiles()) == {*GRAMMARS, "swrc", "owl2-dl"}


IMPLIES = "(rdfs:subPropertyOf|owl:equivalentProperty|^owl:equivalentProperty|owl:inverseOf|^owl:inverseOf)"
LINK_OF = "^(owl:propertyChainAxiom/rdf:rest*/rdf:first)"


@pytest.mark.parametrize("profile", ["owl2-dl", "mixed"])
def test_a_whole_web_obeys_the_global_restrictions_of_owl_2_dl(profile):
    store = store_of(ontology_text(configured(f"8-10-{profile}", ontologies={"axioms": 200}, mappings={"axioms": 40})))
    composite = select(
        store,
        f"SELECT ?q {{ {{ ?p a owl:TransitiveProperty }} UNION {{ ?p owl:propertyChainAxiom [] }} ?p {IMPLIES}* ?q }}",
    )
    must_be_simple = select(
        store,
        """SELECT ?p {
            { ?p a ?kind VALUES ?kind { owl:FunctionalProperty owl:InverseFunctionalProperty
                                        owl:IrreflexiveProperty owl:AsymmetricProperty } }
            UNION { ?p owl:propertyDisjointWith|^owl:propertyDisjointWith [] }
            UNION { ?restriction owl:onProperty ?p ; ?count ?n FILTER regex(str(?count), "ardinality|hasSelf") } }""",
    )
    assert composite
    assert must_be_simple
    assert set(composite).isdisjoint(must_be_simple)
    assert select(store, f"SELECT ?link {{ ?link {LINK_OF} ?p . ?p ({IMPLIES}|{LINK_OF})* ?link }}") == []


def test_el_puts_no_range_on_what_a_chain_implies():
    store = store_of(large_ontologies("owl2-el"))
    assert select(store, "SELECT ?p { ?p owl:propertyChainAxiom [] }")
    assert select(store, f"SELECT ?p {{ ?p owl:propertyChainAxiom [] ; {IMPLIES}*/rdfs:range [] }}") == []

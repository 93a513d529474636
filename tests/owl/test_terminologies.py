"""owl2-el reads only the told hierarchy and keeps few links. It must still miss nothing."""

import gzip

import pytest

from rulec import rules
from rulec.plan.logical.strata import make_plan
from rulec.plan.physical import tuning
from rulec.rdf.terms import OWL, RDFS
from rulec.rules.model import TOLD
from tests.owl.support import EX, closed
from tests.shared_data import DATA, needs_data


def some(role, filler):
    return f"[ owl:onProperty :{role} ; owl:someValuesFrom :{filler} ]"


def below(store):
    """The pairs of different named classes, as `AB`."""
    rows = store.sql(f"SELECT s, o FROM triples WHERE p = '{RDFS}subClassOf' AND s <> o").fetchall()
    return {s.removeprefix(EX) + o.removeprefix(EX) for s, o in rows if s.startswith(EX) and o.startswith(EX)}


def private_facts(store, context):
    named = f"SELECT id FROM _rulec.terms WHERE lexical = 'urn:rulec:aux:{context}'"
    [(number,)] = store.sql(f"SELECT count(*) FROM _rulec.contexts WHERE c IN ({named})").fetchall()
    return number


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(tuning, "LARGE_HIERARCHY", 0)


# A lies below B only by classification. Whatever then puts B below C makes D an E.
FEEDBACK = f"""
    :A rdfs:subClassOf {some("p", "X")} . {some("p", "X")} rdfs:subClassOf :B .
    :D rdfs:subClassOf {some("q", "A")} . {some("q", "C")} rdfs:subClassOf :E ."""
FED_BACK = {"AB", "AC", "BC", "DE"}
OWN_RULES = {
    "own.pie": f"Rules {{\nId: own\n<{EX}A> <{RDFS}subClassOf> b [Constraint b != blank_node]\nb <{EX}under> c\n"
    f"---\nb <{RDFS}subClassOf> c\n}}",
    "own.srl": f"RULE {{ ?b <{RDFS}subClassOf> ?c }} WHERE {{ <{EX}A> <{RDFS}subClassOf> ?b . ?b <{EX}under> ?c"
    f" NOT {{ ?b <{EX}exempt> ?c }} }}",
}


@pytest.mark.parametrize("name", OWN_RULES)
def test_own_rules_read_the_hierarchy_and_add_to_it(tmp_path, name):
    (tmp_path / name).write_text(OWN_RULES[name])
    with closed(f"{FEEDBACK} :B :under :C .", "owl2-el", tmp_path / name) as store:
        assert below(store) == FED_BACK


def test_a_subproperty_of_subclass_comes_and_goes(large):
    with closed(f"{FEEDBACK} :B :under :C .", "owl2-el") as store:
        assert below(store) == {"AB"}
        store.update(f"INSERT DATA {{ <{EX}under> <{RDFS}subPropertyOf> <{RDFS}subClassOf> }}")
        assert below(store) == FED_BACK
        store.update(f"DELETE DATA {{ <{EX}B> <{EX}under> <{EX}C> }}")
        assert below(store) == {"AB"}


def test_a_proof_of_a_told_chain_has_only_visible_triples():
    with closed(":A rdfs:subClassOf :B . :B owl:equivalentClass :C .", "owl2-el") as store:
        proof = str(store.explain(":A", "rdfs:subClassOf", ":C"))
    assert "Context" not in proof
    assert [line.split("  (")[1].split(",")[0].rstrip(")") for line in proof.splitlines()] == [
        "scm-sco",
        "explicit",
        "scm-eqc1",
        "explicit",
    ]


def test_leaving_out_a_rule_withdraws_the_promise():
    def reads_told(ruleset):
        return any(atom.context == TOLD for atom in make_plan(ruleset).premises)

    whole, part = rules.load("owl2-ql"), rules.load("owl2-ql", without=["isa-asked"])
    assert reads_told(whole)
    assert not reads_told(part)
    assert "/*[implied]*/" in rules.flatten(whole)
    assert "/*[implied]*/" not in rules.flatten(part)


def test_a_found_restriction_brings_its_range():
    """Outside the profile: a chain, or a functional superproperty, reaches what is not known to be in the range."""
    text = f"""
        :t owl:propertyChainAxiom (:p :q) ; rdfs:range :R .
        :A rdfs:subClassOf {some("p", "B")} . :B rdfs:subClassOf {some("q", "C")} .
        {some("t", "C")} a owl:Restriction . {some("t", "R")} rdfs:subClassOf :D .
        :f a owl:FunctionalProperty . :g rdfs:subPropertyOf :f .
        :E rdfs:subClassOf {some("g", "X")} , {some("f", "Y")} . {some("g", "Y")} rdfs:subClassOf :F ."""
    with closed(text, "owl2-el") as store:
        assert below(store) == {"AD", "EF"}


def test_links_are_kept_once_and_only_where_they_are_read():
    """Forty classes spell out one restriction. Its property has ten above it and a chain, none of which is used."""
    text = "".join(f":C{n} rdfs:subClassOf {some('p0', 'X')} ." for n in range(40))
    text += "".join(f":p{n} rdfs:subPropertyOf :p{n + 1} ." for n in range(10))
    text += f":X rdfs:subClassOf {some('p0', 'Y')} . :twice owl:propertyChainAxiom (:p0 :p0) ."
    with closed(text, "owl2-el") as store:
        assert private_facts(store, "link") == 2
        # 43 classes, 41 restrictions and two witnesses, each with a handful of facts. The pairs of copies are 1,600.
        assert private_facts(store, "isa") <= 8 * 86


@needs_data
def test_the_sequence_ontology_has_elks_hierarchy():
    with closed([DATA / "el" / "so.owl.gz"], "owl2-el") as store:
        classes = [each for each in store.classify() if not each.iri.startswith(OWL)]
    found = {f"{each.iri} < {parent}" for each in classes for parent in each.parents}
    found |= {f"{each.iri} = {other}" for each in classes for other in each.equivalents}
    assert found == set(gzip.decompress((DATA / "el" / "so.elk.gz").read_bytes()).decode().splitlines())

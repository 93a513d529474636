"""SPARQL Update on a database that has rules. W3C's suite covers the operations themselves."""

import pytest

import rulec
from tests.query.stores import PREFIXES, answers, store_of

RULES = """
Prefices { ex : http://example.org/ }
Axioms { }
Rules {
Id: ancestor
  x <ex:parent> y
  ---
  x <ex:ancestor> y

Consistency: own_ancestor
  x <ex:ancestor> x
  ---
}
"""


def update(store, text, **options):
    store.update(PREFIXES + text, **options)


@pytest.fixture
def store(tmp_path):
    (tmp_path / "family.pie").write_text(RULES)
    with store_of(":a :parent :b ; :age 1 .") as opened:
        opened.materialize(tmp_path / "family.pie")
        yield opened


def test_inferences_follow_and_each_operation_sees_those_of_the_last(store):
    update(store, "INSERT DATA { :b :parent :c } ; INSERT { ?y :heir ?x } WHERE { ?x :ancestor ?y }")
    assert answers(store, "SELECT * { ?x :heir ?y }") == [":b :a", ":c :b"]
    update(store, "DELETE DATA { :a :parent :b . :b :ancestor :c . :never :seen 5 }")
    assert answers(store, "SELECT * { ?x :ancestor ?y }") == [":b :c"]
    assert answers(store, "SELECT * { ?x :ancestor ?y }", only="explicit") == []
    update(store, "CLEAR ALL")
    assert answers(store, "SELECT * { ?s ?p ?o }") == []


def test_computed_terms_are_stored_once(store):
    update(
        store,
        """DELETE { ?s :age ?n } INSERT { ?s :age ?next ; :again ?same ; :note ?text ; :home ?iri ; :box [ :has ?v ] }
        WHERE { ?s :age ?n VALUES ?v { :new } BIND(?n + 1 AS ?next) BIND(?n + 0 AS ?same)
                BIND(STRLANG("é", "FR") AS ?text) BIND(IRI(CONCAT(STR(?s), "2")) AS ?iri) }""",
    )
    assert answers(store, "SELECT * { :a :age ?n ; :again 1 ; :note ?t ; :home ?h ; :box/:has ?v }") == [
        '2 "é"@fr :a2 :new'
    ]
    assert (
        store.sql("SELECT lexical FROM _rulec.terms GROUP BY lexical, datatype, lang HAVING count(*) > 1").fetchall()
        == []
    )
    update(store, "DELETE { :a :age ?two, ?absent } WHERE { BIND(1 + 1 AS ?two) BIND(9 * 9 AS ?absent) }")
    assert answers(store, "SELECT ?n { :a :age ?n }") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("INSERT DATA { :c :parent :c }", "own_ancestor"),
        (f"INSERT {{ :a :age ?n }} WHERE {{ BIND({'9' * 30} * {'9' * 30} AS ?n) }}", "out of range"),
        ("INSERT DATA { ?s :p 1 }", "INSERT DATA cannot have variables"),
        ("DELETE DATA { [] :p 1 }", "cannot have blank nodes"),
        ("INSERT DATA { 1 :p 1 }", "cannot be a subject"),
        ("INSERT DATA { :a :p <http://[bad> }", "not valid RDF"),
        ("INSERT DATA { :a :p 'text'@e }", "not valid RDF"),
        ("LOAD <urn:elsewhere>", "LOAD is not supported"),
    ],
)
def test_a_request_that_fails_changes_nothing(store, text, message):
    before = answers(store, "SELECT * { ?s ?p ?o }")
    with pytest.raises(rulec.Error, match=message):
        update(store, f"CLEAR ALL ; {text}", check=True)
    assert answers(store, "SELECT * { ?s ?p ?o }") == before


def test_graphs_are_moved_copied_and_cleared():
    everything = "SELECT ?g ?o { { GRAPH ?g { ?s ?p ?o } } UNION { ?s ?p ?o } }"
    with store_of(":a :p 1 . :g { :a :p 2 } :h { :a :p 3 }") as store:
        update(store, "COPY DEFAULT TO :g ; ADD :h TO :g ; MOVE :h TO DEFAULT ; CREATE GRAPH :empty")
        assert answers(store, everything, union_default_graph=False) == ["- 3", ":g 1", ":g 3"]
        with pytest.warns(rulec.RulecWarning, match="still in named graphs"):
            update(store, "DELETE WHERE { ?s ?p ?o }")
        assert answers(store, everything, union_default_graph=False) == [":g 1", ":g 3"]

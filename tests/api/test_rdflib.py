import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, XSD, BNode, Literal, Namespace
from rdflib.plugins.sparql import prepareQuery

import rulec
from rulec.rdflib_store import RulecStore

EX = Namespace("http://example.org/")
PETS = """
@prefix ex: <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
ex:Cat rdfs:subClassOf ex:Animal . ex:tom a ex:Cat ; ex:age 3 ; ex:friend [ a ex:Cat ] .
"""


@pytest.fixture
def pets():
    return rdflib.Graph().parse(data=PETS, format="turtle")


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    (folder / "pets.ttl").write_text(PETS)
    with rulec.connect(folder / "pets.duckdb") as store:
        store.materialize("rdfs-optimized", sources=folder / "pets.ttl")
    return folder / "pets.duckdb"


@pytest.fixture
def graph(database):
    opened = rdflib.Graph(store="rulec")
    opened.open(str(database))
    yield opened
    opened.close()


def test_infer_leaves_its_input_alone_and_keeps_blank_nodes(pets):
    before = set(pets)
    closed = rulec.infer(pets)
    assert set(pets) == before < set(closed)
    assert set(closed.subjects(RDF.type, EX.Animal)) == {EX.tom, pets.value(EX.tom, EX.friend)}
    assert (EX.tom, OWL.sameAs, EX.tom) in closed
    assert closed.qname(EX.tom) == "ex:tom"


def test_infer_keeps_lexical_forms_and_takes_the_union_of_a_dataset():
    dataset, odd = rdflib.Dataset(), Literal("007", datatype=XSD.integer, normalize=False)
    dataset.graph(EX.one).add((EX.code, RDFS.subPropertyOf, EX.key))
    dataset.graph(EX.two).add((BNode("b"), EX.code, odd))
    closed = rulec.infer(dataset, "rdfs", partial_rdfs=True)
    assert [str(value) for value in closed.objects(BNode("b"), EX.key)] == ["007"]
    assert (BNode("b"), EX.code, odd) in closed


def test_infer_warns_of_inconsistency(pets):
    pets.add((EX.Cat, OWL.disjointWith, EX.Animal))
    with pytest.warns(rulec.RulecWarning, match="inconsistent: cax-dw"):
        rulec.infer(pets)


def test_infer_refuses_a_path():
    with pytest.raises(rulec.Error, match=r"rdflib\.Graph"):
        rulec.infer("pets.ttl")


def test_the_plugin_matches_patterns(graph):
    friend = graph.value(EX.tom, EX.friend)
    assert set(graph.subjects(RDF.type, EX.Animal)) == {EX.tom, friend}
    assert (friend, RDF.type, EX.Cat) in graph
    assert (EX.nobody, None, None) not in graph
    assert graph.value(EX.tom, EX.age).toPython() == 3
    assert len(graph) == len(set(graph))
    assert list(graph.objects(EX.tom, EX.friend / RDF.type / RDFS.subClassOf)).count(EX.Animal) >= 1


def test_the_plugin_answers_queries(graph):
    select = "SELECT ?age ?none { ?x a ex:Animal ; e:age ?age OPTIONAL { ?x e:none ?none } }"
    [row] = graph.query(select, initNs={"e": EX, "ex": EX})
    assert (row.age, row.none) == (Literal(3), None)
    assert graph.query("ASK { ex:tom a ex:Animal }").askAnswer
    assert set(graph.query("CONSTRUCT WHERE { ?x ex:age ?age }")) == {(EX.tom, EX.age, Literal(3))}
    prepared = prepareQuery("SELECT ?age { ?x ex:age ?age }", initNs={"ex": EX})
    assert [row.age for row in graph.query(prepared, initBindings={"x": EX.tom})] == [Literal(3)]


def test_the_plugin_is_read_only(graph):
    for change in (graph.add, graph.remove):
        with pytest.raises(rulec.Error, match="read-only"):
            change((EX.tom, RDF.type, EX.Cat))


def test_the_plugin_reads_an_open_store(pets):
    with rulec.connect() as store:
        store.materialize("rdfs", sources=pets)
        view = rdflib.Graph(RulecStore(store))
        assert (EX.tom, RDF.type, EX.Animal) in view
        view.close()
        assert store.stats()["explicit"] == 5

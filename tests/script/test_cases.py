"""Known results, by both scripts."""

from pathlib import Path

import pytest

import rulec
from rulec import rules
from tests.engine.support import closure
from tests.script.support import as_rows, compiled, distinct_rows, inferred_from, loaded, stock, stored

CASES = sorted((Path(__file__).parents[1] / "cases" / "pie").iterdir())

ONTOLOGY = """
@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:Parent a owl:Class ; owl:equivalentClass [ owl:onProperty :child ; owl:someValuesFrom :Person ] .
:Mother a owl:Class ; owl:intersectionOf ( :Parent :Woman ) . :Woman rdfs:subClassOf :Person .
:child rdfs:subPropertyOf :descendant ; rdfs:domain :Person . :descendant a owl:TransitiveProperty .
:ann a :Woman ; :child :bo ; owl:sameAs :anna ; :age 60 . :bo :child :cy ; :rank "060"^^xsd:int .
"""


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case, tmp_path):
    lines = (case / "inferred.nt").read_text(encoding="utf-8").splitlines()
    expected = {tuple(line.removesuffix(" .").split(" ", 2)) for line in lines}
    with stock(loaded(tmp_path, case / "data.ttl")) as connection:
        connection.execute(compiled(case / "rules.pie"))
        assert as_rows(stored(connection, "SELECT s, p, o FROM _rulec.closure WHERE inferred")) == expected
        assert len(distinct_rows(connection, "FROM triples WHERE inferred")) == len(expected)
        explicit = stored(connection, "SELECT s, p, o FROM _rulec.explicit")
    assert inferred_from(explicit, case / "rules.pie") == expected


# The others are made of the same parts as these, and DuckDB takes seconds to plan each.
@pytest.mark.parametrize("name", ["empty", "sameas", "rdfs", "l2", "owl-horst-optimized", "owl2-ql"])
@pytest.mark.filterwarnings("ignore::rulec.RulecWarning")
def test_builtin_gives_what_materialize_does(name, tmp_path):
    (tmp_path / "family.ttl").write_text(ONTOLOGY)
    with rulec.connect(threads=1) as store:
        store.load(tmp_path / "family.ttl")
        store.materialize(name)
        expected = closure(store)
    with stock(loaded(tmp_path, tmp_path / "family.ttl")) as connection:
        connection.execute(compiled(name))
        assert stored(connection) == expected


def test_every_rule_is_named():
    script = compiled("owl2-rl")
    for rule in rules.load("owl2-rl").rules:
        assert f"\n--   {rule.name} (" in script if rule.consistency else f"-- Rule {rule.name} (" in script

import pytest

import rulec

DATA = """@prefix ex: <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
ex:Cat rdfs:subClassOf ex:Animal . ex:tom a ex:Cat ."""
LIKES = "Rules {\nId: <b>likes\nx y <http://example.org/Cat>\n-----\nx <http://example.org/likes> x\n}"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pets.ttl").write_text(DATA)
    (tmp_path / "kit.nt").write_text("<http://example.org/kit> <http://example.org/is> <http://example.org/Cat> .\n")
    (tmp_path / "likes.pie").write_text(LIKES)
    return tmp_path


def inferred(store):
    rows = store.sql("SELECT s, p, o FROM triples WHERE inferred AND s LIKE '%example.org/___'").fetchall()
    return {" ".join(term.replace("#", "/").rsplit("/")[-1] for term in row) for row in rows}


def test_other_rules_replace_the_old_inferences(files):
    with rulec.connect() as store:
        store.load("pets.ttl")
        assert store.stats()["ruleset"] is None
        store.materialize()
        assert store.stats()["ruleset"] == "owl-horst-optimized"
        assert "tom type Animal" in inferred(store)
        store.materialize("likes.pie")
        assert inferred(store) == {"tom likes tom"}


def test_the_recorded_ruleset_outlives_its_file(files):
    with rulec.connect("kb.duckdb") as store:
        store.materialize("likes.pie", sources="pets.ttl")
    (files / "likes.pie").unlink()
    with rulec.connect("kb.duckdb") as store:
        assert store.load("kit.nt") == 1
        assert inferred(store) == {"tom likes tom", "kit likes kit"}
        assert store.load("kit.nt") == 0
        assert store.remove("pets.ttl") == 2
        assert inferred(store) == {"kit likes kit"}
        store.materialize()
        assert inferred(store) == {"kit likes kit"}
        store.materialize(without=["<b>likes"])
        assert inferred(store) == set()


def test_a_failed_materialize_leaves_the_previous_state(files):
    with rulec.connect("kb.duckdb") as store:
        store.materialize("likes.pie", sources="pets.ttl")
        before = store.stats()
        with pytest.raises(rulec.Error, match="more triples than the 5 allowed"):
            store.materialize("rdfs", sources="kit.nt", max_inferred=5)
        assert store.stats() == before
        store.load("kit.nt")
        assert inferred(store) == {"tom likes tom", "kit likes kit"}
        assert store.sql("SELECT current_setting('disabled_optimizers')").fetchall() == [("",)]
        assert store.sql("FROM duckdb_tables() WHERE temporary").fetchall() == []


def test_two_stores_on_one_file_see_each_others_changes(files):
    with rulec.connect("kb.duckdb") as first, rulec.connect("kb.duckdb") as second:
        first.materialize("likes.pie")
        second.load("pets.ttl")
        first.load("kit.nt")
        first.remove("pets.ttl")
        assert inferred(second) == {"kit likes kit"}


def test_the_profile_counts_each_rules_triples(files):
    with rulec.connect() as store:
        done = store.materialize("likes.pie", sources=["pets.ttl", "kit.nt"], profile=True)
    assert [(cost.rule, cost.triples) for cost in done.profile] == [("<b>likes", 2)]
    assert "&lt;b&gt;likes" in done._repr_html_()


def test_a_store_shows_its_counts_with_text_escaped(files):
    with rulec.connect("<i>kb.duckdb") as store:
        store.load("pets.ttl")
        page = store._repr_html_()
    assert "&lt;i&gt;kb.duckdb" in page
    assert "explicit</td><td>2<" in page


def test_mistakes_are_errors(files):
    with rulec.connect() as store:
        for mistake, message in [
            (store.check, "no ruleset"),
            (lambda: store.sql("FROM nowhere"), "nowhere"),
            (lambda: store.materialize(disable=["speed"]), "no optimisation called 'speed'"),
        ]:
            with pytest.raises(rulec.Error, match=message):
                mistake()

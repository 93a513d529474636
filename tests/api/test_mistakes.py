"""The slips that people make with the Python API each get an Error that names the cause."""

import io
import warnings
from pathlib import Path

import pytest
import rdflib

import rulec

EX = rdflib.Namespace("http://example.org/")
TRIPLE = f"<{EX.a}> <{EX.p}> <{EX.b}> .\n"


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("one.nt").write_text(TRIPLE)
    Path("mine.pie").write_text("// Nothing yet.\nRules\n{\n}\n")
    with rulec.connect() as store:
        yield store


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: rulec.connect(3), "the database must be a path, not int"),
        (lambda _: rulec.connect(progress=True), "progress must be a function"),
        (lambda _: rulec.compile(None), "a ruleset must be a path, not NoneType"),
        (lambda _: rulec.compile("Rules {\n}"), "not the text itself"),
        (lambda _: rulec.compile("rdfs,mine.pie"), "names several rulesets"),
        (lambda _: rulec.compile("empty", table=3), "table must be text"),
        (lambda _: rulec.compile("empty", without=[3]), "name must be text"),
        (lambda store: store.load(TRIPLE), "not the text itself"),
        (lambda store: store.load("*.nt"), "expands no pattern"),
        (lambda store: store.load("mine.pie"), "a ruleset, not data"),
        (lambda store: store.load("one.nt", format=3), "format must be text"),
        (lambda store: store.load([(EX.a, EX.p, EX.b)]), "not a source"),
        (lambda store: store.remove(EX.a, EX.p, EX.b), "not a source"),
        (lambda store: store.materialize(max_inferred="3"), "whole number, 0 or more"),
        (lambda store: store.check(limit=0), "whole number, 1 or more"),
        (lambda store: store.export(None), "must be a path, not NoneType"),
        (lambda store: store.export(io.StringIO()), "takes no bytes"),
    ],
)
def test_a_slip_is_named(store, call, message):
    with pytest.raises(rulec.Error, match=message):
        call(store)


def test_a_database_is_not_a_source(store):
    rulec.connect("kb.duckdb").close()
    with pytest.raises(rulec.Error, match="is a DuckDB database"):
        store.load("kb.duckdb")


def test_collections_stand_for_their_items(store):
    assert store.load(Path().glob("*.nt")) == 1
    assert store.materialize(["empty", "mine.pie"], without=None, disable=None).ruleset == "empty + mine.pie"


def test_a_pattern_that_matches_nothing_draws_a_warning(store):
    with pytest.warns(rulec.RulecWarning, match="no source"):
        store.load(Path().glob("*.ttl"))


def test_the_home_folder_is_expanded(store, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    store.materialize("~/mine.pie", sources="~/one.nt")
    store.export("~/out.nt")
    assert Path("out.nt").read_text() == TRIPLE


def test_a_warning_points_at_the_caller(store):
    with warnings.catch_warnings(record=True, action="always") as caught:
        store.export("out.csv")
    [warning] = caught
    assert ".csv names no RDF syntax" in str(warning.message)
    assert warning.filename == __file__

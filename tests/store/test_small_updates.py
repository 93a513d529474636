"""A few lines that are added to a materialized database are encoded in Python. They must mean what they do in SQL."""

import pytest

import rulec
from rulec.store.load import loading

XSD = "http://www.w3.org/2001/XMLSchema#"
PLAIN = {
    "<urn:o>": ("urn:o", "iri", None, None),
    r'"a\tb\u00E9\"\U0001F600"': ('a\tb\u00e9"\U0001f600', "literal", None, None),
    '"x"@EN-gb': ("x", "literal", None, "en-gb"),
    f'"x"^^<{XSD}string>': ("x", "literal", None, None),
    f'"01"^^<{XSD}integer>': ("01", "literal", XSD + "integer", None),
    r'"it' + "'" + r's\u0000"': ("it's\0", "literal", None, None),
}


@pytest.fixture
def store():
    with rulec.connect() as opened:
        opened.materialize("empty")
        yield opened


def written(tmp_path, text):
    (tmp_path / "data.nq").write_text(text, "utf-8")
    return tmp_path / "data.nq"


def test_terms_and_graphs(store, tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "encode", lambda *_, **__: pytest.fail("went to SQL"))
    lines = [f"<urn:s> <urn:p> {term} ." for term in PLAIN]
    data = written(tmp_path, "\n".join([*lines, "<urn:s> <urn:p> <urn:o> <urn:own> ."]))
    assert store.load(data, graph="urn:given") == len(PLAIN)
    rows = store.sql("SELECT o, o_kind, datatype, lang, g FROM quads").fetchall()
    assert set(rows) == {*((*row, "urn:given") for row in PLAIN.values()), (*PLAIN["<urn:o>"], "urn:own")}
    assert store.remove(written(tmp_path, "<urn:s> <urn:p> <urn:o> <urn:other> .\n<urn:s> <urn:p> <urn:new> .")) == 0
    assert store.remove(written(tmp_path, "\n".join(lines))) == len(PLAIN)


def test_blank_nodes_stay_local_to_their_file(store, tmp_path):
    assert store.load(written(tmp_path, "_:a <urn:p> <urn:o> .\n")) == 1
    assert store.load(written(tmp_path, "_:a <urn:p> <urn:o> .\n<urn:s> <urn:p> <urn:o> .\n")) == 2


@pytest.mark.parametrize(
    "term",
    [
        "<urn:a b>",
        '"x"@en--ltr',
        "<<( <urn:s> <urn:p> <urn:o> )>>",
        '"x"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>',
    ],
)
def test_a_mistake_names_its_file(term, store, tmp_path):
    with pytest.raises(rulec.Error, match=r"data\.nq"):
        store.load(written(tmp_path, f"<urn:s> <urn:p> <urn:o> .\n<urn:s> <urn:p> {term} .\n"))
    assert store.stats()["explicit"] == 0

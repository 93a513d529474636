import rulec
from rulec.engine import backend
from rulec.sql.printer import duckdb_sql
from rulec.sql.trees import render
from tests.engine.support import treat_as_large
from tests.manual import ROOT


def test_the_shortcut_prints_what_sqlglot_prints(monkeypatch):
    printed = []

    def both(tree):
        expected = render(tree.copy())
        printed.append((duckdb_sql(tree), expected))
        return expected

    treat_as_large(monkeypatch)
    monkeypatch.setattr(backend, "duckdb_sql", both)
    with rulec.connect() as store:
        store.materialize("owl2-rl", ROOT / "examples" / "policy.pie", sources=ROOT / "examples" / "components.ttl")
        store.update("DELETE DATA { ex:invoices ex:links ex:pdfgen }")
    assert len(printed) > 100
    for ours, expected in printed:
        assert ours == expected

"""W3C's RDF 1.1 syntax suites, run from their manifests through the loader."""

from pathlib import Path
from typing import NamedTuple

import pyoxigraph
import pytest

from rulec.diagnostics import Error
from rulec.progress import silent
from rulec.store import syntaxes
from rulec.store.changes import add_staged
from rulec.store.database import Database
from rulec.store.loading import LoadOptions, stage
from rulec.terms import RDF
from tests.shared_data import DATA, needs_data
from tests.store.helpers import canonical, stored

pytestmark = [needs_data, pytest.mark.filterwarnings("ignore::rulec.diagnostics.RulecWarning")]

MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
BASE = "https://w3c.github.io/rdf-tests/rdf/rdf11/"
SUITES = DATA / "w3c/rdf/rdf11"


class Case(NamedTuple):
    action: Path
    result: Path | None
    valid: bool
    base: str | None


def cases(*suites):
    for suite in suites if DATA.is_dir() else ():
        values = {}
        for quad in pyoxigraph.parse(path=SUITES / suite / "manifest.ttl", base_iri=f"{BASE}{suite}/"):
            values.setdefault(quad.subject.value, {})[quad.predicate.value] = quad.object.value
        listed = {entry.get(RDF + "first") for entry in values.values()}
        for name, entry in values.items():
            if name in listed:
                action, result = entry[MF + "action"], entry.get(MF + "result")
                case = Case(
                    SUITES / action.removeprefix(BASE),
                    result and SUITES / result.removeprefix(BASE),
                    "Negative" not in entry[RDF + "type"],
                    None if suite.startswith("rdf-n-") else action,
                )
                yield pytest.param(case, id=action.removeprefix(BASE))


class Undo(Exception):
    pass


@pytest.fixture(scope="module")
def shared():
    return Database(threads=1)


def check(database, case):
    with pytest.raises(Undo if case.valid else Error), database.transaction():
        stage(database, [case.action], LoadOptions(base=case.base), silent)
        if case.valid:
            add_staged(database, 1)
            expected = case.result or case.action
            assert canonical(stored(database)) == canonical(pyoxigraph.parse(path=expected, base_iri=case.base))
        raise Undo


@pytest.mark.parametrize("case", list(cases("rdf-n-triples", "rdf-n-quads", "rdf-turtle", "rdf-trig", "rdf-xml")))
def test_suite(shared, case):
    check(shared, case)


@pytest.mark.parametrize("case", list(cases("rdf-n-triples", "rdf-n-quads")))
def test_sql_reads_the_file_first(shared, case, monkeypatch):
    monkeypatch.setattr(syntaxes, "starts_plainly", lambda head: True)
    check(shared, case)

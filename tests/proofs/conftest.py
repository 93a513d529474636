import pytest

import rulec

RULES = """Prefices {
  ex : http://example.org/
  xsd : http://www.w3.org/2001/XMLSchema#
}
Axioms {
  <ex:ancestor> <ex:is> <ex:Transitive>
}
Rules {
  Id: parent
    x <ex:parent> y
    -----
    x <ex:ancestor> y

  Id: transitive
    p <ex:is> <ex:Transitive>
    x p y
    y p z
    -----
    x p z

  Id: sibling
    x <ex:parent> m
    y <ex:parent> m  [Constraint x != y]
    -----
    x <ex:sibling> y

  Id: note
    x <ex:age> n  [Test n in <xsd:integer>]
    -----
    x <ex:aged> n  [Context <ex:private>]

  Id: birth
    x <ex:aged> n  [Context <ex:private>]
    -----
    x <ex:born> event
    event <ex:is> <ex:Birth>

  Consistency: no-cycle
    x <ex:ancestor> x
    -----

  Consistency: named
    x <ex:born> event
    -----
    x <ex:name> name
}
"""
DATA = """@prefix ex: <http://example.org/> .
ex:ann ex:parent ex:bob ; ex:age 7 .
ex:bob ex:parent ex:cat ; ex:age "old" .
ex:eve ex:parent ex:eva . ex:eva ex:parent ex:eve .
"""


@pytest.fixture(scope="session")
def family_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    (folder / "family.pie").write_text(RULES)
    (folder / "family.ttl").write_text(DATA)
    with pytest.MonkeyPatch.context() as patch, rulec.connect(folder / "family.duckdb", threads=1) as store:
        patch.chdir(folder)
        with pytest.warns(rulec.RulecWarning, match="event"):
            store.materialize("family.pie", sources=["family.ttl"])
    (folder / "family.pie").unlink()  # the database has its own copy
    return folder / "family.duckdb"


@pytest.fixture(scope="session")
def family(family_file):
    with rulec.connect(family_file, read_only=True, threads=1) as store:
        yield store

"""The default script and the state of the database that it closes."""

from contextlib import suppress

import duckdb
import pytest

import rulec
from tests.script.support import as_rows, catalogue, compiled, distinct_rows, ex, loaded, rules_file, stock, stored

pytestmark = pytest.mark.filterwarnings("ignore::rulec.RulecWarning")

RULES = """
Id: hidden
  x <ex:p> y
  -----
  y <ex:p> x [Context <ex:back>]
Id: shown
  x <ex:p> y [Context <ex:back>]
  -----
  x <ex:q> y
Consistency: way-back
  x <ex:p> <ex:b> [Context <ex:back>]
  -----
  x <ex:p> <ex:b>
"""
SAME = "<http://www.w3.org/2002/07/owl#sameAs>"


def data(folder, *triples):
    path = folder / "data.nt"
    path.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in triples))
    return path


def inferred(connection):
    return as_rows(stored(connection, "SELECT s, p, o FROM _rulec.facts WHERE inferred"))


def everything(connection):
    tables = ("meta", "terms", "explicit", "inferred", "contexts", "same")
    return [connection.execute(f"FROM _rulec.{table} ORDER BY ALL").fetchall() for table in tables]


def test_earlier_inferences_and_equalities_are_replaced(tmp_path):
    path = loaded(tmp_path, data(tmp_path, ex("a", "p", "b"), (*ex("a"), SAME, *ex("z"))))
    with rulec.connect(path) as store:
        store.materialize("rdfs", "sameas", rules_file(tmp_path, RULES.replace("ex:back", "ex:old"), name="old.pie"))
    with stock(path) as connection:
        assert connection.execute("FROM _rulec.same").fetchall()
        for _ in range(2):
            connection.execute(compiled(rules_file(tmp_path, RULES)))
            assert inferred(connection) == {ex("b", "q", "a")}
            contexts = stored(connection, "SELECT c, s, p, o FROM _rulec.contexts")
            assert {tuple(map(str, fact)) for fact in contexts} == {ex("back", "b", "p", "a")}


def test_rulec_carries_on_from_the_script(tmp_path):
    path = loaded(tmp_path, data(tmp_path, ex("a", "p", "b"), ex("b", "p", "c")))
    with stock(path) as connection:
        connection.execute(compiled(rules_file(tmp_path, RULES)))
    (tmp_path / "rules.pie").unlink()
    with rulec.connect(path) as store:
        assert (store.stats()["ruleset"], store.stats()["inferred"]) == ("rules.pie", 2)
        assert [(found.rule, str(found.binding["x"])) for found in store.check()] == [
            ("way-back", "http://example.org/c")
        ]
        store.remove(data(tmp_path, ex("b", "p", "c")))
        store.load(data(tmp_path, ex("d", "p", "e")))
    with stock(path) as connection:
        assert inferred(connection) == {ex("b", "q", "a"), ex("e", "q", "d")}


def test_nothing_else_is_touched_or_left(tmp_path):
    with stock(loaded(tmp_path, data(tmp_path, ex("a", "p", "b")))) as connection:
        mine = ("closure", "rulec_facts", "rulec_derived", "axioms", "inferred")
        for name in mine:
            connection.execute(f"CREATE TABLE {name} AS SELECT 1 AS s, 2 AS p, 3 AS o")
        connection.execute("CREATE MACRO term(x) AS 0")
        before = catalogue(connection)
        connection.execute(compiled("sameas", rules_file(tmp_path, RULES)))
        assert inferred(connection) == {ex("b", "q", "a")}
        assert catalogue(connection) == before
        assert all(distinct_rows(connection, f"FROM {name}") == {(1, 2, 3)} for name in mine)


@pytest.mark.parametrize("change", ["UPDATE _rulec.meta SET value = '99'", "DELETE FROM _rulec.meta"])
def test_another_format_is_refused(change, tmp_path):
    script = compiled(rules_file(tmp_path, RULES))
    with stock(loaded(tmp_path, data(tmp_path, ex("a", "p", "b")))) as connection:
        connection.execute(f"{change} WHERE key = 'format_version'")
        before = everything(connection)
        with pytest.raises(duckdb.Error, match="for rulec databases of format 1"):
            connection.execute(script)
        connection.rollback()
        for statement in connection.extract_statements(script):  # as a shell does, which goes on after an error
            with suppress(duckdb.Error):
                connection.execute(statement)
        assert everything(connection) == before


def test_runaway_names_its_rule_and_changes_nothing(tmp_path):
    script = compiled(rules_file(tmp_path, "Id: ancestors\n x <ex:p> y\n -----\n y <ex:p> z"))
    with stock(loaded(tmp_path, data(tmp_path, ex("a", "p", "b")))) as connection:
        before = everything(connection)
        with pytest.raises(duckdb.Error, match=r"rule ancestors creates blank nodes without end: .* more than 32 deep"):
            connection.execute(script)
        connection.rollback()
        assert everything(connection) == before


def test_second_run_makes_the_same_blank_nodes(tmp_path):
    script = compiled(rules_file(tmp_path, "Id: some\n x <ex:p> y\n -----\n y <ex:q> z"))
    with stock(loaded(tmp_path, data(tmp_path, ex("a", "p", "b"), ("_:n", *ex("p", "c"))))) as connection:
        connection.execute(script)
        first = inferred(connection)
        connection.execute(script)
        assert inferred(connection) == first
        assert len({o for _, _, o in first if o.startswith("_:")}) == 2

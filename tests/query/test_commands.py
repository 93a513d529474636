"""`rulec query` and `rulec update`."""

import duckdb
import pytest
from typer.testing import CliRunner

from rulec.cli.application import application
from tests.manual import run_page


def rulec(*arguments, input=None):
    listed = [str(argument) for argument in arguments]
    return CliRunner().invoke(application(listed), listed, input=input)


@pytest.fixture
def db(tmp_path):
    (tmp_path / "data.ttl").write_text("@prefix ex: <http://example.org/> . ex:ann a ex:Student .")
    assert rulec("load", tmp_path / "data.ttl", "--db", tmp_path / "kb.duckdb").exit_code == 0
    return tmp_path / "kb.duckdb"


def test_query_uses_the_prefixes_of_loaded_files_and_warns_once(db):
    result = rulec("query", "SELECT ?x { ?x a ex:Student }", "--db", db)
    assert result.stdout == "?x\n<http://example.org/ann>\n"
    assert result.stderr.count("never materialized") == 1


def test_query_from_standard_input_to_a_file(db, tmp_path):
    rulec("query", "-", "--db", db, "-o", tmp_path / "out.csv", input="(type Student ?x)".encode("utf-16"))
    assert (tmp_path / "out.csv").read_bytes() == b"x\r\nhttp://example.org/ann\r\n"


def test_printed_sql_runs_in_stock_duckdb(db):
    sql = rulec("query", "(type Student ?x)", "--db", db, "--sql").stdout
    with duckdb.connect(db, read_only=True) as stock:
        assert stock.execute(sql).fetchall() == [("http://example.org/ann",)]


def test_update_reports_what_changed(db):
    assert "2 explicit triples (+1)" in rulec("update", "INSERT DATA { ex:bob a ex:Student }", "--db", db).stderr
    assert rulec("query", "ASK { ex:bob a ex:Student }", "--db", db).stdout == "true\n"


@pytest.mark.parametrize("command", ["query", "update", "serve"])
def test_a_mistyped_database_is_not_created(tmp_path, command):
    result = rulec(command, *["ASK {}"] * (command != "serve"), "--db", tmp_path / "typo.duckdb")
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (1, "", [])


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_page("docs/queries.md") >= 8

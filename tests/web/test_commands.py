import json
import os
import subprocess
import sys

import pyoxigraph
import pytest

import rulec
from rulec.bench.web.generator import generate, read_queries
from tests.web.webs import configured

CLASHING = """
ontologies.count = 2
sources = { count = 12, mean_triples = 25, uris_per_source = 8, triples_deviation = 10 }
queries = { per_size = 2, max_patterns = 3 }
profiles.clashing = { language = "owl2-rl", axioms = { subClassOf = 0.5, disjointWith = 0.5 } }
"""


def run(*arguments, **environment):
    command = [sys.executable, "-c", "from rulec.cli import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_same_seed_gives_the_same_bytes_in_any_process(tmp_path):
    first = run("generate", "web", "8-30-mixed", "--seed", 7, "-o", tmp_path / "a", PYTHONHASHSEED="1")
    assert (first.returncode, first.stdout) == (0, "")
    assert "1,500 statements" in first.stderr
    run("generate", "web", tmp_path / "a" / "generated.toml", "--seed", 7, "-o", tmp_path / "b", PYTHONHASHSEED="2")
    assert len(contents(tmp_path / "a")) == 30 + 100 + 2
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_another_seed_gives_another_web(tmp_path):
    for seed in (1, -1):
        generate(configured("2-5-RL"), tmp_path / str(seed), seed)
    first, second = contents(tmp_path / "1"), contents(tmp_path / "-1")
    assert all(first[path] != second[path] for path in first)


@pytest.mark.filterwarnings("error")
def test_loading_the_folder_takes_everything(tmp_path):
    generate(configured("8-30-mixed"), tmp_path)
    stated = {
        quad for path in [tmp_path / "ontology.ttl", *tmp_path.glob("*.nt")] for quad in pyoxigraph.parse(path=path)
    }
    with rulec.connect() as store:
        store.load(tmp_path)
        assert store.stats()["explicit"] == len(stated)


def test_a_folder_never_mixes_two_webs(tmp_path):
    generate(configured("2-6-RL"), tmp_path)
    generate(configured("2-6-RL", queries={"max_patterns": 2}), tmp_path)
    assert len(read_queries(tmp_path)) == 20
    with pytest.raises(rulec.Error, match="another dataset"):
        generate(configured("2-5-RL"), tmp_path)


def test_a_wrong_configuration_fails_without_writing(tmp_path):
    (tmp_path / "web.toml").write_text("[same_as]\nshare = 2")
    result = run("generate", "web", tmp_path / "web.toml", "-o", tmp_path / "web")
    assert result.returncode == 1
    assert "same_as.share" in result.stderr
    assert not (tmp_path / "web").exists()


def test_the_benchmark_reports_incompleteness_and_contradictions(tmp_path):
    (tmp_path / "web.toml").write_text(CLASHING)
    rules = ["--rules", "empty", "--rules", "owl2-rl"]
    result = run("bench", "web", "--config", tmp_path / "web.toml", *rules, "--repeats", 2, "-o", tmp_path / "out")
    assert result.returncode == 0, result.stderr
    results = json.loads((tmp_path / "out" / "results.json").read_text())
    unreasoned, reasoned = results["runs"]
    assert [len(query["seconds"]) for query in reasoned["queries"]] == [2] * 6
    assert all(query["answers"] >= 1 and query["soundness"] == 1 for query in unreasoned["queries"])
    assert min(query["completeness"] for query in unreasoned["queries"]) < 1
    assert unreasoned["violations"] == 0
    assert reasoned["violations"] > 0
    for report in (result.stdout, (tmp_path / "out" / "report.html").read_text()):
        assert "Queries by size" in report
        assert "inconsistent under owl2-rl" in " ".join(report.split())


def test_a_folder_that_is_no_web_is_refused(tmp_path):
    result = run("bench", "web", "--data", tmp_path)
    assert result.returncode == 1
    assert "holds no generated web" in result.stderr

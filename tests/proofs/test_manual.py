"""The examples of docs/proofs.md give the output that the page shows."""

import re
from pathlib import Path

from typer.testing import CliRunner

from rulec.cli.application import application

PAGE = (Path(__file__).parents[2] / "docs" / "proofs.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def run(command):
    arguments = command.split()
    return CliRunner().invoke(application(arguments), arguments).stdout


def test_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("family.pie").write_text(*blocks("pie"))
    Path("family.ttl").write_text(*blocks("turtle"))
    run(re.search(r"`rulec (materialize .*?)`", PAGE)[1])
    examples = "".join(blocks("console")).split("$ rulec ")[1:]
    assert len(examples) == 4
    for example in examples:
        command, _, output = example.partition("\n")
        assert run(command) == output
    exec(*blocks("python"), {})

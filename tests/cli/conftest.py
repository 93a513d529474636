import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from rulec.cli.application import application

CASES = Path(__file__).parents[1] / "cases" / "pie"


@pytest.fixture
def rulec(tmp_path, monkeypatch):
    """Runs a command in this process, in a folder with rules.pie and data.ttl, and checks its exit status."""
    for name in ("rules.pie", "data.ttl"):
        shutil.copyfile(CASES / "consistency" / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)

    def run(command, status=0, stdin=None):
        arguments = command.split()
        result = CliRunner().invoke(application(arguments), arguments, input=stdin, prog_name="rulec")
        assert result.exit_code == status, result.output
        assert result.exception is None or isinstance(result.exception, SystemExit)
        return result

    return run

"""What only a real process shows: start-up, pipes, signals and terminals."""

import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

RULEC = [sys.executable, "-m", "rulec"]

pytestmark = pytest.mark.usefixtures("rulec")


@pytest.mark.parametrize(
    ("command", "needless"),
    [
        ("--help", {"duckdb", "lark", "sqlglot", "rich", "rdflib", "pyoxigraph", "pandas"}),
        ("compile rules.pie", {"duckdb", "rich", "rdflib", "pyoxigraph", "pandas"}),
        ("materialize data.ttl --rules rules.pie", {"rich", "rdflib", "pandas"}),
    ],
)
def test_start_up_imports_only_what_is_needed(command, needless):
    arguments = [sys.executable, "-X", "importtime", "-m", "rulec", *command.split()]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {*needless, "pydantic"}


@pytest.mark.parametrize("command", ["rules show l2", "export --db kb.duckdb"])
def test_a_closed_pipe_is_quiet(rulec, command):
    rulec("load data.ttl --db kb.duckdb")
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*RULEC, *command.split()], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_under_standard_output():
    with Path("/dev/full").open("w") as full:
        result = subprocess.run([*RULEC, "rules", "list"], stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (result.returncode, result.stderr.splitlines()[-1]) == (1, "error: no space left on device")


@pytest.mark.parametrize(("number", "said"), [(signal.SIGINT, b"interrupted\n"), (signal.SIGTERM, b"")])
def test_a_signal_leaves_no_database(number, said):
    with subprocess.Popen(
        [*RULEC, "load", "-", "--db", "kb.duckdb"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
    ) as process:
        process.stdin.write(b"# more than a pipe holds, so the load is under way when this returns\n" * 20_000)
        process.stdin.flush()
        process.send_signal(number)
        assert (process.communicate()[1], process.returncode) == (said, 128 + number)
    assert not list(Path().glob("kb.duckdb*"))


def test_progress_is_drawn_on_a_terminal_only(rulec):
    command = "materialize data.ttl --rules rules.pie -o out.nt"
    assert "Inferring" not in rulec(command).output
    screen, terminal = pty.openpty()
    drawn = b""
    with subprocess.Popen([*RULEC, *command.split()], stderr=terminal, env={**os.environ, "TERM": "xterm"}):
        os.close(terminal)
        with suppress(OSError):  # how Linux ends a terminal's output
            while chunk := os.read(screen, 4096):
                drawn += chunk
    os.close(screen)
    assert b"Inferring" in drawn


def test_shell_completion():
    request = {"_RULEC_COMPLETE": "complete_bash", "COMP_WORDS": "rulec materialize --pa", "COMP_CWORD": "2"}
    assert subprocess.check_output(RULEC, env={**os.environ, **request}, text=True).split() == ["--partial-rdfs"]

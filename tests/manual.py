"""Runs the examples of a page in order, in the current folder.

A `console` block has commands with their output, where `...` stands for any text. A `python` block is executed.
Any other block that opens with a comment naming a file is that file.
"""

import doctest
import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from rulec.cli.application import application

ROOT = Path(__file__).parents[1]


def run_page(page):
    """Returns the number of examples that ran."""
    examples, names = 0, {}
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8")):
        if language == "python":
            exec(block, names)
            examples += 1
        elif language == "console":
            for command, expected in re.findall(r"(?m)^\$ rulec (.*)\n((?:(?!\$ ).*\n)*)", block):
                _run_command(command, expected)
                examples += 1
        elif file := re.match(r"(?:#|//|;) (\S+\.\w+)\n", block):
            Path(file[1]).write_text(block, encoding="utf-8")
    return examples


def _run_command(command, expected):
    arguments = shlex.split(command)
    result = CliRunner().invoke(application(arguments), arguments, prog_name="rulec")
    assert result.exit_code in ((0, 3) if arguments[0] == "check" else (0,)) or "error:" in expected, result.output
    orders = (result.stdout + result.stderr, result.stderr + result.stdout)
    assert any(doctest.OutputChecker().check_output(expected, text, doctest.ELLIPSIS) for text in orders), orders[0]

"""Runs the examples in the manual. A block that opens with a comment naming a file is that file."""

import doctest
import re
from pathlib import Path

import pytest

from rulec.rules import limits

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("page", ["rules.md", "cli.md"])
def test_examples(rulec, page):
    commands = 0
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (DOCS / page).read_text()):
        if language != "console":
            Path(block.split()[1]).write_text(block)
            continue
        for command, expected in re.findall(r"(?m)^\$ rulec (.*)\n((?:[^$].*\n)*)", block):
            result = rulec(command, status=3 if "Inconsistent" in expected else 0)
            orders = (result.stdout + result.stderr, result.stderr + result.stdout)
            assert any(doctest.OutputChecker().check_output(expected, text, doctest.ELLIPSIS) for text in orders), (
                orders
            )
            commands += 1
    assert commands >= 5


def test_the_stated_limits_are_the_real_ones():
    stated = re.findall(r"\| ([\d,]+) \|", (DOCS / "rules.md").read_text().partition("## Limits")[2])
    assert stated == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]

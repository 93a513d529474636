"""Damaged rulesets either parse or raise Error. Set RULEC_FUZZ_RUNS for a longer search."""

import os
import random
import re
from pathlib import Path

from rulec import Error, rules
from tests.rules.test_combining import MARK, MARKED

RUNS = int(os.environ.get("RULEC_FUZZ_RUNS", "1200"))
SEEDS = [
    MARKED,
    *(path.read_text(errors="replace") for path in sorted(Path(__file__).parents[1].glob("cases/pie/*/rules.pie"))),
]
PIECES = [
    *'{}[]<>"\\/*-:,=!@^#?. \t\n\r\0\x0c\x85\u2028\udc92é',
    *("/*", "*/", "//", "://", "\\u", "\\uD800", "^^", "-----", MARK, "/*[fresh]*/", "blank_node", "a", "in"),
    *("Id:", "Id: a\n", "Consistency:", "Rules", "Axioms {", "Prefices", "Imports { empty }", "Imports {"),
    *("[Cut]", "[Context <c>]", "[Constraint x != y]", '[Test x not in "1"@en]', "\nx p y\n"),
]


def damaged(chance):
    parts = re.findall(r"\w+|\W", chance.choice(SEEDS))
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        at, other = chance.randrange(len(parts) + 1), chance.randrange(len(parts) + 1)
        inserted = chance.choice([[], [chance.choice(PIECES)], [chance.choice(PIECES)], parts[other : other + 12]])
        parts[at : at + chance.choice([0, 0, 1, 1, 6, 400])] = inserted
    return "".join(parts)


def test_damaged_rulesets():
    accepted = 0
    for seed in range(RUNS):
        text = damaged(random.Random(seed))
        try:
            ruleset = rules.parse("Imports { empty }" * (seed % 2) + text)
        except Error as error:
            assert str(error).encode(), seed
            assert all(found.hint for found in error.diagnostics), seed
            continue
        accepted += 1
        assert rules.restore(ruleset.record) == ruleset, seed
        flat = rules.parse(rules.flatten(ruleset))
        assert (flat.axioms, flat.rules) == (ruleset.axioms, ruleset.rules), seed
    assert RUNS / 20 < accepted < RUNS / 2

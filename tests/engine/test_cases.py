import io
from pathlib import Path

import pytest

import rulec

CASES = sorted((Path(__file__).parents[1] / "cases" / "pie").iterdir())


@pytest.mark.filterwarnings("ignore::rulec.RulecWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case_infers_exactly_its_triples(case, regime):
    exported = io.BytesIO()
    with rulec.connect() as store:
        store.materialize(case / "rules.pie", sources=case / "data.ttl")
        store.export(exported, only="inferred")
        violations = store.check()
    assert sorted(exported.getvalue().splitlines()) == sorted((case / "inferred.nt").read_bytes().splitlines())
    found = [" ".join([v.rule, *(f"{name}={node.n3()}" for name, node in v.binding.items())]) for v in violations]
    expected = case / "violations.txt"
    assert sorted(found) == (expected.read_text().splitlines() if expected.exists() else [])

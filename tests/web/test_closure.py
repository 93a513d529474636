"""On schemas that nobody designed it for, rulec's owl2-rl closure is clingo's on the same rules."""

import os

import pytest

import rulec
import rulec.rules
from rulec.bench.systems import clingo, ntriples
from rulec.bench.web.generator import generate
from tests.web.webs import config_from

# WEB_SEEDS=200 runs many more.
SEEDS = range(int(os.environ.get("WEB_SEEDS", "3")))

# Many axioms over few names, so that a small web exercises the rules and their interplay.
DENSE = """
ontologies = { count = 2, classes = 12, object_properties = 12, data_properties = 3, axioms = 22 }
mappings.axioms = 5
sources = { count = 15, mean_triples = 14, triples_deviation = 15, uris_per_source = 5, reuse = 0.4 }
same_as = { share = 0.1, class_size = 2.5, stray = 0.5 }
queries.per_size = 0
"""
EVEN = """
[profiles.even]
extends = "owl2-rl"
[profiles.even.axioms]
hasKey = 0.05
propertyChainAxiom = 0.08
TransitiveProperty = 0.06
SymmetricProperty = 0.06
FunctionalProperty = 0.03
InverseFunctionalProperty = 0.03
[profiles.even.classes]
namedClass = 0.4
hasValue = 0.06
maxCardinality.right = 0.03
maxQualifiedCardinality.right = 0.06
"""


@pytest.mark.parametrize("profile", ["", EVEN], ids=["shipped", "even"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_closure_is_clingos(tmp_path, profile, seed):
    generate(config_from(tmp_path, DENSE + profile), tmp_path / "web", seed)
    with rulec.connect() as store:
        store.load(tmp_path / "web")
        store.export(tmp_path / "stated.nt")
        store.materialize("owl2-rl")
        store.export(tmp_path / "closed.nt", generalized=True)
    stated = set(ntriples.read(str(tmp_path / "stated.nt")))
    expected = {f"{s} {p} {o} ." for s, p, o in clingo.closure(rulec.rules.load("owl2-rl"), stated)}
    found = (tmp_path / "closed.nt").read_text().splitlines()
    assert len(expected) > 2 * len(stated)
    assert set(found) == expected
    assert len(found) == len(expected)

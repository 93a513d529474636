"""Both scripts against the naive evaluator and the stepwise run. RULEC_SEEDS=first:last runs other seeds."""

import pytest

from rulec import rules
from rulec.plan.optimisations import Optimisation
from tests import naive
from tests.engine.random_rules import random_ruleset, random_triples
from tests.engine.support import closure, data_file, materialized, unlabelled
from tests.engine.test_random_rules import seeds
from tests.script.support import as_rows, compiled, inferred_from, loaded, stock, stored

SWITCHES = [(), (), (), [Optimisation.STRATA], (), ["all"], ()]


@pytest.mark.parametrize("seed", seeds(14))
def test_scripts_give_the_least_fixpoint(seed, tmp_path):
    text, triples = random_ruleset(seed + 40_000), random_triples(seed)
    disable = SWITCHES[seed % len(SWITCHES)]
    with materialized(tmp_path, text, triples) as store:
        stepwise = closure(store)
    with stock(loaded(tmp_path, data_file(tmp_path, triples))) as connection:
        connection.execute(compiled(tmp_path / "rules.pie", disable=disable))
        scripted = stored(connection)

    assert unlabelled(scripted) == unlabelled(naive.closure(rules.parse(text), triples))
    assert scripted == stepwise
    assert inferred_from(triples, tmp_path / "rules.pie", disable=disable) == as_rows(stepwise - triples)

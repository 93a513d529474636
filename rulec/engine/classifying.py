"""Runs the stratum of a classifier, which is a ruleset with /*[told]*/ and /*[implied]*/, on a large terminology.

Its loop takes dozens of rounds in private contexts. Left to the scheduler, each round would also publish a little more
of the hierarchy, and wake every rule that reads that. So three groups of clauses take turns: those that prepare the
loop, the loop, and those that publish its results.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence, Set
from contextlib import contextmanager

from rulec.engine.facts import Facts
from rulec.engine.fixpoint import Fixpoint
from rulec.engine.profiler import Profiler
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.dependencies import can_feed
from rulec.plan.logical.told import is_shortcut
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.statistics import MAIN
from rulec.rdf.terms import Term
from rulec.rules.model import TOLD


def run_stage(stage: Fixpoint, profiler: Profiler, dormant: Set[Clause]) -> None:
    """Brings all clauses but the dormant ones to rest."""
    facts = stage.facts
    cores = _core_contexts(stage.seen) if _is_large(facts) else set()
    if not cores:
        stage.run(profiler, dormant)
        return
    contexts = _fed_by(cores, stage.seen)
    readers = [clause for clause in stage.seen if clause not in dormant and _reads(clause, contexts)]
    loop = [clause for clause in readers if clause.head.context]
    publishing = [clause for clause in readers if not clause.head.context]
    idle = {*dormant, *filter(is_shortcut, stage.seen), *publishing}
    while True:
        with _preferring_sql(facts):
            stage.run(profiler, {*idle, *loop})
            prepared = facts.added
            is_at_rest = _rests_in_sql(stage, loop, cores, profiler)
        if not is_at_rest:
            stage.run(profiler, idle)
        stage.run_in_sql(publishing, profiler)
        if facts.added == prepared:
            return


@contextmanager
def _preferring_sql(facts: Facts) -> Iterator[None]:
    facts.prefers_sql = True
    try:
        yield
    finally:
        facts.prefers_sql = False


def _is_large(facts: Facts) -> bool:
    if TOLD not in facts.vocabulary.ids or Optimisation.SCHEDULING not in facts.plan.optimisations:
        return False
    told = (facts.vocabulary.premise(atom) for atom in facts.plan.premises if atom.context == TOLD)
    predicates = {p for _, (_, p, _) in told if isinstance(p, int)}
    return facts.count(MAIN, predicates, facts.everything) > tuning.LARGE_HIERARCHY


def _core_contexts(clauses: Collection[Clause]) -> set[Term]:
    """Those in which a clause feeds both itself and the implied conclusions."""

    def feeds(producer: Clause, consumer: Clause) -> bool:
        return any(can_feed(producer, consumer, premise) for premise in consumer.premises)

    implied = [clause for clause in clauses if clause.head.implied]
    cores = (clause for clause in clauses if any(feeds(clause, each) for each in implied) and feeds(clause, clause))
    return {clause.head.context for clause in cores if clause.head.context}


def _fed_by(contexts: Set[Term], clauses: Collection[Clause]) -> Set[Term]:
    found = {c.head.context for c in clauses if c.head.context and c.head.context != TOLD and _reads(c, contexts)}
    return contexts if found <= contexts else _fed_by(contexts | found, clauses)


def _reads(clause: Clause, contexts: Set[Term]) -> bool:
    return any(premise.context in contexts for premise in clause.premises)


def _rests_in_sql(stage: Fixpoint, loop: Sequence[Clause], cores: Set[Term], profiler: Profiler) -> bool:
    """Python would have to copy all that the loop has found. Only a deep one repays that."""
    # A search of the core that only marks some things, as one for empty classes does, waits until the rest is done.
    urgent = [c for c in loop if not (_reads(c, cores) and isinstance(c.head.p, Term) and isinstance(c.head.o, Term))]
    climbing = [clause for clause in urgent if clause.head.context in cores and _is_linear(clause, loop)]
    for _ in range(tuning.SHALLOW):
        _climb(stage, climbing, profiler)
        if not (_run_round(stage, urgent, profiler) or _run_round(stage, loop, profiler)):
            return True
    return False


def _is_linear(clause: Clause, loop: Sequence[Clause]) -> bool:
    """Whether only one of its premises grows in the loop."""
    growing = {each.head.context for each in loop}
    return sum(premise.context in growing for premise in clause.premises) == 1


def _climb(stage: Fixpoint, clauses: Sequence[Clause], profiler: Profiler) -> None:
    """Follows the told hierarchy to its top, so that the costly joins do not run once for each level."""
    if all(_run_round(stage, clauses, profiler) for _ in range(tuning.SHALLOW // 2)):
        stage.run(profiler, stage.seen.keys() - clauses)


def _run_round(stage: Fixpoint, clauses: Sequence[Clause], profiler: Profiler) -> bool:
    """Whether it has found anything. Each context's statement sees what those before it have added."""
    before = stage.facts.added
    for context in dict.fromkeys(clause.head.context for clause in clauses):
        stage.run_in_sql([clause for clause in clauses if clause.head.context == context], profiler)
    return stage.facts.added > before

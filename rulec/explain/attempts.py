"""From the near misses of the rules that could conclude an absent triple to the attempts that the user sees."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from rulec.explain.display.model import Attempt, PremiseStatus, Verdict
from rulec.explain.presentation import Presentation, row_test
from rulec.explain.search.absence import NearMiss, near_miss
from rulec.explain.search.contenders import Contenders
from rulec.explain.search.evidence import Evidence
from rulec.explain.search.index import Fact
from rulec.explain.search.operators.absence import near_miss_with_operators
from rulec.explain.search.tracing import Tracer
from rulec.explain.verdicts import Judge
from rulec.expr.tree import Variable
from rulec.rdf.terms import Term
from rulec.rules.model import TABLES, TOLD, Atom
from rulec.rules.tables import rows_of


def attempts_at(tracer: Tracer, goal: Fact, asked: dict[Term, int]) -> tuple[tuple[Attempt, ...], int]:
    """The closest first, and the number of further rules that fit. `asked` has the goal's terms."""
    evidence, contenders = tracer.evidence, Contenders(tracer, goal, asked)
    found = (
        (near_miss if body.clause.rule.bare_variables else near_miss_with_operators)(evidence, body, goal)
        for body in contenders.bodies
    )
    nearest_parts: dict[str, int] = {}
    misses = []
    for miss in sorted(filter(None, found), key=lambda miss: miss.distance):
        rule = miss.body.clause.rule
        if nearest_parts.setdefault(rule.name, rule.part) == rule.part:
            misses.append(miss)
    terms = evidence.bodies.terms({term for miss in misses for term in miss.binding.values()})
    terms |= {id_: term for term, id_ in asked.items()}
    queries = (Attempt(replace(rule, body=()), {}, (), (), _circular=False) for rule in contenders.queries)
    return (*(_attempt(evidence, miss, terms) for miss in misses), *queries), contenders.passed_over


def _attempt(evidence: Evidence, miss: NearMiss, terms: Mapping[int, Term]) -> Attempt:
    def status(atom: Atom) -> PremiseStatus:
        told = replace(atom, context=TOLD)
        bound = evidence.memory.facts.vocabulary.atom(told if told in miss.body.clause.premises else atom)
        return "holds" if bound in miss.matched else "missing" if bound in miss.missing else "untried"

    rule = miss.body.clause.rule
    binding = {Variable(name): terms[term] for name, term in miss.binding.items()}
    if rule.bare_variables:
        return Attempt(rule, binding, tuple(map(status, rule.premises)), miss.broken, miss.circular)

    lacking_rows = (
        Verdict("fails", row_test(row), {v: binding[v] for v in row if isinstance(v, Variable) and v in binding})
        for row, atoms in rows_of(rule.premises).items()
        if "missing" in map(status, atoms)
    )
    verdicts = Judge(evidence, miss.body.clause, miss.binding, terms).verdicts(miss.outcomes)
    shown, premises = Presentation(rule), [atom for atom in rule.premises if atom.context != TABLES]
    return Attempt(
        replace(rule, body=tuple(map(shown.atom, premises))),
        shown.binding(binding),
        tuple(map(status, premises)),
        miss.broken,
        miss.circular,
        shown.verdicts([*lacking_rows, *verdicts]),
    )

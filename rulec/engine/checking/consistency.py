"""Finds the violations of a closure's Consistency rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from rulec.engine.checking.maxima import excesses
from rulec.engine.facts import Facts
from rulec.engine.solutions import matches_query
from rulec.engine.staging import Staging
from rulec.expr.tree import Filter, Variable
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.consistency import Consistency
from rulec.plan.physical.binding import bind
from rulec.plan.physical.bodies import are_literals
from rulec.plan.physical.variants import specialise
from rulec.rules.model import Rule
from rulec.sql.build import join, select, subquery
from rulec.sql.lowering.joins import matches


def violations(facts: Facts, check: Consistency, limit: int | None) -> Iterator[tuple[Rule, dict[Variable, int]]]:
    """At most `limit` matches that violate the rule, each as the rule and the ids that its variables have."""
    if check.rule.maximum:
        yield from islice(excesses(facts, check.body, check.rule.maximum), limit)
    elif _passes_on_ids(facts, check.body) and (query := _violating(facts, check)):
        for row in sorted(facts.backend.rows(query if limit is None else f"{query} LIMIT {int(limit)}")):
            yield check.rule, dict(zip(check.body.reported, row, strict=False))


def _passes_on_ids(facts: Facts, body: Clause) -> bool:
    """A filter takes far longer to plan than it takes to find that no match even reaches it."""
    bound = bind(body, facts.vocabulary, facts.statistics)
    on_ids = [check for check in bound.checks if not isinstance(check, Filter)]
    if len(on_ids) == len(bound.checks):
        return True
    unfiltered = replace(bound, checks=(*on_ids, *are_literals(bound.checks)), outputs={})
    variant = specialise(unfiltered, bound.patterns(facts.statistics, facts.everything), facts.plan.optimisations)
    return variant is not None and bool(
        facts.backend.rows(select([], subquery(matches(variant.tree, {}), "m"), tail="LIMIT 1"))
    )


def _violating(facts: Facts, check: Consistency) -> str | None:
    names = [f"v{index}" for index in range(len(check.body.reported))]
    remaining = matches_query(facts, check.body, names, Staging(facts, check.body), exact=True)
    if remaining is None:
        return None
    for excuse in check.excuses:
        if (excused := matches_query(facts, excuse.having, names, exact=True)) is not None:
            for clause in excuse.unless:
                excused = _without(excused, matches_query(facts, clause, names, exact=True), names)
            remaining = _without(remaining, excused, names)
    return select("*", subquery(remaining, "v"), distinct=True)


def _without(rows: str, others: str | None, names: list[str]) -> str:
    if others is None:
        return rows
    unmatched = join(subquery(others, "b"), [f"a.{name} = b.{name}" for name in names], "ANTI JOIN")
    return select({name: f"a.{name}" for name in names}, subquery(rows, "a"), [unmatched])

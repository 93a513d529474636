"""The matches of one body, for those who want to see them and not to store what follows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf

from rulec.engine.facts import Facts
from rulec.engine.memory.cache import TooLarge
from rulec.engine.memory.evaluator import MemoryEvaluator
from rulec.engine.memory.matches import IdRow, Matches
from rulec.plan.logical.clauses import Clause
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause, bind, on_representatives
from rulec.plan.physical.checks import IdCheck
from rulec.plan.physical.patterns import earlier_than
from rulec.plan.physical.variants import specialise
from rulec.sql.lowering.joins import ON_TABLES, Lowering, matches

_FIRST_PAGE = 500


def solutions(memory: MemoryEvaluator, bound: BoundClause, wanted: Sequence[str], before: int) -> Iterator[IdRow]:
    """The values of some variables in the matches among facts from before a step, and perhaps in later ones too.

    They are found in Python if they are few. From SQL they come in growing pages, since the first often serves.
    """
    facts = memory.facts
    patterns = bound.patterns(facts.statistics, facts.everything, with_steps=True)
    if not all(pattern.summary.rows(pattern.window) for pattern in patterns):
        return
    try:
        found = memory.match(bound, patterns, wanted, tuning.RISKED_ROWS)
    except TooLarge:
        pass
    else:
        yield from sorted(set(found.bindings(wanted))) if found.rows else ()
        return

    variant = specialise(bound, patterns, facts.plan.optimisations, earlier_than(before, patterns))
    if variant is None:
        return
    query = matches(variant.tree, {f"v{number}": variable for number, variable in enumerate(wanted)})
    yield from paged(lambda limit: [row[: len(wanted)] for row in facts.backend.rows(f"{query}\nLIMIT {limit}")])


def paged(first_rows: Callable[[int], list[IdRow]]) -> Iterator[IdRow]:
    """Each row of a query once, given a way to get so many of them."""
    seen: set[IdRow] = set()
    limit = _FIRST_PAGE
    while True:
        rows = first_rows(limit)
        yield from sorted(set(rows) - seen)
        if len(rows) < limit:
            return
        seen.update(rows)
        limit *= 16


def matches_query(
    facts: Facts, clause: Clause, columns: Sequence[str], lowering: Lowering = ON_TABLES, *, exact: bool
) -> str | None:
    """The reported variables of all matches, or None if there can be none. Unless `exact`, over representatives."""
    bound = bind(clause, facts.vocabulary, facts.statistics, exact=exact)
    if not exact and facts.vocabulary.has_classes:
        bound = on_representatives(bound)
    variant = specialise(bound, bound.patterns(facts.statistics, facts.everything), facts.plan.optimisations)
    outputs = {name: bound.outputs[variable] for name, variable in zip(columns, clause.reported, strict=True)}
    return None if variant is None else lowering.matches(variant.tree, outputs)


def passes(check: IdCheck, binding: Mapping[str, int]) -> bool:
    """Whether one match passes a check."""
    match = Matches([], inf)
    for variable in check.variables:
        match.bind(variable, [{binding[variable]}])
    match.check(check)
    return bool(match.rows)

"""Runs a deep and narrow recursion as one recursive CTE, in which a round takes microseconds whatever the data's size.

DuckDB hashes the stored facts once, and each round probes them with the facts of the last. That misses the matches
with two new facts, and the CTE stops when it grows large. So it only runs ahead: the clauses see its facts as usual.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from math import inf

from rulec.engine.analyze import analyze
from rulec.engine.facts import Facts, table_of
from rulec.engine.staging import Staging, blaming
from rulec.expr.tree import Variable
from rulec.plan.logical.clauses import Clause
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause
from rulec.plan.physical.checks import OneOf
from rulec.plan.physical.statistics import MAIN, Segment, Statistics, TableSlice, Window
from rulec.plan.physical.variants import Variant
from rulec.sql.build import one_of, union_all
from rulec.sql.lowering import recursion
from rulec.sql.lowering.scans import stored
from rulec.store.schema import Origin

_LAST_STEP = 2**31 - 1
_MOST_VARIANTS = 32
_BYTES_PER_ROW = 150
_MEMORY_LIMIT = "SELECT coalesce(try(parse_formatted_bytes(current_setting('memory_limit'))), 1e15)"  # or petabytes
_UNKNOWN = """FROM _rulec_rounds
ANTI JOIN (FROM ({known}) SEMI JOIN _rulec_rounds USING (c, s, p, o)) USING (c, s, p, o)"""

Predicates = Mapping[int, Set[int]]  # by context


class DeepRecursion:
    """Counts the rounds in which each clause has derived something, weighed by their cost."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._rounds: Counter[Clause] = Counter()
        self._spent: Counter[Clause] = Counter()
        self._due_at = tuning.DEEP
        self._is_due = False
        self._since = facts.clock  # the predicates that have grown after this step are taken to go on

    def note_round(self, clauses: Iterable[Clause], cost: int) -> None:
        for clause in clauses:
            if not (clause.fresh or clause.computes or clause.is_procedure):
                self._rounds[clause] += 1
                self._spent[clause] += cost
                self._is_due |= self._spent[clause] >= self._due_at

    def due(self) -> list[Clause]:
        """The clauses to run ahead now, if their rounds so far have cost about as much as that would."""
        is_due, self._is_due = self._is_due, False
        is_allowed = is_due and Optimisation.RECURSION in self._facts.plan.optimisations
        if not (is_allowed and self._facts.is_on_duckdb):
            return []
        [(costliest, _)] = self._spent.most_common(1)
        return [clause for clause, rounds in self._rounds.items() if 4 * rounds >= self._rounds[costliest]]

    def run_ahead(self, clauses: Sequence[BoundClause], seen: int) -> None:
        """Starts from the facts after the step `seen`."""
        facts, start = self._facts, self._facts.clock
        _run(facts, clauses, _growing(facts, clauses, self._since), Window(seen, start))
        self._since = start
        if (facts.clock - start) * tuning.ROUNDS_PER_STATEMENT < tuning.DEEP:
            self._due_at *= 4
            self._rounds.clear()
            self._spent.clear()


def _run(facts: Facts, clauses: Sequence[BoundClause], growing: Predicates, latest: Window) -> None:
    variants = [variant for bound in clauses for variant in _variants(facts, bound, growing)]
    width = sum(facts.count(context, predicates, latest) for context, predicates in growing.items())
    if not (0 < width <= tuning.NARROW and 0 < len(variants) <= _MOST_VARIANTS):
        return
    [(memory,)] = facts.backend.rows(_MEMORY_LIMIT)
    # Unlike a plain statement, the CTE cannot spill to disk.
    joined = sum(variant.work for variant in variants)
    known = sum(facts.count(context, predicates, facts.everything) for context, predicates in growing.items())
    room = memory / _BYTES_PER_ROW - joined
    hashed = known if known < room / 2 else 0  # without them it may also go over old ground
    # As many as it reads, which repays reading them again.
    most = min(
        max(tuning.CACHED, joined + known), room - hashed, inf if facts.limit is None else facts.limit - facts.added
    )
    if most < width:
        return

    def facts_of(context: int, window: Window) -> Iterator[str]:
        if sources := facts.sources(context, growing[context], window):
            where = [one_of("p", growing[context])]
            yield stored(sources, context, where=where, columns=(f"{context} AS c", "s", "p", "o"))

    frontier, old = (
        union_all([query for context in growing for query in facts_of(context, window)])
        for window in (latest, facts.everything)
    )
    suspect = max((bound.clause for bound in clauses), key=lambda clause: clause.has_expressions)
    lowering = recursion.RoundLowering(Staging(facts, suspect).datatypes())
    with blaming(suspect):
        statement = recursion.rounds(lowering, variants, frontier, old if hashed else None, int(most))
        facts.backend.create("_rulec_rounds", statement)
    if not hashed:
        facts.backend.create("_rulec_rounds", _UNKNOWN.format(known=old))
    _store(facts)


def _growing(facts: Facts, clauses: Sequence[BoundClause], since: int) -> Predicates:
    """The predicates that the clauses may conclude, and that have had new facts."""
    growing: dict[int, set[int]] = {}
    for context, (_, slot, _) in (bound.head for bound in clauses):
        recent = facts.statistics.predicates_after(context, since)
        if found := recent & {slot} if isinstance(slot, int) else recent:
            growing.setdefault(context, set()).update(found)
    return growing


def _variants(facts: Facts, bound: BoundClause, growing: Predicates) -> Iterator[Variant]:
    """One for each premise that the last round's facts may match, whatever those are."""
    context, (_, concluded, _) = bound.head
    # What it equates has to be merged before it goes on.
    if bound.equates or context not in growing or (isinstance(concluded, int) and concluded not in growing[context]):
        return
    checks = [OneOf(concluded, growing[context])] if isinstance(concluded, str) else []
    any_step = Window(facts.everything.after, _LAST_STEP)
    bound = replace(bound, outputs={**bound.outputs, Variable(recursion.STEP): recursion.STEP})
    frontier = Statistics()
    for own, predicates in growing.items():
        for predicate in predicates:
            frontier.add(own, None, Segment(TableSlice(recursion.FRONTIER, any_step), predicate, 10, 10, 10))
    for lead in range(len(bound.premises)):
        patterns = bound.patterns(facts.statistics, facts.everything)
        patterns[lead] = replace(patterns[lead], statistics=frontier, window=any_step, step=recursion.STEP)
        if lead not in bound.clause.redundant and (variant := facts.variant(bound, patterns, checks)):
            yield variant


def _store(facts: Facts) -> None:
    start = facts.clock
    for context, rows, rounds in facts.backend.rows("SELECT c, count(*), max(round) FROM _rulec_rounds GROUP BY c"):
        last = start + rounds
        facts.clock = max(facts.clock, last)
        facts.count_added(rows)
        columns = f"{'' if context == MAIN else 'c, '}s, p, o, {start} + round, {Origin.RULE:d}"
        new = f"SELECT {columns} FROM _rulec_rounds WHERE c = {context} ORDER BY p, o, s"
        facts.backend.append(table_of(context), new)
        analyze(facts.backend, facts.statistics, context, TableSlice(table_of(context), Window(start, last)), rows)

"""Takes back what removed triples supported: delete and rederive (DRed), sparing the facts that have other support.

Every derived fact follows from facts of earlier steps. So a consequence of a deleted fact can stay if it still has such
a derivation: it cannot be resting on itself. The others are deleted in turn, and at the end the rules bring back those
that follow from what is left.

Under equality, a derivation may have used any form of a fact. So consequences are sought over representatives too, and
all their forms are checked. The rewritten forms of a deleted fact go with it, and come back if another form is left.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from rulec.engine.analyze import analyze
from rulec.engine.backend import UpdatableBackend
from rulec.engine.deriving import concluded, derive, statements
from rulec.engine.facts import Facts, table_of
from rulec.engine.incremental.forms import (
    SAME_TRIPLE,
    derived_among,
    forms_of,
    hints_by_context,
    may_split_a_class,
    mentions_a_class,
)
from rulec.engine.reasoner import Reasoner
from rulec.engine.shapes.equality import canonical
from rulec.plan.logical.relaxing import relaxed
from rulec.plan.physical.binding import BoundClause, bind, with_merged_matches
from rulec.plan.physical.patterns import IdPattern, earlier_than
from rulec.plan.physical.statistics import BEGINNING, MAIN, Statistics, TableSlice
from rulec.plan.physical.variants import Variant
from rulec.sql.build import one_of, union_all
from rulec.sql.lowering.scans import stored
from rulec.store.schema import Origin

# Past this share of the closure, computing it again is cheaper.
_MOST_LOST = 0.1
_ALWAYS_WORTH_IT = 10_000
# A round of deleting takes about as long as computing the closure spends on this many facts, steps or clauses.
_FACTS_PER_ROUND = 200_000
_STEPS_PER_ROUND = 1_000
_CLAUSES_PER_ROUND = 30
_FEWEST_ROUNDS = 2

_COLUMNS = "c, s, p, o, step, origin"
_NOTHING = f"SELECT {_COLUMNS} FROM _rulec.contexts LIMIT 0"
_STORED = ("s", "p", "o", "step", "origin")


def _is_too_much(lost: int, size: int) -> bool:
    return lost > max(_ALWAYS_WORTH_IT, _MOST_LOST * size)


def _most_rounds(facts: Facts, size: int) -> int:
    """As many as cost what computing the closure would, so that giving up then at most doubles that."""
    spans = (summary.spans.get(table_of(context)) for context, summary in facts.statistics.contexts.items())
    depth = max((span.until - span.after for span in spans if span), default=0)
    shares = size / _FACTS_PER_ROUND, depth / _STEPS_PER_ROUND, len(facts.plan.clauses) / _CLAUSES_PER_ROUND
    return _FEWEST_ROUNDS + int(sum(shares))


def using(facts: Facts, bound: BoundClause, overdeleted: Statistics) -> Iterator[Variant]:
    """The variants that have an overdeleted fact for one premise."""
    if facts.vocabulary.has_classes:
        bound = with_merged_matches(bound)
    for lead in range(len(bound.premises)):
        patterns = bound.patterns(facts.statistics, facts.everything)
        patterns[lead] = replace(patterns[lead], statistics=overdeleted)
        if variant := facts.variant(bound, patterns):
            yield variant


class Retraction:
    """Works on scratch tables of facts: `overdeleted` in this round, `affected` for the next, and all `deleted`.

    Its two methods leave the rules to be brought to rest. They return False if the closure has to be computed again
    instead, whatever is left of it. That is so when much is lost or in many rounds, when an equality class may split,
    and when a predicate may have ceased to be transitive or symmetric.
    """

    def __init__(self, reasoner: Reasoner, backend: UpdatableBackend, deleting: Callable[[Statistics], None]) -> None:
        """`deleting` is told of each round's facts while they are still stored."""
        self._deleting = deleting
        self.reasoner = reasoner
        self.facts = reasoner.facts
        self.backend = backend
        self.closures = [closure for stage in reasoner.stages for closure in stage.closures]
        self.clauses = [stage.bound(clause) for stage in reasoner.stages for clause in stage.seen]
        self._relaxed = [
            bind(relaxed(bound.clause), self.facts.vocabulary, self.facts.statistics) if bound.clause.nested else bound
            for bound in self.clauses
        ]

    def remove(self) -> bool:
        """Retracts `_rulec_removed`."""
        facts, removed = self.facts, []
        for context in facts.explicit_contexts:
            # The removed triples come back for a moment, for the matches that use two of them.
            facts.add("SELECT s, p, o FROM _rulec_removed", facts.known(context, after=facts.clock), Origin.RULE)
            removed.append(f"SELECT {context} AS c, s, p, o, 0 AS step, 0 AS origin FROM _rulec_removed")
        return self._retract(self.backend.create("_rulec_overdeleted", union_all(removed)))

    def check(self, variants: Iterable[Variant]) -> bool:
        """Retracts those of their conclusions that have no support."""
        self._reach(variants)
        for table in ("_rulec_overdeleted", "_rulec_broken"):
            self.backend.create(table, _NOTHING)
        overdeleted = self._overdelete_unsupported()
        return not overdeleted or self._retract(overdeleted)

    def _retract(self, overdeleted: int) -> bool:
        facts, lost = self.facts, 0
        size = sum(facts.count(context, None, facts.everything) for context in list(facts.statistics.predicates))
        rounds_left = _most_rounds(facts, size)
        self.backend.create("_rulec_deleted", _NOTHING)
        while overdeleted:
            lost, rounds_left = lost + overdeleted, rounds_left - 1
            if _is_too_much(lost, size) or rounds_left < 0 or not self._delete_overdeleted():
                return False
            overdeleted = self._overdelete_unsupported()
        self._rederive()
        return True

    def _delete_overdeleted(self) -> bool:
        """Deletes them, leaving their consequences in `_rulec_reached` and their paths in `_rulec_broken`."""
        facts, backend = self.facts, self.backend
        table, is_renamed = "_rulec_overdeleted", mentions_a_class(facts, "_rulec_overdeleted")
        if is_renamed:
            if may_split_a_class(facts, table):
                return False
            renamed = canonical(f"SELECT * FROM {table} WHERE c = {MAIN}", kept=("c", "step", "origin"))
            table = "_rulec_renamed"
            backend.create(table, f"FROM _rulec_overdeleted UNION SELECT {_COLUMNS} FROM ({renamed}) AS r")
        overdeleted = self._statistics(table)
        for shape in (shape for closure in self.closures for shape in closure.allowed):
            variants = list(using(facts, bind(shape.guard, facts.vocabulary, facts.statistics), overdeleted))
            if variants and backend.rows(f"{concluded(facts, variants)} LIMIT 1"):
                return False

        self._reach(variant for bound in self._relaxed for variant in using(facts, bound, overdeleted))
        self._deleting(overdeleted)
        self._find_broken_paths(table, overdeleted)
        if is_renamed:
            self._append("_rulec_broken", MAIN, forms_of(facts, table, _STORED, is_loop="s = o"), Origin.REWRITE)

        backend.append("_rulec_deleted", f"SELECT {_COLUMNS} FROM _rulec_overdeleted")
        for context, hints in hints_by_context(facts, "_rulec_overdeleted").items():
            rows = derived_among(facts, "_rulec_overdeleted", context, hints, ("rowid AS place", "s", "p", "o"))
            backend.change(f"DELETE FROM _rulec.{table_of(context)} WHERE rowid IN (SELECT place FROM ({rows}) AS d)")
        return True

    def _reach(self, variants: Iterable[Variant]) -> None:
        """A conclusion such as `x sameAs x` is marked, since it cannot be what has linked two names."""
        self.backend.create("_rulec_reached", "SELECT c, s, p, o, false AS is_loop FROM _rulec.contexts LIMIT 0")
        by_form = defaultdict(list)
        for variant in variants:
            s, _, o = variant.bound.head.slots
            by_form[s == o and self.facts.vocabulary.has_classes].append(variant)
        for is_loop, group in ((is_loop, group) for is_loop, own in by_form.items() for group in statements(own)):
            context, found = group[0].bound.head.context, concluded(self.facts, group)
            self.backend.append("_rulec_reached", f"SELECT DISTINCT {context}, s, p, o, {is_loop} FROM ({found}) AS u")

    def _append(self, table: str, context: int, found: str, origin: Origin) -> None:
        self.backend.append(table, f"SELECT {context} AS c, * FROM ({found}) AS u WHERE origin = {origin:d}")

    def _overdelete_unsupported(self) -> int:
        facts, backend = self.facts, self.backend
        backend.create("_rulec_affected", _NOTHING)
        for context, hints in hints_by_context(facts, "_rulec_reached").items():
            if context == MAIN and mentions_a_class(facts, "_rulec_reached"):
                found = forms_of(facts, "_rulec_reached", _STORED, is_loop="is_loop")
            else:
                found = derived_among(facts, "_rulec_reached", context, hints, _STORED)
            self._append("_rulec_affected", context, found, Origin.RULE)

        affected = self._statistics("_rulec_affected")
        # What equality shows a clause has no step, so such support could be circular.
        trusted = (bound for bound in self.clauses if not bound.sees_classes)
        for group in statements(self._concluding(trusted, affected, earlier=True)):
            supported = concluded(self.facts, group)
            same_fact = f"f.c = {group[0].bound.head.context} AND {SAME_TRIPLE}"
            backend.change(f"DELETE FROM _rulec_affected f USING ({supported}) x WHERE {same_fact}")
        overdeleted = f"""SELECT {_COLUMNS} FROM _rulec_affected
            UNION ALL SELECT DISTINCT {_COLUMNS} FROM _rulec_broken f
            ANTI JOIN _rulec_overdeleted x ON x.c = f.c AND {SAME_TRIPLE}"""
        return backend.create("_rulec_overdeleted", overdeleted)

    def _find_broken_paths(self, table: str, overdeleted: Statistics) -> None:
        """All that a closure stored from before an overdeleted edge to after one."""
        facts = self.facts
        self.backend.create("_rulec_broken", _NOTHING)
        for closure in self.closures:
            predicates = closure.modes.keys() & overdeleted.predicates[closure.context].keys()
            sources = facts.sources(closure.context, predicates, facts.everything)
            context, where = closure.context, [one_of("p", predicates)]
            is_loose = context == MAIN and facts.vocabulary.has_classes
            # A path that was loaded may still have been derived under other names.
            among = [source for source in sources if is_loose or source.table != "explicit"]
            if not among:
                continue
            broken = _BROKEN_PATHS.format(
                edges=f"{table} WHERE c = {context} AND origin IN ({Origin.RULE:d}, {Origin.AXIOM:d})",
                paths=stored(sources, context, where=where),
                among=stored(among, context, where=where, columns="spo" if is_loose else _STORED),
            )
            if is_loose:
                self.backend.create("_rulec_paths", f"SELECT {MAIN} AS c, * FROM ({broken}) AS b")
                broken = forms_of(facts, "_rulec_paths", _STORED)
            self._append("_rulec_broken", context, broken, Origin.CLOSURE)

    def _rederive(self) -> None:
        lost = self._statistics("_rulec_deleted")
        for context, summaries in lost.predicates.items():
            self.reasoner.memory.cache.forget(context, summaries.keys())
        self.reasoner.add_axioms()
        if mentions_a_class(self.facts, "_rulec_deleted"):
            rewritten = canonical(forms_of(self.facts, "_rulec_deleted", "spo", explicit=True))
            self.facts.add(rewritten, self.facts.known(MAIN), Origin.REWRITE)
        for group in statements(self._concluding(self.clauses, lost, earlier=False)):
            derive(self.facts, group)
        for closure in self.closures:
            closure.reopen(set(lost.predicates[closure.context]))
        for stage in self.reasoner.stages:
            stage.seen |= {clause: BEGINNING for clause in stage.seen if clause.fresh}

    def _concluding(self, clauses: Iterable[BoundClause], goals: Statistics, *, earlier: bool) -> Iterator[Variant]:
        """The variants that conclude a goal; with `earlier`, from facts that came before it."""
        facts = self.facts
        for bound in clauses:
            if bound.clause.fresh:
                continue
            context, head = bound.head
            goal = IdPattern(context, head, goals, facts.everything, "goal step" if earlier else None)
            premises = bound.patterns(facts.statistics, facts.everything, with_steps=earlier)
            checks = earlier_than("goal step", premises)
            if variant := facts.variant(bound, [goal, *premises], checks):
                yield variant

    def _statistics(self, table: str) -> Statistics:
        statistics = Statistics()
        statistics.watched = self.facts.statistics.watched
        for context, rows in self.backend.rows(f"SELECT c, COUNT(*) FROM {table} GROUP BY c"):
            analyze(self.backend, statistics, context, TableSlice(table, self.facts.everything), rows)
        return statistics


_BROKEN_PATHS = """
WITH edges AS (SELECT s, p, o FROM {edges}),
starts AS (
    SELECT p, s FROM edges UNION ALL SELECT f.p, f.s FROM ({paths}) AS f SEMI JOIN edges e ON e.s = f.o AND e.p = f.p
), ends AS (
    SELECT p, o FROM edges UNION ALL SELECT f.p, f.o FROM ({paths}) AS f SEMI JOIN edges e ON e.o = f.s AND e.p = f.p
)
SELECT f.* FROM ({among}) AS f
SEMI JOIN starts a ON a.s = f.s AND a.p = f.p SEMI JOIN ends b ON b.o = f.o AND b.p = f.p"""

"""Takes back what removed triples supported: delete and rederive (DRed), sparing the facts that have other support.

Every derived fact follows from facts of earlier steps. So a consequence of a deleted fact can stay if it still has such
a derivation: it cannot be resting on itself. The others are deleted in turn, and at the end the rules bring back those
that follow from what is left.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace

from rulec.engine.analyze import analyze
from rulec.engine.backend import UpdatableBackend
from rulec.engine.deriving import concluded, derive, statements
from rulec.engine.facts import Facts, table_of
from rulec.engine.reasoner import Reasoner
from rulec.plan.logical.relaxing import relaxed
from rulec.plan.physical.binding import BoundClause, bind, with_merged_matches
from rulec.plan.physical.patterns import IdPattern, earlier_than
from rulec.plan.physical.statistics import BEGINNING, Statistics, TableSlice
from rulec.plan.physical.variants import Variant
from rulec.sql.build import one_of, union_all
from rulec.sql.lowering.scans import stored
from rulec.store.schema import Origin

# Past this share of the closure, computing it again is cheaper.
_MOST_LOST = 0.1
_ALWAYS_WORTH_IT = 10_000
_FEW = 100

_COLUMNS = "c, s, p, o, step, origin"
_NOTHING = f"SELECT {_COLUMNS} FROM _rulec.contexts LIMIT 0"
_SAME_TRIPLE = "x.s = f.s AND x.p = f.p AND x.o = f.o"


def _is_too_much(lost: int, size: int) -> bool:
    return lost > max(_ALWAYS_WORTH_IT, _MOST_LOST * size)


def using(facts: Facts, bound: BoundClause, overdeleted: Statistics) -> Iterator[Variant]:
    """The variants that have an overdeleted fact for one premise."""
    if facts.vocabulary.has_classes:
        bound = with_merged_matches(bound)
    for lead in range(len(bound.premises)):
        patterns = bound.patterns(facts.statistics, facts.everything)
        patterns[lead] = replace(patterns[lead], statistics=overdeleted)
        if variant := facts.variant(bound, patterns):
            yield variant


def mentions_a_class(facts: Facts, table: str, columns: Sequence[str] = "spo") -> bool:
    if not facts.vocabulary.has_classes or not columns:
        return False
    terms = union_all([f"SELECT {column} AS id FROM {table}" for column in columns])
    return bool(facts.backend.rows(f"SELECT 1 FROM _rulec.same m SEMI JOIN ({terms}) u ON u.id = m.id LIMIT 1"))


class Retraction:
    """Works on scratch tables of facts: `overdeleted` in this round, `affected` for the next, and all `deleted`.

    Its two methods leave the rules to be brought to rest. They return False if the closure has to be computed again
    instead, whatever is left of it. That is so when much is lost, when a term of an equality class is involved, since
    the class may split, and when a predicate may have ceased to be transitive or symmetric.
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
        if not self._reach(variants):
            return False
        for table in ("_rulec_overdeleted", "_rulec_broken"):
            self.backend.create(table, _NOTHING)
        overdeleted = self._overdelete_unsupported()
        return not overdeleted or self._retract(overdeleted)

    def _retract(self, overdeleted: int) -> bool:
        facts, lost = self.facts, 0
        size = sum(facts.count(context, None, facts.everything) for context in list(facts.statistics.predicates))
        self.backend.create("_rulec_deleted", _NOTHING)
        while overdeleted:
            lost += overdeleted
            if _is_too_much(lost, size) or not self._delete_overdeleted():
                return False
            overdeleted = self._overdelete_unsupported()
        self._rederive()
        return True

    def _delete_overdeleted(self) -> bool:
        """Deletes them, leaving their consequences in `_rulec_reached` and their paths in `_rulec_broken`."""
        facts, backend = self.facts, self.backend
        overdeleted = self._statistics("_rulec_overdeleted")
        for shape in (shape for closure in self.closures for shape in closure.allowed):
            variants = list(using(facts, bind(shape.guard, facts.vocabulary, facts.statistics), overdeleted))
            if variants and backend.rows(f"{concluded(facts, variants)} LIMIT 1"):
                return False

        consequences = (variant for bound in self._relaxed for variant in using(facts, bound, overdeleted))
        if mentions_a_class(facts, "_rulec_overdeleted") or not self._reach(consequences):
            return False
        self._deleting(overdeleted)
        self._find_broken_paths(overdeleted)

        backend.append("_rulec_deleted", f"SELECT {_COLUMNS} FROM _rulec_overdeleted")
        for context, hints in self._values("_rulec_overdeleted").items():
            rows = self._stored_among("_rulec_overdeleted", context, hints, ("rowid", "s", "p", "o"), "f.rowid")
            backend.change(f"DELETE FROM _rulec.{table_of(context)} WHERE rowid IN ({rows})")
        return True

    def _reach(self, variants: Iterable[Variant]) -> bool:
        self.backend.create("_rulec_reached", "SELECT c, s, p, o FROM _rulec.contexts LIMIT 0")
        for group in statements(variants):
            context, found = group[0].bound.head.context, concluded(self.facts, group)
            self.backend.append("_rulec_reached", f"SELECT DISTINCT {context} AS c, s, p, o FROM ({found}) AS u")
        return not mentions_a_class(self.facts, "_rulec_reached")

    def _overdelete_unsupported(self) -> int:
        backend = self.backend
        backend.create("_rulec_affected", _NOTHING)
        for context, hints in self._values("_rulec_reached").items():
            columns = ("s", "p", "o", "step", "origin")
            found = self._stored_among("_rulec_reached", context, hints, columns, f"{context} AS c, f.*")
            backend.append("_rulec_affected", f"SELECT * FROM ({found}) AS u WHERE origin = {Origin.RULE:d}")

        affected = self._statistics("_rulec_affected")
        # What equality shows a clause has no step, so such support could be circular.
        trusted = (bound for bound in self.clauses if not bound.sees_classes)
        for group in statements(self._concluding(trusted, affected, earlier=True)):
            supported = concluded(self.facts, group)
            same_fact = f"f.c = {group[0].bound.head.context} AND {_SAME_TRIPLE}"
            backend.change(f"DELETE FROM _rulec_affected f USING ({supported}) x WHERE {same_fact}")
        overdeleted = f"""SELECT {_COLUMNS} FROM _rulec_affected
            UNION ALL SELECT {_COLUMNS} FROM _rulec_broken f
            ANTI JOIN _rulec_overdeleted x ON x.c = f.c AND {_SAME_TRIPLE}"""
        return backend.create("_rulec_overdeleted", overdeleted)

    def _find_broken_paths(self, overdeleted: Statistics) -> None:
        """All that a closure stored from before an overdeleted edge to after one."""
        facts = self.facts
        self.backend.create("_rulec_broken", _NOTHING)
        for closure in self.closures:
            predicates = closure.modes.keys() & overdeleted.predicates[closure.context].keys()
            sources = facts.sources(closure.context, predicates, facts.everything)
            if not (derived := [source for source in sources if source.table != "explicit"]):
                continue
            where = [one_of("p", predicates)]
            broken = _BROKEN_PATHS.format(
                c=closure.context,
                closure=int(Origin.CLOSURE),
                paths=stored(sources, closure.context, where=where),
                derived=stored(derived, closure.context, where=where, columns=("s", "p", "o", "step", "origin")),
            )
            self.backend.append("_rulec_broken", broken)

    def _rederive(self) -> None:
        lost = self._statistics("_rulec_deleted")
        for context, summaries in lost.predicates.items():
            self.reasoner.memory.cache.forget(context, summaries.keys())
        self.reasoner.add_axioms()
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
            # No goal has a term of a class, so members and representatives are the same here.
            s, p, o = (
                bound.members[slot][0] if isinstance(slot, str) and slot in bound.members else slot for slot in head
            )
            goal = IdPattern(context, (s, p, o), goals, facts.everything, "goal step" if earlier else None)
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

    def _values(self, table: str) -> dict[int, dict[str, set[int]]]:
        """For each context its predicates and, if the facts are few, its subjects and objects."""
        rows, places = self.backend.rows(f"SELECT c, s, p, o FROM {table} LIMIT {_FEW + 1}"), "spo"
        if len(rows) > _FEW:
            rows, places = self.backend.rows(f"SELECT DISTINCT c, p FROM {table}"), "p"
        found: dict[int, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        for context, *terms in rows:
            for place, term in zip(places, terms, strict=True):
                found[context][place].add(term)
        return found

    def _stored_among(
        self, table: str, context: int, hints: Mapping[str, Set[int]], columns: Sequence[str], fields: str
    ) -> str:
        """The derived facts of one context that a scratch table has too."""
        derived = stored([TableSlice(table_of(context), self.facts.everything)], context, hints, columns=columns)
        wanted = f"SELECT s, p, o FROM {table} WHERE c = {context}"
        return f"SELECT {fields} FROM ({derived}) AS f SEMI JOIN ({wanted}) x ON {_SAME_TRIPLE}"


_BROKEN_PATHS = """
WITH edges AS (SELECT s, p, o FROM _rulec_overdeleted WHERE c = {c} AND origin <> {closure}),
starts AS (
    SELECT p, s FROM edges UNION ALL SELECT f.p, f.s FROM ({paths}) AS f SEMI JOIN edges e ON e.s = f.o AND e.p = f.p
), ends AS (
    SELECT p, o FROM edges UNION ALL SELECT f.p, f.o FROM ({paths}) AS f SEMI JOIN edges e ON e.o = f.s AND e.p = f.p
)
SELECT {c} AS c, f.s, f.p, f.o, f.step, f.origin FROM ({derived}) AS f
SEMI JOIN starts a ON a.s = f.s AND a.p = f.p SEMI JOIN ends b ON b.o = f.o AND b.p = f.p
WHERE f.origin = {closure}"""

"""Takes back what removed triples supported: delete and rederive, sparing the facts that have other support.

Every derived fact follows from facts of earlier steps. So a consequence of a deleted fact can stay if it still has such
a derivation: it cannot be resting on itself. The others are deleted in turn, and at the end the rules bring back those
that follow from what is left.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set

from rulec.engine.backend import DuckBackend
from rulec.engine.deriving import concluded, derive, statements
from rulec.engine.facts import Origin, table_of
from rulec.engine.meter import Meter
from rulec.engine.reasoner import Reasoner
from rulec.engine.survey import survey
from rulec.plan.binding import Bound, bind, with_merged_matches
from rulec.plan.census import BEGINNING, MAIN, Census, Source
from rulec.plan.patterns import Check, Pattern
from rulec.plan.variants import Variant, specialise
from rulec.sql import trees as t
from rulec.sql.matching import stored
from rulec.sql.printer import duckdb_sql
from rulec.sql.trees import Query

# Past this share of the closure, computing it again is cheaper.
_MOST_LOST = 0.1
_ALWAYS_WORTH_IT = 10_000

_COLUMNS = "c, s, p, o, step, origin"
_NOTHING = f"SELECT {_COLUMNS} FROM _rulec.contexts LIMIT 0"
_SAME_TRIPLE = "x.s = f.s AND x.p = f.p AND x.o = f.o"


class Retraction:
    """Works on scratch tables of facts: `doomed` in this round, `suspects` for the next, and all that were `lost`."""

    def __init__(self, reasoner: Reasoner, backend: DuckBackend) -> None:
        self.reasoner = reasoner
        self.facts = reasoner.facts
        self.backend = backend
        self.closers = [closer for stage in reasoner.stages for closer in stage.closers]
        self.clauses = [stage.bound(clause) for stage in reasoner.stages for clause in stage.seen]

    def run(self, meter: Meter) -> bool:
        """Retracts the table `removed`. False if the closure has to be computed again instead, whatever is left of it.

        That is so when much is lost, when a term of an equality class is involved, since the class may split, and when
        a predicate may have ceased to be transitive or symmetric.
        """
        facts, backend = self.facts, self.backend
        size = sum(facts.count(context, None, facts.everything) for context in list(facts.census.predicates))
        # The removed triples come back for a moment, for the matches that use two of them.
        facts.add(t.query("SELECT s, p, o FROM removed"), facts.known(MAIN, after=facts.clock), Origin.RULE)
        removed = "SELECT 0 AS c, s, p, o, 0 AS step, 0 AS origin FROM removed"
        doomed, lost = backend.create("rulec_doomed", t.query(removed)), 0
        backend.create("rulec_lost", t.query(_NOTHING))
        while doomed:
            lost += doomed
            if lost > max(_ALWAYS_WORTH_IT, _MOST_LOST * size) or not self._delete_doomed():
                return False
            doomed = self._doom_unsupported()
        self._rederive(meter)
        return True

    def _delete_doomed(self) -> bool:
        """Deletes them, leaving their consequences in `rulec_reached` and their paths in `rulec_broken`."""
        facts, backend = self.facts, self.backend
        doomed = self._census("rulec_doomed")
        for shape in (shape for closer in self.closers for shape in closer.allowed):
            variants = list(self._using(bind(shape.guard, facts.vocabulary, facts.census), doomed))
            if variants and backend.rows(concluded(facts, variants).limit(1, copy=False)):
                return False

        backend.create("rulec_reached", t.query("SELECT c, s, p, o FROM _rulec.contexts LIMIT 0"))
        for group in statements(variant for bound in self.clauses for variant in self._using(bound, doomed)):
            reached = "SELECT DISTINCT $c AS c, s, p, o FROM $found AS u"
            backend.append("rulec_reached", t.query(reached, c=group[0].bound.head[0], found=concluded(facts, group)))
        if self._mentions_a_class("rulec_doomed") or self._mentions_a_class("rulec_reached"):
            return False
        self._find_broken_paths(doomed)

        backend.append("rulec_lost", t.query(f"SELECT {_COLUMNS} FROM rulec_doomed"))
        for context, tallies in list(doomed.predicates.items()):
            if tallies:
                hints = {"p": tallies.keys()}
                rows = duckdb_sql(
                    self._stored_among("rulec_doomed", context, hints, ("rowid", "s", "p", "o"), "f.rowid")
                )
                backend.change(f"DELETE FROM _rulec.{table_of(context)} WHERE rowid IN ({rows})")
        return True

    def _doom_unsupported(self) -> int:
        backend = self.backend
        backend.create("rulec_suspects", t.query(_NOTHING))
        for context, predicates in self._predicates("rulec_reached").items():
            columns = ("s", "p", "o", "step", "origin")
            found = self._stored_among("rulec_reached", context, {"p": predicates}, columns, f"{context} AS c, f.*")
            by_rules = t.query("SELECT * FROM $found AS u WHERE origin = $rule", found=found, rule=int(Origin.RULE))
            backend.append("rulec_suspects", by_rules)

        suspects = self._census("rulec_suspects")
        # What equality shows a clause has no step, so such support could be circular.
        trusted = (bound for bound in self.clauses if not bound.sees_classes)
        for group in statements(self._concluding(trusted, suspects, earlier=True)):
            supported = duckdb_sql(concluded(self.facts, group))
            same_fact = f"f.c = {group[0].bound.head[0]} AND {_SAME_TRIPLE}"
            backend.change(f"DELETE FROM rulec_suspects f USING ({supported}) x WHERE {same_fact}")
        doomed = f"""SELECT {_COLUMNS} FROM rulec_suspects
            UNION ALL SELECT {_COLUMNS} FROM rulec_broken f ANTI JOIN rulec_doomed x ON x.c = f.c AND {_SAME_TRIPLE}"""
        return backend.create("rulec_doomed", t.query(doomed))

    def _find_broken_paths(self, doomed: Census) -> None:
        """All that a closure stored from before a doomed edge to after one."""
        facts = self.facts
        self.backend.create("rulec_broken", t.query(_NOTHING))
        for closer in self.closers:
            predicates = closer.modes.keys() & doomed.predicates[closer.context].keys()
            sources = facts.sources(closer.context, predicates, facts.everything)
            if not (derived := [source for source in sources if source.table != "explicit"]):
                continue
            where = [t.one_of(t.column("p"), predicates)]
            broken = t.query(
                _BROKEN_PATHS,
                c=closer.context,
                closure=int(Origin.CLOSURE),
                paths=stored(sources, closer.context, where=where),
                derived=stored(derived, closer.context, where=where, columns=("s", "p", "o", "step", "origin")),
            )
            self.backend.append("rulec_broken", broken)

    def _rederive(self, meter: Meter) -> None:
        lost = self._census("rulec_lost")
        for context, tallies in lost.predicates.items():
            self.reasoner.local.copies.forget(context, tallies.keys())
        self.reasoner.add_axioms()
        for group in statements(self._concluding(self.clauses, lost, earlier=False)):
            derive(self.facts, group)
        for closer in self.closers:
            closer.reopen(set(lost.predicates[closer.context]))
        for stage in self.reasoner.stages:
            stage.seen |= {clause: BEGINNING for clause in stage.seen if clause.fresh}
        self.reasoner.run(meter)

    def _using(self, bound: Bound, doomed: Census) -> Iterator[Variant]:
        """The variants that have a doomed fact for one premise."""
        facts = self.facts
        if facts.vocabulary.has_classes:
            bound = with_merged_matches(bound)
        for lead in range(len(bound.premises)):
            patterns = [
                Pattern(context, slots, doomed if index == lead else facts.census, facts.everything)
                for index, (context, slots) in enumerate(bound.premises)
            ]
            if variant := specialise(bound, patterns, facts.plan.optimisations):
                yield variant

    def _concluding(self, clauses: Iterable[Bound], goals: Census, *, earlier: bool) -> Iterator[Variant]:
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
            patterns = [Pattern(context, (s, p, o), goals, facts.everything, "goal step" if earlier else None)]
            for index, (context, slots) in enumerate(bound.premises):
                patterns.append(
                    Pattern(context, slots, facts.census, facts.everything, f"step {index}" if earlier else None)
                )
            checks = [Check("earlier", (pattern.step, "goal step")) for pattern in patterns[1:] if pattern.step]
            if variant := specialise(bound, patterns, facts.plan.optimisations, checks):
                yield variant

    def _census(self, table: str) -> Census:
        census = Census()
        census.watched = self.facts.census.watched
        for context, rows in self.backend.rows(t.query("SELECT c, COUNT(*) FROM $t AS f GROUP BY c", t=t.table(table))):
            survey(self.backend, census, context, Source(table, self.facts.everything), rows)
        return census

    def _predicates(self, table: str) -> dict[int, set[int]]:
        found = defaultdict(set)
        for context, predicate in self.backend.rows(t.query("SELECT DISTINCT c, p FROM $t AS f", t=t.table(table))):
            found[context].add(predicate)
        return found

    def _stored_among(
        self, table: str, context: int, hints: Mapping[str, Set[int]], columns: Sequence[str], fields: str
    ) -> Query:
        """The derived facts of one context that a scratch table has too."""
        derived = stored([Source(table_of(context), self.facts.everything)], context, hints, columns=columns)
        wanted = "SELECT s, p, o FROM $t AS a WHERE c = $c"
        return t.query(
            f"SELECT {fields} FROM $derived AS f SEMI JOIN ({wanted}) x ON {_SAME_TRIPLE}",
            derived=derived,
            t=t.table(table),
            c=context,
        )

    def _mentions_a_class(self, table: str) -> bool:
        if not self.facts.vocabulary.has_classes:
            return False
        terms = "SELECT s AS id FROM $t AS a UNION ALL SELECT p FROM $t AS b UNION ALL SELECT o FROM $t AS c"
        mentions = f"SELECT 1 FROM _rulec.same m SEMI JOIN ({terms}) u ON u.id = m.id LIMIT 1"
        return bool(self.backend.rows(t.query(mentions, t=t.table(table))))


_BROKEN_PATHS = """
WITH edges AS (SELECT s, p, o FROM rulec_doomed WHERE c = $c AND origin <> $closure),
starts AS (
    SELECT p, s FROM edges UNION ALL SELECT f.p, f.s FROM $paths AS f SEMI JOIN edges e ON e.s = f.o AND e.p = f.p
), ends AS (
    SELECT p, o FROM edges UNION ALL SELECT f.p, f.o FROM $paths AS f SEMI JOIN edges e ON e.o = f.s AND e.p = f.p
)
SELECT $c AS c, f.s, f.p, f.o, f.step, f.origin FROM $derived AS f
SEMI JOIN starts a ON a.s = f.s AND a.p = f.p SEMI JOIN ends b ON b.o = f.o AND b.p = f.p
WHERE f.origin = $closure"""

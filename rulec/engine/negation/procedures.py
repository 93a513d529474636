"""Runs procedures in their order, again and again until none adds anything. The monotone rules rest between turns."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import replace

from rulec.diagnostics import Error
from rulec.engine.backend import UpdatableBackend
from rulec.engine.deriving import derive, new_variants, statements
from rulec.engine.profiler import Profiler
from rulec.engine.reasoner import Reasoner
from rulec.engine.restatements import publish
from rulec.engine.staging import LONGEST_TEXT, Runaway, blaming, most_generations
from rulec.plan.logical.clauses import Clause
from rulec.plan.physical.binding import bind
from rulec.plan.physical.statistics import BEGINNING, MAIN
from rulec.rdf.ids import has_kind
from rulec.rules.queries import patterns_read
from rulec.store.schema import Origin

_TRUSTED_ROUNDS = 3  # which may make any number of terms, of any length


class Procedures:
    def __init__(self, reasoner: Reasoner, profiler: Profiler) -> None:
        self._reasoner = reasoner
        self._facts = reasoner.facts
        self._profiler = profiler
        self._seen = {clause: BEGINNING for turn in self._facts.plan.turns for clause in turn}
        self._new_terms: dict[Clause, int] = {}  # by query, in this round
        self._measured = (0, 0)  # the ids of the last literal and the last IRI whose length is known

    def run(self, dormant: Set[Clause]) -> None:
        """The other clauses that are `dormant` stay so."""
        facts = self._facts
        waiting = {*dormant, *(clause for clause in self._seen if clause.is_procedure)}
        self._reasoner.run(self._profiler, waiting)
        generations, at_rest = 0, -1
        while facts.added > at_rest:
            at_rest, self._new_terms = facts.added, {}
            for turn in facts.plan.turns:
                before = facts.added
                self._take(turn)
                if facts.added > before:
                    self._reasoner.run(self._profiler, waiting)
            generations += 1
            self._stop_runaway(generations)

    def _take(self, turn: Sequence[Clause]) -> None:
        """A query's triples wait in a context of their own, so all of the turn see the same facts."""
        facts, start = self._facts, self._facts.clock
        # What a NOT has ruled out stays so, since facts are only added. So only new matches need a look.
        variants = [
            variant
            for clause in turn
            if clause.is_procedure
            for variant in new_variants(facts, bind(clause, facts.vocabulary, facts.statistics), self._seen[clause])
        ]
        for clause in turn:
            if not clause.is_procedure and self._has_news(clause):
                with self._profiler.measure(clause.rule.name, counting=False):
                    self._query(clause)
        for group in statements(variants, by_clause=self._profiler.by_rule):
            with self._profiler.measure(group[0].bound.clause.rule.name):
                derive(facts, group)
        self._seen |= dict.fromkeys(turn, start)

    def _has_news(self, clause: Clause) -> bool:
        facts, seen = self._facts, self._seen[clause]
        if seen == BEGINNING or facts.last_merge > seen:
            return True
        atoms = map(facts.vocabulary.premise, patterns_read(clause.rule))
        return any(facts.statistics.summary(MAIN, p, o).latest > seen for _, (_, p, o) in atoms)

    def _query(self, clause: Clause) -> None:
        facts, backend = self._facts, self._facts.backend
        assert clause.rule.query is not None and isinstance(backend, UpdatableBackend)
        publish(facts, backend)
        try:
            with blaming(clause):
                triples, new_terms = backend.construct(clause.rule.query)
        except Error as failure:
            position = clause.rule.position
            failure.diagnostics = tuple(replace(d, position=d.position or position) for d in failure.diagnostics)
            raise
        if new_terms:
            self._new_terms[clause] = new_terms
            facts.note_new_terms()
        facts.add(triples, facts.known(facts.vocabulary.atom(clause.premises[0]).context), Origin.AXIOM)

    def _stop_runaway(self, rounds: int) -> None:
        """Without new terms there are only so many triples to add."""
        facts = self._facts
        if not (self._new_terms or facts.has_computed):
            return
        clause, count = max(self._new_terms.items(), key=lambda item: item[1], default=(facts.has_computed, 0))
        facts.has_computed = None
        assert clause is not None
        if rounds > most_generations(facts, clause):
            raise Runaway(clause, f"it was stopped after {rounds} rounds")
        # The planner sees no cycle through a query, so terms that double in number or length are caught only here.
        if facts.plan.has_queries and rounds >= _TRUSTED_ROUNDS:
            longest = self._longest_new_term()
            is_prolific = facts.limit is None and count > facts.most_new_terms
            if rounds > _TRUSTED_ROUNDS and (longest > LONGEST_TEXT or is_prolific):
                raise Runaway(clause, f"one round made {max(count, 1):,}, of up to {longest:,} characters")

    def _longest_new_term(self) -> int:
        """Since the last call. The first one only takes note of the terms that there are."""
        literal, iri = self._measured
        is_new = f"{has_kind('id', 'literal', 'iri')} AND (id < {literal} OR id > {iri})"
        [(least, greatest, longest)] = self._facts.backend.rows(
            f"SELECT min(id), max(id), max(length(lexical)) FROM _rulec.terms WHERE {is_new}"
        )
        self._measured = min(literal, least or 0), max(iri, greatest or 0)
        return (longest or 0) if literal or iri else 0

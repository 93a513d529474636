"""Keeps the transitive predicates of one context closed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rulec.engine.deriving import concluded, new_variants
from rulec.engine.memory.evaluator import MemoryEvaluator
from rulec.engine.shapes.equality import representatives
from rulec.engine.shapes.paths import Paths
from rulec.plan.logical.shapes import Symmetry, Transitivity
from rulec.plan.logical.strata import Stratum
from rulec.plan.physical.binding import BoundClause, bind
from rulec.plan.physical.statistics import BEGINNING, MAIN
from rulec.rdf.terms import Term


class Mode(NamedTuple):
    symmetric: bool
    loops: bool


class TransitiveClosure:
    def __init__(self, memory: MemoryEvaluator, context: Term | None, strata: Sequence[Stratum]) -> None:
        self.facts = memory.facts
        self._memory = memory
        self.transitivities = [t for each in strata for t in each.transitivities if t.clause.head.context == context]
        self.symmetries = [s for each in strata for s in each.symmetries if s.clause.head.context == context]
        self.context = self.facts.vocabulary.atom(self.transitivities[0].clause.head).context
        shapes: list[Transitivity | Symmetry] = [*self.transitivities, *self.symmetries]
        self.allowed: dict[Transitivity | Symmetry, set[int]] = {shape: set() for shape in shapes}
        self.modes: dict[int, Mode] = {}
        self._guards_seen = BEGINNING
        self._closed_until: dict[int, int] = {}

    @property
    def component_predicates(self) -> set[int]:
        return {predicate for predicate, mode in self.modes.items() if mode.symmetric}

    def resume(self) -> None:
        """Reads the guards afresh, and takes the facts to be closed."""
        self._guards_seen = BEGINNING
        self.allowed = {shape: set() for shape in self.allowed}
        self.read_guards()
        self._closed_until = dict.fromkeys(self.modes, self.facts.clock)

    def reopen(self, predicates: set[int]) -> None:
        """Forgets that the predicates are closed, after a deletion."""
        self._closed_until |= dict.fromkeys(predicates & self.modes.keys(), BEGINNING)

    def open_groups(self) -> list[tuple[Paths, Mode]]:
        """The predicates that have new facts, in groups that can be closed together."""
        facts = self.facts
        groups: dict[tuple[Mode, int], set[int]] = defaultdict(set)
        for predicate, mode in self.modes.items():
            seen, latest = self._closed_until[predicate], facts.statistics.summary(self.context, predicate).latest
            if latest > seen or (self.context == MAIN and facts.last_merge > seen and latest > BEGINNING):
                groups[mode, seen].add(predicate)
        return [(Paths(facts, self.context, ps, seen, mode.loops), mode) for (mode, seen), ps in groups.items()]

    def close(self, paths: Paths, mode: Mode) -> None:
        if mode.symmetric:
            paths.connect_components()
        elif not self._memory.close(self.context, paths.predicates, paths.seen, loops=mode.loops):
            paths.follow()
        self._closed_until |= dict.fromkeys(paths.predicates, self.facts.clock)

    def rule_names(self, paths: Paths, mode: Mode) -> str:
        shapes = [shape for shape in self.allowed if mode.symmetric or shape in self.transitivities]
        return " + ".join(dict.fromkeys(s.clause.rule.name for s in shapes if self.allowed[s] & paths.predicates))

    def read_guards(self) -> None:
        facts, seen = self.facts, self._guards_seen
        self._guards_seen = facts.clock
        changed = seen == BEGINNING or facts.last_merge > seen
        for shape, predicates in self.allowed.items():
            if found := self._newly_allowed(bind(shape.guard, facts.vocabulary, facts.statistics), seen):
                predicates.update(found)
                changed = True
        if changed:
            self._find_modes()

    def _newly_allowed(self, guard: BoundClause, seen: int) -> set[int]:
        if (predicates := self._memory.concluded_predicates(guard, seen)) is not None:
            return predicates
        if variants := new_variants(self.facts, guard, seen):
            found = f"SELECT DISTINCT p FROM ({concluded(self.facts, variants)}) AS g"
            return {predicate for (predicate,) in self.facts.backend.rows(found)}
        return set()

    def _find_modes(self) -> None:
        if self.context == MAIN:
            renamed = representatives(self.facts, set().union(*self.allowed.values()))
            self.allowed = {shape: {renamed.get(p, p) for p in found} for shape, found in self.allowed.items()}
        symmetric = set().union(*(self.allowed[shape] for shape in self.symmetries))
        with_loops = set().union(*(self.allowed[shape] for shape in self.transitivities if shape.loops))
        transitive = set().union(*(self.allowed[shape] for shape in self.transitivities))
        modes = {predicate: Mode(predicate in symmetric, predicate in with_loops) for predicate in transitive}
        if self.context == MAIN and self.facts.vocabulary.equality and self.facts.vocabulary.merges_literals:
            modes.pop(self.facts.vocabulary.match(self.facts.vocabulary.equality), None)
        self._closed_until = {
            predicate: self._closed_until[predicate] if self.modes.get(predicate) == mode else BEGINNING
            for predicate, mode in modes.items()
        }
        self.modes = modes
        for predicate, mode in modes.items():
            self.facts.transitive[self.context, predicate] = mode.symmetric

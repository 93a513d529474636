"""Runs the strata of one depth until they derive nothing more.

Every write of facts is a step. Each clause remembers the last step that it has seen, and the facts after that step are
its delta, so clauses can run in any order and as rarely as the scheduler likes.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace

from rulec.engine.deriving import derive, new_bodies, statements
from rulec.engine.folds import triples_by_member
from rulec.engine.memory.evaluator import MemoryEvaluator
from rulec.engine.profiler import Profiler
from rulec.engine.scheduling import Scheduler
from rulec.engine.shapes.congruence import follow_cascade, keys_worth_reading
from rulec.engine.shapes.equality import EqualityRewriter
from rulec.engine.shapes.propagation import along_edges, goes_all_the_way
from rulec.engine.shapes.recursion import DeepRecursion
from rulec.engine.shapes.transitivity import TransitiveClosure
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.strata import Stratum
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause, bind, on_representatives
from rulec.plan.physical.checks import Differ, NoneOf
from rulec.plan.physical.keys import sides_of, spanning
from rulec.plan.physical.patterns import IdPattern
from rulec.plan.physical.statistics import BEGINNING, IdTriple
from rulec.plan.physical.variants import Variant
from rulec.store.schema import Origin


class Fixpoint:
    def __init__(self, memory: MemoryEvaluator, strata: Sequence[Stratum]) -> None:
        self.facts = facts = memory.facts
        self._memory = memory
        self.seen = {clause: BEGINNING for stratum in strata for clause in stratum.joined}
        self._recursive = {clause for stratum in strata if stratum.recursive for clause in stratum.joined}
        equalities = [stratum.equality for stratum in strata if stratum.equality]
        self.rewriter = EqualityRewriter(facts, equalities[0]) if equalities else None
        contexts = dict.fromkeys(shape.clause.head.context for stratum in strata for shape in stratum.transitivities)
        self.closures = [TransitiveClosure(memory, context, strata) for context in contexts]
        self._symmetric = {shape.clause: closure for closure in self.closures for shape in closure.symmetries}
        self._aliases = {shape.clause: shape.alias for stratum in strata for shape in stratum.transitivities}
        self._bound: dict[Clause, tuple[BoundClause, int]] = {}
        self._too_large: dict[Clause, int] = {}  # for Python, each with the step that it had seen by then
        self._merges, self._recursion = 0, DeepRecursion(facts)  # of one run
        self._walking: set[Clause] = set()  # those that may have carried facts only part of the way along a path

    def resume(self) -> None:
        """Takes the stored facts to be closed."""
        self.seen = dict.fromkeys(self.seen, self.facts.clock)
        if self.rewriter:
            self.rewriter.resume()
        for closure in self.closures:
            closure.resume()

    def run(self, profiler: Profiler, dormant: Set[Clause]) -> None:
        """Python runs what it can until that rests, which closes the schema. Then SQL takes a step, and so on."""
        awake = [clause for clause in self.seen if clause not in dormant]
        scheduler = Scheduler(self._jobs, patient=Optimisation.SCHEDULING in self.facts.plan.optimisations)
        self._merges, self._recursion = 0, DeepRecursion(self.facts)
        while True:
            self._run_ahead(profiler)
            self._apply_shapes(profiler)
            start = self.facts.clock
            if overflow := self._run_in_memory(awake, profiler):
                self._run_statements(scheduler.choose(overflow, only_cheap=True), profiler)
            elif self.facts.clock == start:
                groups = scheduler.choose([clause for clause in awake if self.seen[clause] < start])
                if not groups:
                    self._walking.intersection_update(dormant)  # the others are at rest
                    return
                self._run_statements(groups, profiler)
                self._pass_over_own_conclusions(groups)
            # Nothing here feeds a clause that is not recursive, so one look at the facts is enough for it.
            awake = [clause for clause in awake if clause in self._recursive or self.seen[clause] < start]

    def run_in_sql(self, clauses: Sequence[Clause], profiler: Profiler) -> None:
        """One round of the clauses. It takes a `run` to apply the shapes to what they conclude."""
        jobs = self._jobs([clause for clause in clauses if self._has_news(self.bound(clause), self.seen[clause])])
        self._run_statements(statements(variant for variants in jobs.values() for variant in variants), profiler)

    def _run_in_memory(self, clauses: Sequence[Clause], profiler: Profiler) -> Sequence[Clause]:
        """One round of the clauses that are small. Returns any that it left untried on growing large."""
        start, untried = self.facts.clock, iter(clauses)
        new: dict[int, dict[IdTriple, None]] = defaultdict(dict)
        for clause in untried:
            if self._too_large.get(clause) == self.seen[clause] or (
                profiler.by_rule and self.facts.plan.fold_of(clause)
            ):
                continue
            bound = self.bound(clause)
            if not self._has_news(bound, self.seen[clause]):
                self.seen[clause] = start
                continue
            began = time.perf_counter()
            found = self._memory.derived(self._without_closures(bound), self.seen[clause])
            if found is None:
                self._too_large[clause] = self.seen[clause]
                continue
            self.seen[clause] = start
            own = new[bound.head.context]
            known = len(own)
            own.update(dict.fromkeys(found))
            if found:
                self._recursion.note_round([clause], 1)
            if profiler.by_rule:
                profiler.record(clause.rule.name, time.perf_counter() - began, len(own) - known)
            if found and sum(map(len, new.values())) > tuning.MEMORY_FACTS:
                break
        for context, triples in new.items():
            self.facts.add_listed(context, triples, Origin.RULE)
        profiler.report()
        return list(untried)

    def _run_statements(self, groups: Sequence[list[Variant]], profiler: Profiler) -> None:
        planned_at = self.facts.clock
        if profiler.by_rule:
            groups = [own for group in groups for own in statements(group, by_clause=True)]
        for group in groups:
            clause = group[0].bound.clause
            if profiler.by_rule and (fold := self.facts.plan.fold_of(clause)):
                began = time.perf_counter()
                added = derive(self.facts, group)
                seconds = time.perf_counter() - began
                profiler.share(fold, seconds, triples_by_member(self.facts, clause, fold) if added else {})
            else:
                with profiler.measure(clause.rule.name):
                    added = derive(self.facts, group)
            ran = dict.fromkeys((variant.bound.clause for variant in group), planned_at)
            self.seen |= ran
            if added:
                self._recursion.note_round(ran, tuning.ROUNDS_PER_STATEMENT)

    def _run_ahead(self, profiler: Profiler) -> None:
        if clauses := self._recursion.due():
            with profiler.measure(" + ".join(dict.fromkeys(clause.rule.name for clause in clauses))):
                self._recursion.run_ahead([self.bound(c) for c in clauses], min(self.seen[c] for c in clauses))

    def _pass_over_own_conclusions(self, groups: Sequence[list[Variant]]) -> None:
        """After statements that began with all transitive predicates closed."""
        variants = [variant for group in groups for variant in group]
        clause = variants[0].bound.clause
        if all(variant.bound.clause is clause and goes_all_the_way(self.facts, variant) for variant in variants):
            self.seen[clause] = self.facts.clock

    def bound(self, clause: Clause) -> BoundClause:
        """The clause over ids. With equality classes, merges and new facts for its premises can change that."""
        facts = self.facts
        bound, bound_at = self._bound.get(clause, (None, BEGINNING))
        follows_facts = bound is not None and bound.looks_at_terms and facts.vocabulary.has_classes
        if bound is None or facts.last_merge > bound_at or (follows_facts and self._has_news(bound, bound_at)):
            bound = bind(clause, facts.vocabulary, facts.statistics)
            self._bound[clause] = bound, facts.clock
        return bound

    def _has_news(self, bound: BoundClause, step: int) -> bool:
        """Whether the clause can have a match that it did not have at that step."""
        summary = self.facts.statistics.summary
        has_news = step == BEGINNING or self.facts.last_merge > step
        for context, (_, p, o) in bound.premises:
            if (latest := summary(context, p, o).latest) == BEGINNING:
                return False
            has_news = has_news or latest > step
        return has_news

    def _jobs(self, clauses: Sequence[Clause]) -> dict[Clause, list[Variant]]:
        jobs = {}
        for clause in clauses:
            bound = self._without_closures(self.bound(clause))
            variants = self._variants(bound)
            if self.facts.vocabulary.has_classes and any(variant.fans_out for variant in variants):
                variants = self._variants(on_representatives(bound))
            if variants:
                jobs[clause] = variants
            else:
                self.seen[clause] = self.facts.clock
        return jobs

    def _variants(self, bound: BoundClause) -> list[Variant]:
        variants = []
        for body in new_bodies(self.facts, bound, self.seen[bound.clause]):
            variant = self._spanning(bound, body) or self.facts.variant(bound, body)
            if variant and (edges := along_edges(self.facts, variant, body)):
                self._walking.add(bound.clause)
                variant = self.facts.variant(bound, edges)
            variants += [variant] if variant else []
        return variants

    def _spanning(self, bound: BoundClause, body: Sequence[IdPattern]) -> Variant | None:
        optimisations = self.facts.plan.optimisations
        sides = sides_of(bound, body, optimisations) if Optimisation.CONGRUENCE in optimisations else None
        return sides and spanning(bound, sides, merges_literals=self.facts.vocabulary.merges_literals)

    def _without_closures(self, bound: BoundClause) -> BoundClause:
        """Leaves out the matches that a closure finds: those of transitivity, and of symmetry in a component."""
        if alias := self._aliases.get(bound.clause):
            return replace(bound, checks=(*bound.checks, Differ(alias.name, bound.head.slots[1])))
        closure = self._symmetric.get(bound.clause)
        if closure is None or not closure.component_predicates:
            return bound
        others = NoneOf(bound.head.slots[1], closure.component_predicates)
        return replace(bound, checks=(*bound.checks, others))

    def _settle(self, rewriter: EqualityRewriter) -> None:
        facts, before = self.facts, self.facts.last_merge
        rewriter.settle()
        if facts.last_merge > before and Optimisation.CONGRUENCE in facts.plan.optimisations:
            self._merges += 1
            if most_rows := keys_worth_reading(self._merges):
                follow_cascade(facts, [self.bound(clause) for clause in self.seen], most_rows)
                rewriter.settle()

    def _apply_shapes(self, profiler: Profiler) -> None:
        while True:
            if self.rewriter:
                with profiler.measure(" + ".join(dict.fromkeys(c.rule.name for c in self.rewriter.shape.clauses))):
                    self._settle(self.rewriter)
                # A merge may fold the rest of the way into a path that is not new.
                self.seen |= {c: BEGINNING for c in self._walking if self.seen[c] < self.facts.last_merge}
            before = self.facts.added
            for closure in self.closures:
                closure.read_guards()
                for paths, mode in closure.open_groups():
                    with profiler.measure(closure.rule_names(paths, mode)):
                        closure.close(paths, mode)
            if self.facts.added == before:
                return

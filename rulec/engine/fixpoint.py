"""Runs the strata of one depth until they derive nothing more.

Every write of facts is a step. Each clause remembers the last step that it has seen, and the facts after that step are
its delta, so clauses can run in any order and as rarely as the scheduler likes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rulec.engine import scheduling
from rulec.engine.closure import Closer
from rulec.engine.deriving import derive, new_variants
from rulec.engine.equality import Merger
from rulec.engine.facts import Facts
from rulec.engine.meter import Meter
from rulec.plan.binding import Bound, bind
from rulec.plan.census import BEGINNING
from rulec.plan.clauses import Clause
from rulec.plan.optimisations import Optimisation
from rulec.plan.patterns import Check
from rulec.plan.strata import Stratum
from rulec.plan.variants import Variant, span_only


class Fixpoint:
    def __init__(self, facts: Facts, strata: Sequence[Stratum]) -> None:
        self.facts = facts
        self.seen = {clause: BEGINNING for stratum in strata for clause in stratum.joined}
        self.recursive = [clause for stratum in strata if stratum.recursive for clause in stratum.joined]
        self.merger = next((Merger(facts, stratum.equality) for stratum in strata if stratum.equality), None)
        transitivities = [shape for stratum in strata for shape in stratum.transitivities]
        symmetries = [shape for stratum in strata for shape in stratum.symmetries]
        self.closers = [
            Closer(
                facts,
                facts.vocabulary.context(head),
                [shape for shape in transitivities if shape.clause.head.context == context],
                [shape for shape in symmetries if shape.clause.head.context == context],
            )
            for context, head in {shape.clause.head.context: shape.clause.head for shape in transitivities}.items()
        ]
        self._symmetric = {shape.clause: closer for closer in self.closers for shape in closer.symmetries}
        self._bound: dict[Clause, Bound] = {}

    def resume(self) -> None:
        """Takes the stored facts to be closed."""
        self.seen = dict.fromkeys(self.seen, self.facts.clock)
        if self.merger:
            self.merger.resume()
        for closer in self.closers:
            closer.resume()

    def run(self, meter: Meter) -> None:
        unrun = set(self.seen).difference(self.recursive)
        postponed: set[Clause] = set()  # large clauses, which wait for the small ones to come to rest
        patient = Optimisation.SCHEDULING in self.facts.plan.optimisations
        while True:
            self._apply_shapes(meter)
            awake = [*self.recursive, *(clause for clause in self.seen if clause in unrun)] if unrun else self.recursive
            jobs = self._jobs([clause for clause in awake if clause not in postponed])
            cheap = {
                clause: variants for clause, variants in jobs.items() if not patient or scheduling.is_cheap(variants)
            }
            unrun = {clause for clause in unrun if clause in postponed or clause in jobs}
            if cheap:
                postponed |= jobs.keys() - cheap.keys()
                groups = scheduling.statements(cheap)
            else:
                jobs |= self._jobs([clause for clause in awake if clause in postponed])
                if not jobs:
                    return
                postponed.clear()
                groups = [scheduling.upstream(jobs)]
            self._run_groups(
                [[clause] for group in groups for clause in group] if meter.by_rule else groups, jobs, meter
            )
            unrun.difference_update(*groups)

    def bound(self, clause: Clause) -> Bound:
        facts = self.facts
        if facts.vocabulary.has_classes:
            return bind(clause, facts.vocabulary, facts.census)
        if clause not in self._bound:
            self._bound[clause] = bind(clause, facts.vocabulary, facts.census)
        return self._bound[clause]

    def _run_groups(self, groups: Sequence[Sequence[Clause]], jobs: scheduling.Jobs, meter: Meter) -> None:
        planned_at = self.facts.clock
        for group in groups:
            with meter.measure(group[0].rule.name):
                derive(self.facts, [variant for clause in group for variant in jobs[clause]])
            self.seen |= dict.fromkeys(group, planned_at)

    def _jobs(self, clauses: Sequence[Clause]) -> dict[Clause, list[Variant]]:
        jobs = {}
        for clause in clauses:
            if variants := new_variants(self.facts, self._without_components(self.bound(clause)), self.seen[clause]):
                jobs[clause] = variants
                for variant in variants:
                    span_only(variant)
            else:
                self.seen[clause] = self.facts.clock
        return jobs

    def _without_components(self, bound: Bound) -> Bound:
        """A symmetry clause has nothing to add to a predicate whose components are written out."""
        closer = self._symmetric.get(bound.clause)
        if closer is None:
            return bound
        others = tuple(Check("differ", (bound.head[1][1], predicate)) for predicate in closer.component_predicates)
        return replace(bound, checks=bound.checks + others)

    def _apply_shapes(self, meter: Meter) -> None:
        while True:
            if self.merger:
                with meter.measure(" + ".join(dict.fromkeys(c.rule.name for c in self.merger.shape.clauses))):
                    self.merger.settle()
            before = self.facts.added
            for closer in self.closers:
                closer.read_guards()
                for paths, mode in closer.open_groups():
                    with meter.measure(closer.rule_names(paths, mode)):
                        closer.close(paths, mode)
            if self.facts.added == before:
                return

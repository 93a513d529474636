"""Runs the strata of one depth until they derive nothing more.

Every write of facts is a step. Each clause remembers the last step that it has seen, and the facts after that step are
its delta, so clauses can run in any order and as rarely as the scheduler likes.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from rulec.engine.closure import Closer
from rulec.engine.deriving import derive, new_variants
from rulec.engine.equality import Merger
from rulec.engine.facts import Origin
from rulec.engine.local.evaluator import Local
from rulec.engine.meter import Meter
from rulec.engine.scheduling import Scheduler
from rulec.plan import tuning
from rulec.plan.binding import Bound, bind, on_representatives
from rulec.plan.census import BEGINNING, Triple
from rulec.plan.clauses import Clause
from rulec.plan.optimisations import Optimisation
from rulec.plan.patterns import Check
from rulec.plan.strata import Stratum
from rulec.plan.variants import Variant, span_only


class Fixpoint:
    def __init__(self, local: Local, strata: Sequence[Stratum]) -> None:
        self.facts = facts = local.facts
        self._local = local
        self.seen = {clause: BEGINNING for stratum in strata for clause in stratum.joined}
        self._recursive = {clause for stratum in strata if stratum.recursive for clause in stratum.joined}
        self.merger = next((Merger(facts, stratum.equality) for stratum in strata if stratum.equality), None)
        transitivities = [shape for stratum in strata for shape in stratum.transitivities]
        symmetries = [shape for stratum in strata for shape in stratum.symmetries]
        self.closers = [
            Closer(
                local,
                facts.vocabulary.context(head),
                [shape for shape in transitivities if shape.clause.head.context == context],
                [shape for shape in symmetries if shape.clause.head.context == context],
            )
            for context, head in {shape.clause.head.context: shape.clause.head for shape in transitivities}.items()
        ]
        self._symmetric = {shape.clause: closer for closer in self.closers for shape in closer.symmetries}
        self._bound: dict[Clause, tuple[Bound, int]] = {}
        self._too_large: dict[Clause, int] = {}  # for Python, each with the step that it had seen by then

    def resume(self) -> None:
        """Takes the stored facts to be closed."""
        self.seen = dict.fromkeys(self.seen, self.facts.clock)
        if self.merger:
            self.merger.resume()
        for closer in self.closers:
            closer.resume()

    def run(self, meter: Meter) -> None:
        """Python runs what it can until that rests, which closes the schema. Then SQL takes a step, and so on."""
        awake = list(self.seen)
        scheduler = Scheduler(self._jobs, patient=Optimisation.SCHEDULING in self.facts.plan.optimisations)
        while True:
            self._apply_shapes(meter)
            start = self.facts.clock
            if overflow := self._run_locally(awake, meter):
                self._run_statements(scheduler.choose(overflow, only_cheap=True), meter)
            elif self.facts.clock == start:
                groups = scheduler.choose([clause for clause in awake if self.seen[clause] < start])
                if not groups:
                    return
                self._run_statements(groups, meter)
            # Nothing here feeds a clause that is not recursive, so one look at the facts is enough for it.
            awake = [clause for clause in awake if clause in self._recursive or self.seen[clause] < start]

    def _run_locally(self, clauses: Sequence[Clause], meter: Meter) -> Sequence[Clause]:
        """One round of the clauses that are small. Returns any that it left untried on growing large."""
        start, untried = self.facts.clock, iter(clauses)
        new: dict[int, dict[Triple, None]] = defaultdict(dict)
        for clause in untried:
            if self._too_large.get(clause) == self.seen[clause]:
                continue
            bound = self.bound(clause)
            if not self._has_news(bound, self.seen[clause]):
                self.seen[clause] = start
                continue
            began = time.perf_counter()
            found = self._local.derived(self._without_components(bound), self.seen[clause])
            if found is None:
                self._too_large[clause] = self.seen[clause]
                continue
            self.seen[clause] = start
            known = len(own := new[bound.head[0]])
            own.update(dict.fromkeys(found))
            if meter.by_rule:
                meter.record(clause.rule.name, time.perf_counter() - began, len(own) - known)
            if found and sum(map(len, new.values())) > tuning.LOCAL_FACTS:
                break
        for context, triples in new.items():
            self.facts.add_listed(context, triples, Origin.RULE)
        meter.report()
        return list(untried)

    def _run_statements(self, groups: Sequence[list[Variant]], meter: Meter) -> None:
        planned_at = self.facts.clock
        if meter.by_rule:
            groups = [list(own) for group in groups for _, own in groupby(group, lambda v: v.bound.clause)]
        for group in groups:
            with meter.measure(group[0].bound.clause.rule.name):
                derive(self.facts, group)
            self.seen |= {variant.bound.clause: planned_at for variant in group}

    def bound(self, clause: Clause) -> Bound:
        """The clause over ids. With equality classes, merges and new facts for its premises can change that."""
        facts = self.facts
        bound, bound_at = self._bound.get(clause, (None, BEGINNING))
        if (
            bound is None
            or facts.last_merge > bound_at
            or (bound.looks_at_terms and facts.vocabulary.has_classes and self._has_news(bound, bound_at))
        ):
            bound = bind(clause, facts.vocabulary, facts.census)
            self._bound[clause] = bound, facts.clock
        return bound

    def _has_news(self, bound: Bound, step: int) -> bool:
        """Whether the clause can have a match that it did not have at that step."""
        if step == BEGINNING or self.facts.last_merge > step:
            return True
        tally = self.facts.census.tally
        return any(tally(context, p, o).latest > step for context, (_, p, o) in bound.premises)

    def _jobs(self, clauses: Sequence[Clause]) -> dict[Clause, list[Variant]]:
        jobs = {}
        for clause in clauses:
            bound = self._without_components(self.bound(clause))
            variants = new_variants(self.facts, bound, self.seen[clause])
            if self.facts.vocabulary.has_classes and any(variant.fans_out for variant in variants):
                variants = new_variants(self.facts, on_representatives(bound), self.seen[clause])
            if variants:
                jobs[clause] = variants
                for variant in variants:
                    span_only(variant)
            else:
                self.seen[clause] = self.facts.clock
        return jobs

    def _without_components(self, bound: Bound) -> Bound:
        """A symmetry clause has nothing to add to a predicate whose components are written out."""
        closer = self._symmetric.get(bound.clause)
        if closer is None or not closer.component_predicates:
            return bound
        others = Check("none of", (bound.head[1][1], *closer.component_predicates))
        return replace(bound, checks=(*bound.checks, others))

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

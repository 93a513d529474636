"""Computes the closure under a Plan on any backend."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Set
from itertools import groupby

from rulec.diagnostics import Error
from rulec.engine.backend import Backend
from rulec.engine.classifying import run_stage
from rulec.engine.facts import Facts
from rulec.engine.fixpoint import Fixpoint
from rulec.engine.memory.evaluator import MemoryEvaluator
from rulec.engine.negation.graph import DependencyGraph
from rulec.engine.profiler import Profiler
from rulec.engine.shapes.equality import read_classes
from rulec.engine.staging import LIFT_THE_LIMIT, Runaway
from rulec.expr.types import TAG
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.strata import Plan
from rulec.plan.physical.statistics import IdTriple
from rulec.rdf.ids import has_kind
from rulec.rules.model import EQUAL_VALUES
from rulec.sql.build import values
from rulec.sql.lowering.equal_values import equal_values, has_string_types, may_have_equal_values
from rulec.store.schema import Origin

_LITERALS = f"SELECT id AS term, lexical, {TAG} FROM _rulec.terms WHERE {has_kind('id', 'literal')}"
_TYPED = f"{_LITERALS} AND datatype IS NOT NULL"


class Reasoner:
    def __init__(self, backend: Backend, plan: Plan, clock: int) -> None:
        """`clock` is at least the step of every stored fact."""
        self.facts = Facts(backend, plan, backend.intern(plan.constants), clock)
        self.memory, self.stages = self._evaluators()
        self.graph: DependencyGraph | None = None  # kept from one update to the next

    def start(self, profiler: Profiler) -> None:
        """Closes the explicit triples. The tables of inferred facts must be empty."""
        self._begin()
        self.run(profiler, dormant={*self.facts.plan.nonmonotone})
        if self.facts.plan.nonmonotone or self.facts.plan.turns:
            from rulec.engine.negation.ordering import close

            close(self, profiler)

    def restart(self, profiler: Profiler) -> None:
        """Goes back to the explicit triples and the axioms."""
        self.facts.forget_inferences()
        profiler.forget_triples()
        self.graph = None
        self.memory, self.stages = self._evaluators()
        self._begin()

    def resume(self) -> None:
        """Picks up a closure that is stored already."""
        read_classes(self.facts)
        self.facts.collect_statistics(with_inferred=True)
        for stage in self.stages:
            stage.resume()

    def run(self, profiler: Profiler, dormant: Set[Clause] = frozenset()) -> None:
        """Brings all clauses but the dormant ones to rest."""
        facts = self.facts
        try:
            while True:
                for stage in self.stages:
                    run_stage(stage, profiler, dormant)
                at_rest = facts.added
                if facts.has_new_terms:
                    self.link_equal_values()
                if facts.added == at_rest:
                    break
        except Runaway as runaway:
            runaway.diagnostics = self._with_cycle(runaway).diagnostics
            raise
        facts.has_generations = False
        facts.flush()

    def add_axioms(self) -> None:
        facts = self.facts
        by_context: dict[int, list[IdTriple]] = defaultdict(list)
        for axiom in facts.plan.axioms:
            context, s, p, o = facts.vocabulary.atom(axiom).ground({})
            by_context[context].append((s, p, o))
        for context, triples in by_context.items():
            if (new := self.memory.deduplicate(context, triples)) is not None:
                facts.add_listed(context, new, Origin.AXIOM)
                continue
            axioms = f"SELECT s, p, o FROM ({values(triples)}) AS axioms (s, p, o)"
            facts.add(axioms, facts.known(context), Origin.AXIOM)

    def link_equal_values(self) -> None:
        """Fills the built-in context of literals with equal values, for all that the dictionary has."""
        facts = self.facts
        facts.has_new_terms = False
        context = facts.vocabulary.ids.get(EQUAL_VALUES)
        if context is None or not facts.backend.rows(may_have_equal_values(_TYPED)):
            return
        with_strings = bool(facts.backend.rows(has_string_types(_TYPED)))
        pairs = equal_values(_LITERALS if with_strings else _TYPED)
        facts.add(pairs, facts.known(context), Origin.AXIOM, layout=("s", context, "o"), unique=True)

    def _evaluators(self) -> tuple[MemoryEvaluator, list[Fixpoint]]:
        memory = MemoryEvaluator(self.facts)
        by_depth = groupby(self.facts.plan.strata, key=lambda stratum: stratum.depth)
        return memory, [Fixpoint(memory, list(strata)) for _, strata in by_depth]

    def _begin(self) -> None:
        self.facts.collect_statistics(with_inferred=False)
        self.add_axioms()
        self.link_equal_values()

    def _with_cycle(self, runaway: Runaway) -> Error:
        [found] = runaway.diagnostics
        is_forbidden = runaway.clause.rule.stratified
        hint = (
            "take out a triple of the cycle, conclude something else, or use WHERE GROUND"
            if is_forbidden
            else LIFT_THE_LIMIT
        )
        graph = DependencyGraph(self.facts, [runaway.clause], for_report=True)
        return graph.cycle_error(lambda use: use.nested is None, lambda _: found.message, hint) or runaway

"""Follows stored facts back, by their origins and steps, to explicit triples and axioms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from rulec.explain.search.chains import Shape, derive_path
from rulec.explain.search.clauses import EncodedClause
from rulec.explain.search.derivation import Derivation
from rulec.explain.search.evidence import Binding, Evidence
from rulec.explain.search.index import NOW, Fact, Lookup, Stored
from rulec.explain.search.instances import Instance
from rulec.explain.search.support import Match, Search, first_match
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.consistency import Consistency
from rulec.plan.logical.shapes import Symmetry, Transitivity
from rulec.plan.physical.statistics import BEGINNING, MAIN
from rulec.rules.model import Atom
from rulec.store.schema import Origin


class Tracer:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.plan = plan = evidence.memory.facts.plan
        self.vocabulary = evidence.memory.facts.vocabulary
        self.bodies = {clause: EncodedClause(clause, self.vocabulary) for clause in plan.clauses}
        self._matches: dict[Stored, tuple[EncodedClause, Match] | None] = {}
        self._joined = [self.bodies[clause] for stratum in plan.strata for clause in stratum.joined]
        self._joined.sort(key=lambda body: body.clause.rule.query is not None)  # any other rule has more to show
        self._equality = [self.bodies[clause] for clause in plan.equality.clauses] if plan.equality else []
        transitivities = [shape for stratum in plan.strata for shape in stratum.transitivities]
        self._transitive = self._shapes(sorted(transitivities, key=lambda shape: not shape.loops))
        self._symmetric = self._shapes(shape for stratum in plan.strata for shape in stratum.symmetries)

    @cached_property
    def axioms(self) -> dict[Fact, Atom]:
        return {self.vocabulary.atom(atom).ground({}): atom for atom in reversed(self.plan.ruleset.written_axioms)}

    def holds(self, fact: Fact) -> bool:
        # As it is written first: under other names it may be stored many times over.
        return any(any(self.evidence.facts.earlier(Lookup(MAIN, fact[1:], loose), NOW)) for loose in (False, True))

    def is_violated(self, check: Consistency, binding: Binding) -> bool:
        search = Search(self.evidence, NOW, loose=bool(self.evidence.classes.representatives))

        def matches(clause: Clause) -> bool:
            return any(search.completing(EncodedClause(clause, self.vocabulary), Match(binding, frozenset(binding))))

        excused = (matches(excuse.having) and not any(map(matches, excuse.unless)) for excuse in check.excuses)
        return matches(check.body) and not any(excused)

    def trace(self, goals: Iterable[Fact]) -> Derivation:
        derivation = Derivation(self.evidence, self._equality)
        for goal in goals:
            if stored := next(self.evidence.facts.earlier(Lookup(goal[0], goal[1:]), NOW), None):
                derivation.need(stored)
            elif not self._as_equality(derivation, goal, NOW):
                self._as_renaming(derivation, goal, NOW)
        derivation.settle()
        last_used: dict[int, EncodedClause] = {}  # by step: facts that came together mostly came from one clause
        while derivation.untraced:
            self._trace(derivation, derivation.untraced.pop(), last_used)
            derivation.settle()
        return derivation

    def _trace(self, derivation: Derivation, stored: Stored, last_used: dict[int, EncodedClause]) -> None:
        fact, step, origin = stored
        # Tables and the answers of queries are stored like axioms.
        if origin is None or fact in self.axioms or (origin == Origin.AXIOM and fact[0] != MAIN):
            return
        if origin == Origin.RULE and fact[1] == fact[3]:
            self._by_rule(derivation, stored, last_used)
        elif self._as_equality(derivation, fact, step):
            return
        elif origin == Origin.REWRITE:
            self._as_renaming(derivation, fact, step)
        elif origin == Origin.CLOSURE:
            derive_path(derivation, stored, self._transitive, self._symmetric)
        else:
            self._by_rule(derivation, stored, last_used)

    def _by_rule(self, derivation: Derivation, stored: Stored, last_used: dict[int, EncodedClause]) -> None:
        bodies = [last_used[stored.step], *self._joined] if stored.step in last_used else self._joined
        if stored not in self._matches:
            found = first_match(self.evidence, bodies, stored.fact, stored.step)
            self._matches[stored] = found or self._by_procedure(stored)
        if found := self._matches[stored]:
            body, match = found
            last_used[stored.step] = body
            instance = Instance.of(body, match.binding)
            derivation.instances.append(instance)
            derivation.use_support(body, match)
            derivation.rename(instance.conclusion, stored.fact)

    def _by_procedure(self, stored: Stored) -> tuple[EncodedClause, Match] | None:
        """A match whose NOTs held when its turn began. A turn takes several steps, and its first is not recorded."""
        bodies = [body for body in self._joined if body.clause.is_procedure]
        most_steps = max((sum(len(clause.premises) + 1 for clause in turn) for turn in self.plan.turns), default=0)
        for start in range(stored.step, max(BEGINNING, stored.step - most_steps), -1):
            if found := first_match(self.evidence, bodies, stored.fact, start, negated_before=start):
                return found
        # A later merge of equal terms can make a fact block that did not then.
        return first_match(self.evidence, bodies, stored.fact, stored.step, negated_before=BEGINNING)

    def _as_equality(self, derivation: Derivation, fact: Fact, before: int) -> bool:
        """Derives the fact if it only says that two names of one class are equal."""
        classes = self.evidence.classes
        context, s, p, o = fact
        equality = classes.predicate if context == MAIN else None
        if equality is None or not classes.all_equal((s, p), (o, equality), before):
            return False
        other = o if o != s else next(classes.others(s, before), None)
        if other is not None:
            derivation.rename(derivation.equate(s, other), fact)
        return other is not None

    def _as_renaming(self, derivation: Derivation, fact: Fact, before: int) -> None:
        def effort(stored: Stored) -> tuple[int, int]:
            return sum(old != new for old, new in zip(stored.fact, fact, strict=True)), stored.step

        forms = [
            stored
            for stored in self.evidence.facts.earlier(Lookup(MAIN, fact[1:], loose=True), before)
            if stored.origin != Origin.REWRITE and self.evidence.classes.all_equal(stored.fact[1:], fact[1:], before)
        ]
        if forms:
            derivation.use(min(forms, key=effort), fact)

    def _shapes(self, shapes: Iterable[Transitivity | Symmetry]) -> Sequence[Shape]:
        found = []
        for shape in shapes:
            alias = shape.alias.name if isinstance(shape, Transitivity) and shape.alias else None
            found.append(Shape(self.bodies[shape.clause], EncodedClause(shape.guard, self.vocabulary), alias))
        return found

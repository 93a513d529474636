"""From the instances of rules that the search has found to the steps that the user sees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rulec.diagnostics import Error
from rulec.explain.display.model import Step, Verdict, named
from rulec.explain.display.paths import is_anchor, written_path
from rulec.explain.presentation import Presentation
from rulec.explain.search.folds import unfolded
from rulec.explain.search.index import Fact
from rulec.explain.search.instances import Instance, shallowest
from rulec.explain.search.tracing import Tracer
from rulec.explain.verdicts import Judge
from rulec.expr.tree import Variable
from rulec.plan.logical.told import is_copy
from rulec.plan.physical.statistics import MAIN
from rulec.rules.model import PATHS, TOLD


class StepBuilder:
    """Proves the goals, which hold."""

    def __init__(self, tracer: Tracer, goals: Sequence[Fact]) -> None:
        self._tracer = tracer
        self._paths = tracer.vocabulary.ids.get(PATHS)
        self._told = tracer.vocabulary.ids.get(TOLD)
        dictionary, instances = tracer.evidence.dictionary, tracer.trace(goals).instances
        mentioned = {*goals, *(fact for instance in instances for fact in instance.premises)}
        self._graphs = graphs = dictionary.explicit(mentioned)
        self._chosen = chosen = shallowest(instances, sorted(graphs.keys() | (mentioned & tracer.axioms.keys())))
        if not all(goal in chosen for goal in goals):
            raise Error(
                "the triple is stored, but its recorded derivation is incomplete",
                hint="run `rulec materialize` again; unless the private tables were edited, this is a fault in rulec",
            )

        used = set(goals)
        for fact, instance in reversed(chosen.items()):
            if instance and fact in used:
                used.update(instance.premises)
        wanted = {term for fact in used for term in (*fact, *graphs.get(fact, ()))} - {MAIN}
        wanted.update(term for fact in used if (instance := chosen[fact]) for term in instance.binding.values())
        self._terms = dictionary.terms(wanted)
        self._steps: dict[Fact, Step] = {}
        for fact, instance in chosen.items():
            if fact in used and fact[0] != self._paths:
                self._steps[fact] = self._derived(fact, instance) if instance else self._leaf(fact)

    def step(self, fact: Fact) -> Step:
        """A path gets one only here, when a rule cites it, since all its beginnings are facts too."""
        if fact not in self._steps:
            s, relation, o = (self._terms[term] for term in fact[1:])
            path, is_turned = written_path(s, relation)
            way = tuple(self._steps[link] for link in self._way(fact))
            triple = (o, path, s) if is_turned else (s, path, o)
            self._steps[fact] = Step("path", triple, premises=way[::-1] if is_turned else way)
        return self._steps[fact]

    def _way(self, path: Fact) -> Iterator[Fact]:
        waiting = [path]
        while waiting:
            fact = waiting.pop()
            if fact[0] == self._paths and (instance := self._chosen[fact]):
                waiting += () if is_anchor(self._terms[fact[2]]) else reversed(instance.premises)
            else:
                yield fact

    def _leaf(self, fact: Fact) -> Step:
        terms = self._terms
        triple = terms[fact[1]], terms[fact[2]], terms[fact[3]]
        if fact in self._graphs:
            return Step("explicit", triple, _graphs=tuple(sorted(terms[graph] for graph in self._graphs[fact])))
        context = None if fact[0] == self._told else terms.get(fact[0])
        return Step("axiom", triple, context, self._tracer.axioms[fact].position)

    def _derived(self, fact: Fact, instance: Instance) -> Step:
        terms = self._terms
        triple, context = (terms[fact[1]], terms[fact[2]], terms[fact[3]]), terms.get(fact[0])
        if fact[0] == self._told:  # a twin stands for the visible triple, and so does a copy of a loaded one
            if is_copy(instance.clause):
                return self.step(instance.premises[0])
            context = None
        if fold := self._tracer.plan.fold_of(instance.clause):
            instance = unfolded(fold, instance, terms)
        rule, conditions = instance.clause.rule, tuple[Verdict, ...]()
        if rule.query:
            return Step("query", triple, context, rule.position, rule)
        binding = {name: terms[term] for name, term in sorted(instance.binding.items())}
        if not rule.bare_variables:
            shown = Presentation(rule)
            binding = named(shown.binding({Variable(name): term for name, term in binding.items()}))
            judge = Judge(self._tracer.evidence, instance.clause, instance.binding, terms)
            conditions = shown.verdicts(judge.verdicts())
        premises = tuple(map(self.step, instance.premises))
        return Step("rule", triple, context, rule.position, rule, binding, premises, conditions=conditions)

"""Gives the premises marked /*[told]*/ only the triples that the rest of a hierarchy follows from.

A classifier concludes a closed hierarchy, and would have to read it all back, since other rules may add to it. So each
clause that can add to it gets a twin, which concludes the same in a context, and the marked premises read that.
Three kinds of clause get none: those marked /*[implied]*/, transitivity, and those that only restate a cycle.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace

from rulec.expr.tree import Filter, Node, Variable
from rulec.plan.logical import shapes
from rulec.plan.logical.clauses import Clause, clauses_of
from rulec.plan.optimisations import Optimisation
from rulec.rdf.terms import Term
from rulec.rules.model import GROUND, TOLD, Atom, Condition, Rule, Unequal, condition_variables

_X, _Y = Variable("x"), Variable("y")
_COPY = "told"


@dataclass(frozen=True)
class Told:
    predicates: Set[Node] = frozenset()  # the marked ones
    rules: Sequence[Rule] = ()  # these and the axioms fill the context
    axioms: Sequence[Atom] = ()

    def read_by(self, clause: Clause) -> Clause:
        """The clause with its marked premises in the context. Transitivity puts a told triple before a path."""
        head = clause.head
        is_linear = _is_path(clause, self.predicates) and not clause.conditions

        def is_told(atom: Atom) -> bool:
            is_first = is_linear and atom.nodes[:2] == head.nodes[:2]
            return atom.p in self.predicates and not atom.context and (atom.told or is_first)

        if not any(map(is_told, clause.premises)):
            return clause
        premises = tuple(replace(atom, context=TOLD) if is_told(atom) else atom for atom in clause.premises)
        return replace(clause, premises=premises, redundant=frozenset())


def told_of(rules: Sequence[Rule], axioms: Sequence[Atom]) -> Told:
    """Nothing is told if a clause that needs a twin can have none."""
    implied = {atom.p for rule in rules for atom in rule.conclusions if atom.implied and isinstance(atom.p, Term)}
    marked = implied and {atom.p for rule in rules for atom in rule.premises if atom.told} & implied
    if not marked:
        return Told()
    visible = (rule for rule in rules if not (rule.consistency or all(atom.context for atom in rule.conclusions)))
    clauses = [clause for rule in visible for clause in clauses_of(rule, frozenset([Optimisation.TAUTOLOGY]))]
    # The predicates that state a cycle of a marked one, as owl:equivalentClass does, with that one.
    cycles = {clause.head.p: p for clause in clauses for p in marked if _restates_cycle(clause, p)}
    predicates = sorted({p for p in (*marked, *cycles) if isinstance(p, Term)}, key=str)
    twins = list(map(_copy, predicates))
    for clause in clauses:
        head = clause.head
        is_restated = head.p in cycles and _restates_cycle(clause, cycles[head.p])
        if head.context or head.implied or is_restated or _is_path(clause, marked):
            continue
        for predicate in (p for p in predicates if head.p == p or isinstance(head.p, Variable)):
            if not _can_have_twin(clause):
                return Told()
            twins += _twin(_unpacking_told(clause, cycles), predicate)
    return Told(marked, twins, [replace(a, context=TOLD) for a in axioms if a.p in predicates and not a.context])


def is_shortcut(clause: Clause) -> bool:
    """Whether it is what became of transitivity. That gives short proofs, but nothing that is not implied too."""
    return not clause.head.context and any(atom.context == TOLD and not atom.told for atom in clause.premises)


def is_copy(clause: Clause) -> bool:
    """Whether it is one that tells the loaded triples."""
    return clause.rule.name == _COPY and clause.rule.position is None


def _is_path(clause: Clause, predicates: Set[Node]) -> bool:
    return clause.head.p in predicates and not clause.head.context and shapes.transitivity(clause) is not None


def _restates_cycle(clause: Clause, predicate: Node) -> bool:
    """`x p y, y p x => x q y`."""
    x, q, y = clause.head.nodes
    cycle = {(x, predicate, y), (y, predicate, x)}
    is_visible = isinstance(q, Term) and q != predicate and not clause.head.context
    return is_visible and cycle <= {atom.nodes for atom in clause.premises if not atom.context}


def _unpacking_told(clause: Clause, cycles: Mapping[Node, Node]) -> Clause:
    """`x q y => x p y`, or `y p x`, tells nothing where q only restates a cycle of p."""
    match clause.premises:
        case [Atom(x, q, y, None) as atom] if clause.head.nodes in ((x, cycles.get(q), y), (y, cycles.get(q), x)):
            return replace(clause, premises=(replace(atom, context=TOLD),))
    return clause


def _can_have_twin(clause: Clause) -> bool:
    filters = (condition for condition in clause.conditions if isinstance(condition, Filter))
    tests_predicate = any(clause.head.p in condition_variables(each) for each in filters)
    return not (clause.fresh or clause.operators or clause.rule.turn or clause.rule.query or tests_predicate)


def _twin(clause: Clause, predicate: Term) -> Iterator[Rule]:
    """For the matches that conclude the predicate. Those that only copy a premise tell nothing."""

    def atom(each: Atom) -> Atom:
        s, p, o = (predicate if node == clause.head.p else node for node in each.nodes)
        return Atom(s, p, o, each.context, position=each.position)

    conditions: list[Condition] = []
    for condition in (*clause.conditions, *clause.shortcuts):
        if clause.head.p not in condition_variables(condition):
            conditions.append(condition)
        elif isinstance(condition, Unequal):
            [other] = {condition.left, condition.right} - {clause.head.p} or {predicate}
            if other == predicate:
                return
            conditions += [Unequal(other, predicate)] if isinstance(other, Variable) else []
    body = (*map(atom, clause.premises), *dict.fromkeys(conditions))
    yield replace(clause.rule, body=body, conclusions=(replace(atom(clause.head), context=TOLD),))


def _copy(predicate: Term) -> Rule:
    return Rule(_COPY, (Atom(_X, predicate, _Y, GROUND),), (Atom(_X, predicate, _Y, TOLD),), bare_variables=True)

"""Writes a clause over ids, and over the representatives of equality classes.

Stored triples stand for all that equality makes of them, so most variables can simply hold representatives. One that a
condition, a context, an operator or a fresh node looks at is split in two: `x` holds the representative and `x'` a
member.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rulec.expr.tree import Filter, Node, Variable, find, literal_operands, substitute
from rulec.plan.logical.clauses import Clause, Nested, variables_of
from rulec.plan.physical.checks import Check, Differ, IdCheck, IsRepresentative, check_of, id_check_of, separates
from rulec.plan.physical.patterns import IdPattern, extent_of
from rulec.plan.physical.statistics import BEGINNING, MAIN, Slot, Slots, Statistics, Window
from rulec.rdf.terms import Term
from rulec.rules.model import Atom, Bind, NotLiteral, Unequal, condition_variables


class BoundAtom(NamedTuple):
    context: int
    slots: Slots

    def ground(self, binding: Mapping[str, int]) -> tuple[int, int, int, int]:
        s, p, o = [slot if isinstance(slot, int) else binding[slot] for slot in self.slots]
        return self.context, s, p, o


class BoundNested(NamedTuple):
    nested: Nested
    slots: Mapping[Variable, str]  # the rule's, for the shared variables and the results


@dataclass
class Vocabulary:
    """The ids of the ruleset's constants, and what equality has made of them."""

    ids: Mapping[Term, int]
    equality: Term | None = None
    merges_literals: bool = False  # whether a literal can be in a class
    representatives: dict[int, int] = field(default_factory=dict)  # of those constants that are in a class
    merged: Set[int] | None = frozenset()  # all that are in a class; None when they are too many to list
    classes: Mapping[int, Set[int]] = field(default_factory=dict)  # by representative, if `merged` is listed
    aliases: Mapping[int, int] = field(default_factory=dict)  # likewise the other members, with their representative

    @property
    def has_classes(self) -> bool:
        return self.merged is None or bool(self.merged)

    def slot(self, node: Node) -> Slot:
        return self.ids[node] if isinstance(node, Term) else node.name

    def atom(self, atom: Atom, slot_of: Callable[[Node], Slot] | None = None) -> BoundAtom:
        """By default with every term and variable as it is written."""
        s, p, o = map(slot_of or self.slot, atom.nodes)
        return BoundAtom(MAIN if atom.context is None else self.ids[atom.context], (s, p, o))

    def premise(self, atom: Atom) -> BoundAtom:
        """With the ids that its facts have."""
        return self.atom(atom, lambda node: self.match(node, atom.context) if isinstance(node, Term) else node.name)

    def match(self, term: Term, context: Term | None = None) -> int:
        """The id that facts have where a premise has this term. Contexts know nothing of equality."""
        return self.ids[term] if context else self.representatives.get(self.ids[term], self.ids[term])


@dataclass(frozen=True)
class BoundClause:
    """A clause over slots."""

    clause: Clause
    premises: tuple[BoundAtom, ...]
    checks: tuple[Check, ...]
    shortcuts: tuple[Check, ...]  # those of the checks that only turn away conclusions that hold already
    fresh_checks: tuple[IdCheck, ...]  # those that have to wait for the fresh nodes
    head: BoundAtom
    outputs: Mapping[Variable, str]
    representatives: Mapping[str, str]  # x from x', where a context binds x'
    members: Mapping[str, tuple[str, int | None]]  # x' from x, and how many members suffice
    equates: bool  # whether it concludes the equality of two variables
    sees_classes: bool  # whether a merge can give it new matches among old facts
    looks_at_terms: bool  # whether a variable has to be split once it may hold a member of a class
    operators: tuple[Bind | BoundNested, ...] = ()  # a Bind's variables now have the names of slots

    def patterns(self, statistics: Statistics, window: Window, *, with_steps: bool = False) -> list[IdPattern]:
        """One for each premise. `with_steps` gives each a variable for its fact's step."""
        return [
            IdPattern(context, slots, statistics, window, f"step {number}" if with_steps else None)
            for number, (context, slots) in enumerate(self.premises)
        ]


def bind(clause: Clause, vocabulary: Vocabulary, statistics: Statistics, *, exact: bool = False) -> BoundClause:
    """`exact` asks for the members in every output, where otherwise a representative would do."""
    head = clause.head
    in_main = set(variables_of(tuple(atom for atom in clause.premises if atom.context is None)))
    in_context = set(variables_of(tuple(atom for atom in clause.premises if atom.context)))
    exact = exact or bool(head.context or clause.fresh)
    equates = not exact and head.p == vocabulary.equality and len({head.s, head.o} & in_main) == 2

    # Two members of one class are equal already, so this constraint may as well compare representatives.
    on_classes = [
        c for c in clause.conditions if equates and isinstance(c, Unequal) and {c.left, c.right} == {head.s, head.o}
    ]
    conditions = [condition for condition in clause.conditions if condition not in on_classes]
    # Where no class has a literal, a representative is one just if its members are.
    on_members = [c for c in conditions if vocabulary.merges_literals or not isinstance(c, NotLiteral)]
    operands = {variable for operator in clause.operators for variable in _operands(operator)}
    looked_at = in_context.union(*map(condition_variables, on_members), clause.outputs if exact else (), operands)
    if not vocabulary.merges_literals:
        looked_at.difference_update(
            x for c in conditions if isinstance(c, Filter) for x in literal_operands(c.expression)
        )
    split = _may_be_merged(clause, looked_at & in_main, vocabulary, statistics) if vocabulary.has_classes else set()

    def member(node: Node) -> Slot:
        return f"{node}'" if node in split else vocabulary.slot(node)

    def concluded(node: Node) -> Slot:
        return member(node) if exact else vocabulary.slot(node)

    def enough(variable: Variable) -> int | None:
        """Among n + 1 members of a kind, one differs from any n terms."""
        own = [condition for condition in conditions if variable in condition_variables(condition)]
        needs_all = (exact and variable in clause.outputs) or any(isinstance(c, Filter) for c in own)
        return None if needs_all or variable in operands else len(own) + 1

    def as_slot(variable: Variable) -> Variable:
        return Variable(str(member(variable)))

    def on_slots(operator: Bind | Nested) -> Bind | BoundNested:
        if isinstance(operator, Nested):
            return BoundNested(operator, {variable: as_slot(variable).name for variable in _operands(operator)})
        return Bind(as_slot(operator.variable), substitute(operator.expression, as_slot), operator.position)

    checks = [check_of(condition, member) for condition in conditions]
    shortcuts: list[Check] = []
    for shortcut in (Differ(str(concluded(c.left)), concluded(c.right)) for c in (*on_classes, *clause.shortcuts)):
        if not any(separates(check, shortcut.slot, shortcut.other) for check in checks + shortcuts):
            shortcuts.append(shortcut)
    constants = [node for atom in clause.premises if not atom.context for node in atom.nodes if isinstance(node, Term)]
    ordered = [variable for variable in clause.bound if variable in split]
    return BoundClause(
        clause,
        premises=tuple(vocabulary.atom(a, member) if a.context else vocabulary.premise(a) for a in clause.premises),
        checks=tuple(dict.fromkeys(checks + shortcuts)),
        shortcuts=tuple(shortcuts),
        fresh_checks=tuple(id_check_of(constraint, concluded) for constraint in clause.fresh_conditions),
        head=vocabulary.atom(head, concluded),
        outputs={variable: str(concluded(variable)) for variable in clause.outputs},
        representatives={v.name: str(member(v)) for v in ordered if v in in_context},
        members={str(member(v)): (v.name, enough(v)) for v in ordered if v not in in_context},
        equates=equates,
        sees_classes=bool(split) or any(vocabulary.ids[term] in vocabulary.representatives for term in constants),
        looks_at_terms=bool(looked_at & in_main),
        operators=tuple(map(on_slots, clause.operators)),
    )


def _operands(operator: Bind | Nested) -> tuple[Variable, ...]:
    """The variables of the rule that it reads or binds."""
    return (*operator.shared, *operator.results) if isinstance(operator, Nested) else tuple(find(operator, Variable))


def on_representatives(bound: BoundClause) -> BoundClause:
    """Passes over the facts that a merge has outdated. Matching them is sound, and in small joins cheaper than this."""
    slots = dict.fromkeys(slot for context, slots in bound.premises if context == MAIN for slot in slots)
    return replace(bound, checks=bound.checks + tuple(IsRepresentative(s) for s in slots if isinstance(s, str)))


def with_merged_matches(bound: BoundClause) -> BoundClause:
    """Also finds the matches whose terms have merged since they were first made, and which now look idle."""
    return replace(bound, checks=tuple(check for check in bound.checks if check not in bound.shortcuts))


def _may_be_merged(
    clause: Clause, variables: set[Variable], vocabulary: Vocabulary, statistics: Statistics
) -> set[Variable]:
    """Those of the variables that no premise confines to terms outside all classes."""
    if vocabulary.merged is None:
        return variables
    suspects = set(variables)
    for atom in clause.premises:
        if suspects.isdisjoint(atom.nodes):
            continue
        context, slots = vocabulary.premise(atom)
        extent = extent_of(IdPattern(context, slots, statistics, Window(BEGINNING, statistics.summary(context).latest)))
        segments = extent.segments
        for place, node in enumerate(atom.nodes):
            if node not in suspects:
                continue
            if place == 1:
                clear = vocabulary.merged.isdisjoint(extent.predicates)
            elif place == 2:
                clear = all(b.per_object is not None and vocabulary.merged.isdisjoint(b.per_object) for b in segments)
            else:
                clear = all(
                    b.triples is not None and vocabulary.merged.isdisjoint([t[0] for t in b.triples]) for b in segments
                )
            if clear:
                suspects -= {node}
    return suspects

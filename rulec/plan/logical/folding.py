"""Folds many rules that differ only in their constants into one rule and a table of those constants."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from rulec.expr.tree import Node, Variable
from rulec.plan.logical import shapes
from rulec.plan.logical.clauses import clauses_of
from rulec.rdf.terms import Term
from rulec.rules.model import Atom, Condition, Rule, renamed
from rulec.rules.tables import constant_table

FEWEST_FOLDED = 32  # fewer run as fast one by one, and their SQL reads better


@dataclass(frozen=True, eq=False)
class Fold:
    rule: Rule
    axioms: Sequence[Atom]  # the table
    variables: tuple[Variable, ...]  # its columns
    members: Mapping[tuple[Term, ...], Rule]  # by their row


def folded(rules: Sequence[Rule]) -> tuple[list[Rule], list[Fold]]:
    """The rules that stay as they are, and the folds. Those that share their predicates too are folded first."""
    folds: list[Fold] = []
    remaining = list(rules)
    for keeps_predicates in (True, False):
        if len(remaining) < FEWEST_FOLDED:
            break
        groups: dict[Hashable, list[Rule]] = defaultdict(list)
        for rule in remaining:
            is_marked = any(atom.told or atom.implied for atom in (*rule.premises, *rule.conclusions))
            if not (rule.consistency or rule.turn or rule.operators or is_marked):
                groups[_form(rule, keeps_predicates)].append(rule)
        taken: set[int] = set()
        for group in groups.values():
            if len(group) >= FEWEST_FOLDED and _is_plain(group[0]) and (fold := _fold(group)):
                folds.append(fold)
                taken.update(map(id, group))
        remaining = [rule for rule in remaining if id(rule) not in taken]
    return remaining, folds


def _form(rule: Rule, keeps_predicates: bool) -> Hashable:
    """Equal for rules that differ only in the names of their variables and in the constants of their atoms."""
    numbers: dict[Node, int] = {}

    def number(node: Node) -> int:
        return numbers.setdefault(node, len(numbers))

    def atom(each: Atom) -> Hashable:
        s, o = (None if isinstance(end, Term) else number(end) for end in (each.s, each.o))
        # Which predicates are the same decides a rule's shape.
        is_constant = isinstance(each.p, Term)
        p = each.p if is_constant and (keeps_predicates or each.context) else (is_constant, number(each.p))
        return s, p, o, each.context, each.guards and conditions(each.guards)

    def conditions(written: Sequence[Condition]) -> Hashable:
        return tuple([renamed(each, lambda variable: Variable(str(number(variable)))) for each in written])

    return tuple(map(atom, rule.premises)), tuple(map(atom, rule.conclusions)), conditions(rule.conditions)


def _is_plain(rule: Rule) -> bool:
    """A fresh node is named after its rule, and a shape has a better algorithm."""
    clauses = clauses_of(rule, frozenset())
    return not any(clause.fresh or shapes.transitivity(clause) or shapes.symmetry(clause) for clause in clauses)


def _fold(group: Sequence[Rule]) -> Fold | None:
    first = group[0]
    written = [[node for atom in (*rule.premises, *rule.conclusions) for node in atom.nodes] for rule in group]
    variables: dict[tuple[Node, ...], Variable] = {}

    def general(column: tuple[Node, ...]) -> Node:
        if isinstance(column[0], Variable) or len(set(column)) == 1:
            return column[0]
        return variables.setdefault(column, Variable(f"#constant {len(variables) + 1}"))

    nodes = iter(map(general, zip(*written, strict=True)))

    def generalised(atoms: Sequence[Atom]) -> Iterator[Atom]:
        return (replace(atom, s=next(nodes), p=next(nodes), o=next(nodes), cut=False) for atom in atoms)

    premises, conclusions = tuple(generalised(first.premises)), tuple(generalised(first.conclusions))
    if not variables:
        return None
    rows = [tuple(node for node in row if isinstance(node, Term)) for row in zip(*variables, strict=True)]
    members = dict(zip(reversed(rows), reversed(group), strict=True))
    table = constant_table([*variables.values()], list(dict.fromkeys(rows)))
    name = f"{first.name} and {len(group) - 1:,} like it"
    rule = Rule(name, (*table.premises, *premises, *first.conditions), conclusions, position=first.position)
    return Fold(rule, table.axioms, tuple(variables.values()), members)

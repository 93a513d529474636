"""Which clause can feed which: a conclusion has to unify with a premise without breaking a constraint."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

from rulec.plan.clauses import Clause
from rulec.rules.model import Atom, Node, NotBlank, Unequal, Variable
from rulec.terms import Term


def feeders(clauses: Sequence[Clause]) -> dict[Clause, list[list[Clause]]]:
    """For each clause and each of its premises, the clauses whose conclusions can match there."""
    by_context: dict[Term | None, list[Clause]] = defaultdict(list)
    by_predicate: dict[tuple[Term | None, Node | None], list[Clause]] = defaultdict(list)
    for clause in clauses:
        predicate = None if isinstance(clause.head.p, Variable) else clause.head.p
        by_context[clause.head.context].append(clause)
        by_predicate[clause.head.context, predicate].append(clause)

    def candidates(premise: Atom) -> list[Clause]:
        if isinstance(premise.p, Variable):
            return by_context[premise.context]
        return by_predicate[premise.context, premise.p] + by_predicate[premise.context, None]

    return {
        clause: [[other for other in candidates(atom) if can_feed(other, clause, atom)] for atom in clause.premises]
        for clause in clauses
    }


def _repeats(atom: Atom) -> bool:
    return atom.s == atom.o or atom.p in (atom.s, atom.o)


def can_feed(producer: Clause, consumer: Clause, premise: Atom) -> bool:
    pairs = list(zip(producer.head.nodes, premise.nodes, strict=True))
    if producer.head.context != premise.context:
        return False
    if any(a != b and isinstance(a, Term) and isinstance(b, Term) for a, b in pairs):
        return False
    if not (
        producer.conditions or consumer.conditions or producer.fresh or _repeats(producer.head) or _repeats(premise)
    ):
        return True

    # A producer's variable is its name and a consumer's a tuple of that. Terms and fresh nodes are themselves.
    fresh: dict[Node, Hashable] = {node.variable: node for node in producer.fresh}
    parent: dict[Hashable, Hashable] = {}

    def value(node: Node, produced: bool) -> Hashable:
        key = node if isinstance(node, Term) else fresh.get(node, node.name) if produced else (node.name,)
        while key in parent:
            key = parent[key]
        return key

    def is_open(key: Hashable) -> bool:
        return type(key) in (str, tuple)

    for concluded, matched in pairs:
        left, right = value(concluded, True), value(matched, False)
        if left == right:
            continue
        if is_open(left):
            parent[left] = right
        elif is_open(right):
            parent[right] = left
        else:
            return False

    for clause, produced in ((producer, True), (consumer, False)):
        for condition in clause.conditions:
            match condition:
                case Unequal(a, b) if value(a, produced) == value(b, produced):
                    return False
                case NotBlank(variable) if value(variable, produced) in fresh.values():
                    return False
    return True

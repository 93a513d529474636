"""Which clause can feed which: a conclusion has to unify with a premise without breaking a constraint."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import product
from typing import assert_never

from rulec.expr.tree import Filter, Node, Variable
from rulec.plan.logical.clauses import Clause, new_node
from rulec.rdf.terms import Term
from rulec.rules.model import Atom, NotBlank, NotLiteral, Unequal, condition_nodes, condition_variables

_ANY = "a variable"


def feeders(clauses: Sequence[Clause]) -> dict[Clause, list[list[Clause]]]:
    """For each premise of each clause and of each body nested in one, the clauses whose conclusions can match there."""
    # Each clause is filed under its own predicate and object, and under None for a premise that takes any.
    index: dict[Hashable, list[Clause]] = defaultdict(list)
    for clause in clauses:
        predicate, obj = (node if isinstance(node, Term) else _ANY for node in clause.head.nodes[1:])
        for key in product([clause.head.context], (predicate, None), (obj, None)):
            index[key].append(clause)

    def candidates(premise: Atom) -> list[Clause]:
        predicates, objects = ((node, _ANY) if isinstance(node, Term) else (None,) for node in premise.nodes[1:])
        return [clause for key in product([premise.context], predicates, objects) for clause in index.get(key, ())]

    is_fussy = {clause: _may_clash(clause.head, clause) or bool(_new_nodes(clause)) for clause in clauses}
    forms: dict[Hashable, int] = {}
    form_of = {clause: forms.setdefault(_form(clause.head, clause), len(forms)) for clause in clauses}
    verdicts: dict[Hashable, dict[int, bool]] = defaultdict(dict)

    def feeding(consumer: Clause, premise: Atom) -> list[Clause]:
        """Unification is slow, and seldom has more to say than the index."""
        is_plain = not _may_clash(premise, consumer)
        known = verdicts[_form(premise, consumer)]

        def feeds(producer: Clause) -> bool:
            if (form := form_of[producer]) not in known:
                known[form] = (is_plain and not is_fussy[producer]) or can_feed(producer, consumer, premise)
            return known[form]

        return list(filter(feeds, candidates(premise)))

    consumers = (*clauses, *(nested.body for clause in clauses for nested in clause.nested))
    return {clause: [feeding(clause, atom) for atom in clause.premises] for clause in dict.fromkeys(consumers)}


def _new_nodes(clause: Clause) -> list[Variable]:
    return [*(node.variable for node in clause.fresh), *filter(None, map(new_node, clause.operators))]


def _constraints(atom: Atom, clause: Clause) -> list[Unequal | NotBlank]:
    """Those that unifying the atom can break."""
    breakable = (condition for condition in clause.conditions if isinstance(condition, Unequal | NotBlank))
    return [condition for condition in breakable if condition_variables(condition) <= set(atom.variables)]


def _form(atom: Atom, clause: Clause) -> Hashable:
    """All that unification depends on."""

    def place(node: Node) -> Term | int:
        return node if isinstance(node, Term) else atom.nodes.index(node)

    constraints = frozenset(tuple(map(place, condition_nodes(each))) for each in _constraints(atom, clause))
    new = frozenset(place(node) for node in _new_nodes(clause) if node in atom.nodes)
    return *map(place, atom.nodes), atom.context, constraints, new


def _may_clash(atom: Atom, clause: Clause) -> bool:
    """Whether an atom can fail to unify with another that agrees with it on context, predicate and object."""
    return bool(_constraints(atom, clause)) or isinstance(atom.s, Term) or len(set(atom.nodes)) < 3


def can_feed(producer: Clause, consumer: Clause, premise: Atom) -> bool:
    pairs = list(zip(producer.head.nodes, premise.nodes, strict=True))
    if producer.head.context != premise.context:
        return False
    if any(a != b and isinstance(a, Term) and isinstance(b, Term) for a, b in pairs):
        return False

    # A producer's variable is its name and a consumer's a tuple of that. Terms and fresh nodes are themselves.
    fresh: dict[Node, Hashable] = {variable: variable for variable in _new_nodes(producer)}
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
                case Unequal(a, b):
                    is_broken = value(a, produced) == value(b, produced)
                case NotBlank(variable):
                    is_broken = value(variable, produced) in fresh.values()
                case NotLiteral() | Filter():
                    is_broken = False  # or might be, but a dependency too many costs only time
                case _:
                    assert_never(condition)
            if is_broken:
                return False
    return True

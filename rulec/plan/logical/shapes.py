"""Recognises, from their form alone, the clauses that have a better algorithm than joining them as written."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

from rulec.expr.tree import Node, Variable
from rulec.plan.logical.clauses import Clause, variables_of
from rulec.rdf.terms import Term
from rulec.rules.model import Atom, Condition, NotLiteral, Unequal, condition_variables

_ROLES = {"symmetry", "s", "p", "o"}


@dataclass(frozen=True, eq=False)
class Transitivity:
    """`x p y, y p z => x p z`, for each p that the other premises allow."""

    clause: Clause
    guard: Clause  # concludes `p p p` for those p
    loops: bool  # whether it concludes `x p x` on a cycle
    # A clause with `y q z`, say, is transitivity only where this variable is p. Elsewhere it runs as usual.
    alias: Variable | None = None


@dataclass(frozen=True, eq=False)
class Symmetry:
    """`x p y => y p x`, for each p that the other premises allow."""

    clause: Clause
    guard: Clause


class Propagation(NamedTuple):
    """`n a x, x p y => n a y`, either way round: the numbers of the two premises, and x."""

    carrier: int
    path: int
    start: Variable


@dataclass(frozen=True, eq=False)
class Equality:
    """An equivalence whose members replace each other as subject, predicate and object."""

    predicate: Term
    clauses: tuple[Clause, ...]  # all that one representative for each class makes unnecessary
    merges_literals: bool  # if not, a triple that equates a literal is a fact like any other


def transitivity(clause: Clause) -> Transitivity | None:
    if found := _as_written(clause):
        return found
    p = clause.head.p
    # A condition or a context could tell two names of one predicate apart.
    looked_at = {*clause.head.nodes}.union(*map(condition_variables, clause.conditions))
    looked_at.update(variables_of(tuple(atom for atom in clause.premises if atom.context)))
    may_differ = isinstance(p, Variable) and _is_plain(clause) and not clause.head.context
    for alias in (atom.p for atom in clause.premises if may_differ):
        if isinstance(alias, Variable) and alias not in looked_at:
            premises = (_substituted(atom, alias, p) for atom in clause.premises)
            if found := _as_written(Clause(clause.rule, tuple(premises), clause.conditions, clause.head)):
                return replace(found, clause=clause, alias=alias)
    return None


def _substituted(atom: Atom, old: Variable, new: Node) -> Atom:
    s, p, o = (new if node == old else node for node in atom.nodes)
    return replace(atom, s=s, p=p, o=o)


def _as_written(clause: Clause) -> Transitivity | None:
    x, _, z = clause.head.nodes
    for first, second in permutations(_edges(clause), 2):
        y = first.o
        if (first.s, second.s, second.o) != (x, y, z):
            continue
        if guard := _guard(clause, (first, second), (x, y, z)):
            return Transitivity(clause, guard, loops=frozenset((x, z)) not in _unequal_pairs(clause))
    return None


def symmetry(clause: Clause) -> Symmetry | None:
    y, _, x = clause.head.nodes
    for edge in _edges(clause):
        if (edge.s, edge.o) == (x, y) and (guard := _guard(clause, (edge,), (x, y))):
            return Symmetry(clause, guard)
    return None


def propagation(clause: Clause) -> Propagation | None:
    """It may take a path of p one edge at a time, as nothing else in the clause looks at x or y."""
    head = clause.head
    for (i, carrier), (j, path) in permutations(enumerate(clause.premises if _is_plain(clause) else ()), 2):
        moved = [(old, new) for old, new in zip(carrier.nodes, head.nodes, strict=True) if old != new]
        if carrier.context != head.context or len(moved) != 1:
            continue
        [ends] = moved
        others = [node for atom in clause.premises for node in atom.nodes if node in ends]
        is_blocked = any(
            not condition_variables(condition).isdisjoint(ends)
            and not (isinstance(condition, Unequal) and {condition.left, condition.right} == set(ends))
            for condition in clause.conditions
        )
        fits = {path.s, path.o} == set(ends) and len(others) == 3
        if fits and isinstance(ends[0], Variable) and _distinct_variables(ends) and not is_blocked:
            return Propagation(i, j, ends[0])
    return None


def equality(clauses: Sequence[Clause]) -> Equality | None:
    """The first predicate that has symmetry and all three substitutions. Any other runs as written."""
    for_all: dict[Term, dict[Clause, str]] = defaultdict(dict)
    for_resources: dict[Term, dict[Clause, str]] = defaultdict(dict)
    for clause in clauses:
        if (
            any(atom.context for atom in (clause.head, *clause.premises))
            or clause.premises[2:]
            or not _is_plain(clause)
        ):
            continue
        spared = {condition.variable for condition in clause.conditions if isinstance(condition, NotLiteral)}
        others = tuple(condition for condition in clause.conditions if not isinstance(condition, NotLiteral))
        if found := _role(replace(clause, conditions=others)):
            predicate, role = found
            equated = {node for atom in clause.premises if atom.p == predicate for node in (atom.s, atom.o)}
            if not spared or spared == equated:
                (for_resources if spared else for_all)[predicate][clause] = role
    for predicate, roles in for_all.items():
        present = set(roles.values())
        if "transitivity" in present:
            present |= {role.removesuffix(" of others") for role in present}
        if present >= _ROLES:
            return Equality(predicate, (*roles, *for_resources[predicate]), merges_literals=True)
    for predicate, roles in for_resources.items():
        if set(roles.values()) >= _ROLES:
            return Equality(predicate, tuple(roles), merges_literals=False)
    return None


def _role(clause: Clause) -> tuple[Term, str] | None:
    """The predicate whose equality the clause is part of, and which part."""
    if found := _substitution(clause):
        return found
    if not isinstance(clause.head.p, Term):
        return None
    if (symmetric := symmetry(clause)) and not symmetric.guard.premises:
        return clause.head.p, "symmetry"
    if (transitive := _as_written(clause)) and not transitive.guard.premises:
        return clause.head.p, "transitivity" if transitive.loops else "transitivity without loops"
    return None


def _substitution(clause: Clause) -> tuple[Term, str] | None:
    """Matches `old same new, s p o => s p o` with `new` in the place of `old`; gives the predicate and the place."""
    if len(clause.premises) != 2 or clause.fresh:
        return None
    for link, fact in permutations(clause.premises):
        changed = [place for place in range(3) if fact.nodes[place] != clause.head.nodes[place]]
        if not isinstance(link.p, Term) or len(changed) != 1:
            continue
        old, new = fact.nodes[changed[0]], clause.head.nodes[changed[0]]
        if not _distinct_variables((*fact.nodes, new)) or {link.s, link.o} != {old, new}:
            continue
        others = _unequal_pairs(clause) - {frozenset((old, new))}
        if not all(isinstance(condition, Unequal) for condition in clause.conditions):
            continue
        if not others:
            return link.p, "spo"[changed[0]]
        # Rulesets often leave the equality's own triples to a rule of transitivity.
        if others == {frozenset((fact.p, link.p))} and changed[0] != 1:
            return link.p, "spo"[changed[0]] + " of others"
    return None


def _is_plain(clause: Clause) -> bool:
    return not (clause.fresh or clause.operators or clause.is_procedure)


def _edges(clause: Clause) -> list[Atom]:
    """The premises over the relation that the clause concludes."""
    relation = (clause.head.context, clause.head.p)
    return [atom for atom in clause.premises if _is_plain(clause) and (atom.context, atom.p) == relation]


def _guard(clause: Clause, edges: tuple[Atom, ...], nodes: tuple[Node, ...]) -> Clause | None:
    """The rest of the clause, if it says nothing about the nodes but that some of them differ."""
    predicate = clause.head.p
    rest = tuple(atom for atom in clause.premises if atom not in edges)
    if not _distinct_variables(nodes) or set(nodes) & {predicate, *variables_of(rest)}:
        return None
    conditions: list[Condition] = []
    for condition in clause.conditions:
        if condition_variables(condition).isdisjoint(nodes):
            conditions.append(condition)
        elif not (isinstance(condition, Unequal) and len({condition.left, condition.right} & set(nodes)) == 2):
            return None
    if isinstance(predicate, Variable) and predicate not in variables_of(rest):
        rest += edges[:1]
    return Clause(clause.rule, rest, tuple(conditions), Atom(predicate, predicate, predicate, clause.head.context))


def _distinct_variables(nodes: tuple[Node, ...]) -> bool:
    return len({node for node in nodes if isinstance(node, Variable)}) == len(nodes)


def _unequal_pairs(clause: Clause) -> set[frozenset[Node]]:
    return {frozenset((c.left, c.right)) for c in clause.conditions if isinstance(c, Unequal)}

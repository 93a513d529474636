"""The join tree of a whole body: joins, equality classes and filters, and between those its operators in order."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from math import prod
from typing import TypeVar

from rulec.expr.tree import Call, Filter, ValueTest, Variable, datatype_operands, find, literal_operands
from rulec.plan.logical.clauses import Nested
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause, BoundNested
from rulec.plan.physical.checks import Check, HasKind, IdCheck
from rulec.plan.physical.joins import (
    AntiJoin,
    Extended,
    Filtered,
    Grouped,
    JoinTree,
    Members,
    Reused,
    Scan,
    join_all,
    price,
    work,
)
from rulec.rdf.terms import XSD, literal
from rulec.rules.model import Bind, Group

MemberSlots = Mapping[str, tuple[str, int | None]]  # as `BoundClause.members`
# The body of a NOT or a GROUP, with all its outputs exact, and a scan for each premise. None if it has no match.
NestedScans = Callable[[Nested], tuple[BoundClause, Sequence[Scan]] | None]

_Leaf = TypeVar("_Leaf", bound=JoinTree)
_ZERO = literal("0", XSD + "integer")


@dataclass(frozen=True)
class BodyPlanner:
    nested_scans: NestedScans | None = None
    reorder: bool = True
    can_reuse: bool = True  # whether rows that are read twice are computed once

    def tree(self, bound: BoundClause, leaves: Sequence[JoinTree], checks: Sequence[Check]) -> JoinTree | None:
        """Before each operator come the leaves that are connected with it. None if nothing can match."""
        waiting, unchecked, members = list(leaves), list(checks), dict(bound.members)
        outputs = set(bound.outputs.values())
        done: list[JoinTree] = []
        for number, operator in enumerate(bound.operators):
            required, helpful = _inputs(operator)
            joined = [*done, *take_connected(waiting, required.union(*(tree.distinct for tree in done)), members)]
            for key in helpful:
                joined = joined or take_connected(waiting, {key}, members)
            known = set().union(*(tree.distinct for tree in joined))
            expanded = {name: members.pop(name) for name in list(members) if members[name][0] in known}
            known |= expanded.keys()
            now = [check for check in unchecked if check.variables <= known]
            unchecked = [check for check in unchecked if check not in now]
            needed = outputs.union(
                *map(_slots, bound.operators[number:]),
                *(check.variables for check in unchecked),
                *(leaf.distinct for leaf in waiting),
            )
            rows = _conjunction(joined, now, expanded, needed & known, reorder=self.reorder)
            if (applied := self._apply(rows, operator)) is None:
                return None
            done = applied
        return _conjunction([*done, *waiting], unchecked, members, outputs, reorder=self.reorder)

    def _apply(self, rows: JoinTree, operator: Bind | BoundNested) -> list[JoinTree] | None:
        """Trees whose join is the result."""
        if isinstance(operator, Bind):
            return [_extended(rows, operator)]
        assert self.nested_scans is not None
        nested, slots = operator
        group = nested.literal if isinstance(nested.literal, Group) else None
        found = self.nested_scans(nested)
        inner, is_correlated = self._inner(*found, rows, operator) if found else (None, False)
        outer: JoinTree = (
            _reused(rows, {name: name for name in rows.distinct}, is_first=True) if is_correlated else rows
        )
        if found is None or inner is None:
            return _with_empty_group(outer, group, slots) if group else [outer]
        outputs = found[0].outputs
        keys = {slots[variable]: outputs[variable] for variable in nested.shared}
        if group is None:
            return [AntiJoin(rows=rows.rows, distinct=dict(rows.distinct), source=outer, excluded=inner, names=keys)]
        results = {
            slots[name]: replace(of, argument=Variable(outputs[of.argument]))
            if isinstance(of.argument, Variable)
            else of
            for name, of in group.results
        }
        if not group.keys and not results:
            return [outer]
        size = min(inner.rows, prod(inner.distinct[name] for name in keys.values()))
        distinct = {key: inner.distinct[name] for key, name in keys.items()} | dict.fromkeys(results, size)
        grouped = Grouped(
            rows=size, distinct=distinct, source=inner, keys=keys, results=results, needs_match=bool(group.keys)
        )
        return [outer, grouped]

    def _inner(
        self, bound: BoundClause, scans: Sequence[Scan], rows: JoinTree, operator: BoundNested
    ) -> tuple[JoinTree | None, bool]:
        """The nested body's tree, and whether it starts from the rule's rows, as it must if they bind its inputs."""
        nested, slots = operator
        names = {bound.outputs[v]: slots[v] for v in nested.shared if slots[v] in rows.distinct}

        def plan(*given: JoinTree) -> JoinTree | None:
            copies = (replace(scan, distinct=dict(scan.distinct)) for scan in scans)
            return self.tree(bound, [*given, *copies], bound.checks)

        if not nested.inputs and not (names and self.can_reuse):
            return plan(), False
        correlated = plan(_reused(rows, names, is_first=False))
        alone = None if nested.inputs else plan()
        if alone and correlated and _cost(alone) <= _cost(correlated) + tuning.CHEAP:
            return alone, False
        return correlated, True


def are_literals(checks: Sequence[Check]) -> list[HasKind]:
    """The part of the filters that ids can decide."""
    operands = (x for check in checks if isinstance(check, Filter) for x in literal_operands(check.expression))
    return [HasKind(name, ("literal",)) for name in sorted({x.name for x in operands if isinstance(x, Variable)})]


def _cost(tree: JoinTree) -> float:
    """The rows that it gives are hashed, which takes several times as long as reading them."""
    return work(tree) + 4 * tree.rows


def _slots(operator: Bind | BoundNested) -> set[str]:
    if isinstance(operator, Bind):
        return {variable.name for variable in find(operator, Variable)}
    return set(operator.slots.values())


def _inputs(operator: Bind | BoundNested) -> tuple[set[str], list[str]]:
    """The slots that have to be bound first, and those that narrow a group if they are."""
    if isinstance(operator, Bind):
        return {variable.name for variable in find(operator.expression, Variable)}, []
    nested, slots = operator
    required = nested.inputs if isinstance(nested.literal, Group) else nested.shared
    return {slots[variable] for variable in required}, [slots[variable] for variable in nested.shared]


def take_connected(leaves: list[_Leaf], slots: Set[str], members: MemberSlots) -> list[_Leaf]:
    reached, taken = {*slots, *(members[slot][0] for slot in slots if slot in members)}, []
    while near := [leaf for leaf in leaves if not reached.isdisjoint(leaf.distinct)]:
        taken += near
        leaves[:] = [leaf for leaf in leaves if leaf not in near]
        reached.update(*(leaf.distinct for leaf in near))
    return taken


def _reused(rows: JoinTree, names: Mapping[str, str], *, is_first: bool) -> Reused:
    distinct = {name: rows.distinct[source] for name, source in names.items()}
    size = min(rows.rows, prod(distinct.values()))
    return Reused(rows=size, distinct=distinct, unique=not is_first, source=rows, names=names, is_first=is_first)


def _extended(rows: JoinTree, bind: Bind) -> Extended:
    values = prod(rows.distinct[variable.name] for variable in set(find(bind.expression, Variable)))
    distinct = {bind.variable.name: min(rows.rows, values)} | rows.distinct
    return Extended(rows=rows.rows, distinct=distinct, source=rows, bind=bind)


def _with_empty_group(rows: JoinTree, group: Group, slots: Mapping[Variable, str]) -> list[JoinTree] | None:
    if group.keys or any(of.function in ("MIN", "MAX") for _, of in group.results):
        return None
    for variable, _ in group.results:
        rows = _extended(rows, Bind(Variable(slots[variable]), _ZERO))
    return [rows]


def _conjunction(
    leaves: Sequence[JoinTree], checks: Sequence[Check], members: MemberSlots, outputs: Set[str], *, reorder: bool
) -> JoinTree:
    """Reads the dictionary when the rows are fewest: after the joins and, where it can, before classes are expanded."""
    filters = [check for check in checks if isinstance(check, Filter)]
    on_ids = [*(check for check in checks if not isinstance(check, Filter)), *are_literals(filters)]
    members = dict(members)
    given = members.keys() & {name for leaf in leaves for name in leaf.distinct}
    leaves = [_expand_early(_only_datatypes(leaf, filters), members, on_ids, given) for leaf in leaves]
    early = [check for check in on_ids if check.variables.isdisjoint(members)]
    late = [check for check in on_ids if check not in early]
    before = [check for check in filters if check.variables.isdisjoint(members)]
    after = [check for check in filters if check not in before]

    to_filter = {*outputs}.union(*(check.variables for check in after))
    to_expand = to_filter.union(*(check.variables for check in late), (source for source, _ in members.values()))
    tree = join_all(leaves, early, to_expand.union(*(c.variables for c in before)), price if reorder else None)
    if members or filters:
        tree.unique = bool(filters)
    tree = _filtered(tree, before, to_expand - members.keys())
    if members:
        distinct = {name: tree.distinct[members[name][0] if name in members else name] for name in sorted(to_filter)}
        tree = Members(rows=tree.rows, distinct=distinct, checks=late, source=tree, members=members)
    return _filtered(tree, after, outputs)


def _filtered(tree: JoinTree, filters: Sequence[Filter], outputs: Set[str]) -> JoinTree:
    if not filters:
        return tree
    distinct = {name: tree.distinct[name] for name in sorted(outputs)}
    literals = {check.slot for check in are_literals(filters)}
    return Filtered(rows=tree.rows, distinct=distinct, source=tree, filters=filters, literals=literals)


def _only_datatypes(leaf: JoinTree, filters: Sequence[Filter]) -> JoinTree:
    """Drops unsupported datatypes, of which an ontology may declare hundreds, before each meets every literal."""
    operands = (x for check in filters for x in datatype_operands(check.expression) if isinstance(x, Variable))
    tests = [Filter(Call(ValueTest.SUPPORTED, (x,))) for x in operands if leaf.distinct.keys() == {x.name}]
    if not tests or leaf.rows <= tuning.FEW_DATATYPES:
        return leaf
    distinct = dict.fromkeys(leaf.distinct, float(tuning.FEW_DATATYPES))
    return Filtered(rows=tuning.FEW_DATATYPES, distinct=distinct, source=leaf, filters=tests, literals=set())


def _expand_early(
    leaf: JoinTree, members: dict[str, tuple[str, int | None]], checks: Sequence[IdCheck], given: Set[str]
) -> JoinTree:
    """Takes out of `members` those that another leaf has `given`, or that a check of this leaf alone looks at."""
    within_reach = {name for name, (source, _) in members.items() if source in leaf.distinct}
    wanted = {*given}.union(*(c.variables for c in checks if c.variables <= within_reach | leaf.distinct.keys()))
    own = {name: members.pop(name) for name in sorted(within_reach & wanted)}
    if not own:
        return leaf
    leaf.checks = [*leaf.checks, *(check for check in checks if check.variables <= leaf.distinct.keys())]
    distinct = leaf.distinct | {name: leaf.distinct[source] for name, (source, _) in own.items()}
    return Members(rows=leaf.rows, distinct=distinct, source=leaf, members=own)

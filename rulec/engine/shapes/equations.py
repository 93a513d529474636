"""Makes a hash join of a product whose two sides a filter equates. The filter still runs, on far fewer pairs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rulec.engine.shapes.hubs import NewTable
from rulec.expr.tree import Call, Expression, Variable, conjuncts, find
from rulec.expr.types import types_in_dictionary
from rulec.plan.physical import tuning
from rulec.plan.physical.bodies import MemberSlots
from rulec.plan.physical.joins import Filtered, Join, JoinTree, Members, TableRows
from rulec.sql.build import select, subquery
from rulec.sql.lowering.joins import Lowering
from rulec.sql.lowering.names import column_name

_HASH = "hash key"


def with_hash_keys(lowering: Lowering, new_table: NewTable, tree: Filtered) -> Filtered:
    tests = (test for check in tree.filters for test in conjuncts(check.expression))
    sides = [t.arguments for t in tests if isinstance(t, Call) and t.function in ("=", "SAMETERM")]
    members = tree.source.members if isinstance(tree.source, Members) else {}
    keying = _Keying(lowering, new_table, [pair for a, b in sides for pair in ((a, b), (b, a))], members)
    return replace(tree, source=keying.applied(tree.source)) if sides else tree


@dataclass(frozen=True)
class _Keying:
    lowering: Lowering
    new_table: NewTable
    equations: list[tuple[Expression, Expression]]
    members: MemberSlots

    def applied(self, tree: JoinTree) -> JoinTree:
        if isinstance(tree, Members | Filtered):
            return replace(tree, source=self.applied(tree.source))
        if not isinstance(tree, Join):
            return tree
        probe, build = self.applied(tree.probe), self.applied(tree.build)
        is_product = probe.distinct.keys().isdisjoint(build.distinct) and tree.rows > tuning.CHEAP
        for left, right in self.equations if is_product else ():
            if self._binds(probe, left) and self._binds(build, right):
                from rulec.expr.equality import join_keys
                from rulec.expr.translate import scope_of_entries

                aliases = {name: f"d{number}" for number, name in enumerate(sorted(_names((left, right))))}
                scope = scope_of_entries(aliases, types_in_dictionary(self.lowering.datatypes()))
                keys = join_keys(scope.value(left), scope.value(right))
                probe, build = (
                    self._keyed(side, {name: aliases[name] for name in sorted(_names(own))}, key.sql)
                    for side, own, key in zip((probe, build), (left, right), keys, strict=True)
                )
                break
        return replace(tree, probe=probe, build=build)

    def _binds(self, tree: JoinTree, expression: Expression) -> bool:
        slots = {self.members[name][0] if name in self.members else name for name in _names(expression)}
        return bool(slots) and slots <= tree.distinct.keys()

    def _keyed(self, side: JoinTree, aliases: Mapping[str, str], key: str) -> TableRows:
        members = {name: self.members[name] for name in aliases if name in self.members}
        distinct = side.distinct | dict.fromkeys(members, side.rows)
        rows = Members(rows=side.rows, distinct=distinct, source=side, members=members)
        terms = {alias: f"a.{column_name(name)}" for name, alias in aliases.items()}
        entries = self.lowering.with_entries(subquery(self.lowering.matches(rows), "a"), terms, set(), key)
        columns = {column_name(name): f"a.{column_name(name)}" for name in side.distinct} | {column_name(_HASH): key}
        table = self.new_table(select(columns, entries))
        return TableRows(rows=side.rows, distinct=side.distinct | {_HASH: side.rows}, table=table)


def _names(part: object) -> set[str]:
    return {variable.name for variable in find(part, Variable)}

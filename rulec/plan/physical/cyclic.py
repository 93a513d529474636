"""Join trees for a cyclic body that no hub in the data can slow down.

No one order of joins will do: a triangle through a hub has the square of its edges in any. So the matches are split by
which variable has the heaviest node, the one with most facts. Each case starts from that variable and goes only to
lighter nodes, and few nodes can be heavy. A triangle or a square then takes N^1.5 rows at worst.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from itertools import count
from math import prod

from rulec.plan.physical import tuning
from rulec.plan.physical.checks import Earlier, IdCheck
from rulec.plan.physical.joins import Join, JoinTree, Reused, Scan, TableRows, join_all, nodes, price

# The table of weights: each node has a rank, and a limit that only its own and those of lighter nodes are below.
NODE, RANK, LIMIT = "node", "rank", "rank limit"


@dataclass(frozen=True)
class CyclicJoin:
    """The joins at the top of a tree."""

    joins: Sequence[Join]  # each after those below it
    leaves: Sequence[JoinTree]
    core: Sequence[str]  # the variables on cycles

    @property
    def expansions(self) -> list[Join]:
        """The joins whose rows may be far more than those that lead to a match."""
        sides = ((join, join.probe.distinct.keys(), join.build.distinct.keys()) for join in self.joins[:-1])
        return [join for join, probe, build in sides if not (probe <= build or build <= probe)]

    def cases(self, leaves: Sequence[TableRows], weights: TableRows) -> list[JoinTree]:
        """Trees that have all the matches between them, some twice. The tables stand for the leaves."""
        return [self._case(anchor, leaves, weights) for anchor in self.core]

    def _case(self, anchor: str, leaves: Sequence[TableRows], weights: TableRows) -> JoinTree:
        checks: list[IdCheck] = [check for join in self.joins for check in join.checks]
        near = {variable for leaf in leaves if anchor in leaf.distinct for variable in leaf.distinct}
        numbers = count()

        def weighed(leaf: TableRows) -> JoinTree:
            tree: JoinTree = replace(leaf, distinct=dict(leaf.distinct))
            for variable in self.core:
                if variable == anchor and anchor in leaf.distinct:
                    tree = _with_weight(tree, weights, {anchor: NODE, LIMIT: LIMIT})
                elif variable in leaf.distinct and (anchor in leaf.distinct or variable not in near):
                    rank = f"rank {next(numbers)}"
                    tree = _with_weight(tree, weights, {variable: NODE, rank: RANK})
                    checks.append(Earlier(rank, LIMIT))
            return tree

        def outwards(pair: tuple[JoinTree, JoinTree]) -> tuple[float, ...]:
            """Filters and arms that meet come first. Then the shortest arm grows."""
            left, right = (tree.distinct.keys() & self.core for tree in pair)
            arms = [tree for tree in pair if anchor in tree.distinct]
            is_ear = any(
                tree.distinct.keys() - self.core and len(own) < 2 for tree, own in zip(pair, (left, right), strict=True)
            )
            if is_ear or not left & right - {anchor}:
                return 2, *price(pair)
            if left <= right or right <= left or len(arms) == 2:
                return 0, *price(pair)
            return (1, len(list(nodes(arms[0]))), *price(pair)) if arms else (2, *price(pair))

        tree = join_all(list(map(weighed, leaves)), checks, self.joins[-1].distinct.keys(), order=outwards)
        for join in (node for node in nodes(tree) if isinstance(node, Join) and node is not tree):
            dropped = (join.probe.distinct.keys() | join.build.distinct.keys()) - join.distinct.keys()
            join.unique = not dropped.isdisjoint(self.core)
        tree.unique = True
        return tree


def cyclic_join(tree: JoinTree) -> CyclicJoin | None:
    """None if the joins at the top have no cycle that could be costly."""
    joins = list(_joins(tree))
    leaves = [side for join in joins for side in (join.probe, join.build) if side not in joins]
    if len(leaves) < 3:
        return None
    # A schema joins through a few predicates and classes, each of which counts as a constant.
    few = {name for leaf in leaves for name, values in leaf.distinct.items() if values <= tuning.FEW_VALUES}
    predicates = {leaf.slots[1] for leaf in leaves if isinstance(leaf, Scan)}
    core = _core([leaf.distinct.keys() - few - predicates for leaf in leaves])
    sizes = sorted(leaf.rows for leaf in leaves if len(leaf.distinct.keys() & core) > 1)
    return CyclicJoin(joins, leaves, sorted(core)) if core and prod(sizes[1:]) > 10 * tuning.CHEAP else None


def _joins(tree: JoinTree) -> Iterator[Join]:
    if isinstance(tree, Join) and not tree.spanning:
        yield from (*_joins(tree.probe), *_joins(tree.build), tree)


def _core(atoms: Sequence[Set[str]]) -> set[str]:
    """The GYO reduction, which leaves nothing of an acyclic body."""
    while True:
        uses = Counter(variable for atom in atoms for variable in atom)
        shared = {frozenset(variable for variable in atom if uses[variable] > 1) for atom in atoms}
        kept = [atom for atom in shared if not any(atom < other for other in shared)]
        if sum(map(len, kept)) == uses.total():
            return set(uses)
        atoms = kept


def _with_weight(tree: JoinTree, weights: TableRows, names: dict[str, str]) -> Join:
    columns = dict.fromkeys(names, weights.rows)
    renamed = Reused(rows=weights.rows, distinct=columns, source=weights, names=names, is_first=False)
    return Join(rows=tree.rows, distinct=columns | tree.distinct, probe=tree, build=renamed)

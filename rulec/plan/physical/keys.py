"""Takes apart a clause that equates all things with one key, as those of functional properties and of keys do.

Its premises fall into two sides, one for each of the two things, which have only the key in common. To pair all that
share a key is quadratic. It is enough to connect them, since the merge does the rest.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from rulec.expr.tree import Variable
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause
from rulec.plan.physical.bodies import BodyPlanner, take_connected
from rulec.plan.physical.checks import Differ, separates
from rulec.plan.physical.joins import Join, JoinTree, Spanning, work
from rulec.plan.physical.patterns import Domains, IdPattern
from rulec.plan.physical.statistics import MAIN
from rulec.plan.physical.variants import Variant, narrowed_scans


class KeyedSide(NamedTuple):
    tree: JoinTree  # gives the key and the thing
    thing: str
    most: float  # an estimate of the things that errs on the high side


class Sides(NamedTuple):
    left: KeyedSide
    right: KeyedSide
    key: tuple[str, ...]
    domains: Domains
    substitutes: bool  # whether the right side holds of a key's other names too


def sides_of(bound: BoundClause, patterns: Sequence[IdPattern], optimisations: Set[Optimisation]) -> Sides | None:
    """None if the clause has another form, or no match."""
    x, _, y = map(str, bound.head.slots)
    if not bound.equates or bound.operators or bound.clause.is_procedure:
        return None
    if not (narrowed := narrowed_scans(bound, patterns, bound.checks, optimisations)):
        return None
    scans, domains = narrowed
    left = take_connected([scan for scan in scans if y not in scan.distinct], {x}, {})
    right = [scan for scan in scans if scan not in left]
    on_left, on_right = ({slot for scan in side for slot in scan.distinct} for side in (left, right))
    if x in on_right:
        return None
    key = on_left & on_right
    on_right |= {member for member, (source, _) in bound.members.items() if source not in on_left}
    on_left |= bound.members.keys() - on_right
    needed = (check for check in bound.checks if check not in bound.shortcuts and not separates(check, x, y))
    if not all(check.variables <= on_left or check.variables <= on_right - key for check in needed):
        return None

    def side(leaves: Sequence[JoinTree], slots: Set[str], thing: str) -> KeyedSide:
        most = min(leaf.rows for leaf in leaves if thing in leaf.distinct)
        members = {member: source for member, source in bound.members.items() if member in slots}
        part = replace(bound, outputs={Variable(slot): slot for slot in (*sorted(key), thing)}, members=members)
        planner = BodyPlanner(reorder=Optimisation.JOIN_ORDER in optimisations)
        tree = planner.tree(part, leaves, [check for check in bound.checks if check.variables <= slots])
        assert tree is not None
        return KeyedSide(tree, thing, most)

    substitutes = all(scan.context == MAIN for scan in right)
    return Sides(side(left, on_left, x), side(right, on_right, y), tuple(sorted(key)), domains, substitutes)


def spanning(bound: BoundClause, sides: Sides, *, merges_literals: bool) -> Variant | None:
    """The variant that only connects the things, unless one side has so few that pairing is linear too."""
    if min(sides.left.most, sides.right.most) <= tuning.FEW_PAIRED:
        return None
    build, probe = sorted((sides.left, sides.right), key=lambda side: side.tree.rows)
    apart = Differ(probe.thing, build.thing)
    tree = Join(
        rows=probe.tree.rows,
        distinct={side.thing: side.tree.distinct[side.thing] for side in (probe, build)},
        checks=[apart] if any(separates(check, apart.slot, apart.other) for check in bound.checks) else [],
        probe=probe.tree,
        build=build.tree,
        spanning=Spanning(probe.thing, build.thing, merges_literals),
    )
    return Variant(bound, tree, sides.domains, work(tree))

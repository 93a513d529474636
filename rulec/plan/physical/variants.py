"""Specialises the semi-naive variants of a clause to the facts that there are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause
from rulec.plan.physical.bodies import BodyPlanner, NestedScans, are_literals
from rulec.plan.physical.checks import Check, OneOf
from rulec.plan.physical.joins import JoinTree, Scan, scan_of, work
from rulec.plan.physical.patterns import Domains, IdPattern, extent_of, narrow
from rulec.plan.physical.statistics import BEGINNING, Statistics, Window


@dataclass(frozen=True, eq=False)
class Variant:
    """One way to find matches of a clause."""

    bound: BoundClause
    tree: JoinTree
    domains: Domains  # all the values that a variable can have, where they are known
    work: float

    @property
    def fans_out(self) -> bool:
        """Whether its joins give far more rows than they read, or it lists the members of classes, however large."""
        lists_members = any(enough is None for _, enough in self.bound.members.values())
        return lists_members or self.work > 3 * work(self.tree, (Scan,)) + tuning.SMALL

    def values(self, place: int) -> Set[int] | None:
        """What the conclusion can have in one place, if that is known."""
        slot = self.bound.head.slots[place]
        return {slot} if isinstance(slot, int) else self.domains.get(slot)

    def spread(self, place: int) -> float:
        """An estimate of the number of values in that place."""
        slot = self.bound.head.slots[place]
        return 1 if isinstance(slot, int) else self.tree.distinct.get(slot, self.tree.rows)


def delta_patterns(bound: BoundClause, statistics: Statistics, seen: int, now: int) -> Iterator[list[IdPattern]]:
    """Bodies that together find once each match that has a fact newer than `seen`."""
    old, new, everything = Window(BEGINNING, seen), Window(seen, now), Window(BEGINNING, now)
    if seen == BEGINNING:
        yield bound.patterns(statistics, everything)
        return
    if any(statistics.summary(context, p, o).latest == BEGINNING for context, (_, p, o) in bound.premises):
        return
    redundant = bound.clause.redundant
    for lead, (context, (_, p, o)) in enumerate(bound.premises):
        if lead not in redundant and statistics.summary(context, p, o).latest > seen:
            # The variants of the earlier premises have found the matches that are new there.
            windows = [old if i < lead and i not in redundant else everything for i in range(len(bound.premises))]
            windows[lead] = new
            yield [
                IdPattern(*premise, statistics, window) for premise, window in zip(bound.premises, windows, strict=True)
            ]


def specialise(
    bound: BoundClause,
    patterns: Sequence[IdPattern],
    optimisations: Set[Optimisation],
    extra_checks: Sequence[Check] = (),
    given: Sequence[JoinTree] = (),
    nested_scans: NestedScans | None = None,
) -> Variant | None:
    """The cheapest known way to match the patterns together with the `given` rows, or None if they cannot match."""
    checks = [*bound.checks, *extra_checks]
    if (narrowed := narrowed_scans(bound, patterns, checks, optimisations)) is None:
        return None
    scans, domains = narrowed
    planner = BodyPlanner(nested_scans, reorder=Optimisation.JOIN_ORDER in optimisations)
    tree = planner.tree(bound, [*given, *scans], checks)
    return None if tree is None else Variant(bound, tree, domains, work(tree))


def narrowed_scans(
    bound: BoundClause, patterns: Sequence[IdPattern], checks: Sequence[Check], optimisations: Set[Optimisation]
) -> tuple[list[Scan], Domains] | None:
    if not all(pattern.summary.rows(pattern.window) for pattern in patterns):
        return None
    extents = [extent_of(pattern) for pattern in patterns]
    domains: Domains = {check.slot: check.ids for check in checks if isinstance(check, OneOf)}
    if Optimisation.SPECIALISATION in optimisations and not narrow(extents, [*checks, *are_literals(checks)], domains):
        return None
    return [scan_of(extent, domains, bound.representatives) for extent in extents], domains

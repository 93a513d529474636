"""Chooses what to run next. Any order reaches the same closure; a good one reads the large facts about once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence, Set

from rulec.engine.deriving import layout_of
from rulec.plan import tuning
from rulec.plan.clauses import Clause
from rulec.plan.variants import Variant

Jobs = Mapping[Clause, Sequence[Variant]]


def is_cheap(variants: Sequence[Variant]) -> bool:
    return sum(variant.work for variant in variants) < tuning.CHEAP


def statements(jobs: Jobs, *, by_layout: bool = False) -> list[list[Clause]]:
    """Groups the clauses that can share a statement."""
    groups: dict[Hashable, list[Clause]] = defaultdict(list)
    for clause, variants in jobs.items():
        bound = variants[0].bound
        groups[clause if clause.fresh else (bound.head[0], by_layout and layout_of(bound))].append(clause)
    return list(groups.values())


def upstream(jobs: Jobs) -> list[Clause]:
    """The statement that the others are least likely to give more work."""
    groups = statements(jobs, by_layout=True)

    def exposure(group: list[Clause]) -> tuple[int, float]:
        own = [variant for clause in group for variant in jobs[clause]]
        others = [[v for clause in other for v in jobs[clause]] for other in groups if other is not group]
        feeders = sum(any(_feeds(a, b) for a in other for b in own) for other in others)
        fed = sum(any(_feeds(b, a) for a in other for b in own) for other in others)
        return feeders - fed, sum(variant.work for variant in own)

    return min(groups, key=exposure)


def _feeds(producer: Variant, consumer: Variant) -> bool:
    context, predicates = producer.bound.head[0], producer.values(1)
    bodies = consumer.bound.premises
    for other, (_, slot, _) in bodies:
        if other != context:
            continue
        if isinstance(slot, int):
            wanted: Set[int] | None = {slot}
        else:
            # A predicate variable that no other premise has takes any predicate, those yet to come too.
            wanted = consumer.domains.get(slot) if sum(slot in slots for _, slots in bodies) > 1 else None
        if predicates is None or wanted is None or not wanted.isdisjoint(predicates):
            return True
    return False

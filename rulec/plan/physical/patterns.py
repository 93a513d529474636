"""A premise over ids, and the narrowing of several premises to the values that they can all agree on."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, assert_never

from rulec.expr.tree import Filter
from rulec.plan.physical import tuning
from rulec.plan.physical.checks import (
    Check,
    Differ,
    Earlier,
    HasKind,
    IdCheck,
    IsRepresentative,
    NoneOf,
    OneOf,
    separates,
)
from rulec.plan.physical.statistics import DistinctCount, IdTriple, Segment, Slot, Slots, Statistics, Summary, Window
from rulec.rdf.ids import id_range

Domains = dict[str, Set[int]]


class Edges(NamedTuple):
    """Asks for the facts that no transitive closure has made. After a merge, any fact of a class may be an edge."""

    has_classes: bool


@dataclass(frozen=True, slots=True)
class IdPattern:
    context: int
    slots: Slots
    statistics: Statistics
    window: Window
    step: str | None = None  # a variable for the fact's step
    edges: Edges | None = None

    @property
    def summary(self) -> Summary:
        return self.statistics.summary(self.context, self.slots[1], self.slots[2])

    def fan_out(self, is_known: Callable[[Slot], bool]) -> float:
        """An estimate of the facts that go with one value in each known slot."""
        s, p, o = self.slots
        summary = self.summary
        rows: float = summary.rows(self.window)
        if rows and isinstance(p, str) and is_known(p):
            rows /= len(self.statistics.predicates[self.context])
        for slot, count in ((s, summary.subject_count), (o, summary.object_count)):
            rows /= count.estimate if rows and is_known(slot) else 1
        return rows


@dataclass(slots=True)
class Extent:
    """The facts that a pattern may match."""

    pattern: IdPattern
    segments: Sequence[Segment]
    rows: float = 0
    triples: Sequence[IdTriple] | None = None
    objects: Set[int] | None = None

    @property
    def is_wide(self) -> bool:
        """Whether it has many facts, and more objects than a schema has classes."""
        summary = self.pattern.summary
        return summary.object_count.largest > tuning.FEW_GROUPS and summary.rows(self.pattern.window) > tuning.NARROWED

    @property
    def predicates(self) -> set[int]:
        return {segment.predicate for segment in self.segments}

    def distinct(self, place: int) -> float:
        """An estimate of the number of values in one place."""
        if self.triples is not None:
            return len({triple[place] for triple in self.triples})
        if place == 1:
            return len(self.predicates)
        if place == 2 and self.objects is not None:
            return len(self.objects)
        counts = [segment.objects if place else segment.subjects for segment in self.segments]
        return min(self.rows, DistinctCount(max(counts), sum(counts)).estimate)


def earlier_than(step: Slot, patterns: Sequence[IdPattern]) -> list[Earlier]:
    return [Earlier(pattern.step, step) for pattern in patterns if pattern.step]


def extent_of(pattern: IdPattern) -> Extent:
    return Extent(pattern, pattern.summary.within(pattern.window), pattern.summary.rows(pattern.window))


def narrow(extents: Sequence[Extent], checks: Sequence[Check], domains: Domains) -> bool:
    """Semi-joins the extents with each other, filling in `domains`. False if that shows that nothing can match."""
    waiting = list(extents)
    done: list[Extent] = []
    # Python looks at a fact as long as SQL does at hundreds, so only a large join repays going through a long list.
    total = sum(extent.rows for extent in extents)
    most = min(tuning.SMALL, max(tuning.NARROWED, total / tuning.SCANNED_PER_NARROWED))
    while waiting:
        # Smallest first, and among those the ones that known values already restrict.
        extent = min(waiting, key=lambda e: (e.rows > most, domains.keys().isdisjoint(e.pattern.slots), e.rows))
        waiting = [other for other in waiting if other is not extent]
        if not _restrict(extent, checks, domains, most):
            return False
        done.append(extent)
    return all(_restrict(extent, checks, domains, most) for extent in done[-2::-1])


def _restrict(extent: Extent, checks: Sequence[Check], domains: Domains, most: float) -> bool:
    slots = extent.pattern.slots
    allowed = [{slot} if isinstance(slot, int) else domains.get(slot) for slot in slots]
    if extent.is_wide:
        # Its scan will not test for many values, so it gives all its rows, whatever the join keeps of them.
        allowed[::2] = (ids if ids and len(ids) <= tuning.LISTED_VALUES else None for ids in allowed[::2])
    if extent.triples is None:
        _count(extent, allowed, checks, most)
    if extent.triples is not None:
        extent.triples = _filter(extent.triples, slots, allowed, checks)
        extent.rows = len(extent.triples)
        found = [{triple[place] for triple in extent.triples} for place in range(3)]
        extent.segments = [segment for segment in extent.segments if segment.predicate in found[1]]
        values: list[Set[int] | None] = list(found)
    else:
        values = [None, extent.predicates, extent.objects]
    for slot, known in zip(slots, values, strict=True):
        if isinstance(slot, str) and known is not None:
            domains[slot] = domains[slot] & known if slot in domains else known
            if not domains[slot]:
                return False
    return extent.rows > 0


def _count(extent: Extent, allowed: Sequence[Set[int] | None], checks: Sequence[Check], most: float) -> None:
    """Keeps the segments that have an allowed predicate and object, and lists their facts if that is possible now."""
    subjects, predicates, objects = allowed
    s, p, o = extent.pattern.slots
    no_loops = any(separates(check, s, o) for check in checks)
    excluded = set().union(*(_excluded(check, p) for check in checks))
    segments = [
        segment
        for segment in extent.segments
        if (predicates is None or segment.predicate in predicates)
        and segment.predicate not in excluded
        and not (no_loops and segment.only_loops)
    ]
    kept = []
    found: set[int] | None = set()
    rows = 0.0
    for segment in segments:
        if segment.per_object is None or (objects is None and segment.objects > most):
            found = None
            rows += segment.rows * (1 if objects is None else min(1, len(objects) / segment.objects))
        elif objects is None:
            rows += segment.rows
            found = _with(found, segment.per_object.keys(), most)
        elif shared := segment.per_object.keys() & objects:
            rows += sum(map(segment.per_object.__getitem__, shared))
            found = _with(found, shared, most)
        else:
            continue
        kept.append(segment)
    extent.segments, extent.rows, extent.objects = kept, rows, found
    if sum(segment.rows for segment in kept) <= most and all(segment.triples is not None for segment in kept):
        extent.triples = list(chain.from_iterable(segment.triples or () for segment in kept))
    elif subjects is not None and rows:
        extent.rows = max(1, rows * min(1, len(subjects) / extent.distinct(0)))


def _excluded(check: Check, slot: Slot) -> Set[int]:
    """Some ids that the check rules out for the slot."""
    if isinstance(check, Differ) and check.slot == slot and isinstance(check.other, int):
        return {check.other}
    return check.ids if isinstance(check, NoneOf) and check.slot == slot else frozenset()


def _with(found: set[int] | None, more: Set[int], most: float) -> set[int] | None:
    if found is None or len(found) + len(more) > 2 * most:
        return None
    found.update(more)
    return found


def _filter(
    triples: Sequence[IdTriple], slots: Slots, allowed: Sequence[Set[int] | None], checks: Sequence[Check]
) -> Sequence[IdTriple]:
    for place in (0, 2, 1):
        # The segments of a constant predicate hold no other.
        if (values := allowed[place]) is not None and (place != 1 or isinstance(slots[1], str)):
            triples = [triple for triple in triples if triple[place] in values]
        if isinstance(slots[place], str) and (first := slots.index(slots[place])) != place:
            triples = [triple for triple in triples if triple[place] == triple[first]]
    for check in checks:
        if not isinstance(check, Filter) and check.slot in slots and check.variables.issubset(slots):
            triples = _passing(triples, slots, check)
    return triples


def _passing(triples: Sequence[IdTriple], slots: Slots, check: IdCheck) -> Sequence[IdTriple]:
    place = slots.index(check.slot)
    match check:
        case Differ(other=str(variable)):
            other = slots.index(variable)
            return [triple for triple in triples if triple[place] != triple[other]]
        case Differ() | NoneOf():
            excluded = _excluded(check, check.slot)
            return [triple for triple in triples if triple[place] not in excluded]
        case HasKind():
            ids = id_range(*check.kinds)
            return [triple for triple in triples if triple[place] in ids]
        case OneOf() | IsRepresentative() | Earlier():
            return triples  # the first is among the domains already, and a triple does not tell the others
    assert_never(check)

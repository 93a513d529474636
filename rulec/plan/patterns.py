"""A premise over ids, and the narrowing of several premises to the values that they can all agree on."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass

from rulec.plan import tuning
from rulec.plan.census import Batch, Census, Triple, Window

Slot = int | str  # a term's id or a variable's name
Domains = dict[str, Set[int]]


@dataclass(frozen=True, slots=True)
class Pattern:
    context: int
    slots: tuple[Slot, Slot, Slot]
    census: Census
    window: Window
    step: str | None = None  # a variable for the fact's step

    @property
    def variables(self) -> list[str]:
        return [slot for slot in dict.fromkeys((*self.slots, self.step)) if isinstance(slot, str)]


@dataclass(slots=True)
class Extent:
    """The facts that a pattern may match."""

    pattern: Pattern
    batches: dict[int, list[Batch]]  # by predicate
    rows: float = 0
    triples: Sequence[Triple] | None = None
    objects: Set[int] | None = None

    def distinct(self, place: int) -> float:
        """An estimate of the number of values in one place."""
        if self.triples is not None:
            return len({triple[place] for triple in self.triples})
        if place == 1:
            return len(self.batches)
        if place == 2 and self.objects is not None:
            return len(self.objects)
        counts = [b.objects if place else b.subjects for batches in self.batches.values() for b in batches]
        return min(self.rows, (max(counts) * sum(counts)) ** 0.5)  # between complete overlap and none


def extent_of(pattern: Pattern) -> Extent:
    _, predicate, obj = pattern.slots
    census, context = pattern.census, pattern.context
    predicates = [predicate] if isinstance(predicate, int) else census.predicates[context]
    tallies = ((p, census.tally(context, p, obj if isinstance(obj, int) else None)) for p in predicates)
    batches = {p: found for p, tally in tallies if tally and (found := tally.within(pattern.window))}
    return Extent(pattern, batches, sum(batch.rows for found in batches.values() for batch in found))


def narrow(extents: Sequence[Extent], unequal: Sequence[tuple[Slot, Slot]], domains: Domains) -> bool:
    """Semi-joins the extents with each other, filling in `domains`. False if that shows that nothing can match."""
    waiting = list(extents)
    done: list[Extent] = []
    while waiting:
        # Smallest first, and among those the ones that known values already restrict.
        extent = min(waiting, key=lambda e: (e.rows > tuning.SMALL, domains.keys().isdisjoint(e.pattern.slots), e.rows))
        waiting = [other for other in waiting if other is not extent]
        if not _restrict(extent, unequal, domains):
            return False
        done.append(extent)
    return all(_restrict(extent, unequal, domains) for extent in done[-2::-1])


def _restrict(extent: Extent, unequal: Sequence[tuple[Slot, Slot]], domains: Domains) -> bool:
    slots = extent.pattern.slots
    allowed = [{slot} if isinstance(slot, int) else domains.get(slot) for slot in slots]
    if extent.triples is None:
        _count(extent, allowed, _excluded(slots[1], unequal))
    if extent.triples is not None:
        extent.triples = _filter(extent.triples, slots, allowed, unequal)
        extent.rows = len(extent.triples)
        found = [{triple[place] for triple in extent.triples} for place in range(3)]
        extent.batches = {p: batches for p, batches in extent.batches.items() if p in found[1]}
        values: list[Set[int] | None] = list(found)
    else:
        values = [None, set(extent.batches), extent.objects]
    for slot, known in zip(slots, values, strict=True):
        if isinstance(slot, str) and known is not None:
            domains[slot] = domains[slot] & known if slot in domains else known
    return extent.rows > 0


def _excluded(slot: Slot, unequal: Sequence[tuple[Slot, Slot]]) -> set[Slot]:
    return {right for left, right in unequal if left == slot}


def _count(extent: Extent, allowed: Sequence[Set[int] | None], excluded: Set[Slot]) -> None:
    """Keeps the batches that have an allowed predicate and object, and lists their facts if that is possible now."""
    _, predicates, objects = allowed
    kept: dict[int, list[Batch]] = {}
    found: set[int] | None = set()
    rows = 0.0
    for predicate, batches in extent.batches.items():
        if predicate in excluded or (predicates is not None and predicate not in predicates):
            continue
        for batch in batches:
            if batch.per_object is None:
                found = None
                rows += batch.rows * (1 if objects is None else min(1, len(objects) / batch.objects))
            elif objects is None:
                rows += batch.rows
                found = _with(found, batch.per_object.keys())
            elif shared := batch.per_object.keys() & objects:
                rows += sum(batch.per_object[obj] for obj in shared)
                found = _with(found, shared)
            else:
                continue
            kept.setdefault(predicate, []).append(batch)
    extent.batches, extent.rows, extent.objects = kept, rows, found
    batches = [batch for group in kept.values() for batch in group]
    if sum(batch.rows for batch in batches) <= tuning.SMALL and all(batch.triples is not None for batch in batches):
        extent.triples = [triple for batch in batches for triple in batch.triples or ()]
    elif allowed[0] is not None and rows:
        extent.rows = max(1, rows * min(1, len(allowed[0]) / extent.distinct(0)))


def _with(found: set[int] | None, more: Set[int]) -> set[int] | None:
    if found is None or len(found) + len(more) > tuning.SMALL:
        return None
    found.update(more)
    return found


def _filter(
    triples: Sequence[Triple],
    slots: tuple[Slot, Slot, Slot],
    allowed: Sequence[Set[int] | None],
    unequal: Sequence[tuple[Slot, Slot]],
) -> Sequence[Triple]:
    for place in (0, 2, 1):
        if (values := allowed[place]) is not None:
            triples = [triple for triple in triples if triple[place] in values]
        if isinstance(slots[place], str) and (first := slots.index(slots[place])) != place:
            triples = [triple for triple in triples if triple[place] == triple[first]]
    for left, right in unequal:
        if left in slots and isinstance(right, int):
            place = slots.index(left)
            triples = [triple for triple in triples if triple[place] != right]
        elif left in slots and right in slots:
            place, other = slots.index(left), slots.index(right)
            triples = [triple for triple in triples if triple[place] != triple[other]]
    return triples

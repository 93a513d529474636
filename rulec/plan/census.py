"""What is known about the stored facts without asking the database: enough to skip, restrict and order joins.

A census may list facts that have since been deleted. It never misses one.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rulec.plan import tuning

MAIN = 0  # the context id of the ordinary triples; no term has it
BEGINNING = -1  # the step before any fact
_LISTED_BATCHES = 8  # how many of its latest batches a pattern that has outgrown tuning.SMALL keeps listed

Triple = tuple[int, int, int]


class Window(NamedTuple):
    """The facts that arrived after one step and until another."""

    after: int
    until: int


class Source(NamedTuple):
    table: str
    window: Window


@dataclass(slots=True)
class Batch:
    """The facts of one pattern that were added to one table together."""

    source: Source
    rows: int
    subjects: int  # estimated numbers of distinct values
    objects: int
    triples: Sequence[Triple] | None = None
    per_object: Mapping[int, int] | None = None  # rows for each object, where there are few

    @classmethod
    def listing(cls, source: Source, triples: Sequence[Triple]) -> Batch:
        per_object = Counter([triple[2] for triple in triples])
        return cls(source, len(triples), len({triple[0] for triple in triples}), len(per_object), triples, per_object)


@dataclass(slots=True)
class Tally:
    """The batches of one pattern, oldest first."""

    batches: list[Batch] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    rows: int = 0

    def add(self, batch: Batch) -> None:
        self.batches.append(batch)
        self.ends.append(batch.source.window.until)
        self.rows += batch.rows
        if self.rows > tuning.SMALL and len(self.batches) > _LISTED_BATCHES:
            old = self.batches[-_LISTED_BATCHES - 1]
            old.triples = None
            if old.objects > tuning.SMALL // 20:
                old.per_object = None

    def within(self, window: Window) -> list[Batch]:
        return self.batches[bisect_right(self.ends, window.after) : bisect_right(self.ends, window.until)]


class Census:
    """Tallies for each predicate, and for each watched pair of predicate and object, such as `type Transitive`."""

    def __init__(self) -> None:
        self.predicates: dict[int, dict[int, Tally]] = defaultdict(dict)  # by context
        self.pairs: dict[tuple[int, int, int], Tally] = {}  # by context, predicate and object
        self.watched: set[tuple[int, int]] = set()  # contexts and predicates that rules name
        self._latest: dict[int, int] = {}

    def watch(self, context: int, predicate: int, obj: int | None) -> None:
        self.watched.add((context, predicate))
        if obj is not None:
            self.pairs.setdefault((context, predicate, obj), Tally())

    def add(self, context: int, predicate: int, batch: Batch) -> None:
        self.predicates[context].setdefault(predicate, Tally()).add(batch)
        self._latest[context] = batch.source.window.until

    def tally(self, context: int, predicate: int, obj: int | None = None) -> Tally | None:
        """The narrowest tally that covers the pattern."""
        if obj is not None and (pair := self.pairs.get((context, predicate, obj))) is not None:
            return pair
        return self.predicates[context].get(predicate)

    def latest(self, context: int, predicate: int | None = None, obj: int | None = None) -> int:
        """The last step that added a fact of the pattern."""
        if predicate is None:
            return self._latest.get(context, BEGINNING)
        tally = self.tally(context, predicate, obj)
        return tally.ends[-1] if tally and tally.ends else BEGINNING

    def batches(self, context: int, predicates: Iterable[int] | None, window: Window) -> list[Batch]:
        tallies = self.predicates[context]
        chosen = tallies.values() if predicates is None else [tallies[p] for p in predicates if p in tallies]
        return [batch for tally in chosen for batch in tally.within(window)]


def sources_of(batches: Iterable[Batch]) -> tuple[Source, ...]:
    """One source for each table, just wide enough for the batches."""
    windows: dict[str, tuple[int, int]] = {}
    for batch in batches:
        table, (after, until) = batch.source
        low, high = windows.get(table, (after, until))
        windows[table] = (after if after < low else low, until if until > high else high)
    return tuple(Source(table, Window(*window)) for table, window in sorted(windows.items()))

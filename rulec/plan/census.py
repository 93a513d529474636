"""What is known about the stored facts without asking the database: enough to skip, restrict and order joins.

A census may list facts that have since been deleted. It never misses one.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import sqrt
from typing import NamedTuple

from rulec.plan import tuning

MAIN = 0  # the context id of the ordinary triples; no term has it
BEGINNING = -1  # the step before any fact
_LISTED_BATCHES = 8  # how many of its latest batches a pattern keeps listed, however large they are

Triple = tuple[int, int, int]
Slot = int | str  # a term's id or a variable's name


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
    predicate: int
    rows: int
    subjects: int  # estimated numbers of distinct values
    objects: int
    triples: Sequence[Triple] | None = None
    per_object: Mapping[int, int] | None = None  # rows for each object, where there are few
    only_loops: bool = False  # whether each subject is its object, as in `x sameAs x`

    @classmethod
    def listing(cls, source: Source, triples: Sequence[Triple]) -> Batch:
        per_object = Counter([triple[2] for triple in triples])
        subjects = len({triple[0] for triple in triples})
        return cls(
            source,
            triples[0][1],
            len(triples),
            subjects,
            len(per_object),
            triples,
            per_object,
            all(s == o for s, _, o in triples),
        )


@dataclass(slots=True)
class Tally:
    """The batches of one pattern, oldest first."""

    batches: list[Batch] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    totals: list[int] = field(default_factory=lambda: [0])  # the rows before each batch, and of all
    thinned: int = 0  # how many batches have given up their lists
    spreads: tuple[int, int, int, int] = (1, 0, 1, 0)  # the greatest and the sum of the batches' subjects, and objects
    spans: dict[str, Window] = field(default_factory=dict)  # by table, from the first batch to the last

    @property
    def subjects(self) -> float:
        """An estimate of the number of distinct ones, between complete overlap of the batches and none."""
        return sqrt(self.spreads[0] * self.spreads[1])

    @property
    def objects(self) -> float:
        return sqrt(self.spreads[2] * self.spreads[3])

    @property
    def latest(self) -> int:
        """The last step that added a fact."""
        return self.ends[-1] if self.ends else BEGINNING

    def add(self, batch: Batch) -> None:
        self.batches.append(batch)
        self.ends.append(batch.source.window.until)
        self.totals.append(self.totals[-1] + batch.rows)
        table, window = batch.source
        self.spans[table] = Window(self.spans.get(table, window).after, window.until)
        most_s, all_s, most_o, all_o = self.spreads
        s, o = batch.subjects, batch.objects
        self.spreads = (max(most_s, s), all_s + s, max(most_o, o), all_o + o)

    def within(self, window: Window) -> list[Batch]:
        return self.batches[bisect_right(self.ends, window.after) : bisect_right(self.ends, window.until)]

    def rows(self, window: Window) -> int:
        return self.totals[bisect_right(self.ends, window.until)] - self.totals[bisect_right(self.ends, window.after)]

    def thin_out(self) -> None:
        """Once the facts are many, only the latest batches keep their lists."""
        while (
            self.thinned < len(self.batches) - _LISTED_BATCHES
            and self.totals[-1] - self.totals[self.thinned] > tuning.SMALL
        ):
            old = self.batches[self.thinned]
            self.thinned += 1
            old.triples = None
            if old.objects > tuning.FEW_OBJECTS:
                old.per_object = None


class Census:
    """Tallies for each context, each predicate, and each watched predicate and object, such as `type Transitive`."""

    def __init__(self) -> None:
        self.contexts: dict[int, Tally] = defaultdict(Tally)
        self.predicates: dict[int, dict[int, Tally]] = defaultdict(dict)  # by context
        self.pairs: dict[tuple[int, int, int], Tally] = {}  # by context, predicate and object
        self.watched: set[tuple[int, int]] = set()  # contexts and predicates that rules name

    def watch(self, context: int, predicate: int, obj: int | None) -> None:
        self.watched.add((context, predicate))
        if obj is not None:
            self.pairs.setdefault((context, predicate, obj), Tally())

    def add(self, context: int, obj: int | None, batch: Batch) -> None:
        """Enters all of a predicate's new facts or, with an object, those of a watched pair."""
        if obj is None:
            self.contexts[context].add(batch)
            tally = self.predicates[context].setdefault(batch.predicate, Tally())
        else:
            tally = self.pairs[context, batch.predicate, obj]
        tally.add(batch)
        tally.thin_out()

    def tally(self, context: int, predicate: Slot = "any", obj: Slot = "any") -> Tally:
        """The narrowest tally that covers the pattern."""
        if isinstance(predicate, str):
            return self.contexts[context]
        pair = self.pairs.get((context, predicate, obj)) if isinstance(obj, int) else None
        return pair or self.predicates[context].get(predicate) or _NO_FACTS

    def predicates_after(self, context: int, step: int) -> set[int]:
        """Those that have facts of a later step."""
        return {predicate for predicate, tally in self.predicates[context].items() if tally.latest > step}

    def tallies(self, context: int, predicates: Iterable[int] | None) -> list[Tally]:
        return [self.contexts[context]] if predicates is None else [self.tally(context, p) for p in predicates]

    def batches(self, context: int, predicates: Iterable[int] | None, window: Window) -> list[Batch]:
        return [batch for tally in self.tallies(context, predicates) for batch in tally.within(window)]


_NO_FACTS = Tally()


def sources_of(batches: Iterable[Batch]) -> tuple[Source, ...]:
    return covering(batch.source for batch in batches)


def covering(sources: Iterable[Source]) -> tuple[Source, ...]:
    """One source for each table, just wide enough for those given."""
    windows: dict[str, tuple[int, int]] = {}
    for table, (after, until) in sources:
        low, high = windows.get(table, (after, until))
        windows[table] = (after if after < low else low, until if until > high else high)
    return tuple(Source(table, Window(*window)) for table, window in sorted(windows.items()))

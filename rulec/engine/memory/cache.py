"""Copies of parts of the stored facts, taken from the statistics or read from the database."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence, Set
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from rulec.engine.facts import Facts
from rulec.engine.memory.relation import O, P, Relation
from rulec.plan.physical import tuning
from rulec.plan.physical.statistics import BEGINNING, IdTriple, Segment, Window, sources_of
from rulec.sql.build import union_all
from rulec.sql.lowering.scans import facts_of

_SPLIT_AT_ONCE = 8  # how many predicates one request may look at object by object


class TooLarge(Exception):
    """The work is better left to SQL."""


@dataclass(eq=False)
class _Copy:
    """Of one predicate's facts after some step. It is complete until a step, and for some objects until later ones."""

    context: int
    predicate: int
    after: int
    until: int
    objects_until: dict[int, int] = field(default_factory=dict)
    relation: Relation = field(default_factory=Relation)


class _Gap(NamedTuple):
    """What a copy lacks, for one object or for all."""

    copy: _Copy
    obj: int | None
    segments: Sequence[Segment]
    is_listed: bool  # whether the statistics has the facts
    rows: int  # an upper bound

    @property
    def rows_to_read(self) -> int:
        return 0 if self.is_listed else self.rows

    def listed(self) -> list[IdTriple]:
        triples = chain.from_iterable(segment.triples or () for segment in self.segments)
        return list(triples) if self.obj is None else [triple for triple in triples if triple[O] == self.obj]


class FactCache:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._whole: dict[tuple[int, int, int], _Copy] = {}  # by context, predicate and the step before the first fact
        self._deltas: dict[tuple[int, int, int], _Copy] = {}  # likewise, and dropped at the next step
        self._contexts: dict[tuple[int, int], tuple[Relation, dict[int, int]]] = {}
        self._clock = BEGINNING
        self._size = 0
        self._refusals: dict[tuple[int, int], int] = defaultdict(int)
        self._deleted_at: dict[tuple[int, int], int] = {}

    def forget(self, context: int, predicates: Iterable[int]) -> None:
        """Has to follow a deletion, since the statistics goes on listing what was deleted."""
        for predicate in predicates:
            self._deleted_at[context, predicate] = self._facts.clock
            self._refusals.pop((context, predicate), None)
            if copy := self._whole.pop((context, predicate, BEGINNING), None):
                self._size -= len(copy.relation.triples)
        self._deltas, self._contexts = {}, {}

    def has_exact_statistics(self, context: int) -> bool:
        return not any(own == context for own, _ in self._deleted_at)

    def cover(
        self,
        context: int,
        predicates: Collection[int],
        after: int = BEGINNING,
        objects_of: Callable[[int], Set[int]] | None = None,
    ) -> dict[int, Relation]:
        """Each predicate's facts after a step, perhaps with earlier ones.

        Where they are many, as those of rdf:type are, only those with the objects that `objects_of` gives are sure.
        """
        if len(predicates) > tuning.MEMORY_PREDICATES:
            raise TooLarge
        self._drop_outdated()
        copies = [self._copy(context, predicate, after) for predicate in predicates]
        gaps = [self._gap(copy, None) for copy in copies if copy.until < self._clock]
        large = {gap.copy for gap in gaps if gap.rows_to_read > self._worth_reading([gap])}
        if objects_of and 0 < len(large) <= _SPLIT_AT_ONCE:
            gaps = [part for g in gaps for part in (self._by_object(g, objects_of) if g.copy in large else [g])]
        self._read([gap for gap in gaps if not gap.is_listed])
        for gap in gaps:
            if gap.is_listed:
                self._extend(gap.copy, gap.listed())
            if gap.obj is None:
                gap.copy.until = self._clock
            else:
                gap.copy.objects_until[gap.obj] = self._clock
        return {copy.predicate: copy.relation for copy in copies}

    def context(self, context: int, after: int) -> Relation:
        """The facts of all predicates after a step."""
        relations = self.cover(context, self._facts.statistics.predicates_after(context, after), after)
        united, taken = self._contexts.setdefault((context, after), (Relation(), {}))
        for predicate, relation in relations.items():
            united.triples += relation.triples[taken.get(predicate, 0) :]
            taken[predicate] = len(relation.triples)
        return united

    def _drop_outdated(self) -> None:
        if self._size > tuning.CACHED:
            self._whole, self._contexts, self._size = {}, {}, 0
            self._refusals.clear()
        if self._clock != self._facts.clock:
            self._clock, self._deltas = self._facts.clock, {}
            self._contexts = {key: held for key, held in self._contexts.items() if key[1] == BEGINNING}

    def _copy(self, context: int, predicate: int, after: int) -> _Copy:
        copies, key = self._whole if after == BEGINNING else self._deltas, (context, predicate, after)
        if key not in copies:
            copies[key] = _Copy(context, predicate, after, after)
        return copies[key]

    def _by_object(self, whole: _Gap, objects_of: Callable[[int], Set[int]]) -> list[_Gap]:
        """One gap for each wanted object, if that leaves less to read."""
        objects = objects_of(whole.copy.predicate)
        if len(objects) <= tuning.FEW_GROUPS:
            gaps = [self._gap(whole.copy, obj) for obj in objects]
            if sum(gap.rows_to_read for gap in gaps) < whole.rows_to_read:
                return gaps
        return [whole]

    def _gap(self, copy: _Copy, obj: int | None) -> _Gap:
        statistics, key = self._facts.statistics, (copy.context, copy.predicate)
        if obj is None:
            window = Window(copy.until, self._clock)
            segments, rows = statistics.summary(*key).within(window), statistics.summary(*key).rows(window)
        else:
            window = Window(max(copy.until, copy.objects_until.get(obj, BEGINNING)), self._clock)
            segments = [
                b for b in statistics.summary(*key, obj).within(window) if b.per_object is None or obj in b.per_object
            ]
            rows = sum(segment.rows if segment.per_object is None else segment.per_object[obj] for segment in segments)
        deleted_at = self._deleted_at.get(key, BEGINNING)
        is_listed = all(
            segment.triples is not None and segment.source.window.after >= deleted_at for segment in segments
        )
        return _Gap(copy, obj, segments, is_listed, rows)

    def _worth_reading(self, gaps: Sequence[_Gap]) -> int:
        """Each refusal has cost a statement, so reading that much more would have paid by now. A delta never does."""
        keys = ((gap.copy.context, gap.copy.predicate) for gap in gaps if gap.copy.after == BEGINNING)
        refusals = max((self._refusals[key] for key in keys), default=0)
        return min(tuning.CACHED // 2, tuning.READ_PER_STATEMENT * (1 + refusals))

    def _read(self, gaps: Sequence[_Gap]) -> None:
        if not gaps:
            return
        copies = {gap.copy.predicate: gap.copy for gap in gaps}
        if sum(gap.rows_to_read for gap in gaps) > self._worth_reading(gaps):
            for copy in copies.values():
                self._refusals[copy.context, copy.predicate] += copy.after == BEGINNING
            raise TooLarge
        by_sources = defaultdict(list)
        for gap in gaps:
            by_sources[sources_of(gap.segments)].append((gap.copy.predicate, gap.obj))
        scans = [facts_of(gaps[0].copy.context, sources, keys) for sources, keys in by_sources.items()]
        found = defaultdict(list)
        for triple in self._facts.backend.rows(union_all(scans)):
            found[triple[P]].append(triple)
        for predicate, triples in found.items():
            self._extend(copies[predicate], triples)

    def _extend(self, copy: _Copy, triples: Sequence[IdTriple]) -> None:
        copy.relation.triples += triples
        if self._whole.get((copy.context, copy.predicate, BEGINNING)) is copy:
            self._size += len(triples)

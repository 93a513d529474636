"""Copies of parts of the stored facts, taken from the census or read from the database."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from rulec.engine.facts import Facts
from rulec.engine.local.relation import O, P, Relation
from rulec.engine.survey import facts_of
from rulec.plan import tuning
from rulec.plan.census import BEGINNING, Batch, Triple, Window, sources_of
from rulec.sql import trees as t


class TooLarge(Exception):
    """The work is better left to SQL."""


@dataclass(eq=False)
class _Copy:
    """Of one predicate's facts after some step. It is complete until a step, and for some objects until later ones."""

    context: int
    predicate: int
    until: int
    objects_until: dict[int, int] = field(default_factory=dict)
    relation: Relation = field(default_factory=Relation)


class _Gap(NamedTuple):
    """What a copy lacks, for one object or for all."""

    copy: _Copy
    obj: int | None
    batches: Sequence[Batch]
    unlisted: int  # at most how many facts have to be read to fill it; 0 if the census lists them all


class Copies:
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
        """Has to follow a deletion, since the census goes on listing what was deleted."""
        for predicate in predicates:
            self._deleted_at[context, predicate] = self._facts.clock
            if copy := self._whole.pop((context, predicate, BEGINNING), None):
                self._size -= len(copy.relation.triples)
        self._deltas, self._contexts = {}, {}

    def is_census_exact(self, context: int) -> bool:
        return not any(own == context for own, _ in self._deleted_at)

    def cover(
        self,
        context: int,
        predicates: Iterable[int],
        after: int = BEGINNING,
        objects_of: Callable[[int], Set[int]] | None = None,
    ) -> dict[int, Relation]:
        """Each predicate's facts after a step, perhaps with earlier ones.

        Where they are many, as those of rdf:type are, only those with the objects that `objects_of` gives are sure.
        """
        self._drop_outdated()
        copies = [self._copy(context, predicate, after) for predicate in predicates]
        gaps = [gap for copy in copies if copy.until < self._clock for gap in self._gaps(copy, objects_of)]
        self._read([gap for gap in gaps if gap.unlisted])
        for copy, obj, batches, unlisted in gaps:
            for batch in () if unlisted else batches:
                self._extend(copy, [f for f in batch.triples or () if f[O] == obj] if obj else batch.triples or ())
            if obj is None:
                copy.until = self._clock
            else:
                copy.objects_until[obj] = self._clock
        return {copy.predicate: copy.relation for copy in copies}

    def context(self, context: int, after: int) -> Relation:
        """The facts of all predicates after a step."""
        relations = self.cover(context, self._facts.census.predicates_after(context, after), after)
        united, taken = self._contexts.setdefault((context, after), (Relation(), {}))
        for predicate, relation in relations.items():
            united.triples += relation.triples[taken.get(predicate, 0) :]
            taken[predicate] = len(relation.triples)
        return united

    def _drop_outdated(self) -> None:
        if self._size > tuning.COPIED:
            self._whole, self._contexts, self._size = {}, {}, 0
            self._refusals.clear()
        if self._clock != self._facts.clock:
            self._clock, self._deltas = self._facts.clock, {}
            self._contexts = {key: held for key, held in self._contexts.items() if key[1] == BEGINNING}

    def _copy(self, context: int, predicate: int, after: int) -> _Copy:
        copies, key = self._whole if after == BEGINNING else self._deltas, (context, predicate, after)
        if key not in copies:
            copies[key] = _Copy(context, predicate, after)
        return copies[key]

    def _gaps(self, copy: _Copy, objects_of: Callable[[int], Set[int]] | None) -> list[_Gap]:
        """One for the whole predicate if that is cheap, or else one for each object that is wanted."""
        whole = None if copy.objects_until else self._gap(copy, None)
        if objects_of and not (whole and whole.unlisted <= self._worth_reading([whole])):
            objects = objects_of(copy.predicate)
            if len(objects) <= tuning.FEW_GROUPS:
                gaps = [self._gap(copy, obj) for obj in objects]
                if whole is None or sum(gap.unlisted for gap in gaps) < whole.unlisted:
                    return gaps
        return [whole or self._gap(copy, None)]

    def _gap(self, copy: _Copy, obj: int | None) -> _Gap:
        census, key = self._facts.census, (copy.context, copy.predicate)
        if obj is None:
            batches = census.tally(*key).within(Window(copy.until, self._clock))
        else:
            window = Window(max(copy.until, copy.objects_until.get(obj, BEGINNING)), self._clock)
            batches = [b for b in census.tally(*key, obj).within(window) if b.per_object is None or obj in b.per_object]
        deleted_at = self._deleted_at.get(key, BEGINNING)
        if all(batch.triples is not None and batch.source.window.after >= deleted_at for batch in batches):
            return _Gap(copy, obj, batches, 0)
        counts = (b.rows if obj is None or b.per_object is None else b.per_object[obj] for b in batches)
        return _Gap(copy, obj, batches, sum(counts))

    def _worth_reading(self, gaps: Sequence[_Gap]) -> int:
        """Each refusal has cost a statement, so reading that much more would have paid by now."""
        refusals = max(self._refusals[gap.copy.context, gap.copy.predicate] for gap in gaps)
        return min(tuning.COPIED // 2, tuning.READ_PER_STATEMENT * (1 + refusals))

    def _read(self, gaps: Sequence[_Gap]) -> None:
        if not gaps:
            return
        copies = {gap.copy.predicate: gap.copy for gap in gaps}
        if sum(gap.unlisted for gap in gaps) > self._worth_reading(gaps):
            for copy in copies.values():
                self._refusals[copy.context, copy.predicate] += 1
            raise TooLarge
        by_sources = defaultdict(list)
        for gap in gaps:
            by_sources[sources_of(gap.batches)].append((gap.copy.predicate, gap.obj))
        scans = [facts_of(gaps[0].copy.context, sources, keys) for sources, keys in by_sources.items()]
        found = defaultdict(list)
        for triple in self._facts.backend.rows(t.union_all(scans)):
            found[triple[P]].append(triple)
        for predicate, triples in found.items():
            self._extend(copies[predicate], triples)

    def _extend(self, copy: _Copy, triples: Sequence[Triple]) -> None:
        copy.relation.triples += triples
        if self._whole.get((copy.context, copy.predicate, BEGINNING)) is copy:
            self._size += len(triples)

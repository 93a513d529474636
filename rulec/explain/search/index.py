"""Looks up stored facts by pattern, with few queries.

A proof asks many small questions. Each is a query at first; once those about one predicate have cost as much as reading
all its facts would, they are read, and the rest are answered from memory.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from operator import attrgetter, itemgetter
from typing import NamedTuple

from rulec.engine.facts import table_of
from rulec.plan.physical.binding import BoundAtom
from rulec.plan.physical.statistics import BEGINNING, MAIN
from rulec.store.database import Database
from rulec.store.schema import Origin

ROWS_PER_QUERY = 500  # reading this many facts takes about as long as starting a query
NOW = (1 << 31) - 1  # later than any step

Fact = tuple[int, int, int, int]  # context, subject, predicate, object
Places = tuple[int | None, ...]  # subject, predicate and object; None for any
RelationKey = tuple[int, int | None]  # a context, with the representative of a predicate or with any


class Stored(NamedTuple):
    fact: Fact
    step: int  # BEGINNING if it is explicit: what was loaded needs no support, whenever it came
    origin: int | None  # None if it is explicit


class Lookup(NamedTuple):
    context: int
    places: Places
    loose: bool = False  # whether any member of a term's equality class will do

    @classmethod
    def of(cls, atom: BoundAtom, binding: Mapping[str, int], *, loose: bool) -> Lookup:
        places = [slot if isinstance(slot, int) else binding.get(slot) for slot in atom.slots]
        return cls(atom.context, tuple(places), loose)


class FactIndex:
    """All results are in the order of their steps. `edges_only` leaves out what closures and rewrites stored.

    `ground` is the context that has the explicit triples alone, if the rules use it.
    """

    def __init__(
        self, database: Database, representatives: Mapping[int, int], ground: int | None, *, edges_only: bool = False
    ) -> None:
        self._ground = ground
        self._database = database
        self._representatives = representatives
        self._origins = f"origin IN ({Origin.RULE:d}, {Origin.AXIOM:d})" if edges_only else "true"
        self._spent: Counter[RelationKey] = Counter()
        self._read: dict[RelationKey, list[Stored]] = {}
        self._hashed: dict[tuple[RelationKey, tuple[int, ...], bool], dict[Places, list[Stored]]] = {}
        self._answers: dict[Lookup, list[Stored]] = {}

    def earlier(self, lookup: Lookup, step: int) -> Iterator[Stored]:
        """The matching facts from before a step."""
        return takewhile(lambda stored: stored.step < step, self._matching(lookup))

    def _matching(self, lookup: Lookup) -> Sequence[Stored]:
        if lookup in self._answers:
            return self._answers[lookup]
        relation = self._relation(lookup)
        self._spent[relation] += ROWS_PER_QUERY
        for whole in ((lookup.context, None), relation):
            if self._sizes[whole] <= max(ROWS_PER_QUERY, self._spent[whole]):
                return self._from_memory(whole, lookup)
        self._answers[lookup] = self._select(lookup)
        return self._answers[lookup]

    @cached_property
    def _sizes(self) -> Counter[RelationKey]:
        sizes: Counter[RelationKey] = Counter()
        contexts = [MAIN, self._ground] if self._ground else [MAIN]
        for context, predicate, rows in self._database.rows(
            f"""SELECT unnest({contexts}), p, count(*) FROM _rulec.explicit GROUP BY p
            UNION ALL SELECT {MAIN}, p, count(*) FROM _rulec.inferred WHERE {self._origins} GROUP BY p
            UNION ALL SELECT c, p, count(*) FROM _rulec.contexts WHERE {self._origins} GROUP BY c, p"""
        ):
            sizes[context, self._representatives.get(predicate, predicate)] += rows
            sizes[context, None] += rows
        return sizes

    def _relation(self, lookup: Lookup) -> RelationKey:
        predicate = lookup.places[1]
        return lookup.context, None if predicate is None else self._representatives.get(predicate, predicate)

    def _from_memory(self, relation: RelationKey, lookup: Lookup) -> Sequence[Stored]:
        if relation not in self._read:
            self._read[relation] = self._select(Lookup(lookup.context, (None, relation[1], None), loose=True))
        places = tuple([place for place, term in enumerate(lookup.places, 1) if term is not None])
        renamed = self._representatives if lookup.loose else {}
        if (groups := self._hashed.get((relation, places, bool(renamed)))) is None:
            groups = self._hashed[relation, places, bool(renamed)] = defaultdict(list)
            pick = itemgetter(0, *places) if places else itemgetter(slice(1))
            for stored in self._read[relation]:
                key = pick(stored.fact)
                groups[tuple(map(renamed.get, key, key)) if renamed else key].append(stored)
        terms = [renamed.get(term, term) for term in (lookup.context, *lookup.places) if term is not None]
        return groups.get(tuple(terms), ())

    def _select(self, lookup: Lookup) -> list[Stored]:
        conditions = ["true"]
        for column, term in zip("spo", lookup.places, strict=True):
            if term is not None and lookup.loose and term in self._representatives:
                conditions.append(f"{column} IN (SELECT id FROM _rulec.same WHERE rep = {self._representatives[term]})")
            elif term is not None:
                conditions.append(f"{column} = {term}")
        where = " AND ".join(conditions)
        sql = f"SELECT s, p, o, step, origin FROM _rulec.{table_of(lookup.context)} WHERE {where} AND {self._origins}"
        explicit = f"SELECT s, p, o, {BEGINNING}, NULL FROM _rulec.explicit WHERE {where}"
        if lookup.context == MAIN:
            sql = f"{explicit} UNION ALL {sql}"
        elif lookup.context == self._ground:
            sql = explicit
        else:
            sql += f" AND c = {lookup.context}"
        found = [Stored((lookup.context, s, p, o), step, origin) for s, p, o, step, origin in self._database.rows(sql)]
        return sorted(found, key=attrgetter("step", "fact"))

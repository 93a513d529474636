"""The triples of the predicates that queries keep asking for.

DuckDB plans a statement anew each time, even a prepared one, and that takes milliseconds. So a predicate is read whole
once the statements that it might have saved have cost as much as reading it does.
"""

from __future__ import annotations

import threading
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from typing import NamedTuple

from rulec.rdf.terms import Term
from rulec.store import dictionary
from rulec.store.database import Database

FIRST_READ = 10  # at this query for a predicate
_TRIPLES_PER_QUERY = 2_000
_MOST_BYTES = 64_000_000
_TRIPLE_BYTES = 400  # with two terms of its own, but without their text


class Neighbours(NamedTuple):
    objects: Mapping[Term, list[Term]]  # of each subject
    subjects: Mapping[Term, list[Term]]


class Subgraph(NamedTuple):
    edges: Mapping[Term, Neighbours]  # a predicate that is not here has no triples
    nodes: Container[Term]  # at least their subjects and objects, and only the whole graph's


class EdgeCache:
    def __init__(self) -> None:
        self.ids: dict[Term, int] = {}  # of all subjects and objects here
        self._terms: dict[int, Term] = {}
        self._edges: dict[int, Neighbours] = {}
        self._sizes: dict[int, int] = {}
        self._asked: Counter[int] = Counter()
        self._room = _MOST_BYTES
        self._reading = threading.Lock()

    def of(self, reader: Database, predicates: Mapping[Term, int]) -> Subgraph | None:
        """Those of all the predicates, or None while one is not worth reading."""
        missing = [id_ for id_ in predicates.values() if id_ not in self._edges]
        if missing and self._reading.acquire(blocking=False):  # nobody waits for another's read
            try:
                self._asked.update(missing)
                if all(self._is_due(reader, id_) for id_ in missing):
                    for id_ in set(missing) - self._edges.keys():
                        self._read(reader, id_)
            finally:
                self._reading.release()
        found = {term: self._edges[id_] for term, id_ in predicates.items() if id_ in self._edges}
        return Subgraph(found, self.ids) if len(found) == len(predicates) else None

    def _is_due(self, reader: Database, predicate: int) -> bool:
        if self._asked[predicate] < FIRST_READ:
            return False
        if predicate not in self._sizes:
            self._sizes[predicate] = reader.value(f"SELECT count(*) FROM ({self._pairs(predicate)})")
        return self._sizes[predicate] <= min(self._asked[predicate] * _TRIPLES_PER_QUERY, self._room // _TRIPLE_BYTES)

    def _pairs(self, predicate: int) -> str:
        # Equality can make a great many triples of a few facts, so not even a count takes them all.
        return f"SELECT s, o FROM _rulec.closure WHERE p = {predicate} LIMIT {_MOST_BYTES // _TRIPLE_BYTES + 1}"

    def _read(self, reader: Database, predicate: int) -> None:
        used = f"_rulec.terms WHERE id IN (SELECT unnest([s, o]) FROM ({self._pairs(predicate)}))"
        size = self._sizes[predicate] * _TRIPLE_BYTES
        size += reader.value(f"SELECT coalesce(sum(strlen(lexical)), 0) FROM {used}")
        if size > self._room:
            self._sizes[predicate] = _MOST_BYTES
            return
        self._room -= size
        pairs = reader.rows(self._pairs(predicate))
        new = dictionary.decode(reader, {id_ for pair in pairs for id_ in pair} - self._terms.keys())
        self.ids.update({term: id_ for id_, term in new.items()})
        self._terms.update(new)
        objects, subjects, terms = defaultdict(list), defaultdict(list), self._terms
        for s, o in pairs:
            objects[terms[s]].append(terms[o])
            subjects[terms[o]].append(terms[s])
        self._edges[predicate] = Neighbours(dict(objects), dict(subjects))

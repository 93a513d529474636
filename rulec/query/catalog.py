"""What translation looks up in the database: the ids of constants, the sizes of patterns, and KIF's bare names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from rulec.query.memory.edges import EdgeCache, Subgraph
from rulec.query.memory.state import Memory
from rulec.rdf.ids import has_kind
from rulec.rdf.terms import OWL, RDF, RDFS, Term, iri
from rulec.sql.build import all_of, one_of, quote
from rulec.store import dictionary
from rulec.store.database import Database
from rulec.store.schema import STORED_FACTS

LARGE_TRIPLES = 20_000

_IS_IRI = has_kind("id", "iri")
_DECLARATIONS = [iri(RDFS + "Class"), iri(OWL + "Class"), iri(RDF + "Property")] + [
    iri(f"{OWL}{kind}Property") for kind in ("Object", "Datatype", "Annotation")
]


class Catalog:
    def __init__(self, reader: Database, memory: Memory | None = None) -> None:
        self._reader = reader
        self._memory = memory = memory or Memory.of(reader)
        self.prefixes, self.has_classes, self.hides_facts = memory.prefixes, memory.has_classes, memory.hides_facts
        self.merged = memory.merged

    def ids(self, terms: Iterable[Term]) -> dict[Term, int]:
        """The ids of those terms that the database has."""
        wanted, known, cached = set(terms), self._memory.terms.ids, self._memory.edges.ids
        missing = [term for term in wanted if term not in known and term not in cached]
        known.update({**dict.fromkeys(missing), **dictionary.lookup(self._reader, missing, self._memory.terms.size)})
        return {term: id_ for term in wanted if (id_ := cached.get(term) or known[term]) is not None}

    def edges(self, predicates: Iterable[Term]) -> Subgraph | None:
        """Their triples, if they are worth having in memory."""
        return self._memory.edges.of(self._reader, self.ids(predicates))

    def detached(self) -> Catalog:
        """For when the reader has gone. It has no triples, and no counts but those that it remembers."""
        other = Catalog(self._reader, replace(self._memory, edges=EdgeCache()))
        other._is_large = False
        return other

    def graphs(self, names: Iterable[Term]) -> list[Term]:
        """Those of the names that a graph has."""
        wanted = list(dict.fromkeys(names))
        if not (ids := self.ids(wanted)):
            return []
        # The limit ends the scan of one graph at its first triple.
        distinct, limit = ("", "LIMIT 1") if len(ids) == 1 else ("DISTINCT", "")
        rows = self._reader.rows(
            f"SELECT {distinct} g FROM _rulec.named WHERE {one_of('g', set(ids.values()))} {limit}"
        )
        found = {graph for (graph,) in rows}
        return [name for name in wanted if ids.get(name) in found]

    def has_predicate(self, predicate: Term, object_: Term | None = None) -> bool:
        ids = self.ids(filter(None, (predicate, object_)))
        conditions = [f"{place} = {ids.get(term, 0)}" for place, term in (("p", predicate), ("o", object_)) if term]
        return predicate in ids and bool(self._reader.rows(f"FROM _rulec.closure WHERE {all_of(*conditions)} LIMIT 1"))

    def terms(self, pairs: str) -> dict[int, Term]:
        """Runs a query for pairs of ids, and decodes the second of each."""
        rows = self._reader.rows(pairs)
        decoded = dictionary.decode(self._reader, (id_ for _, id_ in rows))
        return {key: decoded[id_] for key, id_ in rows}

    def datatypes(self) -> frozenset[str]:
        """Those of its literals. No SQL is written for others."""
        if self._memory.terms.datatypes is None:
            rows = self._reader.rows("SELECT DISTINCT datatype FROM _rulec.terms WHERE datatype IS NOT NULL")
            self._memory.terms.datatypes = frozenset(datatype for (datatype,) in rows)
        return self._memory.terms.datatypes

    def representatives(self, ids: Iterable[int]) -> dict[int, int]:
        """For those ids that another stands for in the stored facts, that other."""
        if self.merged is not None:
            return {id_: self.merged[id_] for id_ in ids if id_ in self.merged}
        if not (listed := ", ".join(map(str, ids))):
            return {}
        return dict(self._reader.rows(f"SELECT id, rep FROM _rulec.same WHERE id <> rep AND id IN ({listed})"))

    def statistics(self, pattern: tuple[Term | None, ...]) -> tuple[int, ...] | None:
        """A pattern's matches, then their distinct subjects, predicates and objects. None if the data is small."""
        if pattern not in self._memory.terms.counts:
            if not self._is_large:
                return None
            ids = self.ids(term for term in pattern if term)
            merged = self.representatives(ids.values())
            ids = {term: merged.get(id_, id_) for term, id_ in ids.items()}
            places = list(zip("spo", pattern, strict=True))
            conditions = " AND ".join(f"{place} = {ids.get(term, 0)}" for place, term in places if term) or "true"
            distinct = ", ".join("1" if term else f"approx_count_distinct({place})" for place, term in places)
            sql = f"SELECT count(*), {distinct} FROM ({STORED_FACTS}) WHERE {conditions}"
            [self._memory.terms.counts[pattern]] = self._reader.rows(sql)
        return self._memory.terms.counts[pattern]

    @cached_property
    def _is_large(self) -> bool:
        sql = "SELECT (SELECT count(*) FROM _rulec.explicit) + (SELECT count(*) FROM _rulec.inferred)"
        return bool(self._reader.value(sql) >= LARGE_TRIPLES)

    def named(self, names: set[str]) -> dict[str, list[str]]:
        """For each local name its classes and properties, or failing those, any IRI that ends in it."""
        known = self._memory.terms.iris
        if missing := [name for name in names if name not in known]:
            ends = " OR ".join(f"ends_with(lexical, {quote(name)})" for name in missing)
            sql = f"SELECT lexical FROM _rulec.terms WHERE {_IS_IRI} AND ({ends}) ORDER BY 1"
            found = [text for (text,) in self._reader.rows(sql)]
            known.update({name: [text for text in found if _local_name(text) == name] for name in missing})
        schema = set(self._schema()) if any(len(known[name]) > 1 for name in names) else set()
        return {name: [text for text in known[name] if text in schema] or known[name] for name in names}

    def similar(self, name: str) -> list[str]:
        """IRIs whose local name is close to this one."""
        schema = self._schema()
        close = difflib.get_close_matches(name.lower(), {_local_name(text).lower() for text in schema})
        return [text for local in close for text in schema if _local_name(text).lower() == local]

    def _schema(self) -> list[str]:
        """The IRIs that are used or declared as classes or properties."""
        ids = self.ids([iri(RDF + "type"), *_DECLARATIONS])
        type_ = ids.pop(iri(RDF + "type"), 0)
        used = f"""SELECT p FROM _rulec.closure UNION SELECT o FROM _rulec.closure WHERE p = {type_}
            UNION SELECT s FROM _rulec.closure WHERE p = {type_} AND o IN ({", ".join(map(str, [0, *ids.values()]))})"""
        sql = f"SELECT lexical FROM _rulec.terms WHERE {_IS_IRI} AND id IN ({used}) ORDER BY 1"
        return [text for (text,) in self._reader.rows(sql)]


def _local_name(text: str) -> str:
    return re.split("[#/:]", text)[-1]

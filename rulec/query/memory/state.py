"""What is remembered of one state of a database. Threads share it, so entries are only ever added, and whole."""

from __future__ import annotations

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from rulec.query.memory.edges import EdgeCache
from rulec.rdf.terms import Term
from rulec.store.database import Database
from rulec.store.prefixes import prefixes
from rulec.store.schema import HIDDEN_FACTS

_MOST_LOOK_UPS = 100_000
_MOST_MERGED = 32


@dataclass
class LookUps:
    """Each reads the whole dictionary. Terms are only ever added, so answers hold until it grows."""

    size: int
    datatypes: frozenset[str] | None = None
    ids: dict[Term, int | None] = field(default_factory=dict)
    iris: dict[str, list[str]] = field(default_factory=dict)
    # These can be out of date, which may slow a query but cannot change its answer.
    counts: dict[tuple[Term | None, ...], tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Memory:
    version: object
    terms: LookUps
    prefixes: dict[str, str]
    has_classes: bool
    merged: dict[int, int] | None  # each id that another stands for, with that other, if they are few
    hides_facts: bool
    edges: EdgeCache = field(default_factory=EdgeCache)

    @classmethod
    def of(cls, reader: Database, version: object = None, earlier: LookUps | None = None) -> Memory:
        [(size, members, hidden)] = reader.rows(
            f"""SELECT (SELECT count(*) FROM _rulec.terms), (SELECT count(*) FROM _rulec.same),
            (SELECT count(*) FROM ({HIDDEN_FACTS} LIMIT 1))"""
        )
        merged: dict[int, int] | None = None if members else {}
        if 0 < members <= _MOST_MERGED:
            merged = dict(reader.rows("SELECT id, rep FROM _rulec.same WHERE id <> rep ORDER BY id"))
        terms = earlier if earlier and earlier.size == size else LookUps(size)
        return cls(version, terms, prefixes(reader), bool(members), merged, bool(hidden))


_memories: WeakKeyDictionary[Database, Memory] = WeakKeyDictionary()


def remembered(owner: Database, snapshot: Database) -> Memory:
    """For the state that the snapshot sees. It must not have read yet, since its first read is what fixes that."""
    version: object = None  # nobody can change a file that is open read-only
    if not owner.read_only:
        writes = owner.writes
        # A script that runs on someone else's connection shows only in the clock.
        clock = snapshot.rows("SELECT value FROM _rulec.meta WHERE key = 'clock'")
        version = (writes, clock) if writes == owner.writes else object()
    memory = _memories.get(owner)
    if memory and len(memory.terms.ids) + len(memory.terms.iris) > _MOST_LOOK_UPS:
        memory = None
    if memory is None or memory.version != version:
        memory = _memories[owner] = Memory.of(snapshot, version, memory.terms if memory else None)
    return memory

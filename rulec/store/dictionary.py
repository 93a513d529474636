"""Terms to ids and back, for a few terms at a time. Bulk encoding is the loader's."""

from __future__ import annotations

from collections.abc import Iterable

from rulec.store.database import Database, quoted
from rulec.terms import FIRST_BLANK_ID, Term, kind_of


def lookup(database: Database, terms: Iterable[Term]) -> dict[Term, int]:
    """The ids of those terms that the dictionary has."""
    wanted = set(terms)
    if not wanted:
        return {}
    lexicals = ", ".join(quoted(lexical) for lexical in sorted({term.lexical for term in wanted}))
    return {term: id_ for id_, term in _select(database, f"lexical IN ({lexicals})").items() if term in wanted}


def decode(database: Database, ids: Iterable[int]) -> dict[int, Term]:
    listed = ", ".join(map(str, set(ids)))
    return _select(database, f"id IN ({listed})") if listed else {}


def intern(database: Database, terms: Iterable[Term]) -> dict[Term, int]:
    """The ids of all the terms, adding those that are new."""
    wanted = list(dict.fromkeys(terms))
    ids = lookup(database, wanted)
    missing = [term for term in wanted if term not in ids]
    if missing:
        last = last_ids(database)
        for term in missing:
            last[term.kind] += -1 if term.kind == "literal" else 1
            ids[term] = last[term.kind]
        values = ", ".join(f"({ids[t]}, {quoted(t.lexical)}, {quoted(t.datatype)}, {quoted(t.lang)})" for t in missing)
        database.execute(f"INSERT INTO _rulec.terms VALUES {values}")
    return ids


def last_ids(database: Database) -> dict[str, int]:
    """For each kind, the id before the next free one."""
    [(literal, iri, blank)] = database.rows(
        f"""SELECT least(min(id), 0), greatest(max(id) FILTER (id < {FIRST_BLANK_ID}), 0),
        greatest(max(id), {FIRST_BLANK_ID - 1}) FROM _rulec.terms"""
    )
    return {"literal": literal, "iri": iri, "blank": blank}


def _select(database: Database, condition: str) -> dict[int, Term]:
    rows = database.rows(f"SELECT id, lexical, datatype, lang FROM _rulec.terms WHERE {condition}")
    return {id_: Term(kind_of(id_), *parts) for id_, *parts in rows}

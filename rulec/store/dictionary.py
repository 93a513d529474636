"""Terms to ids and back, for a few terms at a time. Bulk encoding is the loader's.

The dictionary has no index. The loader numbers terms in the order of their text, so the least and greatest text of
each zone (a full run of ids) rules most zones out of a search. A zone that is not recorded is always searched.
"""

from __future__ import annotations

from collections.abc import Iterable

from rulec.rdf.ids import kind_of
from rulec.rdf.terms import Term
from rulec.sql.build import integer_rows, quote, values
from rulec.store import schema
from rulec.store.database import Database

_ZONE_BITS = 13
_MAX_RANGES = 16
_ID_LIMIT = 1 << 31


def lookup(database: Database, terms: Iterable[Term], size: int | None = None) -> dict[Term, int]:
    """The ids of those terms that the dictionary has. If its `size` is a few zones, asking those would not pay."""
    wanted = set(terms)
    if not wanted:
        return {}
    lexicals = ", ".join(quote(lexical) for lexical in sorted({term.lexical for term in wanted}))
    is_small = size is not None and size >> _ZONE_BITS < 8
    searched = "_rulec.terms" if is_small else candidates(database, f"SELECT unnest([{lexicals}]) AS lexical")
    found = _select(database, f"{searched} WHERE lexical IN ({lexicals})")
    return {term: id_ for id_, term in found.items() if term in wanted}


def decode(database: Database, ids: Iterable[int]) -> dict[int, Term]:
    wanted = [(id_,) for id_ in set(ids)]
    # A join skips the text of the other rows; `IN` would decompress it.
    return _select(database, f"_rulec.terms JOIN ({integer_rows(['id'], wanted)}) USING (id)") if wanted else {}


def candidates(database: Database, lexicals: str) -> str:
    """A subquery for the part of the dictionary that can hold the texts which the query `lexicals` gives."""
    excluded = database.rows(
        f"""SELECT zone FROM _rulec.term_zones ASOF LEFT JOIN ({lexicals}) ON low <= lexical
        WHERE lexical IS NULL OR lexical > high ORDER BY zone"""
    )
    gaps: list[list[int]] = []
    for (zone,) in excluded:
        if gaps and gaps[-1][1] == zone:
            gaps[-1][1] += 1
        else:
            gaps.append([zone, zone + 1])
    widest = sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[: _MAX_RANGES - 1])
    bounds = [-_ID_LIMIT, *(zone << _ZONE_BITS for gap in widest for zone in gap), _ID_LIMIT]
    ranges = zip(bounds[::2], bounds[1::2], strict=True)
    return "(" + " UNION ALL ".join(f"FROM _rulec.terms WHERE id BETWEEN {a} AND {b - 1}" for a, b in ranges) + ")"


def record_zones(database: Database, first: int, last: int) -> None:
    """Records the zones that the new ids from `first` to `last` have filled."""
    # Literals fill a zone from its top, the other kinds from its bottom.
    start, end = (first - 1, last) if last < 0 else (first, last + 1)
    if start >> _ZONE_BITS == end >> _ZONE_BITS:
        return
    database.execute(
        f"""INSERT INTO _rulec.term_zones SELECT id >> {_ZONE_BITS} AS zone, min(lexical), max(lexical)
        FROM _rulec.terms WHERE id BETWEEN {first >> _ZONE_BITS << _ZONE_BITS} AND {last | (1 << _ZONE_BITS) - 1}
        GROUP BY zone HAVING count(*) = {1 << _ZONE_BITS}"""
    )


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
        rows = ([ids[term], *map(quote, term[1:])] for term in missing)
        database.execute(f"INSERT INTO _rulec.terms {values(rows)}")
    return ids


def last_ids(database: Database) -> dict[str, int]:
    """For each kind, the id before the next free one."""
    [(literal, iri, blank)] = database.rows(schema.last_ids("_rulec.terms"))
    return {"literal": literal, "iri": iri, "blank": blank}


def _select(database: Database, source: str) -> dict[int, Term]:
    rows = database.rows(f"SELECT id, lexical, datatype, lang FROM {source}")
    return {id_: Term(kind_of(id_), *parts) for id_, *parts in rows}

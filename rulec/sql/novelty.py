"""Reduces candidate facts to those that are new, each once. Most of a materialization's time goes here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Literal

from sqlglot import exp

from rulec.plan.census import Source
from rulec.sql import trees as t
from rulec.sql.matching import stored
from rulec.sql.trees import Expression, Query

# For s, p and o: the id that every candidate has there, or the candidates' column for it. (x, sameAs, x) has one column.
Layout = tuple[int | str, int | str, int | str]
GENERAL: Layout = ("s", "p", "o")

WORD = 32


@dataclass(frozen=True)
class Known:
    """Where the stored facts are that a candidate could repeat."""

    context: int
    sources: Sequence[Source]
    values: Mapping[str, Set[int] | None]  # what the candidates can have in each place
    rows: float


Method = Literal["hash candidates", "hash known", "pack s", "pack o"]


def key_columns(layout: Layout) -> list[str]:
    return [entry for entry in dict.fromkeys(layout) if isinstance(entry, str)]


def novel(candidates: Query, layout: Layout, known: Known, method: Method, *, unique: bool = False) -> Query:
    """The columns s, p, o of the candidates that are not known. `unique` promises that they have no duplicates."""
    keys = key_columns(layout)
    old = _known_keys(layout, known) if known.sources else None
    if method in ("pack s", "pack o"):
        candidates, old = _by_bitmaps(candidates, old, keys, method[-1]), None
    elif not unique:
        candidates = t.select({key: t.column(key) for key in keys}, t.subquery(candidates, "u"), distinct=True)

    fields = {
        place: t.number(entry) if isinstance(entry, int) else t.column(entry, "n")
        for place, entry in zip("spo", layout, strict=True)
    }
    new = t.subquery(candidates, "n")
    if old is None:
        return t.select(fields, new)
    on = [t.equal(t.column(key, "k"), t.column(key, "n")) for key in keys]
    if method == "hash known" or not keys:
        return t.select(fields, new, [t.join(t.subquery(old, "k"), on, kind="ANTI")])
    unmatched = exp.Is(this=t.column(keys[0], "k"), expression=exp.Null())
    return t.select(fields, t.subquery(old, "k"), [t.join(new, on, "RIGHT")], [unmatched])


def _known_keys(layout: Layout, known: Known) -> Query:
    facts = stored(known.sources, known.context, known.values)
    if layout == GENERAL:
        return facts
    fixed = [
        t.equal(t.column(place), t.number(entry) if isinstance(entry, int) else t.column(entry))
        for place, entry in zip("spo", layout, strict=True)
        if entry != place
    ]
    return t.select({key: t.column(key) for key in key_columns(layout)}, t.subquery(facts, "f"), where=fixed)


def _by_bitmaps(candidates: Query, old: Query | None, keys: Sequence[str], packed: str) -> Query:
    """Groups neighbouring ids of one column into words, so that the hash table is small enough to stay in cache."""
    others = [key for key in keys if key != packed]

    def carried(**more: Expression) -> dict[str, Expression]:
        return {**{key: t.column(key) for key in others}, **more}

    def bits(rows: Query, shift: int) -> Query:
        word = t.fill("$id >> 5", id=t.column(packed))
        bit = t.fill("CAST($unit AS BIGINT) << ($id & 31)", unit=1, id=t.column(packed))
        new, seen = (t.number(0), bit) if shift else (bit, t.number(0))
        return t.select(carried(word=word, new_bit=new, old_bit=seen), t.subquery(rows, "u"))

    marked = t.union_all([bits(candidates, 0), *([] if old is None else [bits(old, 1)])])
    words = t.select(
        carried(word=t.column("word"), bits=t.fill("BIT_OR(new_bit) & ~BIT_OR(old_bit)")), t.subquery(marked, "m")
    ).group_by(*map(t.column, [*others, "word"]), copy=False)
    offsets = t.query("SELECT UNNEST($offsets) AS bit", offsets=exp.Array(expressions=[*map(t.number, range(WORD))]))
    return t.select(
        carried(**{packed: t.fill("word * 32 + bit")}),
        t.subquery(t.query("SELECT * FROM $words AS w WHERE bits <> 0", words=words), "w"),
        [t.join(t.subquery(offsets, "b"), [])],
        [t.fill("(bits >> bit) & 1 = 1")],
    )

"""Reads stored facts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set

from rulec.plan.physical import tuning
from rulec.plan.physical.statistics import BEGINNING, MAIN, TableSlice
from rulec.sql.build import any_of, one_of, select, union_all
from rulec.store.schema import Origin, qualified

# Longer lists cost more to test than the join that follows saves.
_LISTED_PREDICATES = 100

ALIASES = "SELECT id FROM _rulec.same WHERE id <> rep"


def stored(
    sources: Iterable[TableSlice],
    context: int = MAIN,
    hints: Mapping[str, Set[int] | None] | None = None,
    where: Sequence[str] = (),
    columns: Iterable[str] = "spo",
) -> str:
    """The facts of the sources. Hints give the values wanted in each place, but more may come through."""
    conditions = [*(restriction(place, values) for place, values in (hints or {}).items() if values), *where]
    return union_all(
        [select(columns, qualified(source.table), where=conditions + in_slice(source, context)) for source in sources]
    )


def facts_of(context: int, sources: Sequence[TableSlice], keys: Iterable[tuple[int, int | None]]) -> str:
    """Exactly the facts of some predicates, each with an object or with any. No key may cover another."""
    objects: dict[int, set[int]] = defaultdict(set)
    whole = set()
    for predicate, obj in keys:
        if obj is None:
            whole.add(predicate)
        else:
            objects[predicate].add(obj)
    filters = [[f"p = {predicate}", one_of("o", values)] for predicate, values in objects.items()]
    filters += [[one_of("p", whole)]] if whole else []
    return union_all([stored(sources, context, where=where) for where in filters])


def in_slice(source: TableSlice, context: int, prefix: str = "") -> list[str]:
    """The conditions that pick a context's facts of a window out of a table."""
    after, until = source.window
    conditions = [f"{prefix}step <= {until}"]
    if after > BEGINNING:
        conditions.append(f"{prefix}step > {after}")
    if source.table not in ("explicit", "inferred"):
        conditions.append(f"{prefix}c = {context}")
    return conditions


def is_edge(prefix: str, *, has_classes: bool) -> str:
    merged = [f"{prefix}{end} IN (SELECT id FROM _rulec.same)" for end in ("so" if has_classes else "")]
    return any_of(f"{prefix}origin <> {Origin.CLOSURE:d}", *merged)


def restriction(place: str, values: Set[int], prefix: str = "") -> str:
    """True for the values; where they are many, for all that lie between them too."""
    if len(values) > (_LISTED_PREDICATES if place == "p" else tuning.LISTED_VALUES):
        return f"{prefix}{place} BETWEEN {min(values)} AND {max(values)}"
    return one_of(prefix + place, values)

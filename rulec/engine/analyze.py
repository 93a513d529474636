"""Enters newly stored facts in the statistics, as a database's ANALYZE does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from rulec.engine.backend import Backend
from rulec.plan.physical import tuning
from rulec.plan.physical.statistics import IdTriple, Segment, Statistics, TableSlice
from rulec.sql.build import select, subquery
from rulec.sql.lowering.scans import facts_of, stored

Key = tuple[int, int | None]  # a predicate, with an object or with any


def analyze(
    backend: Backend,
    statistics: Statistics,
    context: int,
    source: TableSlice,
    rows: int | None = None,
    most_listed: int | None = None,
) -> None:
    """`rows` is the number of facts, where the caller knows it."""
    most = tuning.SMALL if most_listed is None else most_listed
    if rows is not None and rows <= most:
        analyze_listed(statistics, context, source, backend.rows(stored([source], context)))
    else:
        _enter(statistics, context, _aggregated(backend, statistics, context, source, most))


def analyze_listed(statistics: Statistics, context: int, source: TableSlice, triples: Iterable[IdTriple]) -> None:
    _enter(statistics, context, _listings(statistics, context, source, triples))


def _enter(statistics: Statistics, context: int, segments: dict[Key, Segment]) -> None:
    for (_, obj), segment in segments.items():
        statistics.add(context, obj, segment)


def _listings(
    statistics: Statistics, context: int, source: TableSlice, triples: Iterable[IdTriple]
) -> dict[Key, Segment]:
    by_predicate: dict[int, list[IdTriple]] = defaultdict(list)
    for triple in triples:
        by_predicate[triple[1]].append(triple)
    segments: dict[Key, Segment] = {(p, None): Segment.listing(source, group) for p, group in by_predicate.items()}
    for p, group in by_predicate.items():
        by_object: dict[int, list[IdTriple]] = {
            o: [] for o in segments[p, None].per_object or () if (context, p, o) in statistics.pairs
        }
        for triple in group if by_object else ():
            if triple[2] in by_object:
                by_object[triple[2]].append(triple)
        segments |= {(p, o): Segment.listing(source, listed) for o, listed in by_object.items()}
    return segments


def _aggregated(
    backend: Backend, statistics: Statistics, context: int, source: TableSlice, most: int
) -> dict[Key, Segment]:
    """Counts for every predicate; then the objects of those that rules name, and the facts of the smallest."""
    aggregates = ["p", "count(*)", "approx_count_distinct(s)", "approx_count_distinct(o)", "bool_and(s = o)"]
    totals = select(aggregates, subquery(stored([source], context), "f"), tail="GROUP BY p")
    segments: dict[Key, Segment] = {
        (p, None): Segment(source, p, rows, max(1, subjects), max(1, objects), only_loops=loops)
        for p, rows, subjects, objects, loops in backend.rows(totals)
    }
    named = [p for p, _ in segments if (context, p) in statistics.watched]
    listed = _smallest({(p, None): segments[p, None] for p in named}, most)
    counted = [p for p in named if (p, None) not in listed]
    most_objects = tuning.FEW_OBJECTS if most >= tuning.SMALL else min(most, tuning.FEW_OBJECTS)
    few = {p for p in counted if segments[p, None].objects <= most_objects}
    pairs: list[Key] = [(p, o) for c, p, o in statistics.pairs if c == context and p in counted and p not in few]

    if wanted := [*((p, None) for p in few), *pairs]:
        per_object: dict[int, dict[int, int]] = defaultdict(dict)
        counts = f"SELECT p, o, COUNT(*) FROM ({facts_of(context, [source], wanted)}) AS f GROUP BY p, o"
        for p, o, rows in backend.rows(counts):
            per_object[p][o] = rows
            if (context, p, o) in statistics.pairs:
                segments[p, o] = Segment(source, p, rows, rows, 1, per_object={o: rows})
        for p in few:
            segments[p, None].per_object = per_object[p]

    listed |= _smallest({key: segment for key, segment in segments.items() if key[1] is not None}, most)
    if listed:
        found = _listings(statistics, context, source, backend.rows(facts_of(context, [source], listed)))
        segments |= {key: segment for key, segment in found.items() if key in listed or (key[0], None) in listed}
    return segments


def _smallest(segments: dict[Key, Segment], most: int) -> set[Key]:
    chosen, total = set(), 0
    for key, segment in sorted(segments.items(), key=lambda item: item[1].rows):
        total += segment.rows
        if segment.rows > most or total > tuning.LISTED_AT_ONCE:
            break
        chosen.add(key)
    return chosen

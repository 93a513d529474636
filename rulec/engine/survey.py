"""Enters newly stored facts in a census."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sqlglot import exp

from rulec.engine.backend import Backend
from rulec.plan import tuning
from rulec.plan.census import Batch, Census, Source, Triple
from rulec.sql import trees as t
from rulec.sql.matching import stored

Key = tuple[int, int | None]  # a predicate, with an object or with any


def survey(backend: Backend, census: Census, context: int, source: Source, rows: int | None = None) -> None:
    """`rows` is the number of facts, where the caller knows it."""
    if rows is not None and rows <= tuning.SMALL:
        survey_listed(census, context, source, backend.rows(stored([source], context)))
    else:
        _enter(census, context, _summaries(backend, census, context, source))


def survey_listed(census: Census, context: int, source: Source, triples: Iterable[Triple]) -> None:
    _enter(census, context, _listings(census, context, source, triples))


def _enter(census: Census, context: int, batches: dict[Key, Batch]) -> None:
    for (_, obj), batch in batches.items():
        census.add(context, obj, batch)


def _listings(census: Census, context: int, source: Source, triples: Iterable[Triple]) -> dict[Key, Batch]:
    by_predicate: dict[int, list[Triple]] = defaultdict(list)
    for triple in triples:
        by_predicate[triple[1]].append(triple)
    batches: dict[Key, Batch] = {(p, None): Batch.listing(source, group) for p, group in by_predicate.items()}
    for p, group in by_predicate.items():
        by_object: dict[int, list[Triple]] = {
            o: [] for o in batches[p, None].per_object or () if (context, p, o) in census.pairs
        }
        for triple in group if by_object else ():
            if triple[2] in by_object:
                by_object[triple[2]].append(triple)
        batches |= {(p, o): Batch.listing(source, listed) for o, listed in by_object.items()}
    return batches


def _summaries(backend: Backend, census: Census, context: int, source: Source) -> dict[Key, Batch]:
    """Counts for every predicate; then the objects of those that rules name, and the facts of the smallest."""
    totals = t.query(
        """SELECT p, COUNT(*), APPROX_COUNT_DISTINCT(s), APPROX_COUNT_DISTINCT(o), BOOL_AND(s = o)
        FROM $facts AS f GROUP BY p""",
        facts=stored([source], context),
    )
    batches: dict[Key, Batch] = {
        (p, None): Batch(source, p, rows, max(1, subjects), max(1, objects), only_loops=loops)
        for p, rows, subjects, objects, loops in backend.rows(totals)
    }
    named = [p for p, _ in batches if (context, p) in census.watched]
    listed = _smallest({(p, None): batches[p, None] for p in named})
    counted = [p for p in named if (p, None) not in listed]
    few = {p for p in counted if batches[p, None].objects <= tuning.FEW_OBJECTS}
    pairs: list[Key] = [(p, o) for c, p, o in census.pairs if c == context and p in counted and p not in few]

    if wanted := [*((p, None) for p in few), *pairs]:
        per_object: dict[int, dict[int, int]] = defaultdict(dict)
        counts = t.query(
            "SELECT p, o, COUNT(*) FROM $facts AS f GROUP BY p, o", facts=facts_of(context, [source], wanted)
        )
        for p, o, rows in backend.rows(counts):
            per_object[p][o] = rows
            if (context, p, o) in census.pairs:
                batches[p, o] = Batch(source, p, rows, rows, 1, per_object={o: rows})
        for p in few:
            batches[p, None].per_object = per_object[p]

    listed |= _smallest({key: batch for key, batch in batches.items() if key[1] is not None})
    if listed:
        found = _listings(census, context, source, backend.rows(facts_of(context, [source], listed)))
        batches |= {key: batch for key, batch in found.items() if key in listed or (key[0], None) in listed}
    return batches


def _smallest(batches: dict[Key, Batch]) -> set[Key]:
    chosen, total = set(), 0
    for key, batch in sorted(batches.items(), key=lambda item: item[1].rows):
        total += batch.rows
        if batch.rows > tuning.SMALL or total > tuning.LISTED_AT_ONCE:
            break
        chosen.add(key)
    return chosen


def facts_of(context: int, sources: Sequence[Source], keys: Iterable[Key]) -> exp.Query:
    """Exactly the facts of the keys, none of which may cover another."""
    objects: dict[int, set[int]] = defaultdict(set)
    whole = set()
    for predicate, obj in keys:
        if obj is None:
            whole.add(predicate)
        else:
            objects[predicate].add(obj)
    filters = [[t.one_of(t.column("p"), {p}), t.one_of(t.column("o"), values)] for p, values in objects.items()]
    filters += [[t.one_of(t.column("p"), whole)]] if whole else []
    return t.union_all([stored(sources, context, where=where) for where in filters])

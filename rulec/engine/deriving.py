"""Runs variants and stores what they conclude."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set

from rulec.engine.facts import Facts, Origin
from rulec.engine.minting import mint
from rulec.plan.binding import Bound
from rulec.plan.census import BEGINNING
from rulec.plan.variants import Variant, delta_patterns, specialise
from rulec.sql import trees as t
from rulec.sql.matching import matches
from rulec.sql.novelty import GENERAL, Layout, key_columns
from rulec.sql.trees import Query

# Up to this many groups, the ids of a column are taken to be dense within each.
_FEW_GROUPS = 200


def new_variants(facts: Facts, bound: Bound, seen: int) -> list[Variant]:
    """The variants that may have matches that the clause did not have at step `seen`."""
    if bound.sees_classes and facts.last_merge > seen:
        seen = BEGINNING
    bodies = delta_patterns(bound, facts.census, seen, facts.clock)
    return list(filter(None, (specialise(bound, body, facts.plan.optimisations) for body in bodies)))


def layout_of(bound: Bound) -> Layout:
    slots = bound.head[1]
    s, p, o = (slot if isinstance(slot, int) else "spo"[slots.index(slot)] for slot in slots)
    return GENERAL if bound.clause.fresh else (s, p, o)


def concluded(facts: Facts, variants: Sequence[Variant], layout: Layout = GENERAL) -> Query:
    """The layout's columns of the conclusions. A clause with fresh nodes has to come alone."""
    if variants[0].bound.clause.fresh:
        return mint(facts, variants)
    places = {key: "spo".index(key) for key in key_columns(layout)}
    return t.union_all(
        [matches(v.tree, {key: v.bound.head[1][place] for key, place in places.items()}) for v in variants]
    )


def derive(facts: Facts, variants: Sequence[Variant]) -> int:
    """Runs variants that conclude in one context as one statement."""
    layouts = {layout_of(variant.bound) for variant in variants}
    layout = layouts.pop() if len(layouts) == 1 else GENERAL
    values = {name: _union(variant.values(place) for variant in variants) for place, name in enumerate("spo")}
    spread = {
        name: max(variant.spread(place) for variant in variants) if values[name] is None else len(values[name] or ())
        for place, name in enumerate("spo")
    }
    widest = max("so", key=spread.__getitem__)
    groups = 1.0
    for key in key_columns(layout):
        groups *= 1 if key == widest else spread[key]
    return facts.add(
        concluded(facts, variants, layout),
        facts.known(variants[0].bound.head[0], values),
        Origin.RULE,
        layout=layout,
        rows=sum(variant.tree.rows for variant in variants),
        dense=widest if groups <= _FEW_GROUPS else None,
    )


def _union(sets: Iterable[Set[int] | None]) -> Set[int] | None:
    union: set[int] = set()
    for values in sets:
        if values is None:
            return None
        union |= values
    return union

"""Runs variants and stores what they conclude."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from math import prod

from rulec.engine.facts import Facts
from rulec.engine.shapes.hubs import cyclic_join_in
from rulec.engine.skolemize import skolemize
from rulec.engine.staging import Staging, blaming
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.binding import BoundClause
from rulec.plan.physical.joins import BITS, WORD, pack
from rulec.plan.physical.patterns import IdPattern
from rulec.plan.physical.statistics import BEGINNING, Slot
from rulec.plan.physical.variants import Variant, delta_patterns
from rulec.sql.build import union_all
from rulec.sql.lowering import bitmaps
from rulec.sql.lowering.deduplicate import GENERAL, HeadLayout, choose_method, key_columns
from rulec.sql.lowering.joins import matches
from rulec.store.schema import Origin


def new_bodies(facts: Facts, bound: BoundClause, seen: int) -> Iterator[list[IdPattern]]:
    """Together they find the matches that the clause did not have at step `seen`."""
    if bound.sees_classes and facts.last_merge > seen:
        seen = BEGINNING
    return delta_patterns(bound, facts.statistics, seen, facts.clock)


def new_variants(facts: Facts, bound: BoundClause, seen: int) -> list[Variant]:
    """Those of the new bodies that may have matches."""
    bodies = new_bodies(facts, bound, seen)
    return list(filter(None, (facts.variant(bound, body) for body in bodies)))


def layout_of(bound: BoundClause) -> HeadLayout:
    slots = bound.head.slots
    s, p, o = (slot if isinstance(slot, int) else "spo"[slots.index(slot)] for slot in slots)
    return GENERAL if bound.clause.fresh else (s, p, o)


def statements(variants: Iterable[Variant], *, by_layout: bool = False, by_clause: bool = False) -> list[list[Variant]]:
    """Groups the variants that can share a statement."""
    groups: dict[Hashable, list[Variant]] = defaultdict(list)
    for variant in variants:
        bound, clause = variant.bound, variant.bound.clause
        key: Hashable = layout_of(bound) if by_layout else None
        if by_clause or clause.fresh:
            key = clause
        elif clause.has_expressions:
            key = id(clause.rule)  # a failure can then name it, and its conclusions share what they compute
        groups[bound.head.context, key].append(variant)
    return list(groups.values())


def concluded(facts: Facts, variants: Sequence[Variant], layout: HeadLayout = GENERAL) -> str:
    """The layout's columns of the conclusions. The variants are one of the `statements`, to be run before the next."""
    clause = variants[0].bound.clause
    if clause.fresh:
        return skolemize(facts, variants)
    staging = Staging(facts, clause)
    with blaming(clause):
        return union_all([staging.matches(variant.tree, _columns(variant, layout)) for variant in variants])


def derive(facts: Facts, variants: Sequence[Variant]) -> int:
    """Runs variants that conclude in one context as one statement."""
    layouts = {layout_of(variant.bound) for variant in variants}
    layout = layouts.pop() if len(layouts) == 1 else GENERAL
    values = {name: _union(variant.values(place) for variant in variants) for place, name in enumerate("spo")}
    known = facts.known(variants[0].bound.head.context, values)
    rows = sum(variant.tree.rows for variant in variants)
    clause = variants[0].bound.clause
    may_pack = Optimisation.PACKING in facts.plan.optimisations and not (clause.fresh or clause.has_expressions)
    may_pack = may_pack and not any(cyclic_join_in(facts, variant.tree) for variant in variants)
    dense = _dense_column(variants, layout, values) if may_pack else None
    method = choose_method(rows, known, dense)
    if dense and method.startswith("pack"):
        words = union_all([_packed(variant, layout, dense) for variant in variants])
        return facts.add(words, known, Origin.RULE, layout=layout, method=method)
    candidates = concluded(facts, variants, layout)
    with blaming(clause):
        return facts.add(candidates, known, Origin.RULE, layout=layout, method=method, sort=rows > tuning.CHEAP)


def _columns(variant: Variant, layout: HeadLayout) -> dict[str, Slot]:
    return {key: variant.bound.head.slots["spo".index(key)] for key in key_columns(layout)}


def _dense_column(variants: Sequence[Variant], layout: HeadLayout, values: Mapping[str, Set[int] | None]) -> str | None:
    """The subject or the object, if the other columns have few values between them."""
    spread = {
        key: len(values[key] or ()) or max(variant.spread("spo".index(key)) for variant in variants)
        for key in key_columns(layout)
    }
    widest = max((key for key in spread if key != "p"), key=spread.__getitem__, default=None)
    return widest if prod(n for key, n in spread.items() if key != widest) <= tuning.FEW_GROUPS else None


def _packed(variant: Variant, layout: HeadLayout, dense: str) -> str:
    columns = _columns(variant, layout)
    others = {key: slot for key, slot in columns.items() if key != dense}
    slot = columns[dense]
    if isinstance(slot, int) or slot in others.values():
        return bitmaps.pack(matches(variant.tree, columns), dense, list(others))
    return matches(pack(variant.tree, slot), {**others, "word": WORD, "bits": BITS})


def _union(sets: Iterable[Set[int] | None]) -> Set[int] | None:
    union: set[int] = set()
    for values in sets:
        if values is None:
            return None
        union |= values
    return union

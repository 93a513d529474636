"""Carries facts along the edges of a transitive predicate, where its paths would find each fact many times.

A thing that has one class gets all the others in one join with the paths. Once it has them, the same join would find
each again for every class between, so the edges take over. Any mix of the two reaches the same facts.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rulec.engine.facts import Facts
from rulec.plan.logical.shapes import propagation
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.joins import Scan, nodes
from rulec.plan.physical.patterns import Domains, Edges, IdPattern, extent_of, narrow
from rulec.plan.physical.statistics import MAIN
from rulec.plan.physical.variants import Variant


def along_edges(facts: Facts, variant: Variant, body: Sequence[IdPattern]) -> list[IdPattern] | None:
    """The variant's body with edges in the place of paths, if that is as good and cheaper."""
    clause = variant.bound.clause
    may_pay = Optimisation.PROPAGATION in facts.plan.optimisations and variant.work > tuning.CHEAP
    if not may_pay or (shape := propagation(clause)) is None:
        return None
    carried, paths = extent_of(body[shape.carrier]), extent_of(body[shape.path])
    if not all(narrow([extent], (), dict(variant.domains)) for extent in (carried, paths)):
        return None
    if any(facts.transitive.get((paths.pattern.context, predicate)) for predicate in paths.predicates):
        return None  # the edges of a symmetric predicate are stored in one direction only
    thing = 2 if clause.premises[shape.carrier].s == shape.start else 0
    ends = max(paths.distinct(0), paths.distinct(2))
    if paths.rows <= tuning.MANY_PATHS * ends or carried.rows <= tuning.MANY_STARTS * carried.distinct(thing):
        return None
    edges = replace(paths.pattern, edges=Edges(facts.vocabulary.has_classes))
    return [edges if number == shape.path else pattern for number, pattern in enumerate(body)]


def goes_all_the_way(facts: Facts, variant: Variant) -> bool:
    """Whether it has joined with the closed paths of one predicate, so that its clause has nothing to add."""
    bound, concluded = variant.bound, variant.values(1)
    if Optimisation.PROPAGATION not in facts.plan.optimisations or (shape := propagation(bound.clause)) is None:
        return False
    if facts.vocabulary.has_classes and bound.premises[shape.path].context != MAIN:
        return False  # the paths of a context do not go on from a node's other names
    # The variant's own domains are only those of the new facts.
    domains: Domains = {}
    narrow([extent_of(pattern) for pattern in bound.patterns(facts.statistics, facts.everything)], (), domains)
    for number, (context, (_, slot, _)) in enumerate(bound.premises):
        read = {slot} if isinstance(slot, int) else domains.get(slot)
        if number == shape.path and not (read and len(read) == 1 and (context, min(read)) in facts.transitive):
            return False
        may_be_concluded = context == bound.head.context and not (read and concluded and read.isdisjoint(concluded))
        if number != shape.carrier and may_be_concluded:
            return False
    return not any(isinstance(node, Scan) and node.edges for node in nodes(variant.tree))

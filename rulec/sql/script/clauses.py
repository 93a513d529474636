"""A clause as a query of the script: the shared lowering, with its joins pinned and its blank nodes made in place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rulec.plan.logical.clauses import Clause, Nested, variables_of
from rulec.plan.physical.binding import BoundClause, bind
from rulec.plan.physical.bodies import BodyPlanner
from rulec.plan.physical.estimates import static_scans
from rulec.plan.physical.joins import Join, JoinTree, Scan, join_all, nodes, price
from rulec.plan.physical.statistics import BEGINNING, Slot, Statistics, TableSlice, Window
from rulec.rdf import skolem
from rulec.rules.model import GROUND
from rulec.sql.build import quote, select, subquery
from rulec.sql.lowering.names import column_name
from rulec.sql.script.encoding import ScriptEncoding

STORED = "rulec_facts"
_NO_STEPS = Window(BEGINNING, BEGINNING)  # the script's tables have none


def conclusions(encoding: ScriptEncoding, clause: Clause, tables: Sequence[str], lead: int | None) -> str:
    """What the clause concludes from a table for each premise. `lead` is the one that has only new facts."""

    def nested_scans(nested: Nested) -> tuple[BoundClause, list[Scan]]:
        inner = bind(nested.body, encoding.vocabulary, Statistics())
        return inner, _scans(inner, [STORED] * len(inner.premises), None)

    bound = bind(clause, encoding.vocabulary, Statistics())
    leaves = _by_side(bound, _scans(bound, tables, lead))
    tree = BodyPlanner(nested_scans, can_reuse=False).tree(bound, leaves, bound.checks)
    assert tree is not None
    _pin_order(tree)
    context, slots = bound.head
    places: dict[str, Slot] = {"c": context, **dict(zip("spo", slots, strict=True))}
    head = {column: places[column] for column in encoding.columns}
    # A conclusion with one variable is found many times over, and is cheaper to thin out here than with the rest.
    tree.unique = bool(clause.fresh) or len(clause.outputs) < min(2, len(clause.bound))
    return _skolemized(encoding, bound, tree, head) if clause.fresh else encoding.matches(tree, head)


def _scans(bound: BoundClause, tables: Sequence[str], lead: int | None) -> list[Scan]:
    read = ("rulec_given" if a.context == GROUND else t for a, t in zip(bound.clause.premises, tables, strict=True))
    return static_scans(bound, [TableSlice(table, _NO_STEPS) for table in read], lead)


def compares_two_things(clause: Clause) -> bool:
    """Whether it relates two that have to agree on several values, as those with one key do."""
    ends = clause.head.s, clause.head.o
    of_x, of_y = (tuple(atom for atom in clause.premises if end in atom.variables) for end in ends)
    is_large = min(len(of_x), len(of_y)) >= 3 and not clause.operators and set(of_x).isdisjoint(of_y)
    return is_large and set(variables_of(of_x)) ^ set(variables_of(of_y)) == set(ends)


def _by_side(bound: BoundClause, scans: Sequence[Scan]) -> Sequence[JoinTree]:
    """Each of the two things is described on its own, since one value alone may pair them all."""
    if not compares_two_things(bound.clause):
        return scans
    x, _, y = bound.head.slots
    needed = {name for scan in scans if x in scan.distinct or y in scan.distinct for name in scan.distinct}
    needed.update(bound.outputs.values(), *(check.variables for check in bound.checks))
    sides = ([replace(scan) for scan in scans if other not in scan.distinct] for other in (y, x))
    return [join_all(side, (), needed, price) for side in sides]


def _pin_order(tree: JoinTree) -> None:
    """DuckDB cannot tell the sizes of a recursion's tables, and would reorder joins at random. DISTINCT stops it."""
    for node in nodes(tree):
        if isinstance(node, Join):
            is_product = node.probe.distinct.keys().isdisjoint(node.build.distinct)
            for side in (node.probe, node.build):
                side.unique |= is_product or isinstance(side, Join)


def _skolemized(encoding: ScriptEncoding, bound: BoundClause, tree: JoinTree, head: Mapping[str, Slot]) -> str:
    clause = bound.clause
    frontier = [column_name(variable.name) for variable in clause.fresh[0].frontier]
    labels = [f"{skolem.label(node.seed, frontier)} AS {column_name(node.variable.name)}" for node in clause.fresh]
    depth, runaway = skolem.depth(frontier), quote(skolem.runaway_message(clause.rule.name))
    guard = f"""QUALIFY CASE WHEN {depth} > {skolem.MAX_DEPTH}
  THEN error({runaway} || ': they nest more than {skolem.MAX_DEPTH} deep')
  WHEN count_if({depth} >= {skolem.NESTED_DEPTH}) OVER ()
    > {skolem.MAX_NESTED} + 10 * (SELECT count(*) FROM rulec_given)
  THEN error({runaway} || ': one round made too many that nest {skolem.NESTED_DEPTH} or more deep')
  ELSE true END"""
    made = select(["*", *labels], subquery(encoding.matches(tree), "matches"), tail=guard)
    return encoding.project(head, bound.fresh_checks, column_name, subquery(made, "made"))

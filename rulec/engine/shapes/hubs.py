"""Finds out whether hubs in the data make a cyclic join blow up, and if so runs it with heavy and light nodes apart."""

from __future__ import annotations

from collections.abc import Callable

from rulec.engine.backend import Backend
from rulec.engine.facts import Facts
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical import tuning
from rulec.plan.physical.cyclic import LIMIT, NODE, RANK, CyclicJoin, cyclic_join
from rulec.plan.physical.joins import Join, JoinTree, TableRows
from rulec.sql.build import join, select, subquery, union_all
from rulec.sql.lowering.joins import Lowering, matches
from rulec.sql.lowering.names import column_name

NewTable = Callable[[str], str]  # stores a query's rows, and gives the table's name


def cyclic_join_in(facts: Facts, tree: JoinTree) -> CyclicJoin | None:
    cyclic = cyclic_join(tree) if Optimisation.HEAVY_LIGHT in facts.plan.optimisations else None
    if cyclic and facts.prefers_sql:  # a classifier's many rounds cannot each afford the counting
        return cyclic if any(j.probe.rows * j.build.rows > tuning.MANY_PAIRS for j in cyclic.expansions) else None
    return cyclic


def blows_up(backend: Backend, lowering: Lowering, cyclic: CyclicJoin) -> bool:
    """The statistics take all nodes to be alike, so this counts the rows of each join, without making them."""
    most = tuning.BLOW_UP * (sum(leaf.rows for leaf in cyclic.leaves) + tuning.CHEAP)
    return any((backend.rows(_size(lowering, each))[0][0] or 0) > most for each in cyclic.expansions)


def joined_by_weight(lowering: Lowering, new_table: NewTable, cyclic: CyclicJoin) -> TableRows:
    """Has the rows of the topmost join, each once."""

    def stored(like: JoinTree, query: str) -> TableRows:
        return TableRows(rows=like.rows, distinct=dict(like.distinct), table=new_table(query))

    leaves = [stored(leaf, lowering.matches(leaf)) for leaf in cyclic.leaves]
    ends = [matches(leaf, {"node": name}) for leaf in leaves for name in cyclic.core if name in leaf.distinct]
    ranks = f"""SELECT node, CAST(ROW_NUMBER() OVER (ORDER BY facts, node) AS INTEGER) AS place
        FROM (SELECT node, COUNT(*) AS facts FROM ({union_all(ends)}) AS e GROUP BY node) AS d"""
    columns = {column_name(NODE): "node", column_name(RANK): "place", column_name(LIMIT): "place + 1"}
    size = max(leaf.distinct.get(name, 1) for leaf in leaves for name in cyclic.core)
    weights = TableRows(
        rows=size,
        distinct=dict.fromkeys((NODE, RANK, LIMIT), size),
        table=new_table(select(columns, subquery(ranks, "r"))),
    )
    top = cyclic.joins[-1]
    outputs = {column_name(name): name for name in top.distinct}
    # One statement each, so that their hash tables are not all in memory at once.
    cases = union_all([f"SELECT * FROM {new_table(matches(case, outputs))}" for case in cyclic.cases(leaves, weights)])
    return stored(top, select(list(outputs), subquery(cases, "c"), distinct=True))


def _size(lowering: Lowering, tree: Join) -> str:
    keys = {column_name(name): name for name in tree.probe.distinct if name in tree.build.distinct}
    grouping = f"GROUP BY {', '.join(keys)}" if keys else ""
    counts = select([*keys, "COUNT(*) AS n"], subquery(lowering.matches(tree.build), "u"), tail=grouping)
    joined = join(subquery(counts, "b"), [f"b.{key} = a.{key}" for key in keys])
    return select(["SUM(b.n)"], subquery(lowering.matches(tree.probe), "a"), [joined])

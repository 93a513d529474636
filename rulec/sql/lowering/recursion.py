"""Variants as the rounds of one recursive CTE.

DuckDB keeps a hash table from round to round if its rows do not depend on the last round's. So those always probe.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import replace

from rulec.expr.types import entry_columns
from rulec.plan.physical.joins import Join, JoinTree, Scan, nodes
from rulec.plan.physical.variants import Variant
from rulec.rdf import ids
from rulec.sql.build import TRUE, join, select, subquery, union_all
from rulec.sql.lowering.joins import Columns, Lowering

FRONTIER = "_rulec_frontier"
STEP = "frontier step"  # the variable that each variant has for that column of the last round's fact


class RoundLowering(Lowering):
    def __init__(self, datatypes: Collection[str] | None) -> None:
        self._datatypes = datatypes

    def datatypes(self) -> Collection[str] | None:
        return self._datatypes

    def matches(self, tree: JoinTree, columns: Columns | None = None) -> str:
        if isinstance(tree, Join) and _reads_frontier(tree.build):
            tree = replace(tree, probe=tree.build, build=tree.probe)
        return super().matches(tree, columns)

    def with_entries(self, rows: str, terms: Mapping[str, str], literals: Set[str], users: str) -> str:
        for alias, term in terms.items():
            wanted = ids.has_kind("id", "literal") if alias in literals else TRUE
            entries = select(["id", *entry_columns(users, self.datatypes())], "_rulec.terms", where=[wanted])
            rows += "\n" + join(subquery(entries, alias), [f"{alias}.id = {term}"])
        return rows


def rounds(lowering: RoundLowering, variants: Sequence[Variant], frontier: str, known: str | None, most: int) -> str:
    """Rows `c, s, p, o, round` of new facts, with rounds from 1, until they are more than `most`.

    `frontier` and `known` have rows `c, s, p, o`: the facts to start from, and those that count as not new.
    Inside, a fact's `step` is the number of facts before its round, so that one column both orders and limits them.
    """
    branches = []
    for variant in variants:
        c, (s, p, o) = variant.bound.head
        branches.append(lowering.matches(variant.tree, {"c": c, "s": s, "p": p, "o": o, "step": STEP}))
    return f"""WITH RECURSIVE {FRONTIER} (c, s, p, o, step) USING KEY (c, s, p, o, min(step)) AS (
    SELECT c, s, p, o, CAST(0 AS BIGINT) FROM ({frontier}) AS f
    UNION (
        SELECT n.c, n.s, n.p, n.o, n.step + r.facts FROM ({union_all(branches)}) AS n
        {f"ANTI JOIN ({known}) AS k ON k.c = n.c AND k.s = n.s AND k.p = n.p AND k.o = n.o" if known else ""}
        CROSS JOIN (SELECT count(*) AS facts FROM {FRONTIER}) AS r
        WHERE n.step <= {most}
        LIMIT {most}
    )
), rounds AS (
    SELECT step, row_number() OVER (ORDER BY step) AS round FROM (SELECT DISTINCT step FROM {FRONTIER} WHERE step > 0)
)
SELECT c, s, p, o, round FROM {FRONTIER} JOIN rounds USING (step)"""


def _reads_frontier(tree: JoinTree) -> bool:
    return any(isinstance(node, Scan) and node.sources[0].table == FRONTIER for node in nodes(tree))

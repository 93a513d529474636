"""Transitive closure without joining the closure with itself.

Paths grow by edges: the facts that were loaded or that other rules derived, which are far fewer than the paths.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass

from rulec.engine.facts import Facts
from rulec.engine.shapes.components import label_components
from rulec.engine.shapes.edges import double_edges, reduce_edges
from rulec.engine.shapes.equality import canonical, representatives
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical.statistics import BEGINNING, MAIN, Window
from rulec.sql.build import TRUE, one_of, union_all
from rulec.sql.lowering import bitmaps
from rulec.sql.lowering.deduplicate import choose_method
from rulec.sql.lowering.scans import ALIASES, stored
from rulec.store.schema import Origin

_ROUNDS_BEFORE_DOUBLING = 3


def edges_of(facts: Facts, context: int, predicates: Set[int], window: Window) -> str | None:
    """The rows `s, p, o, step` that neither a closure nor a rewrite made."""
    scans = []
    for source in facts.sources(context, predicates, window):
        where = [one_of("p", predicates)]
        if source.table != "explicit":
            where.append(one_of("origin", {int(Origin.RULE), int(Origin.AXIOM)}))
        scans.append(stored([source], context, where=where, columns=("s", "p", "o", "step")))
    return union_all(scans) if scans else None


@dataclass
class Paths:
    facts: Facts
    context: int
    predicates: set[int]
    seen: int  # the facts until this step are closed
    loops: bool

    def follow(self) -> None:
        """Extends the newest paths by one edge a round. Path doubling sets in for as long as the edges stay few."""
        facts = self.facts
        edges = reduce_edges(facts.backend, self._collect_edges())
        if not edges:
            return
        if facts.sources(self.context, self.predicates, Window(BEGINNING, self.seen)):
            self._extend(Window(BEGINNING, self.seen), "SELECT s, p, o FROM _rulec_edges WHERE is_new", 0)
        frontier = Window(self.seen, facts.clock)
        current_edges, rounds, doubling = edges, 0, True
        while size := facts.count(self.context, self.predicates, frontier):
            if not self._extend(frontier, "SELECT s, p, o FROM _rulec_edges", size, current_edges):
                return
            rounds += 1
            doubled = None
            if doubling and rounds >= _ROUNDS_BEFORE_DOUBLING:
                doubled = double_edges(facts.backend, limit=2 * edges)
                doubling = doubled is not None
            current_edges = current_edges if doubled is None else doubled
            # An edge that spans twice as far has to start from the paths of the last two rounds.
            frontier = Window(frontier.until if doubled is None else frontier.after, facts.clock)

    def connect_components(self) -> None:
        """Stores every pair of nodes that are in one component now, and were not before."""
        facts = self.facts
        if not self._collect_edges():
            return
        label_components(facts.backend, "SELECT s, p, o FROM _rulec_edges")
        old = Window(BEGINNING, self.seen)
        if facts.sources(self.context, self.predicates, old):
            nodes = _NODES_OF_CHANGED_COMPONENTS.format(closed=self._paths(old, canonical_in="so"))
        else:
            nodes = "SELECT p, node, label, CAST(NULL AS INT) AS old FROM _rulec_labels"
        facts.backend.create("_rulec_nodes", nodes)
        pairs = f"""SELECT b.node AS s, a.p, a.node AS o
            FROM _rulec_nodes a JOIN _rulec_nodes b ON b.p = a.p AND b.label = a.label
            WHERE (a.old IS NULL OR b.old IS NULL OR a.old <> b.old) AND {TRUE if self.loops else "a.node <> b.node"}"""
        [(size,)] = facts.backend.rows(_NUMBER_OF_NEW_PAIRS)
        known = facts.known(self.context, {"p": self.predicates})
        if size:
            facts.add(pairs, known, Origin.CLOSURE, method=choose_method(2 * size, known), unique=True)
        if self._has_classes and not self.loops:
            loops = "SELECT node AS s, p, node AS o FROM _rulec_labels l SEMI JOIN _rulec.same m ON m.id = l.node"
            facts.add(loops, facts.known(self.context, {"p": self.predicates}), Origin.CLOSURE)

    @property
    def _has_classes(self) -> bool:
        return self.context == MAIN and self.facts.vocabulary.has_classes

    def _collect_edges(self) -> int:
        facts, predicates = self.facts, set(self.predicates)
        if self._has_classes:
            aliases = representatives(facts, facts.statistics.predicates[MAIN].keys())
            predicates |= {alias for alias, representative in aliases.items() if representative in predicates}
        edges = edges_of(facts, self.context, predicates, facts.everything)
        if edges is None:
            return 0
        if self._has_classes:
            edges = canonical(edges, self.seen)
            edges = f"SELECT s, p, o, BOOL_OR(is_new) AS is_new FROM ({edges}) AS e GROUP BY s, p, o"
        else:
            edges = f"SELECT s, p, o, step > {self.seen} AS is_new FROM ({edges}) AS e"
        return facts.backend.create("_rulec_edges", edges)

    def _paths(self, window: Window, canonical_in: Sequence[str] = "s") -> str:
        sources = self.facts.sources(self.context, self.predicates, window)
        paths = stored(sources, self.context, where=[one_of("p", self.predicates)])
        for place in canonical_in if self._has_classes else ():
            paths = f"SELECT s, p, o FROM ({paths}) AS f ANTI JOIN ({ALIASES}) a ON a.id = f.{place}"
        return paths

    def _extend(self, window: Window, edges: str, size: int, edge_count: int = 0) -> int:
        # A term that has another name does reach itself: the rule sees two different terms.
        no_loop = "f.s <> e.o OR f.s IN (SELECT id FROM _rulec.same)" if self._has_classes else "f.s <> e.o"
        longer = f"""SELECT f.s, f.p, e.o FROM ({self._paths(window)}) AS f
            JOIN ({edges}) AS e ON e.s = f.o AND e.p = f.p WHERE {TRUE if self.loops else no_loop}"""
        known = self.facts.known(self.context, {"p": self.predicates})
        is_dense = Optimisation.PACKING in self.facts.plan.optimisations and known.rows > edge_count**2 / 100
        method = choose_method(size, known, "o" if is_dense else None)
        if method == "pack o":
            longer = bitmaps.pack(longer, "o", ["s", "p"])
        return self.facts.add(longer, known, Origin.CLOSURE, method=method)


_NUMBER_OF_NEW_PAIRS = """
SELECT SUM(nodes * nodes - old_pairs) FROM (
    SELECT SUM(nodes) AS nodes, SUM(CASE WHEN old IS NULL THEN 0 ELSE nodes * nodes END) AS old_pairs
    FROM (SELECT p, label, old, COUNT(*) AS nodes FROM _rulec_nodes GROUP BY p, label, old) parts GROUP BY p, label
) components"""

# A closed component is a clique, so its least node is every member's least neighbour, or the member itself.
_NODES_OF_CHANGED_COMPONENTS = """
WITH nodes AS (
    SELECT l.p, l.node, l.label, c.old FROM _rulec_labels l
    LEFT JOIN (SELECT p, s, MIN(LEAST(s, o)) AS old FROM ({closed}) AS f GROUP BY p, s) c ON c.p = l.p AND c.s = l.node
)
SELECT n.p, n.node, n.label, n.old FROM nodes n SEMI JOIN (
    SELECT p, label FROM nodes GROUP BY p, label HAVING MIN(old) <> MAX(old) OR COUNT(old) < COUNT(*)
) changed ON changed.p = n.p AND changed.label = n.label"""

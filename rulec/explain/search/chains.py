"""Derives a fact that a transitive closure stored: a shortest path of edges, joined in halves by the user's rule."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rulec.explain.search.clauses import EncodedClause
from rulec.explain.search.derivation import Derivation
from rulec.explain.search.evidence import Evidence
from rulec.explain.search.index import Lookup, Stored
from rulec.explain.search.instances import Instance, halvings
from rulec.explain.search.support import Match, first_match


class Shape(NamedTuple):
    """A rule of transitivity or symmetry, and the part of it that says for which predicates."""

    body: EncodedClause
    guard: EncodedClause
    alias: str | None = None  # a second variable for the predicate


class Hop(NamedTuple):
    edge: Stored
    backwards: bool

    @property
    def ends(self) -> tuple[int, int]:
        _, s, _, o = self.edge.fact
        return (o, s) if self.backwards else (s, o)


class GuardedShape(NamedTuple):
    """A shape whose guard holds for a predicate."""

    shape: Shape
    match: Match

    @property
    def predicate(self) -> int:
        return self.shape.guard.head.ground(self.match.binding)[2]

    def instance(self, s: int, o: int, middle: int | None = None) -> Instance:
        body = self.shape.body
        x, p, z = body.head.slots
        binding = {**self.match.binding, str(x): s, str(z): o}
        if alias := self.shape.alias:
            binding[alias] = binding[str(p)]
        if middle is not None:
            [y] = {slots[2] for _, slots in body.written if slots[:2] in ((x, p), (x, alias))}
            binding[str(y)] = middle
        return Instance.of(body, binding)


def derive_path(derivation: Derivation, goal: Stored, transitive: Sequence[Shape], symmetric: Sequence[Shape]) -> None:
    """`transitive` has the rules that conclude loops first."""
    evidence = derivation.evidence
    context, s, _, o = goal.fact
    joining, turning = _guarded_shape(evidence, transitive, goal), _guarded_shape(evidence, symmetric, goal)
    hops = _shortest_path(evidence, goal, undirected=turning is not None)
    if joining is None or not hops:
        return
    if len(hops) == 1 and not hops[0].backwards:
        derivation.use(hops[0].edge, goal.fact)
        return

    nodes = [s, *(hop.ends[1] for hop in hops[:-1]), o]
    if s == o and not _allows_loop(evidence, joining, s, nodes[1]):
        # The rule wants different ends, so the cycle has to end at another name of its start.
        nodes[-1] = next(evidence.classes.others(o, goal.step), o)
        if nodes[-1] == o:
            return
    for hop, (start, end) in zip(hops, pairwise(nodes), strict=True):
        wanted = (context, start, joining.predicate, end)
        if hop.backwards and turning:
            derivation.use(hop.edge, (context, end, turning.predicate, start))
            derivation.instances.append(turning.instance(start, end))
            derivation.rename((context, start, turning.predicate, end), wanted)
        else:
            derivation.use(hop.edge, wanted)
    derivation.instances += (joining.instance(start, end, middle) for start, middle, end in halvings(nodes))
    derivation.rename((context, s, joining.predicate, nodes[-1]), goal.fact)
    for guarded in filter(None, (joining, turning)):
        derivation.use_support(guarded.shape.guard, guarded.match)


def _guarded_shape(evidence: Evidence, shapes: Sequence[Shape], goal: Stored) -> GuardedShape | None:
    context, _, p, _ = goal.fact
    for shape in shapes:
        if found := first_match(evidence, [shape.guard], (context, p, p, p), goal.step):
            return GuardedShape(shape, found[1])
    return None


def _allows_loop(evidence: Evidence, joining: GuardedShape, node: int, middle: int) -> bool:
    binding = joining.instance(node, node, middle).binding
    return all(evidence.holds(check, binding) for check in joining.shape.body.checks)


def _shortest_path(evidence: Evidence, goal: Stored, *, undirected: bool) -> list[Hop]:
    """At least one hop, and no node twice unless the goal is a loop. Empty if there is no path."""
    context, s, p, o = goal.fact
    loose = not context and bool(evidence.classes.representatives)

    def name(term: int) -> int:
        return evidence.classes.root(term, goal.step) if loose else term

    def hops_from(node: int) -> Iterator[Hop]:
        for backwards in (False, True) if undirected else (False,):
            lookup = Lookup(context, (None, p, node) if backwards else (node, p, None), loose)
            for edge in evidence.edges.earlier(lookup, goal.step):
                hop = Hop(edge, backwards)
                if name(hop.ends[0]) == node and name(edge.fact[2]) == name(p):
                    yield hop

    start, target = name(s), name(o)
    arrivals: dict[int, Hop] = {}
    waiting = deque([start])
    while waiting:
        for hop in hops_from(waiting.popleft()):
            reached = name(hop.ends[1])
            if reached == target:
                path = [hop]
                while (node := name(path[-1].ends[0])) != start:
                    path.append(arrivals[node])
                return path[::-1]
            if reached != start and reached not in arrivals:
                arrivals[reached] = hop
                waiting.append(reached)
    return []

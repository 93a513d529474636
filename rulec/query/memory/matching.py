"""Small patterns, matched in Python. This only joins terms, outwards from constants, and may decline any pattern."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from rulec.expr.tree import Node, Variable, find
from rulec.query.graphdb.vocabulary import DIRECT
from rulec.query.memory.edges import Subgraph
from rulec.rdf.terms import Term
from rulec.sparql import algebra
from rulec.sparql.algebra import Basic, LeftJoin, Pipeline, PipelineStep, TriplePattern, Union, Values

MOST_STEPS = 3_000  # which take about as long as a statement

_Solution: TypeAlias = dict[Variable, Term]
_Operand: TypeAlias = TriplePattern | Values | Union


class _Declined(Exception):
    pass


def can_match(step: PipelineStep) -> bool:
    return _only_joins(step.pattern) and not step.conditions if isinstance(step, LeftJoin) else _only_joins(step)


def _only_joins(step: PipelineStep) -> bool:
    """Then joining it to a solution is the same as matching it with that solution's terms put in."""
    match step:
        case Basic(triples):
            paths = [triple.p for triple in triples]
            is_open = any(find(paths, Variable)) or any(find(paths, algebra.AnyBut))
            return not is_open and DIRECT.keys().isdisjoint(find(paths, Term))
        case Pipeline(parts) | Union(parts):
            return all(map(_only_joins, parts))
    return isinstance(step, Values)


def matched(steps: Sequence[PipelineStep], graph: Subgraph) -> Values | None:
    matcher = _Matcher(graph)
    solutions: list[_Solution] = [{}]
    waiting: list[_Operand] = []
    try:
        for step in steps:
            if not isinstance(step, LeftJoin):
                waiting += _operands(step)
                continue
            required = [found for solution in solutions for found in matcher.joined(solution, waiting)]
            optional, waiting = _operands(step.pattern), []
            solutions = [found for each in required for found in [*matcher.joined(each, optional)] or [each]]
        solutions = [found for solution in solutions for found in matcher.joined(solution, waiting)]
    except (_Declined, RecursionError):
        return None
    variables = tuple(algebra.in_scope(*steps))
    return Values(variables, tuple(tuple(map(solution.get, variables)) for solution in solutions))


def _operands(step: PipelineStep) -> list[_Operand]:
    if isinstance(step, Pipeline):
        return [operand for inner in step.steps for operand in _operands(inner)]
    assert isinstance(step, Basic | Values | Union)
    return [*step.triples] if isinstance(step, Basic) else [step]


class _Matcher:
    def __init__(self, graph: Subgraph) -> None:
        self._edges, self._nodes = graph
        self._steps = 0

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise _Declined

    def joined(self, solution: _Solution, operands: Sequence[_Operand]) -> Iterator[_Solution]:
        self._spend(1 + len(operands))
        if not operands:
            yield solution
            return
        first = min(range(len(operands)), key=lambda n: self._cost(solution, operands[n]))
        others = [*operands[:first], *operands[first + 1 :]]
        if isinstance(operand := operands[first], Union):
            for branch in operand.branches:
                yield from self.joined(solution, [*_operands(branch), *others])
            return
        nodes, rows = self._rows(solution, operand)
        self._spend(len(rows))
        for row in rows:
            extended = dict(solution)
            given = ((node, term) for node, term in zip(nodes, row, strict=True) if term is not None)
            if all(term == (extended.setdefault(n, term) if isinstance(n, Variable) else n) for n, term in given):
                yield from self.joined(extended, others)

    def _cost(self, solution: _Solution, operand: _Operand) -> int:
        """About how many rows it has."""
        if not isinstance(operand, TriplePattern):
            return len(operand.rows) if isinstance(operand, Values) else MOST_STEPS
        s, o = _term(solution, operand.s), _term(solution, operand.o)
        if not (s or o):
            return MOST_STEPS + 1
        if not isinstance(operand.p, Term):
            return MOST_STEPS // (10 if s else 5)
        return min(len(self._neighbours(end, operand.p, forward)) for end, forward in ((s, True), (o, False)) if end)

    def _rows(
        self, solution: _Solution, operand: TriplePattern | Values
    ) -> tuple[Sequence[Node], Sequence[Sequence[Term | None]]]:
        if isinstance(operand, Values):
            return operand.variables, operand.rows
        s, o = _term(solution, operand.s), _term(solution, operand.o)
        if (start := s or o) is None or isinstance(operand.p, Variable):
            raise _Declined
        ends = self._ends(start, operand.p, forward=s is not None)
        return ([], [()] * ends.count(o)) if s and o else ([operand.o if s else operand.s], [(end,) for end in ends])

    def _neighbours(self, node: Term, predicate: Term, forward: bool) -> list[Term]:
        edges = self._edges.get(predicate)
        return (edges.objects if forward else edges.subjects).get(node, []) if edges else []

    def _ends(self, node: Term, path: algebra.Path, *, forward: bool) -> list[Term]:
        """Once for each way there, except that a repetition counts as one."""
        match path:
            case Term():
                ends = self._neighbours(node, path, forward)
                self._spend(1 + len(ends) // 10)
                return ends
            case algebra.Inverse(inner):
                return self._ends(node, inner, forward=not forward)
            case algebra.Alternative(paths):
                return [end for inner in paths for end in self._ends(node, inner, forward=forward)]
            case algebra.Chain(paths):
                ends = [node]
                for inner in paths if forward else reversed(paths):
                    ends = [end for stop in ends for end in self._ends(stop, inner, forward=forward)]
                return ends
            case algebra.Repeat(inner, zero, many) if not zero or node in self._nodes:
                found, fresh = dict.fromkeys([node] * zero), [node]
                while fresh:
                    reached = dict.fromkeys(end for stop in fresh for end in self._ends(stop, inner, forward=forward))
                    fresh = [end for end in reached if end not in found and many]
                    found |= reached
                return list(found)
        raise _Declined  # whether no step leads from a term outside the graph depends on how it got here


def _term(solution: _Solution, node: Node) -> Term | None:
    return solution.get(node) if isinstance(node, Variable) else node

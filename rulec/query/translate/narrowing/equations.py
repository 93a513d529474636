"""The filters that equate two expressions, and the parts of a group that they tie together."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import replace
from itertools import islice, takewhile

from rulec.expr.tree import Call, Exists, Expression, Filter, Variable, conjuncts, find, substitute
from rulec.query.translate.equality import connected_parts
from rulec.sparql.algebra import (
    Basic,
    Extend,
    Graph,
    GraphPattern,
    GroupBy,
    Pipeline,
    PipelineStep,
    TriplePattern,
    in_scope,
)

_VOLATILE = ("RAND", "UUID", "STRUUID", "BNODE")
_MOST_CALLS = 50  # in an equation with those of its BINDs put in


def equations(later: Sequence[PipelineStep], outer: Collection[Variable]) -> list[Call]:
    """Those that these steps require, with their BINDs put in."""
    steps = list(takewhile(lambda step: not isinstance(step, GroupBy), later))
    tests = [test for step in steps if isinstance(step, Filter) for test in conjuncts(step.expression)]
    tests = [test for test in tests if isinstance(test, Call) and test.function in ("=", "SAMETERM")]
    if not (tests := [test for test in tests if isinstance(test, Call) and all(map(variables_of, test.arguments))]):
        return []
    for bind in reversed([step for step in steps if isinstance(step, Extend)]):
        if bind.variable in variables_of(tests) - {*outer, *in_scope(*(step for step in steps if step is not bind))}:
            tests = [_put_in(test, bind) for test in tests if _is_repeatable(test)]
    return [test for test in tests if isinstance(test, Call) and _is_repeatable(test)]


def _put_in(test: Expression, bind: Extend) -> Expression:
    return substitute(test, lambda variable: bind.expression if variable == bind.variable else variable)


def _is_repeatable(test: Expression) -> bool:
    calls = list(islice(find(test, Call), _MOST_CALLS + 1))
    is_stable = all(call.function not in _VOLATILE for call in calls)
    return len(calls) <= _MOST_CALLS and is_stable and not any(find(test, Exists))


def variables_of(part: object) -> set[Variable]:
    return set(find(part, Variable))


def subjects_of(part: object) -> set[Variable]:
    """Patterns that share one of these have few pairs of matches. One that is only an object may be a whole class."""
    return {triple.s for triple in find(part, TriplePattern) if isinstance(triple.s, Variable)}


def ties(equation: Call, left: Set[Variable], right: Set[Variable]) -> Iterator[tuple[Expression, Expression]]:
    """Its two sides, if it needs both sets of variables, one for each."""
    if not (variables_of(equation) <= left or variables_of(equation) <= right):
        first, second = equation.arguments
        for one, other in ((first, second), (second, first)):
            if variables_of(one) <= left and variables_of(other) <= right:
                yield one, other


def separated(steps: Sequence[PipelineStep], outer: Collection[Variable]) -> list[PipelineStep]:
    """The same steps, with a group of its own for each part of a pattern that an equation ties to what is before."""
    result: list[PipelineStep] = []
    for n, step in enumerate(steps):
        wanted = equations(steps[n + 1 :], outer) if isinstance(step, Basic | Pipeline | Graph) else []
        if wanted and isinstance(step, Basic):
            result += _parts(step, wanted, set(in_scope(*steps[:n])), subjects_of(steps))
        else:
            result.append(with_equations(step, wanted) if isinstance(step, Pipeline | Graph) else step)
    return result


def _parts(basic: Basic, wanted: Sequence[Call], known: set[Variable], subjects: Set[Variable]) -> list[PipelineStep]:
    def is_tied(part: Basic) -> bool:
        own = variables_of(part)
        return not own & known & subjects and any(any(ties(equation, known, own)) for equation in wanted)

    def closeness(part: Basic) -> tuple[bool, bool, bool]:
        shared = variables_of(part) & known
        return bool(shared & subjects), bool(shared), is_tied(part)

    waiting = [Basic(tuple(part)) for part in connected_parts(basic.triples, subjects)]
    parts: list[PipelineStep] = []
    while waiting:
        waiting.remove(part := max(waiting, key=closeness))
        parts.append(Pipeline((part,)) if is_tied(part) else part)
        known = known | variables_of(part)
    return parts if any(isinstance(part, Pipeline) for part in parts) else [basic]


def with_equations(pattern: GraphPattern, wanted: Sequence[Call]) -> GraphPattern:
    """A group with a copy of each equation from around it that ties its own triple patterns together."""
    if wanted and isinstance(pattern, Graph):
        return replace(pattern, pattern=with_equations(pattern.pattern, wanted))
    if not wanted or not isinstance(pattern, Pipeline) or any(find(pattern, GroupBy)):
        return pattern
    triples = [triple for step in pattern.steps if isinstance(step, Basic) for triple in step.triples]
    parts = [variables_of(part) for part in connected_parts(triples, subjects_of(triples))]
    own = (equation for equation in wanted if variables_of(equation) <= variables_of(triples))
    tying = (equation for equation in own if not any(variables_of(equation) <= part for part in parts))
    return Pipeline((*pattern.steps, *map(Filter, tying)))

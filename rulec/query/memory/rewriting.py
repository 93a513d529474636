"""A query with a VALUES in the place of its patterns. All that looks at a term's value is still left to SQL."""

from __future__ import annotations

from dataclasses import replace
from itertools import takewhile
from typing import Any

from rulec.expr.tree import Aggregate, find
from rulec.expr.types import tag_of
from rulec.query.catalog import Catalog
from rulec.query.memory.matching import can_match, matched
from rulec.query.translate.context import Context
from rulec.query.translate.statements import Statement, statement
from rulec.rdf.terms import Term
from rulec.sparql.algebra import Graph, Pipeline, PipelineStep, Query, TriplePattern, Values

_MOST_CELLS = 500  # in a VALUES that has to be written as SQL


def with_matches(query: Query, catalog: Catalog) -> Query | None:
    project = query.solutions
    steps = _flat(project.pattern)
    start = list(takewhile(can_match, steps))
    rest = steps[len(start) :]
    predicates = set(find([triple.p for triple in find(start, TriplePattern)], Term))
    if not predicates or any(isinstance(part, TriplePattern | Graph) for part in find([rest, project.order], object)):
        return None
    # Rows come in another order here, which must not show in a page of them or in an aggregate.
    is_page = (project.offset or project.limit is not None) and not project.order
    if is_page or any(found.function in ("SAMPLE", "GROUP_CONCAT") for found in find(rest, Aggregate)):
        return None
    if (graph := catalog.edges(predicates)) is None or (values := matched(start, graph)) is None:
        return None
    query = replace(query, solutions=replace(project, pattern=Pipeline((values, *rest)) if rest else values))
    return query if _is_listed(query) or len(values.rows) * len(values.variables) <= _MOST_CELLS else None


def _flat(step: PipelineStep) -> list[PipelineStep]:
    """A group that comes first needs no brackets."""
    return [*_flat(step.steps[0]), *step.steps[1:]] if isinstance(step, Pipeline) and step.steps else [step]


def _is_listed(query: Query) -> bool:
    return query.form in ("select", "ask") and isinstance(query.solutions.pattern, Values) and not query.solutions.order


def finished(query: Query, catalog: Catalog) -> tuple[Statement, list[tuple[Any, ...]] | None]:
    """The statement for a query that `with_matches` gave. If nothing is left for SQL to do, its columns and rows."""
    project = query.solutions
    if not _is_listed(query) or not isinstance(values := project.pattern, Values):
        return statement(Context(catalog, query, {}), query), None
    if query.form == "ask":
        return Statement("", "", (), ()), [(bool(values.rows),)]
    solutions = (dict(zip(values.variables, row, strict=True)) for row in values.rows)
    terms = ([*map(solution.get, project.variables)] for solution in solutions)
    rows = [(*(term and term.lexical for term in row), *(term and tag_of(term) for term in row)) for row in terms]
    names = tuple(variable.name for variable in project.variables)
    columns = Statement("", "", names, tuple(range(len(names), 2 * len(names))))
    return columns, list(dict.fromkeys(rows)) if project.distinct else rows

"""DISTINCT, LIMIT and OFFSET."""

from __future__ import annotations

from collections.abc import Sequence

from rulec.expr.tree import Filter, Variable
from rulec.expr.values import text
from rulec.query.translate.select import POSITION, Select
from rulec.rdf.terms import Term
from rulec.sparql import algebra
from rulec.sparql.algebra import Basic, Pipeline, Project


def take_slice(select: Select, offset: int, limit: int | None, keys: Sequence[Variable]) -> None:
    ordered = POSITION in select.bindings
    if keys:
        order = f" ORDER BY {select.bindings[POSITION].sql}" if ordered else ""
        nth = f"row_number() OVER (PARTITION BY {', '.join(select.bindings[key].sql for key in keys)}{order})"
        tail = [f"QUALIFY {nth} " + (f"> {offset}" if limit is None else f"BETWEEN {offset + 1} AND {offset + limit}")]
    else:
        # The other columns break ties, so that successive pages neither overlap nor leave gaps.
        tail = [f"ORDER BY {select.context.column(POSITION)}, {_column_numbers(select)}"] if ordered else []
        tail += [f"LIMIT {limit}"] * (limit is not None) + [f"OFFSET {offset}"] * bool(offset)
    select.wrap("page", tail=" ".join(tail))


def _column_numbers(select: Select, *, leave: int = 0) -> str:
    return ", ".join(str(number + 1) for number in range(len(select.bindings) - leave))


def drop_repeats(select: Select) -> None:
    if POSITION not in select.bindings or len(select.bindings) == 1:
        select.bindings.pop(POSITION, None)
        select.wrap("different", distinct=True)
    else:
        select.bind(POSITION, text(f"min({select.bindings[POSITION].sql})"))
        select.wrap("different", tail=f"GROUP BY {_column_numbers(select, leave=1)}")


def never_repeats(project: Project) -> bool:
    """A graph is a set, so plain triple patterns give each solution once if no variable is left out."""

    def plain(step: algebra.PipelineStep) -> bool:
        if isinstance(step, Basic):
            return all(isinstance(triple.p, Variable | Term) for triple in step.triples)
        return isinstance(step, Filter) or (isinstance(step, Pipeline) and all(map(plain, step.steps)))

    return plain(project.pattern) and set(algebra.in_scope(project.pattern)) <= set(project.variables)

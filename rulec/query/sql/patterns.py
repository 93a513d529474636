"""A pattern of the algebra to a Select, one operator after another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from rulec.query import algebra
from rulec.query.algebra import Basic, Call, Expression, Extend, Filter, Pattern, Pipeline, Project, Var, find
from rulec.query.sql import aggregates
from rulec.query.sql.comparisons import sort_keys
from rulec.query.sql.context import Context, Environment
from rulec.query.sql.expressions import SOLUTION, Scope
from rulec.query.sql.families import RESOURCES
from rulec.query.sql.select import POSITION, Select, union
from rulec.query.sql.terms import UUID
from rulec.query.sql.text import FALSE, NULL, all_of, parenthesized
from rulec.query.sql.triples import join_triples, seeded
from rulec.query.sql.values import ERROR, Form, Value, coalesce, either, text, unify
from rulec.terms import Term


def translate(context: Context, pattern: Pattern, environment: Environment) -> Select:
    match pattern:
        case algebra.Union(branches):
            return union(context, [translate(context, branch, environment) for branch in branches])
        case algebra.Values():
            select = _values(context, pattern)
        case algebra.Graph():
            select = _graph(context, pattern, environment)
        case Project():
            return _project(context, pattern, environment)
        case Basic() | Pipeline():
            select = Select(context)
            for step in pattern.steps if isinstance(pattern, Pipeline) else [pattern]:
                _apply(select, step, environment)
            select.bindings.pop(SOLUTION, None)
            return select
    _agree_with_outer(select, list(select.bindings), environment)
    return select


def _apply(select: Select, step: algebra.Step, environment: Environment) -> None:
    context = select.context
    if not isinstance(step, Extend | Filter):
        select.bindings.pop(SOLUTION, None)
    match step:
        case Basic(triples):
            join_triples(select, triples, environment)
            _agree_with_outer(select, list(algebra.in_scope(step)), environment)
        case Filter(condition):
            if any(call.function == "RAND" for call in find(condition, Call)):
                select.materialize("candidates")  # else DuckDB draws for the rows of one table, before the joins
            inner = _prepared(select, condition, environment)
            select.where(_scope(context, select.value, inner).condition(condition))
        case Extend(variable, expression):
            _extend(select, variable, expression, environment)
            _agree_with_outer(select, [variable], environment)
        case algebra.LeftJoin(pattern, conditions):
            # Only this side's own bindings may narrow the other: a row dropped there is a row added here.
            unseeded = replace(environment, seeds={})
            inner = _prepared(select, conditions, unseeded)
            other = translate(context, pattern, seeded(select, pattern, unseeded))
            select.left_join(other, lambda value: all_of(*map(_scope(context, value, inner).condition, conditions)))
        case algebra.Minus(pattern):
            select.minus(translate(context, pattern, seeded(select, pattern, replace(environment, seeds={}))))
        case algebra.Group(keys, named):
            arguments = {
                name: _as_variable(select, found.argument, environment) for name, found in named if found.argument
            }
            aggregates.group(
                select, keys, {name: replace(found, argument=arguments.get(name)) for name, found in named}
            )
        case _:
            select.join(translate(context, step, seeded(select, step, environment)))


def _agree_with_outer(select: Select, variables: Sequence[Var], environment: Environment) -> None:
    """Within EXISTS, a variable of the solution under test stands for its value there."""
    if outer := {variable: environment.outer[variable] for variable in variables if variable in environment.outer}:
        select.correlate(outer)


def _prepared(select: Select, expression: object, environment: Environment) -> Environment:
    """Readies `select` for an expression, and returns the environment for any EXISTS in it."""
    names_blank_nodes = any(call.function == "BNODE" and call.arguments for call in find(expression, Call))
    if names_blank_nodes and SOLUTION not in select.bindings:
        select.bind(SOLUTION, UUID)
        select.wrap("identified")
    return seeded(select, expression, replace(environment, seeds={}))


def _scope(context: Context, own: Callable[[Var], Value], environment: Environment) -> Scope:
    def variable(name: Var) -> Value:
        return coalesce(own(name), environment.outer.get(name, ERROR))

    def exists(pattern: Pattern) -> str:
        outer = {name: value for name in find(pattern, Var) if (value := variable(name)).families}
        inner = replace(environment, outer=outer)
        return "EXISTS " + parenthesized(context.scoped(lambda: translate(context, pattern, inner).render(["1"])))

    return Scope(context, variable, exists)


def _extend(select: Select, variable: Var, expression: Expression, environment: Environment) -> None:
    if isinstance(expression, Term):
        select.bind(variable, select.context.stored(expression))
        return
    inner = _prepared(select, expression, environment)
    value = _scope(select.context, select.value, inner).value(expression)
    if value.families:
        select.bind(variable, unify([value])[0])
        if not isinstance(expression, Var):
            select.wrap("extended")


def _as_variable(select: Select, expression: Expression, environment: Environment) -> Var:
    if isinstance(expression, Var) and expression not in environment.outer:
        return expression
    variable = select.context.fresh("value")
    _extend(select, variable, expression, environment)
    return variable


def _values(context: Context, values: algebra.Values) -> Select:
    select = Select(context)
    if not values.rows:
        select.where(FALSE)
        return select
    columns = {}
    for index, variable in enumerate(values.variables):
        cells = [None if (term := row[index]) is None else context.stored(term) for row in values.rows]
        if given := [cell for cell in cells if cell]:
            select.bind(variable, either(given, "", nullable=len(given) < len(cells)))
            columns[context.column(variable)] = [cell.sql if cell else NULL for cell in cells]
    columns = columns or {"nothing": [NULL] * len(values.rows)}
    rows = ",\n  ".join(f"({', '.join(row)})" for row in zip(*columns.values(), strict=True))
    select.become("listed", f"FROM (VALUES\n  {rows}) given({', '.join(columns)})", select.bindings)
    return select


def _graph(context: Context, graph: algebra.Graph, environment: Environment) -> Select:
    name, pattern = graph.name, graph.pattern
    steps = pattern.steps if isinstance(pattern, Pipeline) else (pattern,)
    plain = len(steps) == 1 and isinstance(steps[0], Basic) and next(find(steps, algebra.Repeat), None) is None
    environment = replace(environment, seeds={v: replace(s, in_graph=False) for v, s in environment.seeds.items()})
    if isinstance(name, Term):
        select = translate(context, pattern, replace(environment, graph=context.id(name)))
        if not plain:  # other patterns can have solutions in an empty graph, but not in one that does not exist
            select.where(f"EXISTS (FROM {context.named_graphs} WHERE g = {context.id(name)})")
        return select
    alias = context.alias("graph")
    current = Value(f"{alias}.g", Form.ID, RESOURCES, nullable=False)
    select = Select(context, f"(SELECT DISTINCT g FROM {context.named_graphs}) {alias}", {name: current})
    inner = replace(environment, graph=current.sql)
    if plain and next(find(steps, algebra.Alternative), None) is None:
        _apply(select, steps[0], inner)
    else:
        select.join_each(lambda: translate(context, pattern, inner))
    return select


def _project(context: Context, project: Project, environment: Environment) -> Select:
    outer = {variable: value for variable, value in environment.outer.items() if variable in project.variables}
    inner = Environment(environment.graph, outer)
    select = translate(context, project.pattern, inner)
    if project.order:
        keys = [(_as_variable(select, key.expression, inner), key.descending) for key in project.order]
        parts = [part for variable, down in keys for part in sort_keys(select.value(variable), descending=down)]
        if parts:
            select.bind(POSITION, text(f"create_sort_key({', '.join(parts)})"))
    select.keep([*project.variables, POSITION])
    if project.distinct and not _never_repeats(project):
        _distinct(select)
    if project.offset or project.limit is not None:
        # The other columns break ties, so that successive pages neither overlap nor leave gaps.
        tail = (
            [f"ORDER BY {context.column(POSITION)}, {_column_numbers(select)}"] if POSITION in select.bindings else []
        )
        tail += [] if project.limit is None else [f"LIMIT {project.limit}"]
        select.wrap("page", tail=" ".join([*tail, f"OFFSET {project.offset}"] if project.offset else tail))
    return select


def _column_numbers(select: Select, *, leave: int = 0) -> str:
    return ", ".join(str(number + 1) for number in range(len(select.bindings) - leave))


def _distinct(select: Select) -> None:
    if POSITION not in select.bindings or len(select.bindings) == 1:
        select.bindings.pop(POSITION, None)
        select.wrap("different", distinct=True)
    else:
        select.bind(POSITION, text(f"min({select.bindings[POSITION].sql})"))
        select.wrap("different", tail=f"GROUP BY {_column_numbers(select, leave=1)}")


def _never_repeats(project: Project) -> bool:
    """A graph is a set, so plain triple patterns give each solution once if no variable is left out."""

    def plain(step: algebra.Step) -> bool:
        if isinstance(step, Basic):
            return all(isinstance(triple.p, Var | Term) for triple in step.triples)
        return isinstance(step, Filter) or (isinstance(step, Pipeline) and all(map(plain, step.steps)))

    return plain(project.pattern) and set(algebra.in_scope(project.pattern)) <= set(project.variables)

"""A pattern of the algebra to a Select, one operator after another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import assert_never

from rulec.expr.functions.comparisons import sort_keys
from rulec.expr.functions.terms import UUID
from rulec.expr.translate import SOLUTION, Scope
from rulec.expr.tree import Call, Expression, Filter, Variable, find
from rulec.expr.values import ERROR, Value, coalesce, text, unify
from rulec.query.translate import aggregates
from rulec.query.translate.context import Context, Environment
from rulec.query.translate.modifiers import drop_repeats, never_repeats, take_slice
from rulec.query.translate.names import with_names
from rulec.query.translate.narrowing.anchors import anchored
from rulec.query.translate.narrowing.equations import equations, separated, subjects_of, with_equations
from rulec.query.translate.narrowing.keys import share_keys
from rulec.query.translate.scans import all_graphs, listed
from rulec.query.translate.select import POSITION, Select, union
from rulec.query.translate.triples import join_triples, seeded, seeded_afresh
from rulec.rdf.terms import Term
from rulec.sparql import algebra
from rulec.sparql.algebra import Basic, Extend, GraphPattern, Pipeline, PipelineStep, Project
from rulec.sql.build import FALSE, all_of, parenthesized

_LONGEST_CHAIN = 2  # of BINDs that each read the one before


def translate(context: Context, pattern: GraphPattern, environment: Environment) -> Select:
    match pattern:
        case algebra.Union(branches):
            return union(context, [translate(context, branch, environment) for branch in branches])
        case algebra.Values():
            select = listed(context, pattern)
        case algebra.Graph():
            select = _graph(context, pattern, environment)
        case Project():
            return _project(context, pattern, environment)
        case Basic() | Pipeline():
            return _pipeline(context, pattern.steps if isinstance(pattern, Pipeline) else (pattern,), environment)
        case _:
            assert_never(pattern)
    _agree_with_outer(select, list(select.bindings), environment)
    return select


def _pipeline(context: Context, steps: Sequence[PipelineStep], environment: Environment) -> Select:
    unbound_graph = environment.keys and not (steps and _reads_graph(steps[0]))
    select = all_graphs(context, *environment.keys) if unbound_graph else Select(context)
    steps = separated(steps, environment.outer)
    in_binds: Counter[Variable] = Counter()
    for n, (step, own) in enumerate(zip(steps, anchored(context, steps, environment), strict=True)):
        if isinstance(step, algebra.GroupBy):
            select = _group(select, step, own)
        else:
            _apply(select, step, own, steps[:n], steps[n + 1 :])
        if isinstance(step, Extend):  # a chain of BINDs that kept all its links would be quadratic
            in_binds.update(find(step, Variable))
            select.keep([v for v in select.bindings if not 0 < in_binds[v] == context.uses[v]])
    select.bindings.pop(SOLUTION, None)
    return select


def _apply(
    select: Select,
    step: PipelineStep,
    environment: Environment,
    earlier: Sequence[PipelineStep],
    later: Sequence[PipelineStep],
) -> None:
    context, outer = select.context, environment.outer
    keys: list[Variable] = []

    def keyed(left: Select, right: Select, steps: Sequence[PipelineStep], unsettled: Iterable[Variable]) -> None:
        if left.bindings and (wanted := equations(steps, outer)):
            subjects, unsettled = subjects_of([earlier, step]), {*unsettled, *algebra.in_scope(*steps)}
            keys.extend(share_keys(left, right, wanted, subjects, unsettled))

    if not isinstance(step, Extend | Filter):
        select.bindings.pop(SOLUTION, None)
    match step:
        case Basic(triples):
            join_triples(select, [with_names(t, context.names_in(environment)) for t in triples], environment)
            _agree_with_outer(select, list(algebra.in_scope(step)), environment)
        case Filter(condition):
            if any(call.function == "RAND" for call in find(condition, Call)):
                select.materialize("candidates")  # else DuckDB draws for the rows of one table, before the joins
            keyed(tested := Select(context, None, outer), select, [step], ())
            if keys:
                tested.keep(keys)
                select.join(tested)
            inner = _prepared(select, condition, environment)
            select.where(_scope(context, select.value, inner).condition(condition))
        case Extend(variable, expression):
            _extend(select, variable, expression, environment)
            _agree_with_outer(select, [variable], environment)
        case algebra.LeftJoin(pattern, conditions):
            inner = _prepared(select, conditions, environment)
            filters = [*map(Filter, conditions)]
            pattern = with_equations(pattern, equations(filters, outer))
            [own, *_] = anchored(context, [pattern, *filters], seeded_afresh(select, pattern, environment))
            other = translate(context, pattern, own)
            keyed(select, other, filters, outer)
            select.left_join(other, lambda value: all_of(*map(_scope(context, value, inner).condition, conditions)))
        case algebra.Minus(pattern):
            other = translate(context, pattern, seeded_afresh(select, pattern, environment))
            select.minus(other, environment.keys)
        case algebra.Values() | algebra.Union() | algebra.Graph() | Pipeline() | Project():
            other = translate(context, step, seeded(select, step, environment))
            keyed(select, other, later, outer)
            select.join(other)
    for key in keys:
        del select.bindings[key]


def _agree_with_outer(select: Select, variables: Sequence[Variable], environment: Environment) -> None:
    """Within EXISTS, a variable of the solution under test stands for its value there."""
    if outer := {variable: environment.outer[variable] for variable in variables if variable in environment.outer}:
        select.correlate(outer)


def _prepared(select: Select, expression: object, environment: Environment) -> Environment:
    """Readies `select` for an expression, and returns the environment for any EXISTS in it."""
    names_blank_nodes = any(call.function == "BNODE" and call.arguments for call in find(expression, Call))
    if names_blank_nodes and SOLUTION not in select.bindings:
        select.bind(SOLUTION, UUID)
        select.wrap("identified")
    return seeded_afresh(select, expression, environment)


def _scope(context: Context, own: Callable[[Variable], Value], environment: Environment) -> Scope:
    def variable(name: Variable) -> Value:
        return coalesce(own(name), environment.outer.get(name, ERROR))

    def exists(pattern: GraphPattern) -> str:
        outer = {name: value for name in find(pattern, Variable) if (value := variable(name)).types}
        graph = own(*environment.keys).sql if environment.keys else environment.graph
        inner = replace(environment, graph=graph, outer=outer)
        return "EXISTS " + parenthesized(context.scoped(lambda: translate(context, pattern, inner).render(["1"])))

    return Scope(variable, exists, context.id)


def _extend(select: Select, variable: Variable, expression: Expression, environment: Environment) -> None:
    if isinstance(expression, Term):
        select.bind(variable, select.context.stored(expression))
        return
    inner = _prepared(select, expression, environment)
    value = _scope(select.context, select.value, inner).value(expression)
    if not value.types:
        return
    select.bind(variable, unify([value])[0])
    # DuckDB pushes a filter down by copying each BIND into the next, which is exponential. It stops at an OFFSET.
    chained = select.context.chained
    chained[variable] = max((chained[read] for read in find(expression, Variable)), default=0) + 1
    if chained[variable] > _LONGEST_CHAIN:
        chained[variable] = 0
        select.wrap("extended", tail="OFFSET 0")
    elif not isinstance(expression, Variable):
        select.wrap("extended")


def _as_variable(select: Select, expression: Expression, environment: Environment) -> Variable:
    if isinstance(expression, Variable) and expression not in environment.outer:
        return expression
    variable = select.context.fresh("value")
    _extend(select, variable, expression, environment)
    return variable


def _graph(context: Context, graph: algebra.Graph, environment: Environment) -> Select:
    name, pattern = graph.name, graph.pattern
    environment = replace(environment, seeds={v: replace(s, in_graph=False) for v, s in environment.seeds.items()})
    if isinstance(name, Term) and name in context.pseudo_graphs:
        return translate(context, pattern, replace(environment, graph=context.pseudo_graphs[name]))
    if isinstance(name, Term):
        select = translate(context, pattern, replace(environment, graph=context.id(name)))
        if not _reads_graph(pattern):  # it can have solutions in an empty graph, but not in one that does not exist
            select.where(f"EXISTS (FROM {context.named_graphs} WHERE g = {context.id(name)})")
        return select
    active = context.fresh("graph")
    select = translate(context, pattern, replace(environment, graph=active))
    graph_id = select.value(active)
    if name in select.bindings:
        own, wanted = unify([select.value(name), graph_id])
        select.where(f"coalesce({own.sql} = {wanted.sql}, true)")
    select.bind(name, graph_id)
    del select.bindings[active]
    return select


def _reads_graph(pattern: PipelineStep) -> bool:
    """Whether it starts by matching a triple of the active graph."""
    if isinstance(pattern, Pipeline):
        grouped = any(isinstance(step, algebra.GroupBy) for step in pattern.steps)
        return bool(pattern.steps) and not grouped and _reads_graph(pattern.steps[0])
    return isinstance(pattern, Basic) and any(isinstance(triple.p, Variable | Term) for triple in pattern.triples)


def _group(select: Select, group: algebra.GroupBy, environment: Environment) -> Select:
    context = select.context
    named = {
        name: replace(found, argument=found.argument and _as_variable(select, found.argument, environment))
        for name, found in group.aggregates
    }
    if any(context.chained[variable] for variable in find([*named.values()], Variable)):
        select.wrap("computed", tail="OFFSET 0")  # or DuckDB copies a BIND into each of an aggregate's many uses of it
    aggregates.group(select, (*environment.keys, *group.keys), named)
    if group.keys or not environment.keys:
        return select
    # Without GROUP BY, a graph with no solutions still has its one group.
    [key] = environment.keys
    empty = Select(context)
    empty.where(FALSE)
    aggregates.group(empty, (), named)
    empty.join(all_graphs(context, key))
    empty.where(f"{empty.bindings[key].sql} NOT IN ({select.render([select.bindings[key].sql])})")
    return union(context, [select, empty])


def _project(context: Context, project: Project, environment: Environment) -> Select:
    outer = {variable: value for variable, value in environment.outer.items() if variable in project.variables}
    is_whole = not project.offset and project.limit is None
    seeds = {v: seeds for v, seeds in environment.seeds.items() if v in project.variables and is_whole}
    inner = Environment(environment.graph, outer, seeds)
    select = translate(context, project.pattern, inner)
    if project.order:
        keys = [(_as_variable(select, key.expression, inner), key.descending) for key in project.order]
        parts = [part for variable, down in keys for part in sort_keys(select.value(variable), descending=down)]
        if parts:
            select.bind(POSITION, text(f"create_sort_key({', '.join(parts)})"))
    select.keep([*project.variables, *environment.keys, POSITION])
    if project.distinct and not never_repeats(project):
        drop_repeats(select)
    if project.offset or project.limit is not None:
        per = [variable for variable in project.per if variable in select.bindings]
        take_slice(select, project.offset, project.limit, (*environment.keys, *per))
    return select

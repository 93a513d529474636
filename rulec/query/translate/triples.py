"""Basic graph patterns and property paths."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rulec.expr.tree import Node, Variable, find
from rulec.expr.types import ANY
from rulec.expr.values import Form, Value
from rulec.query.graphdb.vocabulary import DIRECT
from rulec.query.translate.context import Context, Environment, Seeds
from rulec.query.translate.direct import match_direct
from rulec.query.translate.equality import connected_parts, expand
from rulec.query.translate.ordering import MOST_FREE_JOINS, forced_order
from rulec.query.translate.scans import all_graphs, graph_column, put, scan
from rulec.query.translate.select import Select, union
from rulec.rdf.terms import Term
from rulec.sparql.algebra import Alternative, AnyBut, Chain, Inverse, Path, Repeat, TriplePattern, may_stay
from rulec.sql.build import parenthesized

_START, _END = Variable("#start"), Variable("#end")


def join_triples(select: Select, triples: Iterable[TriplePattern], environment: Environment) -> None:
    context = select.context
    waiting = [flat for triple in triples for flat in _flattened(context, triple)]
    if all(_needs_expanding(context, triple, environment) for triple in waiting):
        for part in connected_parts(waiting):  # each alone, since other patterns may be all that joins them
            select.join(_expanded(context, part))
    else:
        _join_in_order(select, waiting, environment)


def _is_one_scan(triple: TriplePattern) -> bool:
    return isinstance(triple.p, Variable | Term) and triple.p not in DIRECT


def _needs_expanding(context: Context, triple: TriplePattern, environment: Environment) -> bool:
    in_closure = environment.graph is None and not environment.over_representatives
    return bool(context.stored_facts) and in_closure and _is_one_scan(triple)


def _expanded(context: Context, triples: list[TriplePattern]) -> Select:
    matches = Select(context)
    _join_in_order(matches, triples, Environment(over_representatives=True))
    expand(matches, triples)
    return matches


def _join_in_order(select: Select, triples: list[TriplePattern], environment: Environment) -> None:
    """Joins them outwards from the constants, so that a repeated path can start from what is bound before it."""
    context, waiting = select.context, list(triples)
    alone = not select.bindings and not environment.outer and environment.graph is None
    if alone and all(map(_is_one_scan, waiting)) and (order := forced_order(waiting, context.catalog)):
        for count, triple in enumerate(order):
            if count > 1:
                select.materialize("joined")
            select.join(scan(context, triple, environment))
        return
    in_graph: set[Node] = set()
    while waiting:
        triple = min(waiting, key=lambda candidate: _priority(candidate, select, environment))
        waiting.remove(triple)
        if select.width >= MOST_FREE_JOINS:
            select.materialize("joined")
        if isinstance(triple.p, Repeat | Alternative):
            select.join(_path(context, triple, seeded(select, triple, environment, in_graph)))
        elif triple.p in DIRECT:
            select.join(match_direct(context, triple, seeded(select, triple, environment)))
        else:
            expanding = _needs_expanding(context, triple, environment)
            select.join(_expanded(context, [triple]) if expanding else scan(context, triple, environment))
            in_graph |= {triple.s, triple.o}


def _flattened(context: Context, triple: TriplePattern) -> Iterator[TriplePattern]:
    match triple.p:
        case Inverse(path):
            yield from _flattened(context, TriplePattern(triple.o, path, triple.s))
        case Chain(paths):
            stops = [triple.s, *(context.fresh("via") for _ in paths[1:]), triple.o]
            for start, path, end in zip(stops, paths, stops[1:], strict=False):
                yield from _flattened(context, TriplePattern(start, path, end))
        case _:
            yield triple


def _priority(triple: TriplePattern, select: Select, environment: Environment) -> tuple[bool, bool, bool]:
    connected = any(node in select.bindings for node in (triple.s, triple.p, triple.o) if isinstance(node, Variable))
    anchored = connected or any(isinstance(end, Term) or end in environment.seeds for end in (triple.s, triple.o))
    return not connected, not anchored, isinstance(triple.p, Repeat | Alternative) or triple.p in DIRECT


def takes_seeds(user: object) -> bool:
    """Whether it has a repeated path or a direct predicate."""
    return any(find(user, Repeat)) or not DIRECT.keys().isdisjoint(find(user, Term))


def seeded(select: Select, user: object, environment: Environment, in_graph: Iterable[Node] = ()) -> Environment:
    """Adds what `select` binds to the seeds, if `user` can start from it."""
    return replace(environment, seeds={**environment.seeds, **_own_seeds(select, user, environment, in_graph)})


def seeded_afresh(select: Select, user: object, environment: Environment) -> Environment:
    """For OPTIONAL, MINUS and EXISTS. Only `select` may narrow those: a row dropped there is a row added here."""
    return replace(environment, seeds=_own_seeds(select, user, environment))


def _own_seeds(
    select: Select, user: object, environment: Environment, in_graph: Iterable[Node] = ()
) -> dict[Variable, Seeds]:
    certain = [v for v, value in select.bindings.items() if value.form is Form.ID and not value.nullable]
    if not (certain and takes_seeds(user) and (useful := [v for v in find(user, Variable) if v in certain])):
        return {}
    pins = {v: environment.seeds[v] for v in certain if v in environment.seeds and environment.seeds[v].is_pinned}
    select.where(*(f"{select.bindings[v].sql} IN ({seeds.sql})" for v, seeds in pins.items()))
    table = select.materialize("bound")
    return {v: Seeds(f"SELECT {select.context.column(v)} FROM {table}", v in in_graph, v in pins) for v in useful}


def _matches(context: Context, triple: TriplePattern, environment: Environment) -> Select:
    select = Select(context)
    join_triples(select, [triple], environment)
    select.keep(node for node in (triple.s, triple.o, *environment.keys) if isinstance(node, Variable))
    return select


def _path(context: Context, triple: TriplePattern, environment: Environment) -> Select:
    if isinstance(triple.p, Alternative):
        return union(context, [_matches(context, replace(triple, p=path), environment) for path in triple.p.paths])
    assert isinstance(triple.p, Repeat)
    start, end, repeat = triple.s, triple.o, triple.p

    def certainty(node: Node) -> tuple[bool, bool, bool]:
        seeds = environment.seeds.get(node) if isinstance(node, Variable) else None
        return isinstance(node, Term), seeds is not None, seeds is not None and seeds.is_pinned

    if certainty(end) > certainty(start):
        start, end, repeat = end, start, replace(repeat, path=Inverse(repeat.path))
    pairs = _reachable(context, start, repeat, environment)
    select = Select(context, pairs, {key: graph_column(pairs) for key in environment.keys})
    for node, column in ((start, "start"), (end, "node")):
        put(select, node, Value(f"{pairs}.{column}", Form.ID, ANY, nullable=False))
    return select


def _reachable(context: Context, start: Node, repeat: Repeat, environment: Environment) -> str:
    """Defines a table of distinct pairs (start, node), with g under GRAPH ?g, for no more starts than are wanted."""
    step = _single_step(repeat.path) if repeat.many else repeat.path
    edges = _matches(context, TriplePattern(_START, step, _END), Environment(environment.graph)).wrap("edges")
    source, target = (f"{edges}.{context.column(variable)}" for variable in (_START, _END))
    seeds = Seeds(context.stored(start).sql, in_graph=True) if isinstance(start, Term) else environment.seeds.get(start)
    graphs = [f"{edges}.{context.column(key)}" for key in environment.keys]
    with_graph = "".join(f", {graph} AS g" for graph in graphs)
    one_step = f"SELECT {source} AS start, {target} AS node{with_graph} FROM {edges}"
    one_step += f" WHERE {source} IN ({seeds.sql})" if seeds else ""
    name = context.alias("reach")
    anchor = _no_step(context, start, seeds, environment) if may_stay(repeat) else one_step
    further = f"SELECT {name}.start, {target}{with_graph} FROM {name} JOIN {edges} ON {source} = {name}.node"
    further += "".join(f" AND {graph} = {name}.g" for graph in graphs)
    context.define(name, f"{anchor}\nUNION\n{further if repeat.many else one_step}")
    return presumed_small(context, name, ["start", "node", *["g"] * len(graphs)]) if seeds and repeat.many else name


def presumed_small(context: Context, table: str, columns: list[str]) -> str:
    """The same rows by way of a list. DuckDB expects billions from a recursion, and would hash all it is joined to."""
    row = ", ".join(f"{column}: {column}" for column in columns)
    return context.define(context.alias("found"), f"SELECT unnest(list({{{row}}}), recursive := true) FROM {table}")


def _no_step(context: Context, start: Node, seeds: Seeds | None, environment: Environment) -> str:
    """A constant is at no distance from itself. A variable ranges only over the graph's subjects and objects."""
    keys = environment.keys
    if seeds and isinstance(start, Term):
        graphs = all_graphs(context, *keys) if keys else Select(context)
        nodes = graphs.render([seeds.sql, *(graphs.bindings[key].sql for key in keys)])
    elif seeds and seeds.in_graph and not keys:
        nodes = seeds.sql
    else:
        sides = []
        for variable in (_START, _END):
            side = scan(context, TriplePattern(_START, AnyBut(()), _END), environment)
            side.where(*([f"{side.bindings[variable].sql} IN ({seeds.sql})"] if seeds else []))
            sides.append(side.render([side.bindings[wanted].sql for wanted in (variable, *keys)]))
        nodes = "\nUNION\n".join(sides)
    with_graph = ", g" * len(keys)
    return f"SELECT id AS start, id AS node{with_graph} FROM {parenthesized(nodes)} nodes(id{with_graph})"


def _single_step(path: Path) -> Path:
    """Within a repetition `p*` reaches no more than `p` does, and needs no closure of its own."""
    match path:
        case Repeat(inner):
            return _single_step(inner)
        case Inverse(inner):
            return Inverse(_single_step(inner))
        case Alternative(paths):
            return Alternative(tuple(map(_single_step, paths)))
    return path

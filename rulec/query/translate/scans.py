"""One triple pattern as one read of the active graph, and VALUES as a table."""

from __future__ import annotations

from rulec.expr.tree import Node, Variable
from rulec.expr.types import RESOURCES
from rulec.expr.values import Form, Value, either
from rulec.query.translate.context import Context, Environment, PseudoGraph
from rulec.query.translate.select import Select
from rulec.rdf.terms import Term
from rulec.sparql.algebra import AnyBut, TriplePattern, Values
from rulec.sql import build
from rulec.sql.build import FALSE, NULL


def scan(context: Context, triple: TriplePattern, environment: Environment) -> Select:
    alias = context.alias("t")
    graph = environment.graph
    if isinstance(graph, PseudoGraph):
        table: str | None = graph.table
    elif graph is None:
        table = context.stored_facts if environment.over_representatives else context.default_graph
    else:
        table = context.named_graphs
    select = Select(context, f"{table} {alias}")
    if isinstance(graph, Variable):
        select.bind(graph, graph_column(alias))
    elif isinstance(graph, str):
        select.where(f"{alias}.g = {graph}")
    for place, node in (("p", triple.p), ("s", triple.s), ("o", triple.o)):
        if isinstance(node, AnyBut):
            excluded = ", ".join(map(context.id, node.predicates))
            select.where(*([f"{alias}.p NOT IN ({excluded})"] if excluded else []))
        elif isinstance(node, Term) and environment.over_representatives:
            select.where(f"{alias}.{place} = {context.representative(node)}")
        else:
            assert isinstance(node, Variable | Term)
            put(select, node, Value(f"{alias}.{place}", Form.ID, context.types[place], nullable=False))
    return select


def listed(context: Context, values: Values) -> Select:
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
    rows = build.values(zip(*columns.values(), strict=True))
    select.become("listed", f"FROM ({rows}) given({', '.join(columns)})", select.bindings)
    return select


def all_graphs(context: Context, variable: Variable) -> Select:
    alias = context.alias("graphs")
    return Select(context, f"(SELECT DISTINCT g FROM {context.named_graphs}) {alias}", {variable: graph_column(alias)})


def graph_column(table: str) -> Value:
    return Value(f"{table}.g", Form.ID, RESOURCES, nullable=False)


def put(select: Select, node: Node, column: Value) -> None:
    """Matches a constant or a variable with the column."""
    if isinstance(node, Term):
        select.where(f"{column.sql} = {select.context.id(node)}")
    elif node in select.bindings:
        select.where(f"{column.sql} = {select.bindings[node].sql}")
    else:
        select.bind(node, column)

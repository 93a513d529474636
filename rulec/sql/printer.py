"""Prints trees as sqlglot does for DuckDB, with a shortcut for the few kinds of node that make up most statements.

sqlglot's generator looks at some forty optional parts of each SELECT. On small data that took a quarter of the time.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sqlglot import exp

from rulec.sql.trees import Expression, render

_OPERATORS: dict[type, str] = {
    exp.EQ: "=",
    exp.NEQ: "<>",
    exp.LT: "<",
    exp.LTE: "<=",
    exp.GT: ">",
    exp.And: "AND",
    exp.Union: "UNION ALL",
}


def duckdb_sql(tree: Expression) -> str:
    parts, printer = _PRINTERS.get(type(tree), ((), None))
    if printer is None or not all(key in parts or not value for key, value in tree.args.items()):
        return render(tree)
    return printer(tree) or render(tree)


def _select(node: exp.Select) -> str | None:
    parts = node.args
    if (distinct := parts.get("distinct")) and any(distinct.args.values()):
        return None
    text = f"SELECT {'DISTINCT ' if distinct else ''}{_listed(node)}"
    if source := parts.get("from_"):
        text += f" FROM {duckdb_sql(source.this)}"
    for join in parts.get("joins") or ():
        if (joined := _join(join)) is None:
            return None
        text += joined
    if where := parts.get("where"):
        text += f" WHERE {duckdb_sql(where.this)}"
    if group := parts.get("group"):
        text += f" {render(group).strip()}"
    if order := parts.get("order"):
        text += f" {render(order).strip()}"
    return text


def _join(node: exp.Join) -> str | None:
    on = node.args.get("on")
    if node.args.get("using") or node.args.get("method") or not (on or node.kind == "CROSS"):
        return None
    words = " ".join(filter(None, (node.side, node.kind, "JOIN", duckdb_sql(node.this))))
    return f" {words} ON {duckdb_sql(on)}" if on else f" {words}"


def _listed(node: Expression) -> str:
    return ", ".join(map(duckdb_sql, node.args["expressions"]))


def _aliased(text: str, node: Expression) -> str:
    alias = node.args.get("alias")
    return f"{text} AS {duckdb_sql(alias)}" if alias else text


def _qualified(node: Expression, qualifier: str) -> str:
    prefix = node.args.get(qualifier)
    return f"{duckdb_sql(prefix)}.{duckdb_sql(node.this)}" if prefix else duckdb_sql(node.this)


def _binary(node: Expression) -> str:
    return f"{duckdb_sql(node.args['this'])} {_OPERATORS[type(node)]} {duckdb_sql(node.args['expression'])}"


# For each kind of node, the parts that it may have, and a printer that can still decline by returning None.
_PRINTERS: dict[type, tuple[tuple[str, ...], Callable[[Any], str | None]]] = {
    exp.Identifier: (("this",), lambda node: node.this),
    exp.Literal: (("this",), lambda node: node.this),
    exp.Column: (("this", "table"), lambda node: _qualified(node, "table")),
    exp.Table: (("this", "db", "alias"), lambda node: _aliased(_qualified(node, "db"), node)),
    exp.TableAlias: (("this",), lambda node: duckdb_sql(node.this)),
    exp.Alias: (("this", "alias"), lambda node: _aliased(duckdb_sql(node.this), node)),
    exp.Subquery: (("this", "alias"), lambda node: _aliased(f"({duckdb_sql(node.this)})", node)),
    exp.In: (("this", "expressions"), lambda node: f"{duckdb_sql(node.this)} IN ({_listed(node)})"),
    exp.Select: (("expressions", "distinct", "from_", "joins", "where", "group", "order"), _select),
    **dict.fromkeys(_OPERATORS, (("this", "expression"), _binary)),
}

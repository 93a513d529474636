"""Short ways to build sqlglot trees. None copies its arguments, so a tree goes into one place only."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache

import sqlglot
from sqlglot import exp
from sqlglot.errors import ErrorLevel

Expression = exp.Expr
Query = exp.Query

# Longer chains of AND or UNION are nested in halves, since parsers and printers limit their depth.
_LONGEST_CHAIN = 32
_STORED_TABLES = frozenset({"meta", "terms", "explicit", "inferred", "contexts", "same"})


def render(tree: Expression, dialect: str = "duckdb", *, pretty: bool = False) -> str:
    return tree.sql(dialect=dialect, copy=False, pretty=pretty, unsupported_level=ErrorLevel.RAISE)


def name(text: str) -> exp.Identifier:
    return exp.Identifier(this=text)


def column(text: str, source: str | None = None) -> exp.Column:
    return exp.Column(this=name(text), table=name(source)) if source else exp.Column(this=name(text))


def number(value: int) -> Expression:
    return exp.Literal(this=str(value), is_string=False)


def text(value: str) -> Expression:
    """A string constant. SQL has no way to write NUL inside one."""
    first, *rest = (exp.Literal(this=part, is_string=True) for part in value.split("\0"))
    joined: Expression = first
    for part in rest:
        joined = exp.DPipe(this=exp.DPipe(this=joined, expression=exp.func("chr", number(0))), expression=part)
    return exp.Paren(this=joined) if rest else first


def table(table_name: str, alias: str | None = None) -> exp.Table:
    """A table of the database's private schema, or else a scratch table."""
    tree = exp.Table(this=name(table_name), db=name("_rulec") if table_name in _STORED_TABLES else None)
    if alias:
        tree.set("alias", exp.TableAlias(this=name(alias)))
    return tree


def subquery(query: Query, alias: str) -> exp.Subquery:
    return exp.Subquery(this=query, alias=exp.TableAlias(this=name(alias)))


def equal(left: Expression, right: Expression) -> Expression:
    return exp.EQ(this=left, expression=right)


def differ(left: Expression, right: Expression) -> Expression:
    return exp.NEQ(this=left, expression=right)


def coalesce(first: Expression, second: Expression) -> Expression:
    return exp.Coalesce(this=first, expressions=[second])


def all_of(conditions: Iterable[Expression]) -> Expression | None:
    conditions = list(conditions)
    if len(conditions) > _LONGEST_CHAIN:
        middle = len(conditions) // 2
        conditions = [exp.Paren(this=all_of(half)) for half in (conditions[:middle], conditions[middle:])]
    joined = None
    for condition in conditions:
        joined = condition if joined is None else exp.And(this=joined, expression=condition)
    return joined


def one_of(value: Expression, values: Set[int]) -> Expression:
    if len(values) == 1:
        return equal(value, number(min(values)))
    return exp.In(this=value, expressions=[number(item) for item in sorted(values)])


def covering(value: Expression, values: Set[int], limit: int) -> Expression:
    """True for the values; where there are more than `limit`, for all that lie between them too."""
    if len(values) > limit:
        return exp.Between(this=value, low=number(min(values)), high=number(max(values)))
    return one_of(value, values)


def join(source: Expression, on: Iterable[Expression], side: str | None = None, kind: str | None = None) -> exp.Join:
    condition = all_of(on)
    if condition is None and not side and not kind:
        return exp.Join(this=source, kind="CROSS")
    return exp.Join(this=source, on=condition or exp.true(), side=side, kind=kind)


def select(
    columns: Mapping[str, Expression],
    source: Expression | None = None,
    joins: Sequence[exp.Join] = (),
    where: Iterable[Expression] = (),
    *,
    distinct: bool = False,
) -> exp.Select:
    fields = [
        value if type(value) is exp.Column and value.name == alias else exp.Alias(this=value, alias=name(alias))
        for alias, value in (columns or {"found": number(1)}).items()
    ]
    parts: dict[str, object] = {"expressions": fields}
    if source is not None:
        parts["from_"] = exp.From(this=source)
    if joins:
        parts["joins"] = list(joins)
    if (condition := all_of(where)) is not None:
        parts["where"] = exp.Where(this=condition)
    if distinct:
        parts["distinct"] = exp.Distinct()
    return exp.Select(**parts)


def union_all(queries: Sequence[Query]) -> Query:
    if len(queries) > _LONGEST_CHAIN:
        halves = queries[: len(queries) // 2], queries[len(queries) // 2 :]
        queries = [exp.Subquery(this=union_all(half)) for half in halves]
    joined = queries[0]
    for query in queries[1:]:
        joined = exp.Union(this=joined, expression=query, distinct=False)
    return joined


@cache
def _parsed(sql: str) -> Expression:
    return sqlglot.parse_one(sql, dialect="duckdb")


def fill(template: str, **parts: Expression | int) -> Expression:
    """Parses rulec's own SQL and puts a tree or a number in the place of each `$name`, which may stand for a table."""
    tree = _parsed(template).copy()
    used: set[str] = set()
    for placeholder in list(tree.find_all(exp.Placeholder)):
        given = parts[placeholder.name]
        part = number(given) if isinstance(given, int) else given.copy() if placeholder.name in used else given
        used.add(placeholder.name)
        holder = placeholder.parent
        if isinstance(holder, exp.Table):
            source = exp.Subquery(this=part) if isinstance(part, exp.Query) else part
            source.set("alias", holder.args.get("alias"))
            holder.replace(source)
        else:
            placeholder.replace(part)
    return tree


def query(template: str, **parts: Expression | int) -> Query:
    tree = fill(template, **parts)
    assert isinstance(tree, exp.Query)
    return tree

"""A SELECT under construction. It stays flat, join after join, until an operator needs it as a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from rulec.expr.tree import Variable
from rulec.expr.types import RESOURCES, STRINGS
from rulec.expr.values import ERROR, Form, Value, coalesce, either, unify
from rulec.query.translate.context import Context
from rulec.sql import build
from rulec.sql.build import TRUE, any_of, case, parenthesized

# Bound to a sort key from ORDER BY on. It is no term, and takes no part in joins.
POSITION = Variable("#position")


@dataclass(frozen=True)
class _JoinedTable:
    table: str
    join: str = "JOIN"
    on: tuple[str, ...] = ()


class Select:
    def __init__(
        self, context: Context, table: str | None = None, bindings: Mapping[Variable, Value] | None = None
    ) -> None:
        """With no table, the one empty solution. A variable that is not in `bindings` is unbound."""
        self.context = context
        self._start(table, bindings or {})

    def _start(self, table: str | None, bindings: Mapping[Variable, Value]) -> None:
        self._sources = [_JoinedTable(table)] if table else []
        self._where: list[str] = []
        self._rows: dict[str, Value] = {}  # for each id that has been decoded, its row in the dictionary
        self._name: str | None = None
        self._dictionary: str | None = None
        self.bindings = dict(bindings)

    @property
    def width(self) -> int:
        """The number of tables joined."""
        return len(self._sources)

    def value(self, variable: Variable) -> Value:
        value = self.bindings.get(variable, ERROR)
        if value.form is Form.ID and value.decoder is None:
            return replace(value, decoder=partial(self._decode, value))
        return value

    def bind(self, variable: Variable, value: Value) -> None:
        """`value` must be as `unify` returns it. If it is compound, `wrap` should follow."""
        if value.types:
            self.bindings[variable] = replace(value, decoder=None)

    def keep(self, variables: Iterable[Variable]) -> None:
        self.bindings = {variable: self.bindings[variable] for variable in variables if variable in self.bindings}

    def where(self, *conditions: str) -> None:
        self._where += [condition for condition in conditions if condition != TRUE]

    def _decode(self, value: Value) -> Value:
        if value.sql not in self._rows:
            alias = self.context.alias("d")
            self.attach(
                f"{self._dictionary or self.context.dictionary()} {alias}",
                [f"{alias}.id = {value.sql}"],
                outer=value.nullable,
            )
            # DuckDB may filter the dictionary before joining it, so a cast must test the type even if that is known.
            types = value.types if value.types <= RESOURCES | STRINGS else value.types | {"other"}
            self._rows[value.sql] = Value(alias, Form.ROW, types, value.nullable)
        return self._rows[value.sql]

    def fence(self, variables: Sequence[Variable]) -> None:
        """Finishes the joins before the variables are decoded, and reads the dictionary once for all of them.

        DuckDB expects any join of triples to give about one row, so left alone it decodes long before the last join.
        """
        self.keep([*variables, POSITION])
        if len(self._sources) < 2 and self._name is None:
            return  # one scan, which can stream
        table = self.materialize("answers")
        ids = [value.sql for value in self.bindings.values() if value.form is Form.ID]
        if len(ids) > 1:
            wanted = f"SELECT unnest([{', '.join(ids)}]) FROM {table}"
            rows = f"SELECT id, lexical, tag FROM {self.context.dictionary()}\nWHERE id IN ({wanted})"
            self._dictionary = self.context.define("decoded", rows, "MATERIALIZED ")

    def attach(self, table: str, on: Sequence[str], *, outer: bool = False) -> None:
        if not self._sources and not outer:
            self._sources.append(_JoinedTable(table))
            self.where(*on)
            return
        self._sources = self._sources or [_JoinedTable(f"(SELECT 1) {self.context.alias('unit')}")]
        self._sources.append(_JoinedTable(table, "LEFT JOIN" if outer else "JOIN", tuple(c for c in on if c != TRUE)))

    def join(self, other: Select) -> None:
        """Takes in the sources of `other`, which must not be used again."""
        conditions, merged = self._match(other, outer=False)
        if len(other._sources) == 1:
            self.attach(other._sources[0].table, [*other._where, *conditions])
        else:
            self._sources += other._sources
            self.where(*other._where, *conditions)
        self._rows |= other._rows
        self._bind_all({**other.bindings, **merged})

    def left_join(self, other: Select, condition: Callable[[Callable[[Variable], Value]], str]) -> None:
        """`condition` is given the values of the variables in a pair of compatible solutions."""
        other.wrap("optional")
        conditions, merged = self._match(other, outer=True)
        conditions.append(condition(lambda variable: self._common(other, variable)))
        table = " ".join([other._sources[0].table, *other._joins()])
        self.attach(f"({table})" if len(other._sources) > 1 else table, conditions, outer=True)
        optional = {variable: replace(value, nullable=True) for variable, value in other.bindings.items()}
        self._bind_all(optional | merged)

    def correlate(self, outer: Mapping[Variable, Value]) -> None:
        """Joins the one solution that the enclosing query has reached."""
        self.join(Select(self.context, None, outer))

    def minus(self, other: Select, keys: Sequence[Variable] = ()) -> None:
        """The solutions must agree on `keys` too, which do not count as shared variables."""
        shared = [variable for variable in self._shared(other) if variable not in keys]
        keyed = self._key_on_optional(other, outer=True) if len(shared) > 1 else {}
        other.where(*(f"{self.bindings[key].sql} = {other.bindings[key].sql}" for key in keys))
        pairs = {variable: unify([self.value(variable), other.value(variable)]) for variable in shared}
        # The solutions must agree on at least one variable, and disagree on none.
        equalities = [f"{left.sql} = {right.sql}" for left, right in pairs.values()]
        other.where(*(equalities if len(pairs) == 1 else (keyed.get(v) or _compatible(*pairs[v]) for v in shared)))
        if len(pairs) > 1 and all(left.nullable or right.nullable for left, right in pairs.values()):
            other.where(any_of(*equalities))
        if pairs:
            self.where(f"NOT EXISTS {parenthesized(other.render(['1']))}")

    def _bind_all(self, values: Mapping[Variable, Value]) -> None:
        for variable, value in values.items():
            if variable != POSITION or POSITION not in self.bindings:
                self.bind(variable, value)

    def _shared(self, other: Select) -> list[Variable]:
        return [variable for variable in other.bindings if variable in self.bindings and variable != POSITION]

    def _common(self, other: Select, variable: Variable) -> Value:
        """A variable's value in two compatible solutions, taken from a side that is sure to bind it if there is one."""
        sides = [self.value(variable), other.value(variable)]
        certain = [side for side in sides if not side.nullable]
        if not certain:
            return coalesce(*sides)
        stored = [side for side in certain if side.form is Form.ID]
        if not stored:
            return certain[0]
        return replace(stored[0], types=certain[0].types & certain[-1].types or stored[0].types)

    def _match(self, other: Select, *, outer: bool) -> tuple[list[str], dict[Variable, Value]]:
        """The conditions under which two solutions are compatible, and the values of their shared variables."""
        keyed = self._key_on_optional(other, outer=outer)
        conditions, merged = [], {}
        for variable in self._shared(other):
            left, right = self.value(variable), other.value(variable)
            conditions.append(keyed.get(variable) or _compatible(*unify([right, left])))
            merged[variable] = coalesce(left, replace(right, nullable=True)) if outer else self._common(other, variable)
        return conditions, merged

    def _key_on_optional(self, other: Select, *, outer: bool) -> dict[Variable, str]:
        """Keeps a join whose only keys may be unbound from comparing every pair of rows.

        One side offers each row under its value and under NULL, and a row without a value under all of the other's.
        """
        shared = self._shared(other)
        if any(not self.bindings[v].nullable and not other.bindings[v].nullable for v in shared):
            return {}
        ways = [(v, *sides) for v in shared for sides in [(other, self), (self, other)][: 1 if outer else 2]]
        for variable, offering, asking in sorted(ways, key=lambda way: way[1].bindings[way[0]].nullable):
            is_sure = not offering.bindings[variable].nullable
            if not offering._sources or not (is_sure or asking._sources):
                continue
            if not is_sure:
                asking.materialize("asking")
            own, theirs = unify([offering.value(variable), asking.value(variable)])
            every = f"({asking.render([f'list(DISTINCT {theirs.sql})'])})"
            offers = case((TRUE if is_sure else f"{own.sql} IS NOT NULL", f"[{own.sql}, NULL]"), (TRUE, every))
            key = self.context.fresh("key")
            offering.bind(key, replace(own, sql=f"unnest({offers})"))
            offering.wrap("keyed")
            return {variable: f"{offering.bindings.pop(key).sql} IS NOT DISTINCT FROM {theirs.sql}"}
        return {}

    def columns(self) -> list[str]:
        return [f"{value.sql} AS {self.context.column(variable)}" for variable, value in self.bindings.items()]

    def wrap(self, stem: str, *, distinct: bool = False, tail: str = "") -> str:
        """Defines this as a table, becomes a plain read of that table, and returns its name."""
        unchanged = len(self._sources) == 1 and not self._where and not distinct and not tail
        if self._name and unchanged and all(self._is_own_column(*binding) for binding in self.bindings.items()):
            return self._name
        return self.become(stem, self.render(self.columns(), distinct=distinct, tail=tail), self.bindings)

    def materialize(self, stem: str) -> str:
        """Like `wrap`, but the table is computed once, and DuckDB cannot move a join into or out of it."""
        return self.become(stem, self.render(self.columns()), self.bindings, "MATERIALIZED ")

    def _is_own_column(self, variable: Variable, value: Value) -> bool:
        return value.sql == f"{self._name}.{self.context.column(variable)}"

    def become(self, stem: str, statement: str, bindings: Mapping[Variable, Value], hint: str = "") -> str:
        """Becomes a read of `statement`, which has a column for each of the bindings."""
        name = self.context.define(self.context.alias(stem), statement, hint)
        self._start(name, _as_columns(self.context, name, bindings))
        self._name = name
        return name

    def render(self, columns: Sequence[str], *, distinct: bool = False, tail: str = "") -> str:
        first = self._sources[0].table if self._sources else None
        return build.select(columns, first, self._joins(), self._where, distinct=distinct, tail=tail)

    def _joins(self) -> list[str]:
        return [build.join(source.table, source.on, source.join) for source in self._sources[1:]]


def _as_columns(context: Context, table: str, bindings: Mapping[Variable, Value]) -> dict[Variable, Value]:
    return {
        variable: replace(value, sql=f"{table}.{context.column(variable)}", constant=None, decoder=None)
        for variable, value in bindings.items()
    }


def _compatible(left: Value, right: Value) -> str:
    equal = f"{left.sql} = {right.sql}"
    return f"coalesce({equal}, true)" if left.nullable or right.nullable else equal


def union(context: Context, branches: Sequence[Select]) -> Select:
    columns: list[list[str]] = [[] for _ in branches]
    bindings = {}
    for variable in dict.fromkeys(v for branch in branches for v in branch.bindings if v != POSITION):
        present = [index for index, branch in enumerate(branches) if variable in branch.bindings]
        values = unify([branches[index].value(variable) for index in present])
        bindings[variable] = either(values, "", nullable=len(present) < len(branches))
        sql = {index: value.sql for index, value in zip(present, values, strict=True)}
        for index, listed in enumerate(columns):
            listed.append(f"{sql.get(index, 'NULL')} AS {context.column(variable)}")
    result = Select(context)
    statements = (branch.render(listed) for branch, listed in zip(branches, columns, strict=True))
    # Directly under WITH RECURSIVE, a union would take its column types from the first branch alone.
    result.become("union", "FROM " + parenthesized(build.union_all(list(statements))), bindings)
    return result

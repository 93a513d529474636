"""The tables that a round of a recursive stratum reads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from sqlglot import exp

from rulec.rules.model import Atom, Variable
from rulec.sql import trees as t
from rulec.sql.script.dialect import Dialect
from rulec.sql.script.ordering import TYPE, is_broad
from rulec.sql.script.printing import noted
from rulec.sql.trees import Expression, Query
from rulec.terms import Term

Age = Literal["new", "known"]

CLOSURE = "closure"


class RoundTables:
    """DuckDB scans a recursion's table whole at each mention, so a round sets aside what its narrow premises match."""

    def __init__(self, dialect: Dialect, premises: Sequence[Atom]) -> None:
        self._dialect = dialect
        self._narrow = [atom for atom in premises if not is_broad(atom)]
        self._all_narrow = len(self._narrow) == len(premises)
        self._set_aside: dict[Age, None] = {}

    def table(self, age: Age, atom: Atom, alias: str) -> exp.Table:
        if self._all_narrow or is_broad(atom):
            return _whole(age, alias)
        self._set_aside[age] = None
        return t.table(f"{age}_narrow", alias)

    def round_of(self, variants: Sequence[Query]) -> Query:
        """The variants as one query, with the tables that they were given."""
        if not self._set_aside:
            return t.union_all(variants)
        plain = [
            exp.Subquery(this=self._dialect.facts(t.table(f"{age}_narrow")).limit(1, copy=False))
            for age in self._set_aside
        ]
        noted(
            plain[0], ["This adds nothing. Without a plain read, DuckDB would merge all the rules' filters into one."]
        )
        query = t.union_all([*variants, *plain])
        query.set("with_", exp.With(expressions=[self._definition(age) for age in self._set_aside]))
        return noted(
            query,
            [
                "Most premises can match only a few facts, which are set aside here.",
                "UNNEST(LIST()) changes no row, but makes DuckDB expect few.",
            ],
        )

    def _definition(self, age: Age) -> exp.CTE:
        dialect = self._dialect
        typed = [atom for atom in self._narrow if atom.context is None and atom.p == TYPE]
        choices = _choices(dialect, [atom for atom in self._narrow if atom.context or atom.p != TYPE])
        if classes := [atom.o for atom in typed if isinstance(atom.o, Term)]:
            choices.append(exp.And(this=dialect.one_of("p", [TYPE]), expression=dialect.one_of("o", classes)))
        fields = {column: t.fill("UNNEST(LIST($x))", x=t.column(column)) for column in dialect.columns}
        query = t.select(fields, _whole(age), where=[exp.or_(*choices, copy=False)])
        return exp.CTE(this=query, alias=exp.TableAlias(this=t.name(f"{age}_narrow")), materialized=True)


def relevant(dialect: Dialect, source: Expression, atoms: Sequence[Atom]) -> Query:
    """The source's facts, less those whose context or predicate rules out all the atoms."""
    choices = _choices(dialect, atoms)
    return dialect.facts(source, [exp.or_(*choices, copy=False)] if choices else [])


def _choices(dialect: Dialect, atoms: Sequence[Atom]) -> list[Expression]:
    """Conditions of which one holds for each fact that can match. There are none if every fact can."""
    contexts: list[Term | None] = [atom.context for atom in atoms if atom.context]
    predicates = [atom.p for atom in atoms if not atom.context and isinstance(atom.p, Term)]
    if any(not atom.context and isinstance(atom.p, Variable) for atom in atoms):
        return [dialect.one_of("c", [None, *contexts])] if dialect.has_contexts else []
    return [dialect.one_of(column, terms) for column, terms in (("c", contexts), ("p", predicates)) if terms]


def _whole(age: Age, alias: str | None = None) -> exp.Table:
    table = t.table(CLOSURE, alias)
    table.set("db", t.name("recurring") if age == "known" else None)
    return table

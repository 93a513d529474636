"""One statement for each stratum, which adds its conclusions to `rulec_derived`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from sqlglot import exp

from rulec.plan.clauses import Clause
from rulec.plan.notation import heading
from rulec.plan.strata import Stratum
from rulec.rules.model import Atom, Variable
from rulec.sql import trees as t
from rulec.sql.script.bodies import TYPE, Premise, conclusions, is_broad
from rulec.sql.script.dialect import Dialect
from rulec.sql.script.printing import comment, lines_of, noted
from rulec.sql.trees import Expression, Query
from rulec.terms import Term

_STORED = "rulec_facts"


def statement(dialect: Dialect, stratum: Stratum, title: str) -> str:
    names = ", ".join(dict.fromkeys(clause.rule.name for clause in stratum.clauses))
    heads = [clause.head for clause in stratum.clauses]
    if stratum.recursive:
        query = _recursive(dialect, stratum, heads)
        title += ", repeated until nothing is new"
    else:
        found = t.union_all([_once(dialect, clause) for clause in stratum.clauses])
        query = _not_stored(dialect, t.subquery(found, "found"), heads, distinct=True)
        title += f", run once: {names}"
    return "\n".join([comment(title), "INSERT INTO rulec_derived", *lines_of(query)]) + ";"


def _recursive(dialect: Dialect, stratum: Stratum, heads: Sequence[Atom]) -> Query:
    fed = [clause.premises[index] for clause in stratum.clauses for index in stratum.recursive_premises[clause]]
    start = [_facts(dialect, t.table(_STORED), [*fed, *heads])]
    start += [_once(dialect, clause) for clause in stratum.clauses if not stratum.variants(clause)]
    tables = _RoundTables(dialect, fed)
    if _is_plain_transitivity(stratum):
        [clause] = stratum.clauses
        lead = stratum.variants(clause)[0]
        notes = [*_text(dialect, clause), "This is transitivity, so it is enough to extend paths by one stored edge."]
        variants = [noted(_variant(dialect, clause, tables, lead, known=()), notes)]
    else:
        variants = [
            noted(
                _variant(dialect, clause, tables, lead, known=stratum.recursive_premises[clause]),
                _text(dialect, clause) if number == 0 else [],
            )
            for clause in stratum.clauses
            for number, lead in enumerate(stratum.variants(clause))
        ]
    step = tables.around(variants)
    anchor = start[0] if len(start) == 1 else exp.Subquery(this=t.union_all(start))
    closure = exp.Union(this=anchor, expression=exp.Subquery(this=step), distinct=True)
    query = _not_stored(dialect, t.table("closure", "found"), [*fed, *heads], distinct=False)
    query.set("with_", exp.With(expressions=[_named("closure", closure)], recursive=True))
    return query


class _RoundTables:
    """What one round reads: `new` has the facts that the last round found, and `known` all so far.

    DuckDB scans a recursive table whole at each mention, so what the narrow premises can match is set aside once.
    """

    def __init__(self, dialect: Dialect, premises: Sequence[Atom]) -> None:
        self._dialect = dialect
        self._narrow = [atom for atom in premises if not is_broad(atom)]
        self._splits = 0 < len(self._narrow) < len(premises)
        self._used: set[str] = set()

    def premise(self, age: str, atom: Atom, alias: str) -> Premise:
        if not self._splits or is_broad(atom):
            return Premise(atom, alias, _round_table(age, alias))
        self._used.add(age)
        return Premise(atom, alias, t.table(f"{age}_narrow", alias))

    def around(self, variants: list[Query]) -> Query:
        ages = sorted(self._used)
        columns = self._dialect.columns
        for age in ages:
            one = t.select({column: t.column(column) for column in columns}, t.table(f"{age}_narrow")).limit(1)
            variants.append(exp.Subquery(this=one))
        step = t.union_all(variants)
        tables = []
        for age in ages:
            few = _facts(self._dialect, _round_table(age), self._narrow, by_class=True)
            few.set("expressions", [exp.alias_(t.fill("UNNEST(LIST($c))", c=t.column(c)), c) for c in columns])
            tables.append(_named(f"{age}_narrow", few, materialized=True))
        if tables:
            step.set("with_", exp.With(expressions=tables))
        return step


def _round_table(age: str, alias: str | None = None) -> exp.Table:
    table = t.table("closure", alias)
    table.set("db", t.name("recurring") if age == "known" else None)
    return table


def _is_plain_transitivity(stratum: Stratum) -> bool:
    """Whether nothing but the transitive rule itself adds edges, and it cannot change its own guard."""
    clause, *others = stratum.clauses
    ends = {clause.head.s, clause.head.o}
    fed = [clause.premises[index] for index in stratum.recursive_premises[clause]]
    return bool(stratum.transitivities) and not others and not any(ends.isdisjoint(atom.nodes) for atom in fed)


def _once(dialect: Dialect, clause: Clause) -> Query:
    premises = [_stored(atom, index) for index, atom in enumerate(clause.premises)]
    return noted(conclusions(dialect, clause, premises, None), _text(dialect, clause))


def _variant(dialect: Dialect, clause: Clause, tables: _RoundTables, lead: int, known: Sequence[int]) -> Query:
    premises = [
        tables.premise("new" if index == lead else "known", atom, _alias(index))
        if index == lead or index in known
        else _stored(atom, index)
        for index, atom in enumerate(clause.premises)
    ]
    return conclusions(dialect, clause, premises, premises[lead])


def _stored(atom: Atom, index: int) -> Premise:
    return Premise(atom, _alias(index), t.table(_STORED, _alias(index)))


def _alias(index: int) -> str:
    return f"t{index + 1}"


def _text(dialect: Dialect, clause: Clause) -> list[str]:
    """The clause as a comment, with the alias of each premise."""
    notation = dialect.notation
    lines = [f"Rule {heading(clause.rule)}"]
    lines += [f"  {_alias(index)}: {notation.atom(atom)}" for index, atom in enumerate(clause.premises)]
    if conditions := (*clause.conditions, *clause.fresh_conditions):
        lines.append(f"  if  {notation.conditions(conditions)}")
    return [*lines, f"  =>  {notation.atom(clause.head)}"]


def _not_stored(dialect: Dialect, found: Expression, atoms: Sequence[Atom], *, distinct: bool) -> Query:
    stored = t.subquery(_facts(dialect, t.table(_STORED), atoms), "stored")
    same = [t.equal(t.column(column, "stored"), t.column(column, "found")) for column in dialect.columns]
    fields = {column: t.column(column) for column in dialect.columns}
    return t.select(fields, found, [t.join(stored, same, kind="ANTI")], distinct=distinct)


def _facts(dialect: Dialect, source: Expression, atoms: Sequence[Atom] = (), *, by_class: bool = False) -> Query:
    """The source's facts; with `atoms`, only those in their contexts and with their predicates."""
    by_context: dict[Term | None, list[Atom]] = defaultdict(list)
    for atom in atoms:
        by_context[atom.context].append(atom)
    choices = []
    if private := [context for context in by_context if context]:
        choices.append(dialect.one_of("c", private))
    main = [dialect.one_of("c", [None])] if dialect.has_contexts else []
    public = by_context.get(None, [])
    if any(isinstance(atom.p, Variable) for atom in public):
        choices += main
    else:
        classes = [atom.o for atom in public if by_class and atom.p == TYPE and isinstance(atom.o, Term)]
        predicates = [atom.p for atom in public if isinstance(atom.p, Term) and not (by_class and atom.p == TYPE)]
        if predicates:
            choices.append(dialect.one_of("p", predicates))
        if classes:
            choices.append(exp.And(this=dialect.one_of("p", [TYPE]), expression=dialect.one_of("o", classes)))
    where = [exp.or_(*choices, copy=False)] if choices else []
    return t.select({column: t.column(column) for column in dialect.columns}, source, where=where)


def _named(name: str, query: Query, materialized: bool | None = None) -> exp.CTE:
    return exp.CTE(this=query, alias=exp.TableAlias(this=t.name(name)), materialized=materialized)

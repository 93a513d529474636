"""A join tree to nested SELECTs, in the order that the tree gives."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from typing import assert_never

from rulec.expr.tree import Filter
from rulec.expr.types import entry_columns, types_in_dictionary
from rulec.plan.physical.checks import Differ, Earlier, HasKind, IdCheck, IsRepresentative, NoneOf, OneOf
from rulec.plan.physical.joins import (
    BITS,
    WORD,
    AntiJoin,
    Extended,
    Filtered,
    Grouped,
    Join,
    JoinTree,
    Members,
    Packed,
    Reused,
    Scan,
    Spanning,
    TableRows,
    Unit,
)
from rulec.plan.physical.statistics import BEGINNING, MAIN, Slot, TableSlice
from rulec.rdf import ids
from rulec.rdf.terms import Kind
from rulec.sql.build import TRUE, all_of, case, join, negation, one_of, parenthesized, select, subquery, union_all
from rulec.sql.lowering import bitmaps
from rulec.sql.lowering.names import ColumnOf, FromItem, column_name
from rulec.sql.lowering.scans import ALIASES, in_slice, is_edge, restriction
from rulec.store.schema import qualified

Columns = Mapping[str, Slot]  # what a query gives under each name


def _derived(query: str, alias: str) -> FromItem:
    return FromItem(subquery(query, alias), lambda variable: f"{alias}.{column_name(variable)}")


class Lowering:
    """For a rulec database's tables. The script holds its facts otherwise, so `ScriptEncoding` extends this."""

    def datatypes(self) -> Collection[str] | None:
        """Those in the dictionary, if they are known. The SQL for all of them takes DuckDB long to plan."""
        return None

    def constant(self, term: int) -> str:
        return str(term)

    def has_kind(self, value: str, kinds: Sequence[Kind]) -> str:
        return ids.has_kind(value, *kinds)

    def in_slice(self, source: TableSlice, context: int, prefix: str) -> list[str]:
        return in_slice(source, context, prefix)

    def passes(self, check: Filter, aliases: Mapping[str, str]) -> str:
        """Each variable's alias is that of its row in the dictionary."""
        from rulec.expr.translate import condition_on_entries  # few rulesets repay the library's start-up

        return condition_on_entries(check.expression, aliases, types_in_dictionary(self.datatypes()))

    def with_entries(self, rows: str, terms: Mapping[str, str], literals: Set[str], users: str) -> str:
        """Joins each term's row in the dictionary under its alias, for the SQL `users`."""
        for number, (alias, term) in enumerate(terms.items()):
            wanted = ids.has_kind("id", "literal") if alias in literals else TRUE
            entries = select(["id", *entry_columns(users, self.datatypes())], "_rulec.terms", where=[wanted])
            # The dictionary comes first, so that it probes the rows and is not hashed itself.
            joined = join(parenthesized(rows) if number else rows, [f"{alias}.id = {term}"])
            rows = f"{subquery(entries, alias)}\n{joined}"
        return rows

    def operand(self, tree: JoinTree, alias: str) -> FromItem:
        """One side of a join."""
        return _derived(self.matches(tree), alias)

    def reused(self, tree: JoinTree) -> str:
        """Something to select the tree's rows from, which is asked for more than once."""
        return parenthesized(self.matches(tree))

    def computed(self, tree: Extended | Grouped) -> FromItem:
        """For a subclass that is a `Workbench` of `rulec.sql.lowering.computing`."""
        raise NotImplementedError("a single query cannot make new terms")

    def matches(self, tree: JoinTree, columns: Columns | None = None) -> str:
        """The tree's rows; by default with one column for each of its variables."""
        if columns is None:
            columns = {column_name(variable): variable for variable in tree.distinct}
        branches = self._branches(tree, columns)
        if not tree.unique:
            return union_all(branches)
        if not columns:
            return select([], subquery(union_all(branches), "u"), tail="LIMIT 1")
        if len(branches) == 1:
            return "SELECT DISTINCT" + branches[0].removeprefix("SELECT")
        return select(list(columns), subquery(union_all(branches), "u"), distinct=True)

    def project(
        self,
        columns: Columns,
        checks: Iterable[IdCheck],
        column_of: ColumnOf,
        source: str | None,
        joins: Iterable[str] = (),
        where: Iterable[str] = (),
    ) -> str:
        """The columns of those rows that pass the checks."""
        fields = {name: self._value(slot, column_of) for name, slot in columns.items()}
        return select(fields, source, joins, [*where, *(self._condition(check, column_of) for check in checks)])

    def _branches(self, tree: JoinTree, columns: Columns) -> list[str]:
        match tree:
            case Unit():
                return [self.project(columns, tree.checks, column_name, None)]
            case Scan():
                scans = (self.scan(tree, source, "f") for source in tree.sources)
                return [self.project(columns, (), scan.column_of, scan.source, where=scan.where) for scan in scans]
            case Join(spanning=Spanning(left, right, merges_literals)):
                probe = self._least(tree.probe, left, "a", every_literal=not merges_literals)
                build = self._least(tree.build, right, "b", every_literal=not merges_literals)
                return [
                    self._join(tree, self.operand(tree.probe, "a"), build, columns),
                    self._join(tree, probe, self.operand(tree.build, "b"), columns),
                ]
            case Join():
                return [self._join(tree, self.operand(tree.probe, "a"), self.operand(tree.build, "b"), columns)]
            case Members():
                return [self._members(tree, columns)]
            case Filtered():
                return [self._filtered(tree, columns)]
            case Packed():
                others = [column_name(name) for name in tree.source.distinct if name != tree.variable]
                names = column_name(WORD), column_name(BITS)
                words = bitmaps.pack(self.matches(tree.source), column_name(tree.variable), others, *names)
                return [self.project(columns, tree.checks, column_name, subquery(words, "w"))]
            case TableRows():
                return [self.project(columns, tree.checks, column_name, tree.table)]
            case Reused(names=renamed):
                rows = f"{self.reused(tree.source)} AS a"
                return [self.project(columns, tree.checks, lambda name: f"a.{column_name(renamed[name])}", rows)]
            case AntiJoin():
                return [self._anti_join(tree, columns)]
            case Extended() | Grouped():
                item = self.computed(tree)
                return [self.project(columns, tree.checks, item.column_of, item.source, where=item.where)]
        assert_never(tree)

    def _value(self, slot: Slot, column_of: ColumnOf) -> str:
        return self.constant(slot) if isinstance(slot, int) else column_of(slot)

    def _condition(self, check: IdCheck, column_of: ColumnOf) -> str:
        value = self._value(check.slot, column_of)
        match check:
            case Differ():
                return f"{value} <> {self._value(check.other, column_of)}"
            case OneOf():
                return one_of(value, [self.constant(term) for term in sorted(check.ids)])
            case NoneOf():
                return negation(one_of(value, [self.constant(term) for term in sorted(check.ids)]))
            case HasKind():
                return self.has_kind(value, check.kinds)
            case IsRepresentative():
                return f"{value} NOT IN ({ALIASES})"
            case Earlier():
                return f"{value} < {check.other if isinstance(check.other, int) else column_of(check.other)}"
        assert_never(check)

    def scan(self, scan: Scan, source: TableSlice, alias: str) -> FromItem:
        prefix = f"{alias}."
        place_of: dict[str, str] = {}
        where = []
        for place, slot in zip("spo", scan.slots, strict=True):
            if isinstance(slot, int):
                where.append(f"{prefix}{place} = {self.constant(slot)}")
            elif place_of.setdefault(slot, place) != place:
                where.append(f"{prefix}{place} = {prefix}{place_of[slot]}")
        where += [restriction("spo"[place], values, prefix) for place, values in scan.restrictions.items()]
        where += self.in_slice(source, scan.context, prefix)
        if scan.edges and source.table != "explicit":
            where.append(is_edge(prefix, has_classes=scan.edges.has_classes))

        def column_of(variable: str) -> str:
            if variable == scan.step:
                # What was loaded needs no support, whenever it came.
                return str(BEGINNING) if source.table == "explicit" else f"{prefix}step"
            if variable in scan.representatives:
                return f"coalesce({column_name(variable)}.rep, {column_of(scan.representatives[variable])})"
            return prefix + place_of[variable]

        joins = [
            join(f"_rulec.same AS {column_name(name)}", [f"{column_name(name)}.id = {column_of(member)}"], "LEFT JOIN")
            for name, member in scan.representatives.items()
        ]
        where += (self._condition(check, column_of) for check in scan.checks)
        return FromItem("\n".join([f"{qualified(source.table)} AS {alias}", *joins]), column_of, where)

    def _join(self, tree: Join, probe: FromItem, build: FromItem, columns: Columns) -> str:
        def column_of(variable: str) -> str:
            return (probe if variable in tree.probe.distinct else build).column_of(variable)

        shared = [variable for variable in tree.probe.distinct if variable in tree.build.distinct]
        used = set(columns.values()).union(*(check.variables for check in tree.checks))
        only_in_build = tree.build.distinct.keys() - tree.probe.distinct.keys()
        only_filters = shared and not tree.build.unique and used.isdisjoint(only_in_build)
        on = [f"{probe.column_of(variable)} = {build.column_of(variable)}" for variable in shared]
        joined = join(build.source, [*on, *build.where], "SEMI JOIN" if only_filters else "JOIN")
        return self.project(columns, tree.checks, column_of, probe.source, [joined], probe.where)

    def _anti_join(self, tree: AntiJoin, columns: Columns) -> str:
        rows = self.operand(tree.source, "a")
        excluded = self.matches(tree.excluded, {column_name(name): own for name, own in tree.names.items()})
        on = [f"b.{column_name(name)} = {rows.column_of(name)}" for name in tree.names]
        unmatched = join(
            subquery(excluded if on else select([], subquery(excluded, "u"), tail="LIMIT 1"), "b"), on, "ANTI JOIN"
        )
        return self.project(columns, tree.checks, rows.column_of, rows.source, [unmatched], rows.where)

    def _least(self, tree: JoinTree, variable: str, alias: str, *, every_literal: bool) -> FromItem:
        """The tree's rows with only the least value of one variable for each binding of the others."""
        keys, least = [column_name(other) for other in tree.distinct if other != variable], column_name(variable)
        groups = [*keys, f"least({least}, 0)"] if every_literal else keys  # literals have ids below 0
        tail = f"GROUP BY {', '.join(groups)}" if groups else "HAVING count(*) > 0"  # or no rows would give one NULL
        rows = subquery(self.matches(tree), "u")
        return _derived(select([*keys, f"min({least}) AS {least}"], rows, tail=tail), alias)

    def _members(self, tree: Members, columns: Columns) -> str:
        def column_of(variable: str) -> str:
            if variable in tree.members:
                return f"coalesce({column_name(variable)}.id, {column_of(tree.members[variable][0])})"
            return f"a.{column_name(variable)}"

        joins = []
        for variable, (representative, enough) in tree.members.items():
            alias = column_name(variable)
            # Where no member passes a check, the representative comes through instead, and fails it later.
            own = [check for check in tree.checks if isinstance(check, HasKind) and check.slot == variable]
            wanted = [self._condition(check, lambda _: "id") for check in own]
            members = select(["id", "rep"], "_rulec.same", where=[*wanted, f"rank <= {enough}" if enough else TRUE])
            joins.append(join(subquery(members, alias), [f"{alias}.rep = {column_of(representative)}"], "LEFT JOIN"))
        return self.project(columns, tree.checks, column_of, subquery(self.matches(tree.source), "a"), joins)

    def _filtered(self, tree: Filtered, columns: Columns) -> str:
        def column_of(variable: str) -> str:
            return f"a.{column_name(variable)}"

        source = subquery(self.matches(tree.source), "a")  # first, as it may add to the dictionary
        variables = sorted(set().union(*(check.variables for check in tree.filters)))
        aliases = {variable: f"d{number}" for number, variable in enumerate(variables)}
        passes = all_of(*(self.passes(check, aliases) for check in tree.filters))
        terms = {alias: column_of(variable) for variable, alias in aliases.items()}
        literals = {aliases[variable] for variable in tree.literals}
        rows = self.with_entries(source, terms, literals, passes)
        # Always true, as MAIN is no term. Without it DuckDB would compute on the whole dictionary first.
        is_joined = all_of(*(f"{term} IS DISTINCT FROM {self.constant(MAIN)}" for term in terms.values()))
        return self.project(columns, tree.checks, column_of, rows, where=[case((is_joined, passes))])


ON_TABLES = Lowering()
matches = ON_TABLES.matches

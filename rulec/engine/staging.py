"""The lowering that runs statements as it goes: to enter new terms in the dictionary, and to plan joins by the data."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import count

from rulec.diagnostics import Error
from rulec.engine.facts import Facts
from rulec.engine.shapes.equations import with_hash_keys
from rulec.engine.shapes.hubs import blows_up, cyclic_join_in, joined_by_weight
from rulec.expr.types import TAG, untagged
from rulec.plan.logical.clauses import Clause
from rulec.plan.logical.cycles import place_of
from rulec.plan.optimisations import Optimisation
from rulec.plan.physical.joins import Extended, Filtered, Grouped, JoinTree
from rulec.rdf import skolem
from rulec.sql.build import select, subquery
from rulec.sql.lowering import computing
from rulec.sql.lowering.joins import Columns, Lowering
from rulec.sql.lowering.names import FromItem
from rulec.store import faults, schema

LONGEST_TEXT = 1_000_000  # of a term that a cycle has made
LIFT_THE_LIMIT = (
    "bound the recursion with a FILTER; if it does end, --max-inferred N allows as many rounds, up to 100,000"
)


def most_generations(facts: Facts, clause: Clause) -> int:
    """How long a recursion may go on computing. One that follows the data may be as deep as that is large."""
    if clause.rule.stratified:
        return skolem.MAX_DEPTH
    return max(200 + min(facts.explicit_rows, 1_000), min(facts.limit or 0, 100_000))


class Runaway(Error):
    """A clause keeps computing terms from those that it has computed."""

    def __init__(self, clause: Clause, reason: str) -> None:
        super().__init__(
            f"rule {clause.rule.name} computes new terms without end ({reason})", place_of(clause, None), LIFT_THE_LIMIT
        )
        self.clause = clause


class Staging(Lowering):
    """Its queries read scratch tables, which the next Staging replaces."""

    def __init__(self, facts: Facts, clause: Clause) -> None:
        self._facts = facts
        self._clause = clause
        # Spark lacks the functions that the keys need.
        self._may_hash = Optimisation.JOIN_ORDER in facts.plan.optimisations and facts.is_on_duckdb
        self._numbers = count(1)
        self._tables: dict[str, str] = {}  # by their query
        self._interned: set[str] = set()
        self._without_hubs: set[JoinTree] = set()  # joins that were counted as a part of a larger one
        self._reused: dict[JoinTree, str] = {}

    def matches(self, tree: JoinTree, columns: Columns | None = None) -> str:
        if isinstance(tree, Filtered) and self._may_hash:
            tree = with_hash_keys(self, self.table, tree)
        cyclic = None if tree in self._without_hubs else cyclic_join_in(self._facts, tree)
        if cyclic:
            self._without_hubs.update(cyclic.joins[:-1])
            if blows_up(self._facts.backend, self, cyclic):
                tree = joined_by_weight(self, self.table, cyclic)
        return super().matches(tree, columns)

    def datatypes(self) -> Collection[str] | None:
        facts = self._facts
        if not self._clause.has_expressions:
            return None
        if facts.datatypes is None:
            found = facts.backend.rows(
                "SELECT DISTINCT datatype FROM _rulec.terms WHERE id < 0 AND datatype IS NOT NULL"
            )
            facts.datatypes = {datatype for (datatype,) in found}
        return facts.datatypes

    def table(self, query: str) -> str:
        """A rule's conclusions often ask for the same one."""
        if query not in self._tables:
            self._tables[query] = self.new_table(query)
        return self._tables[query]

    def new_table(self, query: str) -> str:
        name = f"_rulec_step{next(self._numbers)}"
        self._facts.backend.create(name, query)
        return name

    def reused(self, tree: JoinTree) -> str:
        if tree not in self._reused:
            self._reused[tree] = self.table(self.matches(tree))
        return self._reused[tree]

    def computed(self, tree: Extended | Grouped) -> FromItem:
        return computing.computed(self, tree, self.matches(tree.source))

    def value_types(self, table: str, column: str) -> frozenset[str]:
        found = self._facts.backend.rows(f"SELECT DISTINCT t.{column}.value_type FROM {table} AS t")
        return frozenset(name for (name,) in found or [("integer",)])

    def intern(self, terms: str, among: str, inputs: str | None) -> str:
        facts = self._facts
        is_repeated, new = terms in self._interned, schema.new_entries("_rulec.terms", untagged(terms), among)
        self._interned.add(terms)
        if not is_repeated and (made := facts.backend.create("_rulec_new_terms", new)):
            if inputs and self._clause in facts.plan.recursive_clauses:
                self._stop_runaway(inputs, made)
            facts.backend.append("terms", "SELECT id, lexical, datatype, lang FROM _rulec_new_terms")
            facts.note_new_terms()
            facts.has_computed = self._clause
        return select(["id AS term", "lexical", TAG], "_rulec.terms", where=[among])

    def _stop_runaway(self, inputs: str, made: int) -> None:
        """A term's generation is one more than that of the terms it was made from. Only a cycle lets that grow."""
        facts, backend = self._facts, self._facts.backend
        generation, earlier = 1, ""
        if facts.has_generations:
            used = f"SEMI JOIN {subquery(inputs, 'i')} ON i.id = g.id"
            [(latest,)] = backend.rows(f"SELECT max(generation) FROM _rulec_generations AS g {used}")
            generation, earlier = 1 + (latest or 0), " UNION ALL SELECT id, generation FROM _rulec_generations"
        backend.create("_rulec_generations", f"SELECT id, {generation} AS generation FROM _rulec_new_terms{earlier}")
        facts.has_generations = True
        without_cycle = sum(len(clause.operators) for clause in facts.plan.recursive_clauses if clause.computes)
        if generation > without_cycle + most_generations(facts, self._clause):
            raise Runaway(self._clause, f"it was stopped after {generation - 1} rounds")
        if generation > without_cycle:
            [(longest,)] = backend.rows("SELECT max(length(lexical)) FROM _rulec_new_terms")
            if longest > LONGEST_TEXT or made > facts.most_new_terms:
                raise Runaway(self._clause, f"one round made {made:,}, of up to {longest:,} characters")


@contextmanager
def blaming(clause: Clause) -> Iterator[None]:
    """Names the rule if one of its values is more than SQL can compute with."""
    try:
        yield
    except Error as failure:
        found = faults.value_fault(failure.__cause__)
        if found is None or not clause.has_expressions:
            raise
        message, hint = found
        raise Error(f"rule {clause.rule.name} failed: {message}", place_of(clause, None), hint) from None

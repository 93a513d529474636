"""Running a query: on a connection of its own, against one state of the database, within its time."""

from __future__ import annotations

import copy
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import duckdb

from rulec.common.arguments import warn_unused
from rulec.diagnostics import Error
from rulec.expr.parsing.source import SourceText, bounded_recursion
from rulec.expr.types import tagged_term
from rulec.query import notices
from rulec.query.catalog import Catalog
from rulec.query.graphdb.reading import check_reading
from rulec.query.kif import is_kif, parse_kif
from rulec.query.memory.rewriting import finished, with_matches
from rulec.query.memory.state import remembered
from rulec.query.stopping import Deadline
from rulec.query.translate.context import Context
from rulec.query.translate.datasets import reads_closure, use_graphs
from rulec.query.translate.statements import Statement, statement
from rulec.rdf.terms import Term
from rulec.sparql.algebra import Dataset, Query, QueryForm
from rulec.sparql.mentions import Mentions
from rulec.sparql.requests import parse_query
from rulec.store import faults
from rulec.store.database import Database
from rulec.store.interrupts import interruptibly

Batch: TypeAlias = list[tuple[Any, ...]]

_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Options:
    only: str | None = None
    union_default_graph: bool = True
    namespace: str | None = None
    timeout: float | None = None
    base: str | None = None
    dataset: Dataset = field(default_factory=Dataset)  # any graphs that it lists override the query's own

    def __post_init__(self) -> None:
        if self.only not in (None, "explicit", "inferred"):
            raise Error(f"a query can be limited to 'explicit' or 'inferred' triples, not to {self.only!r}")
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and self.timeout > 0):
            raise Error(f"the timeout must be a positive number of seconds, not {self.timeout!r}")


@dataclass(frozen=True)
class Prepared:
    form: QueryForm
    statement: Statement
    batch: Batch | None  # the answers, if they were found without running it
    prefixes: dict[str, str]
    whole: Callable[[], Statement] | None = None  # if the statement has a VALUES in the place of the patterns

    @property
    def gives_graph(self) -> bool:
        return self.form in ("construct", "describe")

    def terms(self, batch: Batch) -> Iterator[list[Term | None]]:
        places = list(enumerate(self.statement.tag_columns))
        for row in batch:
            yield [None if row[n] is None else tagged_term(row[n], row[tag] if tag else None) for n, tag in places]


class Snapshot:
    """One look at the database. Nothing that commits meanwhile shows in it."""

    def __init__(self, database: Database, reader: Database, deadline: Deadline) -> None:
        self._database, self._reader, self._deadline = database, reader, deadline

    def prepare(
        self, source: SourceText, options: Options, *, sparingly: bool = True, at_once: bool = False
    ) -> Prepared:
        """`sparingly` is for those who run query after query, and keeps warnings from piling up.

        With `at_once`, the caller wants only `answers`, so some of the work may be done here.
        """
        catalog = Catalog(self._reader, remembered(self._database, self._reader))
        known, mentions = dict(catalog.prefixes), Mentions()
        with bounded_recursion():
            query: Query
            if is_kif(source.text):
                query = parse_kif(source, known, catalog, options.namespace, options.base, mentions)
            else:
                query = parse_query(source, known, options.base, mentions)
                if options.namespace is not None:
                    warn_unused("namespace", "it is for KIF's bare names, and this query is SPARQL")
            query = replace(query, dataset=options.dataset.over(query.dataset))
            known |= query.prefixes
            context = Context(catalog, query, known)
            check_reading(query, catalog, mentions)
            use_graphs(context, query, only=options.only, union=options.union_default_graph)
            if at_once and reads_closure(context) and (rest := with_matches(query, catalog)):
                prepared = Prepared(query.form, *finished(rest, catalog), known, _for_later(context, query))
            else:
                prepared = Prepared(query.form, statement(context, query), None, known)
        warnings = [
            *notices.missing(notices.absent(notices.graphs_read(query), catalog), mentions),
            *notices.out_of_reach(query, catalog, mentions, options.only),
        ]
        notices.say(self._database, warnings, sparingly=sparingly)
        return prepared

    def answers(self, prepared: Prepared) -> Generator[Batch, None, None]:
        if prepared.batch is None:
            yield from self.batches(prepared.statement.sql)
        elif prepared.batch:
            yield prepared.batch

    def batches(self, sql: str) -> Generator[Batch, None, None]:
        with query_errors(self._reader):
            self._deadline.check()
            connection = self._reader.connection
            rows = interruptibly(connection, sql, lambda: connection.execute(sql).fetchmany(_BATCH_ROWS))
            while rows:
                self._deadline.check()
                yield rows
                is_last = len(rows) < _BATCH_ROWS
                rows = [] if is_last else interruptibly(connection, sql, lambda: connection.fetchmany(_BATCH_ROWS))


def _for_later(context: Context, query: Query) -> Callable[[], Statement]:
    """Few ask for the SQL, and writing it takes longer than matching did. By then the store may be closed."""
    context.catalog = context.catalog.detached()
    return lambda: statement(copy.deepcopy(context, {id(context.catalog): context.catalog}), query)


@contextmanager
def snapshot(database: Database, timeout: float | None) -> Iterator[Snapshot]:
    with database.snapshot() as reader, Deadline(reader, timeout) as deadline:
        yield Snapshot(database, reader, deadline)


@contextmanager
def query_errors(database: Database) -> Iterator[None]:
    """Explains the failures that a query's own values and patterns can cause."""
    with database.plain_errors():
        try:
            yield
        except duckdb.Error as failure:
            if (fault := faults.value_fault(failure)) is None:
                raise
            message, hint = fault
            raise Error(f"the query failed: {message}", hint=hint) from failure

"""The answer to a query, and `run`, which makes it."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

from rulec.common.display import counted
from rulec.diagnostics import Error
from rulec.query.execution import Batch, Options, Prepared, snapshot
from rulec.query.request import read_request
from rulec.query.results import formats
from rulec.query.results.tables import html_preview
from rulec.sparql.algebra import QueryForm
from rulec.store.database import Database

if TYPE_CHECKING:
    import pandas
    import rdflib


MOST_ROWS_KEPT = 1_000_000


def run(database: Database, query: str | os.PathLike[str], options: Options, *, stream: bool = False) -> Result:
    """With `stream`, the query is translated now but runs only when the result is read, and no row is kept."""
    source, base = read_request(query, "query", options.base)
    commits = database.commits
    with snapshot(database, options.timeout) as state:
        prepared = state.prepare(source, replace(options, base=base), sparingly=False, at_once=not stream)
        kept = None if stream else _kept(state.answers(prepared))
        return Result(database, prepared, options.timeout, kept, commits)


def _kept(batches: Generator[Batch, None, None]) -> list[Batch] | None:
    kept, rows = [], 0
    with closing(batches):
        for batch in batches:
            kept.append(batch)
            rows += len(batch)
            if rows > MOST_ROWS_KEPT:
                return None
    return kept


class Result:
    """Iterates over rows of rdflib terms: solutions for SELECT, triples for CONSTRUCT and DESCRIBE, a bool for ASK.

    A result of up to a million rows is held in memory. A longer one is streamed from the store each time it is read,
    which is an error once the store has changed or closed.
    """

    def __init__(
        self, database: Database, prepared: Prepared, timeout: float | None, kept: list[Batch] | None, commits: object
    ) -> None:
        self._database, self._prepared, self._timeout, self._kept = database, prepared, timeout, kept
        self._commits = commits
        self._length = None if kept is None else sum(map(len, kept))

    @property
    def sql(self) -> str:
        """The one statement that answers the query. It runs in stock DuckDB on the same file."""
        return (self._prepared.whole() if self._prepared.whole else self._prepared.statement).sql

    @property
    def variables(self) -> list[str]:
        """The names of the columns, without question marks."""
        return list(self._prepared.statement.variables)

    @property
    def form(self) -> QueryForm:
        return self._prepared.form

    def __iter__(self) -> Iterator[Any]:
        from rulec.query.results.rows import rdflib_rows

        if self.form == "ask":
            return iter([bool(self)])
        return chain.from_iterable(rdflib_rows(self._prepared.statement, self._batches()))

    def __len__(self) -> int:
        """The number of rows. For a streamed result DuckDB counts them, and none is fetched."""
        if self._length is None:
            [[(self._length,)]] = self._stream(self._prepared.statement.count_sql)
        assert self._length is not None
        return self._length

    def __bool__(self) -> bool:
        """The answer to an ASK; otherwise, whether there is any row."""
        first = next(self._batches(), [])
        return bool(first[0][0] if self.form == "ask" else first)

    def strings(self) -> Iterator[tuple[str | None, ...]]:
        """The rows as plain text, as in the `triples` view: much faster than terms, but without their types."""
        width = len(self.variables)
        if self.form == "ask":
            return iter([(str(bool(self)).lower(),)])
        batches = (batch if len(batch[0]) == width else [row[:width] for row in batch] for batch in self._batches())
        return chain.from_iterable(batches)

    def df(self) -> pandas.DataFrame:
        """A data frame in which numbers, booleans and dates have types of their own, and the rest is text."""
        from rulec.query.results.frames import data_frame

        return data_frame(self._prepared, self._batches())

    def graph(self) -> rdflib.Graph:
        """The triples of a CONSTRUCT or DESCRIBE."""
        import rdflib

        if not self._prepared.gives_graph:
            raise Error(f"a {self.form.upper()} query gives no graph", hint="CONSTRUCT and DESCRIBE do")
        graph = rdflib.Graph()
        for prefix, namespace in self._prepared.prefixes.items():
            graph.bind(prefix, namespace)
        for triple in self:
            graph.add(triple)
        return graph

    def write(self, target: str | os.PathLike[str] | IO[bytes], format: str | None = None) -> None:
        """Writes to a binary stream, or whole to a file. The format defaults to the file's extension, then to TSV."""
        from rulec.common.files import open_output, plain_suffix

        if not isinstance(target, str | os.PathLike):
            target.writelines(formats.serialized(self._prepared, self._batches(), format))
            return
        if self._database.is_at(target):
            raise Error(f"cannot write to {os.fspath(target)}: it is the database itself")
        chunks = formats.serialized(self._prepared, self._batches(), format or formats.of_suffix(plain_suffix(target)))
        with open_output(target) as stream:
            stream.writelines(chunks)

    def __repr__(self) -> str:
        if self.form == "ask" and self._kept is not None:
            return f"<Result: {str(bool(self)).lower()}>"
        size = "streamed rows" if self._length is None else counted(self._length, "row")
        return f"<Result: {size} of {' '.join('?' + name for name in self.variables) or 'no variables'}>"

    def _repr_html_(self) -> str:
        return html_preview(self._prepared, self._batches(), self._length)

    def _batches(self) -> Iterator[Batch]:
        return iter(self._kept) if self._kept is not None else self._stream(self._prepared.statement.sql)

    def _stream(self, sql: str) -> Iterator[Batch]:
        with snapshot(self._database, self._timeout) as state:
            list(state.batches("FROM _rulec.meta LIMIT 1"))  # a snapshot is taken at its first read
            if self._database.commits != self._commits:
                hint = "run the query again, or read the result before changing the store"
                raise Error("the store has changed since this result, which is too long to keep, was made", hint=hint)
            yield from state.batches(sql)

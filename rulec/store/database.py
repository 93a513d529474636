"""An open rulec database: its transactions, readers and metadata.

It has one private connection for whoever has the turn. Any thread may read at any time, through a `snapshot`.
"""

from __future__ import annotations

import copy
import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from rulec.diagnostics import Error
from rulec.sql.build import quote
from rulec.store import faults
from rulec.store.interrupts import interruptibly
from rulec.store.opening import OpenFile
from rulec.store.sharing import WritersTurn


class Database:
    """`path=None` is in memory. With `create=False` or `read_only=True`, the file must be rulec's already."""

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        read_only: bool = False,
        create: bool = True,
        threads: int | None = None,
        memory_limit: str | None = None,
    ) -> None:
        self.path = None if path is None or path == ":memory:" else os.fspath(path)
        self.read_only = read_only
        self._open = OpenFile(self.path, read_only=read_only, create=create, threads=threads, memory_limit=memory_limit)
        self._shared, self._connections = self._open.shared, self._open.connections
        self._connection: duckdb.DuckDBPyConnection | None = None
        self._in_use = WritersTurn()  # closing waits for this database's work, not for another's on the same file
        self._passes_off: tuple[str, ...] = ()
        self._meta: dict[str, str] | None = None  # kept until the transaction ends
        self._is_cursor = self._in_transaction = self._has_failed = False

    @property
    def connection(self) -> duckdb.DuckDBPyConnection:
        if self._connection is None:
            if self._is_cursor:
                raise faults.closed_error(self._open.name)
            with self.plain_errors():
                self._connection = self._connections.isolated()
        return self._connection

    @property
    def commits(self) -> object:
        """Compares equal for as long as nobody in this process commits a change."""
        return self._shared.commits.state

    @property
    def writes(self) -> object:
        """Like `commits`, but it also changes with any SQL of the user's that may have written."""
        return self.commits, self._shared.users_sql.state

    def cursor(self) -> Database:
        """The same database on a connection of its own, for reading on any thread. It sees only what is committed."""
        other = copy.copy(self)
        other._is_cursor, other._in_transaction, other._passes_off, other._connection = True, False, (), None
        other._meta = None
        try:
            with self.plain_errors():
                other._connection = self._connections.isolated()
                self._shared.optimizer.admit(other, self._connections.plain)
        except BaseException:
            other.close()
            raise
        return other

    @contextmanager
    def snapshot(self) -> Iterator[Database]:
        """A cursor that sees one state throughout."""
        with closing(self.cursor()) as reader:
            reader.execute("BEGIN TRANSACTION READ ONLY")
            yield reader

    @contextmanager
    def turn(self, work: str) -> Iterator[None]:
        """Waits until no other thread of this process is writing to the file, or using this `connection`."""
        with self._shared.turn.taken(work), self._in_use.taken(work):
            try:
                yield
            finally:
                self.switch_off_passes(())

    def users_connection(self) -> duckdb.DuckDBPyConnection:
        return self._connections.plain()

    @contextmanager
    def lent_to_user(self) -> Iterator[None]:
        """For SQL of the user's that may write or change a setting. A progress callback need not wait."""
        with self._shared.turn.lock, self._shared.users_sql.making():
            self._shared.optimizer.switch_off((), self._connections.plain)
            self._open.keep()
            yield

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        """For code that uses `connection` directly: DuckDB's errors leave the block as `Error`."""
        try:
            with faults.translated(self._open.name):
                yield
        except Error as failure:
            if self._connections.is_closed and isinstance(failure.__cause__, duckdb.Error):
                raise faults.closed_error(self._open.name) from failure.__cause__
            raise

    def rows(self, sql: str, parameters: Sequence[object] | None = None) -> list[tuple[Any, ...]]:
        with self.plain_errors():
            if self._passes_off:  # a reader may have come or gone
                self._shared.optimizer.switch_off(self._passes_off, self._connections.plain)
            connection = self.connection
            return interruptibly(connection, sql, lambda: connection.execute(sql, parameters).fetchall())

    def execute(self, sql: str, parameters: Sequence[object] | None = None) -> None:
        self.rows(sql, parameters)

    def value(self, sql: str, parameters: Sequence[object] | None = None) -> Any:
        """The only value of the only row; for INSERT, DELETE and CREATE TABLE AS, the number of rows."""
        [(value,)] = self.rows(sql, parameters)
        return value

    def batches(self, sql: str, size: int) -> Generator[list[tuple[Any, ...]], None, None]:
        """The rows as DuckDB produces them. Run nothing else on this connection until they end or are closed."""
        with self.plain_errors():
            self.connection.execute(sql)
            try:
                while rows := self.connection.fetchmany(size):
                    yield rows
            except GeneratorExit:
                with suppress(Error):  # closed meanwhile
                    self.execute("SELECT 1")  # abandons the unfinished result
                raise

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commits on success and rolls back on any exception. Threads take their `turn` first."""
        if self.read_only:
            raise faults.read_only_error(self._open.name)
        if self._in_transaction:  # a second BEGIN would abort the first
            raise Error(f"{self._open.name} is in the middle of a write")
        connection = self.connection
        try:
            self._in_transaction = True
            with self.plain_errors():
                self.execute("BEGIN")
                yield
                self.execute("SELECT 1")  # fails if a swallowed error aborted the transaction; COMMIT would not
                with self._shared.commits.making():
                    self.execute("COMMIT")
        except BaseException:
            self._has_failed = True
            with suppress(duckdb.Error):  # a failed COMMIT has rolled back already
                connection.rollback()
            raise
        finally:
            self._in_transaction, self._meta = False, None
        self._open.keep()

    def switch_off_passes(self, passes: tuple[str, ...]) -> None:
        """Asks DuckDB to plan without these optimiser passes until the next call. Readers are not affected."""
        self._passes_off = passes
        if not passes and not self._connections.is_closed:
            with self.plain_errors():
                self._shared.optimizer.switch_off((), self._connections.plain)

    @contextmanager
    def without_passes(self, passes: tuple[str, ...]) -> Iterator[None]:
        before = self._passes_off
        try:
            self.switch_off_passes(passes)
            yield
        finally:
            self.switch_off_passes(before)

    @property
    def threads(self) -> int:
        return int(self.value("SELECT current_setting('threads')"))

    def is_at(self, path: str | os.PathLike[str]) -> bool:
        return self._open.file is not None and Path(path).exists() and self._open.file.samefile(path)

    def all_meta(self) -> dict[str, str]:
        if self._meta is not None:
            return dict(self._meta)
        meta = dict(self.rows("SELECT key, value FROM _rulec.meta"))
        self._meta = dict(meta) if self._in_transaction else None
        return meta

    def meta(self, key: str) -> str | None:
        return self.all_meta().get(key)

    def set_meta(self, key: str, value: str | None) -> None:
        self.execute(f"DELETE FROM _rulec.meta WHERE key = {quote(key)}")
        if value is not None:
            self.execute(f"INSERT INTO _rulec.meta VALUES ({quote(key)}, {quote(value)})")
        if self._meta is not None:
            self._meta = {name: text for name, text in {**self._meta, key: value}.items() if text is not None}

    def close(self, *, failed: bool = False) -> None:
        """After a failure (of a transaction, or as `failed` says), a database that never got a write is taken back."""
        if self._is_cursor:
            self._shared.optimizer.readers.discard(self)
            connection, self._connection = self._connection, None
            if connection is not None:
                self._connections.give_back(connection)
            return
        with self._in_use.taken("close"):
            self._open.close(failed=failed or self._has_failed)

"""An open rulec database: its connection, transactions and metadata."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb

from rulec import layout
from rulec.diagnostics import Error


class Database:
    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        read_only: bool = False,
        threads: int | None = None,
        memory_limit: str | None = None,
    ) -> None:
        config: dict[str, Any] = {"autoinstall_known_extensions": False}
        if threads is not None:
            config["threads"] = threads
        if memory_limit is not None:
            config["memory_limit"] = memory_limit
        self.path = None if path is None else os.fspath(path)
        self.read_only = read_only
        self.connection = duckdb.connect(self.path or ":memory:", read_only=read_only, config=config)
        if not self.rows("SELECT 1 FROM duckdb_schemas() WHERE schema_name = '_rulec'"):
            with self.transaction():
                self.execute(layout.TABLES + layout.VIEWS)
                self.set_meta("format_version", str(layout.FORMAT_VERSION))

    def rows(self, sql: str, parameters: Sequence[object] | None = None) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters).fetchall()

    def execute(self, sql: str, parameters: Sequence[object] | None = None) -> None:
        self.rows(sql, parameters)

    def value(self, sql: str, parameters: Sequence[object] | None = None) -> Any:
        """The only value of the only row; for INSERT, DELETE and CREATE TABLE AS, the number of rows."""
        [(value,)] = self.rows(sql, parameters)
        return value

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commits on success and rolls back on any exception. DuckDB's errors leave as `Error`."""
        self.execute("BEGIN")
        try:
            yield
            self.execute("COMMIT")
        except BaseException as failure:
            self.connection.rollback()
            if isinstance(failure, duckdb.Error):
                raise Error(str(failure)) from failure
            raise

    def meta(self, key: str) -> str | None:
        found: str | None = dict(self.rows("SELECT key, value FROM _rulec.meta")).get(key)
        return found

    def set_meta(self, key: str, value: str | None) -> None:
        self.execute(f"DELETE FROM _rulec.meta WHERE key = {quoted(key)}")
        if value is not None:
            self.execute(f"INSERT INTO _rulec.meta VALUES ({quoted(key)}, {quoted(value)})")

    def close(self) -> None:
        self.connection.close()


def quoted(text: str | None) -> str:
    """Text as an SQL constant."""
    if text is None:
        return "NULL"
    return "(" + " || chr(0) || ".join("'" + part.replace("'", "''") + "'" for part in text.split("\0")) + ")"

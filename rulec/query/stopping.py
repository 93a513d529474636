"""Stops a query at its time limit."""

from __future__ import annotations

import math
import threading
import time
from contextlib import suppress

import duckdb

from rulec.diagnostics import Error
from rulec.store.database import Database
from rulec.store.interrupts import REPEAT_SECONDS


class Timeout(Error):
    """A query that was stopped at its time limit."""


class Deadline:
    """Interrupts a connection when the time is up. DuckDB's own limit is global, so it would stop other work too."""

    def __init__(self, database: Database, seconds: float | None) -> None:
        self._connection = database.connection
        self._seconds = min(seconds or math.inf, threading.TIMEOUT_MAX)
        self._end = time.monotonic() + self._seconds
        self._done = threading.Event()
        self._watcher = None if seconds is None else threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Deadline:
        if self._watcher:
            self._watcher.start()
        return self

    def __exit__(self, kind: object, failure: BaseException | None, traceback: object) -> None:
        self._done.set()
        if self._watcher:
            self._watcher.join()
        if isinstance(failure, Error):
            self.check()

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise Timeout(f"the query was stopped at its timeout of {self._seconds:g} s")

    def _watch(self) -> None:
        pause = self._seconds
        while not self._done.wait(pause):
            with suppress(duckdb.Error):  # the store was closed
                self._connection.interrupt()
            pause = REPEAT_SECONDS

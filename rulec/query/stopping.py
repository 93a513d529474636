"""Stopping a statement: at its time limit, or on Ctrl-C."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import TypeVar

import duckdb

from rulec.diagnostics import Error
from rulec.store.database import Database

_Outcome = TypeVar("_Outcome")

_REPEAT_SECONDS = 0.05  # an interrupt that falls between two statements is lost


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
            pause = _REPEAT_SECONDS


def interruptibly(connection: duckdb.DuckDBPyConnection, sql: str, work: Callable[[], _Outcome]) -> _Outcome:
    """Does the work of running `sql`, or of fetching from it.

    DuckDB looks for signals only between tasks, and one with a recursion or a costly function can be very long. So the
    main thread only waits for those, which costs half a millisecond.
    """
    has_long_tasks = "RECURSIVE" in sql or "lambda " in sql
    if not has_long_tasks or threading.current_thread() is not threading.main_thread():
        return work()
    outcome: Future[_Outcome] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except BaseException as failure:
                outcome.set_exception(failure)

    try:
        threading.Thread(target=run, daemon=True).start()
        return outcome.result()
    finally:
        while not (outcome.cancel() or outcome.done()):
            with suppress(duckdb.Error):
                connection.interrupt()
            wait([outcome], _REPEAT_SECONDS)

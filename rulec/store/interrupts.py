"""Keeps Ctrl-C working while a statement runs."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import duckdb

_Outcome = TypeVar("_Outcome")

REPEAT_SECONDS = 0.05  # an interrupt that falls between two statements is lost


def interruptibly(connection: duckdb.DuckDBPyConnection, sql: str, work: Callable[[], _Outcome]) -> _Outcome:
    """Does the work of running `sql`, or of fetching from it.

    DuckDB looks for signals only between tasks, and one with a recursion or a costly function can be very long. So the
    main thread only waits for those, which costs half a millisecond.
    """
    has_long_tasks = "RECURSIVE" in sql or "lambda " in sql
    if not has_long_tasks or threading.current_thread() is not threading.main_thread():
        return work()
    from concurrent.futures import Future, wait  # few runs repay the import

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
            wait([outcome], REPEAT_SECONDS)

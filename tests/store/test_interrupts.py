"""Ctrl-C reaches a statement that DuckDB runs as one task."""

import os
import signal

import duckdb
import pytest

from rulec.store.interrupts import interruptibly

ENDLESS = "WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL FROM t) SELECT count(*) FROM t"


def test_ctrl_c_ends_a_recursion():
    def endless():
        os.kill(os.getpid(), signal.SIGINT)
        connection.execute(ENDLESS).fetchall()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with duckdb.connect() as connection:
            with pytest.raises(KeyboardInterrupt):
                interruptibly(connection, ENDLESS, endless)
            assert connection.execute("SELECT 1").fetchall() == [(1,)]
    finally:
        signal.signal(signal.SIGINT, before)

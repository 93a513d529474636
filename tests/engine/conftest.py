import pytest

from rulec.backends.duckdb import DuckBackend
from rulec.engine.incremental.maintenance import Maintainer


@pytest.fixture
def in_place(monkeypatch, regime):
    """Call it to forbid computing the closure again."""
    return lambda: monkeypatch.setattr(Maintainer, "materialize", lambda *_: pytest.fail("recomputed"))


@pytest.fixture
def statements(monkeypatch):
    """The SQL that the engine runs."""
    sent, run = [], DuckBackend._run
    monkeypatch.setattr(DuckBackend, "_run", lambda self, sql: sent.append(sql) or run(self, sql))
    return sent

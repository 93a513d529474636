import pytest

from rulec.backends.duckdb import DuckBackend


@pytest.fixture
def statements(monkeypatch):
    """The SQL that the engine runs."""
    sent, run = [], DuckBackend._run
    monkeypatch.setattr(DuckBackend, "_run", lambda self, sql: sent.append(sql) or run(self, sql))
    return sent

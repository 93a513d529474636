import math
import os

import pytest

from rulec.engine.incremental import retraction
from tests.engine.support import REGIMES


@pytest.fixture(params=REGIMES)
def regime(request, monkeypatch):
    """Runs a test once for each way in which the engine can go about small data."""
    REGIMES[request.param](monkeypatch)


@pytest.fixture(autouse=True)
def regime_from_environment(monkeypatch):
    """RULEC_REGIME=sql, for one, puts a whole run in that regime."""
    REGIMES[os.environ.get("RULEC_REGIME", "python")](monkeypatch)


@pytest.fixture(autouse=True)
def patient_removal(monkeypatch):
    """A small closure would otherwise be computed anew after two rounds, and deleting would hardly be tested."""
    monkeypatch.setattr(retraction, "_FEWEST_ROUNDS", 1_000)


@pytest.fixture(autouse=True)
def queries_in_sql(monkeypatch):
    """Or what a test covers would depend on how many queries its store had answered before."""
    monkeypatch.setattr("rulec.query.memory.edges.FIRST_READ", math.inf)

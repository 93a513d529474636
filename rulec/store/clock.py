"""The database's clock. Each write of facts takes the next step, and the facts carry it."""

from rulec.store.changes import add_staged
from rulec.store.database import Database


def read_clock(database: Database) -> int:
    return int(database.meta("clock") or 0)


def set_clock(database: Database, step: int) -> None:
    database.set_meta("clock", str(step))


def add_at_next_step(database: Database) -> int:
    """Adds the table `staged`, and returns the number of new explicit triples."""
    step = read_clock(database) + 1
    set_clock(database, step)
    return add_staged(database, step)

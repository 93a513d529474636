"""From rows of tokens to rows of ids in `staged`, all in SQL.

A token is a term as N-Triples spells it, with only the escapes that JSON has too. The rows are read twice, once for
the distinct tokens and once to join on them, so the text of the triples is never held in memory. The join is on the
text itself: DuckDB's 64-bit hash collides on IRIs as regular as LUBM's.
"""

from __future__ import annotations

from dataclasses import dataclass

from rulec.store.database import Database
from rulec.store.numbering import JOINS_AS_WRITTEN, numbered


@dataclass(frozen=True)
class Rows:
    query: str  # gives the tokens s, p and o, and with `has_graphs` a nullable g
    has_graphs: bool

    @property
    def roles(self) -> str:
        return "spog" if self.has_graphs else "spo"


def collect_tokens(database: Database, rows: Rows) -> None:
    """Fills the temporary table `tokens(role, token)`. Each is then checked and decoded only once."""
    columns = ", ".join(rows.roles)
    role = " ".join(f"WHEN {role} IS NOT NULL THEN '{role}'" for role in rows.roles)
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE tokens AS
        SELECT CASE {role} END AS role, coalesce({columns}) AS token
        FROM ({rows.query}) GROUP BY GROUPING SETS ({columns}) HAVING token IS NOT NULL"""
    )


def encode(database: Database, rows: Rows, *, graph: int | None, intern: bool, meaning: str = "token") -> None:
    """Appends the rows to `staged`, after `collect_tokens`.

    `graph` is for the rows that name none. `meaning` is an expression that gives the token which a token stands for.
    Without `intern`, rows with a term that the dictionary lacks are left out.
    """
    g = "NULL" if graph is None else str(graph)
    if rows.has_graphs:
        g = f"CASE WHEN r.g IS NULL THEN {g} ELSE coalesce(g.id, 0) END"
    known = "s IS NOT NULL AND p IS NOT NULL AND o IS NOT NULL AND g IS DISTINCT FROM 0"
    otherwise = "error('a file changed while it was being loaded')" if intern else "false"
    with numbered(database, meaning, intern=intern) as tokens, database.setting(*JOINS_AS_WRITTEN):
        joins = " ".join(
            f"LEFT JOIN (SELECT token, id FROM ({tokens}) WHERE role = '{role}') {role} ON {role}.token = r.{role}"
            for role in rows.roles
        )
        ids = f"SELECT s.id AS s, p.id AS p, o.id AS o, {g} AS g FROM ({rows.query}) r {joins}"
        database.execute(f"INSERT INTO staged FROM ({ids}) WHERE CASE WHEN {known} THEN true ELSE {otherwise} END")

"""From rows of tokens to rows of ids in `staged`, all in SQL.

A token is a term as N-Triples spells it, with only the escapes that JSON has too. The rows are read twice, once for
the distinct tokens and once to join on them, so the text of the triples is never held in memory. The join is on the
text itself: DuckDB's 64-bit hash collides on IRIs as regular as LUBM's.
"""

from __future__ import annotations

from dataclasses import dataclass

from rulec.diagnostics import Error
from rulec.store.database import Database, quoted
from rulec.store.dictionary import candidates, last_ids, record_zones
from rulec.terms import FIRST_BLANK_ID, XSD

_MAX_ID = (1 << 31) - 1
_FEW_TOKENS = 100_000  # more would rule out too few of the dictionary's zones to pay for finding them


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
    _number(database, meaning, intern=intern)
    joins = " ".join(
        f"LEFT JOIN (SELECT token, id FROM numbered WHERE role = '{role}') {role} ON {role}.token = r.{role}"
        for role in rows.roles
    )
    g = "NULL" if graph is None else str(graph)
    if rows.has_graphs:
        g = f"CASE WHEN r.g IS NULL THEN {g} ELSE coalesce(g.id, 0) END"
    ids = f"SELECT s.id AS s, p.id AS p, o.id AS o, {g} AS g FROM ({rows.query}) r {joins}"
    known = "s IS NOT NULL AND p IS NOT NULL AND o IS NOT NULL AND g IS DISTINCT FROM 0"
    otherwise = "error('a file changed while it was being loaded')" if intern else "false"
    # The optimiser has no row counts for text files, and would put the triples in the hash table.
    with database.setting("disabled_optimizers", "join_order,build_side_probe_side"):
        database.execute(f"INSERT INTO staged FROM ({ids}) WHERE CASE WHEN {known} THEN true ELSE {otherwise} END")
    database.execute("DROP TABLE numbered")


_TERMS = f"""
SELECT role, token, CASE WHEN is_literal THEN -1 WHEN starts_with(t, '<') THEN 0 ELSE 1 END AS kind,
    CASE WHEN starts_with(t, '_') THEN t
        WHEN NOT is_literal OR NOT contains(t, '\\') THEN decode(encode(t)[2 : -2 - strlen(suffix)])
        ELSE json_extract_string(decode(encode(t)[: -1 - strlen(suffix)]), '$') END AS lexical,
    CASE WHEN starts_with(suffix, '^') THEN nullif(suffix[4:-2], {quoted(XSD + "string")}) END AS datatype,
    CASE WHEN starts_with(suffix, '@') THEN lower(suffix[2:]) END AS lang
FROM (
    SELECT *, starts_with(t, '"') AS is_literal,
        CASE WHEN is_literal AND NOT ends_with(t, '"') THEN string_split(t, '"')[-1] ELSE '' END AS suffix
    FROM (SELECT role, token, {{meaning}} AS t FROM tokens))"""


def _number(database: Database, meaning: str, *, intern: bool) -> None:
    """Replaces `tokens` by `numbered(role, token, id)`.

    New terms get their ids in the order of their text. Related IRIs then lie together, which compresses both the
    dictionary and the sorted triples.
    """
    terms = _TERMS.replace("{meaning}", meaning)
    last = last_ids(database)
    if last == {"literal": 0, "iri": 0, "blank": FIRST_BLANK_ID - 1}:
        database.execute("CREATE OR REPLACE TEMP TABLE numbered (role VARCHAR, token VARCHAR, id INTEGER)")
        new = f"({terms})"
    else:
        few = database.value(f"CREATE OR REPLACE TEMP TABLE spelled AS {terms}") <= _FEW_TOKENS
        searched = candidates(database, "SELECT lexical FROM spelled") if few else "_rulec.terms"
        database.execute(
            f"""CREATE OR REPLACE TEMP TABLE numbered AS SELECT role, token, id FROM spelled x JOIN {searched} t
            ON t.lexical = x.lexical AND t.datatype IS NOT DISTINCT FROM x.datatype
            AND t.lang IS NOT DISTINCT FROM x.lang
            AND x.kind = CASE WHEN id < 0 THEN -1 WHEN id < {FIRST_BLANK_ID} THEN 0 ELSE 1 END"""
        )
        new = "spelled ANTI JOIN numbered USING (role, token)"
    if intern:
        _add_terms(database, new, last)
    database.execute("DROP TABLE tokens; DROP TABLE IF EXISTS temp.spelled")


def _add_terms(database: Database, new: str, last: dict[str, int]) -> None:
    # After the sort, the spellings of one term are neighbours, and the first of them stands for it.
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE ranked AS
        SELECT *, dense_rank() OVER spelling AS n, rank() OVER spelling = row_number() OVER spelling AS is_first
        FROM {new} WINDOW spelling AS (ORDER BY kind, datatype, lang, lexical)"""
    )
    [(literals, up_to_iris, total)] = database.rows(
        """SELECT coalesce(max(n) FILTER (kind < 0), 0), coalesce(max(n) FILTER (kind <= 0), 0), coalesce(max(n), 0)
        FROM ranked"""
    )
    iris, blanks = up_to_iris - literals, total - up_to_iris
    if last["iri"] + iris >= FIRST_BLANK_ID or max(last["blank"] + blanks, literals - last["literal"]) > _MAX_ID:
        raise Error(f"the database would pass its limit of {FIRST_BLANK_ID - 1:,} terms of one kind")
    id_ = f"""n + CASE kind WHEN -1 THEN {last["literal"] - literals - 1} WHEN 0 THEN {last["iri"] - literals}
        ELSE {last["blank"] - up_to_iris} END"""
    database.execute(
        f"""INSERT INTO _rulec.terms SELECT {id_}, lexical, datatype, lang FROM ranked WHERE is_first;
        INSERT INTO numbered SELECT role, token, {id_} FROM ranked;
        DROP TABLE ranked"""
    )
    record_zones(database, last["literal"] - literals, last["literal"] - 1)
    record_zones(database, last["iri"] + 1, last["iri"] + iris)
    record_zones(database, last["blank"] + 1, last["blank"] + blanks)

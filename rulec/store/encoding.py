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
# The optimiser has no row counts for text files, and would put the triples in the hash table.
_JOINS_AS_WRITTEN = ("disabled_optimizers", "join_order,build_side_probe_side")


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
    numbered = _number(database, meaning, intern=intern)
    joins = " ".join(
        f"LEFT JOIN (SELECT token, id FROM ({numbered}) WHERE role = '{role}') {role} ON {role}.token = r.{role}"
        for role in rows.roles
    )
    g = "NULL" if graph is None else str(graph)
    if rows.has_graphs:
        g = f"CASE WHEN r.g IS NULL THEN {g} ELSE coalesce(g.id, 0) END"
    ids = f"SELECT s.id AS s, p.id AS p, o.id AS o, {g} AS g FROM ({rows.query}) r {joins}"
    known = "s IS NOT NULL AND p IS NOT NULL AND o IS NOT NULL AND g IS DISTINCT FROM 0"
    otherwise = "error('a file changed while it was being loaded')" if intern else "false"
    with database.setting(*_JOINS_AS_WRITTEN):
        database.execute(f"INSERT INTO staged FROM ({ids}) WHERE CASE WHEN {known} THEN true ELSE {otherwise} END")
    database.execute("DROP TABLE IF EXISTS temp.known; DROP TABLE IF EXISTS temp.ranked")


# A key is the one spelling of a term that all its tokens share: no escapes, no xsd:string, a language in lower case.
# Most tokens are their own key, and `spelling` is NULL for them, which spares the sort half of its text.
_KEYS = f"""
SELECT role, key, nullif(token, key) AS spelling FROM (
    SELECT role, token, CASE WHEN NOT starts_with(t, '"') OR (ends_with(t, '"') AND NOT contains(t, '\\')) THEN t
        ELSE '"' || CASE WHEN contains(t, '\\') THEN json_extract_string(decode(encode(t)[: -1 - strlen(suffix)]), '$')
            ELSE decode(encode(t)[2 : -2 - strlen(suffix)]) END
        || '"' || CASE WHEN starts_with(suffix, '@') THEN lower(suffix)
            WHEN suffix = {quoted(f"^^<{XSD}string>")} THEN '' ELSE suffix END END AS key
    FROM (SELECT role, token, t, {{suffix}} AS suffix FROM (SELECT role, token, {{meaning}} AS t FROM tokens)))"""
_KIND = "CASE WHEN starts_with(key, '<') THEN 0 WHEN starts_with(key, '_') THEN 1 ELSE -1 END"
_KEY_OF_TERM = f"""CASE WHEN id >= {FIRST_BLANK_ID} THEN lexical WHEN id > 0 THEN '<' || lexical || '>'
    ELSE '"' || lexical || '"' || coalesce('@' || lang, '^^<' || datatype || '>', '') END"""


def _suffix(token: str) -> str:
    """What follows a literal's closing quote."""
    has_one = f"""starts_with({token}, '"') AND NOT ends_with({token}, '"')"""
    return f"""CASE WHEN {has_one} THEN string_split({token}, '"')[-1] ELSE '' END"""


def _decoded(keys: str) -> str:
    """The rows with the dictionary's columns for their `key`."""
    return f"""(SELECT * EXCLUDE (suffix),
        CASE WHEN starts_with(key, '_') THEN key ELSE decode(encode(key)[2 : -2 - strlen(suffix)]) END AS lexical,
        CASE WHEN starts_with(suffix, '^') THEN suffix[4:-2] END AS datatype,
        CASE WHEN starts_with(suffix, '@') THEN suffix[2:] END AS lang
    FROM (SELECT *, {_suffix("key")} AS suffix FROM {keys}))"""


def _number(database: Database, meaning: str, *, intern: bool) -> str:
    """Drops `tokens`, and returns a query of `role, token, id` for them, which reads `known` and `ranked`."""
    new = f"({_KEYS.replace('{suffix}', _suffix('t')).replace('{meaning}', meaning)})"
    last = last_ids(database)
    parts = []
    if last != {"literal": 0, "iri": 0, "blank": FIRST_BLANK_ID - 1} or not intern:
        _find_known(database, new)
        parts.append("SELECT role, coalesce(spelling, key) AS token, id FROM known")
        new = f"(FROM {new} ANTI JOIN known USING (role, key))"
    if intern:
        parts.append(
            f"SELECT role, coalesce(spelling, key) AS token, {_add_terms(database, new, last)} AS id FROM ranked"
        )
    database.execute("DROP TABLE tokens")
    return " UNION ALL ".join(parts)


def _find_known(database: Database, keys: str) -> None:
    """Fills `known` with the keys that the dictionary has, and their ids."""
    lexicals = f"SELECT lexical FROM {_decoded(keys)}"
    few = database.value("SELECT count(*) FROM tokens") <= _FEW_TOKENS
    searched = candidates(database, lexicals) if few else "_rulec.terms"
    # Hashes sift the dictionary without a hash table of all the text. The keys then decide.
    found = f"""SELECT {_KEY_OF_TERM} AS key, id FROM {searched} t
        SEMI JOIN (SELECT hash(lexical) AS digest FROM ({lexicals})) x ON hash(t.lexical) = digest"""
    with database.setting(*_JOINS_AS_WRITTEN):
        database.execute(f"CREATE OR REPLACE TEMP TABLE known AS FROM {keys} JOIN ({found}) USING (key)")


def _add_terms(database: Database, new: str, last: dict[str, int]) -> str:
    """Puts the keys in `ranked`, and returns the expression for their ids.

    Ids follow the order of the text. Related IRIs then lie together, which compresses the dictionary and the sorted
    triples. The rows of one key are neighbours, and the first of them stands for it.
    """
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE ranked AS
        SELECT *, dense_rank() OVER keys AS n, rank() OVER keys = row_number() OVER keys AS is_first
        FROM (SELECT *, ({_KIND})::TINYINT AS kind FROM {new}) WINDOW keys AS (PARTITION BY kind ORDER BY key)"""
    )
    counts = dict(database.rows("SELECT kind, max(n) FROM ranked GROUP BY kind"))
    literals, iris, blanks = (counts.get(kind, 0) for kind in (-1, 0, 1))
    if last["iri"] + iris >= FIRST_BLANK_ID or max(last["blank"] + blanks, literals - last["literal"]) > _MAX_ID:
        raise Error(f"the database would pass its limit of {FIRST_BLANK_ID - 1:,} terms of one kind")
    before = (
        f"CASE kind WHEN -1 THEN {last['literal'] - literals - 1} WHEN 0 THEN {last['iri']} ELSE {last['blank']} END"
    )
    id_ = f"(n + {before})::INTEGER"
    database.execute(
        f"INSERT INTO _rulec.terms SELECT {id_}, lexical, datatype, lang FROM {_decoded('ranked WHERE is_first')}"
    )
    record_zones(database, last["literal"] - literals, last["literal"] - 1)
    record_zones(database, last["iri"] + 1, last["iri"] + iris)
    record_zones(database, last["blank"] + 1, last["blank"] + blanks)
    return id_

"""A rulec database's private tables, its views and the growth of its dictionary, as SQL. See docs/architecture.md."""

from enum import IntEnum

from rulec.rdf.ids import FIRST_BLANK_ID, IS_RDF, kind_name
from rulec.sql.build import TRUE, parenthesized

FORMAT_VERSION = 1

TABLES = """
CREATE SCHEMA _rulec;
CREATE TABLE _rulec.meta (key VARCHAR, value VARCHAR);
CREATE TABLE _rulec.prefixes (prefix VARCHAR, iri VARCHAR);
CREATE TABLE _rulec.terms (id INTEGER, lexical VARCHAR USING COMPRESSION zstd, datatype VARCHAR, lang VARCHAR);
CREATE TABLE _rulec.term_zones (zone INTEGER, low VARCHAR, high VARCHAR);
CREATE TABLE _rulec.explicit (s INTEGER, p INTEGER, o INTEGER, step INTEGER, in_default BOOLEAN);
CREATE TABLE _rulec.named (s INTEGER, p INTEGER, o INTEGER, g INTEGER);
CREATE TABLE _rulec.inferred (s INTEGER, p INTEGER, o INTEGER, step INTEGER, origin TINYINT);
CREATE TABLE _rulec.contexts (c INTEGER, s INTEGER, p INTEGER, o INTEGER, step INTEGER, origin TINYINT);
CREATE TABLE _rulec.same (id INTEGER, rep INTEGER, rank INTEGER, step INTEGER);
"""


class Origin(IntEnum):
    """Why a fact is stored. All that it rests on has an earlier step. The numbers are part of the file format."""

    RULE = 0
    AXIOM = 1
    CLOSURE = 2  # a path of facts that are explicit, axioms or from rules
    REWRITE = 3  # another fact, with representatives in the place of its terms


def qualified(table: str) -> str:
    """The full name of one of those tables. Any other is a scratch table."""
    return f"_rulec.{table}" if f"TABLE _rulec.{table} (" in TABLES else table


def last_ids(dictionary: str) -> str:
    """For each kind of term, the id before the next free one."""
    return f"""SELECT least(min(id), 0) AS last_literal,
  greatest(max(id) FILTER (id < {FIRST_BLANK_ID}), 0) AS last_iri, greatest(max(id), {FIRST_BLANK_ID - 1}) AS last_blank
FROM {dictionary}"""


def same_term(entry: str, other: str) -> str:
    """Whether a dictionary entry is the term that a row of `kind, lexical, datatype, lang` describes."""
    return f"""{entry}.lexical = {other}.lexical
    AND {other}.kind = {kind_name(f"{entry}.id")}
    AND {entry}.datatype IS NOT DISTINCT FROM {other}.datatype AND {entry}.lang IS NOT DISTINCT FROM {other}.lang"""


def intern(dictionary: str, terms: str) -> str:
    """Adds those of the distinct rows of `kind, lexical, datatype, lang` that the dictionary lacks."""
    return f"INSERT INTO {dictionary}\n{new_entries(dictionary, terms)};"


def new_entries(dictionary: str, terms: str, among: str = TRUE) -> str:
    """The rows that `intern` adds. Only entries that meet the condition `among` are compared with the terms."""
    known = dictionary if among == TRUE else f"(SELECT * FROM {dictionary} WHERE {among})"
    return f"""SELECT
  CASE kind WHEN 'literal' THEN last_literal - n WHEN 'iri' THEN last_iri + n ELSE last_blank + n END
  AS id, lexical, datatype, lang
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY kind ORDER BY lexical, datatype, lang) AS n
  FROM {terms} AS wanted
  ANTI JOIN {known} AS entry ON {same_term("entry", "wanted")}
) AS numbered CROSS JOIN {parenthesized(last_ids(dictionary))} AS ends"""


STORED_FACTS = "SELECT s, p, o FROM _rulec.explicit\nUNION ALL SELECT s, p, o FROM _rulec.inferred"
# In the place of a context, this marks the inferred facts that only spell a value anew. Readers pass over them.
HIDDEN = -1
HIDDEN_FACTS = f"SELECT s, p, o FROM _rulec.contexts WHERE c = {HIDDEN}"


def _inferred(hidden: str | None) -> str:
    return f"(SELECT * FROM _rulec.inferred ANTI JOIN ({hidden}) r USING (s, p, o)) i" if hidden else "_rulec.inferred"


SHOWN_INFERRED = _inferred(HIDDEN_FACTS)
SHOWN_FACTS = f"SELECT s, p, o FROM _rulec.explicit\nUNION ALL SELECT s, p, o FROM {SHOWN_INFERRED}"


def _expanded(stored: str, places: str) -> str:
    """Every stored fact has its form over representatives stored too, so expanding those forms gives each triple once.

    One place is expanded at a time, so that a filter on one place comes before the later expansions.
    """
    members = "SELECT rep AS stored_id, id FROM _rulec.same UNION ALL SELECT id, NULL FROM _rulec.same WHERE id <> rep"
    rows = f"SELECT s, p, o, false AS in_class FROM ({stored}) u"
    for place in places:
        fields = ", ".join(f"coalesce(m.id, f.{name}) AS {name}" if name == place else f"f.{name}" for name in "spo")
        rows = f"""SELECT {fields}, f.in_class OR m.id IS NOT NULL AS in_class
        FROM ({rows}) f LEFT JOIN ({members}) m ON m.stored_id = f.{place}
        WHERE m.stored_id IS NULL OR m.id IS NOT NULL"""
    return f"""{stored}
    UNION ALL SELECT s, p, o, true FROM ({rows}) e ANTI JOIN ({stored}) k USING (s, p, o) WHERE in_class"""


def facts_view(*, merged: bool, merged_predicates: bool = True, hiding: bool = False) -> str:
    shown = facts(merged=merged, merged_predicates=merged_predicates, hidden=HIDDEN_FACTS if hiding else None)
    return f"CREATE OR REPLACE VIEW _rulec.facts AS {shown}"


def facts(*, merged: bool, merged_predicates: bool = True, hidden: str | None = None) -> str:
    """All triples, generalised ones too, but for the inferred ones that the query `hidden` gives.

    `merged` says whether `_rulec.same` has rows, and `merged_predicates` whether one of them may be a fact's predicate.
    """
    stored = f"""
SELECT s, p, o, false AS inferred FROM _rulec.explicit
UNION ALL SELECT s, p, o, true FROM {_inferred(hidden)}"""
    return _expanded(stored, "pso" if merged_predicates else "so") if merged else stored


# The columns of the public views, from a fact `t` and the dictionary's rows `s`, `p` and `o`.
DECODED = f"""s.lexical AS s, p.lexical AS p, o.lexical AS o,
    {kind_name("t.o")} AS o_kind, o.datatype, o.lang"""
_DICTIONARY = "JOIN _rulec.terms s ON s.id = t.s JOIN _rulec.terms p ON p.id = t.p JOIN _rulec.terms o ON o.id = t.o"

VIEWS = f"""
{facts_view(merged=False)};
CREATE VIEW _rulec.closure AS FROM _rulec.facts WHERE {IS_RDF};
CREATE VIEW main.triples AS SELECT {DECODED}, t.inferred FROM _rulec.closure t {_DICTIONARY};
CREATE VIEW main.quads AS SELECT {DECODED}, g.lexical AS g
FROM (SELECT s, p, o, NULL::INTEGER AS g FROM _rulec.explicit WHERE in_default UNION ALL FROM _rulec.named) t
{_DICTIONARY} LEFT JOIN _rulec.terms g ON g.id = t.g;
"""
